"""A page made ready for reading: level, evenly lit, and at a known scale."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from rastrum_primitives.ink import clear_borders, flatten, otsu
from rastrum_primitives.pages import PageError
from rastrum_primitives.scale import find_ruling, probe_runs
from rastrum_primitives.skew import find_skew, resample

COARSE = 10  # pixels a unit, for the network and the segment detector
FINE = 20  # pixels a unit, for components and shapes
MARGIN = 3  # units of paper left around the ink
MAX_AREA = 250_000  # square units; a page of forty staves has about 120,000


@dataclass
class Scan:
    """Ink is 255 and paper 0, with the greys kept. A point's place in units is its pixel over COARSE or FINE."""

    coarse: NDArray[np.uint8]
    fine: NDArray[np.uint8]  # exactly twice the size
    threshold: int  # above it, a pixel is ink
    line: float  # the thickness of a ruled line, in units
    to_input: NDArray[np.float64]  # 2 x 3, from units to the input's pixels


def prepare(grey: NDArray[np.uint8], unit: str | float = "ruling", turns: int = 0) -> Scan | None:
    """Flatten, level, crop and scale a page. None if it is blank, or has no ruling where that is the unit.

    The unit is the distance between evenly spaced ruled lines, or a fraction of the page's longer side. Ruled
    lines come out level even if the page lay on its side; `turns` adds quarter turns, anticlockwise.
    """
    ink = flatten(grey)
    if ink is None:
        return None
    shade = 255.0
    if unit == "ruling":
        level, upright = find_ruling(ink), find_ruling(np.rot90(ink))
        ruling = max(filter(None, (level, upright)), key=lambda ruling: len(ruling.points), default=None)
        if ruling is None:
            return None
        turns += ruling is upright
        space, line, shade, points = ruling.space, ruling.line, ruling.shade, ruling.points
    else:
        runs = probe_runs(ink)
        space, line, points = (
            float(unit) * max(ink.shape),
            float(np.median(runs[:, 2])) if len(runs) else 1,
            runs[:, :2],
        )
    ink, unturn = _turn(ink, turns)
    frame = _frame(ink, space, find_skew(points, space))
    if frame is None:
        return None
    to_turned, width, height = frame
    fine = resample(ink, to_turned[:2] / [FINE, FINE, 1], width * FINE, height * FINE)
    coarse = np.array(Image.fromarray(fine).reduce(FINE // COARSE))
    # Where lines are thinner than a pixel they are pale, and the histogram's threshold would break them.
    threshold = min(otsu(np.bincount(fine[::5, ::5].ravel(), minlength=256)), max(round(0.7 * shade), 40))
    return Scan(coarse, fine, threshold, line / space, (unturn @ to_turned)[:2])


def _turn(ink: NDArray[np.uint8], turns: int) -> tuple[NDArray[np.uint8], NDArray[np.float64]]:
    """The page after some quarter turns, and the map back."""
    back = np.eye(3)
    for _ in range(turns % 4):
        back = back @ [[0, -1, ink.shape[1]], [1, 0, 0], [0, 0, 1]]
        ink = np.rot90(ink)
    return np.ascontiguousarray(ink), back


def _frame(ink: NDArray[np.uint8], space: float, skew: float) -> tuple[NDArray[np.float64], int, int] | None:
    """The level rectangle that holds the ink: its map from units to pixels, its width and its height."""
    cell = max(round(space), 1)
    rows, columns = np.nonzero(clear_borders(ink, cell))
    if not len(rows):
        return None
    axes = space * np.array([[math.cos(skew), -math.sin(skew)], [math.sin(skew), math.cos(skew)]])
    places = np.linalg.inv(axes) @ ((np.array([columns, rows]) + 0.5) * cell)
    corner = places.min(axis=1) - MARGIN
    width, height = (math.ceil(side) for side in places.max(axis=1) + MARGIN - corner)
    if width * height > MAX_AREA:
        raise PageError(f"the page measures {width} × {height} times its ruling, and the limit is {MAX_AREA:,} in all")
    return np.vstack([np.column_stack([axes, axes @ corner]), [0, 0, 1]]), width, height
