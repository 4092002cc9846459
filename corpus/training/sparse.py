"""The network as it is shipped: in eight bits, and with each map a table of the cells near ink.

A convolution gathers each row's neighbours by a link, which `rastrum_primitives.cells` supplies, and is then a product.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
import onnx
import torch
from onnx import TensorProto, helper
from torch import Tensor, nn
from torch.nn import functional

from corpus.training.labels import FAINTEST_CENTRE, FAMILIES, STRIDE, STRONG_CENTRES, TRAITS
from corpus.training.network import GEOMETRY, Network
from rastrum_primitives.cells import Link

_LAYER_STEPS = 10 / 255, 128  # the step and the zero of the layers' logits, which are not told apart beyond 5
_WEIGHT_STEPS = 64  # on each side of zero; more would overflow on some processors


@dataclass(frozen=True)
class _Map:
    name: str  # of a tensor of 1 x cells x 1 x channels
    level: int  # its cells are 2 ** level fine ones wide
    step: float
    samples: Tensor  # what the network has here for some tiles


def _step_for(samples: Tensor) -> float:
    """The rarest peaks are cut off, which leaves finer steps for the rest."""
    return max(float(np.quantile(samples.numpy(), 0.99995)), 1e-6) / 255


class _Graph:
    def __init__(self, network: Network) -> None:
        self.nodes, self.constants, self.links = list[Any](), dict[str, Any](), dict[Link, str]()
        self._names, self._numbers = {module: name for name, module in network.named_modules()}, count()

    def node(self, kind: str, *inputs: Any, name: str = "", **attributes: Any) -> str:
        """An input that is no name is a constant."""
        name = name or f"{kind}.{next(self._numbers)}"
        names = [own if isinstance(own, str) else self.constant(f"{name}.{n}", own) for n, own in enumerate(inputs)]
        self.nodes.append(helper.make_node(kind, names, [name], **attributes))
        return name

    def constant(self, name: str, value: Any) -> str:
        self.constants[name] = np.asarray(np.float32(value) if isinstance(value, float) else value)
        return name

    def link(self, *link: int) -> str:
        return self.links.setdefault(Link(*link), f"link.{len(self.links)}")

    def parameter(self, layer: Any, kind: str) -> str:
        return self.constant(f"{self._names[layer]}.{kind}", getattr(layer, kind).numpy())

    def narrowed(self, layer: Any) -> tuple[str, str]:
        """Its weights as whole numbers, neighbour by neighbour, and each output's step."""
        name, weight = self._names[layer], np.moveaxis(layer.weight.numpy(), 1, -1)
        weight = weight.reshape(len(weight), -1, 1, 1)
        steps = np.maximum(np.abs(weight).max((1, 2, 3), keepdims=True), 1e-6) / _WEIGHT_STEPS
        whole = np.rint(weight / steps).astype(np.int8)
        return self.constant(f"{name}.weight", whole), self.constant(f"{name}.weight.steps", steps.ravel())

    def rows(self, *link: int) -> str:
        """A link with its bundles undone."""
        return self.node("Flatten", self.link(*link), axis=2)

    def convolved(self, layer: Any, source: _Map, level: int, step: float) -> str:
        """Bundle by bundle."""
        size, channels = layer.kernel_size[0], source.samples.shape[1]
        table = self.node("Concat", source.name, np.zeros((1, 1, 1, channels), np.uint8), axis=1)  # beyond the edge
        first, bundle = len(self.nodes), f"{table}.bundle"
        rows = self.node("Reshape", self.node("Gather", table, bundle, axis=1), [1, -1, 1, size * size * channels])
        product = self.product(layer, rows, source.step, (step, 0))
        given = helper.make_tensor_value_info(bundle, TensorProto.INT32, ("rows", size * size))
        made = helper.make_tensor_value_info(product, TensorProto.UINT8, (1, "rows", 1, layer.out_channels))
        body, self.nodes = helper.make_graph(self.nodes[first:], bundle, [given], [made]), self.nodes[:first]
        bundles = self.node(
            "Scan", self.link(source.level, level, size, layer.dilation[0]), body=body, num_scan_inputs=1
        )
        return self.node("Reshape", bundles, [1, -1, 1, layer.out_channels])

    def product(self, layer: Any, rows: str, step: float, out: tuple[float, int], name: str = "") -> str:
        weight, steps = self.narrowed(layer)
        bias = self.node("Round", self.node("Div", self.parameter(layer, "bias"), self.node("Mul", steps, step)))
        bias = self.node("Cast", bias, to=TensorProto.INT32)
        given = self.node("Transpose", rows, perm=(0, 3, 1, 2)), step, np.uint8(0)
        product = self.node("QLinearConv", *given, weight, steps, np.int8(0), out[0], np.uint8(out[1]), bias)
        return self.node("Transpose", product, perm=(0, 2, 3, 1), name=name)  # ONNX Runtime drops both turns

    def through(self, module: Any, source: _Map) -> _Map:
        if hasattr(module, "body"):
            return self.added(source, self.through(module.body, source))
        if not isinstance(layer := module[0], nn.Conv2d):
            for part in module:
                source = self.through(part, source)
            return source
        level, size, samples = source.level + layer.stride[0] - 1, layer.kernel_size[0], module(source.samples)
        step = _step_for(samples)  # the product is unsigned, and so rectified
        if size > 1:
            return _Map(self.convolved(layer, source, level, step), level, step, samples)
        return _Map(self.product(layer, source.name, source.step, (step, 0)), level, step, samples)

    def doubled(self, source: _Map) -> _Map:
        samples = functional.interpolate(source.samples, scale_factor=2)
        above = self.node("Squeeze", self.rows(source.level, source.level - 1, 1, 1), [1])
        return _Map(self.node("Gather", source.name, above, axis=1), source.level - 1, source.step, samples)

    def added(self, one: _Map, other: _Map) -> _Map:
        step = _step_for(samples := one.samples + other.samples)
        total = self.node("Add", self.widened(one.name, one.step), self.widened(other.name, other.step))
        return _Map(self.node("QuantizeLinear", total, step, np.uint8(0)), one.level, step, samples)

    def widened(self, name: str, step: float) -> str:
        return self.node("DequantizeLinear", name, step, np.uint8(0))


@torch.no_grad()
def sparse_model(network: Network, inks: Tensor) -> tuple[Any, dict[str, Any]]:
    """With it comes what a reader must know of it. The inks show each map's range."""
    graph = _Graph(network)
    fine = graph.through(network.fine, _Map("ink", 0, 1 / 255, functional.pixel_unshuffle(inks, STRIDE)))
    middle = graph.through(network.middle, fine)
    coarse = graph.through(network.coarse, middle)
    middle = graph.added(middle, graph.doubled(graph.through(network.from_coarse, coarse)))
    middle = graph.through(network.merge_middle, middle)
    fine = graph.added(fine, graph.doubled(graph.through(network.from_middle, middle)))
    fine = graph.through(network.merge_fine, fine)
    mixed = graph.through(network.mix, fine)
    graph.product(network.layers, mixed.name, mixed.step, _LAYER_STEPS, "layers")
    _describe(graph, network, [mixed, fine, middle, coarse], _peaks(graph, network, mixed))

    inputs = [helper.make_tensor_value_info("ink", TensorProto.UINT8, (1, "fine", 1, STRIDE**2))]
    for link, name in graph.links.items():
        inputs.append(helper.make_tensor_value_info(name, TensorProto.INT32, (None, None, link.size**2)))
    kinds = {"cells": TensorProto.INT64, **dict.fromkeys(("heat", "classes", "traits", "geometry"), TensorProto.FLOAT)}
    outputs = [helper.make_tensor_value_info(*own, None) for own in (*kinds.items(), ("layers", TensorProto.UINT8))]
    constants = [onnx.numpy_helper.from_array(value, name) for name, value in graph.constants.items()]
    whole = helper.make_graph(graph.nodes, "network", inputs, outputs, constants)
    model = helper.make_model(whole, ir_version=9, opset_imports=[helper.make_opsetid("", 20)])
    return model, {"format": 2, "steps": _LAYER_STEPS, "links": list(graph.links)}


def _peaks(graph: _Graph, network: Network, mixed: _Map) -> str:
    """The row and family of each centre. In eight bits, the heat would have plateaus in place of peaks."""
    weight, steps = graph.narrowed(network.centres)
    weight = graph.node("Transpose", graph.node("Reshape", weight, [len(FAMILIES), -1]))
    whole = graph.node("MatMulInteger", graph.node("Squeeze", mixed.name, [0, 2]), weight)
    heat = graph.node("Mul", graph.node("Cast", whole, to=TensorProto.FLOAT), graph.node("Mul", steps, mixed.step))
    heat = graph.node("Add", heat, graph.parameter(network.centres, "bias"))

    warm = graph.node("Transpose", graph.node("NonZero", graph.node("Greater", heat, FAINTEST_CENTRE)))
    rows, families = (graph.node("Gather", warm, column, axis=1) for column in (0, 1))
    own = graph.node("GatherND", heat, warm)
    table = graph.node("Concat", heat, np.full((1, len(FAMILIES)), FAINTEST_CENTRE, np.float32), axis=0)
    around = graph.node("Gather", table, graph.node("Gather", graph.rows(0, 0, 3, 1), rows))
    highest = graph.node("ReduceMax", around, [1], keepdims=0)
    highest = graph.node("GatherElements", highest, graph.node("Unsqueeze", families, [1]), axis=1)
    is_peak = graph.node("GreaterOrEqual", own, graph.node("Squeeze", highest, [1]))
    is_strong = graph.node("Greater", own, graph.node("Gather", np.array(STRONG_CENTRES, np.float32), families))
    kept = graph.node("Or", is_peak, is_strong)
    graph.node("Sigmoid", graph.node("Compress", own, kept, axis=0), name="heat")
    return graph.node("Compress", warm, kept, axis=0, name="cells")


def _describe(graph: _Graph, network: Network, maps: list[_Map], cells: str) -> None:
    rows, families = (graph.node("Gather", cells, column, axis=1) for column in (0, 1))
    features = []
    for own in maps:
        above = own.level and graph.node("Gather", graph.rows(own.level, 0, 1, 1), rows)
        picked = graph.node("Gather", own.name, graph.node("Squeeze", above, [1]) if above else rows, axis=1)
        features.append(graph.widened(graph.node("Squeeze", picked, [0, 2]), own.step))
    values = graph.node("Concat", *features, graph.node("Gather", np.eye(len(FAMILIES), dtype="f"), families), axis=1)
    for layer in network.symbol.children():
        if isinstance(layer, nn.Linear):
            values = graph.node("Gemm", values, *(graph.parameter(layer, own) for own in ("weight", "bias")), transB=1)
        else:
            values = graph.node("Relu", values)
    traits, geometry, end = -len(TRAITS) - GEOMETRY, -GEOMETRY, 2**31
    graph.node("Slice", values, [0], [traits], [1], name="classes")
    graph.node("Sigmoid", graph.node("Slice", values, [traits], [geometry], [1]), name="traits")
    graph.node("Slice", values, [geometry], [end], [1], name="geometry")
