"""All checks on one draft. After a correction, only the columns that it changed are heard again."""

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
)
from rastrum.music.checks.verdicts import Witnesses, hear, judge, unfilled
from rastrum.music.choices import choices_of
from rastrum.music.systems import Cell, Column

if TYPE_CHECKING:
    from rastrum.music.draft import Draft


@dataclass
class _Heard:
    state: object  # the corrections under which
    witnesses: Witnesses
    verdicts: dict[Cell, tuple[float, list[Finding]]] = field(default_factory=dict)
    choices: dict[Cell, list[Choice]] = field(default_factory=dict)


class Hearing:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._rules = draft, draft.rules
        self._columns: dict[Column, _Heard] = {}
        self._wider: Witnesses | None = None  # on what reaches beyond one column
        self._score = Score()

    def findings(self, score: Score, doubt: float | None, with_choices: bool) -> tuple[list[Finding], dict[int, float]]:
        """With them comes, for each measure, the number of wrong bars to expect among those that are not reported."""
        self._score, findings, unreported = score, [], defaultdict[int, float](float)
        for column in self._draft.columns:
            for cell, (total, own) in self._heard(column, doubt).verdicts.items():
                first = next((finding for finding in own if finding.status == "open"), None)
                unreported[column.position + 1] += 0 if first else total
                if first and with_choices:
                    choices = tuple(self.choices(cell))
                    own = [replace(one, choices=choices) if one.status == "open" else one for one in own]
                findings += own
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
        if cell not in known:
            notes = [(own.written, own.fields) for own in note_subjects(column, self._score, self._rules, cell)]
            halves = [own for own in self._columns if own.position == column.position]
            part = [c for own in halves for c in own.cells if c is not cell and c.homes[0][0] == cell.homes[0][0]]
            known[cell] = choices_of(cell, [(w, fields) for w, fields in notes if w], part, self._rules)
        return known[cell]

    def _heard(self, column: Column, doubt: float | None) -> _Heard:
        state = doubt, [(cell.correction, cell.amended, cell.before and cell.before.amended) for cell in column.cells]
        if column in self._columns and self._columns[column].state == state:
            return self._columns[column]
        score, rules = self._score, self._rules
        if self._wider is None:
            self._wider = hear(self._wider_subjects(), rules)
        witnesses = hear([*bar_subjects(column, score, rules), *note_subjects(column, score, rules)], rules)
        heard = self._columns[column] = _Heard(state, witnesses)
        for cell in column.cells:
            witnesses[cell] |= self._wider.get(cell, {})
            if cell.correction:
                heard.verdicts[cell] = 0, list(unfilled(cell, score))
            elif witnesses[cell]:
                heard.verdicts[cell] = judge(cell, witnesses[cell], score, rules, doubt)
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
