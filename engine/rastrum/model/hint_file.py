"""Corrections written into a hint file, which keeps all that a person has typed there."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from rastrum.model.hints import FORMAT, read_hints
from rastrum.support.errors import UsageError
from rastrum.support.textfiles import TextFileError
from rastrum.support.yaml_edits import with_items, with_value

NEW_FILE = f"format: {FORMAT}\n".encode()


def with_corrections(data: bytes, name: str, items: Sequence[Mapping[str, Any]], remark: str = "") -> bytes:
    """The file with more corrections at the end of its list. Faulty ones are a UsageError, and so is a faulty file."""
    before = read_hints(data, name)
    try:
        added = read_hints(json.dumps({"format": FORMAT, "corrections": list(items)}, indent=1).encode(), "the answer")
    except (TypeError, ValueError) as error:
        raise UsageError(f"a correction holds what no hint file can: {error}") from error
    if not items:
        return data
    plain = [correction.item() for correction in added.corrections]
    try:
        data = with_value(data, name, "format", str(FORMAT))
        data = with_items(data, name, "corrections", [(_line(item), _json(item)) for item in plain], _printable(remark))
    except TextFileError as error:
        raise UsageError(str(error)) from error
    if read_hints(data, name).corrections != before.corrections + added.corrections:
        raise UsageError(f"{name}:1: its layout leaves no place for a correction; write one item a line")
    return data


def _line(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_line(own)}" for key, own in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_line, value))}]"
    is_word = isinstance(value, str) and re.fullmatch("(?!true$|false$|null$)[a-z][a-z0-9]*", value)
    return str(value) if is_word else _json(value)


def _json(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(value)


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)[:100]
