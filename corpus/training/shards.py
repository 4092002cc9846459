"""Files of labelled tiles."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from corpus.training.labels import CLASSES, TRAITS
from corpus.training.tile import Tile

TILES_A_SHARD = 400
_POOL = 6  # shards that are shuffled together


def write_shard(path: Path, tiles: Sequence[Tile]) -> None:
    """It appears whole, so that training may run beside the making of tiles."""
    draft = path.with_suffix(".draft")
    with draft.open("wb") as file:
        np.savez(
            file,
            ink=np.stack([tile.ink for tile in tiles]),
            layers=np.stack([tile.layers for tile in tiles]),
            symbols=np.concatenate([tile.symbols for tile in tiles]),
            counts=np.array([len(tile.symbols) for tile in tiles]),
            classes=CLASSES,
            traits=len(TRAITS),
        )
    draft.rename(path)


def read_shard(path: Path) -> list[Tile]:
    """It may have been written before classes or traits were added. Of those traits nothing is known."""
    with np.load(path) as shard:
        rows = shard["symbols"]
        rows[:, 0] = np.array([CLASSES.index(name) for name in shard["classes"]])[rows[:, 0].astype(int)]
        rows[:, 8] += (1 << len(TRAITS)) - (1 << int(shard["traits"]))
        symbols = np.split(rows, np.cumsum(shard["counts"])[:-1])
        return [Tile(*parts) for parts in zip(shard["ink"], shard["layers"], symbols, strict=True)]


def shards_in(folder: Path) -> list[Path]:
    if not (paths := sorted(folder.glob("*.npz"))):
        raise SystemExit(f"{folder}: no shards of tiles; run corpus.training.generate or corpus.training.annotate")
    return paths


def shuffled(folder: Path, rng: np.random.Generator) -> Iterator[Tile]:
    """Tiles in random order without end, least-used shards first. New shards are picked up as they appear."""
    uses: dict[Path, int] = {}
    while True:
        floor = min(uses.values(), default=0)
        uses = {path: uses.get(path, floor) for path in shards_in(folder)}
        pool: list[Tile] = []
        for path in sorted(uses, key=lambda path: uses[path] + rng.random())[:_POOL]:
            uses[path] += 1
            pool += read_shard(path)
        yield from (pool[index] for index in rng.permutation(len(pool)))
