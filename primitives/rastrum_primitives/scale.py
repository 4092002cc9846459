"""The page's scale, from the runs of ink down a few hundred of its columns (Poulain d'Andecy et al. 1995).

A run's centre is weighted by its greys, and a spacing is averaged over many lines, so it is exact to a small
fraction of a pixel.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]

PROBES = 300  # columns looked at, across the longer side
RELIEFS = (30, 110)  # grey levels by which a run stands out: faint lines need the first, grainy paper the second
DOTTED = 8  # columns to each side of a probe that finds lines which the scan has broken into dots
MIN_LINES = 4  # evenly spaced, to count as a ruling
MIN_SPACE = 4.0  # pixels
MIN_LENGTH = 8  # spaces; a ruling is at least this long, which the strokes of letters are not
MIN_GUTTER = 3  # spaces
STEEPEST = 0.12  # slope of a ruled line
SAME_SIZE = 0.05  # spacings that differ by less are one size
NEAR_EQUAL = 0.7  # a larger size wins with this share of the lines of the commonest
LONE_LENGTH = 0.2  # of the page's width, for a line that is ruled alone
UNBROKEN = 25  # times its thickness, for which such a line has no gap
FEWEST_BLOTS = 8  # columns through blots of one height
MOST_RUNS = 30  # in a column, on average; a fuller page is text or a picture


@dataclass(frozen=True)
class Ruling:
    """Evenly spaced level lines, in pixels."""

    space: float
    line: float  # thickness
    shade: float  # the ink at the middle of a faint line
    points: Floats  # x and y, on the lines


def probe_runs(ink: NDArray[np.uint8], relief: int = RELIEFS[1]) -> Floats:
    """A row for each run, column by column: x, y, thickness and peak."""
    return _runs(*_probes(ink), relief)


def find_ruling(ink: NDArray[np.uint8], reach: int = 1) -> Ruling | None:
    """None where nothing is ruled. Of two sizes it gives the commoner, or the larger if they are near equal."""
    profiles, places = _probes(ink, reach)
    found = [_ruling(_runs(profiles, places, relief), _stride(ink)) for relief in RELIEFS]
    return max(filter(None, found), key=lambda ruling: len(ruling.points), default=None)


def find_lone_line(ink: NDArray[np.uint8]) -> Ruling | None:
    """A ruling of single lines. Their unit is the commonest height of the blots that sit on them."""
    runs, stride = probe_runs(ink), _stride(ink)
    if not 0 < len(runs) < MOST_RUNS * PROBES:
        return None
    thin = runs[runs[:, 2] <= 1.5 * np.median(runs[:, 2])]
    line = float(np.median(thin[:, 2]))
    combs = np.column_stack([thin[:, :2], np.full(len(thin), 6 * line)])
    points = thin[_trails(combs, stride) * stride >= LONE_LENGTH * ink.shape[1]]
    points = points[np.array([_is_unbroken(ink, x, y, line) for x, y in points[:, :2]], bool)]
    blots = runs[runs[:, 2] >= 4 * line]
    if not len(points) or not len(blots):
        return None
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    nearest = KDTree(points[:, :2] / (10, 1)).query(blots[:, :2] / (10, 1))[0]
    sizes = np.sort(np.log(blots[nearest < blots[:, 2] / 3, 2]))
    support = np.searchsorted(sizes, sizes + 2 * SAME_SIZE) - np.searchsorted(sizes, sizes - 2 * SAME_SIZE)
    if support.max(initial=0) < FEWEST_BLOTS:
        return None
    return Ruling(float(np.exp(sizes[support.argmax()])), line, float(np.quantile(points[:, 3], 0.2)), points[:, :2])


def _is_unbroken(ink: NDArray[np.uint8], x: float, y: float, line: float) -> bool:
    """The feet of letters lie in a row too, with gaps between them."""
    reach, slack = round(UNBROKEN * line / 2), round(line) + 1
    band = ink[max(int(y) - slack, 0) : int(y) + slack + 1, max(int(x) - reach, 0) : int(x) + reach]
    return band.shape[1] == 2 * reach and bool(band.max(axis=0).min() > RELIEFS[1])


def find_gutter(ink: NDArray[np.uint8], points: Floats, space: float) -> int | None:
    """The column between the leaves of a spread: near the middle of a wide page, where no ruled line crosses."""
    columns, lines = np.unique(points[:, 0], return_counts=True)
    if ink.shape[1] < ink.shape[0] or len(columns) < 2:
        return None
    widest = np.diff(columns).argmax()
    left, right = columns[widest : widest + 2]
    if right - left < MIN_GUTTER * space or not 0.3 < ((left + right) / 2 - columns[0]) / np.ptp(columns) < 0.7:
        return None
    # Crowded signs also hide a ruling, but there the lines go on.
    between = ink[:, int(left) : int(right)] > RELIEFS[1]
    crossings = (between[1:] > between[:-1]).sum(axis=0)
    clear = np.flatnonzero(crossings <= 0.25 * np.median(lines))
    return int(left + clear[len(clear) // 2]) if len(clear) >= space else None


def _stride(ink: NDArray[np.uint8]) -> int:
    return max(int(max(ink.shape)) // PROBES, 3)


def _probes(ink: NDArray[np.uint8], reach: int = 1) -> tuple[NDArray[np.uint8], Floats]:
    """Each probe is the mean of the columns within reach, which mends ragged lines."""
    places, sides = np.arange(reach, ink.shape[1] - reach, _stride(ink)), range(-reach, reach + 1)
    columns = (ink[:, reach + side :: _stride(ink)][:, : len(places)] for side in sides)
    return np.ascontiguousarray((sum(columns, np.zeros(1, "u2")) // len(sides)).T, np.uint8), places + 0.5


def _ruling(runs: Floats, stride: int) -> Ruling | None:
    combs = _combs(runs)
    seen = len(combs)
    combs = combs[_trails(combs, stride) >= np.maximum(MIN_LENGTH * combs[:, 2] / stride / 2, 5)]
    if len(combs) <= 0.05 * seen:  # among very many combs, some line up by chance
        return None
    sizes = np.log(combs[:, 2])
    order = np.sort(sizes)
    support = np.searchsorted(order, order + SAME_SIZE) - np.searchsorted(order, order - SAME_SIZE)
    size = order[support.argmax()]
    larger = (order > size + 2.5 * SAME_SIZE) & (support >= NEAR_EQUAL * support.max())
    if larger.any():
        size = order[larger][support[larger].argmax()]
    for _ in range(3):
        size = sizes[np.abs(sizes - size) <= 1.5 * SAME_SIZE].mean()
    firsts, counts = combs[:, 3].astype(int), (combs[:, 4] - combs[:, 3]).astype(int)
    lines = runs[np.arange(counts.sum()) + np.repeat(firsts - counts.cumsum() + counts, counts)]
    thickness = lines[lines[:, 2] <= np.quantile(lines[:, 2], 0.9), 2].mean()
    return Ruling(float(np.exp(size)), float(thickness), float(np.quantile(lines[:, 3], 0.2)), lines[:, :2])


@njit(cache=True)
def _runs(profiles: NDArray[np.uint8], places: Floats, relief: int) -> Floats:
    """A run is a peak that stands `relief` above the valleys beside it, taken at half its height."""
    runs = np.empty((profiles.size // 2 + 1, 4))
    count, length = 0, profiles.shape[1]
    for probe in range(len(profiles)):
        levels = profiles[probe]
        valley, peak, top = 0.0, -1.0, 0
        for y in range(length):
            level = float(levels[y])
            if peak < 0:
                valley = min(valley, level)
                if level >= valley + relief:
                    peak, top = level, y
            elif level > peak:
                peak, top = level, y
            elif level <= peak - relief:
                half = (peak + valley) / 2
                first, last = top, top
                while first > 0 and levels[first - 1] > half:
                    first -= 1
                while last < length - 1 and half < levels[last + 1] <= peak:
                    last += 1
                mass, moment = 0.0, 0.0
                for row in range(max(first - 1, 0), min(last + 2, length)):
                    weight = max(float(levels[row]) - valley, 0.0)
                    mass += weight
                    moment += weight * (row + 0.5)
                runs[count, 0], runs[count, 1] = places[probe], moment / mass
                runs[count, 2], runs[count, 3] = mass / (peak - valley), peak
                count += 1
                valley, peak = level, -1.0
    return runs[:count].copy()


@njit(cache=True)
def _combs(runs: Floats) -> Floats:
    """Thin runs that follow each other evenly down a column: x, middle y, spacing, first run and end."""
    combs = np.empty((len(runs) // (MIN_LINES - 1) + 1, 5))
    count, first = 0, 0
    while first < len(runs) - 1:
        last, space = first, runs[first + 1, 1] - runs[first, 1]
        while last + 1 < len(runs) and runs[last + 1, 0] == runs[first, 0]:
            gap = runs[last + 1, 1] - runs[last, 1]
            if abs(gap - space) > 0.5 + 0.12 * space or runs[last, 2] + runs[last + 1, 2] > space:
                break
            last += 1
            space = (runs[last, 1] - runs[first, 1]) / (last - first)
        if last - first + 1 >= MIN_LINES and space >= MIN_SPACE:
            combs[count, 0], combs[count, 1] = runs[first, 0], (runs[first, 1] + runs[last, 1]) / 2
            combs[count, 2], combs[count, 3], combs[count, 4] = space, first, last + 1
            count += 1
            first = last
        else:
            first += 1
    return combs[:count]


@njit(cache=True)
def _trails(combs: Floats, stride: int) -> NDArray[np.int64]:
    """For each comb, in how many columns the same lines are seen."""
    trail = np.arange(len(combs))
    for this in range(len(combs)):
        x, y, space = combs[this, 0], combs[this, 1], combs[this, 2]
        for other in range(this - 1, -1, -1):
            apart = x - combs[other, 0]
            if apart > max(5 * space, stride):
                break
            drift = min(1 + STEEPEST * apart, max(0.4 * space, 1 + STEEPEST * stride))
            if apart and abs(combs[other, 1] - y) <= drift and abs(combs[other, 2] - space) <= 0.06 * space:
                trail[this] = trail[other]
                break
    sizes = np.zeros(len(combs), np.int64)
    for start in trail:
        sizes[start] += 1
    return sizes[trail]
