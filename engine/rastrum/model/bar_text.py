"""A staff's bar in words, as a hint file has it: one line a voice, such as `F#4 quarter dot, C4 E4 eighth tie`."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from rastrum.model.score import Event, Lyric, Note, Pitch

_NAMES = ("long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")
_BRITISH = ("longa", "breve", "semibreve", "minim", "crotchet", "quaver", "semiquaver", "demisemiquaver")
_VALUES = {name: Fraction(16, 2**n) for names in (_NAMES, _BRITISH) for n, name in enumerate(names)}
_VALUES |= {"8th": Fraction(1, 2), "sixteenth": Fraction(1, 4)}
_VALUE_NAMES = {_VALUES[name]: name for name in _NAMES}
_SIGNS = {"": 0, "#": 1, "##": 2, "b": -1, "bb": -2}
_SIGN_OF: dict[float, str] = {alter: sign for sign, alter in _SIGNS.items()}
_SYLLABIC = {(False, False): "single", (False, True): "begin", (True, True): "middle", (True, False): "end"}
_FLAGS = ("rest", "skip", "bar", "grace", "slashed", "cue", "tie")
_PITCH = re.compile(r"([A-G])(#{0,2}|bb?)([0-9])([-+][0-9](?:\.[0-9]{1,6})?)?(?:@([1-9]))?(~?)")
_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|,|[^\s,"]+|"')
MOST_EVENTS = 500


class BarTextError(ValueError):
    """The words are not those of a voice."""


def pitch_text(pitch: Pitch) -> str:
    if pitch.alter in _SIGN_OF:
        return f"{pitch.step}{_SIGN_OF[pitch.alter]}{pitch.octave}"
    return f"{pitch.step}{pitch.octave}{pitch.alter:+g}"


def value_text(event: Event) -> str:
    return _VALUE_NAMES.get(event.value, "128th") + " dot" * event.dots


def voices_of(events: Iterable[Event]) -> list[list[Event]]:
    voices: dict[int, list[Event]] = {}
    for event in sorted(events, key=lambda event: (event.voice, event.onset, not event.grace)):
        voices.setdefault(event.voice, []).append(event)
    return list(voices.values())


def write_bar(events: Iterable[Event]) -> list[str]:
    return [", ".join(_voice_words(voice)) for voice in voices_of(events)]


def _voice_words(events: list[Event]) -> Iterator[str]:
    now = Fraction(0)
    for event in events:
        if event.onset > now:
            gap = event.onset - now
            yield f"skip {_VALUE_NAMES.get(gap) or f'{gap.numerator}/{gap.denominator}'}"
        now = event.onset + event.duration
        yield "rest bar" if event.whole_bar else " ".join(_event_words(event))


def _event_words(event: Event) -> Iterator[str]:
    tied = bool(event.notes) and all(note.tie_start for note in event.notes)
    for note in event.notes:
        yield pitch_text(note.pitch) + f"@{note.staff}" * (note.staff != event.staff) + "~" * (note.tie_start > tied)
    yield "rest " * (not event.notes) + value_text(event)
    if event.tuplet:
        yield "{}:{}".format(*event.tuplet)
    flags = {"grace": event.grace, "slashed": event.slashed, "cue": event.cue, "tie": tied}
    yield from (word for word, held in flags.items() if held)
    verses = {lyric.verse: lyric for lyric in event.lyrics}
    for lyric in (verses.get(verse, Lyric("")) for verse in range(1, max(verses, default=0) + 1)):
        before, after = lyric.syllabic in ("middle", "end"), lyric.syllabic in ("begin", "middle")
        yield json.dumps("-" * before + lyric.text + "-" * after, ensure_ascii=False)


def read_bar(voices: Sequence[str], staff: int = 1, length: Fraction = Fraction(4)) -> list[Event]:
    """`length` is what a bar's rest lasts. An empty lyric stays, to show that lyrics were given."""
    events = []
    for number, text in enumerate(voices, 1):
        now = Fraction(0)
        for words in _items(text):
            event = Event(now, Fraction(0), Fraction(0), voice=number, staff=staff)
            if _fill(event, words, length):
                events.append(event)
            now += event.duration
    return events


def _items(text: str) -> list[list[str]]:
    items: list[list[str]] = [[]]
    for word in _WORD.findall(text.replace("♯", "#").replace("♭", "b") if '"' not in text else text):
        if word == ",":
            items.append([])
        else:
            items[-1].append(word)
    if len(items) > MOST_EVENTS:
        raise BarTextError(f"a voice has at most {MOST_EVENTS} notes and rests")
    return [item for item in items if item]


def _fill(event: Event, words: list[str], length: Fraction) -> bool:
    """Whether it is an event, and not just a gap."""
    flags = {word for word in words if word in _FLAGS}
    for word in (word for word in words if word not in flags):
        _take(event, word)
    said = " ".join(words)[:60]
    if bool(event.notes) + ("rest" in flags) + ("skip" in flags) != 1:
        raise BarTextError(f"'{said}' needs pitches, 'rest' or 'skip', and only one of these")
    event.whole_bar = {"rest", "bar"} <= flags
    if not event.value and not event.whole_bar and not ("skip" in flags and event.duration):
        raise BarTextError(f"'{said}' has no length, such as quarter or eighth")
    event.grace, event.slashed, event.cue = bool(flags & {"grace", "slashed"}), "slashed" in flags, "cue" in flags
    for note in event.notes:
        note.tie_start |= "tie" in flags
    event.notes.sort(key=lambda note: note.pitch.midi)
    if event.whole_bar:
        event.value, event.duration = Fraction(4), length
    elif event.value:
        actual, normal = event.tuplet or (1, 1)
        event.duration = event.value * (2 - Fraction(1, 2**event.dots)) * normal / actual * (not event.grace)
    return "skip" not in flags


def _take(event: Event, word: str) -> None:
    if pitch := _PITCH.fullmatch(word.replace("♯", "#").replace("♭", "b")):
        step, sign, octave, more, staff, tie = pitch.groups()
        sound = Pitch(step, int(octave), _SIGNS[sign] + (float(more) if more else 0))
        event.notes.append(Note(sound, int(staff or event.staff), tie_start=bool(tie)))
    elif word in _VALUES:
        event.value = _VALUES[word]
    elif word in ("dot", "dotted") and event.dots < 3:
        event.dots += 1
    elif ratio := re.fullmatch("([1-9][0-9]?):([1-9][0-9]?)", "3:2" if word == "triplet" else word):
        event.tuplet = int(ratio[1]), int(ratio[2])
    elif re.fullmatch("[1-9][0-9]{0,4}/[1-9][0-9]{0,4}", word) and Fraction(word) <= 64:
        event.duration = Fraction(word)
    elif word.startswith('"'):
        event.lyrics.append(_lyric(word, len(event.lyrics) + 1))
    else:
        raise BarTextError(f"'{word[:20]}' is no pitch such as F#4, no length such as quarter, and no other known word")


def _lyric(word: str, verse: int) -> Lyric:
    try:
        text = json.loads(word)
    except ValueError as error:
        raise BarTextError(f"the lyric {word[:20]} needs a pair of double quotes") from error
    return Lyric(text.strip("-"), verse, _SYLLABIC[text.startswith("-"), text.endswith("-")])
