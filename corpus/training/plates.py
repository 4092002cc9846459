"""Shapes from older plates that no font has. Each is a list of outlines to be inked one over another."""

from __future__ import annotations

from random import Random
from typing import Any

import numpy as np

from corpus.training.glyphs import Outline, Points, bezier


def ribbon(points: Points, width: float | Points) -> Points:
    """The polygon that a pen of this width leaves along the points."""
    tangent = np.gradient(points, axis=0)
    normal = tangent[:, ::-1] * (1, -1) / np.maximum(np.hypot(*tangent.T), 1e-9)[:, None]
    offset = normal * np.reshape(width, (-1, 1)) / 2
    return np.concatenate([points + offset, (points - offset)[::-1]])


def ellipse(x: float, y: float, a: float, b: float, tilt: float = 0) -> Points:
    t = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    z = (a * np.cos(t) + 1j * b * np.sin(t)) * np.exp(-1j * tilt)
    return np.stack([x + z.real, y + z.imag], 1)


def stroke(*coordinates: float, width: float) -> Outline:
    return [ribbon(np.reshape(coordinates, (-1, 2)).astype(float), width)]


def swell(*controls: float, thin: float, thick: float) -> Outline:
    points = bezier(np.reshape(controls, (4, 2)).astype(float), 14)
    return [ribbon(points, thin + (thick - thin) * np.sin(np.linspace(0, np.pi, 14)))]


def head(hollow: bool, rng: Random) -> list[Outline]:
    tall, tilt = rng.uniform(0.42, 0.58), rng.uniform(0, 0.7)
    outline = [ellipse(0, 0, 0.62, tall, tilt)]
    if hollow and rng.random() < 0.5:  # a ring, with hairlines for its sides
        outline = [ellipse(0, 0, 0.62, tall), ellipse(0, 0, rng.uniform(0.48, 0.58), tall * rng.uniform(0.55, 0.8))]
    elif hollow:
        outline.append(ellipse(0, 0, rng.uniform(0.42, 0.54), tall * rng.uniform(0.35, 0.8), rng.uniform(0, 0.9)))
    return [outline]


def seven_rest(hooks: int, way: int, rng: Random) -> list[Outline]:
    """Rests cut like a 7 (`way` -1), with a bar for each hook. Reversed, it is the quarter rest."""
    u = rng.uniform
    wide, thick, gap, sag = way * u(0.9, 1.5), u(0.2, 0.45), u(0.55, 1), u(0, 0.55)
    shape = [stroke(0, -0.1, way * u(-0.15, 0.3), (hooks - 1) * gap + u(0.5, 1.3), width=u(0.1, 0.2))]
    for y in np.arange(hooks) * gap:
        shape.append(swell(0, y, wide / 3, y - sag / 2, wide * 0.7, y + sag, wide, y - 0.15, thin=0.2, thick=thick))
    return shape


def flat_rest(hooks: int, way: int, rng: Random) -> list[Outline]:
    """The same, lying within one space: a heavy, sagging bar with a stub under its end."""
    u = rng.uniform
    wide, thick, sag, gap = way * u(1.0, 1.6), u(0.28, 0.55), u(0, 0.45), u(0.7, 1)
    shape = [stroke(0, -u(0, 0.3), way * u(-0.1, 0.3), (hooks - 1) * gap + u(0.3, 1), width=u(0.08, 0.18))]
    for y in np.arange(hooks) * gap:
        bar = 0, y, wide / 3, y + sag * u(-0.3, 1), wide * 0.7, y + sag, wide, y - u(0, 0.25)
        shape += [swell(*bar, thin=u(0.15, 0.3), thick=thick), [ellipse(wide * 0.85, y, 0.22, thick * u(0.2, 0.55))]]
    return shape


def quarter_rest(rng: Random) -> list[Outline]:
    u = rng.uniform
    kind = rng.random()
    if kind > 0.8:  # a hook that runs down from its knob to a tail, with a leaning hairline above
        wide, drop, foot = u(0.7, 1.1), u(0, 0.5), u(0.5, 1.2)
        tail = wide, drop, wide - u(0, 0.4), drop + foot / 2, wide, drop + foot * 0.8, wide + u(0.1, 0.6), drop + foot
        return [
            swell(0, 0, 0.3, u(-0.2, 0.3), wide * 0.6, drop + u(0, 0.3), wide, drop, thin=0.15, thick=u(0.25, 0.45)),
            [ellipse(0.1, 0, u(0.1, 0.25), u(0.1, 0.2))],
            stroke(wide - u(0, 0.25), drop, wide + u(0, 0.6), drop - u(0.9, 1.5), width=u(0.1, 0.24)),
            swell(*tail, thin=0.12, thick=u(0.15, 0.4)),
        ]
    if kind < 0.3:  # the reversed seven
        lean, wide = u(0, 0.7), u(0.9, 1.4)
        return [
            stroke(0, -0.6, lean, u(0.7, 1.3), width=u(0.1, 0.18)),
            swell(0, -0.6, 0.3, u(-0.5, 0), 0.7, u(-0.4, 0), wide, -0.5, thin=0.12, thick=u(0.2, 0.4)),
            [ellipse(wide - 0.15, -0.5, u(0.12, 0.28), u(0.12, 0.28))],
        ]
    rise, wide = u(-0.1, 0.5), u(1.0, 1.4)
    if kind < 0.58:  # the same hook, climbing from a knob at its left to a leaning hairline
        rise, wide = u(0.3, 0.9), u(1.0, 1.6)
        return [
            stroke(wide + u(-0.3, 0.5), -rise - u(0.5, 1.1), wide - 0.15, -rise / 2, width=u(0.08, 0.18)),
            swell(0, 0.1, 0.4, u(-0.1, 0.6), wide * 0.6, u(-0.5, 0.3), wide, -rise, thin=0.15, thick=u(0.2, 0.45)),
            [ellipse(0.15, 0.15, u(0.15, 0.3), u(0.12, 0.22))],
            [ellipse(wide, -rise / 2, u(0.05, 0.3), u(0.05, 0.25))],
            stroke(u(0, 0.4), 0.2, u(0.3, 1.0), u(1.0, 1.7), width=u(0.08, 0.16)),
        ]
    return [  # a thick hook between two hairlines
        stroke(wide - u(0.1, 0.7), -u(0.9, 1.4), wide, -rise, width=u(0.1, 0.2)),
        swell(0, rise / 2, 0.3, u(-0.5, 0), 0.7, u(0, 0.4), wide, -rise, thin=0.2, thick=u(0.3, 0.5)),
        stroke(0, rise / 2, u(0.1, 0.7), u(0.9, 1.4), width=u(0.1, 0.2)),
    ]


def square_clef(rng: Random) -> list[Outline]:
    u = rng.uniform
    high, wide, slope, thick = u(1.7, 2.4), u(1.7, 2.4), u(0, 0.3) * rng.randrange(2), u(0.3, 0.55)
    first = u(0.4, 0.7)
    parts = [stroke(0, -high, 0, high, width=u(0.12, 0.45)), stroke(first, -high, first, high, width=0.13)]
    rungs, reach = rng.choice([(0.5,), (0.45, 1.2), (0.55,), (0.4, 1.0)]), u(1.2, 2.2)
    for side in (-1, 1):
        parts += [stroke(first, side * y + slope, wide, side * y - slope, width=thick) for y in rungs]
        parts.append(stroke(wide, side * 0.25, wide, side * reach, width=u(0.12, 0.2)))
    return parts


def old_f_clef(rng: Random) -> list[Outline]:
    u = rng.uniform
    turn = np.linspace(0, u(2.3, 3.0) * np.pi, 40)
    radius = np.linspace(0.25, u(1.2, 1.6), 40)
    side = rng.choice([1, -1])
    angle = turn - turn[-1] + u(0.5, 0.9) * np.pi
    spiral = np.stack([side * radius * np.cos(angle) * 0.9, radius * np.sin(angle) * u(0.9, 1.3) + 0.2], 1)
    parts = [
        [ribbon(spiral, 0.12 + u(0.15, 0.4) * np.cos(angle) ** 2)],
        [ellipse(spiral[0, 0], spiral[0, 1], 0.28, 0.28)],
    ]
    x = spiral[:, 0].max() + 0.5
    if rng.random() < 0.3:
        parts += [stroke(x + dx, -1, x + dx, 1, width=0.12) for dx in (0, 0.35)]
        x += 0.8
    return [*parts, [ellipse(x, -0.5, 0.2, 0.2)], [ellipse(x, 0.5, 0.2, 0.2)]]


def straight_flag(count: int, up: bool, rng: Random) -> list[Outline]:
    way, wide, drop, thick = (1 if up else -1), rng.uniform(0.8, 1.2), rng.uniform(0.9, 1.7), rng.uniform(0.2, 0.4)
    tail = rng.uniform(0, 1.1)
    parts = []
    for n in range(count):
        y = 0.15 + 0.7 * n
        parts.append(stroke(0, way * y, wide, way * (y + drop), width=thick))
        parts.append(stroke(wide, way * (y + drop), wide - tail / 3, way * (y + drop + tail + 0.01), width=0.13))
    return parts


def wedge(rng: Random) -> list[Outline]:
    top, foot, high = rng.uniform(0.1, 0.22), rng.uniform(0.02, 0.1), rng.uniform(0.65, 1.1)
    return [[np.array([(-top, 0), (top, 0), (foot, high), (-foot, high)])]]


def shape_note(shape: str, hollow: bool, up: bool, rng: Random) -> list[Outline]:
    """As hymn books print the degrees of the scale. Half a square has its upright side on the stem."""
    arc = np.linspace(0, np.pi, 9)
    bowl, cone = (np.stack([np.cos(arc), rise * np.sin(arc) + y], 1) for rise, y in ((2, -1), (-0.7, -0.3)))
    corners: dict[str, Any] = {
        "triangle": [(-1, 1), (1, 1), (0, -1)],
        "square": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
        "half_square": [(-1, -1), (1, -1), (1, 1)] if up else [(-1, -1), (1, 1), (-1, 1)],
        "bowl": bowl,
        "cone": np.vstack([cone, (0, 1)]),
    }
    outer = np.array(corners[shape], float)
    middle = (outer.mean(0) + (outer.min(0) + outer.max(0)) / 2 * (len(outer) > 4)) / (1 + (len(outer) > 4))
    return [[outer, middle + (outer - middle) * (rng.uniform(0.7, 0.85), rng.uniform(0.5, 0.7))] if hollow else [outer]]


def fret_mark(kind: int, radius: float, rng: Random) -> list[Outline]:
    """A finger's dot, the ring of an open string, or the cross of a silent one."""
    pen, tall = rng.uniform(0.06, 0.11), radius * (rng.uniform(1, 1.3) if kind else 1)
    if kind == 2:
        return [stroke(-radius, -y, radius, y, width=pen) for y in (tall, -tall)]
    return [[ellipse(0, 0, radius - own, tall - own) for own in (0, pen)[: kind + 1]]]


def slashes(count: int, rng: Random) -> list[Outline]:
    lean, thick, high = rng.uniform(0.5, 1.1), rng.uniform(0.3, 0.55), rng.uniform(0.9, 1.15)
    slash = np.array([(-lean, high), (thick - lean, high), (thick + lean, -high), (lean, -high)])
    step = thick + rng.uniform(0.25, 0.5)
    return [[slash + (n * step, 0)] for n in range(count)]


def bracket(side: int, rng: Random) -> list[Outline]:
    high, bow = rng.uniform(0.8, 1.25), side * rng.uniform(0.3, 0.55)
    return [swell(0, -high, bow, -high / 2, bow, high / 2, 0, high, thin=0.08, thick=rng.uniform(0.12, 0.22))]
