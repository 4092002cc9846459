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
    """The ink in each cell from a corner on."""
    out[:] = 0
    first, end = max((1 - left) // 2, 0), min((ink.shape[1] - left) // 2, out.shape[1])
    for y in range(max((1 - top) // 2, 0), min((len(ink) - top) // 2, len(out))):
        upper, lower = ink[top + 2 * y], ink[top + 2 * y + 1]
        for x in range(first, end):
            at = np.uint64(left + 2 * x)  # unsigned: no test for wrapping
            out[y, np.uint64(x)] = upper[at] + lower[at] + upper[at + np.uint64(1)] + lower[at + np.uint64(1)]


@numba.njit(cache=True)
def _add_up(ink: Image, corners: Numbers, cells: Cells) -> None:
    window = np.zeros_like(cells)
    for n in range(len(corners)):
        _window(ink, corners[n, 0], corners[n, 1], window)
        for y in range(cells.shape[0]):
            for x in range(cells.shape[1]):
                cells[y, x] += window[y, x]


@numba.njit(cache=True, fastmath=True)
def _correlate(ink: Image, corners: Numbers, picture: Cells, reach: int, step: int, fits: Cells) -> None:
    """Each corner is moved to where the picture fits best. The picture is laid out as wide as the window, so that a
    fit is one vectorised loop. With a step of one pixel there are four windows.
    """
    (height, width), shifts = picture.shape, 2 * reach // step + 1
    across, size = width + reach, height * (width + reach)
    windows, wide = np.zeros((4, height + reach + 1, across), np.float32), np.zeros((2, size), np.float32)
    for y in range(height):
        for x in range(width):
            wide[0, y * across + x], wide[1, y * across + x] = picture[y, x], 1
    flat, weights, held = windows.reshape(4, -1), wide[0], wide[1]
    for n in range(len(corners)):
        left, top = corners[n, 0] - reach, corners[n, 1] - reach
        for phase in range(4 // step**2):
            _window(ink, left + phase % 2, top + phase // 2, windows[phase])
        for shift in range(shifts**2):
            down, right = shift // shifts * step, shift % shifts * step
            cells = flat[down % 2 * 2 + right % 2, down // 2 * across + right // 2 :]
            total, squares, product = np.float32(0), np.float32(0), np.float32(0)
            for k in range(size):
                cell = cells[k] * held[k]
                total, squares, product = total + cell, squares + cell * cell, product + cell * weights[k]
            fit = product / np.sqrt(np.maximum(squares - total * total / picture.size, 1))
            if fit > fits[n]:
                fits[n], corners[n, 0], corners[n, 1] = fit, left + right, top + down
