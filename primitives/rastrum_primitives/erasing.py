"""Lines in the ink: taking them out, measuring them, and marking what they and signs cover. Distances are in pixels."""

from __future__ import annotations

import numba
import numpy as np
from numpy.typing import NDArray

from rastrum_primitives.runs import Image, Numbers

Points = NDArray[np.float64]

_STRAY = 3  # how far the ink may lie from where the detector put the line
_SWELL = 1.25  # a run this many times the line's thickness, and a pixel more, is still the line alone


def remove_line(ink: Image, along: Points, across: Points, usual: float) -> None:
    """Erase a level line wherever nothing else touches it (Poulain d'Andecy, Camillerapp and Leplumey 1995).

    A column's run goes if it is no thicker than the line. That thickness is measured, near the `usual` one.
    """
    xs = np.arange(max(int(along[0]) - _STRAY, 0), min(int(along[-1]) + _STRAY, ink.shape[1]))
    _remove(ink, xs, np.interp(xs + 0.5, along, across).astype(np.int64), np.zeros_like(xs), usual)


@numba.njit(cache=True, inline="always")
def _run_near(ink: Image, x: int, y: int, longest: float) -> tuple[int, int]:
    """The top and size of the nearest run in a column, followed no further than `longest`. The size is 0 for none."""
    for step in range(2 * _STRAY + 1):
        top = y + (step + 1) // 2 * (1 if step % 2 else -1)
        if 0 <= top < len(ink) and ink[top, x]:
            bottom = top + 1
            while top > 0 and ink[top - 1, x] and bottom - top <= longest:
                top -= 1
            while bottom < len(ink) and ink[bottom, x] and bottom - top <= longest:
                bottom += 1
            return top, bottom - top
    return y, 0


def inked_stretch(ink: Image, along: Points, across: Points, overrun: float) -> tuple[Points, Points]:
    """A straight, level line moved onto its ink, and drawn out or cut back to where that ends, for `remove_line`.

    Only its middle is trusted, as what hangs on its ends draws the detector aside.
    """
    xs = np.arange(max(int(along[0] - overrun), 0), min(int(along[-1] + overrun), ink.shape[1]))
    middle = first, last = np.interp([0.3, 0.7], [0, 1], along[[0, -1]])
    (y0, y1), own = np.interp(middle, along, across), (xs >= along[0]) & (xs <= along[-1])
    slopes = np.array([0, (y1 - y0) / max(last - first, 1)])[:, None, None]
    shifts = np.array(sorted(range(-_STRAY, _STRAY + 1), key=abs))[:, None]
    paths = ((y0 + y1) / 2 + shifts + slopes * (xs + 0.5 - middle.mean())).reshape(-1, len(xs))
    paths = np.clip(paths.astype(np.int64), 0, len(ink) - 1)
    path = paths[ink[paths, xs][:, own].sum(1).argmax()]
    bare = xs[ink[path, xs] == 0]
    start, end = bare[bare < first].max(initial=xs[0]), bare[bare > last].min(initial=xs[-1])
    kept = (xs > start + _STRAY) & (xs <= end - _STRAY)
    return (xs[kept] + 0.0, path[kept] + 0.5) if kept.any() else (along, across)


@numba.njit(cache=True)
def _remove(ink: Image, xs: Numbers, tops: Numbers, sizes: Numbers, usual: float) -> None:
    thickest, total, count = 2 * usual + 2, usual, 1
    for n in range(len(xs)):
        tops[n], sizes[n] = _run_near(ink, xs[n], tops[n], 2 * thickest)
        if 0 < sizes[n] <= thickest:
            total, count = total + sizes[n], count + 1
    for n in range(len(xs)):
        if sizes[n] <= _SWELL * total / count + 1:
            for y in range(tops[n], tops[n] + sizes[n]):
                ink[y, xs[n]] = 0


@numba.njit(cache=True)
def cover_line(image: Image, along: Points, across: Points, thickness: float, vertical: bool, bit: int) -> None:
    length, breadth, n = image.shape[0 if vertical else 1], image.shape[1 if vertical else 0], 0
    for place in range(max(int(along[0]) - 1, 0), min(int(along[-1]) + 2, length)):
        while n + 2 < len(along) and along[n + 1] < place:
            n += 1
        middle = across[n] + (across[n + 1] - across[n]) * (place + 0.5 - along[n]) / max(along[n + 1] - along[n], 1)
        for k in range(max(round(middle - thickness / 2), 0), min(round(middle + thickness / 2), breadth)):
            image[place if vertical else k, k if vertical else place] |= bit


@numba.njit(cache=True)
def ink_along(image: Image, level: int, along: Points, across: Points, vertical: bool, aside: int) -> tuple[float, int]:
    """The share of a line's length that has ink above a level within reach, and the gaps in that."""
    length, breadth, n = image.shape[0 if vertical else 1], image.shape[1 if vertical else 0], 0
    first, end = max(int(along[0]), 0), min(int(along[-1]), length)
    inked, breaks, before = 0, 0, False
    for place in range(first, end):
        while n + 2 < len(along) and along[n + 1] < place:
            n += 1
        middle = int(across[n] + (across[n + 1] - across[n]) * (place - along[n]) / max(along[n + 1] - along[n], 1))
        here = False
        for k in range(max(middle - aside, 0), min(middle + aside + 1, breadth)):
            here |= image[place if vertical else k, k if vertical else place] > level
        inked, breaks, before = inked + here, breaks + (before and not here), here
    return inked / max(end - first, 1), breaks


@numba.njit(cache=True)
def cover_boxes(image: Image, boxes: Points, bit: int) -> None:
    """Mark boxes with rounded corners, which hold a tilted oval and little else."""
    for n in range(len(boxes)):
        left, top, right, bottom = boxes[n, 0], boxes[n, 1], boxes[n, 2], boxes[n, 3]
        for y in range(max(round(top), 0), min(round(bottom), len(image))):
            height = min(abs(2 * y + 1 - top - bottom) / (bottom - top), 1)
            inset = (right - left) / 2 * (1 - np.sqrt(np.sqrt(1 - height**4)))
            for x in range(max(round(left + inset), 0), min(round(right - inset), image.shape[1])):
                image[y, np.uint64(x)] |= bit
