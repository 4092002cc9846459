"""The Kalman segment detector (Poulain d'Andecy, Camillerapp and Leplumey 1995).

Lines are followed one column of pixels at a time. Each has a filter for its position and slope, and one for its
thickness. A run of ink that passes a line's gate updates it; a thicker run that covers it is a crossing, through which
it coasts; no run is a gap. Two lines whose thicknesses add up to a run share it, each taking its own edge.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Numbers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Track = Any  # a record of _TRACK
Tracks = NDArray[Any]
Rows = list[tuple[float, float, float]]

_MOST_LINES = 4096  # followed at once; a page of noise has more, and loses the rest
_SAMPLE = 4  # columns between the points that are kept
_STRETCH = 64  # pixels of a column that are passed over together
_NOISE = 0.3  # the variance of a run's centre, in square pixels
# A record, unlike a row of numbers, is handed on with no counting of references. `age` is `seen` before this column.
_FIELDS = "y", "slope", "pyy", "pys", "pss", "thick", "seen", "age", "last", "last_y", "inked", "number", "missed"
_TRACK = np.dtype([(name, np.float64) for name in _FIELDS], align=True)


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
def _observe(line: Track, centre: float, x: int) -> None:
    spread = line.pyy + _NOISE
    gain, slope_gain, error = line.pyy / spread, line.pys / spread, centre - line.y
    line.y += gain * error
    line.slope += slope_gain * error
    line.pss -= slope_gain * line.pys
    line.pys *= 1 - gain
    line.pyy *= 1 - gain
    line.seen += 1
    line.last, line.last_y, line.missed = x, line.y, 0


@numba.njit(cache=True, inline="always")
def _gate(line: Track, runs: Floats) -> int:
    """The nearest run that the predicted line touches, or -1."""
    best, nearest = -1, line.thick / 2 + min(0.3 + 2 * np.sqrt(line.pyy), 2.5)
    after, end = 0, len(runs)
    while after < end:  # `searchsorted` would need a view
        middle = (after + end) // 2
        after, end = (middle + 1, end) if runs[middle, 0] < line.y else (after, middle)
    for run in range(max(after - 1, 0), min(after + 1, len(runs))):
        distance = max(runs[run, 0] - line.y, line.y - runs[run, 1])
        if distance < nearest:
            best, nearest = run, distance
    return best


@numba.njit(cache=True)
def _predict(lines: Tracks, runs: Floats, bend: float, chosen: Numbers, sharers: Numbers) -> None:
    """Move each line on by a column, and note its run. A run's sharers are the settled lines that want it."""
    for i in range(len(lines)):
        line = lines[i]
        line.y += line.slope
        line.pyy += 2 * line.pys + line.pss + 0.003
        line.pys += line.pss
        line.pss += bend * bend
        chosen[i] = _gate(line, runs)
        if chosen[i] >= 0 and line.seen > 5:
            sharers[chosen[i]] += 1


@numba.njit(cache=True)
def _meet(line: Track, top: float, bottom: float, x: int, used: bool, shared: bool, search: Search) -> bool:
    """Update a line with its run, and say whether it takes it. Through a crossing it coasts."""
    size, half, middle, seen = bottom - top, line.thick / 2, (top + bottom) / 2, line.seen
    if size <= line.thick + max(1.6, 0.35 * line.thick) or (seen < 6 and size <= search.thickest):
        if used:
            line.missed += 0.25 if seen > 12 else search.gap + 1  # a shallow crossing is longer than a gap
            return False
        _observe(line, middle, x)
        line.thick += (size - line.thick) * max(1 / line.seen, 0.05)
    elif shared and min(abs(top + half - line.y), abs(bottom - half - line.y)) < 1:
        _observe(line, top + half if line.y < middle else bottom - half, x)
    elif size <= search.thickest and abs(middle - line.y) < 1 and not used:
        _observe(line, middle, x)
        line.thick += (size - line.thick) * 0.1
    else:
        return False
    return True


@numba.njit(cache=True)
def _update(
    lines: Tracks, runs: Floats, x: int, chosen: Numbers, sharers: Numbers, used: Flags, search: Search
) -> None:
    for i in range(len(lines)):  # oldest first, so that it wins a run that two lines want
        line, run = lines[i], chosen[i]
        line.age = line.seen
        if run < 0:
            line.missed += 1
            continue
        used[run] |= _meet(line, runs[run, 0], runs[run, 1], x, used[run], sharers[run] > 1, search)
        if line.missed == 0:
            line.inked = x


@numba.njit(cache=True)
def _is_lost(line: Track, x: int, search: Search) -> bool:
    broken = line.missed > min(search.gap, 1 + line.age) or x - line.last > max(search.overlap, search.gap)
    return bool(broken or (line.age > 8 and abs(line.slope) > search.steepest))


@numba.njit(cache=True)
def _record(lines: Tracks, x: int, at_edge: bool, search: Search, points: Rows, ended: Rows) -> int:
    """Keep a point of each line now and then, and end those that are lost. The rest close ranks, and are counted."""
    kept = 0
    for i in range(len(lines)):
        line = lines[i]
        if line.last == x and x % _SAMPLE == 0:
            points.append((line.number, x + 0.5, line.y))
        if at_edge or _is_lost(line, x, search):
            covered = 0 < line.inked - line.last < search.overlap
            points.append((line.number, (line.inked if covered else line.last) + 1, line.last_y))
            ended.append((line.number, line.thick, line.seen))
        else:
            if kept < i:
                lines[kept] = line
            kept += 1
    return kept


@numba.njit(cache=True)
def _begin(line: Track, number: int, top: float, bottom: float, x: int, steepest: float) -> None:
    line.slope = line.pys = line.age = line.missed = 0
    line.y = line.last_y = (top + bottom) / 2
    line.pyy, line.pss, line.thick = _NOISE, (steepest / 3) ** 2, bottom - top
    line.seen, line.last, line.inked, line.number = 1, x, x, number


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
    lines, count, born = np.empty(_MOST_LINES, _TRACK), 0, 0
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
                y = lines[count].y
                points.append((float(born), _start(image, mask, x, int(y), search.overlap), y))
                count, born = count + 1, born + 1
    return _table(points), _table(ended)


def find_lines(
    columns: NDArray[Any], search: Search, mask: int = 1, unit: float = 1, origin: Sequence[float] = (0, 0)
) -> list[Line]:
    """Follow the lines that run down an array's first axis: give an image for vertical ones, else its transpose.

    They are given in a `unit` of so many pixels, from an `origin` along and across.
    """
    points, ended = _follow(np.ascontiguousarray(columns), mask, Search(*map(float, search)))
    numbers, along, across = points[np.argsort(points[:, 0], kind="stable")].T
    starts = np.searchsorted(numbers, np.arange(len(ended) + 1))
    _, thickness, seen = ended[np.argsort(ended[:, 0])].T
    long = along[starts[1:] - 1] - along[starts[:-1]] >= search.shortest
    kept = np.flatnonzero(long & (seen >= 0.4 * search.shortest) & (thickness >= search.thinnest))
    rows = zip(starts[kept].tolist(), starts[kept + 1].tolist(), thickness[kept].tolist(), strict=True)
    along, across = along / unit + origin[0], across / unit + origin[1]
    return [Line(along[first:end], across[first:end], own / unit) for first, end, own in rows]
