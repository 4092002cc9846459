"""Mean pictures of like signs, and the normalised correlation of ink with them (Rossant and Bloch 2005).

Places are in pixels. A picture's cell is two pixels each way.
"""

from __future__ import annotations

from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import NDArray

from rastrum_primitives.runs import Image, Numbers

Cells = NDArray[np.float32]


@dataclass(frozen=True)
class Template:
    cells: Cells  # the share of ink in each
    corner: Numbers  # from the sign's place to the picture's top left

    @classmethod
    def mean_of(cls, ink: Image, places: Numbers, corner: Numbers, size: Numbers) -> Template:
        """`size` is the width and the height."""
        cells = np.zeros((size[1] // 2, size[0] // 2), np.float32)
        _add_up(ink, places + corner, cells)
        cells /= 4 * len(places)
        return cls(cells, corner)

    def fits(self, ink: Image, places: Numbers, reach: int) -> tuple[Cells, Numbers]:
        """The best correlation within reach of each place, and where it is."""
        picture = self.cells - self.cells.mean()
        fits, corners = np.zeros(len(places), np.float32), places + self.corner
        picture /= np.linalg.norm(picture) + np.float32(1e-6)
        _correlate(ink, corners, picture, reach, 2, fits)
        _correlate(ink, corners, picture, 1, 1, fits)
        return fits, corners - self.corner


@numba.njit(cache=True)
def _window(ink: Image, left: int, top: int, out: Cells) -> None:
    """The ink in the cell that starts at each pixel."""
    out[:] = 0
    for y in range(max(top, 0), min(top + out.shape[0], ink.shape[0] - 1)):
        for x in range(max(left, 0), min(left + out.shape[1], ink.shape[1] - 1)):
            out[y - top, x - left] = ink[y, x] + ink[y, x + 1] + ink[y + 1, x] + ink[y + 1, x + 1]


@numba.njit(cache=True)
def _add_up(ink: Image, corners: Numbers, cells: Cells) -> None:
    window = np.zeros((2 * cells.shape[0], 2 * cells.shape[1]), np.float32)
    for n in range(len(corners)):
        _window(ink, corners[n, 0], corners[n, 1], window)
        for y in range(cells.shape[0]):
            for x in range(cells.shape[1]):
                cells[y, x] += window[2 * y, 2 * x]


@numba.njit(cache=True, fastmath=True)
def _correlate(ink: Image, corners: Numbers, picture: Cells, reach: int, step: int, fits: Cells) -> None:
    """Each corner is moved to where the picture fits best."""
    (height, width), shifts = picture.shape, 2 * reach // step + 1
    window = np.zeros((2 * (height + reach), 2 * (width + reach)), np.float32)
    for n in range(len(corners)):
        left, top = corners[n, 0] - reach, corners[n, 1] - reach
        _window(ink, left, top, window)
        for shift in range(shifts**2):
            down, across = shift // shifts * step, shift % shifts * step
            total, squares, product = np.float32(0), np.float32(0), np.float32(0)
            for y in range(height):
                for x in range(width):
                    cell = window[down + 2 * y, across + 2 * x]
                    total, squares, product = total + cell, squares + cell * cell, product + cell * picture[y, x]
            fit = product / np.sqrt(np.maximum(squares - total * total / picture.size, 1))
            if fit > fits[n]:
                fits[n], corners[n, 0], corners[n, 1] = fit, left + across, top + down
