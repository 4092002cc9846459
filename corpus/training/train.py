"""Train on shards of tiles: python -m corpus.training.train OUT.onnx TILES... [--start WEIGHTS.onnx] [--minutes N]."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from corpus.training.batches import Batch, batch_of, cropped
from corpus.training.distilling import narrowed, taught
from corpus.training.export import export
from corpus.training.learner import SAVE_EVERY, Learner, fast_arithmetic
from corpus.training.network import Network
from corpus.training.restore import restore
from corpus.training.shards import read_shard, shards_in, shuffled

BATCH = 8
_SAMPLES = 24  # batches that show which of a teacher's channels can be spared


def _batches(folders: Sequence[Path], rng: np.random.Generator) -> Iterator[Batch]:
    """The folders take turns, so one that is named twice has twice the share."""
    sources = {folder: shuffled(folder, rng) for folder in folders}
    tiles = (next(sources[folder]) for folder in cycle(folders))
    while True:
        yield batch_of([cropped(tile, rng) for tile in islice(tiles, BATCH)], rng)


def losses(network: Network, arrays: Batch) -> Tensor:
    """For centres, classes, traits, geometry and layers."""
    batch = Batch._make(torch.tensor(a, dtype=torch.long if a.dtype.kind == "i" else torch.float32) for a in arrays)
    with fast_arithmetic():
        maps = network.near_ink_only(batch.ink)
        heat = network.centres(maps[0]).float()
        layers = network.layers(maps[0].flatten(0, 2).index_select(0, batch.judged)).float()
        classes, traits, geometry = network.describe(maps, batch.cells)
    cross_entropy = functional.binary_cross_entropy_with_logits
    focus = (0.05 + (heat.sigmoid() - batch.centres).abs().detach()) * batch.centres_known
    count = max(len(batch.cells), 200)
    return torch.stack(
        [
            4 * cross_entropy(heat, batch.centres, focus, reduction="sum") / count,
            1.5 * functional.cross_entropy(classes, batch.classes, reduction="sum", label_smoothing=0.002) / count,
            0.6 * cross_entropy(traits, batch.traits, batch.traits_known, reduction="sum") / count,
            ((geometry - batch.geometry).abs() * torch.tensor([0.5, 1, 0.2, 0.2, 0.2, 0.2])).sum() / count,
            40 * cross_entropy(layers, batch.lines, batch.lines_known),
        ]
    )


@torch.no_grad()
def judge(network: Network, folder: Path) -> Tensor:
    """The mean losses on a folder's first shard, which is cropped in the same way each time."""
    rng = np.random.default_rng(0)
    crops = [cropped(tile, rng) for tile in read_shard(shards_in(folder)[0])]
    batches = (batch_of(crops[start : start + BATCH], rng) for start in range(0, len(crops), BATCH))
    return torch.stack([losses(network, batch) for batch in batches]).mean(0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help=f"written every {SAVE_EVERY} steps")
    parser.add_argument("tiles", type=Path, nargs="+", help="folders of shards; name one twice for twice the share")
    parser.add_argument("--start", type=Path, help="weights to go on from, such as a grammar's network.onnx")
    parser.add_argument("--held-out", type=Path, nargs="*", default=[], help="folders to print the losses on")
    parser.add_argument("--minutes", type=float, default=120)
    parser.add_argument("--rates", type=float, nargs=2, default=(0.002, 0.0), help="first and last learning rate")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--teacher", type=Path, help="weights whose answers take the place of the tiles' labels")
    parser.add_argument("--widths", type=int, nargs=3, help="start from the teacher, cut down to so many channels")
    args = parser.parse_args()
    if args.widths and (args.start or not args.teacher):
        parser.error("--widths needs --teacher, and no --start")
    torch.set_num_threads(args.threads)

    def keep(network: Network) -> list[Tensor]:
        export(network, args.out)
        return [judge(network, folder) for folder in args.held_out]

    network, batches = restore(args.start) if args.start else Network(), _batches(args.tiles, np.random.default_rng())
    if args.teacher:
        teacher = restore(args.teacher).to(memory_format=torch.channels_last)
        if args.widths:
            network = narrowed(teacher, args.widths, np.concatenate([own.ink for own in islice(batches, _SAMPLES)]))
        batches = (taught(teacher, batch.ink) for batch in batches)
    Learner(network, losses).train(batches, args.minutes, args.rates, keep)


if __name__ == "__main__":
    main()
