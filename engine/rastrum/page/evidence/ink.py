"""A page's ink without its ruled lines, and what of it has been explained or erased."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import IntFlag
from functools import cached_property

import numpy as np

from rastrum.page.evidence.strokes import pixels_of
from rastrum.parser.elements import Bounds, Component, Element, Segment
from rastrum_primitives.components import Pieces
from rastrum_primitives.erasing import cover_boxes, cover_line, inked_stretch, remove_line
from rastrum_primitives.scan import FINE, Scan

_MARGIN = 0.05  # units by which a cover reaches beyond its element; it must spare the neighbours
_OVERRUN = 1.5  # units by which a line may run on beyond where it was followed
_CRUMB = 0.04  # square units
_SAME = 0.75  # a piece that keeps this much of a component's area, within its box, is that component


class Cover(IntFlag):
    """Why a pixel is covered. Each is a bit."""

    ERASED = 1  # a rule claimed it
    EXPLAINED = 2  # a witness is sure of something there
    SIGN = 4  # the shape witness looks at the ink with and without these two
    LINE = 8
    WRITING = 16


class Ink:
    def __init__(self, scan: Scan) -> None:
        self.image, self._line = (scan.fine > scan.threshold).view(np.uint8), scan.line * FINE
        self.covers = np.zeros(self.image.shape, np.uint8)
        self._given = np.zeros((0, 5), np.int64)

    def remove(self, ruled: Iterable[Segment]) -> None:
        for line in ruled:
            remove_line(self.image.T if line.vertical else self.image, *pixels_of(line), self._line)

    @cached_property
    def pieces(self) -> Pieces:
        """Asked for only when the ruled lines are gone."""
        return Pieces.of(self.image)

    def without_upright(self, lines: Iterable[Segment]) -> Pieces:
        """The pieces if these lines went as ruled ones do, which spares the outline of what hangs on them."""
        image = self.image.copy()
        for line in lines:
            remove_line(image.T, *inked_stretch(self.image.T, *pixels_of(line), _OVERRUN * FINE), self._line)
        return Pieces.of(image)

    def cover(self, elements: Iterable[Element], why: Cover, margin: float = _MARGIN) -> None:
        boxes, bits = [], why.value
        for element in elements:
            if isinstance(element, Segment):
                thickness = (element.thickness + 2 * margin) * FINE
                cover_line(self.covers, *pixels_of(element), thickness, element.vertical, bits)
            else:
                boxes.append((element.left, element.top, element.right, element.bottom))
        cover_boxes(self.covers, (np.array(boxes).reshape(-1, 4) + [-margin, -margin, margin, margin]) * FINE, bits)

    def afresh(self, bounds: Bounds, erased: Sequence[Element]) -> Pieces:
        """What has its middle within bounds once `erased` is gone too, but for the pieces of earlier calls."""
        self.cover(erased, Cover.ERASED)
        low, high = np.array(bounds).reshape(2, 2) * FINE
        boxes = self.pieces.boxes
        pieces = self.pieces.take(((boxes[:, :2] <= high) & (boxes[:, 2:] >= low)).all(1))
        pieces = pieces.without(self.covers, Cover.ERASED.value)
        middles = (pieces.boxes[:, :2] + pieces.boxes[:, 2:]) / 2
        near = self._given[((self._given[:, :2] <= high) & (self._given[:, 2:4] >= low)).all(1)]
        pieces = pieces.take(((low <= middles) & (middles <= high)).all(1) & ~pieces.remains_of(near, _SAME))
        self._given = np.vstack([self._given, pieces.measures])
        return pieces

    def components(self, pieces: Pieces) -> list[Component]:
        """Crumbs of what was erased are left out; other specks stay, for rules to claim."""
        shares = pieces.share_under(self.covers, Cover.EXPLAINED.value).tolist()
        measures = (pieces.measures / [FINE, FINE, FINE, FINE, FINE**2]).tolist()
        return [
            Component((left, top, right, bottom), area, share)
            for (left, top, right, bottom, area), share in zip(measures, shares, strict=True)
            if share < 1 or area > _CRUMB
        ]
