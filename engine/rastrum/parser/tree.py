"""A parse as plain data, and back as nodes."""

from __future__ import annotations

from collections.abc import Collection
from math import floor
from typing import Any

from rastrum.language.values import FAR, Node, Zone
from rastrum.parser.elements import Element, Reading, Segment
from rastrum.parser.search import Goal
from rastrum.support.errors import GrammarError

_PLACE = ("id", "x", "y", "left", "top", "right", "bottom", "width", "height")
_SYMBOL = (*_PLACE, "name", "belief", "hypotheses")
_SEGMENT = (*_PLACE, "stroke", "x0", "y0", "x1", "y1", "length", "thickness", "slope", "bow")
_PLAIN = {int, bool, str, type(None)}
_NESTED = {list, dict}
MAX_VALUES = 3_000_000  # in a parse; a value that stands in two places counts twice
MAX_DEPTH = 100


def to_data(value: Any) -> Any:
    return _Plain().of([value], 0)[0]


class _Plain:
    def __init__(self) -> None:
        self.left = MAX_VALUES

    def of(self, values: Collection[Any], depth: int) -> list[Any]:
        self.left -= len(values)
        if self.left < 0 or depth > MAX_DEPTH:
            raise GrammarError(
                f"the parse holds more than {MAX_VALUES:,} values, or is nested more than {MAX_DEPTH} deep"
            )
        return [
            floor(v * 1000 + 0.5) / 1000  # `round` takes five times as long
            if (kind := type(v)) is float and -FAR < v < FAR
            else v
            if kind in _PLAIN
            else self.of(v, depth + 1)
            if kind is list
            else self.one(v, depth + 1)
            for v in values
        ]

    def one(self, value: Any, depth: int) -> Any:
        if isinstance(value, list | tuple):
            return self.of(value, depth)
        if isinstance(value, Node):
            fields = {"type": value.type, **vars(value)}
        elif isinstance(value, Reading):
            fields = {"type": "Symbol", **value.symbol.traits, **{name: getattr(value, name) for name in _SYMBOL}}
        elif isinstance(value, Segment):
            fields = {"type": "Segment", **{name: getattr(value, name) for name in _SEGMENT}}
        elif isinstance(value, Element):
            fields = {"type": type(value).__name__, **vars(value)}
        elif isinstance(value, Zone):
            fields = {"type": "Zone", **{name: getattr(value, name) for name in ("left", "top", "right", "bottom")}}
        elif isinstance(value, Goal):
            return self.of([value.value], depth)[0]
        else:
            return round(float(value), 3) if isinstance(value, float) else str(value)
        fields.pop("claims", None)
        return dict(zip(fields, self.of(fields.values(), depth), strict=True))


def from_data(data: Any, signs: dict[str, dict[str, Any]]) -> Any:
    """Symbols get their vocabulary entries back."""
    if type(data) is list:
        return [from_data(item, signs) if type(item) in _NESTED else item for item in data]
    if type(data) is not dict:
        return data
    if data["type"] == "Symbol":
        return Node("Symbol", {**signs.get(data.get("name", ""), {}), **data})
    fields = data.copy()
    for name, item in data.items():
        if type(item) in _NESTED:
            fields[name] = from_data(item, signs)
    return Node(data["type"], fields)
