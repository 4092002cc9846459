"""A page's primitives, gathered as the grammar's settings ask, for the parser."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from rastrum.grammar import Grammar
from rastrum.page.evidence.ink import Cover, Ink
from rastrum.page.evidence.kin import Kin
from rastrum.page.evidence.masks import ovals_of
from rastrum.page.evidence.prototypes import UNKNOWN, prototypes_of
from rastrum.page.evidence.shapes import SURE, ShapeWitness
from rastrum.page.evidence.sightings import Eye
from rastrum.page.evidence.strokes import Follower, apart_from, lies_in, measure_ink
from rastrum.page.evidence.writing import Writing
from rastrum.parser.elements import Bounds, Component, Element, Segment, Symbol, Text
from rastrum_primitives.components import Pieces
from rastrum_primitives.scan import COARSE, FINE, Scan

_SIGN_REACH, _LINE_REACH = 0.25, 0.12  # units beyond a symbol or a line that it explains
_SMALLEST_MISSED = 0.2  # square units of ink that nothing explains, from which it is held against the page's own signs


class PageEvidence:
    def __init__(self, scan: Scan, grammar: Grammar, light: bool = False) -> None:
        self.scan, self.grammar, self.settings = scan, grammar, grammar.settings
        self.height, self.width = (side / COARSE for side in scan.coarse.shape)
        self._shape: dict[str, Any] = self.settings.get("shape", {})
        self._strokes: dict[str, dict[str, Any]] = self.settings.get("strokes", {})
        self._symbols: list[Symbol] = []
        self._segments: list[Segment] = []
        self.eye, mask = Eye(grammar, light=light) if self.settings.get("network") else None, None
        if self.eye:
            self._symbols, self._segments, layers = self.eye.see(scan.coarse, self._strokes)
            mask = layers & 1 << self.eye.layers.index("text") > 0 if "text" in self.eye.layers else None
        # The classes that bear a glyph's name had little training, so shape still seeks a sign that has such a glyph.
        self._taught = self.eye.network.classes if self.eye else []
        self._writing = Writing(scan, mask, self.settings.get("text_models"))
        unseen = [name for name in self._strokes if not (self.eye and self.eye.has_layer(name))]
        sighted = {symbol: symbol.hypotheses[0][0] for symbol in self._symbols if symbol.hypotheses}
        self.ink, ruled = Ink(scan), self._shape.get("ruled", ())
        # The strokes of a sign that the network does not know may look like ruled lines.
        strange = [own for own, name in sighted.items() if name == UNKNOWN and own.hypotheses[0][1] > SURE / 2]
        for name in ruled:
            self._follow_in_ink([name] if name in unseen else [])
            self.ink.remove(line for line in self._segments if line.stroke == name and not lies_in(line, strange))
        self.witness: ShapeWitness | None = None
        if self._shape.get("use"):
            self._symbols += ovals_of(grammar, scan, self.ink, self._taught)
            self.ink.cover(self._sure(self._shape["touching"]), Cover.SIGN)
        self._follow_in_ink([name for name in unseen if name not in ruled])
        if self._shape.get("use") and (prototypes := prototypes_of(grammar, frozenset(self._taught))):
            self._review(ShapeWitness(grammar, prototypes, self.ink, self._taught, light))
        measure_ink(self._segments, self._strokes, scan)
        # What the network did not see, or saw as something else
        self.shaped = [s for s in self._symbols if s.hypotheses and s.hypotheses[0][0] != sighted.get(s)]
        self.kin: Kin | None = None
        if self.eye and self._shape.get("use") and self.settings["adapt"] and not light:
            self.kin = Kin(grammar, self.ink.image, self._symbols)
            self.kin.judge(self._symbols)
        self._explained, self._others = False, dict[frozenset[str], list[Segment]]()
        self._erased: set[Element] = set()
        self._carried = [line for line in self._segments if line.stroke in self._shape.get("carried", ())]

    def _review(self, witness: ShapeWitness) -> None:
        self.witness, lasting = witness, (*self._shape["touching"], *self._shape["ruled"])
        touched = [line for line in self._segments if line.stroke in self._shape["touching"]]
        self.ink.cover(touched if witness.cuts else (), Cover.LINE)
        self.ink.cover(self._writing.texts, Cover.WRITING, _SIGN_REACH)
        self._symbols += witness.review(self._symbols, touched)
        # The network takes the strokes of a sign that it never saw for slurs and the like.
        self._segments = [s for s in self._segments if s.stroke in lasting or not lies_in(s, witness.winners)]

    def _follow_in_ink(self, names: list[str]) -> None:
        """For strokes that have no layer, under the limits of `in_ink`."""
        followers = {False: Follower(self.ink.image, FINE)}
        for name in names:
            limits = self._strokes[name] | self._strokes[name].get("in_ink", {})
            if (bare := limits.get("without_signs", False)) not in followers:
                followers[bare] = Follower(self.ink.image * (self.ink.covers & Cover.SIGN.value == 0), FINE)
            self._segments += apart_from(followers[bare].follow(name, limits), self._sure(limits.get("apart_from", ())))

    def _sure(self, kinds: Collection[str] | None = None) -> list[Symbol]:
        if kinds is not None and not kinds:
            return []
        signs = self.grammar.signs
        wanted = {name for name, entry in signs.items() if kinds is None or name in kinds or entry["kind"] in kinds}
        return [s for s in self._symbols if sum(belief for name, belief in s.hypotheses if name in wanted) > SURE]

    def segments(self) -> Sequence[Segment]:
        return self._segments

    def segments_but(self, strokes: frozenset[str]) -> Sequence[Segment]:
        if strokes not in self._others:
            self._others[strokes] = [line for line in self._segments if line.stroke not in strokes]
        return self._others[strokes]

    def symbols(self) -> Sequence[Symbol]:
        return self._symbols

    def texts(self) -> Sequence[Text]:
        return self._writing.texts

    def read(self, text: Text) -> None:
        self._writing.read(text)

    def segment_afresh(self, bounds: Bounds, erased: Sequence[Element]) -> Sequence[Component | Symbol]:
        if not self._explained:
            self._explained, ruled = True, self._shape.get("ruled", ())
            self.ink.cover([*self._sure(), *self._writing.texts], Cover.EXPLAINED, _SIGN_REACH)
            self.ink.cover([line for line in self._segments if line.stroke not in ruled], Cover.EXPLAINED, _LINE_REACH)
        fresh = [element for element in erased if element not in self._erased]
        self._erased.update(fresh)
        carried, self._carried = self._carried, apart_from(self._carried, fresh)
        pieces = self.ink.afresh(bounds, [*fresh, *set(carried).difference(self._carried)])
        symbols = self.witness.suggest(pieces) if self.witness else []
        symbols += self._like_their_kin(pieces, symbols)
        self.shaped += symbols
        return [*self.ink.components(pieces), *symbols]

    def _like_their_kin(self, pieces: Pieces, known: Sequence[Symbol]) -> list[Symbol]:
        unexplained = pieces.areas * (1 - pieces.share_under(self.ink.covers, Cover.EXPLAINED.value))
        if not self.kin or not len(pieces := pieces.take(unexplained > _SMALLEST_MISSED * FINE**2)):
            return []
        found = self.kin.suggest(pieces)
        others = [*self._sure(), *known] if found else []
        return [s for s in found if not any(o.left < s.x < o.right and o.top < s.y < o.bottom for o in others)]
