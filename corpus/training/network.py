"""The network: a small U-Net that maps ink to symbol centres and to layers of lines."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from corpus.training.labels import CLASSES, FAMILIES, LAYERS, STRIDE, TRAITS
from rastrum_primitives.cells import at_each_level, near_ink

WIDTHS = 64, 96, 128  # of the fine, the middle and the coarse maps
GEOMETRY = 6  # the centre within its cell, then the distances to the box's four sides


def _convolution(inputs: int, outputs: int, size: int = 3, stride: int = 1, dilation: int = 1) -> nn.Sequential:
    padding = dilation * ((size - 1) // 2)
    # With no batch norm, the shipped weights are all that there is to the network.
    return nn.Sequential(nn.Conv2d(inputs, outputs, size, stride, padding, dilation), nn.ReLU(inplace=True))


class _Residual(nn.Module):
    def __init__(self, width: int, dilation: int = 1) -> None:
        super().__init__()
        self.body = _convolution(width, width, dilation=dilation)

    def forward(self, x: Tensor) -> Tensor:
        return torch.add(x, self.body(x))


class Network(nn.Module):
    def __init__(self, widths: Sequence[int] = WIDTHS) -> None:
        super().__init__()
        fine, middle, coarse = widths
        self.fine = nn.Sequential(_convolution(STRIDE**2, fine), _Residual(fine))
        self.middle = nn.Sequential(_convolution(fine, middle, stride=2), _Residual(middle), _Residual(middle))
        self.coarse = nn.Sequential(_convolution(middle, coarse, stride=2), _Residual(coarse), _Residual(coarse, 2))
        self.from_coarse, self.merge_middle = _convolution(coarse, middle, 1), _Residual(middle)
        self.from_middle, self.merge_fine = _convolution(middle, fine, 1), _Residual(fine)
        self.mix = _convolution(fine, fine, 1)
        self.centres = nn.Linear(fine, len(FAMILIES))
        self.layers = nn.Linear(fine, len(LAYERS) * STRIDE**2)
        # Symbols are few, so this head can afford to see all three scales.
        self.symbol = nn.Sequential(
            nn.Linear(2 * fine + middle + coarse + len(FAMILIES), 256),
            nn.ReLU(),
            nn.Linear(256, 256),
            nn.ReLU(),
            nn.Linear(256, len(CLASSES) + len(TRAITS) + GEOMETRY),
        )
        nn.init.constant_(self.centres.bias, -5)
        nn.init.constant_(self.layers.bias, -4)

    def hidden_weights(self) -> list[Tensor]:
        return [p for p in self.parameters() if p.ndim == 4] + [layer.weight for layer in self.symbol[:3:2]]

    def forward(self, ink: Tensor) -> list[Tensor]:
        """Feature maps with the channels last: the mixed one for the dense heads, then one for each scale."""
        fine = self.fine(functional.pixel_unshuffle(ink, STRIDE).contiguous(memory_format=torch.channels_last))
        middle = self.middle(fine)
        coarse = self.coarse(middle)
        middle = self.merge_middle(middle + functional.interpolate(self.from_coarse(coarse), scale_factor=2))
        fine = self.merge_fine(fine + functional.interpolate(self.from_middle(middle), scale_factor=2))
        return [maps.permute(0, 2, 3, 1) for maps in (self.mix(fine), fine, middle, coarse)]

    def near_ink_only(self, ink: Tensor) -> list[Tensor]:
        """The maps as the shipped network has them, in which every cell far from ink is that of a blank picture."""
        ink = torch.cat([ink, torch.zeros_like(ink[:1])])
        levels = [at_each_level(near_ink(own[0], STRIDE), 3) for own in (ink * 255).round().byte().numpy()]
        masks = {len(level[0]): torch.tensor(np.stack(level))[:, None] for level in zip(*levels, strict=True)}

        def blanked(_: nn.Module, __: object, maps: Tensor) -> Tensor:
            blank = maps[-1:, :, maps.shape[2] // 2, maps.shape[3] // 2, None, None]
            return torch.where(masks[maps.shape[2]], maps, blank).contiguous(memory_format=torch.channels_last)

        with ExitStack() as hooks:
            for layer in (own for own in self.modules() if isinstance(own, nn.Conv2d)):
                hooks.enter_context(layer.register_forward_hook(blanked))
            return [maps[:-1] for maps in self(ink)]

    def describe(self, maps: list[Tensor], cells: Tensor) -> list[Tensor]:
        """Class logits, trait logits and geometry at cells given as image, row, column and family."""
        image, row, column, family = cells.unbind(1)
        features = []
        for level, step in zip(maps, (1, 1, 2, 4), strict=True):
            flat = (image * level.shape[1] + row // step) * level.shape[2] + column // step
            features.append(level.reshape(-1, level.shape[3]).index_select(0, flat))
        features.append(torch.eye(len(FAMILIES), dtype=features[0].dtype)[family])
        return list(self.symbol(torch.cat(features, 1)).float().split([len(CLASSES), len(TRAITS), GEOMETRY], 1))
