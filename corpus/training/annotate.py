"""Write shards of tiles from real scans: python -m corpus.training.annotate DIR SCAN...

A scan with NAME.truth.mxl beside it is checked against that. In one without, the bars with no finding are believed.
"""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from corpus.training.labels import CLASSES, LAYERS, LAYERS_UNKNOWN, SIGNS_UNKNOWN, SPACE, TRAITS
from corpus.training.proofs import Label, Proof
from corpus.training.readings import Page, ReadBar, bars_of, read_pages
from corpus.training.shards import TILES_A_SHARD, write_shard
from corpus.training.tile import SIZE, Tile
from corpus.training.truths import Bar, likeliest, pair_measures, read_truth
from rastrum.grammar import load_grammar
from rastrum.parser.elements import Bounds
from rastrum_primitives.pages import count_pages, load_page
from rastrum_primitives.scan import prepare

_SIGNS_A_TILE = 30
_INK_A_TILE = 8000  # pixels
_DULL = 0.015  # the weight of a sign that the network knew, against 1 for one that it got quite wrong


def proofs_of(pages: Sequence[Page], bars: Sequence[ReadBar], truth: list[list[Bar]] | None) -> list[Proof]:
    proofs = {page.reading.page: Proof(page.symbols) for page in pages}
    measures: list[list[Bar]] = [[] for _ in range(max((bar.measure + 1 for bar in bars), default=0))]
    for bar in bars:
        measures[bar.measure].append(bar.printed)
    pairs = pair_measures(measures, truth) if truth else {}
    for bar in bars:
        if truth:
            true = likeliest(bar.printed, truth[pairs[bar.measure]]) if bar.measure in pairs else None
        else:
            true = None if bar.doubted else bar.printed
        if true and bar.printed.notes:
            proofs[bar.page].check(bar.printed, true, bar.bounds)
        elif bar.printed.notes or bar.doubted:
            proofs[bar.page].leave_open(bar.bounds)
    for page in pages:
        for margin in {bar.margin for bar in bars if bar.page == page.reading.page}:
            if not (page.layers[_pixels(margin)] >> LAYERS.index("staff") & 1).any():
                proofs[page.reading.page].clear_margin(margin)
    return list(proofs.values())


def _pixels(bounds: Bounds, reach: float = 0) -> tuple[slice, slice]:
    left, top, right, bottom = np.maximum((bounds + reach * np.array([-1, -1, 1, 1])) * SPACE, 0).astype(int)
    return slice(top, bottom + 1), slice(left, right + 1)


def _box(label: Label) -> Bounds:
    return label.symbol.left, label.symbol.top, label.symbol.right, label.symbol.bottom


def _layers(page: Page, proof: Proof) -> NDArray[np.uint16]:
    """The network's own layers. Nothing is known of the ink that neither they nor a label explain."""
    layers = page.layers[: page.ink.shape[0], : page.ink.shape[1]].copy()
    explained: Any = cv2.dilate((layers > 0).astype(np.uint8), np.ones((5, 5), np.uint8))
    for label in proof.labels:
        if label.name or label.false:
            explained[_pixels(_box(label), 0.15)] = 1
        else:
            layers[_pixels((label.symbol.x, label.symbol.y) * 2, 0.6)] |= SIGNS_UNKNOWN
        if label.surprise > 0.5:
            layers[_pixels(_box(label), 1)] |= LAYERS_UNKNOWN
    stray = cv2.dilate(((page.ink > 110) & (explained == 0)).astype(np.uint8), np.ones((5, 5), np.uint8))
    layers[stray > 0] |= LAYERS_UNKNOWN | SIGNS_UNKNOWN
    for bounds in proof.unknown:
        layers[_pixels(bounds)] |= SIGNS_UNKNOWN
    for label in (label for label in proof.labels if label.false):
        layers[_pixels((label.symbol.x, label.symbol.y) * 2, 0.6)] &= ~np.uint16(SIGNS_UNKNOWN)
    return layers


def _row(label: Label) -> list[float]:
    traits = [label.traits.get(trait, False) for trait in TRAITS]
    bits = (sum(1 << n for n, value in enumerate(traits) if value is wanted) for wanted in (True, None))
    return [CLASSES.index(label.name), *np.multiply((label.symbol.x, label.symbol.y, *_box(label)), SPACE), *bits]


def tiles_of(page: Page, proof: Proof, rng: np.random.Generator) -> Iterator[Tile]:
    """Most are cut around the signs that the network was wrong about, or unsure of."""
    labels = [label for label in proof.labels if label.name or label.false]
    symbols = np.array([_row(label) for label in labels if label.name], np.float32).reshape(-1, 9)
    ink, layers = np.pad(page.ink, SIZE // 2), np.pad(_layers(page, proof), SIZE // 2)
    weights = np.array([_DULL + label.surprise**2 for label in labels])
    count = len(labels) // _SIGNS_A_TILE
    for row in rng.choice(len(labels), count, replace=False, p=weights / weights.sum()) if count else ():
        x, y = np.clip(np.multiply((labels[row].symbol.x, labels[row].symbol.y), SPACE), 0, page.ink.shape[::-1])
        window = np.s_[int(y) : int(y) + SIZE, int(x) : int(x) + SIZE]
        own = symbols.copy()
        own[:, 1:7] -= (int(x) - SIZE // 2, int(y) - SIZE // 2) * 3
        yield Tile(ink[window].copy(), layers[window].copy(), own[((own[:, 1:3] >= 0) & (own[:, 1:3] < SIZE)).all(1)])


def _tiles(scans: Sequence[Path], most_pages: int, tally: Counter[str]) -> Iterator[Tile]:
    grammar, rng = load_grammar(), np.random.default_rng(0)
    for scan in (scans[index] for index in rng.permutation(len(scans))):
        truth = scan.with_suffix(".truth.mxl")
        pages = read_pages(scan, range(1, min(count_pages(scan), most_pages) + 1), grammar)
        proofs = proofs_of(pages, bars_of(pages, grammar), read_truth(truth) if truth.exists() else None)
        for page, proof in zip(pages, proofs, strict=True):
            tally.update(proof.tally, pages=1)
            yield from tiles_of(page, proof, rng)


def _unread_tiles(scans: Sequence[Path], most_pages: int, tally: Counter[str]) -> Iterator[Tile]:
    """Cut at random points of ink. Nothing is known of them."""
    rng, unknown = np.random.default_rng(0), np.full((SIZE, SIZE), LAYERS_UNKNOWN | SIGNS_UNKNOWN, np.uint16)
    pages = [(path, n + 1) for path in scans for n in range(min(count_pages(path), most_pages))]
    for path, number in (pages[index] for index in rng.permutation(len(pages))):
        if scan := prepare(load_page(path, number)):
            tally.update(pages=1)
            ink, points = np.pad(scan.coarse, SIZE // 2), np.argwhere(scan.coarse > scan.threshold)
            for y, x in rng.choice(points, len(points) // _INK_A_TILE):
                yield Tile(ink[y : y + SIZE, x : x + SIZE].copy(), unknown, np.zeros((0, 9), np.float32))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("scans", type=Path, nargs="+")
    parser.add_argument("--pages", type=int, default=100, help="the most to take from one scan")
    parser.add_argument("--unread", action="store_true", help="give no labels, as distilling needs none")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    tally: Counter[str] = Counter()
    source = (_unread_tiles if args.unread else _tiles)(args.scans, args.pages, tally)
    for number, tiles in enumerate(iter(lambda: list(islice(source, TILES_A_SHARD)), [])):
        write_shard(args.out / f"{number}.npz", tiles)
    print(", ".join(f"{count} {what}" for what, count in tally.items()))


if __name__ == "__main__":
    main()
