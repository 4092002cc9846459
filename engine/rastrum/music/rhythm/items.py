"""A column's chords and rests, shared out among its cells with the readings that the grammar allows them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from rastrum.language.alternatives import best
from rastrum.music import nodes
from rastrum.music.records import Reading
from rastrum.music.rules import Rules
from rastrum.music.solutions import QUARTER, Item, Option
from rastrum.music.systems import Column

_option = lru_cache(maxsize=4096)(Option)  # most chords are sure, and have the same ones
_shared = lru_cache(maxsize=4096)(tuple[Option, ...])


def gather_items(column: Column, rules: Rules) -> None:
    items = _gather_chords(column, rules)
    for rest in column.node.rests:
        if any(signs.resting for signs in column.cells[rest.staff].signs):
            continue  # it is a piece of that sign
        alone = not any(item.notes for item in column.cells[rest.staff].items)
        items[rest.id] = Item(rest, _options(rules.rest_readings(rest, alone), rules))
        column.cells[rest.staff].items.append(items[rest.id])
    faintest = rules.search_limits.faintest_number
    for tuplet in (tuplet for tuplet in column.node.tuplets if tuplet.event in items):
        item = items[tuplet.event]
        if tuplet.inner:
            item.inner = next(((own.actual, own.normal) for own in rules.ratios(best(tuplet.numbers))), None)
        else:
            surer = {n: belief for n, belief in tuplet.numbers if belief > item.figures.get(n, faintest)}
            item.figures = {**item.figures, **surer}
    for cell in column.cells:
        cell.items.sort(key=lambda item: (item.node.x, item.node.y))
        for item in (item for item in cell.items if item.inner or cell.own_time):
            scale = cell.pace / Fraction(*item.inner or (1, 1))
            item.options = [option._replace(scale=scale) for option in item.options]


def _gather_chords(column: Column, rules: Rules) -> dict[int, Item]:
    """By their ids. A beamed group goes to one staff."""
    groups: dict[int, list[nodes.Chord]] = defaultdict(list)
    for chord in sorted(column.node.chords, key=lambda chord: -chord.stem_seen):
        groups[chord.beam or -chord.id].append(chord)
    items: dict[int, Item] = {}
    for chords in groups.values():
        staff = _staff_of([note for chord in chords for note in chord.notes])
        for chord in chords:
            homes = [_home(note, staff, column, rules) for note in chord.notes]
            cell = column.cells[staff if any(_one_part(column, h.staff, staff) for h in homes) else homes[0].staff]
            hands = (
                [own for own in column.cells if _one_part(column, own.staff, cell.staff)]
                if chord.stem_seen < 1
                else [cell]
            )
            item = next((other for own in hands for other in own.items if rules.one_chord(other.node, chord)), None)
            if not item:
                cell.items.append(item := Item(chord, _options(rules.chord_readings(chord), rules)))
            item.notes += zip(chord.notes, homes, strict=True)
            items[chord.id] = item
    return items


def _options(readings: nodes.Alternatives[Reading], rules: Rules) -> Sequence[Option]:
    weights: dict[tuple[str, int, int], float] = defaultdict(float)
    for reading, weight in readings:
        weights[reading.manner, max(round(reading.value * 32), 1) * (QUARTER // 32), reading.dots] += weight
    most, limits = max(weights.values(), default=0), rules.search_limits
    options = [_option(-math.log(w / most), *key) for key, w in weights.items() if w > most * limits.faintest_reading]
    return _shared(tuple(sorted(options)[: limits.readings])) or [Option(0, "absent", QUARTER)]


def _staff_of(notes: list[nodes.Note]) -> int:
    votes: dict[int, float] = defaultdict(float)
    for note in notes:
        for home in note.homes:
            votes[home.staff] += home.weight
    return max(votes, key=lambda staff: votes[staff])


def _one_part(column: Column, staff: int, other: int) -> bool:
    homes = column.system.homes
    return staff == other or (homes[staff][0][0] == homes[other][0][0] and homes[staff][0] != homes[other][0])


def _home(note: nodes.Note, staff: int, column: Column, rules: Rules) -> nodes.Home:
    def weight(home: nodes.Home) -> float:
        return home.weight * rules.reach_of_a_stem(home.staff == staff, _one_part(column, home.staff, staff))

    return max(note.homes, key=weight)
