"""The shape witness: symbols from the look of the ink, alone or as a second opinion beside the network's."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rastrum.grammar import Grammar
from rastrum.page.evidence.candidates import Cutter, Places
from rastrum.page.evidence.contest import Contest, Opinion, rising
from rastrum.page.evidence.ink import Cover, Ink
from rastrum.page.evidence.likeness import Comparer, Likeness
from rastrum.page.evidence.prototypes import UNKNOWN, Prototypes
from rastrum.parser.elements import Bounds, Element, Hypotheses, Segment, Symbol
from rastrum_primitives.components import Pieces
from rastrum_primitives.scan import FINE

SURE = 0.5  # a belief from which a symbol explains its ink
_UNSURE = 0.7  # below this belief, the network wants a second opinion
_NOTICED = 0.1  # a fainter symbol is as good as none
_VOTE = 0.35  # the share of the network's doubt that shape may settle
_SOFTNESS = 0.02  # a fit that is worse by this much is less likely by a factor of e
_SMALLEST_MISSED = 0.5  # square units; lesser ink that the network passed over is taken for dirt
_SPECK = 0.2  # the most that a speck is believed, so that only a rule that asks for so little finds it
_FAINTEST = 0.03
_WRITTEN = 0.2  # with this share of its ink in a line of text, a piece may be any letter


class ShapeWitness:
    def __init__(
        self, grammar: Grammar, prototypes: Prototypes, ink: Ink, taught: Collection[str], light: bool = False
    ) -> None:
        """`taught` holds the signs that the network knows; it is empty if there is no network.

        A `light` witness cuts no ink apart, unless there are signs that only it can find.
        """
        self._settings: dict[str, Any] = grammar.settings["shape"]
        self._signs, self._names, self._ink = grammar.signs, prototypes.names, ink
        self._alone, self._adapt = not taught, grammar.settings.get("adapt", True)
        self._contest = Contest(grammar, prototypes, taught)
        self._new, self._unknown = self._contest.new, self._contest.unknown
        self.cuts = not light or self._alone or bool(self._new.any())
        self._comparer = Comparer(prototypes, self._settings["fit"][0], self._new & bool(taught))
        self._cutter = Cutter(ink, prototypes, self._new, self._settings["speck"], self._settings["gap"])
        self._symbols: list[Symbol] = []
        self._places = np.zeros((0, 2))  # where each was first seen
        self._solid: list[Symbol] = []
        self.prototypes = prototypes
        self.opinions: list[Opinion] = []  # on every piece that was compared
        self.winners: list[Symbol] = []  # the new signs that it found, whatever the network saw there

    def review(self, symbols: Sequence[Symbol], lines: Sequence[Segment]) -> list[Symbol]:
        """Give an opinion on the page's symbols, which are changed in place, and return those that they lack.

        `lines` are those that a sign may touch.
        """
        self._note([symbol for symbol in symbols if symbol.hypotheses])
        sure = [symbol for symbol in self._symbols if symbol.hypotheses[0][1] > _UNSURE]
        self._solid = [symbol for symbol in sure if self._is(symbol, self._settings["votes"])]
        questioned = [(symbol.x, symbol.y) for symbol in self._symbols if self._is_questioned(symbol)]
        places = None if self._alone else np.array(questioned).reshape(-1, 2) * FINE
        pieces, allowed, intact = self._candidates(places, [line for line in lines if line.vertical])
        return self._judge(list(self._comparer.compare(pieces, allowed, intact, self._adapt)), fresh=False)

    def _note(self, symbols: list[Symbol]) -> None:
        self._symbols += symbols
        self._places = np.vstack([self._places, np.reshape([(s.x, s.y) for s in symbols], (-1, 2))])

    def _candidates(
        self, places: Places | None, upright: Sequence[Segment]
    ) -> tuple[Pieces, NDArray[np.bool_], NDArray[np.bool_]]:
        """The pieces, the signs that each may be, and whether each is intact."""
        attached, stacked = self._among(self._settings["attached"]), self._among(self._settings["stacked"])
        every, masked = np.ones_like(attached), np.array(["mask" in self._signs[name] for name in self._names])
        whole = self._cutter.gathered(self._ink.pieces, places)
        cuts = [(whole, every, True)]
        if self.cuts:
            cuts.append((self._cutter.peeled(places), attached & ~masked if self._alone else every, False))
            cuts.append((self._cutter.halves(whole, stacked), stacked, False))
        if not self._alone and (hung := attached & self._new).any():
            rivals = ~self._new & ~self._among(self._settings["votes"])  # those stand apart from a stem
            hanging, slices = self._cutter.hanging(upright, hung)
            cuts[1:1] = [(hanging, hung | rivals, True), (slices, hung | rivals, False)]
        pieces = Pieces.together([cut for cut, _, _ in cuts])
        rows = np.unique(pieces.measures, axis=0, return_index=True)[1]
        ways = np.repeat(np.arange(len(cuts)), [len(cut) for cut, _, _ in cuts])[rows]
        allowed, intact = np.array([cut[1] for cut in cuts])[ways], np.array([cut[2] for cut in cuts])[ways]
        pieces = pieces.take(rows)
        intact &= pieces.share_under(self._ink.covers, int(Cover.WRITING)) < _WRITTEN
        return pieces, allowed, intact

    def passed_over(self, bounds: Bounds) -> Iterator[Opinion]:
        """How the pieces within bounds would have fitted that were never compared, or fitted nothing."""
        boxes = np.array([opinion.likeness.bounds for opinion in self.opinions]).reshape(-1, 4) * FINE
        pieces = self._ink.pieces.without(self._ink.covers, int(Cover.LINE))
        middles = (pieces.boxes[:, :2] + pieces.boxes[:, 2:]) / 2
        sides = np.vstack([np.array(bounds) * FINE, boxes])[:, None]
        held = np.asarray(((sides[..., :2] <= middles) & (middles <= sides[..., 2:])).all(2))
        pieces = pieces.take(held[0] & ~held[1:].any(0) & (pieces.areas >= self._settings["speck"] * FINE**2))
        allowed, intact = np.ones((len(pieces), len(self._names)), bool), np.ones(len(pieces), bool)
        for likeness in Comparer(self.prototypes, 0, self._new).compare(pieces, allowed, intact):
            yield self._opinion(likeness, [], False)._replace(compared=False)

    def suggest(self, pieces: Pieces) -> list[Symbol]:
        """The symbols that freshly cut pieces add to those already given."""
        if not self.cuts:
            return []
        # With no network, the strokes of a sign are followed as lines too, so lines say little about it.
        wanted = pieces.share_under(self._ink.covers, int(Cover.SIGN if self._alone else Cover.EXPLAINED)) < 0.5
        wanted &= pieces.areas >= (self._settings["speck"] if self._alone else _SMALLEST_MISSED) * FINE**2
        if not wanted.any():
            return []
        pieces = self._cutter.gathered(pieces.take(wanted), None)
        allowed = np.ones((len(pieces), len(self._names)), bool)
        return self._judge(list(self._comparer.compare(pieces, allowed, np.zeros(len(pieces), bool))), fresh=True)

    def _is(self, symbol: Symbol, kinds: Collection[str]) -> bool:
        name = symbol.hypotheses[0][0]
        return name in kinds or self._signs.get(name, {}).get("kind") in kinds

    def _among(self, kinds: Collection[str]) -> NDArray[np.bool_]:
        return np.array([name in kinds or self._signs[name]["kind"] in kinds for name in self._names])

    def _is_questioned(self, symbol: Symbol) -> bool:
        unsure = symbol.hypotheses[0][1] < _UNSURE and self._is(symbol, [*self._settings["votes"], UNKNOWN])
        return _belief(symbol) > _NOTICED and (unsure or self._is(symbol, self._settings["doubted"]))

    def _judge(self, likenesses: list[Likeness], fresh: bool) -> list[Symbol]:
        if not likenesses:
            return []
        (xs, ys), added = self._places.T, []
        for likeness in likenesses:
            left, top, right, bottom = likeness.bounds
            near = np.flatnonzero((xs > left - 1) & (xs < right + 1) & (ys > top - 3) & (ys < bottom + 3)).tolist()
            within = sorted((s for n in near if _holds(likeness, s := self._symbols[n])), key=_belief, reverse=True)
            if fresh and within and _belief(within[0]) > (SURE if self._alone else _NOTICED):
                continue
            within = [] if fresh else within
            self.opinions.append(opinion := self._opinion(likeness, within, fresh))
            symbol = self._witness(likeness, within) if self._alone else self._second(opinion, within, fresh)
            added += [symbol] if symbol else []
        self._note(added)
        self._ink.cover([s for s in added if _belief(s) > SURE], Cover.EXPLAINED | Cover.SIGN)
        return added

    def _witness(self, likeness: Likeness, within: list[Symbol]) -> Symbol | None:
        """As the only witness. An oval within a clear sign, such as the loop of a clef, is part of that sign."""
        fits = likeness.fits - self._settings["lead"] * self._unknown
        most = _SPECK if likeness.area < self._settings["speck"] else 1
        hypotheses = self._ranked(fits, most * rising(fits.max(), *self._settings["fit"]))
        if not hypotheses or (within and self._signs[hypotheses[0][0]]["kind"] == self._kind(within[0])):
            return None
        if within and (fits.max() < self._settings["wins"][0]):
            return None
        for symbol in within:
            symbol.hypotheses = _scaled(symbol.hypotheses, 0)
        return self._symbol(likeness, hypotheses)

    def _opinion(self, likeness: Likeness, within: list[Symbol], unexplained: bool) -> Opinion:
        if self._alone:
            limits, fits = self._settings["fit"], likeness.fits
            return Opinion(likeness, int(fits.argmax()), None, sum(limits) / 2, 0, rising(fits.max(), *limits))
        contested = any(_belief(s) > _UNSURE and self._is(s, self._settings["doubted"]) for s in within)
        return self._contest.opinion(likeness, self._is_doubted(within, unexplained), contested, self._solid)

    def _is_doubted(self, within: list[Symbol], unexplained: bool) -> bool:
        return unexplained or any(self._is_questioned(symbol) for symbol in within)

    def _second(self, opinion: Opinion, within: list[Symbol], unexplained: bool) -> Symbol | None:
        """Beside the network."""
        likeness, fits = opinion.likeness, opinion.likeness.fits
        if opinion.belief > SURE:
            strange = self._contest.strange(likeness, self._is_doubted(within, unexplained))
            hypotheses = self._ranked(strange, 0.8 + 0.2 * opinion.belief)
            added = self._overrule(likeness, within, hypotheses)
            self.winners += [added or within[0]] if hypotheses[0][0] != UNKNOWN else []
            return added
        votes = self._ranked(fits * ~self._unknown, _VOTE * rising(fits.max(), *self._settings["wins"]))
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
        if self._kind(host) == self._kind(symbol) and self._lacks_anchor(likeness, hypotheses[0][0]):
            symbol.y = host.y
        for other in within:
            other.hypotheses = _scaled(other.hypotheses, (1 - _belief(symbol)) / 2)
        symbol.hypotheses = _pooled(hypotheses, host.hypotheses)
        vars(host).update(vars(symbol))
        return None

    def _lacks_anchor(self, likeness: Likeness, name: str) -> bool:
        """A drawn example may not say where it points."""
        entry, row = self._signs[name], likeness.nearest[self._names.index(name)]
        pointed = entry["kind"] in self._settings["anchors"] and "anchor" not in entry
        return pointed and bool(np.isnan(self.prototypes.anchors[row, 1]))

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


def _scaled(hypotheses: Hypotheses, factor: float) -> Hypotheses:
    return [(name, belief * factor) for name, belief in hypotheses]


def _pooled(some: Hypotheses, others: Hypotheses) -> Hypotheses:
    pooled = dict(some)
    for name, belief in others:
        pooled[name] = pooled.get(name, 0) + belief
    return sorted(pooled.items(), key=lambda pair: -pair[1])
