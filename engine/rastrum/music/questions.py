"""The findings as few questions, in the order in which the answers help each other."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from rastrum.model.bar_text import write_bar
from rastrum.model.findings import Choice, Finding
from rastrum.model.hint_values import CLEFS
from rastrum.model.questions import Answer, BarId, Question
from rastrum.model.score import Key
from rastrum.music.checks.subjects import REPAIR, Subject
from rastrum.music.choices import listed_notes
from rastrum.music.corrections.places import correction_at, correction_within
from rastrum.music.corrections.seats import part_names
from rastrum.music.join import Joiner
from rastrum.music.systems import Cell
from rastrum.support.errors import UsageError

_ORDER = ("part", "clef", "key", "time", "bar")
_MOST_ALIKE = 6  # bars in one question, so that all are on view at once
_RIGHT = "as it was read"


def id_of(cell: Cell) -> BarId:
    system = cell.column.system
    return BarId(system.reading.page, system.number, cell.staff + 1, system.columns.index(cell.column) + 1)


def cell_of(joiner: Joiner, bar: Sequence[int]) -> Cell:
    page, number, staff, column = bar
    system = next((s for s in joiner.draft.systems if (s.reading.page, s.number) == (page, number)), None)
    if not system or not 0 < column <= len(system.columns) or not 0 < staff <= len(system.homes):
        raise UsageError(f"page {page} has no system {number} with a staff {staff} and a bar {column}")
    return system.columns[column - 1].cells[staff - 1]


def acceptance(cell: Cell) -> dict[str, Any]:
    """It holds the notes too, so that the bar stays as it is now, however it is read later."""
    return correction_at(cell, notes=tuple(write_bar(cell.final)), accepted=True).item()


def questions_of(joiner: Joiner) -> list[Question]:
    """About the score as it was last joined."""
    wider: dict[int, tuple[Subject, Finding]] = {}
    alike: dict[object, list[tuple[Cell, Finding]]] = defaultdict(list)
    for cell in (cell for column in joiner.draft.columns for cell in column.cells):
        doubt, findings = joiner.hearing.doubt(cell)
        own = []
        for finding in (one for one in findings if one.status == "open" and one.check != REPAIR):
            subject = joiner.hearing.subject(cell, finding.check)
            if subject and subject.kind in ("staff", "heading", "metre"):
                wider.setdefault(id(subject), (subject, finding))
            else:
                own.append(replace(finding, doubt=max(doubt, finding.doubt)))
        if own:
            alike[_likeness(cell, own[0], joiner.choices(cell))].append((cell, own[0]))
    questions = [_wider_question(subject, finding, joiner) for subject, finding in wider.values()]
    for cases in alike.values():
        questions += [_bar_question(cases[n : n + _MOST_ALIKE], joiner) for n in range(0, len(cases), _MOST_ALIKE)]
    return sorted(questions, key=lambda one: (_ORDER.index(one.kind), -one.doubt * (one.kind == "bar"), one.bars))


def _likeness(cell: Cell, finding: Finding, choices: Sequence[Choice]) -> object:
    """Bars are like cases if one check doubts them, and their first choices make the same change to one sign."""
    if not choices or cell.correction:
        return cell
    own, other = set(listed_notes(cell)), set(choices[0].notes)
    gone, new = sorted(own - other), sorted(other - own)
    if not gone or len({(note[1], note[2]) for note in gone}) > 1 or len(gone) != len(new):
        return finding.check, tuple(write_bar(cell.final)), choices[0].notes
    (_, before, was), (_, after, becomes) = gone[0], new[0]
    if before[:2] == after[:2]:  # the same line or space
        return finding.check, before[2:], after[2:], (was, becomes) if was != becomes else None
    return finding.check, before, after, cell.clefs[0][1]


def _bar_question(cases: Sequence[tuple[Cell, Finding]], joiner: Joiner) -> Question:
    cells, finding = [cell for cell, _ in cases], max((finding for _, finding in cases), key=lambda one: one.doubt)
    each = [joiner.choices(cell) for cell in cells]
    others = [Answer(own[0].label, tuple(choice.correction for choice in own)) for own in zip(*each, strict=False)]
    accept, bars = Answer(_RIGHT, tuple(map(acceptance, cells))), tuple(map(id_of, cells))
    return Question("bar", finding.message, finding.doubt, bars, accept, tuple(others[: 1 if cells[1:] else None]))


def _wider_question(subject: Subject, finding: Finding, joiner: Joiner) -> Question:
    cell, bars = subject.cells[0], tuple(map(id_of, subject.cells))
    if subject.kind == "staff":
        part, staff = cell.homes[0]
        name = part_names(joiner.draft.seats.parts)[part]
        accept = Answer(_RIGHT, (correction_at(cell, part=name, staff=staff if staff > 1 else None).item(),))
        return Question("part", finding.message, finding.doubt, bars, accept)
    doubt = subject.doubt
    kind: Any = doubt.kind if doubt else "time"
    values = list(dict.fromkeys(_values(subject)))[:4]
    answers = []
    for value in values:
        if doubt and doubt.x is not None and math.isfinite(doubt.x):
            correction = correction_within(doubt.cell, doubt.x, clef=value)
        else:
            correction = correction_at(doubt.cell if doubt else cell, **{kind: value})
        names = {clef: name for name, clef in CLEFS.items()}
        answers.append(Answer(names.get(value, str(value)), (correction.item(),)))
    first = (id_of(doubt.cell),) if doubt and doubt.cell is not cell else ()
    return Question(kind, finding.message, finding.doubt, first + bars, answers[0], tuple(answers[1:]))


def _values(subject: Subject) -> Iterator[Any]:
    """The sign as it was read, and then what else it may be."""
    doubt, column = subject.doubt, subject.cells[0].column
    if not doubt:
        yield from (column.time, column.overruled)
        return
    yield from (doubt.value, doubt.before, *doubt.others)
    if isinstance(doubt.value, Key):
        fifths = doubt.value.fifths or 0
        yield from (Key.of_fifths(own) for own in (fifths + 1, fifths - 1, 0) if abs(own) <= 7)
    else:
        yield from CLEFS.values()
