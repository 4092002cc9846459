"""The first witness: a small convolutional network that sees signs, and layers of lines, without segmenting."""

from __future__ import annotations

import json
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from rastrum_primitives.cells import Cells, Link, near_ink
from rastrum_primitives.runtime import open_session

_GRID = 16  # the network's coarsest cell, in pixels
_MARGIN = 64  # what a strip needs to see beyond its own rows
_STRIP = 150_000  # cells read at once, which bounds the memory


@dataclass
class Sightings:
    """One row a suspected sign, with places in units."""

    centres: NDArray[np.float32]  # x, y
    boxes: NDArray[np.float32]  # left, top, right, bottom
    heat: NDArray[np.float32]  # how surely something is there
    classes: NDArray[np.float32]  # what it is, if it is there
    traits: NDArray[np.float32]
    layers: NDArray[np.uint16]  # an image, with a bit for each layer


@numba.njit(cache=True)
def _pack(logits: NDArray[Any], places: NDArray[Any], levels: NDArray[Any], side: int, out: NDArray[np.uint16]) -> None:
    area, lowest = side * side, levels.min()
    for row in range(len(logits)):
        cell, top, left, busy = logits[row], places[row, 0] * side, places[row, 1] * side, False
        for k in range(len(cell)):  # many cells are in no layer, and this loop is vectorised
            busy |= cell[k] > lowest
        for layer in range(len(levels) * (busy and 0 <= top < len(out))):
            for k in range(area):
                if cell[layer * area + k] > levels[layer]:
                    out[top + k // side, left + k % side] |= 1 << layer


def _strip_edges(counts: NDArray[np.intp]) -> list[int]:
    """In pixels, from the number of cells in each row of the grid. The strips are equally full."""
    total = int(counts.sum())
    inner = np.searchsorted(counts.cumsum(), np.linspace(0, total, -(-total // _STRIP) + 1)[1:-1])
    return sorted({0, *(inner * _GRID).tolist(), len(counts) * _GRID})


class Network:
    """Weights of format 1 read every cell of a picture, and those of format 2 only the cells near ink."""

    def __init__(self, weights: bytes) -> None:
        # Each of these ways to plan memory keeps the most that was ever needed.
        plans = dict.fromkeys(("enable_cpu_mem_arena", "enable_mem_pattern", "enable_mem_reuse"), False)
        self._session = open_session(weights, **plans)
        labels: dict[str, Any] = json.loads(self._session.get_modelmeta().custom_metadata_map["rastrum"])
        self.classes: list[str] = labels["classes"]
        self.traits: list[str] = labels["traits"]
        self.layers: list[str] = labels["layers"]
        self.families, self._space, self._stride = np.array(labels["families"]), labels["space"], labels["stride"]
        self._step, self._zero = labels.get("steps", (1, 0))  # of layers that come in eight bits
        self._links = [Link(*link) for link in labels.get("links", ())]

    def _run(self, ink: NDArray[np.uint8], wanted: NDArray[np.bool_]) -> list[NDArray[Any]]:
        """The y, x and family of each centre, and what is said of it. Then cells' y and x, and their layers."""
        if not self._links:
            centres, *said, logits = self._session.run(None, {"ink": ink[None, None] / np.float32(255)})
            places = np.argwhere(np.ones(logits.shape[1:3]))
            return [centres[:, 1:], *said, places, logits.reshape(len(places), -1)]
        cells = Cells(ink, wanted, 1 + max(link.source for link in self._links))
        given = {f"link.{n}": cells.linked(link) for n, link in enumerate(self._links)}
        centres, *said, logits = self._session.run(None, given | {"ink": cells.ink[None, :, None]})
        places = np.column_stack(cells.places)
        inked = (centres[:, 0] > 0) & (centres[:, 0] <= len(places))
        centres = np.column_stack([places[centres[inked, 0] - 1], centres[inked, 1]])
        return [centres, *(values[inked] for values in said), places, logits[0, 1 : len(places) + 1, 0]]

    def look(self, ink: NDArray[np.uint8], levels: dict[str, float]) -> Sightings:
        """Read a page at the network's scale. A pixel is in a layer if its probability is above the layer's level."""
        odds = np.array([levels.get(layer, 0.5) for layer in self.layers], np.float32)
        cuts = np.log(odds / (1 - odds)) / self._step + self._zero
        cuts = cuts.clip(0, 254).astype(np.uint8) if self._links else cuts
        ink = np.ascontiguousarray(np.pad(ink, [(0, -side % _GRID) for side in ink.shape]))
        layers, strips, wanted = np.zeros(ink.shape, np.uint16), [], near_ink(ink, self._stride) | (not self._links)
        for top, bottom in pairwise(_strip_edges(wanted.reshape(len(ink) // _GRID, -1).sum(1))):
            start, end = max(top - _MARGIN, 0), bottom + _MARGIN
            *rows, places, logits = self._run(ink[start:end], wanted[start // self._stride : end // self._stride])
            first, last = (top - start) // self._stride, (bottom - start) // self._stride
            _pack(logits, places - (first, 0), cuts, self._stride, layers[top:bottom])
            own = (rows[0][:, 0] >= first) & (rows[0][:, 0] < last)
            rows[0][:, 0] += start // self._stride
            strips.append([values[own] for values in rows])
        cells, heat, logits, traits, geometry = (np.concatenate(values) for values in zip(*strips, strict=True))
        classes = np.exp(logits - logits.max(1, keepdims=True)) * (self.families == cells[:, 2:]) + 1e-12
        centres = ((cells[:, [1, 0]] + 0.5 + geometry[:, :2]) * self._stride / self._space).astype(np.float32)
        boxes = np.hstack([centres - np.abs(geometry[:, 2:4]), centres + np.abs(geometry[:, 4:])])
        return Sightings(centres, boxes, heat, classes / classes.sum(1, keepdims=True), traits, layers)
