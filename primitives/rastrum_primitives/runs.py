"""The inner loops of `components`. They keep to scalars, as numba is slow to compile whole-array operations."""

from __future__ import annotations

import numba
import numpy as np
from numpy.typing import NDArray

Image = NDArray[np.uint8]
Numbers = NDArray[np.int64]

_STRETCH = 32  # pixels


@numba.njit(cache=True)
def count_runs(image: Image) -> int:
    count = 0
    for y in range(image.shape[0]):
        count += image[y, 0] > 0
        for x in range(1, image.shape[1]):
            count += (image[y, x] > 0) & (image[y, x - 1] == 0)
    return count


@numba.njit(cache=True)
def find_runs(image: Image, out: Numbers) -> None:
    count, edges = 0, np.empty(image.shape[1] + 2, np.int64)
    for y in range(len(image)):
        row, found, inked = image[y], 0, False
        for first in range(0, len(row), _STRETCH):
            stretch, bits = row[first : first + _STRETCH], np.uint8(0)
            for x in range(len(stretch)):  # most stretches are empty, and this loop is vectorised
                bits |= stretch[x]
            for x in range(len(stretch) if bits or inked else 0):
                edges[np.uint64(found)] = first + x
                found, inked = found + ((stretch[x] > 0) != inked), stretch[x] > 0
        edges[found] = len(row)
        for edge in range(0, found, 2):
            out[count, 0], out[count, 1], out[count, 2] = y, edges[edge], edges[edge + 1]
            count += 1


@numba.njit(cache=True)
def cut(runs: Numbers, image: Image, bits: int, out: Numbers) -> int:
    """Write out the stretches of each run in which the image has none of these bits, and count them."""
    count = 0
    for run in range(len(runs)):
        y, x, end = runs[run, 0], runs[run, 1], runs[run, 2]
        row = image[y]
        while x < end:
            first = x
            while x < end and not row[np.uint64(x)] & bits:
                x += 1
            if x > first:
                out[count, 0], out[count, 1], out[count, 2] = y, first, x
                count += 1
            x += 1
    return count


@numba.njit(cache=True)
def connect(runs: Numbers, roots: Numbers) -> None:
    """Union-find over runs in reading order, which may start again. `roots` comes as 0, 1, 2 and so on."""
    above = 0
    for run in range(1, len(runs)):
        row, first, end = runs[run, 0], runs[run, 1], runs[run, 2]
        if row < runs[run - 1, 0] or (row == runs[run - 1, 0] and first < runs[run - 1, 1]):
            above = run
        while runs[above, 0] < row - 1 or (runs[above, 0] == row - 1 and runs[above, 2] < first):
            above += 1
        other = above
        while runs[other, 0] == row - 1 and runs[other, 1] <= end:
            a, b = run, other
            while roots[a] != a:
                a = roots[a]
            while roots[b] != b:
                b = roots[b]
            roots[a] = roots[b] = roots[run] = roots[other] = min(a, b)
            other += 1
    for run in range(len(runs)):
        roots[run] = roots[roots[run]]


@numba.njit(cache=True)
def sort_by_root(runs: Numbers, roots: Numbers, out: Numbers, starts: Numbers) -> int:
    """Write out each piece's runs together, and where it starts. Gives the number of pieces."""
    places, count = np.zeros(len(runs), np.int64), 0
    for root in roots:
        places[root] += 1
    for run in range(len(runs)):
        if places[run]:
            starts[count + 1] = starts[count] + places[run]
            places[run], count = starts[count], count + 1
    for run in range(len(runs)):
        place = places[roots[run]]
        out[place, 0], out[place, 1], out[place, 2] = runs[run, 0], runs[run, 1], runs[run, 2]
        places[roots[run]] += 1
    return count


@numba.njit(cache=True)
def measure(runs: Numbers, starts: Numbers, out: Numbers) -> None:
    for n in range(len(out)):
        left, top, right, bottom, area = 1 << 30, 1 << 30, 0, 0, 0
        for run in range(starts[n], starts[n + 1]):
            y, first, end = runs[run, 0], runs[run, 1], runs[run, 2]
            left, top, right, bottom = min(left, first), min(top, y), max(right, end), max(bottom, y + 1)
            area += end - first
        out[n, 0], out[n, 1], out[n, 2], out[n, 3], out[n, 4] = left, top, right, bottom, area


@numba.njit(cache=True)
def count_under(runs: Numbers, starts: Numbers, piece: int, cover: Image, bits: int) -> int:
    count = 0
    for run in range(starts[piece], starts[piece + 1]):
        y = np.uint64(runs[run, 0])
        for x in range(np.uint64(runs[run, 1]), np.uint64(runs[run, 2])):
            count += cover[y, x] & bits > 0
    return count


@numba.njit(cache=True)
def count_all_under(runs: Numbers, starts: Numbers, cover: Image, bits: int, out: Numbers) -> None:
    for piece in range(len(out)):
        out[piece] = count_under(runs, starts, piece, cover, bits)


@numba.njit(cache=True)
def take_disjoint(runs: Numbers, starts: Numbers, spare: Numbers, taken: Image, bits: int, order: Numbers) -> None:
    """Put -1 in place of each piece that has more than its `spare` pixels among those of the pieces before it."""
    for n in range(len(order)):
        piece = order[n]
        if count_under(runs, starts, piece, taken, bits) > spare[piece]:
            order[n] = -1
            continue
        for run in range(starts[piece], starts[piece + 1]):
            for x in range(runs[run, 1], runs[run, 2]):
                taken[runs[run, 0], x] = bits


@numba.njit(cache=True)
def gather(boxes: Numbers, reach: Numbers, gap: float, largest: float, groups: Numbers) -> None:
    """Fill each row with the neighbours of its first piece, nearest first, from the rows of `boxes` within reach."""
    for n in range(len(groups)):
        seed = groups[n, 0]
        left, top, right, bottom = boxes[seed, 0], boxes[seed, 1], boxes[seed, 2], boxes[seed, 3]
        for size in range(1, groups.shape[1]):
            best, nearest = -1, gap
            for other in range(reach[n, 0], reach[n, 1]):
                a, b, c, d = boxes[other, 0], boxes[other, 1], boxes[other, 2], boxes[other, 3]
                distance = max(a - right, left - c, b - bottom, top - d)
                if distance < nearest and max(max(right, c) - min(left, a), max(bottom, d) - min(top, b)) <= largest:
                    new = True
                    for k in range(size):
                        new &= groups[n, k] != other
                    if new:
                        best, nearest = other, distance
            if best < 0:
                break
            groups[n, size] = best
            left, top = min(left, boxes[best, 0]), min(top, boxes[best, 1])
            right, bottom = max(right, boxes[best, 2]), max(bottom, boxes[best, 3])


@numba.njit(cache=True)
def find_bounded(rows: Numbers, lows: Numbers, highs: Numbers, out: NDArray[np.bool_]) -> None:
    """For each pair of bounds, whether some row lies between them in every column."""
    for n in range(len(out)):
        for row in range(len(rows)):
            k = 0
            while k < rows.shape[1] and lows[n, k] <= rows[row, k] <= highs[n, k]:
                k += 1
            if k == rows.shape[1]:
                out[n] = True
                break
