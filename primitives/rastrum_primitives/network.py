"""The first witness: a small convolutional network that sees signs, and layers of lines, without segmenting."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from rastrum_primitives.runtime import open_session

_GRID = 16  # the network's coarsest cell, in pixels
_MARGIN = 64  # what a strip needs to see beyond its own rows
_STRIP = 2_400_000  # pixels read at once, which bounds the memory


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
def _pack(logits: NDArray[Any], levels: NDArray[Any], stride: int, out: NDArray[np.uint16]) -> None:
    area, lowest = stride * stride, levels.min()
    for row in range(logits.shape[0]):
        for column in range(logits.shape[1]):
            cell, busy = logits[row, column], False
            for k in range(len(cell)):  # most cells are in no layer, and this loop is vectorised
                busy |= cell[k] > lowest
            for layer in range(len(levels) * busy):
                for k in range(area):
                    if cell[layer * area + k] > levels[layer]:
                        out[row * stride + k // stride, column * stride + k % stride] |= 1 << layer


class Network:
    def __init__(self, weights: bytes) -> None:
        self._session = open_session(weights, enable_cpu_mem_arena=False)  # an arena keeps the most ever needed
        labels: dict[str, Any] = json.loads(self._session.get_modelmeta().custom_metadata_map["rastrum"])
        self.classes: list[str] = labels["classes"]
        self.traits: list[str] = labels["traits"]
        self.layers: list[str] = labels["layers"]
        self.families, self._space, self._stride = np.array(labels["families"]), labels["space"], labels["stride"]
        self._step, self._zero = labels.get("steps", (1, 0))  # of layers that come in eight bits
        self._takes_cells = self._session.get_inputs()[0].type == "tensor(uint8)"

    def _given(self, ink: NDArray[np.uint8]) -> NDArray[Any]:
        if not self._takes_cells:
            return ink[None, None].astype(np.float32) / np.float32(255)
        side = self._stride
        rows = ink.view(f"u{side}").reshape(len(ink) // side, side, -1)  # a cell's row moves as one number
        return np.ascontiguousarray(rows.swapaxes(1, 2)).view(np.uint8)[None]

    def look(self, ink: NDArray[np.uint8], levels: dict[str, float]) -> Sightings:
        """Read a page at the network's scale. A pixel is in a layer if its probability is above the layer's level."""
        odds = np.array([levels.get(layer, 0.5) for layer in self.layers], np.float32)
        cuts = np.log(odds / (1 - odds)) / self._step + self._zero
        ink = np.pad(ink, [(0, -side % _GRID) for side in ink.shape])
        layers = np.zeros(ink.shape, np.uint16)
        step = -(-len(ink) // -(-ink.size // _STRIP) // _GRID) * _GRID
        strips = []
        for top in range(0, len(ink), step):
            start = max(top - _MARGIN, 0)
            *rows, logits = self._session.run(None, {"ink": self._given(ink[start : top + step + _MARGIN])})
            first, last = (top - start) // self._stride, (top - start + step) // self._stride
            own_cuts = cuts.clip(0, 254).astype(np.uint8) if logits.dtype == np.uint8 else cuts
            _pack(logits[0, first:last], own_cuts, self._stride, layers[top : top + step])
            own = (rows[0][:, 1] >= first) & (rows[0][:, 1] < last)
            rows[0][:, 1] += start // self._stride
            strips.append([values[own] for values in rows])
        cells, heat, logits, traits, geometry = (np.concatenate(values) for values in zip(*strips, strict=True))
        classes = np.exp(logits - logits.max(1, keepdims=True)) * (self.families == cells[:, 3:]) + 1e-12
        centres = ((cells[:, [2, 1]] + 0.5 + geometry[:, :2]) * self._stride / self._space).astype(np.float32)
        boxes = np.hstack([centres - np.abs(geometry[:, 2:4]), centres + np.abs(geometry[:, 4:])])
        return Sightings(centres, boxes, heat, classes / classes.sum(1, keepdims=True), traits, layers)
