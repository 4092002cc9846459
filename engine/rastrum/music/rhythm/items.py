"""A column's chords and rests, shared out among its cells with the readings that the grammar allows them."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

from rastrum.music.rhythm.voices import QUARTER, Item, Option
from rastrum.music.rules import Rules
from rastrum.music.systems import Column


def gather_items(column: Column, rules: Rules) -> None:
    bar = column.node
    groups: dict[Any, list[Any]] = defaultdict(list)
    for chord in sorted(bar.chords, key=lambda chord: -chord.stem_seen):
        groups[chord.beam or -chord.id].append(chord)
    items: dict[int, Item] = {}
    for chords in groups.values():
        staff = _staff_of([note for chord in chords for note in chord.notes])
        for chord in chords:
            item = Item(chord, _options(rules.chord_readings(chord)))
            homes = [_home(note, staff, column) for note in chord.notes]
            item.notes = list(zip(chord.notes, homes, strict=True))
            own = staff if any(_one_part(column, home.staff, staff) for home in homes) else homes[0].staff
            cell = column.cells[own]
            twin = next((other for other in cell.items if rules.one_chord(other.node, chord)), None)
            if twin:
                twin.notes += item.notes
            else:
                cell.items.append(item)
            items[chord.id] = twin or item
    for rest in bar.rests:
        alone = not any(item.notes for item in column.cells[rest.staff].items)
        items[rest.id] = Item(rest, _options(rules.rest_readings(rest, alone)))
        column.cells[rest.staff].items.append(items[rest.id])
    for tuplet in bar.tuplets:
        figures = items[tuplet.event].figures
        figures |= {number: belief for number, belief in tuplet.numbers if belief > figures.get(number, 0.04)}
    for cell in column.cells:
        cell.items.sort(key=lambda item: (item.node.x, item.node.y))


def _options(readings: list[Any]) -> list[Option]:
    weights: dict[tuple[str, int, int], float] = defaultdict(float)
    for reading in readings:
        weights[reading.manner, max(round(reading.value * 32), 1) * (QUARTER // 32), reading.dots] += reading.weight
    best = max(weights.values())
    return sorted(Option(-math.log(w / best), *key) for key, w in weights.items() if w > best * 1e-3)[:7]


def _staff_of(notes: list[Any]) -> int:
    votes: dict[int, float] = defaultdict(float)
    for note in notes:
        for home in note.homes:
            votes[home.staff] += home.weight
    return max(votes, key=lambda staff: votes[staff])


def _one_part(column: Column, staff: int, other: int) -> bool:
    homes = column.system.homes
    return staff == other or (homes[staff][0][0] == homes[other][0][0] and homes[staff][0] != homes[other][0])


def _home(note: Any, staff: int, column: Column) -> Any:
    """A stem or a beam may reach into another staff of its own part, and hardly into another part's."""

    def weight(home: Any) -> float:
        return float(
            home.weight * (1 if home.staff == staff else 0.3 if _one_part(column, home.staff, staff) else 0.001)
        )

    return max(note.homes, key=weight)
