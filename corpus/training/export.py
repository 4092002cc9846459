"""Turn a checkpoint into the shipped weights: python -m corpus.training.export CHECKPOINT WEIGHTS.onnx."""

from __future__ import annotations

import argparse
import io
import json
from pathlib import Path

import onnx
import torch
from torch import Tensor, nn
from torch.nn import functional

from corpus.training.labels import CLASSES, FAMILIES, FAMILY_OF, LAYERS, SPACE, STRIDE, TRAITS
from corpus.training.network import Network

_FAINTEST = -2.6  # the logit of the weakest centre that is kept


class _Reader(nn.Module):
    """The network with its peaks picked, so that only they are described."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, ink: Tensor) -> tuple[Tensor, ...]:
        maps = self.network(ink)
        heat = self.network.centres(maps[0])
        highest = functional.max_pool2d(heat.permute(0, 3, 1, 2), 3, 1, 1).permute(0, 2, 3, 1)
        # Two dots in a row may lie in neighbouring cells, so a strong dot needs no peak of its own.
        strong = torch.tensor([-0.4 if "dot" in family else 99.0 for family in FAMILIES])
        peaks = ((heat >= highest) & (heat > _FAINTEST)) | (heat > strong)
        cells = peaks.nonzero()
        classes, traits, geometry = self.network.describe(maps, cells)
        return cells, heat[peaks].sigmoid(), classes, traits.sigmoid(), geometry, self.network.layers(maps[0])


def export(checkpoint: Path, weights: Path) -> None:
    network = Network()
    network.load_state_dict(torch.load(checkpoint)["average"])
    buffer = io.BytesIO()
    torch.onnx.export(
        _Reader(network).eval(),
        (torch.rand(1, 1, 64, 96),),
        buffer,  # type: ignore[arg-type]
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
    onnx.save(model, weights)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("weights", type=Path)
    args = parser.parse_args()
    export(args.checkpoint, args.weights)


if __name__ == "__main__":
    main()
