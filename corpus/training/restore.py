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

Array = NDArray[np.float32]
Layers = dict[str, tuple[Array, Array]]  # weights and bias, by the name in `Network`

_LAST = "symbol.4"
_UNLIKELY = -9.0  # the logit of what is yet to be learned, against that of its nearest kin


def restore(weights: Path) -> Network:
    model = onnx.load(weights)
    labels = json.loads({entry.key: entry.value for entry in model.metadata_props}["rastrum"])
    if tuple(labels["layers"]) != LAYERS:
        raise ValueError(f"{weights}: its layers are not those of labels.py, and only classes and traits may change")
    values = constants(model.graph)
    layers = _of_tables(values) if labels["format"] > 1 else _of_maps(model.graph, values)
    layers[_LAST] = _grown(*layers[_LAST], labels)
    network = Network([len(layers[f"{scale}.0.0"][1]) for scale in ("fine", "middle", "coarse")])
    for name, (weight, bias) in layers.items():
        _fill(network.get_submodule(name), weight, bias)
    return network


def _names(kind: type | tuple[type, ...]) -> dict[str, Any]:
    with torch.device("meta"):
        return {name: module for name, module in Network().named_modules() if isinstance(module, kind)}


def _of_tables(values: dict[str, Array]) -> Layers:
    """As `sparse` writes them."""
    layers = {}
    for name, module in _names((nn.Conv2d, nn.Linear)).items():
        weight = values[f"{name}.weight"]
        weight = weight.reshape(len(weight), *module.weight.shape[2:], -1).T * values.get(f"{name}.weight.steps", 1)
        layers[name] = np.moveaxis(weight.T, -1, 1), values[f"{name}.bias"]
    return layers


def _of_maps(graph: Any, values: dict[str, Array]) -> Layers:
    """As training writes them, and as release 0.1 quantised them."""
    nodes = {kind: [node for node in graph.node if node.op_type == kind] for kind in ("Conv", "Gemm", "MatMul")}
    heads = {name: node for node in nodes["MatMul"] for name in ("centres", "layers") if f"/{name}/" in node.name}
    names = [*_names(nn.Conv2d), *{"layers"} - heads.keys(), "symbol.0", "symbol.2", _LAST]
    pairs = zip(names, nodes["Conv"] + nodes["Gemm"], strict=True)
    layers = {name: (values[node.input[1]], values[node.input[2]]) for name, node in pairs}
    return layers | {name: (values[own.input[1]].T, values[f"network.{name}.bias"]) for name, own in heads.items()}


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
