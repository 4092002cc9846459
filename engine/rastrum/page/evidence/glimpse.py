"""The evidence of one part of a page, seen again by the network at another scale and offset."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from PIL import Image

from rastrum.page.evidence.gathering import PageEvidence
from rastrum.page.evidence.shapes import SURE
from rastrum.page.evidence.strokes import measure_ink
from rastrum.parser.elements import Bounds, Component, Element, Segment, Symbol, Text
from rastrum_primitives.scan import COARSE, FINE

_Element = TypeVar("_Element", bound=Element)
_GRID = 16  # the network pads a picture to whole cells of so many pixels, which may as well show the page


class View(NamedTuple):
    scale: float
    shift: float  # in the network's pixels, across and down


class Glimpse:
    """What the network cannot see again is taken from the first look: other strokes, words, signs known by shape."""

    def __init__(self, first: PageEvidence, bounds: Bounds, view: View) -> None:
        assert first.eye
        self._first, self.width, self.height = first, first.width, first.height
        fine, unit = first.scan.fine, COARSE * view.scale
        left, top = (max(math.floor(side), 0) + view.shift / unit for side in bounds[:2])
        width, height = (
            min(math.ceil((side - start) * unit / _GRID) * _GRID, int((end - start) * unit))
            for start, side, end in ((left, bounds[2], first.width), (top, bounds[3], first.height))
        )
        x, y = int(left * FINE), int(top * FINE)
        box = np.array([left, top, left + width / unit, top + height / unit]) * FINE - (x, y, x, y)
        crop = Image.fromarray(fine[y : y + math.ceil(box[3]), x : x + math.ceil(box[2])])
        within = np.minimum(box, crop.size * 2).tolist()
        ink = np.asarray(crop.resize((width, height), Image.Resampling.HAMMING, tuple(within)))
        strokes = first.settings["second_look"]["strokes"]
        symbols, lines, _ = first.eye.see(ink, strokes, view.scale, (left, top))
        measure_ink(lines, first.settings["strokes"], first.scan)
        if first.kin:
            first.kin.judge(symbols)
        shaped = _copies(first.shaped, bounds)
        sure = [symbol for symbol in shaped if symbol.hypotheses and symbol.hypotheses[0][1] > SURE]
        self._symbols = shaped + [s for s in symbols if not any(_holds(other, s) for other in sure)]
        followed = frozenset(name for name in strokes if first.eye.has_layer(name))
        self._segments = lines + _copies(first.segments_but(followed), bounds)
        self._texts = _copies([text for text in first.texts() if text.text], bounds)

    def segments(self) -> Sequence[Segment]:
        return self._segments

    def symbols(self) -> Sequence[Symbol]:
        return self._symbols

    def texts(self) -> Sequence[Text]:
        return self._texts

    def read(self, text: Text) -> None:
        """Only words that were read at the first look are here."""

    def segment_afresh(self, bounds: Bounds, erased: Sequence[Element]) -> Sequence[Component | Symbol]:
        return []


def _holds(symbol: Symbol, other: Symbol) -> bool:
    return symbol.left < other.x < symbol.right and symbol.top < other.y < symbol.bottom


def _copies(elements: Sequence[_Element], bounds: Bounds) -> list[_Element]:
    """Of those that reach into the bounds, with no claims on them."""
    left, top, right, bottom = bounds
    copies = []
    for element in elements:
        if element.top < bottom and element.bottom > top and element.left < right and element.right > left:
            copies.append(copy := object.__new__(type(element)))
            copy.__dict__ = vars(element) | {"claims": []}
    return copies
