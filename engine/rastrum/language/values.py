"""The values that expressions make: degrees, zones and nodes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NoReturn

from rastrum.language.faults import nearest
from rastrum.language.limits import checked_length

FAR = 1e6  # the open end of a range
DIRECTIONS = {"up": 1, "down": -1}
_DOWN = DIRECTIONS["down"]
_FRACTIONS = {
    "1/2": "½",
    "1/4": "¼",
    "3/4": "¾",
    "1/3": "⅓",
    "2/3": "⅔",
    "1/8": "⅛",
    "3/8": "⅜",
    "5/8": "⅝",
    "7/8": "⅞",
}


def within(value: float, lowest: float, highest: float, slack: float) -> float:
    """1 inside the range, falling to 0 at `slack` outside it."""
    if lowest <= value <= highest:
        return 1.0
    outside = lowest - value if value < lowest else value - highest
    return 1 - outside / slack if outside < slack else 0.0


def degree_of(truth: Any) -> float:
    """Of a condition that is neither false nor empty."""
    return max(truth, 0.0) if isinstance(truth, float) and truth < 1 else 1.0


def refuse(cause: str) -> NoReturn:
    raise TypeError(cause)


def listed(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else refuse("a list is needed here")


def words(value: Any, between: str = ", ") -> str:
    """A value as it stands in a message."""
    if isinstance(value, Fraction) and value.denominator > 1 and value > 0:
        whole, rest = divmod(value, 1)
        return f"{whole or ''}{_FRACTIONS.get(str(rest), f' {rest}')}".strip()
    if isinstance(value, list):
        return joined(map(words, value), between)
    return f"{round(value, 2):g}" if isinstance(value, float) else str(value)


def joined(texts: Iterable[str], between: str) -> str:
    kept, length = [], 0
    for text in texts:
        kept.append(text)
        checked_length(length := length + len(text) + len(between))
    return str.join(between, kept)


class Zone:
    """A box with soft edges. Of two elements that fit it equally, the one nearer to `x`, `y` is preferred."""

    __slots__ = ("bottom", "left", "right", "top", "x", "x_slack", "y", "y_slack")

    def __init__(
        self,
        left: float,
        right: float,
        x_slack: float,
        top: float,
        bottom: float,
        y_slack: float,
        x: float | None = None,
        y: float | None = None,
    ) -> None:
        self.left, self.right, self.top, self.bottom = left, right, top, bottom
        self.x_slack, self.y_slack = x_slack, y_slack
        self.x = (left + right) / 2 if x is None else x
        self.y = (top + bottom) / 2 if y is None else y

    def degree(self, x: float, y: float) -> float:
        vertical = within(y, self.top, self.bottom, self.y_slack)
        return vertical and vertical * within(x, self.left, self.right, self.x_slack)


def zone_from(point: Any, way: int, zone: Zone) -> Zone:
    """A zone that was just made is moved to a point. For the direction `down` it is turned half round."""
    x, y = point.x, point.y
    if way == _DOWN:
        zone.left, zone.right, zone.x = x - zone.right, x - zone.left, x - zone.x
        zone.top, zone.bottom, zone.y = y - zone.bottom, y - zone.top, y - zone.y
    else:
        zone.left, zone.right, zone.x = x + zone.left, x + zone.right, x + zone.x
        zone.top, zone.bottom, zone.y = y + zone.top, y + zone.bottom, y + zone.y
    return zone


def role_of(value: Any) -> str:
    """A direction gives its name, so that `as (way)` and `as up` are one role."""
    return "up" if value == DIRECTIONS["up"] else "down" if value == DIRECTIONS["down"] else words(value)


class Node:
    """What a rule builds. Its fields are its attributes."""

    type: str

    def __init__(self, kind: str, fields: dict[str, Any]) -> None:
        self.__dict__ = fields
        self.type = kind

    def __repr__(self) -> str:
        fields = (f"{name}: {words(value)}" for name, value in vars(self).items() if name not in ("type", "claims"))
        return f"{self.type}({joined(fields, ', ')})"


def cause_of(error: Exception) -> str:
    """Nodes have no `__getattr__` to say this, because that would slow every field down."""
    if isinstance(error, AttributeError) and isinstance(error.obj, Node):
        return f"{vars(error.obj).get('type', type(error.obj).__name__)} has no field '{error.name}'"
    return str(error)


def changed(node: Any, fields: dict[str, Any]) -> Node:
    """What `with` makes: a copy, which no rule has claimed."""
    if not isinstance(node, Node):
        raise TypeError("'with' needs a record before it")
    own = vars(node).copy()
    own.pop("claims", None)
    for name in fields.keys() - own.keys():
        raise ValueError(f"{node.type} has no field '{name}'; {nearest(name, own, 'see its record')}")
    return Node(node.type, own | fields)
