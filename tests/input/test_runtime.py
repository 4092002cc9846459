"""ONNX Runtime is only ever started with its telemetry off."""

import re
import sys
from pathlib import Path

import rastrum
import rastrum_primitives
from rastrum_primitives.runtime import open_session

STAND_IN = """
import os, types
events = [f"imported with {os.environ.get('ORT_DISABLE_TELEMETRY')}"]
SessionOptions = types.SimpleNamespace
def disable_telemetry_events(): events.append("switched off")
def InferenceSession(model, options, providers): return events
"""


def test_the_variable_is_set_before_the_import_and_the_switch_before_a_session(tmp_path, monkeypatch):
    (tmp_path / "onnxruntime.py").write_text(STAND_IN)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("ORT_DISABLE_TELEMETRY", "0")
    monkeypatch.setitem(sys.modules, "onnxruntime", None)  # so that the stand-in is gone afterwards
    del sys.modules["onnxruntime"]
    assert open_session(b"") == ["imported with 1", "switched off"]


def test_no_other_module_imports_it():
    modules = [
        file for package in (rastrum, rastrum_primitives) for file in Path(package.__file__).parent.rglob("*.py")
    ]
    importing = [file.name for file in modules if re.search("(import|from) onnxruntime", file.read_text("utf-8"))]
    assert importing == ["runtime.py"]
