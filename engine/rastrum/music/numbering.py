"""Where each column falls in the score, and its number: by counting, and by the numbers that are printed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from rastrum.model.score import Movement
from rastrum.music import nodes
from rastrum.music.rules import Rules
from rastrum.music.systems import Column, System


@dataclass(frozen=True)
class Printed:
    column: Column
    number: int

    @property
    def lead(self) -> int:
        return self.number - self.column.counted


def number_columns(systems: Sequence[System], rules: Rules) -> list[list[Printed]]:
    """Gives the printed bar numbers of each run of counting, after the run's first bar."""
    columns = [column for system in systems for column in system.columns]
    for column in columns:
        column.span = _bars_of_rest(column, rules)
    _find_movements(systems, rules)
    runs = _count(columns, rules)
    marks = [_printed(run) for run in runs]
    for run, own in zip(runs, marks, strict=True):
        _settle_rests(run, own, rules)
    _count(columns, rules)
    for run, own in zip(runs, marks, strict=True):
        leads, lead = {mark.column: mark.lead for mark in _borne_out(own)}, None
        for column in run:
            lead = leads.get(column, lead)
            column.number = column.counted + (lead if lead is not None else _opening_lead(own))
    return marks


def _bars_of_rest(column: Column, rules: Rules) -> int:
    counts = [
        signs.resting.bars for cell in column.cells for signs in cell.signs if signs.resting and signs.resting.bars
    ]
    if not counts or any(item.notes for cell in column.cells for item in cell.items):
        return 1
    return min(Counter(counts).most_common(1)[0][0], rules.most_bars_of_rest)


def _is_timed(column: Column) -> bool:
    return any(signs.times for signs in column.cells[0].signs)


def _find_movements(systems: Sequence[System], rules: Rules) -> None:
    for before, system, after in zip(systems, systems[1:], [*systems[2:], None], strict=False):
        lefts = [other.node.left for other in (before, after) if other and other.reading is system.reading]
        indent = system.node.left - min(lefts, default=system.node.left)
        line, title = before.columns[-1].node.closing, _title(system, before)
        if rules.opens_movement(line, title, indent, _is_timed(system.columns[0])):
            system.columns[0].movement = Movement(title)
    if any(system.columns[0].movement for system in systems):
        systems[0].columns[0].movement = Movement(_title(systems[0], None))


def _title(system: System, before: System | None) -> str | None:
    heads_page = not before or before.reading is not system.reading
    return system.node.title or (system.page.titles.title if heads_page and system.page.titles else None)


def _count(columns: Sequence[Column], rules: Rules) -> list[list[Column]]:
    runs: list[list[Column]] = []
    position = number = 0
    for before, column in zip([None, *columns], columns, strict=False):
        opens_system = not before or before.system is not column.system
        if not before or column.movement or rules.opens_piece(before.node.closing, opens_system, _is_timed(column)):
            runs.append([])
            number = 0
        runs[-1].append(column)
        completes = bool(before and before.length + column.length == column.time.length)
        counts = not column.offset and rules.is_counted(column.length < column.time.length, number == 0, completes)
        column.position, column.counted = position - bool(column.offset), number + bool(counts)
        column.implicit = not counts
        position, number = column.position + column.span, column.counted + column.span - 1
    return runs


def _printed(run: list[Column]) -> list[Printed]:
    """The numbers over the heads of systems, and those rehearsal marks that are bar numbers."""
    numbers, rehearsals = [], []
    for column in (column for column in run if not column.offset):
        for node in column.system.node.writing:
            if isinstance(node, nodes.BarNumber) and column is column.system.columns[0]:
                numbers.append(Printed(column, node.number))
            elif _is_numbered_rehearsal(node, column):
                rehearsals.append(Printed(column, int(str(node.text))))  # type: ignore[attr-defined]
    leads = {0, *(mark.lead for mark in numbers)}
    agreeing = [
        pair for pair in pairwise(rehearsals) if pair[0].lead == pair[1].lead and pair[1].number > pair[0].number + 1
    ]
    numbers += [mark for mark in rehearsals if mark.lead in leads or any(mark in pair for pair in agreeing)]
    marks = {run[0]: Printed(run[0], run[0].counted)} | {mark.column: mark for mark in numbers}
    return sorted(marks.values(), key=lambda mark: mark.column.position)


def _is_numbered_rehearsal(node: object, column: Column) -> bool:
    if not isinstance(node, nodes.Direction) or node.name != "rehearsal" or not str(node.text).isdecimal():
        return False
    return column is min(column.system.columns, key=lambda other: abs(other.left - node.x))


def _borne_out(marks: list[Printed]) -> list[Printed]:
    """Those that a neighbour agrees with."""
    leads = [None, *(mark.lead for mark in marks), None]
    return [mark for mark, before, after in zip(marks, leads, leads[2:], strict=False) if mark.lead in (before, after)]


def _opening_lead(marks: list[Printed]) -> int:
    """An excerpt starts at the number that its later systems imply."""
    return max(next((mark.lead for mark in _borne_out(marks)), 0), 0)


def _settle_rests(run: list[Column], marks: list[Printed], rules: Rules) -> None:
    """Between two numbers that do not agree with the count, a lone rest of many bars is what was misread or missed."""
    sure = _borne_out(marks)
    ends = [mark for mark in marks if mark in sure or mark is marks[0] or (mark is marks[-1] and sure)]
    for first, second in pairwise(ends):
        between = [column for column in run if first.column.position <= column.position < second.column.position]
        rests = [column for column in between if column.span > 1] or [
            column for column in between if not any(cell.items for cell in column.cells)
        ]
        if len(rests) == 1 and 0 < rests[0].span + second.lead - first.lead <= rules.most_bars_of_rest:
            rests[0].span += second.lead - first.lead
