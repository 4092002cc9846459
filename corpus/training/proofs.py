"""A real page's labels: the network's own sightings, confirmed, corrected or struck out by the true score."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from corpus.training.labels import FAMILIES, RESTS
from corpus.training.truths import Bar, Match, Printed, match
from rastrum.parser.elements import Bounds, Symbol

SURE = 0.7  # a belief at which the network may teach itself
_WEAK = 0.6  # a sign that is believed more than this, and that the truth lacks, may be the truth's fault
_MOST_EDITS = 2
_HEADS, _TIPS, _DOTS = FAMILIES[:3]
_ACCIDENTALS = {-2.0: "double_flat", -1.0: "flat", 0.0: "natural", 1.0: "sharp", 2.0: "double_sharp"}
_RESTS = {Fraction(8, 2**n): f"rest_{name}" for n, name in enumerate(RESTS)}


@dataclass(eq=False)
class Label:
    symbol: Symbol
    name: str | None  # None where it is not known what stands there, if anything
    false: bool = False  # nothing stands there
    vouched: bool = False  # by the truth
    traits: dict[str, bool | None] = field(default_factory=dict)

    def belief(self, names: Collection[str] | None = None) -> float:
        return sum(belief for name, belief in self.symbol.hypotheses if names is None or name in names)

    @property
    def surprise(self) -> float:
        """How much the network has to learn here."""
        if self.false or not self.name:
            return self.belief() * self.false
        traits = [abs(value - self.symbol.traits.get(n, 0)) for n, value in self.traits.items() if value is not None]
        return max([1 - self.belief([self.name]), *traits]) * self.vouched


class Proof:
    def __init__(self, symbols: Sequence[Symbol]) -> None:
        self.labels = [_own_label(symbol) for symbol in symbols if symbol.hypotheses]
        self.unknown: list[Bounds] = []  # where a sign may stand that has no label
        self.tally: Counter[str] = Counter()
        self._places = np.array([(label.symbol.x, label.symbol.y) for label in self.labels]).reshape(-1, 2)
        for label in (label for label in self.labels if label.name in _ACCIDENTALS.values()):
            x, y = label.symbol.x, label.symbol.y
            if label.symbol.traits["in_key"] < 0.9 and not self._within((x, y - 0.4, x + 5, y + 0.4), _HEADS):
                label.name = None  # a blotted rest can pass for a sharp

    def clear_margin(self, margin: Bounds) -> None:
        """An instrument's name is no music, however much its key in brackets looks like a clef."""
        for label in self._within(margin):
            label.name, label.false = None, not label.symbol.hypotheses[0][0].startswith("figure")

    def leave_open(self, bounds: Bounds) -> None:
        """A bar that nothing vouches for keeps only what the network is all but certain of."""
        self.tally["bars left open"] += 1
        self.unknown.append(bounds)
        for label in self._within(bounds):
            if label.name and not label.vouched and label.belief([label.name]) < 0.9:
                label.name = None

    def check(self, read: Bar, truth: Bar, bounds: Bounds) -> None:
        found = match(read, truth)
        if found.edits > _MOST_EDITS or len(found.extra) + len(found.missed) > len(found.pairs) / 2:
            self.leave_open(bounds)
            return
        self.tally["bars corrected" if found.edits else "bars that agree"] += 1
        for ours, true in found.pairs:
            self._head(ours, true)
            self._tip(ours, true)
            self._accidental(ours, true)
            self._dot(ours, true)
        self._rests(read.rests, truth.rests, not found.edits)
        self._lost_heads(found, bounds)
        if not found.missed:
            self._strike_the_rest(bounds)

    def _within(self, bounds: Bounds, names: Collection[str] | None = None) -> list[Label]:
        inside = ((self._places >= bounds[:2]) & (self._places <= bounds[2:])).all(1)
        labels = [self.labels[row] for row in np.flatnonzero(inside)]
        return [label for label in labels if names is None or label.belief(names) > 0.3 * label.belief()]

    def _at(self, place: tuple[float, float], reach: float, names: Collection[str]) -> Label | None:
        x, y = place
        near = self._within((x - reach, y - 2 * reach, x + reach, y + 2 * reach), names)
        return min(near, key=lambda label: np.hypot(label.symbol.x - x, label.symbol.y - y), default=None)

    def _vouch(self, label: Label, name: str) -> None:
        """A name that the network never thought of is more likely the truth's fault than the network's."""
        if label.belief([name]) > (0.03 if name in _HEADS else 0.004) * label.belief():
            label.name, label.false, label.vouched = name, False, True
        elif not label.vouched:
            label.name = None

    def _strike(self, label: Label) -> None:
        if not label.vouched:
            label.name, label.false = None, label.belief() < _WEAK

    def _head(self, read: Printed, true: Printed) -> None:
        if not (head := self._at(read.place, 0.1, _HEADS)):
            return
        shared = head.vouched  # by another voice
        self._vouch(head, _head_name(true))
        head.traits["dotted"] = None if shared or bool(true.dots) != bool(read.dots) else bool(true.dots)
        if read.way and read.value == true.value < 4:
            head.traits["up" if read.way > 0 else "down"] = True
        if read.step != true.step:
            head.traits["on_line"] = None
        if read.grace == true.grace and true.grace:
            head.traits["small"] = True

    def _tip(self, read: Printed, true: Printed) -> None:
        if true.value > 1 or true.grace or not (tip := self._at(read.tip, 0.4, _TIPS)):
            return
        tails = true.value.denominator.bit_length() - 1
        names = [f"flag_{tails}", f"tip_beams_{tails}"] if tails else ["tip_bare"]
        self._vouch(tip, max(names, key=lambda name: tip.belief([name])))

    def _accidental(self, read: Printed, true: Printed) -> None:
        (x, y), name = read.place, _ACCIDENTALS.get(true.alter, "")
        zone = x - 3.2 - 1.6 * read.accidental, y - 0.35, x - 0.7, y + 0.35
        signs = [label for label in self._within(zone, _ACCIDENTALS.values()) if label.symbol.traits["in_key"] < 0.5]
        sign = max(signs, key=lambda label: label.belief() + 0.2 * label.symbol.x, default=None)
        right = read.alter == true.alter
        if read.step != true.step or not (sign or right):
            self.unknown.append(zone)
        elif sign and (true.accidental and sign.symbol.x > x - 2.4 or right and read.accidental):
            self._vouch(sign, name)
        elif sign and (right and sign.belief([name]) < 0.5 * sign.belief() or read.accidental and not true.accidental):
            self._strike(sign)

    def _dot(self, read: Printed, true: Printed) -> None:
        x, y = read.place
        zone = x + 0.7, y - 0.9, x + 2.4, y + 0.7
        dots = self._within(zone, _DOTS)
        dot = max(dots, key=lambda label: label.belief(["dot"]), default=None)
        if dot and true.dots:
            self._vouch(dot, "dot")
        elif true.dots:
            self.unknown.append(zone)
        elif dot and dot.belief(["dot"]) > 0.8 * dot.belief():
            self._strike(dot)

    def _rests(self, read: Sequence[Printed], true: Sequence[Printed], agreed: bool) -> None:
        by_onset = {(rest.onset, rest.value): rest for rest in true}
        in_order = sorted(true, key=lambda rest: rest.onset) if len(read) == len(true) else []
        for index, rest in enumerate(sorted(read, key=lambda rest: rest.onset)):
            twin = by_onset.get((rest.onset, rest.value)) or (in_order[index] if in_order and not agreed else None)
            signs = self._within((rest.place[0] - 1.5, rest.place[1] - 0.1, rest.place[0] + 1.5, rest.place[1] + 0.1))
            sign = max(signs, key=lambda label: label.belief(_RESTS.values()), default=None)
            if sign and twin and twin.value in _RESTS:
                self._vouch(sign, _RESTS[twin.value])

    def _lost_heads(self, found: Match, bounds: Bounds) -> None:
        """A head that was missed is looked for in its chord."""
        for true in found.missed:
            mate = next((ours for ours, other in found.pairs if other.onset == true.onset), None)
            x, y = (mate.place[0], mate.place[1] - (true.step - mate.step) / 2) if mate else (-9, -9)
            if heads := self._within((x - 1.6, y - 0.25, x + 1.6, y + 0.25), _HEADS):
                head = max(heads, key=Label.belief)
                self._vouch(head, _head_name(true))
                head.traits |= {"up": None, "down": None}
            else:
                self.unknown.append(bounds)

    def _strike_the_rest(self, bounds: Bounds) -> None:
        """A truth leaves out cues, some rests, and the second of two semibreves in unison."""
        left, top, right, bottom = bounds
        for label in self._within((left, top + 1, right, bottom - 1)):
            name = label.symbol.hypotheses[0][0]
            faint = label.belief() < 0.3 and name in (*_TIPS, *_RESTS.values())
            if (faint or name in ("head_black", "head_half")) and label.symbol.traits["small"] < 0.5:
                self._strike(label)


def _own_label(symbol: Symbol) -> Label:
    name, belief = symbol.hypotheses[0]
    traits = {trait: None if 0.1 < value < 0.9 else value > 0.5 for trait, value in symbol.traits.items()}
    return Label(symbol, name if belief > SURE and name != "unknown" else None, traits=traits)


def _head_name(note: Printed) -> str:
    return "head_black" if note.value < 2 else {2: "head_half", 4: "head_whole"}.get(int(note.value), "head_breve")
