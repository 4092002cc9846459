"""The network, restored from ONNX weights so that training can go on. They may be quantised, and know fewer names."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import torch
from numpy.typing import NDArray
from torch import nn

from corpus.training.labels import CLASSES, FAMILY_OF, LAYERS, TRAITS
from corpus.training.network import GEOMETRY, Network
from corpus.training.quantising import constants
from corpus.training.streamlining import CENTRE_SCALES, CENTRE_STEPS

Array = NDArray[np.float32]

_FIRST_OF_A_SCALE = 0, 2, 5  # among the convolutions
_UNLIKELY = -9.0  # the logit of what is yet to be learned, against that of its nearest kin


def restore(weights: Path) -> Network:
    model = onnx.load(weights)
    labels = json.loads({entry.key: entry.value for entry in model.metadata_props}["rastrum"])
    if tuple(labels["layers"]) != LAYERS:
        raise ValueError(f"{weights}: its layers are not those of labels.py, and only classes and traits may change")
    values = constants(model.graph)
    nodes = {kind: [node for node in model.graph.node if node.op_type == kind] for kind in ("Conv", "Gemm", "MatMul")}
    network = Network([len(values[nodes["Conv"][first].input[1]]) for first in _FIRST_OF_A_SCALE])
    modules: list[nn.Module] = [module for module in network.modules() if isinstance(module, nn.Conv2d)]
    linear = {name: node for node in nodes["MatMul"] for name in ("centres", "layers") if f"/{name}/" in node.name}
    modules += [] if "layers" in linear else [network.layers]  # release 0.1 wrote it as a product
    for module, node in zip(modules, nodes["Conv"], strict=True):
        _fill(module, values[node.input[1]], values[node.input[2]])
    products = {name: values[node.input[1]] for name, node in linear.items()}
    products |= {"centres": values[CENTRE_STEPS] * values[CENTRE_SCALES]} if CENTRE_STEPS in values else {}
    for name, weight in products.items():
        _fill(getattr(network, name), weight.T, values[f"network.{name}.bias"])
    *hidden, last = ((values[node.input[1]], values[node.input[2]]) for node in nodes["Gemm"])
    for module, (weight, bias) in zip(network.symbol[::2], [*hidden, _grown(*last, labels)], strict=True):
        _fill(module, weight, bias)
    return network


@torch.no_grad()
def _fill(module: Any, weight: Array, bias: Array) -> None:
    module.weight.copy_(torch.tensor(weight).reshape(module.weight.shape))
    module.bias.copy_(torch.tensor(bias))


def _grown(weight: Array, bias: Array, labels: dict[str, Any]) -> tuple[Array, Array]:
    """A new class starts as a faint copy of `unknown`, or of its family's first class. A new trait starts absent."""
    classes, traits = labels["classes"], labels["traits"]
    kin = {family: name for name, family in reversed(list(zip(classes, labels["families"], strict=True)))}
    kin[FAMILY_OF["unknown"]] = "unknown"
    rows = [classes.index(name if name in classes else kin[FAMILY_OF[name]]) for name in CLASSES]
    rows += [len(classes) + traits.index(name) if name in traits else -1 for name in TRAITS]
    rows += range(len(bias) - GEOMETRY, len(bias))
    new = [name not in classes for name in CLASSES] + [name not in traits for name in TRAITS] + [False] * GEOMETRY
    weight, bias = np.vstack([weight, np.zeros_like(weight[0])]), np.append(bias, np.float32(0))
    return weight[rows], bias[rows] + np.float32(_UNLIKELY) * np.array(new)
