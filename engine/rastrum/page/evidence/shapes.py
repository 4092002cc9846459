"""The shape witness: symbols from the look of the ink, alone or as a second opinion beside the network's."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from rastrum.grammar import Grammar
from rastrum.page.evidence.ink import Cover, Ink
from rastrum.page.evidence.likeness import Comparer, Likeness, with_merges
from rastrum.page.evidence.prototypes import UNKNOWN, Prototypes
from rastrum.parser.elements import Element, Hypotheses, Symbol
from rastrum_primitives.components import Pieces
from rastrum_primitives.scan import FINE
from rastrum_primitives.shape import MOST_STRETCH

SURE = 0.5  # a belief from which a symbol explains its ink
_UNSURE = 0.7  # below this belief, the network wants a second opinion
_NOTICED = 0.1  # a fainter symbol is as good as none
_VOTE = 0.35  # the share of the network's doubt that shape may settle
_SOFTNESS = 0.02  # a fit that is worse by this much is less likely by a factor of e
_SMALLEST_MISSED = 0.5  # square units; lesser ink that the network passed over is taken for dirt
_SPECK = 0.2  # the most that a speck is believed, so that only a rule that asks for so little finds it
_FAINTEST = 0.03


class ShapeWitness:
    def __init__(self, grammar: Grammar, prototypes: Prototypes, ink: Ink, taught: Collection[str]) -> None:
        """`taught` holds the signs that the network knows; it is empty if there is no network."""
        self._settings: dict[str, Any] = grammar.settings["shape"]
        self._signs, self._names, self._ink = grammar.signs, prototypes.names, ink
        self._alone, self._adapt = not taught, grammar.settings.get("adapt", True)
        self._comparer = Comparer(prototypes, self._settings["fit"][0])
        self._new = np.array([name not in taught and name != UNKNOWN for name in self._names])
        self._unknown = np.array([name == UNKNOWN for name in self._names])
        self._wins = np.array([self._signs[name].get("wins", self._settings["wins"]) for name in self._names])
        self._largest = float(prototypes.extents.max()) * 1.2
        self._new_extents = np.unique(prototypes.extents[self._new[prototypes.signs]] // 4 * 4 + 2, axis=0)
        stacked = prototypes.extents[self._among(self._settings["stacked"])[prototypes.signs], 1]
        self._stack = 2 * float(np.median(stacked)) if len(stacked) else np.inf
        self._symbols: list[Symbol] = []

    def review(self, symbols: Sequence[Symbol]) -> list[Symbol]:
        """Give an opinion on the page's symbols, which are changed in place, and return those that they lack."""
        self._symbols = [symbol for symbol in symbols if symbol.hypotheses]
        questioned = [symbol for symbol in self._symbols if self._is_questioned(symbol)]
        places = np.array([(symbol.x, symbol.y) for symbol in questioned]).reshape(-1, 2) * FINE
        whole = self._candidates(self._ink.pieces, places)
        peelings = (Cover.SIGN, Cover.LINE, Cover.SIGN | Cover.LINE)
        peeled = [self._candidates(self._ink.pieces.without(self._ink.covers, int(bits)), places) for bits in peelings]
        halves = whole.take(np.abs(whole.extents[:, 1] / self._stack - 1) < 0.12).halved()
        pieces = Pieces.together([whole, *peeled, halves])
        rows = np.unique(pieces.measures, axis=0, return_index=True)[1]
        allowed = np.ones((len(rows), len(self._names)), bool)
        if self._alone:
            masked = np.array(["mask" in self._signs[name] for name in self._names])
            allowed[rows >= len(whole)] = self._among(self._settings["attached"]) & ~masked
        allowed[rows >= len(pieces) - len(halves)] = self._among(self._settings["stacked"])
        return self._judge(list(self._comparer.compare(pieces.take(rows), allowed, self._adapt)), fresh=False)

    def suggest(self, pieces: Pieces) -> list[Symbol]:
        """The symbols that freshly cut pieces add to those already given."""
        # With no network, the strokes of a sign are followed as lines too, so lines say little about it.
        wanted = pieces.share_under(self._ink.covers, int(Cover.SIGN if self._alone else Cover.EXPLAINED)) < 0.5
        wanted &= pieces.areas >= (self._settings["speck"] if self._alone else _SMALLEST_MISSED) * FINE**2
        if not wanted.any():
            return []
        pieces = self._candidates(pieces.take(wanted), None)
        allowed = np.ones((len(pieces), len(self._names)), bool)
        return self._judge(list(self._comparer.compare(pieces, allowed)), fresh=True)

    def _is(self, symbol: Symbol, kinds: Collection[str]) -> bool:
        name = symbol.hypotheses[0][0]
        return name in kinds or self._signs.get(name, {}).get("kind") in kinds

    def _among(self, kinds: Collection[str]) -> NDArray[np.bool_]:
        return np.array([name in kinds or self._signs[name]["kind"] in kinds for name in self._names])

    def _is_questioned(self, symbol: Symbol) -> bool:
        unsure = symbol.hypotheses[0][1] < _UNSURE and self._is(symbol, [*self._settings["votes"], UNKNOWN])
        return _belief(symbol) > _NOTICED and (unsure or self._is(symbol, self._settings["doubted"]))

    def _candidates(self, pieces: Pieces, places: NDArray[np.float64] | None) -> Pieces:
        """Pieces and merges: all, or only those that hold one of some places or have the size of a new sign."""
        pieces = pieces.take(pieces.extents.max(1) <= self._largest)
        places = None if self._alone else places
        seeds = np.ones(len(pieces), bool) if places is None or self._new.any() else pieces.holding(places)
        pieces = with_merges(pieces, seeds, self._settings["speck"], self._settings["gap"], self._largest)
        if places is None or not self._new.any():
            return pieces
        stretch = pieces.extents[:, None] / self._new_extents
        sized = (np.abs(np.log(stretch)) < np.log(MOST_STRETCH) / 2).all(2).any(1)
        return pieces.take(sized | pieces.holding(places))

    def _judge(self, likenesses: list[Likeness], fresh: bool) -> list[Symbol]:
        if not likenesses:
            return []
        tree = cKDTree(np.array([(symbol.x, symbol.y) for symbol in self._symbols]).reshape(-1, 2))
        boxes = np.array([likeness.bounds for likeness in likenesses])
        around = tree.query_ball_point((boxes[:, :2] + boxes[:, 2:]) / 2, (boxes[:, 2:] - boxes[:, :2]).max(1))
        added = []
        for likeness, near in zip(likenesses, around, strict=True):
            within = sorted((s for n in near if _holds(likeness, s := self._symbols[n])), key=_belief, reverse=True)
            if fresh and within and _belief(within[0]) > (SURE if self._alone else _NOTICED):
                continue
            within = [] if fresh else within
            symbol = self._witness(likeness, within) if self._alone else self._second(likeness, within, fresh)
            added += [symbol] if symbol else []
        self._symbols += added
        self._ink.cover([s for s in added if _belief(s) > SURE], Cover.EXPLAINED | Cover.SIGN)
        return added

    def _witness(self, likeness: Likeness, within: list[Symbol]) -> Symbol | None:
        """As the only witness. An oval within a clear sign, such as the loop of a clef, is part of that sign."""
        fits = likeness.fits - self._settings["lead"] * self._unknown
        most = _SPECK if likeness.area < self._settings["speck"] else 1
        hypotheses = self._ranked(fits, most * _rising(fits.max(), *self._settings["fit"]))
        if not hypotheses or (within and self._signs[hypotheses[0][0]]["kind"] == self._kind(within[0])):
            return None
        if within and (fits.max() < self._settings["wins"][0]):
            return None
        for symbol in within:
            symbol.hypotheses = _scaled(symbol.hypotheses, 0)
        return self._symbol(likeness, hypotheses)

    def _second(self, likeness: Likeness, within: list[Symbol], unexplained: bool) -> Symbol | None:
        """Beside the network. A sign that it was never taught must fit well, and better than any that it was."""
        fits, lead = likeness.fits, self._settings["lead"]
        doubted = unexplained or any(self._is_questioned(symbol) for symbol in within)
        strange = (fits - lead * self._unknown * self._new.any()) * (self._new | self._unknown & doubted)
        best, rival = strange.argmax(), (fits * ~(self._new | self._unknown)).max()
        # Only against a sign that the network is sure of does `unknown` need its own, stricter fit.
        contested = any(_belief(s) > _UNSURE and self._is(s, self._settings["doubted"]) for s in within)
        wins = self._settings["wins"] if self._unknown[best] and not contested else self._wins[best]
        belief = _rising(fits[best], *wins) * _rising(fits[best] - rival, lead / 2, 1.5 * lead)
        if strange[best] and belief > SURE:
            return self._overrule(likeness, within, self._ranked(strange, 0.8 + 0.2 * belief))
        votes = self._ranked(fits * ~self._unknown, _VOTE * _rising(fits.max(), *self._settings["wins"]))
        votes = [vote for vote in votes if self._signs[vote[0]]["kind"] in self._settings["votes"]]
        if not within:
            missed = votes and self._signs[votes[0][0]]["kind"] in self._settings["doubted"]
            return self._symbol(likeness, votes) if missed else None
        if _belief(within[0]) < _UNSURE and self._is(within[0], self._settings["votes"]):
            within[0].hypotheses = _pooled(within[0].hypotheses, _scaled(votes, 1 - _belief(within[0])))
        return None

    def _overrule(self, likeness: Likeness, within: list[Symbol], hypotheses: Hypotheses) -> Symbol | None:
        """The network's best symbol there becomes the new sign, and keeps its old names as runners-up."""
        symbol = self._symbol(likeness, hypotheses)
        if not within:
            return symbol
        host = within[0]
        if (
            self._kind(host) == self._kind(symbol)
            or symbol.hypotheses[0][0] == UNKNOWN
            and self._is(host, self._settings["doubted"])
        ):
            symbol.traits |= {name: (symbol.traits.get(name, own) + own) / 2 for name, own in host.traits.items()}
        if self._kind(host) == self._kind(symbol) and not {"glyph", "anchor"} & set(self._signs[hypotheses[0][0]]):
            symbol.y = host.y  # an example does not say where it points
        for other in within:
            other.hypotheses = _scaled(other.hypotheses, (1 - _belief(symbol)) / 2)
        symbol.hypotheses = _pooled(hypotheses, host.hypotheses)
        vars(host).update(vars(symbol))
        return None

    def _kind(self, symbol: Symbol) -> str | None:
        return self._signs.get(symbol.hypotheses[0][0], {}).get("kind")

    def _ranked(self, fits: NDArray[Any], belief: float) -> Hypotheses:
        odds = np.exp((fits - fits.max()) / _SOFTNESS)
        odds *= belief / odds.sum()
        return [(self._names[n], float(odds[n])) for n in np.argsort(-odds)[:4] if odds[n] > _FAINTEST]

    def _symbol(self, likeness: Likeness, hypotheses: Hypotheses) -> Symbol:
        x, y = likeness.places[self._names.index(hypotheses[0][0])].tolist()
        return Symbol(likeness.bounds, x, y, hypotheses, dict(self._settings["traits"]))


def _belief(symbol: Symbol) -> float:
    return sum(belief for _, belief in symbol.hypotheses)


def _holds(likeness: Likeness, element: Element) -> bool:
    left, top, right, bottom = likeness.bounds
    return left - 0.1 <= element.x <= right + 0.1 and top - 0.1 <= element.y <= bottom + 0.1


def _rising(value: float, low: float, high: float) -> float:
    return float(min(max((value - low) / (high - low), 0), 1))


def _scaled(hypotheses: Hypotheses, factor: float) -> Hypotheses:
    return [(name, belief * factor) for name, belief in hypotheses]


def _pooled(some: Hypotheses, others: Hypotheses) -> Hypotheses:
    pooled = dict(some)
    for name, belief in others:
        pooled[name] = pooled.get(name, 0) + belief
    return sorted(pooled.items(), key=lambda pair: -pair[1])
