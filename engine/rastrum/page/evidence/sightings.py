"""The network's sightings as symbols and lines, with beliefs adapted to the page (Rossant and Bloch 2005)."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rastrum.grammar import Grammar
from rastrum.page.evidence.prototypes import UNKNOWN
from rastrum.page.evidence.strokes import Follower
from rastrum.parser.elements import Segment, Symbol
from rastrum_primitives.network import Network, Sightings
from rastrum_primitives.scan import COARSE

_SURE = 0.75  # the heat of a sign that is beyond doubt on a clean page
_SAME_PLACE = 0.36  # units; large signs may be further apart, by a share of their size
_FURTHEST = 2.0  # units between two peaks for one sign
_network = lru_cache(maxsize=2)(Network)


class Eye:
    """A grammar's network, at work on one page. It adapts to the first thing that it is shown."""

    def __init__(self, grammar: Grammar, named: bool = True, light: bool = False) -> None:
        """Unless `named`, it gives the network's own classes and beliefs, for training. `light` takes the quick one."""
        settings = grammar.settings
        self.network = _network(grammar.file((light and settings.get("quick_network")) or settings["network"]))
        self.names = [sign_of(name, grammar.signs) if named else name for name in self.network.classes]
        self._strokes = {name: own for name, own in settings["strokes"].items() if own.get("layer") in self.layers}
        distinct, columns = np.unique(self.names, return_inverse=True)
        self._distinct, self._pooling = distinct.tolist(), np.eye(len(distinct), dtype=np.float32)[columns]
        self._traits = settings["shape"]["traits"]
        self._typical = None if settings["adapt"] and named else np.full(len(self.names), _SURE)

    @property
    def layers(self) -> list[str]:
        return self.network.layers

    def has_layer(self, stroke: str) -> bool:
        return stroke in self._strokes

    def see(
        self, ink: NDArray[np.uint8], strokes: Collection[str], scale: float = 1, origin: tuple[float, float] = (0, 0)
    ) -> tuple[list[Symbol], list[Segment], NDArray[np.uint16]]:
        """With them come the layers. The picture starts at `origin`, and has `scale` times the usual pixels a unit."""
        seen = self.network.look(ink, {stroke["layer"]: stroke["level"] for stroke in self._strokes.values()})
        seen.centres, seen.boxes = seen.centres / scale + origin, seen.boxes / scale + origin * 2
        best = seen.classes.argmax(1)
        seen.heat = _pooled(seen, self.network.families[best])
        if self._typical is None:
            self._typical = _typical(seen.heat, best, len(self.names))
        follower, lines = Follower(seen.layers, COARSE * scale, origin), []
        for name, stroke in self._strokes.items():
            lines += follower.follow(name, stroke, 1 << self.layers.index(stroke["layer"])) if name in strokes else []
        return self._symbols(seen, np.minimum(seen.heat / self._typical[best], 1)), lines, seen.layers

    def _symbols(self, seen: Sightings, beliefs: NDArray[np.float64]) -> list[Symbol]:
        rows, names = np.flatnonzero(seen.heat), self._distinct
        odds = seen.classes[rows] @ self._pooling * beliefs[rows, None]
        ranks = np.argsort(-odds)[:, :4]
        tables = ranks, np.take_along_axis(odds, ranks, 1), seen.boxes[rows], seen.centres[rows], seen.traits[rows]
        symbols = []
        for order, weights, box, (x, y), traits in zip(*(table.tolist() for table in tables), strict=True):
            hypotheses = [(names[k], weight) for k, weight in zip(order, weights, strict=True) if weight > 0.002]
            own = self._traits | dict(zip(self.network.traits, traits, strict=True))
            symbols.append(Symbol(tuple(box), x, y, hypotheses, own))
        return symbols


def _glyphs(entry: Mapping[str, Any]) -> list[str]:
    glyph = entry.get("glyph") or []
    return glyph if isinstance(glyph, list) else [glyph]


def sign_of(name: str, signs: Mapping[str, Mapping[str, Any]]) -> str:
    """A class is the sign that has its name or its glyph. A SMuFL name with capitals is otherwise `unknown`."""
    if name in signs:
        return name
    latest = reversed(list(signs.items()))  # a dialect's sign comes before that of the grammar which it imports
    named = (sign for sign, entry in latest if name in _glyphs(entry))
    return next(named, name if name.islower() else UNKNOWN)


def _pooled(sightings: Sightings, families: NDArray[np.int64]) -> NDArray[np.float32]:
    """Peaks that point at one sign give their heat to the strongest."""
    heat, centres = sightings.heat.copy(), sightings.centres
    reach = np.maximum(0.28 * (sightings.boxes[:, 2:] - sightings.boxes[:, :2]), _SAME_PLACE)
    pairs = near_pairs(centres, _FURTHEST)
    close = (np.abs(centres[pairs[:, 0]] - centres[pairs[:, 1]]) < reach[pairs].min(1)).all(1)
    pairs = pairs[close & (families[pairs[:, 0]] == families[pairs[:, 1]])]
    for pair in pairs[np.argsort(-heat[pairs].max(1), kind="stable")].tolist():
        weak, strong = sorted(pair, key=lambda row: sightings.heat[row])
        if heat[strong]:
            heat[strong], heat[weak] = heat[strong] + heat[weak] * (1 - heat[strong]) / 2, 0
    return heat


def near_pairs(points: NDArray[Any], reach: float) -> NDArray[np.int64]:
    """The rows of each two points that are within reach of each other both ways."""
    order = np.argsort(points[:, 0], kind="stable")
    xs, first = points[order, 0], np.arange(len(points))
    counts = np.searchsorted(xs, xs + reach) - first - 1
    lefts = first.repeat(counts)
    rights = lefts + 1 + np.arange(len(lefts)) - (counts.cumsum() - counts).repeat(counts)
    pairs = order[np.column_stack([lefts, rights])]
    return np.asarray(pairs[np.abs(points[pairs[:, 0], 1] - points[pairs[:, 1], 1]) < reach])


def _typical(heat: NDArray[np.float32], best: NDArray[np.int64], classes: int) -> NDArray[np.float64]:
    """A punch that the network finds strange is faint wherever it stands, so each class is judged by its own heat."""
    typical = np.full(classes, _SURE)
    for kind in np.unique(best):
        typical[kind] = np.clip(np.median([*heat[(best == kind) & (heat > 0.3)], _SURE, _SURE]), 0.55, _SURE)
    return typical
