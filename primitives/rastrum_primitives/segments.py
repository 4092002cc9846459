"""The Kalman segment detector (Poulain d'Andecy, Camillerapp and Leplumey 1995).

Lines are followed one column of pixels at a time. Each has a filter for its position and slope, and one for its
thickness. A run of ink that passes a line's gate updates it; a thicker run that covers it is a crossing, through which
it coasts; no run is a gap. Two lines whose thicknesses add up to a run share it, each taking its own edge.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Numbers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Rows = list[tuple[float, float, float]]

_MOST_LINES = 4096  # followed at once; a page of noise has more, and loses the rest
_SAMPLE = 4  # columns between the points that are kept
_STRETCH = 64  # pixels of a column that are passed over together
_NOISE = 0.3  # the variance of a run's centre, in square pixels
_Y, _SLOPE, _PYY, _PYS, _PSS, _THICK, _SEEN, _LAST, _LAST_Y, _INKED, _ID, _MISSED = range(12)
_AGE, _FIELDS = 12, 13  # the age is what _SEEN was before this column


class Search(NamedTuple):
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
    along: Floats  # rising, and measured to the pixels' outer edges
    across: Floats
    thickness: float


@numba.njit(cache=True)
def _runs(column: NDArray[Any], mask: int, out: Floats) -> int:
    count, start = 0, -1
    for first in range(0, len(column), _STRETCH):
        stretch, bits = column[first : first + _STRETCH], column.dtype.type(0)
        for n in range(len(stretch)):  # most stretches are empty, and this loop is vectorised
            bits |= stretch[n]
        for n in range(len(stretch) if bits & mask or start >= 0 else 0):
            if stretch[n] & mask:
                if start < 0:
                    start = first + n
            elif start >= 0:
                out[count, 0], out[count, 1] = start, first + n
                count, start = count + 1, -1
    if start >= 0:
        out[count, 0], out[count, 1] = start, len(column)
    return count + (start >= 0)


@numba.njit(cache=True)
def _observe(line: Floats, centre: float, x: int) -> None:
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
def _gate(line: Floats, runs: Floats) -> int:
    """The nearest run that the predicted line touches, or -1."""
    best, nearest = -1, line[_THICK] / 2 + min(0.3 + 2 * np.sqrt(line[_PYY]), 2.5)
    after = np.searchsorted(runs[:, 0], line[_Y])
    for run in range(max(after - 1, 0), min(after + 1, len(runs))):
        distance = max(runs[run, 0] - line[_Y], line[_Y] - runs[run, 1])
        if distance < nearest:
            best, nearest = run, distance
    return best


@numba.njit(cache=True)
def _predict(lines: Floats, runs: Floats, bend: float, chosen: Numbers, sharers: Numbers) -> None:
    """Move each line on by a column, and note its run. A run's sharers are the settled lines that want it."""
    for i in range(len(lines)):
        line = lines[i]
        line[_Y] += line[_SLOPE]
        line[_PYY] += 2 * line[_PYS] + line[_PSS] + 0.003
        line[_PYS] += line[_PSS]
        line[_PSS] += bend * bend
        chosen[i] = _gate(line, runs)
        if chosen[i] >= 0 and line[_SEEN] > 5:
            sharers[chosen[i]] += 1


@numba.njit(cache=True)
def _meet(line: Floats, top: float, bottom: float, x: int, used: bool, shared: bool, search: Search) -> bool:
    """Update a line with its run, and say whether it takes it. Through a crossing it coasts."""
    size, half, middle, seen = bottom - top, line[_THICK] / 2, (top + bottom) / 2, line[_SEEN]
    if size <= line[_THICK] + max(1.6, 0.35 * line[_THICK]) or (seen < 6 and size <= search.thickest):
        if used:
            line[_MISSED] += 0.25 if seen > 12 else search.gap + 1  # a shallow crossing is longer than a gap
            return False
        _observe(line, middle, x)
        line[_THICK] += (size - line[_THICK]) * max(1 / line[_SEEN], 0.05)
    elif shared and min(abs(top + half - line[_Y]), abs(bottom - half - line[_Y])) < 1:
        _observe(line, top + half if line[_Y] < middle else bottom - half, x)
    elif size <= search.thickest and abs(middle - line[_Y]) < 1 and not used:
        _observe(line, middle, x)
        line[_THICK] += (size - line[_THICK]) * 0.1
    else:
        return False
    return True


@numba.njit(cache=True)
def _update(
    lines: Floats, runs: Floats, x: int, chosen: Numbers, sharers: Numbers, used: Flags, search: Search
) -> None:
    for i in range(len(lines)):  # oldest first, so that it wins a run that two lines want
        line, run = lines[i], chosen[i]
        line[_AGE] = line[_SEEN]
        if run < 0:
            line[_MISSED] += 1
            continue
        used[run] |= _meet(line, runs[run, 0], runs[run, 1], x, used[run], sharers[run] > 1, search)
        if line[_MISSED] == 0:
            line[_INKED] = x


@numba.njit(cache=True)
def _is_lost(line: Floats, x: int, search: Search) -> bool:
    broken = line[_MISSED] > min(search.gap, 1 + line[_AGE]) or x - line[_LAST] > max(search.overlap, search.gap)
    return bool(broken or (line[_AGE] > 8 and abs(line[_SLOPE]) > search.steepest))


@numba.njit(cache=True)
def _record(lines: Floats, x: int, at_edge: bool, search: Search, points: Rows, ended: Rows) -> int:
    """Keep a point of each line now and then, and end those that are lost. The rest close ranks, and are counted."""
    kept = 0
    for i in range(len(lines)):
        line = lines[i]
        if line[_LAST] == x and x % _SAMPLE == 0:
            points.append((line[_ID], x + 0.5, line[_Y]))
        if at_edge or _is_lost(line, x, search):
            covered = 0 < line[_INKED] - line[_LAST] < search.overlap
            points.append((line[_ID], line[_INKED if covered else _LAST] + 1, line[_LAST_Y]))
            ended.append((line[_ID], line[_THICK], line[_SEEN]))
        else:
            for field in range(_FIELDS if kept < i else 0):
                lines[kept, field] = line[field]
            kept += 1
    return kept


@numba.njit(cache=True)
def _begin(line: Floats, number: int, top: float, bottom: float, x: int, steepest: float) -> None:
    line[:] = 0
    line[_Y] = line[_LAST_Y] = (top + bottom) / 2
    line[_PYY], line[_PSS], line[_THICK] = _NOISE, (steepest / 3) ** 2, bottom - top
    line[_SEEN], line[_LAST], line[_INKED], line[_ID] = 1, x, x, number


@numba.njit(cache=True)
def _start(image: NDArray[Any], mask: int, x: int, y: int, overlap: float) -> float:
    """A line may begin under something thicker, as a stem does under its head."""
    start = x
    while start > max(x - overlap, 0) and image[start - 1, y] & mask:
        start -= 1
    return float(start if x - start < overlap else x)


@numba.njit(cache=True)
def _table(rows: Rows) -> Floats:
    table = np.empty((len(rows), 3))
    for n in range(len(rows)):
        table[n, 0], table[n, 1], table[n, 2] = rows[n]
    return table


@numba.njit(cache=True)
def _follow(image: NDArray[Any], mask: int, search: Search) -> tuple[Floats, Floats]:
    lines, count, born = np.empty((_MOST_LINES, _FIELDS)), 0, 0
    buffer, chosen = np.zeros((image.shape[1] // 2 + 1, 2)), np.empty(_MOST_LINES, np.int64)
    points = [(0.0, 0.0, 0.0) for _ in range(0)]  # line, along, across
    ended = [(0.0, 0.0, 0.0) for _ in range(0)]  # line, thickness, columns seen
    for x in range(len(image) + 1):
        runs = buffer[: _runs(image[x], mask, buffer) if x < len(image) else 0]
        if not count and not len(runs):
            continue
        sharers, used = np.zeros(len(runs), np.int64), np.zeros(len(runs), np.bool_)
        _predict(lines[:count], runs, search.bend, chosen, sharers)
        _update(lines[:count], runs, x, chosen, sharers, used, search)
        count = _record(lines[:count], x, x == len(image), search, points, ended)
        for run in range(len(runs)):
            top, bottom = runs[run, 0], runs[run, 1]
            if not used[run] and search.thinnest <= bottom - top <= search.thickest and count < _MOST_LINES:
                _begin(lines[count], born, top, bottom, x, search.steepest)
                y = lines[count, _Y]
                points.append((float(born), _start(image, mask, x, int(y), search.overlap), y))
                count, born = count + 1, born + 1
    return _table(points), _table(ended)


def find_lines(columns: NDArray[Any], search: Search, mask: int = 1) -> list[Line]:
    """Follow the lines that run down an array's first axis: give an image for vertical ones, else its transpose."""
    points, ended = _follow(np.ascontiguousarray(columns), mask, Search(*map(float, search)))
    numbers, along, across = points[np.argsort(points[:, 0], kind="stable")].T
    starts = np.searchsorted(numbers, np.arange(len(ended) + 1))
    _, thickness, seen = ended[np.argsort(ended[:, 0])].T
    long = along[starts[1:] - 1] - along[starts[:-1]] >= search.shortest
    kept = np.flatnonzero(long & (seen >= 0.4 * search.shortest) & (thickness >= search.thinnest))
    rows = zip(starts[kept].tolist(), starts[kept + 1].tolist(), thickness[kept].tolist(), strict=True)
    return [Line(along[first:end], across[first:end], own) for first, end, own in rows]
