"""All checks on one draft. After a correction, only the columns that it changed are heard again, in a new draft too."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from rastrum.model.findings import Choice, Finding
from rastrum.model.score import Score
from rastrum.music.checks.mark_subjects import numbering_subjects, tie_subjects
from rastrum.music.checks.subjects import (
    Subject,
    bar_subjects,
    heading_subjects,
    ink_subjects,
    note_subjects,
    system_subjects,
    tuplets_near,
)
from rastrum.music.checks.verdicts import Witness, Witnesses, hear, judge, unfilled
from rastrum.music.choices import choices_of
from rastrum.music.systems import Cell, Column

if TYPE_CHECKING:
    from rastrum.music.draft import Draft


@dataclass
class _Heard:
    causes: object
    own: Witnesses  # on the column's bars and notes
    choices: dict[int, list[Choice]] = field(default_factory=dict)  # by staff
    threshold: float | None = None
    witnesses: Witnesses = field(default_factory=dict)  # with the wider ones
    verdicts: dict[Cell, tuple[float, list[Finding]]] = field(default_factory=dict)


class Hearing:
    def __init__(self, draft: Draft, earlier: Hearing | None = None, lasting: bool = True) -> None:
        """Unless `lasting`, it gives its findings once, and keeps nothing of a column that it has heard."""
        self._draft, self._rules, self._lasting = draft, draft.rules, lasting
        self._earlier = {column.node: heard for column, heard in earlier._columns.items()} if earlier else {}
        self._columns: dict[Column, _Heard] = {}
        self._halves: dict[int, list[Column]] = defaultdict(list)  # of each measure
        for column in draft.columns:
            self._halves[column.position].append(column)
        self._wider: Witnesses | None = None  # on what reaches beyond one column
        self._score = Score()

    def findings(self, score: Score, doubt: float | None, with_choices: bool) -> tuple[list[Finding], dict[int, float]]:
        """With them comes, for each measure, the number of wrong bars to expect among those that are not reported."""
        self._score, findings, unreported = score, [], defaultdict[int, float](float)
        parts = [(part.name, part.staves, part.transposition, part.compass) for part in score.parts]
        for column in self._draft.columns:
            for cell, (total, own) in self._heard(column, parts, doubt).verdicts.items():
                first = next((finding for finding in own if finding.status == "open"), None)
                unreported[column.position + 1] += 0 if first else total
                if first and with_choices:
                    choices = tuple(self.choices(cell))
                    own = [replace(one, choices=choices) if one.status == "open" else one for one in own]
                findings += own
            if not self._lasting:
                del self._columns[column]
        findings.sort(key=lambda f: (f.measure or 0, f.part or "", f.staff or 0, f.check))
        return findings, dict(unreported)

    def stated(self) -> Iterator[tuple[Cell, dict[str, list[float]]]]:
        """The doubts that the checks state about each bar, before any weight is put on them."""
        for column, heard in self._columns.items():
            for cell in column.cells:
                yield cell, {name: own.doubts for name, own in heard.witnesses.get(cell, {}).items()}

    def doubt(self, cell: Cell) -> tuple[float, list[Finding]]:
        return self._columns[cell.column].verdicts.get(cell, (0, []))

    def subject(self, cell: Cell, check: str) -> Subject | None:
        witness = self._columns[cell.column].witnesses[cell].get(check)
        return witness.subject if witness else None

    def choices(self, cell: Cell) -> list[Choice]:
        column, known = cell.column, self._columns[cell.column].choices
        if cell.staff not in known:
            notes = [(own.written, own.fields) for own in note_subjects(column, self._score, self._rules, cell)]
            halves = self._halves[column.position]
            part = [c for own in halves for c in own.cells if c is not cell and c.homes[0][0] == cell.homes[0][0]]
            known[cell.staff] = choices_of(cell, [(w, fields) for w, fields in notes if w], part, self._rules)
        return known[cell.staff]

    def _heard(self, column: Column, parts: object, threshold: float | None) -> _Heard:
        score, rules = self._score, self._rules
        causes = (parts, *map(_causes, self._halves[column.position])) if self._lasting else None
        known = self._columns.get(column) or self._earlier.pop(column.node, None)
        if not known or known.causes != causes:
            subjects = [*bar_subjects(column, score, rules), *note_subjects(column, score, rules)]
            heard = _Heard(causes, hear(subjects, rules))
        elif column in self._columns and known.threshold == threshold:
            return known
        else:
            heard = _Heard(causes, _moved(known.own, column), known.choices)
        if self._wider is None:
            self._wider = hear(self._wider_subjects(), rules)
        self._columns[column], heard.threshold = heard, threshold
        for cell in column.cells:
            witnesses = heard.witnesses[cell] = heard.own.get(cell, {}) | self._wider.get(cell, {})
            if cell.correction:
                heard.verdicts[cell] = 0, list(unfilled(cell, score))
            elif witnesses:
                heard.verdicts[cell] = judge(cell, witnesses, score, rules, threshold)
        return heard

    def _wider_subjects(self) -> Iterator[Subject]:
        draft, score = self._draft, self._score
        yield from heading_subjects(draft.doubts, score, self._rules)
        for index, system in enumerate(draft.systems):
            yield from system_subjects(system, [doubt[1:] for doubt in draft.seats.doubts if doubt[0] == index], score)
            yield from ink_subjects(system)
        yield from tie_subjects(draft.ties)
        for run in draft.numbers:
            yield from numbering_subjects(run, draft.systems)


def _causes(column: Column) -> object:
    """All that a column's own subjects and its choices depend on, besides the parts."""
    bar = column.node, column.position, column.offset, column.time, column.length, column.unfinished, column.bar_line
    return bar, column.made_up, column.left, column.system.homes, [_causes_in(cell) for cell in column.cells]


def _causes_in(cell: Cell) -> object:
    signs = cell.clefs, cell.key, list(map(vars, cell.marked))
    tuplets = cell.tuplets_about, tuplets_near(cell)
    before = cell.before and (cell.before.final, cell.before.column.position, cell.before.column.length)
    return cell.solution, cell.final, cell.correction, signs, tuplets, before


def _moved(witnesses: Witnesses, column: Column) -> Witnesses:
    """To the same column of another draft."""
    return {
        cell: {
            check: Witness(Subject(own.subject.kind, [cell], own.subject.fields), own.verdict, own.doubts)
            for check, own in heard.items()
        }
        for former, heard in witnesses.items()
        for cell in [column.cells[former.staff]]
    }
