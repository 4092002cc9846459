"""Train on shards of tiles: python -m corpus.training.train OUT.onnx TILES... [--start WEIGHTS.onnx] [--minutes N]."""

from __future__ import annotations

import argparse
import copy
import time
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from corpus.training.batches import Batch, batch_of, cropped
from corpus.training.export import export
from corpus.training.network import Network
from corpus.training.restore import restore
from corpus.training.shards import read_shard, shards_in, shuffled

BATCH = 8
_SAVE_EVERY = 500  # steps


def _batches(folders: Sequence[Path], rng: np.random.Generator) -> Iterator[Batch]:
    """The folders take turns, so one that is named twice has twice the share."""
    sources = {folder: shuffled(folder, rng) for folder in folders}
    tiles = (next(sources[folder]) for folder in cycle(folders))
    while True:
        yield batch_of([cropped(tile, rng) for tile in islice(tiles, BATCH)], rng)


def losses(network: Network, arrays: Batch) -> Tensor:
    """For centres, classes, traits, geometry and layers."""
    batch = Batch._make(torch.tensor(a, dtype=torch.long if a.dtype.kind == "i" else torch.float32) for a in arrays)
    # Without the instructions for it, bfloat16 is many times slower than float32.
    with torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported()):
        maps = network(batch.ink)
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
def _muon_step(weights: list[Tensor], momenta: list[Tensor], rate: float) -> None:
    """Momentum made orthogonal by Newton-Schulz steps (Muon). PyTorch's own takes no convolutions.

    Each filter moves by the same share of its own length, as it would under batch norm.
    """
    for weight, momentum in zip(weights, momenta, strict=True):
        assert weight.grad is not None
        lengths = weight.flatten(1).norm(dim=1, keepdim=True)
        momentum.lerp_(weight.grad, 0.07)
        x = weight.grad.lerp(momentum, 0.93).flatten(1) * lengths
        x = x / (x.norm() + 1e-7)
        for _ in range(4):
            gram = x @ x.T
            x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
        weight.sub_((x * lengths).view(weight.shape), alpha=rate)


class Learner:
    """A network, its optimisers, and the running mean of its weights, which is what is kept."""

    def __init__(self, network: Network) -> None:
        self.network = network.to(memory_format=torch.channels_last)
        self.average = copy.deepcopy(network)
        self._hidden = [p for p in network.parameters() if p.ndim == 4] + [m.weight for m in network.symbol[:3:2]]
        others = [p for p in network.parameters() if all(p is not weight for weight in self._hidden)]
        self._adam = torch.optim.Adam(others, fused=True)
        self._momenta = [torch.zeros_like(weight) for weight in self._hidden]

    def learn(self, batch: Batch, rate: float) -> Tensor:
        loss = losses(self.network, batch)
        self.network.zero_grad()
        loss.sum().backward()
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 5)
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()
        _muon_step(self._hidden, self._momenta, rate)
        with torch.no_grad():
            for mean, now in zip(self.average.parameters(), self.network.parameters(), strict=True):
                mean.lerp_(now, 0.01)
        return loss.detach()


@torch.no_grad()
def judge(network: Network, folder: Path) -> Tensor:
    """The mean losses on a folder's first shard, which is cropped in the same way each time."""
    rng = np.random.default_rng(0)
    crops = [cropped(tile, rng) for tile in read_shard(shards_in(folder)[0])]
    batches = (batch_of(crops[start : start + BATCH], rng) for start in range(0, len(crops), BATCH))
    return torch.stack([losses(network, batch) for batch in batches]).mean(0)


def train(learner: Learner, args: argparse.Namespace) -> None:
    start, recent = time.monotonic(), []
    for step, batch in enumerate(_batches(args.tiles, np.random.default_rng()), 1):
        progress = min((time.monotonic() - start) / 60 / args.minutes, 1)
        recent.append(learner.learn(batch, float(np.interp(progress, (0, 1), args.rates)) * min(step / 60, 1)))
        if step % _SAVE_EVERY == 0 or progress == 1:
            export(learner.average, args.out)
            figures = [torch.stack(recent).mean(0), *(judge(learner.average, folder) for folder in args.held_out)]
            print(
                f"{progress * args.minutes:.1f} min, step {step}:", *(f.numpy().round(3) for f in figures), flush=True
            )
            recent.clear()
        if progress == 1:
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help=f"written every {_SAVE_EVERY} steps")
    parser.add_argument("tiles", type=Path, nargs="+", help="folders of shards; name one twice for twice the share")
    parser.add_argument("--start", type=Path, help="weights to go on from, such as a grammar's network.onnx")
    parser.add_argument("--held-out", type=Path, nargs="*", default=[], help="folders to print the losses on")
    parser.add_argument("--minutes", type=float, default=120)
    parser.add_argument("--rates", type=float, nargs=2, default=(0.002, 0.0), help="first and last learning rate")
    parser.add_argument("--threads", type=int, default=1)
    args = parser.parse_args()
    torch.set_num_threads(args.threads)
    train(Learner(restore(args.start) if args.start else Network()), args)


if __name__ == "__main__":
    main()
