"""What a staff's label says: instruments, players' numbers and the key that the instrument is built in."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from rastrum.music.parts.instrument_table import Instrument, merge_tables
from rastrum.music.parts.spelling import Lexicon, fold, plain

ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
LEAST_LIKENESS = 0.75  # one wrong letter in four
CLEAR = 0.58  # the belief from which a name is more than a guess: two letters above a staff reach it
TIE = 0.05  # readings this close in belief are equally good
LONGEST_LABEL = 24  # in words; more is prose
LONGEST_NAME = 4

_WORD = re.compile(r"[\w|!#♭♯]+\.?")
_GLUED_NUMERAL = re.compile(r"(?<=[a-zß])(?=(?:[IV]+|[1-9]+)\b)|(?<=\b[2-9])(?=[A-Z][a-z])")
_MISREAD_NUMERALS = {"n": "II", "m": "III", "M": "III", "INV": "IV"}
_UNISON = re.compile(r"\b[aà]\.? ?[2-9]\b")


@dataclass(frozen=True)
class Player:
    """One instrument of a label. "Bassi" has two equal readings, and a garbled name has weak ones."""

    readings: dict[Instrument, float]
    numbers: frozenset[int] = frozenset()
    key: int | None = None  # in fifths
    high: bool = False  # the higher of two crooks of that key

    @property
    def belief(self) -> float:
        return max(self.readings.values())

    @property
    def best(self) -> list[Instrument]:
        least = self.belief - TIE
        return [instrument for instrument, belief in self.readings.items() if belief >= least]


@dataclass(frozen=True)
class Label:
    text: str = ""
    players: tuple[Player, ...] = ()
    numbers: frozenset[int] = frozenset()  # those of no player, as beside one staff of a brace

    @property
    def belief(self) -> float:
        return max((player.belief for player in self.players), default=0.0)

    @property
    def unknown(self) -> bool:
        """A name that no table holds, such as a role in an opera."""
        return self.belief < CLEAR and re.search(r"[^\W\dIVl_]{3}", self.text) is not None


class _Phrase(NamedTuple):
    """One way to read some words. `gain` is about the number of letters that it explains."""

    start: int
    end: int
    gain: float
    readings: dict[Instrument, float] | None = None
    numbers: frozenset[int] = frozenset()
    key: int | None = None
    high: bool = False


@dataclass
class _Reading:
    gain: float = 0.0
    phrases: list[_Phrase] = field(default_factory=list)


class Instruments:
    """Built from the parsed YAML tables, by their files and in order. A fault in them raises GrammarError."""

    def __init__(self, tables: Mapping[str, dict[str, Any]]) -> None:
        table = merge_tables(tables)
        self.weights = table.weights
        self.unnamed = table.unnamed
        self._instruments = table.instruments
        self._names = [(fold(name), one) for one in table.instruments.values() for name in one.names]
        self._lexicon = Lexicon([name for name, _ in self._names])
        self._keys = {plain(name): fifths for fifths, names in table.keys.items() for name in names}
        self._numbers = {plain(word): number for number, words in table.numbers.items() for word in words}
        self._words = {kind: {plain(word) for word in words} for kind, words in table.words.items()}
        self._labels: dict[tuple[str, bool], Label] = {}

    def __getitem__(self, key: str) -> Instrument:
        return self._instruments[key]

    def read(self, text: str, above: bool = False) -> Label:
        """Text `above` a staff may be any words, so it counts only if it opens with a well-spelt, capitalised name."""
        if (text, above) not in self._labels:
            self._labels[text, above] = self._read(" ".join(unicodedata.normalize("NFC", text).split()), above)
        return self._labels[text, above]

    def _read(self, text: str, above: bool) -> Label:
        spaced = _GLUED_NUMERAL.sub(" ", _UNISON.sub(" ", text.replace("_", " ")))
        spaced = re.sub(r"\b([a-z]{2})(?=[A-H][a-z]?\b)", r"\1 ", spaced)  # "inEs"
        words = [word for word in _WORD.findall(spaced) if plain(word)][:LONGEST_LABEL]
        bracketed = {plain(inside) for inside in re.findall(r"\((.*?)\)", text)}
        best = [_Reading() for _ in range(len(words) + 1)]
        for start in range(len(words)):
            if best[start].gain > best[start + 1].gain:
                best[start + 1] = best[start]
            for phrase in self._phrases(words, start, bracketed):
                if (gain := best[start].gain + phrase.gain) > best[phrase.end].gain:
                    best[phrase.end] = _Reading(gain, [*best[start].phrases, phrase])
        phrases = best[-1].phrases
        label = _label(text, phrases)
        if not above:
            return label
        first = next((phrase for phrase in phrases if phrase.readings), None)
        if first is None or label.belief < CLEAR or not words[first.start][0].isupper():
            return Label()
        if sum(phrase.end - phrase.start for phrase in phrases if phrase.end <= first.start) < first.start:
            return Label()
        trust = self.weights.above
        players = [replace(p, readings={one: b * trust for one, b in p.readings.items()}) for p in label.players]
        return replace(label, players=tuple(players))

    def _phrases(self, words: list[str], start: int, bracketed: set[str]) -> Iterator[_Phrase]:
        word = plain(words[start])
        if word in self._words["ignored"] and (len(word) > 1 or words[start].islower()):
            yield _Phrase(start, start + 1, len(word) - 0.1)
        if word in self._numbers:
            yield _Phrase(start, start + 1, len(word), numbers=frozenset({self._numbers[word]}))
        elif start == 0 and words[0].isdigit() and words[0] != "1":
            yield _Phrase(0, 1, 0.1)  # "2 Flauti" counts the players
        elif numbers := _numeral(words[start]):
            # At the start, "VI." is more likely "Vl.".
            yield _Phrase(start, start + 1, len(word) + 0.1 if start or word[0] != "v" else 0.2, numbers=numbers)
        yield from self._key_phrases(words, start, bracketed)
        yield from self._name_phrases(words, start)

    def _key_phrases(self, words: list[str], start: int, bracketed: set[str]) -> Iterator[_Phrase]:
        announced = plain(words[start]) in self._words["before_key"]
        first = start + announced
        for end in range(first + 1, min(first + 2, len(words)) + 1):
            name = plain("".join(words[first:end]))
            if name not in self._keys or not (announced or words[first][0].isupper()):
                continue
            sure = announced or name in bracketed
            gain = len(name) + 2 * announced + 1 if sure else len(name) / 2
            yield _Phrase(start, end, gain, key=self._keys[name])
            after = plain(words[end]) if end < len(words) else ""
            if sure and after in self._words["high_crook"] | self._words["low_crook"]:
                high = after in self._words["high_crook"]
                yield _Phrase(start, end + 1, gain + len(after), key=self._keys[name], high=high)

    def _name_phrases(self, words: list[str], start: int) -> Iterator[_Phrase]:
        pieces = [fold(word)[: 2 * self._lexicon.longest] for word in words[start : start + LONGEST_NAME]]
        alone = all(_numeral(word) for word in words[1:]) and start == 0
        length = 0
        for end, distances in enumerate(self._lexicon.distances(pieces), start + 1):
            length += len(pieces[end - start - 1])
            likeness = 1 - distances / np.maximum(self._lexicon.lengths, max(length, 1))
            found = np.flatnonzero(likeness >= LEAST_LIKENESS)
            if not found.size or (length == 1 and not alone):
                continue
            readings: dict[Instrument, float] = {}
            for index in found:
                # One misread letter turns a short name into another, so a short name is worth less.
                belief = (2 * float(likeness[index]) - 1) * min(1.0, 0.4 + 0.15 * length)
                instrument = self._names[index][1]
                readings[instrument] = max(belief, readings.get(instrument, 0.0))
            yield _Phrase(start, end, length - 2.5 * float(distances[found].min()) - 0.3, readings)


def _numeral(word: str) -> frozenset[int]:
    """OCR gives "11" or "Il" for II, and runs "III IV" together."""
    word = word.rstrip(".")
    roman = _MISREAD_NUMERALS.get(word) or re.sub("[1l|!ií]", "I", word).upper()
    if roman in ROMAN:
        return frozenset({ROMAN.index(roman) + 1})
    if re.fullmatch("[1-9]|12|23|34|123", word):
        return frozenset(map(int, word))
    return frozenset({"IIIIV": (3, 4), "IIIV": (3, 4), "IIIII": (2, 3), "IIIIII": (1, 2, 3)}.get(roman, ()))


def _label(text: str, phrases: list[_Phrase]) -> Label:
    """Numbers and keys belong to the name before them, or to the first name."""
    names = [phrase for phrase in phrases if phrase.readings]
    if not names:
        return Label(text, numbers=frozenset(number for phrase in phrases for number in phrase.numbers))
    surest = max(max(name.readings.values()) for name in names if name.readings)
    players: list[Player] = []
    owners = {}
    for name in names:
        player = Player(name.readings or {})
        if player.belief < min(surest, CLEAR):
            continue  # beside a clear name, a vague one is some other word
        # "Flauti (Flutes)" names one instrument.
        same = next((i for i, other in enumerate(players) if set(other.best) & set(player.best)), len(players))
        owners[name.start] = same
        if same == len(players):
            players.append(player)
    owner = 0
    for phrase in phrases:
        owner = owners.get(phrase.start, owner)
        numbers = players[owner].numbers
        if phrase.numbers == numbers == {1} and len(names) == 1:
            numbers = frozenset({2})  # "I I" is a stacked I and II
        player = replace(players[owner], numbers=numbers | phrase.numbers)
        players[owner] = player if player.key is not None else replace(player, key=phrase.key, high=phrase.high)
    return Label(text, tuple(players))
