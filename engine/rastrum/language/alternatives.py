"""Weighted alternatives. They are a list of pairs of a value and its weight, so that a parse stays plain data."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, TypeVar

Value = TypeVar("Value")
Pairs = Sequence[Sequence[Any]]
_LISTS = {list, tuple, str}
_WEIGHT = itemgetter(1)


def _pooled(options: Pairs) -> dict[Any, float]:
    pooled: dict[Any, float] = {}
    for value, weight in options:
        pooled[value] = pooled.get(value, 0) + weight
    return pooled


def ranked(options: Pairs) -> list[list[Any]]:
    """Best first, with equal values pooled and the weights scaled to a sum of 1."""
    pooled = _pooled(options)
    total, pairs = sum(pooled.values()) or 1, sorted(pooled.items(), key=_WEIGHT, reverse=True)
    return [[value, weight / total] for value, weight in pairs if weight > 0]


def best(options: Sequence[tuple[Value, float]]) -> Value:
    """Of equal ones, the first."""
    if len(options) == 1:
        return options[0][0]
    pooled: dict[Value, float] = _pooled(options)
    return max(pooled, key=pooled.__getitem__)


def weight_of(options: Pairs, value: Any) -> float:
    return sum([weight for option, weight in options if option == value])


def likelier_than(options: Pairs, least: float) -> Pairs:
    return [option for option in options if option[1] > least]


def tempered(options: Pairs, power: float) -> Pairs:
    return [[value, max(weight, 0.0) ** min(power, 50)] for value, weight in options]


def weighted(items: Sequence[Any]) -> Pairs:
    """What `weigh` runs over. An item that is no pair has the weight 1."""
    return [item if type(item) in (list, tuple) and len(item) == 2 else (item, 1) for item in items]


def _first(thing: Any) -> Any:
    return (thing[0] if thing else None) if type(thing) in _LISTS else thing.first


def _last(thing: Any) -> Any:
    return (thing[-1] if thing else None) if type(thing) in _LISTS else thing.last


def _best(thing: Any) -> Any:
    return (best(thing) if thing else None) if type(thing) in _LISTS else thing.best


def _certainty(thing: Any) -> Any:
    return max(_pooled(thing).values(), default=0) if type(thing) in _LISTS else thing.certainty


def _total(thing: Any) -> Any:
    return sum([weight for _, weight in thing]) if type(thing) in _LISTS else thing.total


def _values(thing: Any) -> Any:
    return [value for value, _ in thing] if type(thing) in _LISTS else thing.values


# What a list answers after a full stop. Anything else is asked for its field of that name.
VIEWS: dict[str, Callable[[Any], Any]] = {
    view.__name__[1:]: view for view in (_first, _last, _best, _certainty, _total, _values)
}
