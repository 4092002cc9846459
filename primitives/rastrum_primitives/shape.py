"""The second witness: how well a piece of ink fits each of some prototypes.

A piece is centred and scaled by its moments to 24 x 24 cells. Its fit is the geometric mean of the normalised
correlation of those cells (Rossant and Bloch 2005) and of a radial basis function (Felfel, Chouvel and Richard 1999)
over the directions of its edges, and falls as the sizes differ.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import NDArray

from rastrum_primitives.components import Pieces
from rastrum_primitives.runs import Numbers

Table = NDArray[np.float32]

_CELLS = 24
_ZONES = 6  # a side, in each of which edges are counted by direction
_DIRECTIONS = 8
_REACH = 2.5  # standard deviations of the ink from its centre to the edge of the cells
_BELL = 2.7  # likewise of the blur, beyond which a pixel gives a cell nothing
_DEPTH = 1.3  # the square of the radial function's field depth
_SIZE_DEPTH = 1.0  # likewise for the logarithms of width and height
MOST_STRETCH = 1.7  # a piece whose width or height differs by more than this factor does not fit at all


@dataclass(frozen=True)
class Shapes:
    """One row a piece. The rows of `cells` and `edges` have a length of one."""

    cells: Table
    edges: Table
    sizes: Table  # the logarithms of the ink's standard deviations in x and y
    centres: Table  # of gravity, in pixels

    @classmethod
    def of(cls, pieces: Pieces) -> Shapes:
        cells, edges = (np.zeros((len(pieces), size), np.float32) for size in (_CELLS**2, _ZONES**2 * _DIRECTIONS))
        weights = np.zeros((2, pieces.extents.max(initial=0) + 1, _CELLS), np.float32)
        moments = np.zeros((len(pieces), 4), np.float32)
        _sample(pieces.runs, pieces.starts, pieces.measures, weights, cells, moments)
        _count_edges(cells, edges)
        cells -= cells.mean(1, keepdims=True)
        return cls(_unit(cells), _unit(np.sqrt(edges)), np.log(moments[:, 2:]), moments[:, :2])

    def take(self, rows: Numbers) -> Shapes:
        return Shapes(*(table[rows] for table in vars(self).values()))

    def mean(self, rows: Numbers) -> Shapes:
        cells, edges, sizes, centres = (table[rows].mean(0, keepdims=True) for table in vars(self).values())
        return Shapes(_unit(cells), _unit(edges), sizes, centres)

    def fit(self, prototypes: Shapes) -> Table:
        """From 0 to 1, with a row for each of these and a column for each prototype."""
        fit, nearness = self.cells @ prototypes.cells.T, self.edges @ prototypes.edges.T
        _exponents(self.sizes, np.ascontiguousarray(prototypes.sizes.T), fit, nearness)
        fit *= np.exp(nearness, out=nearness)
        return np.asarray(fit)


@numba.njit(cache=True)
def _exponents(sizes: Table, others: Table, correlations: Table, nearness: Table) -> None:
    """In place: the root of each correlation, and the logarithm of what it is multiplied by."""
    most, zero, one = np.float32(math.log(MOST_STRETCH) ** 2), np.float32(0), np.float32(1)
    for row in range(len(sizes)):
        for n in range(others.shape[1]):
            wider, taller = (sizes[row, 0] - others[0, n]) ** 2, (sizes[row, 1] - others[1, n]) ** 2
            correlations[row, n] = np.sqrt(max(correlations[row, n], zero)) if max(wider, taller) < most else zero
            away = (one - nearness[row, n]) / np.float32(_DEPTH)
            nearness[row, n] = -away - (wider + taller) / np.float32(2 * _SIZE_DEPTH)


def _unit(rows: Table) -> Table:
    return np.asarray(rows / (np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None] + 1e-9))


@numba.njit(cache=True)
def _sample(runs: Numbers, starts: Numbers, measures: Numbers, weights: Table, cells: Table, moments: Table) -> None:
    """`weights` is room for what each column, and each row, gives to each cell; those of columns are summed up."""
    across = np.zeros(_CELLS, np.float32)
    for piece in range(len(measures)):
        x, y, xx, yy = 0.0, 0.0, 0.0, 0.0
        for run in range(starts[piece], starts[piece + 1]):
            length, row = runs[run, 2] - runs[run, 1], runs[run, 0] + 0.5
            middle, share = runs[run, 1] + length / 2, length / measures[piece, 4]
            x, xx = x + share * middle, xx + share * (middle * middle + length * length / 12)
            y, yy = y + share * row, yy + share * row * row
        wide, tall = math.sqrt(xx - x * x + 1), math.sqrt(yy - y * y + 1)
        moments[piece, 0], moments[piece, 1], moments[piece, 2], moments[piece, 3] = x, y, wide, tall
        for axis in range(2):
            first, centre, spread = measures[piece, axis], moments[piece, axis], moments[piece, 2 + axis]
            # A narrow piece stays somewhat narrow, so that a wobble in its outline is not magnified.
            step = 2 * _REACH / _CELLS * spread * (max(wide, tall) / spread) ** 0.3
            blur = max(0.8 * step, 0.7)
            _spread(first + 0.5 - centre, measures[piece, 2 + axis] - first, step, blur, not axis, weights[axis])
        left, top, own = measures[piece, 0], measures[piece, 1], cells[piece].reshape(_CELLS, _CELLS)
        for run in range(starts[piece], starts[piece + 1]):
            before, after = weights[0, runs[run, 1] - left], weights[0, runs[run, 2] - left]
            for j in range(_CELLS):
                across[j] += after[j] - before[j]
            if run + 1 == starts[piece + 1] or runs[run + 1, 0] != runs[run, 0]:
                down = weights[1, runs[run, 0] - top + 1]
                for i in range(_CELLS):
                    for j in range(_CELLS if down[i] > 0 else 0):
                        own[i, j] += down[i] * across[j]
                across[:] = 0


@numba.njit(cache=True)
def _spread(start: float, pixels: int, step: float, blur: float, summed: bool, weights: Table) -> None:
    """What each pixel gives to each cell, by a bell curve. From cell to cell that needs no further exponential."""
    stride = step / blur
    fall = math.exp(-stride * stride)
    for pixel in range(pixels):
        for cell in range(_CELLS):
            weights[pixel + 1, cell] = weights[pixel, cell] if summed else 0
        place = (start + pixel) / step + _CELLS / 2 - 0.5
        first, last = max(math.ceil(place - _BELL / stride), 0), min(math.floor(place + _BELL / stride), _CELLS - 1)
        distance = (place - first) * stride
        weight, factor = math.exp(-0.5 * distance * distance) / blur, math.exp((distance - stride / 2) * stride)
        for cell in range(first, last + 1):
            weights[pixel + 1, cell] += weight
            weight, factor = weight * factor, factor * fall


@numba.njit(cache=True)
def _count_edges(cells: Table, edges: Table) -> None:
    """Each cell's gradient is shared between the two nearest directions and the four nearest zones."""
    for piece in range(len(cells)):
        for cell in range(_CELLS, _CELLS * (_CELLS - 1)):
            y, x = cell // _CELLS, cell % _CELLS
            dx = cells[piece, cell + 1] - cells[piece, cell - 1]
            dy = cells[piece, cell + _CELLS] - cells[piece, cell - _CELLS]
            strength = math.sqrt(dx * dx + dy * dy)
            if strength < 0.05 or not 0 < x < _CELLS - 1:
                continue
            turn = (math.atan2(dy, dx) / (2 * math.pi) + 1) * _DIRECTIONS
            row, column = (y - 0.5) * (_ZONES - 1) / (_CELLS - 2), (x - 0.5) * (_ZONES - 1) / (_CELLS - 2)
            i, j, k = int(row), int(column), int(turn)
            for corner in range(4):
                share = (
                    strength * (row - i if corner & 2 else i + 1 - row) * (column - j if corner & 1 else j + 1 - column)
                )
                zone = ((i + corner // 2) * _ZONES + j + corner % 2) * _DIRECTIONS
                edges[piece, np.uint64(zone + k % _DIRECTIONS)] += share * (k + 1 - turn)
                edges[piece, np.uint64(zone + (k + 1) % _DIRECTIONS)] += share * (turn - k)
