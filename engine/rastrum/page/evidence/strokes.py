"""The lines that the settings ask for, followed in a layer of the network's output or in the ink itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from rastrum.parser.elements import Element, Segment
from rastrum_primitives.erasing import ink_along
from rastrum_primitives.scan import FINE, Scan
from rastrum_primitives.segments import Search, find_lines

Limits = Mapping[str, Any]
_Pixels = tuple[NDArray[np.float64], NDArray[np.float64]]  # along and across

_pixels = WeakKeyDictionary[Segment, _Pixels]()  # a line is covered several times
_MOST_FUSED = 3
_TOUCH = 0.3  # units
_ASIDE = round(0.15 * FINE)  # pixels from a line at which its ink is sought


class Follower:
    """Follows strokes in one image, which has `unit` pixels to the unit and starts at `origin`."""

    def __init__(self, image: NDArray[Any], unit: float, origin: tuple[float, float] = (0, 0)) -> None:
        self._columns, self._unit, self._origin = {True: image}, unit, origin

    def follow(self, name: str, limits: Limits, mask: int = 1) -> list[Segment]:
        segments = list(self._lines(name, limits, mask))
        if "least_bow" in limits:
            segments = [line for line in segments if _bow(line) >= limits["least_bow"]]
        if pitch := limits.get("fused"):
            thickest = limits["thickest"] + (_MOST_FUSED - 1) * pitch
            thick = {
                "thinnest": limits["thinnest"] + pitch,
                "thickest": thickest,
                "shortest": 2 * pitch,
                "overlap": 0.5,
            }
            segments += [part for s in self._lines(name, {**limits, **thick}, mask) for part in _split(s, limits)]
        return segments

    def _lines(self, name: str, limits: Limits, mask: int) -> Iterator[Segment]:
        vertical, unit = limits["direction"] == "vertical", self._unit
        if vertical not in self._columns:
            self._columns[vertical] = np.ascontiguousarray(self._columns[True].T)
        lengths = {key: limits[key] * unit for key in ("thinnest", "thickest", "shortest", "gap", "overlap")}
        search = Search(**lengths, steepest=limits["steepest"], bend=limits["bend"] / unit)
        for line in find_lines(self._columns[vertical], search, mask, unit, self._origin[:: -1 if vertical else 1]):
            yield Segment(name, vertical, line.along.tolist(), line.across.tolist(), line.thickness)


def _bow(line: Segment) -> float:
    return max(
        abs(y - line.across[0] - line.slope * (x - line.along[0])) for x, y in zip(line.along, line.across, strict=True)
    )


def _split(line: Segment, limits: Limits) -> Iterator[Segment]:
    """Lines that have run together are told apart by the thickness that they have in all."""
    one, pitch = (limits["thinnest"] + limits["thickest"]) / 2, limits["fused"]
    count = round((line.thickness - one) / pitch) + 1
    for n in range(count):
        shift = (n - (count - 1) / 2) * pitch
        yield Segment(line.stroke, line.vertical, line.along, [place + shift for place in line.across], one)


def measure_ink(lines: Iterable[Segment], strokes: Mapping[str, Limits], scan: Scan) -> None:
    """A layer shows a dashed line as a whole one, and the network may imagine a line that it expects."""
    for line in (line for line in lines if strokes[line.stroke].get("may_be_dashed")):
        line.inked, line.breaks = ink_along(scan.fine, scan.threshold, *pixels_of(line), line.vertical, _ASIDE)


def pixels_of(line: Segment) -> _Pixels:
    if (pixels := _pixels.get(line)) is None:
        both = np.array((line.along, line.across)) * FINE
        pixels = _pixels[line] = both[0], both[1]
    return pixels


def apart_from(segments: Sequence[Segment], others: Sequence[Element]) -> list[Segment]:
    """The lines whose boxes touch none of the others."""
    if not others:
        return list(segments)
    boxes = np.array([(e.left, e.top, -e.right, -e.bottom) for e in others]) - _TOUCH
    own = np.array([(s.right, s.bottom, -s.left, -s.top) for s in segments]).reshape(-1, 4)
    near = np.flatnonzero((boxes.min(0) < own).all(1))
    touching = {n for n in near.tolist() if (boxes < own[n]).all(1).any()}
    return [line for n, line in enumerate(segments) if n not in touching]


def lies_in(line: Segment, others: Sequence[Element]) -> bool:
    """Whether most of a line is within the boxes of the others."""
    others = [own for own in others if own.top - _TOUCH <= line.bottom and own.bottom + _TOUCH >= line.top]
    if not others:
        return False
    along = np.linspace(line.along[0], line.along[-1], 12)
    points = np.column_stack([along, np.interp(along, line.along, line.across)])[:, :: -1 if line.vertical else 1]
    boxes = np.array([(e.left, e.top, e.right, e.bottom) for e in others])[:, None]
    inside = ((boxes[..., :2] - _TOUCH <= points) & (points <= boxes[..., 2:] + _TOUCH)).all(2).any(0)
    return bool(inside.mean() > 0.5)
