"""A simulated reviewer, who answers each question from the truth and looks at no other bar.

Accepting, or taking a choice, is one key. The keys of an edit are estimated: one to begin and one to save, one for each
note up to the last that changes, and two for each note that is changed, added or removed. The parts are accepted as
read.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any
from xml.etree.ElementTree import fromstring

from corpus.bench.errata import Errata, paired_without
from rastrum.api import Result
from rastrum.authoring.truths.notation import QUARTER, Measure, Note, Staff, measures_of
from rastrum.authoring.truths.notation import Pitch as Height
from rastrum.authoring.truths.pairing import Pairing
from rastrum.model.bar_text import read_bar, write_bar
from rastrum.model.questions import BarId, Question
from rastrum.model.score import STEPS, Event, Pitch
from rastrum.model.score import Note as Head
from rastrum.music.questions import cell_of

_FORMS = list(product([Fraction(16, 2**n) for n in range(10)], range(3), (None, (3, 2), (5, 4), (7, 4), (2, 3))))
_Truth = dict[tuple[Staff, int], set[Note]]
_Comparer = Callable[[list[Measure]], Pairing]


@dataclass
class Review:
    pages: int
    wrong_before: int
    wrong_after: int = 0
    questions: int = 0
    keys: int = 0
    edits: int = 0
    bar_seconds: list[float] = field(default_factory=list)  # of CPU, from an answer to the next list of questions
    wider_seconds: list[float] = field(default_factory=list)  # the same for parts, clefs, keys and times


def review(result: Result, measures: list[Measure], errata: Errata = frozenset()) -> Review:
    truth = partial(paired_without, errata, measures)
    true, wrong = _compared(result, truth)
    done, asked, questions = Review(len(result.pages), wrong), set[object](), result.questions
    while question := next((own for own in questions if (own.kind, own.bars) not in asked), None):
        asked.add((question.kind, question.bars))
        done.questions += 1
        items = _about_bars(result, question, true, done) if question.kind == "bar" else _best(result, question, truth)
        started = time.process_time()
        result = result.corrected(items)
        questions = result.questions
        (done.bar_seconds if question.kind == "bar" else done.wider_seconds).append(time.process_time() - started)
        if question.kind != "bar":
            true, done.keys = _compared(result, truth)[0], done.keys + 1
    done.wrong_after = _compared(result, truth)[1]
    return done


def _compared(result: Result, truth: _Comparer) -> tuple[_Truth, int]:
    """The true notes of each bar of the output, and the number of wrong bars."""
    pairing = truth(measures_of(fromstring(result._render(".musicxml")[0])))
    ours = {true: read for read, true in pairing.staves.items()}
    bars = [(pair, staff, true.notes, read.notes) for pair in pairing.pairs for staff, true, read in pair.bars()]
    known = {(ours[staff], pair.position): true for pair, staff, true, _ in bars if pair.paired and staff in ours}
    return known, sum(true != read for _, _, true, read in bars)


def _best(result: Result, question: Question, truth: _Comparer) -> Sequence[dict[str, Any]]:
    answers = question.accept, *question.others
    if not question.others:
        return question.accept.corrections
    return min(answers, key=lambda own: _compared(result.corrected(own.corrections), truth)[1]).corrections


def _about_bars(result: Result, question: Question, true: _Truth, done: Review) -> list[dict[str, Any]]:
    answers = [_about_bar(result, bar, true) for bar in question.bars]
    ways = {way for way, _, _ in answers}
    together = len(answers) > 1 and ways in ({"accept"}, {0})
    done.keys += 1 if together else sum(keys for _, keys, _ in answers) + (len(answers) > 1)
    done.edits += sum(way == "edit" for way, _, _ in answers)
    return [item for _, _, item in answers]


def _about_bar(result: Result, bar: BarId, true: _Truth) -> tuple[object, int, dict[str, Any]]:
    """How it is answered, with how many keys, and the correction."""
    joiner = result._current()
    cell = cell_of(joiner, bar)
    (part, staff), read = cell.homes[0], _notes(cell.final)
    wanted = true.get(((f"P{part + 1}", staff), cell.column.position), read)
    if wanted == read or cell.correction or cell.column.offset:
        return "accept", 1, result.correction(bar)
    for number, choice in enumerate(joiner.choices(cell)):
        if _notes(read_bar(choice.correction["notes"])) == wanted:
            return number, 1, choice.correction
    last = max(note.onset for note in wanted ^ read)
    keys = 2 + len({note.onset for note in read if note.onset < last}) + 2 * max(len(wanted - read), len(read - wanted))
    return "edit", keys, result.correction(bar, notes=_voices(wanted), accepted=True)


def _notes(events: Iterable[Event]) -> set[Note]:
    sounding = [(event, note.pitch) for event in events for note in event.notes if event.duration and not event.cue]
    return {
        Note(round(e.onset * QUARTER), Height(7 * p.octave + STEPS.index(p.step), p.alter), round(e.duration * QUARTER))
        for e, p in sounding
    }


def _voices(notes: set[Note]) -> list[str]:
    """Each chord goes to the first voice that is free."""
    events: list[Event] = []
    ends: dict[int, Fraction] = {}
    for onset, ticks in sorted({(note.onset, note.duration) for note in notes}):
        value, dots, tuplet = min(
            _FORMS, key=lambda form: (round(abs(_length(*form) * QUARTER - ticks)), bool(form[2]), form[1])
        )
        start = Fraction(onset, QUARTER)
        voice = next((voice for voice, end in ends.items() if round(end * QUARTER) <= onset), len(ends) + 1)
        start = ends[voice] if round(ends.get(voice, -1) * QUARTER) == onset else start
        pitches = [note.pitch for note in notes if (note.onset, note.duration) == (onset, ticks)]
        heads = [Head(Pitch(STEPS[height % 7], max(height // 7, 0), alter)) for height, alter in sorted(pitches)]
        events.append(Event(start, _length(value, dots, tuplet), value, heads, dots, voice, tuplet=tuplet))
        ends[voice] = start + events[-1].duration
    return write_bar(events)[:8] or ["rest bar"]


def _length(value: Fraction, dots: int, tuplet: tuple[int, int] | None) -> Fraction:
    return value * (2 - Fraction(1, 2**dots)) / Fraction(*tuplet or (1, 1))
