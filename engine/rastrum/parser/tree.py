"""A parse as plain data, and back as nodes."""

from __future__ import annotations

from typing import Any

from rastrum.language.values import Node, Zone
from rastrum.parser.elements import Element, Reading, Segment
from rastrum.parser.search import Goal

_PLACE = ("id", "x", "y", "left", "top", "right", "bottom", "width", "height")


def to_data(value: Any) -> Any:
    if isinstance(value, float):
        return round(value, 3)
    if isinstance(value, list | tuple):
        return [to_data(item) for item in value]
    if isinstance(value, Goal):
        return to_data(value.value)
    if isinstance(value, Reading):
        fields = {"type": "Symbol", **value.symbol.traits}
        fields |= {name: getattr(value, name) for name in (*_PLACE, "name", "belief", "hypotheses")}
    elif isinstance(value, Segment):
        names = (*_PLACE, "stroke", "x0", "y0", "x1", "y1", "length", "thickness", "slope", "bow")
        fields = {"type": "Segment", **{name: getattr(value, name) for name in names}}
    elif isinstance(value, Element | Node):
        fields = {"type": type(value).__name__, **vars(value)}
    elif isinstance(value, Zone):
        fields = {"type": "Zone", **{name: getattr(value, name) for name in ("left", "top", "right", "bottom")}}
    elif value is None or isinstance(value, int | str):
        return value
    else:
        return str(value)
    return {name: to_data(item) for name, item in fields.items() if name != "claims"}


def from_data(data: Any, signs: dict[str, dict[str, Any]]) -> Any:
    """Symbols get their vocabulary entries back."""
    if isinstance(data, list):
        return [from_data(item, signs) for item in data]
    if not isinstance(data, dict):
        return data
    if data["type"] == "Symbol":
        return Node("Symbol", {**signs[data["name"]], **data})
    return Node(data["type"], {name: from_data(item, signs) for name, item in data.items()})
