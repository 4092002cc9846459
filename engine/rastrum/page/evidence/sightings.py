"""The network's sightings as symbols, with beliefs adapted to the page (Rossant and Bloch 2005)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from rastrum.page.evidence.prototypes import UNKNOWN
from rastrum.parser.elements import Symbol
from rastrum_primitives.network import Network, Sightings

_SURE = 0.75  # the heat of a sign that is beyond doubt on a clean page
_SAME_PLACE = 0.36  # units; large signs may be further apart, by a share of their size


def symbols_of(
    sightings: Sightings, network: Network, adapt: bool, signs: Mapping[str, Mapping[str, Any]] | None = None
) -> list[Symbol]:
    """`signs` is the vocabulary, which says what to call the classes that the network knows by their glyphs."""
    names, columns = np.unique([_sign_of(name, signs or {}) for name in network.classes], return_inverse=True)
    classes = sightings.classes @ np.eye(len(names), dtype=np.float32)[columns]
    best = sightings.classes.argmax(1)
    heat = _pooled(sightings, network.families[best])
    belief = np.minimum(heat / (_typical(heat, best) if adapt else _SURE), 1)
    symbols = []
    for row in np.flatnonzero(heat):
        odds = classes[row] * belief[row]
        hypotheses = [(str(names[k]), float(odds[k])) for k in np.argsort(-odds)[:4] if odds[k] > 0.002]
        traits = dict(zip(network.traits, sightings.traits[row].tolist(), strict=True))
        x, y = sightings.centres[row].tolist()
        symbols.append(Symbol(tuple(sightings.boxes[row].tolist()), x, y, hypotheses, traits))
    return symbols


def _sign_of(name: str, signs: Mapping[str, Mapping[str, Any]]) -> str:
    """A class with a SMuFL name, which has capitals, is the sign that has this name or glyph, and else `unknown`."""
    if name.islower() or name in signs:
        return name
    return next((sign for sign, entry in signs.items() if name in np.atleast_1d(entry.get("glyph", ""))), UNKNOWN)


def _pooled(sightings: Sightings, families: NDArray[np.int64]) -> NDArray[np.float32]:
    """Peaks that point at one sign give their heat to the strongest."""
    heat, centres = sightings.heat.copy(), sightings.centres
    reach = np.maximum(0.28 * (sightings.boxes[:, 2:] - sightings.boxes[:, :2]), _SAME_PLACE)
    for pair in sorted(cKDTree(centres).query_pairs(2.0), key=lambda pair: -heat[list(pair)].max()):
        weak, strong = sorted(pair, key=lambda row: sightings.heat[row])
        close = (np.abs(centres[weak] - centres[strong]) < np.minimum(reach[weak], reach[strong])).all()
        if close and families[weak] == families[strong] and heat[strong]:
            heat[strong], heat[weak] = heat[strong] + heat[weak] * (1 - heat[strong]) / 2, 0
    return heat


def _typical(heat: NDArray[np.float32], best: NDArray[np.int64]) -> NDArray[np.float64]:
    """A punch that the network finds strange is faint wherever it stands, so each class is judged by its own heat."""
    typical = np.full(len(heat), _SURE)
    for kind in np.unique(best):
        clear = heat[(best == kind) & (heat > 0.3)]
        typical[best == kind] = np.clip(np.median([*clear, _SURE, _SURE]), 0.55, _SURE)
    return typical
