"""A page made ready for reading: level, evenly lit, and at a known scale."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rastrum_primitives.grids import shrunk
from rastrum_primitives.ink import clear_borders, flatten, otsu
from rastrum_primitives.pages import PageError
from rastrum_primitives.perspective import find_perspective, project, rectify, shift
from rastrum_primitives.scale import DOTTED, Ruling, find_gutter, find_lone_line, find_ruling, probe_runs
from rastrum_primitives.skew import find_skew, resample
from rastrum_primitives.typeset import Letter, LevelLetter, level_letters

COARSE = 10  # pixels a unit, for the network and the segment detector
FINE = 20  # pixels a unit, for components and shapes
PREVIEW = 8  # pixels a unit, for a person
MARGIN = 3  # units of paper left around the ink
MAX_AREA = 250_000  # square units; a page of forty staves has about 120,000
_SURELY_LEVEL = 3000  # points on ruled lines: those of three full staves, which stems and hatching do not make


@dataclass
class Scan:
    """Ink is 255 and paper 0, with the greys kept. A point's place in units is its pixel over COARSE or FINE."""

    coarse: NDArray[np.uint8]
    fine: NDArray[np.uint8]  # exactly twice the size
    threshold: int  # above it, a pixel is ink
    line: float  # the thickness of a ruled line, in units
    to_input: NDArray[np.float64]  # 2 x 3, from units to the input's pixels
    # Where no affine map will do (a photograph, or a spread, whose right leaf is laid below its left one):
    # the row at which each leaf starts, in units, and its 3 x 3 map. `to_input` is then only near.
    leaves: list[tuple[int, NDArray[np.float64]]] = field(default_factory=list)
    letters: list[LevelLetter] = field(default_factory=list)  # a PDF's own
    preview: NDArray[np.uint8] | None = None  # the whole page as it lay, evenly lit

    def take_letters(self, letters: Sequence[Letter]) -> None:
        """Bring the input's letters into units."""
        self.letters = level_letters(letters, self.leaves or [(0, np.vstack([self.to_input, [0, 0, 1]]))])


class _Frame(NamedTuple):
    """A level rectangle on the page, measured in units."""

    to_pixels: NDArray[np.float64]  # 3 x 3
    width: int
    height: int


def prepare(grey: NDArray[np.uint8], unit: str | float = "ruling", turns: int = 0, scale: float = 1) -> Scan | None:
    """Flatten, level, crop and scale a page. None if it is blank, or has no ruling where that is the unit.

    The unit is the distance between evenly spaced ruled lines, or a fraction of the page's longer side, times
    `scale`. Ruled lines come out level even if the page lay on its side; `turns=2` turns it upside down.
    """
    ink = flatten(grey)
    if ink is None:
        return None
    ruling, on_side = _measure(ink, unit)
    if ruling is None:
        return None
    preview, to_input = _preview(ink, ruling.space * scale / PREVIEW), _unturn(ink.shape, turns + on_side)
    ink = np.ascontiguousarray(np.rot90(ink, turns + on_side))
    points = project(np.linalg.inv(to_input) @ _unturn(grey.shape, on_side), ruling.points)
    gutter = find_gutter(ink, points, ruling.space) if unit == "ruling" else None
    cell = max(round(ruling.space), 1)
    inked = (np.argwhere(clear_borders(ink, cell))[:, ::-1] + 0.5) * cell
    warp = find_perspective(ink, points, ruling.space) if unit == "ruling" and gutter is None else None
    if warp is not None:
        ink, warp = rectify(ink, warp)
        points, inked = (project(np.linalg.inv(warp), places) for places in (points, inked))
        to_input, ruling = to_input @ warp, find_ruling(ink) or ruling
    ruling = Ruling(ruling.space * scale, ruling.line, ruling.shade, ruling.points)
    leaves = _leaves([0, ink.shape[1]] if gutter is None else [0, gutter, ink.shape[1]], points, inked, ruling.space)
    if not leaves:
        return None
    return replace(_scan(_lay_out(ink, leaves), ruling, to_input, [frame for _, _, frame in leaves]), preview=preview)


def _preview(ink: NDArray[np.uint8], step: float) -> NDArray[np.uint8]:
    height, width = (max(round(side / max(step, 1)), 1) for side in ink.shape)
    return resample(ink, np.diag([ink.shape[1] / width, len(ink) / height, 1])[:2], width, height)


def _leaves(
    edges: list[int], ruled: NDArray[np.float64], inked: NDArray[np.float64], space: float
) -> list[tuple[int, int, _Frame]]:
    """The columns and the frame of each leaf that holds ink."""
    leaves = []
    for left, right in pairwise(edges):
        lines, cells = (places[(left <= places[:, 0]) & (places[:, 0] < right)] for places in (ruled, inked))
        if len(cells):
            leaves.append((left, right, _frame(cells, space, find_skew(lines, space))))
    return leaves


def _scan(fine: NDArray[np.uint8], ruling: Ruling, to_input: NDArray[np.float64], frames: list[_Frame]) -> Scan:
    coarse = shrunk(fine, FINE // COARSE)
    # Where lines are thinner than a pixel they are pale, and the histogram's threshold would break them.
    threshold = min(otsu(np.bincount(fine[::5, ::5].ravel(), minlength=256)), max(round(0.7 * ruling.shade), 40))
    tops = accumulate((frame.height for frame in frames[:-1]), initial=0)
    leaves = [(top, to_input @ frame.to_pixels @ shift(0, -top)) for top, frame in zip(tops, frames, strict=True)]
    exact = leaves[0][1]
    if len(leaves) == 1 and not exact[2, :2].any():
        return Scan(coarse, fine, threshold, ruling.line / ruling.space, exact[:2])
    corners = np.array([(x, y, 1.0) for x in (0, frames[0].width) for y in (0, frames[0].height)])
    near = np.linalg.lstsq(corners, project(exact, corners[:, :2]))[0].T
    return Scan(coarse, fine, threshold, ruling.line / ruling.space, near, leaves)


def _measure(ink: NDArray[np.uint8], unit: str | float) -> tuple[Ruling | None, bool]:
    """The ruling, and whether it was found after a quarter turn."""
    if unit != "ruling":
        runs = probe_runs(ink)
        line = float(np.median(runs[:, 2])) if len(runs) else 1.0
        return Ruling(float(unit) * max(ink.shape), line, 255, runs[:, :2]), False
    level = find_ruling(ink)
    upright = None if level and len(level.points) > _SURELY_LEVEL else find_ruling(np.rot90(ink))
    on_side = upright is not None and (level is None or len(upright.points) > 2 * len(level.points))
    return (upright if on_side else level) or find_ruling(ink, DOTTED) or find_lone_line(ink), on_side


def _unturn(shape: tuple[int, ...], turns: int) -> NDArray[np.float64]:
    """The map back from a page that was given some quarter turns."""
    back = np.eye(3)
    for turn in range(turns % 4):
        back = back @ [[0, -1, shape[1 - turn % 2]], [1, 0, 0], [0, 0, 1]]
    return back


def _frame(inked: NDArray[np.float64], space: float, skew: float) -> _Frame:
    cos, sin = space * math.cos(skew), space * math.sin(skew)
    axes = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    places = inked @ np.linalg.inv(axes[:2, :2]).T
    corner = places.min(axis=0) - MARGIN
    width, height = (math.ceil(side) for side in places.max(axis=0) + MARGIN - corner)
    if width * height > MAX_AREA:
        raise PageError(f"the page measures {width} × {height} times its ruling, and the limit is {MAX_AREA:,} in all")
    return _Frame(axes @ shift(*corner), width, height)


def _lay_out(ink: NDArray[np.uint8], leaves: list[tuple[int, int, _Frame]]) -> NDArray[np.uint8]:
    """Each leaf's columns of the page, at FINE, one below the other."""
    width = max(frame.width for _, _, frame in leaves)
    images = []
    for left, right, frame in leaves:
        to_leaf = (shift(-left, 0) @ frame.to_pixels)[:2] / [FINE, FINE, 1]
        images.append(resample(np.ascontiguousarray(ink[:, left:right]), to_leaf, width * FINE, frame.height * FINE))
    return np.vstack(images) if len(images) > 1 else images[0]
