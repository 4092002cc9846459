"""The ways of cutting a page's ink into pieces, each of which might be one sign."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rastrum.page.evidence.ink import Cover, Ink
from rastrum.page.evidence.prototypes import Prototypes
from rastrum.parser.elements import Segment
from rastrum_primitives.components import Pieces
from rastrum_primitives.scan import FINE
from rastrum_primitives.shape import MOST_STRETCH

Places = NDArray[np.float64]  # x and y in pixels

_GRIP = 1.2  # units from a line within which a sign hangs on it
_PART = 1.2  # units from a sign's place within which each of its parts begins
_SPLINTER = 0.01  # square units: the lines that are taken out break thin strokes into parts as small as this
_TOO_TALL = 1.3  # times a sign's height: such a piece holds something else too


class Cutter:
    def __init__(self, ink: Ink, prototypes: Prototypes, new: NDArray[np.bool_], speck: float, gap: float) -> None:
        """`new` says of each sign whether the network lacks it."""
        self._ink, self._prototypes, self._new, self._speck, self._gap = ink, prototypes, new, speck, gap
        self._largest = float(prototypes.extents.max()) * 1.2
        self._new_extents = np.unique(prototypes.extents[new[prototypes.signs]] // 4 * 4 + 2, axis=0)

    def gathered(self, pieces: Pieces, places: Places | None, speck: float | None = None) -> Pieces:
        """Pieces and their merges: all, or only those that hold one of some places or have the size of a new sign."""
        pieces = pieces.take(pieces.extents.max(1) <= self._largest)
        seeds = np.ones(len(pieces), bool) if places is None or self._new.any() else pieces.holding(places)
        solid = pieces.areas >= (speck or self._speck) * FINE**2
        others = pieces.take(solid)
        groups = others.gatherings(np.flatnonzero(seeds[solid]), self._gap * FINE, self._largest)
        pieces = Pieces.together([pieces.take(seeds), others.merged(groups)])
        if places is None or not self._new.any():
            return pieces
        return pieces.take(self.sized(pieces.extents) | pieces.holding(places))

    def sized(self, extents: NDArray[np.number]) -> NDArray[np.bool_]:
        """Which widths and heights are near those of a new sign."""
        stretch = np.abs(np.log(extents[:, None] / self._new_extents))
        return np.asarray((stretch < np.log(MOST_STRETCH) / 2).all(2).any(1))

    def peeled(self, places: Places | None) -> Pieces:
        """Without the signs that they touch, without the lines, and without both."""
        ink, peelings = self._ink, (Cover.SIGN, Cover.LINE, Cover.SIGN | Cover.LINE)
        near = ink.pieces
        if places is not None and not self._new.any():
            near = near.take(near.holding(places, _PART * FINE))
        return Pieces.together([self.gathered(near.without(ink.covers, int(bits)), places) for bits in peelings])

    def halves(self, pieces: Pieces, signs: NDArray[np.bool_]) -> Pieces:
        """Of the pieces that are twice as tall as these signs."""
        stack = 2 * self._height(signs) if signs.any() else np.inf
        return pieces.take(np.abs(pieces.extents[:, 1] / stack - 1) < 0.12).halved()

    def hanging(self, lines: Sequence[Segment], signs: NDArray[np.bool_]) -> tuple[Pieces, Pieces]:
        """What hangs on upright lines, whole and in slices as tall as each of these signs.

        Slices part a sign from the next on the line, as in a chord, and from a flag that curls up to it.
        """
        pieces = self._ink.without_upright(lines)
        beside = np.zeros_like(self._ink.covers)
        for line in lines:
            left, top, right, bottom = (
                max(round(side * FINE), 0)
                for side in (line.left - _GRIP, line.top - _GRIP, line.right + _GRIP, line.bottom + _GRIP)
            )
            beside[top:bottom, left:right] = 1
        pieces = pieces.take(pieces.share_under(beside) > 0)
        widest = self._prototypes.extents[signs[self._prototypes.signs], 0].max() * _TOO_TALL
        heights = {round(self._height(own)) for own in np.diag(signs)[signs]}
        narrow = pieces.take(pieces.extents[:, 0] <= widest)
        slices = [narrow.take(narrow.extents[:, 1] > _TOO_TALL * tall).sliced(tall, FINE) for tall in sorted(heights)]
        return self.gathered(pieces, np.zeros((0, 2)), _SPLINTER), Pieces.together(slices)

    def _height(self, signs: NDArray[np.bool_]) -> float:
        return float(np.median(self._prototypes.extents[signs[self._prototypes.signs], 1]))
