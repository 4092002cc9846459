"""A typed parse in a third of the room, for scores of many pages."""

from __future__ import annotations

import pickle
from functools import cache, lru_cache
from sys import intern
from typing import Any, TypeVar

from rastrum.language.values import Node

_AS_THEY_ARE = {bool, type(None)}
_FURTHEST = 300  # units; few pages are larger
_whole = lru_cache(maxsize=2**16)(int)  # for the ids of elements, and for ticks
_Node = TypeVar("_Node", bound=Node)


@cache
def _thousandths() -> list[float]:
    """A parse is rounded to these, so all pages can share them."""
    return [count / 1000 for count in range(1000 * _FURTHEST)]


def _count(value: float) -> int | None:
    """Of its thousandths, if it is one of them."""
    return count if 0 < value < _FURTHEST and (count := int(value * 1000 + 0.5)) / 1000 == value else None


def compact(page: _Node) -> _Node:
    """A copy in which equal numbers, texts and lists are one, and so are equal records that have no place."""
    return _Compactor().node(page)[0]


class _Compactor:
    def __init__(self) -> None:
        self._thousandths = _thousandths()
        self._shared: dict[object, Any] = {}

    def _value(self, value: Any) -> tuple[Any, object]:
        """With it comes a key if it may be shared, and otherwise None."""
        kind = type(value)
        if kind in _AS_THEY_ARE:
            return value, (kind, value)
        if kind is int:
            return _whole(value), (kind, value)
        if kind is float:
            if count := _count(value):
                return self._thousandths[count], value
            return self._one(value, (kind, repr(value)))  # -0.0 equals 0.0
        if kind is str:
            return intern(value), (kind, value)
        if kind is list or kind is tuple:
            items, keys = zip(*map(self._value, value), strict=True) if value else ((), ())
            return self._one(kind(items), None if None in keys else (kind, *keys))
        return self.node(value) if isinstance(value, Node) else (value, None)

    def node(self, node: _Node) -> tuple[_Node, object]:
        fields, keys = vars(node), list[object]()
        copy = _blank(type(node))
        for name, value in fields.items():
            value, key = self._value(value)
            setattr(copy, name, value)
            keys.append(key)
        placed = "x" in fields or None in keys
        return self._one(copy, None if placed else (type(node), *fields, *keys))

    def _one(self, value: Any, key: object) -> tuple[Any, object]:
        if key is None:
            return value, None
        value = self._shared.setdefault(key, value)
        return value, (id(value),)


def _blank(kind: type[_Node]) -> _Node:
    """While its fields are set one by one, it has no dictionary of its own."""
    return kind.__new__(kind)


class CompactPickler(pickle.Pickler):
    """What it writes is as compact again when a CompactUnpickler has read it."""

    def persistent_id(self, item: object) -> int | None:
        """A whole number is made negative. Python has only one of each small one."""
        return _count(item) if type(item) is float else -item if type(item) is int and item > 256 else None

    def reducer_override(self, item: object) -> Any:
        return (_blank, (type(item),), (None, vars(item))) if isinstance(item, Node) else NotImplemented


class CompactUnpickler(pickle.Unpickler):
    def persistent_load(self, count: int) -> float:
        return _thousandths()[count] if count > 0 else _whole(-count)
