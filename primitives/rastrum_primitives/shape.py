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
        correlation = np.maximum(self.cells @ prototypes.cells.T, 0)
        distance = 2 - 2 * self.edges @ prototypes.edges.T
        wider, taller = (np.square(self.sizes[:, axis, None] - prototypes.sizes[:, axis]) for axis in (0, 1))
        fit = np.sqrt(correlation) * np.exp(-distance / (2 * _DEPTH) - (wider + taller) / (2 * _SIZE_DEPTH))
        return np.asarray(fit * (np.maximum(wider, taller) < np.log(MOST_STRETCH) ** 2))


def _unit(rows: Table) -> Table:
    return np.asarray(rows / (np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None] + 1e-9))


@numba.njit(cache=True)
def _sample(runs: Numbers, starts: Numbers, measures: Numbers, weights: Table, cells: Table, moments: Table) -> None:
    """`weights` is room for what each column, and each row, gives to each cell; those of columns are summed up."""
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
            for pixel in range(measures[piece, 2 + axis] - first):
                for cell in range(_CELLS):
                    distance = (first + pixel + 0.5 - centre - (cell + 0.5 - _CELLS / 2) * step) / blur
                    weight = math.exp(-0.5 * distance * distance) / blur if abs(distance) < 2.7 else 0
                    weights[axis, pixel + 1, cell] = weight + (0 if axis else weights[0, pixel, cell])
        for run in range(starts[piece], starts[piece + 1]):
            first, end = runs[run, 1] - measures[piece, 0], runs[run, 2] - measures[piece, 0]
            for i in range(_CELLS):
                down = weights[1, runs[run, 0] - measures[piece, 1] + 1, i]
                if down > 0:
                    for j in range(_CELLS):
                        cells[piece, i * _CELLS + j] += down * (weights[0, end, j] - weights[0, first, j])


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
            for corner in range(8):
                i, j, k = int(row) + corner // 4, int(column) + corner // 2 % 2, int(turn) + corner % 2
                share = (1 - abs(row - i)) * (1 - abs(column - j)) * (1 - abs(turn - k))
                edges[piece, (i * _ZONES + j) * _DIRECTIONS + k % _DIRECTIONS] += strength * share
