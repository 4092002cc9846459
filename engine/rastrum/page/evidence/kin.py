"""A page's own prototypes. A plate is punched with one set of signs, so each is like its kin (Rossant, Bloch 2005)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rastrum.grammar import Grammar
from rastrum.page.evidence.contest import rising
from rastrum.parser.elements import Symbol
from rastrum_primitives.components import Pieces
from rastrum_primitives.runs import Image, Numbers
from rastrum_primitives.scan import FINE
from rastrum_primitives.templates import Template

_SURE, _FEWEST = 0.9, 3  # the belief and the number of the readings that make a prototype
_NOTICED = 0.1
_MARGIN = 0.15  # units of paper around a prototype
_SAME_SIZE = 0.2  # a reading that is larger or smaller by this share is from another punch
_REACH, _SEARCH = 2, 8  # pixels by which a sighted sign, and a piece of ink, may be off its place
_SOFTNESS, _EVEN = 0.04, 0.05  # a lead of this much counts as a factor of e, once it is more than that
_SLIP = 0.002  # the belief that the network leaves to each other sign of the kind
_FOUND = 0.8, 1.0  # the kinships between which belief in a piece that the network passed over rises


@dataclass(frozen=True)
class _Punch:
    template: Template
    box: NDArray[np.float64]  # from the sign's place
    usual: float  # the fit of its own readings


class Kin:
    def __init__(self, grammar: Grammar, ink: Image, symbols: Sequence[Symbol]) -> None:
        self._ink, self._settings = ink, grammar.settings["shape"]
        kinds = self._settings["kin"]
        self._kinds = {name: entry["kind"] for name, entry in grammar.signs.items() if entry["kind"] in kinds}
        sure = defaultdict(list)
        for symbol in self._wanted(symbols, _SURE):
            sure[symbol.hypotheses[0][0]].append(symbol)
        self._punches = {name: punch for name, own in sure.items() if (punch := self._punch(own))}

    def _wanted(self, symbols: Sequence[Symbol], least: float) -> list[Symbol]:
        return [s for s in symbols if s.hypotheses and s.hypotheses[0][0] in self._kinds and s.hypotheses[0][1] > least]

    def _punch(self, symbols: list[Symbol]) -> _Punch | None:
        boxes = np.array([(s.left - s.x, s.top - s.y, s.right - s.x, s.bottom - s.y) for s in symbols])
        box = np.median(boxes, axis=0)
        places = _places(symbols)[_of_a_size(symbols, box)]
        if len(places) < _FEWEST:
            return None
        corner, far = np.rint((box.reshape(2, 2) + [[-_MARGIN], [_MARGIN]]) * FINE).astype(np.int64)
        fits, places = Template.mean_of(self._ink, places, corner, far - corner).fits(self._ink, places, _REACH)
        template = Template.mean_of(self._ink, places, corner, far - corner)
        return _Punch(template, box, max(float(np.median(fits)), 0.5))

    def judge(self, symbols: Sequence[Symbol]) -> None:
        """Give each its `kinship`, and weigh its names by how well their prototypes fit."""
        by_kind = defaultdict(list)
        for symbol in self._wanted(symbols, _NOTICED):
            if symbol.hypotheses[0][0] in self._punches:
                by_kind[self._kinds[symbol.hypotheses[0][0]]].append(symbol)
        for kind, own in by_kind.items():
            punches = {name: punch for name, punch in self._punches.items() if self._kinds[name] == kind}
            places = _places(own)
            table = np.array([p.template.fits(self._ink, places, _REACH)[0] / p.usual for p in punches.values()])
            sized = {name: _of_a_size(own, punch.box) for name, punch in punches.items()}
            for row, (symbol, column) in enumerate(zip(own, table.T.tolist(), strict=True)):
                fits, name = dict(zip(punches, column, strict=True)), symbol.hypotheses[0][0]
                if sized[name][row] or fits[name] < max(column):
                    symbol.traits["kinship"] = min(fits[name], 1)
                if kind in self._settings["votes"] and sized[max(fits, key=fits.__getitem__)][row]:
                    _vote(symbol, fits)

    def suggest(self, pieces: Pieces) -> list[Symbol]:
        """The signs of the `doubted` kinds that ink is like, which nothing explains."""
        middles = (pieces.boxes[:, :2] + pieces.boxes[:, 2:]) / 2
        found: list[tuple[float, str, float, float]] = []
        for name, punch in self._punches.items():
            if self._kinds[name] in self._settings["doubted"]:
                places = np.rint(middles - (punch.box[:2] + punch.box[2:]) / 2 * FINE).astype(np.int64)
                fits, places = punch.template.fits(self._ink, places, _SEARCH)
                kinships = (fits / punch.usual).tolist()
                found += [(fit, name, x, y) for fit, (x, y) in zip(kinships, (places / FINE).tolist(), strict=True)]
        symbols: list[Symbol] = []
        for fit, name, x, y in sorted(found, reverse=True):
            if fit > _FOUND[0] and not any(s.left < x < s.right and s.top < y < s.bottom for s in symbols):
                left, top, right, bottom = (self._punches[name].box + (x, y, x, y)).tolist()
                traits = self._settings["traits"] | {"kinship": min(fit, 1)}
                hypotheses = [(name, rising(fit, *_FOUND) * _SURE)]
                symbols.append(Symbol((left, top, right, bottom), x, y, hypotheses, traits))
        return symbols


def _places(symbols: Sequence[Symbol]) -> Numbers:
    return np.asarray(np.rint([(symbol.x * FINE, symbol.y * FINE) for symbol in symbols]), np.int64)


def _of_a_size(symbols: Sequence[Symbol], box: NDArray[np.float64]) -> NDArray[np.bool_]:
    sizes = np.array([symbol.width + symbol.height for symbol in symbols])
    return np.asarray(np.abs(sizes / (box[2:] - box[:2]).sum() - 1) < _SAME_SIZE)


def _vote(symbol: Symbol, fits: dict[str, float]) -> None:
    """Belief moves among the names that have prototypes, and stays the same in all."""
    beliefs, own = dict(symbol.hypotheses), fits[symbol.hypotheses[0][0]]
    leads = {name: np.sign(fit - own) * max(abs(fit - own) - _EVEN, 0) for name, fit in fits.items()}
    odds = {name: (beliefs.get(name, 0) + _SLIP) * np.exp(lead / _SOFTNESS) for name, lead in leads.items()}
    scale = sum(beliefs.get(name, 0) for name in fits) / sum(odds.values())
    beliefs |= {name: float(weight * scale) for name, weight in odds.items()}
    symbol.hypotheses = sorted([pair for pair in beliefs.items() if pair[1] > _SLIP], key=lambda pair: -pair[1])
