"""The slant of a page, by a Hough transform (Azarenko 2012), and the resampling that takes it out."""

from __future__ import annotations

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

MAX_SKEW = math.radians(6)
MAX_POINTS = 8000  # more make the transform slower and no better
PHASES = 32  # a filter is tabulated at this many places between two pixels
ONE = 4096  # a filter's weights are whole numbers with this sum


def find_skew(points: NDArray[np.float64], unit: float) -> float:
    """The angle, clockwise in radians, at which most of the points (x, y) fall on few straight lines."""
    if len(points) < 2:
        return 0.0
    x, y = points[:: len(points) // MAX_POINTS + 1].T
    best, reach = 0.0, MAX_SKEW
    for steps, cell in ((60, unit / 3), (12, unit / 6)):
        angles = best + np.array(sorted(np.linspace(-reach, reach, 2 * steps + 1), key=abs))  # a tie turns least
        best = float(angles[_energies(x / cell, y / cell, np.tan(angles)).argmax()])
        reach *= 1.5 / steps
    return best


def sharpness(offsets: NDArray[np.float64]) -> float:
    return float(_energies(offsets, offsets, np.zeros(1))[0])


@njit(cache=True)
def _energies(x: NDArray[np.float64], y: NDArray[np.float64], slopes: NDArray[np.float64]) -> NDArray[np.float64]:
    """That of each slope's row of the accumulator. Its cells overlap, so that their edges favour no angle."""
    energies, offsets = np.zeros(len(slopes)), np.zeros(len(x))
    for row in range(len(slopes)):
        lowest, highest = np.inf, -np.inf
        for n in range(len(x)):
            offsets[n] = y[n] - x[n] * slopes[row]
            lowest, highest = min(lowest, offsets[n]), max(highest, offsets[n])
        votes = np.zeros(int((highest - lowest) * 4) + 9)
        for n in range(len(x)):
            votes[int((offsets[n] - lowest) * 4) + 4] += 1
        for n in range(len(votes) - 4):
            energies[row] += (votes[n] + 2 * votes[n + 1] + 3 * votes[n + 2] + 2 * votes[n + 3] + votes[n + 4]) ** 2
    return energies


def resample(ink: NDArray[np.uint8], to_source: NDArray[np.float64], width: int, height: int) -> NDArray[np.uint8]:
    """Scale and turn slightly, one axis after the other (Catmull and Smith 1980). Beyond the source lies paper.

    `to_source` is 2 x 3 and maps pixel corners. Shrinking averages areas, so that a thin line keeps its ink;
    enlarging is cubic.
    """
    (a, b, c), (d, e, f) = to_source
    weights = _filter(math.hypot(a, d))
    if e > 1.4:  # the pass along rows is the slow one, so it gets the smaller picture
        low = _along_columns(ink, height, d / a, e - b * d / a, f - d * c / a, weights)
        return _along_rows(low, width, a, b, c, weights)
    narrow = _along_rows(ink, width, a - b * d / e, b / e, c - b * f / e, weights)
    return _along_columns(narrow, height, d, e, f, weights)


def _filter(step: float) -> NDArray[np.int32]:
    """Weights by phase and tap, for output pixels that lie `step` source pixels apart."""
    reach = 2 if step < 1 else math.ceil((step + 1) / 2)
    away = np.abs(np.arange(1 - reach, reach + 1) - (np.arange(PHASES)[:, None] + 0.5) / PHASES)
    if step < 1:  # Catmull-Rom
        weights = np.where(away < 1, (1.5 * away - 2.5) * away**2 + 1, ((2.5 - 0.5 * away) * away - 4) * away + 2)
    else:
        weights = np.clip((step + 1) / 2 - away, 0, 1)
    return np.asarray((weights / weights.sum(axis=1, keepdims=True) * ONE).round(), np.int32)


@njit(cache=True)
def _along_rows(
    source: NDArray[np.uint8], width: int, per_x: float, per_y: float, start: float, weights: NDArray[np.int32]
) -> NDArray[np.uint8]:
    taps = weights.shape[1]
    result = np.zeros((len(source), width), np.uint8)
    row = np.zeros((source.shape[1] + 2 * taps) // 8 * 8 + 16, np.uint8)
    words, inner = row.view(np.uint64), row[taps:]
    for y in range(len(source)):
        for x in range(source.shape[1]):
            inner[x] = source[y, x]
        origin, word = start + per_y * (y + 0.5) + per_x / 2 + 0.5 + taps // 2, 0
        while word < len(words):  # most of a page is paper, so only what reaches a stretch of ink is summed
            first = word
            while words[word]:
                word += 1
            if word > first:
                left = max(math.ceil((max(8 * first - taps, 0) - origin) / per_x), 0)
                right = min(math.ceil((min(8 * word, source.shape[1] + taps + 1) - origin) / per_x), width)
                for x in range(left, right):
                    at, phase = divmod(np.uint64((origin + per_x * x) * PHASES), np.uint64(PHASES))
                    total = ONE // 2
                    if taps == 4:  # the commonest, and unrolled only if it is spelt out
                        for tap in range(4):
                            total += weights[phase, tap] * row[at + np.uint64(tap)]  # unsigned: no test for wrapping
                    else:
                        for tap in range(taps):
                            total += weights[phase, tap] * row[at + np.uint64(tap)]
                    result[y, np.uint64(x)] = min(max(total // ONE, 0), 255)
            word += 1
    return result


@njit(cache=True)
def _along_columns(
    source: NDArray[np.uint8], height: int, per_x: float, per_y: float, start: float, weights: NDArray[np.int32]
) -> NDArray[np.uint8]:
    taps, width = weights.shape[1], source.shape[1]
    result = np.empty((height, width), np.uint8)
    totals = np.empty(width, np.int32)
    # The phase changes slowly along a row, so a stretch of pixels shares its weights and is summed as vectors.
    stretch = int(min(max(0.1 / max(abs(per_x), 1e-9), 1), width))
    for y in range(height):
        totals[:] = ONE // 2
        for left in range(0, width, stretch):
            right = min(left + stretch, width)
            place = math.floor((start + per_y * (y + 0.5) + per_x * (left + right) / 2 + 0.5 - taps // 2) * PHASES)
            for tap in range(taps):
                line, weight = place // PHASES + tap, weights[place % PHASES, tap]
                if weight and 0 <= line < len(source):
                    for x in range(np.uint64(left), np.uint64(right)):
                        totals[x] += weight * source[np.uint64(line), x]
        for x in range(width):
            result[y, x] = min(max(totals[x] // ONE, 0), 255)
    return result
