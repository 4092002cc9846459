"""Tiles cropped, varied and turned into what the network's outputs should be."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from corpus.training.labels import (
    CLASSES,
    FAMILIES,
    FAMILY_OF,
    LAYERS,
    LAYERS_UNKNOWN,
    SIGNS_UNKNOWN,
    SPACE,
    STRIDE,
    TRAITS,
)
from corpus.training.tile import SIZE, Tile
from corpus.training.wear import reprint, starved

CROP = 192
_CELLS = CROP // STRIDE
_FAMILY = np.array([FAMILY_OF[name] for name in CLASSES])
_NEIGHBOURS = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
_LAYER_CELLS = 500  # cells a tile at which the layers are judged; all of them would double the cost


class Batch(NamedTuple):
    """Each `known` is 0 where the labels say nothing, and 1 elsewhere."""

    ink: Any
    centres: Any
    centres_known: Any
    cells: Any  # image, row, column and family of the cells that describe a sign
    classes: Any
    geometry: Any
    traits: Any
    traits_known: Any
    judged: Any  # the cells, counted through the batch, at which the layers are judged
    lines: Any
    lines_known: Any


def cropped(tile: Tile, rng: np.random.Generator) -> Tile:
    """A random part, at times stretched and turned. A real scan is also worn further; a generated one is already."""
    scanned, matrix = bool((tile.layers & (LAYERS_UNKNOWN | SIGNS_UNKNOWN)).any()), np.eye(2)
    if rng.random() < (0.7 if scanned else 0.4):
        matrix = np.exp(rng.uniform(-0.1, 0.1)) * (
            matrix + rng.normal(0, [[0.06, 0.015], [0.008, 0]]).clip(-0.12, 0.12)
        )
    slack = np.maximum(SIZE - np.abs(np.linalg.inv(matrix)).sum(1) * CROP, 0) / 2
    shift = np.rint(CROP / 2 - matrix @ (SIZE / 2 + rng.uniform(-slack, slack)))
    to_crop = np.column_stack([matrix, shift + matrix.sum(1) / 2 - 0.5])  # OpenCV counts from a pixel's middle
    ink: Any = cv2.warpAffine(tile.ink, to_crop, (CROP, CROP), flags=cv2.INTER_CUBIC)
    layers: Any = cv2.warpAffine(tile.layers, to_crop, (CROP, CROP), flags=cv2.INTER_NEAREST)
    symbols = tile.symbols.copy()
    symbols[:, 1:7] = (symbols[:, 1:7].reshape(-1, 2) @ matrix.T + shift).reshape(-1, 6)
    ink = starved(ink, rng) if rng.random() < 0.12 else ink
    return Tile(reprint(ink, rng) if scanned and rng.random() < 0.6 else ink, layers, symbols)


def batch_of(crops: Sequence[Tile], rng: np.random.Generator) -> Batch:
    tones = (np.arange(256) / 255) ** np.exp(rng.normal(0, 0.25, (len(crops), 1)))
    inks = [(tone * rng.uniform(0.85, 1.05))[crop.ink] for tone, crop in zip(tones, crops, strict=True)]
    bits = np.stack([crop.layers.reshape(_CELLS, STRIDE, _CELLS, STRIDE).swapaxes(1, 2) for crop in crops])
    centres, *signs = _signs(crops)
    known = ((bits & SIGNS_UNKNOWN).max((3, 4))[..., None] == 0) | (centres > 0.1)
    return Batch._make([np.stack(inks)[:, None], centres, known, *signs, *_lines(bits.reshape(-1, STRIDE**2), rng)])


def _signs(crops: Sequence[Tile]) -> list[NDArray[Any]]:
    rows = [np.column_stack([np.full(len(crop.symbols), image), crop.symbols]) for image, crop in enumerate(crops)]
    symbols = np.concatenate(rows).repeat(len(_NEIGHBOURS), 0)
    centre, classes = symbols[:, 2:4] / STRIDE, symbols[:, 1].astype(int)
    cell = np.floor(centre).astype(int) + np.tile(_NEIGHBOURS, (len(symbols) // len(_NEIGHBOURS), 1))
    offset = centre - cell - 0.5
    # Large signs have no one right centre, so their peak is wider.
    spread = np.clip(np.sqrt(np.abs(symbols[:, 6:8] - symbols[:, 4:6]).prod(1)) / 22, 0.62, 0.95)
    heat = np.exp(-np.maximum((offset**2).sum(1) - 0.25, 0) / (2 * spread**2) * 1.5)
    inside = ((cell >= 0) & (cell < _CELLS)).all(1)
    cells = np.column_stack([symbols[:, 0], cell[:, 1], cell[:, 0], _FAMILY[classes]]).astype(int)
    centres = np.zeros((len(crops), _CELLS, _CELLS, len(FAMILIES)), np.float32)
    np.maximum.at(centres, tuple(cells[inside].T), heat[inside])
    geometry = np.column_stack([offset, np.abs(symbols[:, 4:8] - np.tile(symbols[:, 2:4], 2)) / SPACE])
    traits, unknown = (symbols[:, n, None].astype(int) >> np.arange(len(TRAITS)) & 1 > 0 for n in (8, 9))
    taught = inside & (heat > 0.45)
    return [centres, *(values[taught] for values in (cells, classes, geometry, traits, ~unknown))]


def judged_cells(lined: NDArray[np.bool_], rng: np.random.Generator) -> NDArray[np.intp]:
    """Those at which the layers are judged: rather the ones with lines, and a few of any kind."""
    count = _LAYER_CELLS * len(lined) // _CELLS**2
    interest = np.where(lined, 3.0, 1.0) * rng.random(len(lined))
    return np.argpartition(-interest * np.where(rng.random(len(lined)) < 0.09, 9, 1), count)[:count]


def _lines(bits: NDArray[np.uint16], rng: np.random.Generator) -> list[NDArray[Any]]:
    judged = judged_cells((bits % (1 << len(LAYERS))).max(1) > 1, rng)
    lines = bits[judged, None, :] >> np.arange(len(LAYERS), dtype=np.uint16)[:, None] & 1 > 0
    known = lines | (bits[judged, None, :] & LAYERS_UNKNOWN == 0)
    return [judged, lines.reshape(len(judged), -1), known.reshape(len(judged), -1)]
