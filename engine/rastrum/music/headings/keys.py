"""The key of each bar. Every system repeats it, and the other staves bear on it, so a misread sign is outvoted."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import pairwise

from rastrum.language.alternatives import weight_of
from rastrum.model.score import Clef, Key, KeySign
from rastrum.music import nodes
from rastrum.music.headings.clefs import pitch_at
from rastrum.music.headings.doubts import Doubt
from rastrum.music.paths import IMPOSSIBLE, cheapest_path
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, Column

_CIRCLE = [Key.of_fifths(fifths) for fifths in sorted(range(-7, 8), key=abs)]


@dataclass
class Signature:
    """The signs that stand where a key signature would."""

    nodes: list[nodes.KeySign]
    clef: Clef
    rules: Rules
    _misfits: dict[Key, float] = field(default_factory=dict)

    def _step(self, height: float) -> str:
        return pitch_at(round(height), self.clef).step

    @cached_property
    def literal(self) -> Key:
        signs = [(self._step(n.height), n.sign) for n in self.nodes if n.sign.belief > self.rules.key_signs.legible]
        return Key(tuple({step: KeySign(step, s.alter, s.musicxml) for step, s in signs if s.alter}.values()))

    @cached_property
    def _beliefs(self) -> list[dict[tuple[str, float], float]]:
        beliefs = []
        for node in self.nodes:
            own: dict[tuple[str, float], float] = {}
            for name, belief in node.sign.hypotheses:
                for height in (math.floor(node.height), math.floor(node.height) + 1):
                    place = self._step(height), self.rules.signs[name].get("alter", 0)
                    own[place] = own.get(place, 0) + belief * self.rules.key_sign_fit(node.height - height)
            beliefs.append(own)
        return beliefs

    def misfit(self, key: Key) -> float:
        if (cost := self._misfits.get(key)) is None:
            cost = self._misfits[key] = self._misfit(key)
        return cost

    def _misfit(self, key: Key) -> float:
        price, limits = self.rules.key_prices, self.rules.key_signs
        spare, cost = list(range(len(self.nodes))), 0.0
        for sign in key.signs:
            belief, index = max(((self._beliefs[n].get((sign.step, sign.alter), 0), n) for n in spare), default=(0, 0))
            if belief > limits.faintest_match:
                spare.remove(index)
            cost += price.missing_sign * (1 - min(belief / limits.full_match, 1))
        signs = [self.nodes[n].sign for n in spare]
        cost += sum(price.extra_sign * s.belief * max(s.in_key, limits.least_in_key) for s in signs if s.alter)
        return cost + (0 if key.fifths is not None else self.rules.unusual_key([s.alter for s in key.signs]))

    @property
    def unknown(self) -> float:
        """The belief that it holds a sign which the grammar does not know."""
        return max((weight_of(node.sign.hypotheses, "unknown") for node in self.nodes), default=0)

    @cached_property
    def best(self) -> Key:
        return min([*_CIRCLE, self.literal], key=self.misfit)


def signature_of(cell: Cell, clef: Clef, rules: Rules) -> Signature:
    bar = cell.column.node
    if found := [node for signs in cell.signs for node in signs.key]:
        own = [c.x for c in bar.chords if c.notes[0].homes[0].staff == cell.staff and rules.ends_key(c)]
        found = [node for node in found if node.x < min(own, default=math.inf)]
    return Signature(sorted(found, key=lambda node: node.x), clef, rules)


def read_signatures(columns: Sequence[Column], rules: Rules, known: dict[object, Signature]) -> dict[Cell, Signature]:
    """Those at the heads of systems, and at bars where enough staves show a change. `known` keeps them for later."""
    found: dict[Cell, Signature] = {}
    for column in columns:
        own = {}
        for cell in column.cells:
            xs = [node.x for signs in cell.signs for node in signs.key]
            clef = cell.clef_at(min(xs, default=column.left))
            if (key := (column.node, cell.staff, clef, *cell.signs)) not in known:
                known[key] = signature_of(cell, clef, rules)
            own[cell] = known[key]
        shown = [max((n.sign.belief * n.sign.in_key for n in s.nodes), default=0) for s in own.values()]
        if column is column.system.columns[0]:
            found |= own
        elif rules.key_changes(shown, column.node.opening):
            found |= {cell: signature for cell, signature in own.items() if signature.nodes}
    return found


def assign_keys(
    rows: Sequence[list[Cell]], signatures: Mapping[Cell, Signature], rules: Rules, hinted: Mapping[Cell, Key]
) -> list[Doubt]:
    """`rows` are one staff of a part, system by system."""
    price, cells = rules.key_prices, [cell for row in rows for cell in row]
    places = [cell for cell in cells if cell in signatures or cell in hinted]
    announced = {cell for cell in places if cell in hinted or cell.column is not cell.column.system.columns[0]}
    announced |= {row[0] for before, row in pairwise(rows) if _announces(before[-1], rules)}
    literal = [signatures[cell].literal for cell in places if cell in signatures]
    states = list(dict.fromkeys([*literal, *_CIRCLE, *hinted.values()]))
    states.sort(key=lambda key: len(key.signs))

    def fit(index: int, key: Key) -> float:
        cell = places[index]
        if cell in hinted:
            return 0 if key == hinted[cell] else IMPOSSIBLE
        own_part, others = company(cell)
        cost = signatures[cell].misfit(key) + sum(price.other_hand * other.misfit(key) for other in own_part)
        telling = key in others and rules.tells_key(len(key.signs), others.total() + 1)
        return cost - (price.agreement * others[key] / others.total() if telling else 0)

    @cache
    def company(cell: Cell) -> tuple[list[Signature], Counter[Key]]:
        """The signatures of its part's other staves, and the keys that all other staves show."""
        others = [c for c in cell.column.cells if c is not cell and c in signatures]
        own_part = [signatures[c] for c in others if c.homes[0][0] == cell.homes[0][0]]
        return own_part, Counter(signatures[c].best for c in others)

    def change(index: int, _: Key) -> float:
        return price.change if places[index] in announced else price.change_between_systems

    path = cheapest_path(len(places), states, fit, change)
    keys, doubts, current = dict(zip(places, path, strict=True)), [], path[0]
    for cell in cells:
        earlier, current = current, keys.get(cell, current)
        cell.key = current
        if cell in signatures and cell not in hinted:
            belief, unknown = math.exp(-signatures[cell].misfit(current)), signatures[cell].unknown
            before = current if cell in announced else earlier
            doubts.append(Doubt(cell, "key", current, before, belief, unknown, others=(signatures[cell].best,)))
    return doubts


def _announces(last: Cell, rules: Rules) -> bool:
    after = [node for signs in last.column.system.courtesy[last.staff] for node in signs.key]
    return rules.announces_key(last.column.node.closing, after, [node for signs in last.signs for node in signs.key])
