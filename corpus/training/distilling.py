"""A narrower network that starts as a part of its teacher, and learns the teacher's answers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from corpus.training.batches import Batch, judged_cells
from corpus.training.learner import fast_arithmetic
from corpus.training.network import Network


@torch.no_grad()
def taught(teacher: Network, inks: NDArray[Any]) -> Batch:
    """The teacher's probabilities, as labels."""
    with fast_arithmetic():
        maps = teacher(torch.tensor(inks, dtype=torch.float32))
        heat, mixed = teacher.centres(maps[0]).float().sigmoid(), maps[0].flatten(0, 2)
        classes, traits, geometry = teacher.describe(maps, cells := _likely(heat))
        lines = teacher.layers(mixed).float()
    rng = np.random.default_rng(int(torch.randint(2**31, ())))
    judged = torch.tensor(judged_cells((lines.amax(1) > -3).numpy(), rng))
    known = torch.ones(1)
    signs = cells, classes.softmax(1), geometry, traits.sigmoid(), known
    return Batch(inks, *(own.numpy() for own in (heat, known, *signs, judged, lines[judged].sigmoid(), known)))


def _likely(heat: Tensor) -> Tensor:
    return (torch.rand(heat.shape) < heat).nonzero()


@torch.no_grad()
def narrowed(teacher: Network, widths: Sequence[int], inks: NDArray[Any]) -> Network:
    """It keeps the channels that tell most about the others. Each layer in turn is fitted to the teacher's."""
    pupil, ink, outputs = Network(widths), torch.tensor(inks, dtype=torch.float32), dict[nn.Module, Tensor]()
    pairs = [pair for pair in zip(teacher.modules(), pupil.modules(), strict=True) if hasattr(pair[0], "weight")]
    hooks = [own.register_forward_hook(lambda own, _, out: outputs.update({own: out.clone()})) for own, _ in pairs]
    maps = teacher(ink)
    _answer(teacher, maps, cells := _likely(teacher.centres(maps[0]).sigmoid()))
    # The layers of one scale add to one map, so they must keep the same channels.
    kept = {level.shape[3]: _telling(level.flatten(0, 2), width) for level, width in zip(maps[1:], widths, strict=True)}
    for theirs, own in pairs:
        wanted = outputs.pop(theirs)
        if isinstance(own, nn.Conv2d):
            mixed = theirs is teacher.mix[0]
            wanted = wanted[:, _telling(maps[0].flatten(0, 2), widths[0]) if mixed else kept[wanted.shape[1]]]
        hooks.append(own.register_forward_pre_hook(partial(_fit, wanted)))
    _answer(pupil, pupil(ink), cells)
    for hook in hooks:
        hook.remove()
    return pupil


def _answer(network: Network, maps: list[Tensor], cells: Tensor) -> None:
    network.centres(maps[0]), network.layers(maps[0]), network.describe(maps, cells)


def _telling(rows: Tensor, count: int) -> list[int]:
    """One by one, the column that explains most of what those before it leave unexplained."""
    left, chosen = rows.T.cov().double(), list[int]()
    for _ in range(count):
        gains = left.square().sum(0) / (left.diagonal() + 1e-9)
        gains[chosen] = -1
        chosen.append(best := int(gains.argmax()))
        left = left - left[best].outer(left[best]) / (left[best, best] + 1e-9)
    return chosen


def _fit(wanted: Tensor, layer: Any, given: tuple[Tensor]) -> None:
    """By least squares, with a slight ridge."""
    gram, moment = torch.zeros(1).double(), torch.zeros(1).double()
    for rows, goal in zip(given[0].chunk(24), wanted.chunk(24), strict=True):
        if isinstance(layer, nn.Conv2d):
            rows = functional.unfold(rows, layer.kernel_size, layer.dilation, layer.padding, layer.stride).mT
            goal = goal.flatten(2).mT
        rows = functional.pad(rows.flatten(0, -2), (0, 1), value=1)
        gram, moment = gram + rows.T @ rows, moment + rows.T @ goal.flatten(0, -2)
    solution = torch.linalg.solve(gram + 1e-3 * gram.diagonal().median() * torch.eye(len(gram)), moment)
    layer.weight.copy_(solution[:-1].T.reshape(layer.weight.shape))
    layer.bias.copy_(solution[-1])
