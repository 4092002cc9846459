"""A typed parse in under half the room, for scores of many pages."""

from __future__ import annotations

from sys import intern
from typing import Any

from rastrum.language.values import Node
from rastrum.music.conversion import Record

_AS_THEY_ARE = {int, bool, type(None)}


def compact(page: Node) -> None:
    """Equal numbers, texts and lists become one, and so do equal records that have no place on the page."""
    _Compactor().node(page)


class _Compactor:
    def __init__(self) -> None:
        self._floats: dict[float, float] = {}
        self._shared: dict[object, Any] = {}

    def _value(self, value: Any) -> tuple[Any, object]:
        """With it comes a key if it may be shared, and otherwise None."""
        kind = type(value)
        if kind in _AS_THEY_ARE:
            return value, (kind, value)
        if kind is float:
            value = self._floats.setdefault(value, value) if value else value  # -0.0 equals 0.0
            return value, value or str(value)
        if kind is str:
            return intern(value), (kind, value)
        if kind is list or kind is tuple:
            items, keys = zip(*map(self._value, value), strict=True) if value else ((), ())
            return self._one(kind(items), None if None in keys else (kind, *keys))
        return self.node(value) if isinstance(value, Node) else (value, None)

    def node(self, node: Node) -> tuple[Node, object]:
        fields, keys = vars(node), list[object]()
        if isinstance(node, Record):
            del node.__dict__  # the next one shares its table of names with the class
        for name, value in fields.items():
            value, key = self._value(value)
            setattr(node, name, value)
            keys.append(key)
        placed = "x" in fields or None in keys
        return self._one(node, None if placed else (type(node), *fields, *keys))

    def _one(self, value: Any, key: object) -> tuple[Any, object]:
        if key is None:
            return value, None
        value = self._shared.setdefault(key, value)
        return value, (id(value),)
