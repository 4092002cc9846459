"""The clef at each place: read at every system's head, and checked against the system before."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from rastrum.model.score import STEPS, Clef, Pitch
from rastrum.music import nodes
from rastrum.music.headings.doubts import Doubt
from rastrum.music.paths import IMPOSSIBLE, cheapest_path
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, System

_OWN_NOTE = {"G": 32, "F": 24, "C": 28, "percussion": 34}  # in steps from C0
_SAME_CLEF = 3.0  # staff spaces within which the user speaks of a clef that was read
_TREBLE = Clef("G", 2)


def pitch_at(height: int, clef: Clef) -> Pitch:
    """The natural note that stands `height` steps above the middle line."""
    return _natural(_OWN_NOTE[clef.sign] + 7 * clef.octave + height - 2 * (clef.line - 3))


@cache
def _natural(steps: int) -> Pitch:
    octave, step = divmod(steps, 7)
    return Pitch(STEPS[step], min(max(octave, 0), 9))


def height_of(pitch: Pitch, clef: Clef) -> int:
    middle = pitch_at(0, clef)
    return 7 * (pitch.octave - middle.octave) + STEPS.index(pitch.step) - STEPS.index(middle.step)


class _Place(NamedTuple):
    """Where the clef may change."""

    cell: Cell
    x: float  # minus infinity at the cell's start
    beliefs: dict[Clef, float]
    opens: bool = False  # a system
    hinted: Clef | None = None


def clef_of(option: nodes.ClefOn, node: nodes.Clef, rules: Rules) -> Clef:
    sign = rules.signs[option.name]
    return Clef(sign["musicxml"], option.line, sign.get("octaves", node.octave))


def _beliefs(node: nodes.Clef, rules: Rules) -> dict[Clef, float]:
    beliefs: dict[Clef, float] = defaultdict(float)
    for clef, belief in node.options:
        if belief > rules.faintest_clef_reading:
            beliefs[clef_of(clef, node, rules)] += belief
    return beliefs


def opening_clef(system: System, staff: int, rules: Rules) -> dict[Clef, float]:
    found = [clef for signs in system.columns[0].cells[staff].signs for clef in signs.clefs if clef.opens]
    return _beliefs(max(found, key=lambda clef: clef.belief), rules) if found else {}


def assign_clefs(rows: Sequence[list[Cell]], rules: Rules, hinted: Mapping[Cell, Clef]) -> list[Doubt]:
    """`rows` are one staff of a part, system by system."""
    places = [place for row in rows for place in _places(row, rules, hinted)]
    states = list(
        dict.fromkeys(
            [_TREBLE, *(clef for place in places for clef in place.beliefs), *(p.hinted for p in places if p.hinted)]
        )
    )
    path = cheapest_path(
        len(places),
        states,
        lambda n, clef: _fit(places[n], clef, rules),
        lambda n, clef: _change(places[n], clef, rules),
    )
    changes: dict[Cell, list[tuple[float, Clef]]] = defaultdict(list)
    doubts = []
    for place, before, clef in zip(places, [path[0], *path], path, strict=False):
        changes[place.cell].append((place.x, clef))
        others = tuple(sorted(place.beliefs, key=lambda own: -place.beliefs[own]))
        if place.opens and not place.hinted:
            doubts.append(Doubt(place.cell, "clef", clef, before, place.beliefs.get(clef, 0), others=others))
        elif place.beliefs and (clef != before or clef not in place.beliefs):
            belief = place.beliefs.get(clef, 1 - sum(place.beliefs.values()))
            doubts.append(Doubt(place.cell, "clef", clef, clef, belief, x=place.x, others=(before, *others)))
    current = path[0]
    for cell in (cell for row in rows for cell in row):
        cell.clefs = [(-math.inf, current)]
        for x, current in changes[cell]:
            if current != cell.clefs[-1][1]:
                cell.clefs = [(x, current)] if x == -math.inf else [*cell.clefs, (x, current)]
    return doubts


def _places(row: list[Cell], rules: Rules, hinted: Mapping[Cell, Clef]) -> Iterator[_Place]:
    system, staff = row[0].column.system, row[0].staff
    yield _Place(row[0], -math.inf, opening_clef(system, staff, rules), True, hinted.get(row[0]))
    for cell in row:
        if cell in hinted and cell is not row[0]:
            yield _Place(cell, -math.inf, {}, hinted=hinted[cell])
        found = [*cell.signs, *(system.courtesy[staff] if cell is row[-1] else [])]
        within = [_Place(cell, x, {}, hinted=clef) for x, clef in cell.told_clefs]
        for node in (clef for signs in found for clef in signs.clefs if not clef.opens):
            if not any(abs(node.x - x) < _SAME_CLEF for x, _ in cell.told_clefs):
                within.append(_Place(cell, node.x, _beliefs(node, rules)))
        yield from sorted(within, key=lambda place: place.x)


def _fit(place: _Place, clef: Clef, rules: Rules) -> float:
    if place.hinted:
        return 0 if clef == place.hinted else IMPOSSIBLE
    beliefs = place.beliefs
    similar = sum(belief for other, belief in beliefs.items() if (other.sign, other.line) == (clef.sign, clef.line))
    return rules.clef_misfit(beliefs.get(clef, 0), similar, sum(beliefs.values()), place.opens)


def _change(place: _Place, clef: Clef, rules: Rules) -> float:
    if place.hinted:
        return 0
    if place.opens:
        return rules.clef_prices.change_between_systems
    return rules.clef_prices.change if place.beliefs.get(clef) else IMPOSSIBLE
