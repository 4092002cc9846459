"""Braille music in Unicode cells, transcribed by music21, one staff after another."""

from __future__ import annotations

import io
import re
import textwrap
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stderr
from dataclasses import replace
from itertools import pairwise

from music21 import key, stream
from music21.braille import basic, lookup, translate
from music21.braille.text import BrailleTextException

from rastrum.export.layout import without_layout
from rastrum.export.marks import marks_in
from rastrum.export.streams import to_music21
from rastrum.model.musicxml.paths import HOMES
from rastrum.model.score import Mark, Measure, Score

LINE = 40  # cells
BLANK = "\u2800"
UNKNOWN = lookup.symbols["basic_exception"]  # what music21 itself writes for a sign that it lacks

# The marks that music21 transcribes, by the start of their paths.
_HELD = (
    *("tuplet", "slur", "words", "fermata", "dynamics/"),
    *(f"technical/{name}" for name in ("fingering", "up-bow", "down-bow")),
    *(f"articulations/{name}" for name in ("accent", "staccat", "tenuto", "detached-legato")),
)


def write_braille(score: Score, losses: Counter[str]) -> bytes:
    _count_losses(score, losses)
    score = replace(score, parts=[replace(part, measures=list(map(_plain, part.measures))) for part in score.parts])
    if any(first.number >= second.number for first, second in pairwise(score.bars)):  # music21 sorts bars by number
        losses["the bars are numbered straight through, as some numbers occur twice"] += 1
        bars = [replace(bar, number=number) for number, bar in enumerate(score.bars, score.bars[0].number)]
        score = replace(score, bars=bars)
    names = [
        part.name if part.staves == 1 else f"{part.name} {staff}"
        for part in score.parts
        for staff in range(1, part.staves + 1)
    ]
    lines = [_text(text, losses) for text in (score.title, score.composer) if text]
    with redirect_stderr(io.StringIO()) as complaints:  # music21 prints what it leaves out
        for name, staff in zip(names, to_music21(without_layout(score)).parts, strict=False):
            lines += ["", _text(name, losses), _staff(staff, name, losses)]
    for complaint in re.findall("WARNING: (.*)", complaints.getvalue()):
        losses["music21 says: " + re.sub(r"<music21\.\w+\.(\w+)[^>]*>+", r"\1", complaint).strip()] += 1
    return ("\n".join(lines).lstrip("\n") + "\n").encode()


def _plain(measure: Measure) -> Measure:
    """Without the marks that start with a home: music21 would transcribe a chord symbol as if it were notes.

    Braille has no fonts either, and music21 fails on some names of them.
    """

    def kept(marks: list[Mark]) -> list[Mark]:
        marks = [inner for mark in marks for inner in _opened(mark)]
        return [_fontless(mark) for mark in marks if mark.path.partition("/")[0] not in HOMES]

    events = [
        replace(event, marks=kept(event.marks), notes=[replace(note, marks=kept(note.marks)) for note in event.notes])
        for event in measure.events
    ]
    directions = [replace(item, mark=mark) for item in measure.directions for mark in kept([item.mark])]
    return replace(measure, events=events, directions=directions)


def _opened(mark: Mark) -> list[Mark]:
    """The words of a whole direction, such as a tempo with its sound, stand for it."""
    words = [child for child in mark.children if child.path == "words"]
    return words if mark.path == "direction" and words else [mark]


def _fontless(mark: Mark) -> Mark:
    return replace(mark, attributes=tuple(pair for pair in mark.attributes if pair[0] != "font-family"))


def _text(text: str, losses: Counter[str]) -> str:
    words = []
    for word in text.split():
        try:
            words.append(basic.wordToBraille(word))
        except basic.BrailleBasicException:
            losses[f"the word {word!r} has a character without a braille sign"] += 1
            words.append(UNKNOWN)
    return BLANK.join(words)


def _staff(staff: stream.Part, name: str, losses: Counter[str]) -> str:
    for signature in list(staff[key.KeySignature]):
        if signature.isNonTraditional:
            staff.remove(signature, recurse=True)
    try:
        return _transcribe(translate.partToBraille, staff)
    except Exception as error:  # music21 fails in many ways on notation that it does not expect
        losses[f"{name} is written one bar to a line, as music21 fails on the whole ({type(error).__name__})"] += 1
    lines = []
    for measure in staff.getElementsByClass(stream.Measure):
        try:
            lines.append(_transcribe(translate.measureToBraille, measure))
        except Exception as error:
            losses[f"{name}, bar {measure.number} is left out, as music21 fails on it ({type(error).__name__})"] += 1
            lines.append(basic.numberToBraille(measure.number) + BLANK + UNKNOWN)
    return "\n".join(lines)


def _transcribe(translator: Callable[..., str], music: stream.Part | stream.Measure) -> str:
    try:
        return translator(music, showHeading=True, showFirstMeasureNumber=True, maxLineLength=LINE)
    except BrailleTextException:  # music21 cannot break a voice that is longer than a line
        text = translator(music, showHeading=True, showFirstMeasureNumber=True, maxLineLength=100 * LINE)
    lines = (line.strip(BLANK).replace(BLANK, " ") for line in text.splitlines())
    wrapped = (textwrap.fill(line, LINE, subsequent_indent="  ", break_long_words=False) for line in lines)
    return "\n".join(wrapped).replace(" ", BLANK)


def _count_losses(score: Score, losses: Counter[str]) -> None:
    measures = [measure for part in score.parts for measure in part.measures]
    events = [event for measure in measures for event in measure.events]
    paths = {inner.path for mark in marks_in(measures) for inner in _opened(mark)}
    names = {path.rpartition("/")[2] for path in paths if not path.startswith(_HELD)}
    present = {
        "lyrics": any(event.lyrics for event in events),
        "repeats": any(bar.repeat_start or bar.repeat_end for bar in score.bars),
        "endings": any(bar.ending_start for bar in score.bars),
        "the groups of a time signature": any(bar.time.groups for bar in score.bars),
        "keys outside the circle of fifths": any(k.fifths is None for m in measures for k in m.keys.values()),
        "microtones": any(note.pitch.alter % 1 for event in events for note in event.notes),
    }
    names |= {name for name, is_present in present.items() if is_present}
    if names:
        losses[f"not transcribed: {', '.join(sorted(names))}"] += 1
