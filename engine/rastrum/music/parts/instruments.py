"""What a staff's label says: instruments, players' numbers and the key that the instrument is built in."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rastrum.music.nodes import Caption
from rastrum.music.parts.harmony import Points
from rastrum.music.parts.instrument_table import Instrument, merge_tables
from rastrum.music.parts.spelling import Lexicon, fold, plain
from rastrum.music.records import LabelPrices

ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
LONGEST_LABEL = 24  # in words; more is prose
LONGEST_NAME = 4
_KEPT_LABELS = 1000

_WORD = re.compile(r"[\w|!#♭♯]+\.?")
_GLUED_NUMERAL = re.compile(r"(?<=[a-zß])(?=(?:[IV]+|[1-9]+)\b)|(?<=\b[2-9])(?=[A-Z][a-z])")
_MISREAD_NUMERALS = {"n": "II", "m": "III", "M": "III", "INV": "IV"}
_UNKNOWN = re.compile(r"[^\W\dIVl_]{3}")
_ROLE = re.compile(r"[A-ZÀ-Þ][^\W\d]+(?:[ .'’-]+[^\W\d]+){0,4}[.:,!][\"”]?")  # above a staff, it ends in a full stop
_PLAYERS = re.compile(r"(?:(?:I{1,3}|IV)\b[., ]*)+")
_UNISON = re.compile(r"\b[aà]\.? ?[2-9]\b")


@dataclass(frozen=True)
class Player:
    """One instrument of a label. "Bassi" has two equal readings, and a garbled name has weak ones."""

    belief: float
    best: tuple[Instrument, ...]
    numbers: frozenset[int] = frozenset()
    key: int | None = None  # in fifths
    high: bool = False  # the higher of two crooks of that key


@dataclass(frozen=True, eq=False)
class Label:
    points: Points  # the logarithm of the odds that it gives each instrument of the table
    text: str = ""
    players: tuple[Player, ...] = ()
    numbers: frozenset[int] = frozenset()  # those of its first player, or of none, as beside one staff of a brace
    key: int | None = None
    clear: bool = False  # it is more than a guess
    unknown: bool = False  # a name that no table holds, such as a role in an opera
    beside: bool = False  # it is clear, and stands in the margin

    @property
    def beliefs(self) -> Points:
        odds = np.exp(self.points - self.points.max())
        return np.asarray(odds / odds.sum())


class _Phrase(NamedTuple):
    """One way to read some words. `gain` is about the number of letters that it explains."""

    start: int
    end: int
    gain: float
    readings: dict[Instrument, float] | None = None
    numbers: frozenset[int] = frozenset()
    key: int | None = None
    high: bool = False
    sure: bool = False  # that it is a key


@dataclass
class _Reading:
    gain: float = 0.0
    phrases: list[_Phrase] = field(default_factory=list)


class Instruments:
    """Built from the parsed YAML tables, by their files and in order. A fault in them raises GrammarError."""

    def __init__(self, tables: Mapping[str, dict[str, Any]], prices: LabelPrices) -> None:
        table = merge_tables(tables)
        self.weights, self.unnamed, self.prices = table.weights, table.unnamed, prices
        self.all = sorted(table.instruments.values(), key=lambda one: one.order)
        self._instruments = table.instruments
        self._names = [(fold(name), one) for one in self.all for name in one.names]
        self._owners = np.array([self.all.index(one) for _, one in self._names], int)
        self._lexicon = Lexicon([name for name, _ in self._names], prices.slip)
        self._keys = {plain(name): fifths for fifths, names in table.keys.items() for name in names}
        self._numbers = {plain(word): number for number, words in table.numbers.items() for word in words}
        self._words = {kind: {plain(word) for word in words} for kind, words in table.words.items()}
        self._labels: dict[tuple[str, bool], Label] = {}
        self._distances = lru_cache(256)(lambda pieces: list(self._lexicon.distances(pieces)))
        self.nothing = Label(np.zeros(len(self.all)))

    def __getitem__(self, key: str) -> Instrument:
        return self._instruments[key]

    def fifths_of(self, key: str) -> int:
        return self._keys.get(plain(key), 0)

    def read_captions(self, captions: Sequence[Caption]) -> Label:
        """Every spelling of every caption is tried against the table. The one that is worth most is the label."""
        found = []
        for caption in captions:
            for text, odds in caption.spellings:
                label = self.read(text, not caption.beside)
                trust = self.prices.beside if label.beside else 1
                claim = caption.claim * (trust if caption.beside else self.weights.above)
                points = claim * np.maximum(label.points + self.prices.rival * math.log(max(odds, 1e-9)), 0)
                # A runner-up may mend a name, and must not make a number of some word.
                its_own = caption.claim >= self.prices.own and (odds == 1 or label.clear)
                found.append((points, caption.claim * odds, label, its_own))
        own = [(points.max() + odds, label) for points, odds, label, its_own in found if its_own and label.text]
        label = max(own, key=lambda pair: pair[0], default=(0, self.nothing))[1]
        bare = (other.numbers for _, other in own if not other.players)
        points = np.max([self.nothing.points, *(points for points, *_ in found)], axis=0)
        return (
            replace(label, points=points, numbers=label.numbers or next(filter(None, bare), frozenset()))
            if found
            else label
        )

    def read(self, text: str, above: bool = False) -> Label:
        """Text `above` a staff may be any words, so a name counts for less there unless it is first and capitalised."""
        if (text, above) not in self._labels:
            self._labels[text, above] = self._read(" ".join(unicodedata.normalize("NFC", text).split()), above)
        return self._labels[text, above]

    def tidy(self) -> None:
        """Between scores only, because within one a label is told by its identity."""
        if len(self._labels) > _KEPT_LABELS:
            self._labels.clear()

    def read_change(self, text: str) -> Label | None:
        """What follows a word such as "muta", if that is an instrument or a key."""
        words = _words_of(text)
        start = next((n for n, word in enumerate(words) if plain(word) in self._words["change"]), None)
        label = None if start is None else self.read(" ".join(words[start + 1 :]))
        return label if label and (label.clear or label.key is not None) else None

    def _read(self, text: str, above: bool) -> Label:
        words, prices = _words_of(text), self.prices
        bracketed = {plain(inside) for inside in re.findall(r"\(([^(]*?)\)", text)}
        best = [_Reading() for _ in range(len(words) + 1)]
        for start in range(len(words)):
            if best[start].gain > best[start + 1].gain:
                best[start + 1] = best[start]
            for phrase in self._phrases(words, start, bracketed):
                if (gain := best[start].gain + phrase.gain) > best[phrase.end].gain:
                    best[phrase.end] = _Reading(gain, [*best[start].phrases, phrase])
        phrases, points = best[-1].phrases, self._points(words, above)
        players = _players(phrases, prices) if points.max(initial=0) >= prices.clear_points or not above else ()
        least = prices.clear_above if above else prices.clear
        clear = points.max(initial=0) >= prices.clear_points and any(p.belief >= least for p in players)
        clear = clear and not (above and _is_prose(words, phrases))
        numbers = players[0].numbers if players else frozenset(n for phrase in phrases for n in phrase.numbers)
        key = next((phrase.key for phrase in phrases if phrase.sure or (phrase.key is not None and not above)), None)
        if above and not clear:
            named = _ROLE.fullmatch(text) is not None
            only_numbers = _PLAYERS.fullmatch(text) is not None
            return Label(
                points, text * (named or only_numbers), (), numbers if only_numbers else frozenset(), key, False, named
            )
        beside = clear and not above and len(text) >= prices.shortest_beside
        unknown = not clear and _UNKNOWN.search(text) is not None
        return Label(points, text, players, numbers, key, clear, unknown, beside)

    def _points(self, words: list[str], above: bool) -> Points:
        """For each instrument, by the most letters that one of its names explains."""
        prices, letters, passed = self.prices, np.zeros(len(self.all)), 0.0
        for start, word in enumerate(words):
            handicap = above * (min(passed, prices.latest_name) + prices.small_letter * word[:2].islower())
            for _, length, distances in self._spelt(words, start):
                fair = distances <= (1 - prices.faintest_likeness) * np.maximum(self._lexicon.lengths, length)
                np.maximum.at(letters, self._owners[fair], length - prices.edit * distances[fair] - handicap)
            passed += prices.letter_before * len(plain(word)) * (not word.rstrip(".").isdigit())
        return np.asarray(prices.letter * letters + prices.first_letters * np.minimum(letters, 2))

    def _spelt(self, words: list[str], start: int) -> Iterator[tuple[int, int, NDArray[np.float32]]]:
        """For each run of words from `start`: its end, its letters, and its distance from every name."""
        pieces = tuple(fold(word)[: 2 * self._lexicon.longest] for word in words[start : start + LONGEST_NAME])
        alone = all(_numeral(word) for word in words[1:]) and start == 0
        lengths = accumulate(map(len, pieces))
        for end, (length, distances) in enumerate(zip(lengths, self._distances(pieces), strict=True), start + 1):
            if length > 1 or alone:
                yield end, length, distances

    def _phrases(self, words: list[str], start: int, bracketed: set[str]) -> Iterator[_Phrase]:
        word = plain(words[start])
        if word in self._words["ignored"] and (len(word) > 1 or words[start].islower()):
            yield _Phrase(start, start + 1, len(word) - self.prices.hair)
        if word in self._numbers:
            yield _Phrase(start, start + 1, len(word), numbers=frozenset({self._numbers[word]}))
        elif start == 0 and words[0].rstrip(".").isdigit() and words[0] not in ("1", "1.", "2.", "3.", "4."):
            yield _Phrase(0, 1, self.prices.hair)  # "2 Flauti" counts the players
        elif numbers := _numeral(words[start]):
            # At the start, "VI." is more likely "Vl.".
            gain = self.prices.hair + (len(word) if start or word[0] != "v" else self.prices.hair)
            yield _Phrase(start, start + 1, gain, numbers=numbers)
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
            yield _Phrase(start, end, gain, key=self._keys[name], sure=sure)
            after = plain(words[end]) if end < len(words) else ""
            if sure and after in self._words["high_crook"] | self._words["low_crook"]:
                high = after in self._words["high_crook"]
                yield _Phrase(start, end + 1, gain + len(after), key=self._keys[name], high=high, sure=True)

    def _name_phrases(self, words: list[str], start: int) -> Iterator[_Phrase]:
        prices = self.prices
        for end, length, distances in self._spelt(words, start):
            likeness = 1 - distances / np.maximum(self._lexicon.lengths, max(length, 1))
            if (found := np.flatnonzero(likeness >= prices.least_likeness)).size:
                # One misread letter turns a short name into another, so a short name is worth less.
                worth, readings = min(1.0, prices.short_name + prices.each_letter * length), dict[Instrument, float]()
                for index in found:
                    instrument = self._names[index][1]
                    readings[instrument] = max((2 * float(likeness[index]) - 1) * worth, readings.get(instrument, 0.0))
                yield _Phrase(
                    start, end, length - prices.wrong_letter * float(distances[found].min()) - prices.name, readings
                )


def _is_prose(words: list[str], phrases: list[_Phrase]) -> bool:
    """As "piano" or "Sonata for Violin": a word with no capital is the name, or comes just before it."""
    start = next(phrase.start for phrase in phrases if phrase.readings)
    return any(word.isalpha() and word.islower() and len(word) > 2 for word in words[max(start - 1, 0) : start + 1])


def _words_of(text: str) -> list[str]:
    spaced = _GLUED_NUMERAL.sub(" ", _UNISON.sub(" ", text.replace("_", " ")))
    spaced = re.sub(r"\b([a-z]{2})(?=[A-H][a-z]?\b)", r"\1 ", spaced)  # "inEs"
    return [word for word in _WORD.findall(spaced) if plain(word)][:LONGEST_LABEL]


def _numeral(word: str) -> frozenset[int]:
    """OCR gives "11" or "Il" for II, and runs "III IV" together."""
    word = word.rstrip(".")
    roman = _MISREAD_NUMERALS.get(word) or re.sub("[1l|!ií]", "I", word).upper()
    if roman in ROMAN and (roman[0] == "I" or roman == word):
        return frozenset({ROMAN.index(roman) + 1})
    if re.fullmatch("[1-9]|12|23|34|123", word):
        return frozenset(map(int, word))
    return frozenset({"IIIIV": (3, 4), "IIIV": (3, 4), "IIIII": (2, 3), "IIIIII": (1, 2, 3)}.get(roman, ()))


def _players(phrases: list[_Phrase], prices: LabelPrices) -> tuple[Player, ...]:
    """Numbers and keys belong to the name before them, or to the first name."""
    names = {phrase.start: phrase.readings for phrase in phrases if phrase.readings}
    if not names:
        return ()
    surest = max(max(readings.values()) for readings in names.values())
    players: list[Player] = []
    owners = {}
    for start, readings in names.items():
        belief = max(readings.values())
        if belief < min(surest, prices.clear):
            continue  # beside a clear name, a vague one is some other word
        player = Player(belief, tuple(one for one, own in readings.items() if own >= belief - prices.tie))
        # "Flauti (Flutes)" names one instrument.
        same = next((i for i, other in enumerate(players) if set(other.best) & set(player.best)), len(players))
        owners[start] = same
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
    return tuple(players)
