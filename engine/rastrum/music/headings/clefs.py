"""The clef at each place: read at every system's head, and checked against the system before."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from rastrum.model.score import STEPS, Clef, Pitch
from rastrum.music.headings.doubts import Doubt
from rastrum.music.paths import cheapest_path
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, System

_OWN_NOTE = {"G": 32, "F": 24, "C": 28, "percussion": 34}  # in steps from C0
_TREBLE = Clef("G", 2)


def pitch_at(height: int, clef: Clef) -> Pitch:
    """The natural note that stands `height` steps above the middle line."""
    octave, step = divmod(_OWN_NOTE[clef.sign] + 7 * clef.octave + height - 2 * (clef.line - 3), 7)
    return Pitch(STEPS[step], min(max(octave, 0), 9))


def _beliefs(node: Any, rules: Rules) -> dict[Clef, float]:
    beliefs: dict[Clef, float] = defaultdict(float)
    for name, line, belief in node.options:
        if belief > 0.004:
            beliefs[Clef(rules.signs[name]["musicxml"], line, node.octave)] += belief
    return beliefs


def opening_clef(system: System, staff: int, rules: Rules) -> dict[Clef, float]:
    nodes = [c for signs in system.columns[0].cells[staff].signs for c in signs.clefs if c.opens]
    return _beliefs(max(nodes, key=lambda node: node.belief), rules) if nodes else {}


def assign_clefs(rows: Sequence[list[Cell]], rules: Rules, hinted: Mapping[Cell, Clef]) -> list[Doubt]:
    """`rows` are one staff of a part, system by system."""
    price = rules.clef_prices()
    signs: list[tuple[Cell, float, dict[Clef, float], bool]] = []  # where, the beliefs, and whether it opens a system
    for row in rows:
        system, staff = row[0].column.system, row[0].staff
        signs.append((row[0], -math.inf, opening_clef(system, staff, rules), True))
        for cell in row:
            if cell in hinted and cell is not row[0]:
                signs.append((cell, -math.inf, {}, False))
            found = [*cell.signs, *(system.courtesy[staff] if cell is row[-1] else [])]
            nodes = sorted((c for s in found for c in s.clefs if not c.opens), key=lambda clef: clef.x)
            signs += [(cell, node.x, _beliefs(node, rules), False) for node in nodes]
    states = list(dict.fromkeys([_TREBLE, *(c for sign in signs for c in sign[2]), *hinted.values()]))

    def fit(index: int, clef: Clef) -> float:
        cell, x, beliefs, opens = signs[index]
        if cell in hinted and x == -math.inf:
            return 0 if clef == hinted[cell] else 1e6
        similar = sum(b for other, b in beliefs.items() if (other.sign, other.line) == (clef.sign, clef.line))
        unseen = 0.003 + (0.05 if opens else 1) * max(1 - sum(beliefs.values()), 0)
        return -math.log(beliefs.get(clef, 0) + 0.1 * similar + unseen)

    def change(index: int, clef: Clef) -> float:
        cell, x, beliefs, opens = signs[index]
        if cell in hinted and x == -math.inf:
            return 0
        return float(price.change_between_systems if opens else price.change if beliefs.get(clef) else 1e3)

    path, doubts = cheapest_path(len(signs), states, fit, change), []
    changes: dict[Cell, list[tuple[float, Clef]]] = defaultdict(list)
    for index, ((cell, x, beliefs, opens), clef) in enumerate(zip(signs, path, strict=True)):
        changes[cell].append((x, clef))
        if opens and cell not in hinted:
            before = path[index - 1] if index else clef
            doubts.append(Doubt(cell, "clef", clef, before, beliefs.get(clef, 0)))
    current = path[0]
    for cell in (cell for row in rows for cell in row):
        cell.clefs = [(-math.inf, current)]
        for x, current in changes[cell]:
            if current != cell.clefs[-1][1]:
                cell.clefs = [(x, current)] if x == -math.inf else [*cell.clefs, (x, current)]
    return doubts
