"""What is made from a built-in grammar, kept beside the package as Python keeps its byte code."""

from __future__ import annotations

import hashlib
import io
import os
import pickle
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import rastrum_primitives
from rastrum.grammar.folders import BUILT_IN
from rastrum.language.workshop import ProgramPickler
from rastrum.support.collector import without_collecting
from rastrum.support.errors import OutputError
from rastrum.support.files import write_atomically

_FOLDER = Path(__file__).parent / "__pycache__"


@cache
def _causes() -> bytes:
    """The size and time of each file of the installation."""
    stamps = []
    for package in BUILT_IN, Path(__file__).parents[1], Path(rastrum_primitives.__file__).parent:
        for folder, inner, files in os.walk(package):
            inner[:] = (name for name in inner if name != _FOLDER.name)
            stamps += [(name, (own := os.stat(f"{folder}/{name}")).st_size, own.st_mtime_ns) for name in files]
    return repr([sys.version, np.__version__, sorted(stamps)]).encode()


def _seal(data: bytes) -> bytes:
    return hashlib.sha256(_causes() + data).digest()


@without_collecting()
def load(name: str) -> Any:
    """None if it was never stored, is damaged or is out of date."""
    try:
        data = (_FOLDER / f"{name}.kept").read_bytes()
    except OSError:
        return None
    return pickle.loads(data[32:]) if data[:32] == _seal(data[32:]) else None


def save(name: str, made: object) -> None:
    data = io.BytesIO()
    ProgramPickler(data).dump(made)
    with suppress(OutputError):  # where the package is read-only, each run makes it afresh
        write_atomically(_FOLDER / f"{name}.kept", _seal(data.getvalue()) + data.getvalue())
