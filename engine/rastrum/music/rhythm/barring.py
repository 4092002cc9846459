"""Bar lines mended by the metre: two scraps that make one bar are joined, and a bar of twice the length is cut."""

from __future__ import annotations

import math

from rastrum.language.values import changed
from rastrum.music import nodes
from rastrum.music.conversion import typed
from rastrum.music.rhythm.items import gather_items
from rastrum.music.rhythm.steps import read_alone
from rastrum.music.rules import Rules
from rastrum.music.solutions import QUARTER
from rastrum.music.systems import Cell, Column, System


def mend_bar_lines(system: System, rules: Rules) -> bool:
    """Whether any column was replaced. The columns need their first readings and times."""
    columns: list[Column] = []
    for column in system.columns:
        before = columns[-1] if columns else None
        if column.by_hand or column.length > column.time.length:
            columns.append(column)
        elif before and not before.by_hand and _are_one(before, column, rules):
            columns[-1] = _read(joined_columns(before, column), "removed", rules)
        elif (x := _missed_line(column, rules)) is not None:
            first, second = cut_column(column, x, rules)
            columns += [_read(first, "added", rules), _read(second, None, rules)]
        else:
            columns.append(column)
    changed, system.columns = columns != system.columns, columns
    return changed


def _lengths(column: Column) -> list[int]:
    return [cell.first_reading.length for cell in column.cells]


def _are_one(first: Column, second: Column, rules: Rules) -> bool:
    length = int(first.time.length * QUARTER)
    pairs = [pair for pair in zip(_lengths(first), _lengths(second), strict=True) if any(pair)]
    adding_up = sum(a + b == length and a * b > 0 for a, b in pairs)
    full = sum(length in pair for pair in pairs)
    timed = any(signs.times for cell in second.cells for signs in cell.signs)
    return not timed and bool(rules.false_bar_line(first.node.closing, adding_up, full, len(pairs)))


def joined_columns(first: Column, second: Column) -> Column:
    fields = {name: getattr(first.node, name) + getattr(second.node, name) for name in ("chords", "rests", "tuplets")}
    signs = [a.signs + b.signs for a, b in zip(first.cells, second.cells, strict=True)]
    return _column(first, first.left, fields | {"closing": second.node.closing}, signs)


def cut_column(column: Column, x: float, rules: Rules) -> list[Column]:
    first = _between(column.node, -math.inf, x) | {"closing": rules.edge(x)}
    second = _between(column.node, x, math.inf) | {"opening": rules.edge(x)}
    before, after = ([_signs_between(cell, *ends) for cell in column.cells] for ends in ((-math.inf, x), (x, math.inf)))
    return [_column(column, column.left, first, before), _column(column, x, second, after)]


def _signs_between(cell: Cell, left: float, right: float) -> list[nodes.Signs]:
    """What has no place stays with the first half."""
    cut = []
    for signs in cell.signs:
        fields = {name: [s for s in getattr(signs, name) if left <= s.x < right] for name in ("clefs", "key", "times")}
        cut.append(typed(changed(signs, fields | dict.fromkeys(("repeat", "resting") * (left > 0))), nodes.Signs))
    return cut


def _missed_line(column: Column, rules: Rules) -> float | None:
    """Where a column is cut whose staves hold two bars' worth."""
    length, lengths = int(column.time.length * QUARTER), [n for n in _lengths(column) if n]
    double = [cell.first_reading for cell in column.cells if cell.first_reading.length == 2 * length]
    timed = [p for reading in double for p in reading.placements if p.duration]
    after = [p.item.node for p in timed if p.onset >= length]
    if not after or any(p.onset < length < p.onset + p.duration for p in timed):
        return None
    beams = {p.item.node.beam for p in timed if p.onset < length} & {node.beam for node in after} - {None}
    missed = rules.missed_bar_line(len(double), len(lengths), bool(beams))
    return min(node.x for node in after) - rules.line_before_a_note if missed else None


def _between(bar: nodes.Bar, left: float, right: float) -> dict[str, object]:
    chords, rests = [c for c in bar.chords if left <= c.x < right], [r for r in bar.rests if left <= r.x < right]
    ids = {event.id for event in (*chords, *rests)}
    return {"chords": chords, "rests": rests, "tuplets": [tuplet for tuplet in bar.tuplets if tuplet.event in ids]}


def _column(model: Column, left: float, fields: dict[str, object], signs: list[list[nodes.Signs]]) -> Column:
    column = Column(model.system, typed(changed(model.node, fields), nodes.Bar), left, time=model.time)
    column.cells = [Cell(column, staff, own) for staff, own in enumerate(signs)]
    return column


def _read(column: Column, change: str | None, rules: Rules) -> Column:
    column.bar_line = change
    gather_items(column, rules)
    read_alone(column, rules)
    return column
