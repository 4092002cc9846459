"""A page's primitives, gathered as the grammar's settings ask, for the parser."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from rastrum.grammar import Grammar
from rastrum.parser.elements import Bounds, Component, Element, Segment, Symbol, Text
from rastrum.sightings import symbols_of
from rastrum.writing import Writing
from rastrum_primitives.network import Network
from rastrum_primitives.scan import COARSE, FINE, Scan
from rastrum_primitives.segments import Search, find_lines

_network = lru_cache(maxsize=2)(Network)


class PageEvidence:
    def __init__(self, scan: Scan, grammar: Grammar) -> None:
        self.scan, self.grammar, self.settings = scan, grammar, grammar.settings
        self.height, self.width = (side / COARSE for side in scan.coarse.shape)
        self._symbols: list[Symbol] = []
        self._layers: list[str] = []
        self._image: Any = None
        if weights := self.settings.get("network"):
            self._look(_network(grammar.file(weights)))
        self._segments = self._follow()
        mask = self._image & 1 << self._layers.index("text") > 0 if "text" in self._layers else None
        self._writing = Writing(scan, mask, self.settings.get("text_models"))

    def _look(self, network: Network) -> None:
        levels = {
            stroke["layer"]: stroke.get("level", 0.5)
            for stroke in self.settings["strokes"].values()
            if "layer" in stroke
        }
        sightings = network.look(self.scan.coarse, levels)
        self._symbols = symbols_of(sightings, network, self.settings.get("adapt", True))
        self._layers, self._image = network.layers, sightings.layers

    def _follow(self) -> list[Segment]:
        """Each stroke is followed in its layer of the network's output or, where there is none, in the ink itself."""
        images: dict[tuple[bool, bool], Any] = {}
        segments = []
        for name, stroke in self.settings.get("strokes", {}).items():
            vertical, layered = stroke["direction"] == "vertical", stroke.get("layer") in self._layers
            if (layered, vertical) not in images:
                image = self._image if layered else (self.scan.fine > self.scan.threshold).view(np.uint8)
                images[layered, vertical] = np.ascontiguousarray(image if vertical else image.T)
            unit, limits = (COARSE, stroke) if layered else (FINE, stroke | stroke.get("in_ink", {}))
            lengths = {key: limits[key] * unit for key in ("thinnest", "thickest", "shortest", "gap", "overlap")}
            search = Search(**lengths, steepest=limits["steepest"], bend=limits["bend"] / unit)
            mask = 1 << self._layers.index(stroke["layer"]) if layered else 1
            for line in find_lines(images[layered, vertical], search, mask):
                along, across = (line.along / unit).tolist(), (line.across / unit).tolist()
                segments.append(Segment(name, vertical, along, across, line.thickness / unit))
        return segments

    def segments(self) -> Sequence[Segment]:
        return self._segments

    def symbols(self) -> Sequence[Symbol]:
        return self._symbols

    def texts(self) -> Sequence[Text]:
        return self._writing.texts

    def read(self, text: Text) -> None:
        self._writing.read(text)

    def segment_afresh(self, bounds: Bounds, erased: Sequence[Element]) -> Sequence[Component | Symbol]:
        return []
