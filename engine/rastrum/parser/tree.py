"""A parse as plain data, and back as nodes."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from rastrum.language.values import Node, Zone
from rastrum.parser.elements import Element, Reading, Segment
from rastrum.parser.search import Goal
from rastrum.support.errors import GrammarError

_PLACE = ("id", "x", "y", "left", "top", "right", "bottom", "width", "height")
_SYMBOL = (*_PLACE, "name", "belief", "hypotheses")
_SEGMENT = (*_PLACE, "stroke", "x0", "y0", "x1", "y1", "length", "thickness", "slope", "bow")
_PLAIN = {int, bool, str, type(None)}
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
        return [round(v, 3) if type(v) is float else v if type(v) in _PLAIN else self.one(v, depth + 1) for v in values]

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
    if isinstance(data, list):
        return [from_data(item, signs) for item in data]
    if not isinstance(data, dict):
        return data
    if data["type"] == "Symbol":
        return Node("Symbol", {**signs.get(data.get("name", ""), {}), **data})
    return Node(data["type"], {name: from_data(item, signs) for name, item in data.items()})
