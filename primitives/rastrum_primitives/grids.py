"""Morphology on small arrays, and shrinking. SciPy's takes longer to import than a page takes to prepare."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from rastrum_primitives.components import Pieces

Box = tuple[int, int, int, int]  # left, top, right and bottom


def _filtered(grid: NDArray[Any], reach: int, extreme: Callable[..., Any]) -> NDArray[Any]:
    for axis in range(grid.ndim):
        places, last = np.arange(grid.shape[axis]), grid.shape[axis] - 1
        grid = reduce(extreme, (grid.take((places + n).clip(0, last), axis) for n in range(-reach, reach + 1)))
    return grid


def dilated(grid: NDArray[Any], reach: int = 1) -> NDArray[Any]:
    """The greatest value within reach each way."""
    return _filtered(grid, reach, np.maximum)


def eroded(grid: NDArray[Any], reach: int = 1) -> NDArray[Any]:
    return _filtered(grid, reach, np.minimum)


def shrunk(image: NDArray[np.uint8], factor: int) -> NDArray[np.uint8]:
    """The mean of each square of pixels, as Pillow's `reduce` gives it in five times the time."""
    out = np.empty([-(-side // factor) for side in image.shape], np.uint8)
    _shrink(frozen(image), factor, out)
    return out


def frozen(image: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Numba compiles anew for each layout and for read-only arrays, so all are brought to one kind."""
    view = np.ascontiguousarray(image).view()
    view.flags.writeable = False
    return view


@njit(cache=True)
def _shrink(image: NDArray[np.uint8], factor: int, out: NDArray[np.uint8]) -> None:
    height, width = image.shape
    columns, whole = np.empty(width, np.uint32), width // factor
    for y in range(len(out)):
        rows, means = min(factor, height - y * factor), out[y]
        columns[:] = 0
        for line in range(rows):
            row = image[y * factor + line]
            for x in range(width):
                columns[x] += row[x]
        share = np.float32(1 / (rows * factor))
        if factor == 2:  # the commonest, and vectorised only if it is spelt out
            for x in range(whole):
                means[x] = np.uint8(np.float32(columns[2 * x] + columns[2 * x + 1]) * share + np.float32(0.5))
        for x in range(whole if factor == 2 else 0, len(means)):
            total, end = 0, min((x + 1) * factor, width)
            for column in range(x * factor, end):
                total += columns[np.uint64(column)]
            means[x] = np.uint8(total * (share if x < whole else 1 / (rows * (end - x * factor))) + 0.5)


def blobs(mask: NDArray[np.bool_], wanted: Callable[[Box], bool]) -> Iterator[tuple[Box, NDArray[np.bool_]]]:
    """The eight-connected components that are wanted, each with its box and its picture in that."""
    pieces = Pieces.of(mask.view(np.uint8)) if mask.size else None
    for number, (left, top, right, bottom) in enumerate(pieces.boxes.tolist() if pieces else ()):
        if pieces and wanted((left, top, right, bottom)):
            picture = np.zeros((bottom - top, right - left), bool)
            for row, first, end in pieces.runs[pieces.starts[number] : pieces.starts[number + 1]].tolist():
                picture[row - top, first - left : end - left] = True
            yield (left, top, right, bottom), picture


def blobs_as_mask(mask: NDArray[np.bool_], wanted: Callable[[Box], bool]) -> NDArray[np.bool_]:
    kept = np.zeros_like(mask)
    for (left, top, right, bottom), picture in blobs(mask, wanted):
        kept[top:bottom, left:right] |= picture
    return kept
