"""The one door to ONNX Runtime, whose telemetry would open a connection and leave a device id on the disk."""

from __future__ import annotations

import os
from typing import Any


def quiet_runtime() -> Any:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # it is read as the library loads
    import onnxruntime

    onnxruntime.disable_telemetry_events()  # for builds that ignore the variable, and a caller who imported it first
    return onnxruntime


def open_session(model: bytes | str, **options: object) -> Any:
    """A model, from its content or its path, on one thread of the CPU. `options` are those of SessionOptions."""
    onnxruntime = quiet_runtime()
    settings = onnxruntime.SessionOptions()
    for name, value in {"intra_op_num_threads": 1, "inter_op_num_threads": 1, **options}.items():
        setattr(settings, name, value)
    return onnxruntime.InferenceSession(model, settings, providers=["CPUExecutionProvider"])
