"""Morphology on small arrays. SciPy's takes longer to import than a page takes to prepare."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

import numpy as np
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
