"""Which pieces of ink are whole signs, and how well each fits the vocabulary's prototypes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rastrum.page.evidence.prototypes import Prototypes
from rastrum.parser.elements import Bounds
from rastrum_primitives.components import Pieces
from rastrum_primitives.runs import Numbers
from rastrum_primitives.scan import FINE
from rastrum_primitives.shape import Shapes, Table

_WHOLENESS = 0.04  # what a piece gains over a part of itself, for each factor of e in area
_INTACT = 0.03  # what a new sign gains over the same ink with its corners cut off
_CLEAR_FIT, _CLEAR_LEAD = 0.86, 0.04  # a reading that may teach the page's own prototype
_CLEAR_WHOLE, _PART = 0.92, 0.9  # the fit of a new sign that has parts, and the most of its ink in one
_SAME_PRESS = 0.02  # by which any two signs are more alike for being on one page
_FEWEST_CLEAR = 3


@dataclass
class Likeness:
    """A piece of ink with its fit to each sign."""

    bounds: Bounds
    area: float
    fits: Table
    places: Table  # x and y for each sign
    nearest: Numbers  # the prototype of each sign that fits best
    intact: bool


class Comparer:
    def __init__(self, prototypes: Prototypes, least: float, new: NDArray[np.bool_]) -> None:
        """`new` says of each sign whether the network lacks it."""
        self._prototypes, self._least, self._new = prototypes, least, new
        self._own: dict[int, Shapes] = {}

    def compare(
        self, pieces: Pieces, allowed: NDArray[np.bool_], intact: NDArray[np.bool_], adapt: bool = False
    ) -> Iterator[Likeness]:
        """The best set of pieces that share no ink. `allowed` has a row for each piece and a column for each sign.

        A piece that was cut out of other ink can have any shape, so only one that is `intact` may be of a strange font.
        """
        prototypes, shapes = self._prototypes, Shapes.of(pieces)
        each = shapes.fit(prototypes.shapes) * np.where(intact[:, None], prototypes.trust, prototypes.trust == 1)
        fits = np.maximum.reduceat(each, prototypes.firsts, axis=1) * allowed
        if adapt:
            self._adapt(shapes, fits, self._best_set(pieces, fits, intact))
        for sign, own in self._own.items():
            fits[:, sign] += np.maximum(shapes.fit(own)[:, 0] - fits[:, sign], 0) * allowed[:, sign] / 2
        rows = self._best_set(pieces, fits, intact)
        self._hold_against_the_page(shapes, fits, rows)
        nearest = _best_of_each(each[rows], prototypes.firsts)
        boxes, areas = pieces.boxes[rows], (pieces.areas[rows] / FINE**2).tolist()
        places = shapes.centres[rows, None] + prototypes.anchors[nearest] * np.exp(shapes.sizes[rows, None])
        places = np.where(np.isnan(places), (boxes[:, None, :2] + boxes[:, None, 2:]) / 2, places) / FINE
        for n, (row, bounds) in enumerate(zip(rows, (boxes / FINE).tolist(), strict=True)):
            yield Likeness(tuple(bounds), areas[n], fits[row], places[n], nearest[n], intact[row])

    def _best_set(self, pieces: Pieces, fits: Table, intact: NDArray[np.bool_]) -> Numbers:
        best, new = fits.max(1), self._new[fits.argmax(1)]
        rows = np.flatnonzero((best > self._least) & ~self._parts(pieces, best, new))
        best += _INTACT * (new & intact)
        return pieces.disjoint(rows[np.argsort(-best[rows] - _WHOLENESS * np.log(pieces.areas[rows]))])

    def _parts(self, pieces: Pieces, best: Table, new: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """The known signs within a new one that is clear, as ff is in sffz. They always fit a little better."""
        parts, boxes = np.zeros(len(pieces), bool), pieces.boxes * [-1, -1, 1, 1]
        for row in np.flatnonzero(new & (best > _CLEAR_WHOLE)):
            parts |= (boxes <= boxes[row]).all(1) & (pieces.areas < _PART * pieces.areas[row])
        return parts & ~new

    def _hold_against_the_page(self, shapes: Shapes, fits: Table, rows: Numbers) -> None:
        """A worn head may look like a new sign, but it is still more like some other head on its page."""
        clear, claimed = _clear(fits, rows), rows[self._new[fits[rows].argmax(1)]]
        known = clear[~self._new[fits[clear].argmax(1)]]
        if len(known) and len(claimed):
            alike = shapes.take(claimed).fit(shapes.take(known)) - _SAME_PRESS
            np.maximum.at(fits, (claimed[:, None], fits[known].argmax(1)), alike)

    def _adapt(self, shapes: Shapes, fits: Table, rows: Numbers) -> None:
        """The mean of a sign's clear readings is its prototype on this page (Rossant and Bloch 2005)."""
        clear = _clear(fits, rows)
        signs = fits[clear].argmax(1)
        for sign in np.flatnonzero(np.bincount(signs) >= _FEWEST_CLEAR).tolist():
            self._own[sign] = shapes.mean(clear[signs == sign])


def _best_of_each(fits: Table, firsts: Numbers) -> Numbers:
    """For each row, the first best column of each group."""
    count = fits.shape[1]
    best = np.maximum.reduceat(fits, firsts, axis=1).repeat(np.diff(firsts, append=count), axis=1)
    return np.asarray(np.minimum.reduceat(np.where(fits == best, np.arange(count), count), firsts, axis=1))


def _clear(fits: Table, rows: Numbers) -> Numbers:
    ranked = np.sort(np.pad(fits[rows], [(0, 0), (1, 0)]))
    return np.asarray(rows[(ranked[:, -1] > _CLEAR_FIT) & (ranked[:, -1] - ranked[:, -2] > _CLEAR_LEAD)])
