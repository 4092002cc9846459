"""The network as ONNX weights, and with eight bits: python -m corpus.training.export WEIGHTS OUT TILES..."""

from __future__ import annotations

import argparse
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import torch
from torch import Tensor, nn
from torch.nn import functional

from corpus.training.labels import CLASSES, FAINTEST_CENTRE, FAMILY_OF, LAYERS, SPACE, STRIDE, STRONG_CENTRES, TRAITS
from corpus.training.network import Network
from corpus.training.restore import restore
from corpus.training.shards import read_shard, shards_in
from corpus.training.sparse import sparse_model


class _Reader(nn.Module):
    """The network with its peaks picked, so that only they are described."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network, self.strong = network, torch.tensor(STRONG_CENTRES)

    def forward(self, ink: Tensor) -> tuple[Tensor, ...]:
        maps = self.network(ink)
        heat = self.network.centres(maps[0])
        highest = functional.max_pool2d(heat.permute(0, 3, 1, 2), 3, 1, 1).permute(0, 2, 3, 1)
        peaks = ((heat >= highest) & (heat > FAINTEST_CENTRE)) | (heat > self.strong)
        cells = peaks.nonzero()
        classes, traits, geometry = self.network.describe(maps, cells)
        layers = self.network.layers(maps[0])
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
    _save(onnx.load_from_string(buffer.getvalue()), {"format": 1}, weights)


def quantise(weights: Path, out: Path, tiles: Sequence[Path]) -> None:
    shards = [path for folder in tiles for path in shards_in(folder)[-4:]]
    inks = np.stack([tile.ink for path in shards for tile in read_shard(path)[::40]])
    model, facts = sparse_model(restore(weights), torch.tensor(inks[:, None]) / 255)
    _save(model, facts, out)


def _save(model: Any, facts: dict[str, Any], weights: Path) -> None:
    labels = {"classes": CLASSES, "families": [FAMILY_OF[name] for name in CLASSES], "traits": TRAITS}
    facts = {**facts, **labels, "layers": LAYERS, "space": SPACE, "stride": STRIDE}
    onnx.helper.set_model_props(model, {"rastrum": json.dumps(facts)})
    draft = weights.with_suffix(".draft")
    draft.write_bytes(model.SerializeToString())
    draft.replace(weights)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weights", type=Path, help="as training wrote them")
    parser.add_argument("out", type=Path)
    parser.add_argument("tiles", type=Path, nargs="+", help="folders of tiles to calibrate on")
    args = parser.parse_args()
    quantise(args.weights, args.out, args.tiles)


if __name__ == "__main__":
    main()
