"""The network as ONNX weights, and with eight bits: python -m corpus.training.export WEIGHTS OUT TILES..."""

from __future__ import annotations

import argparse
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import onnx
import torch
from torch import Tensor, nn
from torch.nn import functional

from corpus.training.labels import CLASSES, FAMILIES, FAMILY_OF, LAYERS, SPACE, STRIDE, TRAITS
from corpus.training.network import Network
from corpus.training.quantising import narrow
from corpus.training.restore import restore
from corpus.training.shards import read_shard, shards_in
from corpus.training.streamlining import streamline

_FAINTEST = -2.6  # the logit of the weakest centre that is kept
_SUREST = 5.0  # the logit beyond which a layer is not told apart


class _Reader(nn.Module):
    """The network with its peaks picked, so that only they are described."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network
        # As a convolution, it can have eight bits.
        self.layers = nn.Conv2d(network.layers.in_features, network.layers.out_features, 1)
        self.layers.weight.data = network.layers.weight.data[..., None, None]
        self.layers.bias.data = network.layers.bias.data
        # Two dots in a row may lie in neighbouring cells, so a strong dot needs no peak of its own.
        self.strong = torch.tensor([-0.4 if "dot" in family else 99.0 for family in FAMILIES])

    def forward(self, ink: Tensor) -> tuple[Tensor, ...]:
        maps = self.network(ink)
        heat = self.network.centres(maps[0])
        highest = functional.max_pool2d(heat.permute(0, 3, 1, 2), 3, 1, 1).permute(0, 2, 3, 1)
        peaks = ((heat >= highest) & (heat > _FAINTEST)) | (heat > self.strong)
        cells = peaks.nonzero()
        classes, traits, geometry = self.network.describe(maps, cells)
        layers = self.layers(maps[0].permute(0, 3, 1, 2)).clamp(-_SUREST, _SUREST).permute(0, 2, 3, 1)
        return cells, heat[peaks].sigmoid(), classes, traits.sigmoid(), geometry, layers


def export(network: Network, weights: Path) -> None:
    buffer = io.BytesIO()
    torch.onnx.export(
        _Reader(network).eval(),
        (torch.rand(1, 1, 64, 96),),
        buffer,
        input_names=["ink"],
        output_names=["cells", "heat", "classes", "traits", "geometry", "layers"],
        dynamic_axes={"ink": {2: "height", 3: "width"}},
        dynamo=False,
    )
    model = onnx.load_from_string(buffer.getvalue())
    labels = {"classes": CLASSES, "families": [FAMILY_OF[name] for name in CLASSES], "traits": TRAITS}
    labels |= {"layers": LAYERS}
    onnx.helper.set_model_props(
        model, {"rastrum": json.dumps({"format": 1, "space": SPACE, "stride": STRIDE, **labels})}
    )
    draft = weights.with_suffix(".draft")
    draft.write_bytes(model.SerializeToString())
    draft.replace(weights)


def quantise(weights: Path, out: Path, tiles: Sequence[Path]) -> None:
    export(restore(weights), out)
    shards = [path for folder in tiles for path in shards_in(folder)[-4:]]
    narrow(out, (tile.ink for path in shards for tile in read_shard(path)[::40]), _is_dense)
    model = onnx.load(out)
    streamline(model)
    onnx.save(model, out)


def _is_dense(node: Any) -> bool:
    """Whether it works on whole maps."""
    in_trunk = node.name.startswith("/network/") and node.op_type in ("Relu", "Add", "Resize")
    return in_trunk or node.op_type in ("Conv", "Clip")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weights", type=Path, help="as training wrote them")
    parser.add_argument("out", type=Path)
    parser.add_argument("tiles", type=Path, nargs="+", help="folders of tiles to calibrate on")
    args = parser.parse_args()
    quantise(args.weights, args.out, args.tiles)


if __name__ == "__main__":
    main()
