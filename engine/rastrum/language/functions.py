"""The functions that every grammar can call: arithmetic, lists, text, and general measures of lines.

None of them calls a method through its argument: a grammar could hand in a node with any method as that field.
"""

from __future__ import annotations

import difflib
import itertools
import math
import re
import statistics
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import attrgetter
from typing import Any

from rastrum.language import alternatives
from rastrum.language.limits import checked_length
from rastrum.language.values import Node, Zone, joined, words


def _between(first: int, last: int) -> list[int]:
    checked_length(last - first)
    return list(range(first, last + 1))


def _flat(lists: Sequence[Sequence[Any]]) -> list[Any]:
    checked_length(sum(map(len, lists)))
    return [item for items in lists for item in items]


def _at(line: Any, along: float) -> float:
    try:
        at = type(line).at
    except AttributeError:
        raise TypeError("a segment is needed here") from None
    return float(at(line, along))


def _ruling(lines: Sequence[Any]) -> Node:
    """Evenly spaced lines as one band. Its middle follows those lines that reach each place, so one may be short."""
    return Node("Ruling", _band(*lines).copy())


@lru_cache(maxsize=8)  # a search comes upon the same lines in several ways
def _band(*lines: Any) -> dict[str, Any]:
    left, right = min(line.left for line in lines), max(line.right for line in lines)
    middle, count = (len(lines) - 1) / 2, max(round((right - left) / 4), 1)
    checked_length(count)
    xs = [left + (right - left) * n / count for n in range(count + 1)]
    rows = [[(n, _at(line, x)) for n, line in enumerate(lines) if line.left - 1 <= x <= line.right + 1] for x in xs]
    spaces = [(row[-1][1] - row[0][1]) / (row[-1][0] - row[0][0]) for row in rows if len(row) > 1]
    space = statistics.median(spaces) if spaces else 1.0
    rows = [row or [(n, _at(line, x)) for n, line in enumerate(lines)] for x, row in zip(xs, rows, strict=True)]
    ys = [statistics.median(y - (n - middle) * space for n, y in row) for row in rows]
    return {"left": left, "right": right, "space": space, "ys": ys, "y": statistics.median(ys)}


def _y_at(line: Any, x: float) -> float:
    if not isinstance(line, Node):
        return _at(line, x)
    band: Any = line
    ys = band.ys
    share = (x - band.left) / (band.right - band.left)
    place = (0 if share < 0 else 0.999999 if share > 0.999999 else share) * (len(ys) - 1)
    index = int(place)
    return float(ys[index] + (place - index) * (ys[index + 1] - ys[index]))


def _inside(zone: Zone, x: float, y: float) -> float:
    return Zone.degree(zone, x, y)


def _likes_of(text: str, others: Sequence[str], least: float) -> list[list[Any]]:
    """As alternatives, each weighted by the share of letters that it has in common with the text."""
    checked_length(len(others) * (1 + len(text) // 10))
    letters, length = set(text[:80]), len(text[:80])
    # Few have enough letters in common to be worth matching.
    shared = ((own, sum(map(letters.__contains__, own))) for own in (other[:80] for other in others))
    near = [own for own, count in shared if 2 * min(count, length) >= least * (len(own) + length)]
    close = difflib.get_close_matches(text[:80], near, 3, least)
    return [[other, difflib.SequenceMatcher(None, other, text[:80]).ratio()] for other in close]


def _is_number(text: str) -> bool:
    return str.isascii(text) and str.isdigit(text)


@lru_cache(maxsize=256)
def _field(name: str) -> Callable[[Any], Any]:
    if not re.fullmatch("[a-z][a-z0-9_]*", name):
        raise ValueError(f"'{name}' is not the name of a field")
    return attrgetter(name)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "round": lambda number: round(number),
    "floor": math.floor,
    "exp": lambda number: math.exp(min(number, 50)),
    "log": lambda number: math.log(max(number, 1e-9)),
    "sqrt": math.sqrt,
    "bell": lambda distance, spread: math.exp(-0.5 * (distance / spread) ** 2),
    "min": min,
    "max": max,
    "sum": lambda items: sum(items),
    "mean": lambda items: sum(items) / len(items),
    "median": lambda items: statistics.median(items),
    "count": len,
    "any": any,
    "all": all,
    "between": _between,
    "pairs": lambda items: [list(pair) for pair in itertools.pairwise(items)],
    "flat": _flat,
    "present": lambda items: [item for item in items if item is not None],
    "unique": lambda items: list(dict.fromkeys(items)),
    "sorted_by": lambda items, field: sorted(items, key=_field(field)),
    "indices": lambda items: list(range(len(items))),
    "ranked": alternatives.ranked,
    "weight_of": alternatives.weight_of,
    "likelier_than": alternatives.likelier_than,
    "tempered": alternatives.tempered,
    "joined": lambda texts, between: joined(map(words, texts), between),
    "lower": lambda text: str.lower(text),
    "letters": lambda text: "".join(filter(str.isalpha, text)),
    "digits": lambda text: "".join(filter(_is_number, text)),
    "text_before": lambda text, part: str.partition(text, part)[0],
    "text_after": lambda text, part: str.partition(text, part)[2],
    "replaced": lambda text, part, other: joined(str.split(text, part), other),
    "number": lambda text: int(text) if _is_number(text) else None,
    "numbers_in": lambda text: [int(run) for run in re.findall("[0-9]{1,9}", text)],
    "likes_of": _likes_of,
    "ruling": _ruling,
    "y_at": _y_at,
    "x_at": _at,
    "inside": _inside,
}
