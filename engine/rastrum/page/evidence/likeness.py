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
_CLEAR_FIT, _CLEAR_LEAD = 0.86, 0.04  # a reading that may teach the page's own prototype
_FEWEST_CLEAR = 3


@dataclass
class Likeness:
    """A piece of ink with its fit to each sign."""

    bounds: Bounds
    area: float
    fits: Table
    places: Table  # x and y for each sign


def with_merges(pieces: Pieces, seeds: NDArray[np.bool_], speck: float, gap: float, largest: float) -> Pieces:
    """The seeds, and each of them merged with its neighbours, as a sign may be broken or have several parts."""
    solid = pieces.areas >= speck * FINE**2
    others = pieces.take(solid)
    groups = others.gatherings(np.flatnonzero(seeds[solid]), gap * FINE, largest)
    return Pieces.together([pieces.take(seeds), others.merged(groups)])


class Comparer:
    def __init__(self, prototypes: Prototypes, least: float) -> None:
        self._prototypes, self._least = prototypes, least
        self._own: dict[int, Shapes] = {}

    def compare(self, pieces: Pieces, allowed: NDArray[np.bool_], adapt: bool = False) -> Iterator[Likeness]:
        """The best set of pieces that share no ink. `allowed` has a row for each piece and a column for each sign."""
        prototypes, shapes = self._prototypes, Shapes.of(pieces)
        each = shapes.fit(prototypes.shapes)
        fits = np.maximum.reduceat(each, prototypes.firsts, axis=1) * allowed
        if adapt:
            self._adapt(shapes, fits, self._best_set(pieces, fits))
        for sign, own in self._own.items():
            fits[:, sign] += np.maximum(shapes.fit(own)[:, 0] - fits[:, sign], 0) * allowed[:, sign] / 2
        for row in self._best_set(pieces, fits):
            box = pieces.boxes[row]
            nearest = np.lexsort((-each[row], prototypes.signs))[prototypes.firsts]
            places = shapes.centres[row] + prototypes.anchors[nearest] * np.exp(shapes.sizes[row])
            places = np.where(np.isnan(places), (box[:2] + box[2:]) / 2, places)
            yield Likeness(tuple((box / FINE).tolist()), pieces.areas[row] / FINE**2, fits[row], places / FINE)

    def _best_set(self, pieces: Pieces, fits: Table) -> Numbers:
        best = fits.max(1)
        rows = np.flatnonzero(best > self._least)
        return pieces.disjoint(rows[np.argsort(-best[rows] - _WHOLENESS * np.log(pieces.areas[rows]))])

    def _adapt(self, shapes: Shapes, fits: Table, rows: Numbers) -> None:
        """The mean of a sign's clear readings is its prototype on this page (Rossant and Bloch 2005)."""
        ranked = np.sort(np.pad(fits[rows], [(0, 0), (1, 0)]))
        clear = rows[(ranked[:, -1] > _CLEAR_FIT) & (ranked[:, -1] - ranked[:, -2] > _CLEAR_LEAD)]
        signs = fits[clear].argmax(1)
        for sign in np.flatnonzero(np.bincount(signs) >= _FEWEST_CLEAR).tolist():
            self._own[sign] = shapes.mean(clear[signs == sign])
