"""Connected components, kept as runs of pixels so that they are cheap to erase from, cut afresh and merge."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rastrum_primitives import runs as loops
from rastrum_primitives.runs import Image, Numbers

_ANY = 255  # bits
_MOST_MERGED = 5
_SHARED = 0.1  # the share of its ink that a piece may have in common with its neighbours


@dataclass(frozen=True)
class Pieces:
    """Patches of ink. Piece n is `runs[starts[n] : starts[n + 1]]`; a run is its row, first column and end."""

    runs: Numbers
    starts: Numbers

    @classmethod
    def of(cls, image: Image) -> Pieces:
        """The eight-connected components of what is not zero."""
        return _connected(cls.whole(image).runs)

    @classmethod
    def whole(cls, image: Image) -> Pieces:
        """All that is not zero as one piece, connected or not."""
        image = np.ascontiguousarray(image)
        runs = np.empty((loops.count_runs(image), 3), np.int64)
        loops.find_runs(image, runs)
        return cls(runs, np.array([0, len(runs)]))

    @classmethod
    def together(cls, several: list[Pieces]) -> Pieces:
        sizes = np.concatenate([[0], *(np.diff(pieces.starts) for pieces in several)])
        return cls(np.concatenate([pieces.runs for pieces in several]), np.cumsum(sizes))

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def measures(self) -> Numbers:
        """Left, top, right, bottom and area. Two pieces that agree in all five are taken to be the same."""
        measures = np.empty((len(self), 5), np.int64)
        loops.measure(self.runs, self.starts, measures)
        return measures

    @property
    def boxes(self) -> Numbers:
        return self.measures[:, :4]

    @property
    def extents(self) -> Numbers:
        return self.measures[:, 2:4] - self.measures[:, :2]

    @property
    def areas(self) -> Numbers:
        return self.measures[:, 4]

    def take(self, wanted: NDArray[np.bool_] | Numbers) -> Pieces:
        return self.merged(np.arange(len(self))[wanted][:, None])

    def merged(self, groups: Numbers) -> Pieces:
        """One piece for each row of piece numbers; -1 fills a short row."""
        members = groups.ravel()
        sizes = (self.starts[members + 1] - self.starts[members]) * (members >= 0)
        ends = np.concatenate([[0], np.cumsum(sizes)])
        chosen = np.arange(ends[-1]) + np.repeat(self.starts[members] - ends[:-1], sizes)
        return Pieces(self.runs.take(chosen, axis=0), ends[:: groups.shape[1]].copy())

    def without(self, erased: Image, bits: int = _ANY) -> Pieces:
        """What is left of components, cut afresh, when the pixels that have one of these bits in `erased` are gone."""
        left = np.empty(((self.areas.sum() + len(self.runs)) // 2, 3), np.int64)
        return _connected(left[: loops.cut(self.runs, erased, bits, left)])

    def halved(self) -> Pieces:
        """The upper and the lower half of each piece, less the row between them."""
        owners = np.repeat(np.arange(len(self)), np.diff(self.starts))
        below = self.runs[:, 0] - (self.boxes[owners, 1] + self.boxes[owners, 3]) // 2
        halves = (2 * owners + (below > 0))[below != 0]
        sizes = np.bincount(halves)
        runs = self.runs[below != 0][np.argsort(halves, kind="stable")]
        return Pieces(runs, np.cumsum(np.append(0, sizes[sizes > 0])))

    def sliced(self, height: int, step: int) -> Pieces:
        """Level slices of each piece, at every step from its top and from its bottom."""
        slices = []
        for first, end, (_, top, _, bottom) in zip(self.starts[:-1], self.starts[1:], self.boxes, strict=True):
            runs, shifts = self.runs[first:end], range(0, bottom - top - height + step // 4, step)
            for row in {*(top + shift for shift in shifts), *(bottom - height - shift for shift in shifts)}:
                slices.append(runs[(runs[:, 0] >= row) & (runs[:, 0] < row + height)])
        return Pieces(np.concatenate([self.runs[:0], *slices]), np.cumsum([0, *map(len, slices)]))

    def share_under(self, cover: Image, bits: int = _ANY) -> NDArray[np.float64]:
        counts = np.empty(len(self), np.int64)
        loops.count_all_under(self.runs, self.starts, cover, bits, counts)
        return counts / self.areas

    def holding(self, points: NDArray[Any], reach: float = 0) -> NDArray[np.bool_]:
        """Which pieces have one of these points in their boxes, or within reach of them."""
        return _bounded(points, self.boxes[:, :2] - reach, self.boxes[:, 2:] + reach)

    def remains_of(self, others: Numbers, share: float) -> NDArray[np.bool_]:
        """Which pieces lie in the box of one of these `measures`, and have this share of its area or more."""
        lows, highs = self.measures * [0, 0, 1, 1, 1], self.measures / [1, 1, 1, 1, share]
        highs[:, 2:4] = np.iinfo(np.int32).max
        return _bounded(others, lows, highs)

    def disjoint(self, order: Numbers) -> Numbers:
        """Going through overlapping pieces in this order, those that share little ink with any taken before."""
        if not len(order):
            return order
        (left, top), (right, bottom) = self.boxes[:, :2].min(0), self.boxes[:, 2:].max(0)
        taken, order = np.zeros((bottom - top, right - left), np.uint8), order.copy()
        spare = (_SHARED * self.areas).astype(np.int64)
        loops.take_disjoint(self.runs - [top, left, left], self.starts, spare, taken, _ANY, order)
        return order[order >= 0]

    def gatherings(self, seeds: Numbers, gap: float, largest: float) -> Numbers:
        """Groups for `merged`: each seed with its nearest neighbour, then with the next too, and so on."""
        order = np.argsort(self.boxes[:, 1])
        boxes, groups = self.boxes[order], np.full((len(seeds), _MOST_MERGED), -1)
        groups[:, 0] = np.argsort(order)[seeds]
        reach = np.searchsorted(boxes[:, 1], self.boxes[seeds][:, [3, 1]] + [-largest, largest])
        loops.gather(boxes, np.ascontiguousarray(reach), float(gap), float(largest), groups)
        groups, places = np.where(groups < 0, -1, order[groups]), np.arange(_MOST_MERGED)
        stages = [np.where(places <= last, groups[groups[:, last] >= 0], -1) for last in places[1:]]
        return np.array(sorted(set(map(tuple, np.sort(np.vstack(stages)).tolist()))), int).reshape(-1, _MOST_MERGED)


def _connected(runs: Numbers) -> Pieces:
    roots = np.arange(len(runs))
    loops.connect(runs, roots)
    ordered, starts = np.empty_like(runs), np.zeros(len(runs) + 1, np.int64)
    return Pieces(ordered, starts[: loops.sort_by_root(runs, roots, ordered, starts) + 1].copy())


def _bounded(rows: NDArray[Any], lows: NDArray[Any], highs: NDArray[Any]) -> NDArray[np.bool_]:
    found = np.zeros(len(lows), bool)
    loops.find_bounded(rows.astype(np.int64, "C"), lows.astype(np.int64, "C"), highs.astype(np.int64, "C"), found)
    return found
