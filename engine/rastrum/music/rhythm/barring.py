"""Bar lines mended by the metre: two scraps that make one bar are joined, and a bar of twice the length is cut."""

from __future__ import annotations

from collections import Counter
from typing import Any

from rastrum.language.values import Node
from rastrum.music.rhythm.items import gather_items
from rastrum.music.rhythm.steps import read_alone
from rastrum.music.rhythm.voices import QUARTER
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, Column, System


def mend_bar_lines(system: System, rules: Rules) -> bool:
    """Whether any column was replaced. The columns need their first readings and times."""
    columns: list[Column] = []
    for column in system.columns:
        before = columns[-1] if columns else None
        if before and _are_one(before, column, rules):
            columns[-1] = _joined(before, column, rules)
        else:
            columns += _halves(column, rules) or [column]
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


def _joined(first: Column, second: Column, rules: Rules) -> Column:
    fields = {name: getattr(first.node, name) + getattr(second.node, name) for name in ("chords", "rests", "tuplets")}
    signs = [a.signs + b.signs for a, b in zip(first.cells, second.cells, strict=True)]
    return _column(first, first.left, fields | {"closing": second.node.closing}, signs, "removed", rules)


def _halves(column: Column, rules: Rules) -> list[Column]:
    length, lengths = int(column.time.length * QUARTER), Counter(filter(None, _lengths(column)))
    double = [cell.first_reading.placements for cell in column.cells if cell.first_reading.length == 2 * length]
    timed = [p for placements in double for p in placements if p.duration]
    crossing = any(p.onset < length < p.onset + p.duration for p in timed)
    before, after = [p.item.node for p in timed if p.onset < length], [p.item.node for p in timed if p.onset >= length]
    beamed = bool({node.beam for node in before} & {node.beam for node in after} - {None})
    if not after or crossing or not rules.missed_bar_line(len(double), lengths.total(), beamed):
        return []
    x, bar = min(node.x for node in after) - 1.1, column.node
    halves = []
    for first in (True, False):
        fields: dict[str, Any] = {n: [e for e in getattr(bar, n) if (e.x < x) == first] for n in ("chords", "rests")}
        ids = {event.id for events in fields.values() for event in events}
        fields |= {
            "tuplets": [t for t in bar.tuplets if t.event in ids],
            "closing" if first else "opening": rules.edge(x),
        }
        signs = [cell.signs if first else [] for cell in column.cells]
        halves.append(_column(column, column.left if first else x, fields, signs, "added" if first else None, rules))
    return halves


def _column(
    model: Column, left: float, fields: dict[str, Any], signs: list[list[Any]], change: str | None, rules: Rules
) -> Column:
    column = Column(model.system, Node("Bar", vars(model.node) | fields), left, time=model.time, bar_line=change)
    column.cells = [Cell(column, staff, own) for staff, own in enumerate(signs)]
    gather_items(column, rules)
    read_alone(column, rules)
    return column
