"""The optimiser that both networks are trained with."""

from __future__ import annotations

import copy
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

SAVE_EVERY = 500  # steps


def fast_arithmetic() -> Any:
    """Without the instructions for it, bfloat16 is many times slower than float32."""
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported())


@torch.no_grad()
def _muon_step(weights: Sequence[Tensor], momenta: list[Tensor], rate: float) -> None:
    """Momentum made orthogonal by Newton-Schulz steps (Muon). PyTorch's own takes no convolutions.

    Each filter moves by the same share of its own length, as it would under batch norm.
    """
    for weight, momentum in zip(weights, momenta, strict=True):
        assert weight.grad is not None
        lengths = weight.flatten(1).norm(dim=1, keepdim=True)
        momentum.lerp_(weight.grad, 0.07)
        x = weight.grad.lerp(momentum, 0.93).flatten(1) * lengths
        x = x / (x.norm() + 1e-7)
        with fast_arithmetic():
            for _ in range(4):
                gram = x @ x.T
                x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
        weight.sub_((x * lengths).view(weight.shape), alpha=rate)


class Learner:
    """A network, its optimisers, and the running mean of its weights, which is what is kept."""

    def __init__(self, network: Any, losses: Callable[[Any, Any], Tensor]) -> None:
        self.network, self._losses = network.to(memory_format=torch.channels_last), losses
        self.average = copy.deepcopy(network)
        self._hidden: list[nn.Parameter] = network.hidden_weights()
        others = [p for p in network.parameters() if all(p is not weight for weight in self._hidden)]
        self._adam = torch.optim.Adam(others, fused=True)
        self._momenta = [torch.zeros_like(weight) for weight in self._hidden]

    def learn(self, batch: Any, rate: float) -> Tensor:
        loss = self._losses(self.network, batch)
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

    def train(
        self, batches: Iterable[Any], minutes: float, rates: Sequence[float], keep: Callable[[Any], Iterable[Tensor]]
    ) -> None:
        """`keep` is given the mean network now and then. It saves it, and returns further figures to print."""
        start, recent = time.monotonic(), []
        for step, batch in enumerate(batches, 1):
            progress = min((time.monotonic() - start) / 60 / minutes, 1)
            recent.append(self.learn(batch, float(np.interp(progress, (0, 1), rates)) * min(step / 60, 1)))
            if step % SAVE_EVERY == 0 or progress == 1:
                figures = [torch.stack(recent).mean(0), *keep(self.average)]
                print(f"{progress * minutes:.1f} min, step {step}:", *(f.numpy().round(3) for f in figures), flush=True)
                recent.clear()
            if progress == 1:
                return
