"""The cells of a picture that are near ink, at each of the network's scales. Two fifths of a page are not."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_FAINTEST = 24  # of 255, for ink
_BUNDLE = 1024  # rows whose neighbours are gathered at once, so that they stay in the processor's cache
_BLANK, _OUTSIDE = 0, -1  # rows of a table: one stands for all blank paper, and one for what lies beyond the edge


class Link(NamedTuple):
    """For each cell of one level, the rows of a square of cells of another, which lie about it."""

    source: int
    target: int
    size: int
    dilation: int


def near_ink(ink: NDArray[np.uint8], side: int) -> NDArray[np.bool_]:
    return _grown(_pooled(ink, side) > _FAINTEST)


def at_each_level(wanted: NDArray[np.bool_], levels: int) -> list[NDArray[np.bool_]]:
    near = [wanted]
    for level in range(1, levels):
        near.append(_pooled(near[-1], 2))
        near[-1] = _grown(near[-1]) if level > 1 else near[-1]  # what a sign stands beside is told across paper
    return near


class Cells:
    """Each level's cells are twice as wide as those before. The picture must be whole cells of the last level."""

    def __init__(self, ink: NDArray[np.uint8], wanted: NDArray[np.bool_], levels: int) -> None:
        near, side = at_each_level(wanted, levels), len(ink) // len(wanted)
        self._places = [np.nonzero(own) for own in near]
        self._rows: list[NDArray[np.int32]] = [np.zeros(own.shape, np.int32) for own in near]
        for rows, own, places in zip(self._rows, near, self._places, strict=True):
            rows[own] = np.arange(1, len(places[0]) + 1)
        ys, xs = self.places
        self.ink = np.zeros((math.prod(_bundles(len(ys))), side * side), np.uint8)
        pixels = ink.view(f"u{side}").reshape(len(wanted), side, -1)  # a cell's row moves as one number
        self.ink.view(f"u{side}")[1 : len(ys) + 1] = pixels[ys, :, xs]

    @property
    def places(self) -> tuple[NDArray[np.intp], ...]:
        """The y and x of the first level's cells, whose rows start at 1."""
        return self._places[0]

    def linked(self, link: Link) -> NDArray[np.int32]:
        """In bundles of rows. Blank ones fill the last."""
        reach = link.size // 2 * link.dilation
        rows = np.pad(self._rows[link.source], reach, constant_values=_OUTSIDE)
        ys, xs = (own << link.target >> link.source for own in self._places[link.target])
        steps = np.arange(link.size) * link.dilation
        table = np.full((math.prod(shape := _bundles(len(ys))), link.size**2), _BLANK, np.int32)
        corners = ys * rows.shape[1] + xs
        for column, offset in enumerate((steps[:, None] * rows.shape[1] + steps).flat):
            table[1 : len(ys) + 1, column] = rows.ravel()[offset:].take(corners)
        return table.reshape(*shape, -1)


def _bundles(cells: int) -> tuple[int, int]:
    """Their number and their size."""
    count = cells // _BUNDLE + 1
    return count, cells // count + 1


def _pooled(grid: NDArray[Any], side: int) -> NDArray[Any]:
    grid = grid.reshape(len(grid) // side, side, -1).max(1)
    return np.asarray(np.maximum.reduce([grid[:, n::side] for n in range(side)]))


def _grown(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    tall = mask.copy()
    tall[1:] |= mask[:-1]
    tall[:-1] |= mask[1:]
    wide = tall.copy()
    wide[:, 1:] |= tall[:, :-1]
    wide[:, :-1] |= tall[:, 1:]
    return wide
