"""Signs whose vocabulary entry has a `mask`, found as ovals where the network does not know them."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from rastrum.grammar import Grammar
from rastrum.page.evidence.ink import Ink
from rastrum.parser.elements import Symbol
from rastrum_primitives.ovals import Mask, find_ovals
from rastrum_primitives.scan import FINE, Scan

_NO_FIT, _FULL_FIT = 0.62, 0.85
_SOFTNESS = 0.04


def ovals_of(grammar: Grammar, scan: Scan, ink: Ink, taught: Collection[str]) -> list[Symbol]:
    entries = {name: entry["mask"] for name, entry in grammar.signs.items() if "mask" in entry and name not in taught}
    if not entries:
        return []
    names = list(entries)
    masks = [
        Mask(m["width"] * FINE, m["height"] * FINE, m.get("tilt", 0), bool(m.get("hollow"))) for m in entries.values()
    ]
    symbols = []
    for x, y, fits in find_ovals((scan.fine > scan.threshold).view(np.uint8), ink.image, masks):
        odds = np.exp((np.array(fits) - max(fits)) / _SOFTNESS)
        odds *= min((max(fits) - _NO_FIT) / (_FULL_FIT - _NO_FIT), 1) / odds.sum()
        hypotheses = [(names[n], float(odds[n])) for n in np.argsort(-odds) if fits[n]]
        across, down = masks[odds.argmax()].reach
        left, top, right, bottom = (side / FINE for side in (x - across, y - down, x + across, y + down))
        traits = dict(grammar.settings["shape"]["traits"])
        symbols.append(Symbol((left, top, right, bottom), x / FINE, y / FINE, hypotheses, traits))
    return symbols
