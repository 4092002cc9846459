"""A quantised graph, rewritten so that whole maps stay in eight bits with their channels last.

ONNX Runtime would spend a third of its time on the steps between the convolutions.
"""

from __future__ import annotations

import json
from typing import Any

import numpy as np
import onnx
from onnx.helper import make_node

from corpus.training.labels import STRIDE

CENTRE_STEPS, CENTRE_SCALES = "centres.steps", "centres.scales"  # their product is that layer's weights
_CHANNELS_LAST, _CHANNELS_FIRST = (0, 2, 3, 1), (0, 3, 1, 2)


def streamline(model: Any) -> None:
    graph = _Graph(model.graph)
    _take_cells(graph)
    for resize in graph.of_kind("Resize"):
        _double(graph, resize)
    _find_centres(graph)
    _widen_late(graph)
    (labels,) = (entry for entry in model.metadata_props if entry.key == "rastrum")
    labels.value = json.dumps(json.loads(labels.value) | {"steps": _keep_layers(graph)})
    graph.prune()


class _Graph:
    def __init__(self, graph: Any) -> None:
        self.proto = graph
        self.values = {entry.name: onnx.numpy_helper.to_array(entry) for entry in graph.initializer}

    def of_kind(self, kind: str) -> list[Any]:
        return [node for node in self.proto.node if node.op_type == kind]

    def maker(self, name: str) -> Any:
        return next((node for node in self.proto.node if name in node.output), None)

    def taker(self, name: str) -> Any:
        return next(node for node in self.proto.node if name in node.input)

    def constant(self, name: str, value: Any) -> str:
        self.proto.initializer.append(onnx.numpy_helper.from_array(np.asarray(value), name))
        return name

    def replace(self, node: Any, *others: Any) -> None:
        place = list(self.proto.node).index(node)
        del self.proto.node[place]
        for other in reversed(others):
            self.proto.node.insert(place, other)

    def prune(self) -> None:
        used = {output.name for output in self.proto.output}
        for node in reversed(list(self.proto.node)):
            if used.intersection(node.output):
                used.update(node.input)
            else:
                self.proto.node.remove(node)
        for entry in [entry for entry in self.proto.initializer if entry.name not in used]:
            self.proto.initializer.remove(entry)
        del self.proto.value_info[:]


def _take_cells(graph: _Graph) -> None:
    """The caller hands in the ink as bytes, cell by cell."""
    first = graph.of_kind("Conv")[0]
    steps = graph.constant("ink.step", np.float32(1 / 255)), graph.constant("ink.zero", np.uint8(0))
    turn = make_node("Transpose", ["ink"], ["ink.planes"], perm=_CHANNELS_FIRST)
    graph.replace(
        graph.maker(first.input[0]), turn, make_node("DequantizeLinear", ["ink.planes", *steps], first.input[:1])
    )
    shape = 1, "rows", "columns", STRIDE**2
    graph.proto.input[0].CopyFrom(onnx.helper.make_tensor_value_info("ink", onnx.TensorProto.UINT8, shape))


def _double(graph: _Graph, resize: Any) -> None:
    """Each cell twice, and then each row twice."""
    small, narrowing = graph.maker(resize.input[0]).input[0], graph.taker(resize.output[0])
    cells, pairs, rows, old, new, large = (f"{resize.name}.{n}" for n in range(6))
    graph.replace(
        narrowing,
        make_node("Transpose", [small], [cells], perm=_CHANNELS_LAST),
        make_node("Concat", [cells, cells], [pairs], axis=3),
        make_node("Concat", [pairs, pairs], [rows], axis=2),
        make_node("Shape", [cells], [old]),
        make_node("Mul", [old, graph.constant(f"{resize.name}.factors", np.array([1, 2, 2, 1], np.int64))], [new]),
        make_node("Reshape", [rows, new], [large]),
        make_node("Transpose", [large], narrowing.output[:], perm=_CHANNELS_FIRST),
    )


def _find_centres(graph: _Graph) -> None:
    """The product is widened, and not its input. In eight bits, the heat would have plateaus in place of peaks."""
    (product,) = graph.of_kind("MatMul")
    turn = graph.maker(product.input[0])
    cells, step, zero = graph.maker(turn.input[0]).input
    weights = graph.values[product.input[1]]
    scales = np.abs(weights).max(0) / 63
    steps = graph.constant(CENTRE_STEPS, np.rint(weights / scales).astype(np.int8))
    factors = graph.constant(CENTRE_SCALES, scales), graph.constant("centres.step", graph.values[step])
    graph.replace(
        product,
        make_node("Transpose", [cells], ["centres.cells"], perm=_CHANNELS_LAST),
        make_node("MatMulInteger", ["centres.cells", steps, zero], ["centres.whole"], product.name),
        make_node("Cast", ["centres.whole"], ["centres.wide"], to=onnx.TensorProto.FLOAT),
        make_node("Mul", factors, ["centres.factors"]),
        make_node("Mul", ["centres.wide", "centres.factors"], product.output[:]),
    )


def _widen_late(graph: _Graph) -> None:
    """Only the cells that are picked from a map are widened."""
    for pick in graph.of_kind("Gather"):
        flat = graph.maker(pick.input[0])
        turn = flat and flat.op_type == "Reshape" and graph.maker(flat.input[0])
        if turn and turn.op_type == "Transpose":
            turn.input[0], *steps = graph.maker(turn.input[0]).input
            narrow = make_node("Gather", pick.input[:], [f"{pick.name}.steps"], axis=0)
            graph.replace(pick, narrow, make_node("DequantizeLinear", [*narrow.output, *steps], pick.output[:]))


def _keep_layers(graph: _Graph) -> list[float]:
    """They come out in eight bits. Gives their step and their zero."""
    layers = graph.maker("layers")
    layers.input[0], *steps = graph.maker(layers.input[0]).input
    graph.proto.output[-1].type.tensor_type.elem_type = onnx.TensorProto.UINT8
    return [graph.values[name].item() for name in steps]
