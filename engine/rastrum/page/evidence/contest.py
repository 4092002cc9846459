"""Whether a piece of ink is a sign that the network lacks: it must fit well, and better than any that it knows."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rastrum.grammar import Grammar
from rastrum.page.evidence.likeness import Likeness
from rastrum.page.evidence.prototypes import UNKNOWN, Prototypes
from rastrum.parser.elements import Element, Symbol

_MOST_EASED = 0.1  # by which a long lead over the known signs lowers the fit that a new one needs
_SHARE_OF_MISFIT, _LEAST_LEAD = 0.5, 0.02  # no lead can be long over a rival that fits nearly perfectly
_MUCH_LARGER = 2.5


class Opinion(NamedTuple):
    """Signs are numbered as in the prototypes."""

    likeness: Likeness
    sign: int | None = None  # the new one that fits best
    rival: int | None = None  # the one that fits best of those that the network knows
    needed_fit: float = 0
    needed_lead: float = 0
    belief: float = 0
    part_of: str | None = None  # a larger sign that the ink lies in
    compared: bool = True  # while the page was read


class Contest:
    def __init__(self, grammar: Grammar, prototypes: Prototypes, taught: Collection[str]) -> None:
        self._settings, self._trust = grammar.settings["shape"], prototypes.trust
        self._entries = [grammar.signs[name] | {"name": name} for name in prototypes.names]
        self.new = np.array([name not in taught and name != UNKNOWN for name in prototypes.names])
        self.unknown = np.array([name == UNKNOWN for name in prototypes.names])

    def strange(self, likeness: Likeness, doubted: bool) -> NDArray[np.float64]:
        """The fits of the new signs, and that of `unknown` where the network's word is doubted."""
        fits = likeness.fits - self._settings["lead"] * self.unknown * self.new.any()
        return np.asarray(fits * (self.new | self.unknown & doubted))

    def opinion(self, likeness: Likeness, doubted: bool, contested: bool, solid: Sequence[Symbol]) -> Opinion:
        """Ink is `contested` if the network is sure of its own name for it. No new sign lies within a `solid` one."""
        fits, strange = likeness.fits, self.strange(likeness, doubted)
        known = fits * ~(self.new | self.unknown)
        best, rival = int(strange.argmax()), int(known.argmax())
        if not strange[best]:
            return Opinion(likeness)
        wins, lead = np.array(self._entries[best].get("wins", self._settings["wins"])), self._settings["lead"]
        if self.new[best]:
            wins, lead = self._eased(likeness, best, float(known[rival]), wins, lead)
        elif not contested:  # only against a sign that the network is sure of does `unknown` need its own, stricter fit
            wins = np.array(self._settings["wins"])
        belief = rising(fits[best], *wins) * rising(fits[best] - known[rival], lead / 2, 1.5 * lead)
        opinion = Opinion(likeness, best, rival if known[rival] else None, float(wins.mean()), lead, belief)
        whole = _around(Element(likeness.bounds), solid) if self.new[best] and belief else None
        return opinion._replace(belief=0, part_of=whole) if whole else opinion

    def _eased(
        self, likeness: Likeness, sign: int, rival: float, wins: NDArray[np.float64], lead: float
    ) -> tuple[NDArray[np.float64], float]:
        """A font that no prototype is from fits less well, and is still like nothing else. Worn heads are like much."""
        entry, as_drawn = self._entries[sign], self._trust[likeness.nearest[sign]] == 1
        hung = {entry["name"], entry["kind"]} & set(self._settings["attached"])
        if likeness.intact and "wins" not in entry and (as_drawn or not hung):
            ahead = likeness.fits[sign] - max(rival, self._settings["fit"][0])
            wins = wins - np.clip(ahead - 1.5 * lead, 0, _MOST_EASED)
        return wins, min(lead, max(_SHARE_OF_MISFIT * (1 - rival), _LEAST_LEAD)) if as_drawn else lead


def _around(ink: Element, symbols: Sequence[Symbol]) -> str | None:
    """The name of a much larger sign that the ink lies in: the knob of a clef is no head."""
    for symbol in symbols:
        holds = symbol.left < ink.x < symbol.right and symbol.top < ink.y < symbol.bottom
        if holds and symbol.width * symbol.height > _MUCH_LARGER * ink.width * ink.height:
            return symbol.hypotheses[0][0]
    return None


def rising(value: float, low: float, high: float) -> float:
    return float(min(max((value - low) / (high - low), 0), 1)) if high > low else float(value > low)
