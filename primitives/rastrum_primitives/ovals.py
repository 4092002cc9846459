"""Ovals, found with an elliptical mask (Azarenko 2012), whatever touches them. Distances are in pixels.

A blob that is several ovals thick holds the mask several times, which is how a stack is split.
"""

from __future__ import annotations

from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import NDArray

Image = NDArray[np.uint8]
Offsets = NDArray[np.int64]

_LEAST_INKED = 0.86  # of the points that should be ink
_APART = 0.75  # of a mask's size: ovals that are nearer than this are one


@dataclass(frozen=True)
class Mask:
    width: float
    height: float
    tilt: float = 0  # degrees by which the long axis rises to the right
    hollow: bool = False

    @property
    def reach(self) -> tuple[float, float]:
        """Half the width and height of its box."""
        down, across = np.abs(self.ring(1, 32)).max(0).tolist()
        return across, down

    def ring(self, radius: float, count: int) -> Offsets:
        """Points at a share of the way from the centre to the outline."""
        angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
        points = radius * (self.width * np.cos(angles) + 1j * self.height * np.sin(angles)) / 2
        points *= np.exp(-1j * np.radians(self.tilt))
        return np.asarray(np.round(np.stack([points.imag, points.real], 1)).astype(np.int64))


@numba.njit(cache=True)
def _share(image: Image, y: int, x: int, points: Offsets, least: float) -> float:
    missed = 0
    for n in range(len(points)):
        missed += not image[y + points[n, 0], x + points[n, 1]]
        if missed > (1 - least) * len(points):
            return 0.0
    return 1 - missed / len(points)


@numba.njit(cache=True)
def _slide(
    ruled: Image, ink: Image, rim: Offsets, core: Offsets, around: Offsets, end: Offsets, margin: int, hollow: bool
) -> list[tuple[float, int, int]]:
    found, other_end = [(0.0, 0, 0) for _ in range(0)], -end
    for y in range(margin, len(ink) - margin):
        for x in range(margin, ink.shape[1] - margin):
            if not (ruled[y + rim[0, 0], x + rim[0, 1]] and ruled[y - rim[0, 0], x - rim[0, 1]]):
                continue
            inked = _share(ruled, y, x, rim, _LEAST_INKED)
            if inked > 0:
                filled = _share(ink, y, x, core, 0.0)
                right = min((1 - filled) * 3, 1.0) if hollow else filled**4
                fit = inked**2 * right * (1 - _share(ink, y, x, around, 0.0) ** 2)
                # A thick bar, or two with a slit between them, goes on at one end or the other.
                goes_on = max(_share(ink, y, x, end, 0.0), _share(ink, y, x, other_end, 0.0))
                fit *= 1 - goes_on ** (1.5 if hollow else 4.0)
                if fit > 0.5:
                    found.append((fit, x, y))
    return found


def find_ovals(ruled: Image, ink: Image, masks: list[Mask]) -> list[tuple[float, float, list[float]]]:
    """The centre of each oval, and the fit of each mask there. `ink` is `ruled` without its ruled lines."""
    hits = []
    for number, mask in enumerate(masks):
        core = np.vstack([mask.ring(0.15, 6), mask.ring(0.35, 12)])
        around = mask.ring(1.35, 32)
        level = np.array([(y, round(x * mask.width)) for y in (-2, 0, 2) for x in (0.68, 0.76, 0.84)])
        end = np.roll(around, 4, axis=0)[:9] if mask.hollow else level
        margin = int(np.abs(np.vstack([around, end])).max())
        found = _slide(ruled, ink, mask.ring(0.8, 24), core, around, end, margin, mask.hollow)
        hits += [(fit, x, y, number) for fit, x, y in found]
    table = np.array(sorted(hits, reverse=True)).reshape(-1, 4)
    rows = np.argsort(table[:, 2])
    heights, free, ovals = table[rows, 2], np.ones(len(table), bool), []
    for row, (fit, x, y, number) in enumerate(table.tolist()):
        if not free[row]:
            continue
        mask = masks[int(number)]
        near = rows[slice(*np.searchsorted(heights, [y - mask.height, y + mask.height]))]
        near = near[free[near]]
        near = near[np.hypot((table[near, 1] - x) / mask.width, (table[near, 2] - y) / mask.height) < _APART]
        free[near], own = False, table[near]
        x, y = own[(own[:, 3] == number) & (own[:, 0] > fit - 0.03), 1:3].mean(0) + 0.5
        ovals.append((float(x), float(y), [float(own[own[:, 3] == n, 0].max(initial=0)) for n in range(len(masks))]))
    return ovals
