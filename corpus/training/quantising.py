"""Eight-bit convolutions, which run in under half the time, and their weights read back."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray

from rastrum_primitives.runtime import quiet_runtime


class _Samples:
    def __init__(self, inks: Iterable[NDArray[np.uint8]]) -> None:
        self._inks = iter(inks)

    def get_next(self) -> dict[str, Any] | None:
        ink = next(self._inks, None)
        return None if ink is None else {"ink": ink[None, None].astype(np.float32) / 255}


def narrow(weights: Path, inks: Iterable[NDArray[np.uint8]], wanted: Callable[[Any], bool]) -> None:
    """The `wanted` nodes, in place. The inks show each one's range. Seven-bit weights overflow on no processor."""
    quiet_runtime()
    from onnxruntime import quantization

    quantization.quantize_static(
        weights,
        weights,
        _Samples(inks),
        nodes_to_quantize=[node.name for node in onnx.load(weights).graph.node if wanted(node)],
        per_channel=True,
        reduce_range=True,
        activation_type=quantization.QuantType.QUInt8,
        weight_type=quantization.QuantType.QInt8,
    )


def constants(graph: Any) -> dict[str, NDArray[np.float32]]:
    values = {entry.name: onnx.numpy_helper.to_array(entry) for entry in graph.initializer}
    for node in graph.node:
        if node.op_type == "Identity" and node.input[0] in values:
            values[node.output[0]] = values[node.input[0]]
        elif node.op_type == "DequantizeLinear" and node.input[0] in values:
            steps, scale, zero = (values[name].astype(np.float32) for name in node.input)
            by_channel = (-1, *[1] * (steps.ndim - 1))
            values[node.output[0]] = (steps - zero.reshape(by_channel)) * scale.reshape(by_channel)
    return values
