"""The Kalman segment detector (Poulain d'Andecy, Camillerapp and Leplumey 1995).

Lines are followed one column of pixels at a time. Each has a filter for its position and slope, and one for its
thickness. A run of ink that passes a line's gate updates it; a thicker run that covers it is a crossing, through which
it coasts; no run is a gap. Two lines whose thicknesses add up to a run share it, each taking its own edge.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

_MOST_LINES = 4096  # followed at once; a page of noise has more, and loses the rest
_SAMPLE = 4  # columns between the points that are kept
_NOISE = 0.3  # the variance of a run's centre, in square pixels
_Y, _SLOPE, _PYY, _PYS, _PSS, _THICK, _SEEN, _LAST, _LAST_Y, _INKED, _INKED_Y, _ID, _MISSED, _FIELDS = range(14)


@dataclass(frozen=True)
class Search:
    """What kind of line to follow. Distances are in pixels."""

    thinnest: float = 1
    thickest: float = 6
    shortest: float = 10
    gap: float = 4  # the longest break that is bridged
    overlap: float = 30  # the longest crossing that is coasted through
    steepest: float = 1.0
    bend: float = 0.003  # how much the slope may change from one column to the next


@dataclass
class Line:
    along: NDArray[np.float64]  # rising, and measured to the pixels' outer edges
    across: NDArray[np.float64]
    thickness: float


@numba.njit(cache=True)
def _runs(column: NDArray[Any], mask: int, out: NDArray[np.float64]) -> int:
    count, start = 0, -1
    for y in range(len(column) + 1):
        if y < len(column) and column[y] & mask:
            if start < 0:
                start = y
        elif start >= 0:
            out[count, 0], out[count, 1] = start, y
            count, start = count + 1, -1
    return count


@numba.njit(cache=True)
def _observe(line: NDArray[np.float64], centre: float, x: int) -> None:
    spread = line[_PYY] + _NOISE
    gain, slope_gain, error = line[_PYY] / spread, line[_PYS] / spread, centre - line[_Y]
    line[_Y] += gain * error
    line[_SLOPE] += slope_gain * error
    line[_PSS] -= slope_gain * line[_PYS]
    line[_PYS] *= 1 - gain
    line[_PYY] *= 1 - gain
    line[_SEEN] += 1
    line[_LAST], line[_LAST_Y], line[_MISSED] = x, line[_Y], 0


@numba.njit(cache=True)
def _gate(line: NDArray[np.float64], runs: NDArray[np.float64]) -> int:
    """The nearest run that the predicted line touches, or -1."""
    best, nearest = -1, line[_THICK] / 2 + min(0.3 + 2 * np.sqrt(line[_PYY]), 2.5)
    after = np.searchsorted(runs[:, 0], line[_Y])
    for run in range(max(after - 1, 0), min(after + 1, len(runs))):
        distance = max(runs[run, 0] - line[_Y], line[_Y] - runs[run, 1])
        if distance < nearest:
            best, nearest = run, distance
    return best


@numba.njit(cache=True)
def _follow(
    image: NDArray[Any],
    mask: int,
    thinnest: float,
    thickest: float,
    gap: float,
    overlap: float,
    steepest: float,
    bend: float,
) -> tuple[list[tuple[float, float, float]], list[tuple[float, float, float]]]:
    lines, count, born = np.zeros((_MOST_LINES, _FIELDS)), 0, 0
    buffer, chosen = np.zeros((image.shape[1] // 2 + 1, 2)), np.zeros(_MOST_LINES, np.int64)
    points = [(0.0, 0.0, 0.0) for _ in range(0)]  # line, along, across
    ended = [(0.0, 0.0, 0.0) for _ in range(0)]  # line, thickness, columns seen
    for x in range(len(image) + 1):
        runs = buffer[: _runs(image[x], mask, buffer) if x < len(image) else 0]
        sharers, used = np.zeros(len(runs), np.int64), np.zeros(len(runs), np.bool_)
        for i in range(count):
            line = lines[i]
            line[_Y] += line[_SLOPE]
            line[_PYY] += 2 * line[_PYS] + line[_PSS] + 0.003
            line[_PYS] += line[_PSS]
            line[_PSS] += bend * bend
            chosen[i] = _gate(line, runs)
            if chosen[i] >= 0 and line[_SEEN] > 5:
                sharers[chosen[i]] += 1
        kept = 0
        for i in range(count):  # oldest first, so that it wins a run that two lines want
            line, run, seen = lines[i], chosen[i], lines[i, _SEEN]
            if run < 0:
                line[_MISSED] += 1
            else:
                top, bottom = runs[run]
                size, half = bottom - top, line[_THICK] / 2
                if size <= line[_THICK] + max(1.6, 0.35 * line[_THICK]) or (seen < 6 and size <= thickest):
                    if used[run]:
                        line[_MISSED] += 0.25 if seen > 12 else gap + 1  # a shallow crossing is longer than a gap
                    else:
                        used[run] = True
                        _observe(line, (top + bottom) / 2, x)
                        line[_THICK] += (size - line[_THICK]) * max(1 / line[_SEEN], 0.05)
                elif sharers[run] > 1 and min(abs(top + half - line[_Y]), abs(bottom - half - line[_Y])) < 1:
                    _observe(line, top + half if line[_Y] < (top + bottom) / 2 else bottom - half, x)
                    used[run] = True
                elif size <= thickest and abs((top + bottom) / 2 - line[_Y]) < 1 and not used[run]:
                    _observe(line, (top + bottom) / 2, x)
                    line[_THICK] += (size - line[_THICK]) * 0.1
                    used[run] = True
                if line[_MISSED] == 0:
                    line[_INKED], line[_INKED_Y] = x, line[_Y]
            if line[_LAST] == x and x % _SAMPLE == 0:
                points.append((line[_ID], x + 0.5, line[_Y]))
            lost = line[_MISSED] > min(gap, 1 + seen) or x - line[_LAST] > max(overlap, gap)
            if lost or x == len(image) or (seen > 8 and abs(line[_SLOPE]) > steepest):
                covered = 0 < line[_INKED] - line[_LAST] < overlap
                points.append((line[_ID], line[_INKED if covered else _LAST] + 1, line[_LAST_Y]))
                ended.append((line[_ID], line[_THICK], line[_SEEN]))
            else:
                lines[kept] = line
                kept += 1
        count = kept
        for run in range(len(runs)):
            top, bottom = runs[run]
            if not used[run] and thinnest <= bottom - top <= thickest and count < _MOST_LINES:
                line, y, start = lines[count], (top + bottom) / 2, x
                line[:] = 0
                line[_Y], line[_PYY], line[_PSS], line[_THICK] = y, _NOISE, (steepest / 3) ** 2, bottom - top
                line[_SEEN], line[_LAST], line[_LAST_Y], line[_INKED], line[_ID] = 1, x, y, x, born
                # A line may begin under something thicker, as a stem does under its head.
                while start > max(x - overlap, 0) and image[start - 1, int(y)] & mask:
                    start -= 1
                points.append((line[_ID], float(start if x - start < overlap else x), y))
                count, born = count + 1, born + 1
    return points, ended


def find_lines(columns: NDArray[Any], search: Search, mask: int = 1) -> list[Line]:
    """Follow the lines that run down an array's first axis: give an image for vertical ones, else its transpose."""
    limits = (search.thinnest, search.thickest, search.gap, search.overlap, search.steepest, search.bend)
    points, ended = _follow(np.ascontiguousarray(columns), mask, *map(float, limits))
    if not ended:
        return []
    table = np.array(points)
    table = table[np.argsort(table[:, 0], kind="stable")]
    starts = np.searchsorted(table[:, 0], np.arange(len(ended) + 1)).tolist()
    lines = []
    for number, thickness, seen in sorted(ended):
        if seen >= 0.4 * search.shortest and thickness >= search.thinnest:
            _, along, across = table[starts[int(number)] : starts[int(number) + 1]].T
            if along[-1] - along[0] >= search.shortest:
                lines.append(Line(along, across, thickness))
    return lines
