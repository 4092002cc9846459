"""Train on shards of tiles: python -m corpus.training.train TILES CHECKPOINT --minutes N."""

from __future__ import annotations

import argparse
import copy
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from corpus.training.labels import CLASSES, FAMILIES, FAMILY_OF, LAYERS, SPACE, STRIDE, TRAITS
from corpus.training.network import Network

CROP = 256
BATCH = 6
_CELLS = CROP // STRIDE
_FAMILY = np.array([FAMILY_OF[name] for name in CLASSES])
_NEIGHBOURS = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
_LAYER_CELLS = 5000  # cells a batch at which the layers are judged; all of them would double the cost


def _examples(folder: Path, rng: np.random.Generator) -> Iterator[tuple[Any, Any, Any]]:
    """Tiles in random order, least-used shards first. New shards are picked up as they appear."""
    uses: dict[Path, int] = {}
    while True:
        floor = min(uses.values(), default=0)
        uses = {path: uses.get(path, floor) for path in folder.glob("*.npz")}
        if not uses:
            raise SystemExit(f"{folder}: no shards of tiles; run corpus.training.generate first")
        pool: list[tuple[Any, Any, Any]] = []
        for path in sorted(uses, key=lambda path: uses[path] + rng.random())[:6]:
            uses[path] += 1
            with np.load(path) as shard:
                symbols = np.split(shard["symbols"], np.cumsum(shard["counts"])[:-1])
                pool += zip(shard["ink"], shard["layers"], symbols, strict=True)
        yield from (pool[index] for index in rng.permutation(len(pool)))


def _batch(examples: Iterator[tuple[Any, Any, Any]], rng: np.random.Generator) -> list[Tensor]:
    inks, layers, rows = [], [], []
    for image in range(BATCH):
        ink, bits, symbols = next(examples)
        x, y = rng.integers(0, len(ink) - CROP + 1, 2)
        tone = (np.arange(256) / 255) ** np.exp(rng.normal(0, 0.25)) * rng.uniform(0.85, 1.05)
        inks.append(tone.astype(np.float32)[ink[y : y + CROP, x : x + CROP]])
        layers.append(bits[y : y + CROP, x : x + CROP].reshape(_CELLS, STRIDE, _CELLS, STRIDE).swapaxes(1, 2))
        rows.append(np.column_stack([np.full(len(symbols), image), symbols - (0, x, y, x, y, x, y, 0)]))
    symbols = np.concatenate(rows).repeat(len(_NEIGHBOURS), 0)
    centre = symbols[:, 2:4] / STRIDE
    cell = np.floor(centre).astype(int) + np.tile(_NEIGHBOURS, (len(symbols) // len(_NEIGHBOURS), 1))
    offset = centre - cell - 0.5
    # Large signs have no one right centre, so their peak is wider.
    spread = np.clip(np.sqrt((symbols[:, 6] - symbols[:, 4]) * (symbols[:, 7] - symbols[:, 5])) / 22, 0.62, 0.95)
    heat = np.exp(-np.maximum((offset**2).sum(1) - 0.25, 0) / (2 * spread**2) * 1.5)
    inside = ((cell >= 0) & (cell < _CELLS)).all(1)
    cells = np.column_stack([symbols[:, 0], cell[:, 1], cell[:, 0], _FAMILY[symbols[:, 1].astype(int)]]).astype(int)
    centres = np.zeros((BATCH, _CELLS, _CELLS, len(FAMILIES)), np.float32)
    np.maximum.at(centres, tuple(cells[inside].T), heat[inside])
    geometry = np.column_stack([offset, np.abs(symbols[:, 4:8] - np.tile(symbols[:, 2:4], 2)) / SPACE])
    traits = symbols[:, 8:].astype(int) >> np.arange(len(TRAITS)) & 1
    taught = inside & (heat > 0.45)
    bits = np.stack(layers).reshape(-1, STRIDE**2)
    interest = np.where((bits > 1).any(1), 3.0, 1.0) * rng.random(len(bits))
    judged = np.argpartition(-interest * np.where(rng.random(len(bits)) < 0.09, 9, 1), _LAYER_CELLS)[:_LAYER_CELLS]
    lines = (bits[judged, None, :] >> np.arange(len(LAYERS), dtype=np.uint16)[:, None] & 1).reshape(len(judged), -1)
    floats = (np.stack(inks)[:, None], centres, geometry[taught], traits[taught], lines)
    indices = (cells[taught], symbols[taught, 1], judged)
    return [torch.tensor(a, dtype=torch.float32) for a in floats] + [torch.tensor(a).long() for a in indices]


def _losses(network: Network, batch: list[Tensor]) -> Tensor:
    ink, centres, geometry, traits, lines, cells, classes, judged = batch
    with torch.autocast("cpu", torch.bfloat16):
        maps = network(ink)
        heat = network.centres(maps[0]).float()
        layers = network.layers(maps[0].flatten(0, 2).index_select(0, judged)).float()
        class_logits, trait_logits, guess = network.describe(maps, cells)
    cross_entropy = functional.binary_cross_entropy_with_logits
    focus = (heat.sigmoid() - centres).abs().detach()
    count = max(len(cells), 200)
    return torch.stack(
        [
            4 * (cross_entropy(heat, centres, reduction="none") * (0.05 + focus)).sum() / count,
            1.5 * functional.cross_entropy(class_logits, classes, reduction="sum", label_smoothing=0.002) / count,
            0.6 * cross_entropy(trait_logits, traits, reduction="sum") / count,
            ((guess - geometry).abs() * torch.tensor([0.5, 1, 0.2, 0.2, 0.2, 0.2])).sum() / count,
            40 * cross_entropy(layers, lines),
        ]
    )


@torch.no_grad()
def _muon_step(weights: list[Tensor], momenta: list[Tensor], rate: float) -> None:
    """Momentum made orthogonal by Newton-Schulz steps (Muon). PyTorch's own takes no convolutions."""
    for weight, momentum in zip(weights, momenta, strict=True):
        assert weight.grad is not None
        momentum.lerp_(weight.grad, 0.07)
        x = weight.grad.lerp(momentum, 0.93).flatten(1).bfloat16()
        x = x / (x.norm() + 1e-7)
        for _ in range(4):
            gram = x @ x.T
            x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
        weight.mul_(1 - rate * 0.03).sub_(x.view(weight.shape), alpha=rate)


def train(tiles: Path, checkpoint: Path, minutes: float, rates: tuple[float, float]) -> None:
    network = Network().to(memory_format=torch.channels_last)
    average = copy.deepcopy(network)
    if checkpoint.exists():
        state = torch.load(checkpoint)
        network.load_state_dict(state["network"])
        average.load_state_dict(state["average"])
    hidden = [
        p for name, p in network.named_parameters() if p.ndim == 4 or name in ("symbol.0.weight", "symbol.2.weight")
    ]
    adam = torch.optim.AdamW([p for p in network.parameters() if all(p is not h for h in hidden)], fused=True)
    momenta = [torch.zeros_like(weight) for weight in hidden]
    rng = np.random.default_rng()
    examples, start, step, total = _examples(tiles, rng), time.monotonic(), 0, torch.zeros(5)
    progress = 0.0
    while progress < 1:
        progress, step = (time.monotonic() - start) / 60 / minutes, step + 1
        rate = (rates[0] + (rates[1] - rates[0]) * min(progress, 1)) * min(step / 60, 1)
        adam.param_groups[0]["lr"] = rate * 0.3
        losses = _losses(network, _batch(examples, rng))
        network.zero_grad()
        losses.sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 5)
        adam.step()
        _muon_step(hidden, momenta, rate)
        total += losses.detach()
        if step % 5 == 0:
            for mean, now in zip(average.state_dict().values(), network.state_dict().values(), strict=True):
                if mean.is_floating_point():
                    mean.lerp_(now, 0.025)
        if step % 500 == 0 or progress >= 1:
            print(f"{progress * minutes:.1f} min, step {step}:", (total / 500).numpy().round(3), flush=True)
            total.zero_()
            torch.save({"network": network.state_dict(), "average": average.state_dict()}, f"{checkpoint}.draft")
            Path(f"{checkpoint}.draft").replace(checkpoint)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tiles", type=Path)
    parser.add_argument("checkpoint", type=Path, help="training goes on from here if the file exists")
    parser.add_argument("--minutes", type=float, default=120)
    parser.add_argument("--rates", type=float, nargs=2, default=(0.012, 0.0), help="first and last learning rate")
    parser.add_argument("--threads", type=int, default=1)
    args = parser.parse_args()
    torch.set_num_threads(args.threads)
    train(args.tiles, args.checkpoint, args.minutes, args.rates)


if __name__ == "__main__":
    main()
