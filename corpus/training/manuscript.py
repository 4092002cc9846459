"""An engraved sheet, laid out again as a copyist would: stems lean and miss their heads, beams and bar lines wander."""

from __future__ import annotations

import math
from dataclasses import dataclass
from random import Random

import numpy as np

from corpus.training.glyphs import Points
from corpus.training.marks import Sheet, Sign, Stroke
from corpus.training.variation import place, restretch


@dataclass
class _Stem:
    stroke: Stroke
    tip: Sign
    heads: list[Sign]
    beams: list[Stroke]

    @property
    def way(self) -> int:
        return 1 if "up" in self.tip.traits else -1

    @property
    def free(self) -> float:
        """Its length beyond the nearest head."""
        return min(abs(head.y - self.tip.y) for head in self.heads)


def _y_on(beam: Points, x: float) -> float:
    (x0, y0), (x1, y1) = beam.tolist()
    return float(y0 + (y1 - y0) * (x - x0) / max(x1 - x0, 0.01))


def _stems(sheet: Sheet) -> list[_Stem]:
    tips = {(round(s.x, 2), round(s.y, 2)): s for s in sheet.signs if s.name.startswith(("tip", "flag"))}
    heads = [s for s in sheet.signs if s.name.startswith("head") or s.name == "unknown"]
    beams = [s for s in sheet.strokes if s.layer == "beam"]
    head_x, head_y = np.array([(h.x, h.y) for h in heads]).reshape(-1, 2).T
    x0, y0, x1, y1 = np.array([b.points.ravel() for b in beams]).reshape(-1, 4).T
    stems = []
    for stroke in (s for s in sheet.strokes if s.layer == "stem"):
        (x, root), (tip_x, end) = stroke.points.tolist()
        if (tip := tips.get((round(tip_x, 2), round(end, 2)))) is None:
            continue
        way, length = (1 if end < root else -1), abs(end - root)
        inward = (head_y - end) * way
        near = np.flatnonzero((np.abs(head_x - x) < 0.85) & (inward > 1) & (inward < length + 0.5))
        own = [heads[n] for n in near if heads[n].traits & tip.traits & {"up", "down"}]
        inward = (y0 + (y1 - y0) * (x - x0) / np.maximum(x1 - x0, 0.01) - end) * way
        crossing = np.flatnonzero((x0 - 0.2 < x) & (x < x1 + 0.2) & (inward > -0.6) & (inward < min(length - 0.5, 3)))
        if own:
            stems.append(_Stem(stroke, tip, own, [beams[n] for n in crossing] if "beams" in tip.name else []))
    return stems


def _groups(stems: list[_Stem]) -> list[list[_Stem]]:
    """Stems by the longest beam that they carry; one with no beam stands alone."""
    groups: dict[int, list[_Stem]] = {}
    for stem in stems:
        longest = max(stem.beams, key=lambda b: b.points[1, 0] - b.points[0, 0], default=stem.stroke)
        groups.setdefault(id(longest), []).append(stem)
    return list(groups.values())


class _Habits:
    def __init__(self, rng: Random, staves: set[tuple[float, float]]) -> None:
        u, choice = rng.uniform, rng.choice
        self.rng, self.care, self.staves = rng, u(0.4, 1.5), staves
        self.crowding = choice([u(-0.1, 0.1), u(0, 0.25), u(0.15, 0.4)])
        self.head_width = choice([u(0.45, 0.8), u(0.65, 1), u(0.85, 1.25)])
        # Where a stem stands on its head: 1 is the engraver's side, 0 the middle, and -1 the other side.
        self.side = {1: choice([1, 1, u(0.6, 1.5), u(0, 1)]), -1: choice([1, 1, u(0.6, 1.5), u(0, 1), u(-1, 0.5)])}
        self.gap = choice([0, 0, u(0, 0.6), u(0.3, 1)])
        self.lean = {way: rng.gauss(0.03, 0.06) for way in (1, -1)}
        self.shortening, self.beam_gap, self.ledger = u(-0.3, 1.1), u(0.68, 1.25), u(0.55, 1.1)

    def slip(self, spread: float) -> float:
        return float(max(-2, min(2, self.rng.gauss(0, 1))) * spread * self.care)

    def crowded(self, y: float) -> float:
        """Ledger lines are drawn closer than the staff's, and what stands on them follows."""
        beyond = min((y - min(max(y, top), bottom) for top, bottom in self.staves), key=abs)
        return y - self.crowding * math.copysign(min(max(abs(beyond) - 0.5, 0), 3), beyond)

    def sign(self, sign: Sign) -> None:
        name = sign.name
        if name.startswith(("head", "dot", "flat", "natural", "sharp", "double")):
            sign.y = self.crowded(sign.y)
        if name.startswith("head"):
            width = self.head_width if name == "head_black" else max(self.head_width, 0.8) + 0.3 * ("whole" in name)
            sign.width = width * (1 + self.slip(0.14)) * sign.scale**0.7
            sign.x, sign.y = sign.x + self.slip(0.08), sign.y + self.slip(0.07)
        elif name in ("rest_whole", "rest_half"):
            sign.y += self.slip(0.04)
        elif not name.startswith(("tip", "flag")):
            pitched = name.startswith(("clef", "flat", "natural", "sharp", "double"))
            sign.x, sign.y = sign.x + self.slip(0.17), sign.y + self.slip(0.08 if pitched else 0.17)
            if name == "figure_3":
                sign.traits.add("tuplet")

    def group(self, stems: list[_Stem]) -> None:
        beams = list({id(beam): beam for stem in stems for beam in stem.beams}.values())
        way, middle = stems[0].way, float(np.mean([stem.tip.x for stem in stems]))
        span = max(abs(stem.tip.x - middle) for stem in stems) + 1
        room = min(s.free - 1.5 - (0.6 * int(s.tip.name[-1]) if s.tip.name[-1].isdigit() else 0.3) for s in stems)
        drop = way * min(self.shortening + self.slip(0.35), room) * all(stem.way == way for stem in stems)
        tilt, lean = self.slip(0.3) / span, self.lean[way] + self.slip(0.03)
        before = [stem.tip.x for stem in stems]
        for stem in stems:
            self._stem(stem, drop + tilt * (stem.tip.x - middle), lean + self.slip(0.035))
        order = np.argsort(before)
        old, shifts = np.array(before)[order], (np.array([stem.tip.x for stem in stems]) - before)[order]
        outer = max(beams, key=lambda b: (round(b.points[1, 0] - b.points[0, 0]), -way * b.points[0, 1]), default=None)
        primary = outer.points if outer else np.zeros((2, 2))
        for beam in beams:
            ends = []
            for (x, y), outward in zip(beam.points.tolist(), (-1, 1), strict=True):
                depth = (y - _y_on(primary, x)) * (self.beam_gap + self.slip(0.1))
                y = _y_on(primary, x) + depth + drop + tilt * (x - middle) - 0.2 * way + self.slip(0.05)
                ends.append((x + np.interp(x, old, shifts) - lean * depth + outward * (0.05 + self.slip(0.16)), y))
            beam.points = np.array(ends)

    def _stem(self, stem: _Stem, drop: float, lean: float) -> None:
        way, tip, alone = stem.way, stem.tip, len(stem.heads) == 1
        first = max(stem.heads, key=lambda head: head.y * way)
        x, y = tip.x, first.y
        if np.ptp([head.x for head in stem.heads]) < 0.6:
            side = self.side[way] + self.slip(0.25)
            if first.name != "head_black" or not alone:
                side = max(side, 0.8) if side > -0.3 or not alone else -1
            x = first.x + way * side * first.width / 2
            y -= way * (0.15 if abs(side) > 0.7 else 0.3) * self.rng.uniform(-0.5, 1.5)
        tip.y += drop + self.slip(0.1 if stem.beams else 0.2)
        if stem.beams and self.rng.random() < 0.12 * self.care:
            tip.y += way * self.rng.uniform(-0.4, 0.5)
        if alone:
            y -= way * max(0, min(self.gap * self.rng.uniform(0.2, 1.5), abs(y - tip.y) - 1.6))
        tip.x = x + lean * (y - tip.y) * (min(1, 3.5 / max(abs(y - tip.y), 1)) if alone else 0.35)
        stem.stroke.points = np.array([(x, y), (tip.x, tip.y)])

    def line(self, stroke: Stroke) -> None:
        points = stroke.points
        if stroke.layer == "ledger":
            half = (points[1] - points[0]) / 2
            half[0] -= min(half[0], 1) * (1 - self.ledger + self.slip(0.1))
            half[1] = self.slip(0.08) - 0.02
            x, y = points.mean(0)
            stroke.points = np.array([-half, half]) + (x + self.slip(0.15), self.crowded(y) + self.slip(0.05))
        elif stroke.layer == "bar":
            # The wandering depends on the place alone, so that the pieces of one bar line still meet.
            x, (top, bottom) = points[0, 0], np.sort(points[:, 1])
            y = np.linspace(top - 0.1 - self.slip(0.25), bottom + 0.1 + self.slip(0.25), 3 + int(bottom - top))
            sway = 0.3 * np.sin(0.27 * y + 0.4 * x) + 0.07 * np.sin(0.9 * y + 0.7 * x)
            stroke.points = np.stack([x + self.care * sway, y], 1)
        elif stroke.layer in ("curve", "wedge"):
            ends = [(self.slip(0.25), self.slip(0.2)) for _ in range(2)]
            stroke.points = points + np.linspace(ends[0], ends[1], len(points))


def _fill_gaps(sheet: Sheet, rng: Random) -> None:
    """Clefs and times differ most from hand to hand, and are too rare in scores. More go where a staff has room."""
    lines = [s.points for s in sheet.strokes if s.layer == "staff"]
    taken = [(s.x, s.y) for s in sheet.signs] + [tuple(s.points.mean(0)) for s in sheet.strokes if s.layer == "bar"]
    for (left, y), (right, _) in rng.choices(lines, k=len(lines) // 3):
        top, bottom = min(sheet.staves, key=lambda staff: abs(sum(staff) / 2 - y))
        x = rng.choice([rng.uniform(left, right), right - rng.uniform(1.9, 2.6), left + rng.uniform(1.7, 2.4)])
        if bottom - top < 3.9 or any(abs(x - a) < 1.8 and top - 3 < b < bottom + 3 for a, b in taken):
            continue
        taken.append((x, top))
        if rng.random() < 0.55:
            name, line = rng.choice([("clef_g", 3), ("clef_f", 1), ("clef_f", 1), ("clef_c", 1), ("clef_c", 2)])
            sheet.signs.append(Sign(name, x, top + line, scale=rng.uniform(0.6, 1)))
        else:
            digits = rng.choice("2334566779"), rng.choice("244488")
            sheet.signs += [Sign(f"time_{digit}", x, top + line) for digit, line in zip(digits, (1, 3), strict=True)]


def rewrite(sheet: Sheet, rng: Random) -> None:
    restretch(sheet, rng.uniform(0.76, 1.15))
    sheet.words = rng.sample(sheet.words, min(len(sheet.words), 60))  # lyrics would take most of the time
    _fill_gaps(sheet, rng)
    habits, stems = _Habits(rng, sheet.staves), _stems(sheet)
    for stem in stems:
        # Copyists often write a tuplet's number by the heads.
        if stem.beams and rng.random() < 0.06:
            y = stem.stroke.points[0, 1] + stem.way * rng.uniform(1.45, 2.3)
            place(sheet, Sign("figure_3", stem.heads[0].x + rng.uniform(-0.6, 0.6), y, scale=rng.uniform(0.86, 1.1)))
    for sign in sheet.signs:
        habits.sign(sign)
    for group in _groups(stems):
        habits.group(group)
    for stroke in sheet.strokes:
        habits.line(stroke)
