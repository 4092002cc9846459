"""What a grammar may ask of the machine. The operations that can grow without end are written to stop at a limit."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

MAX_TEXT = 300_000  # characters in all of a grammar's rule files
MAX_PARTS = 3_000  # names, numbers and operators in one statement
MAX_NESTING = 50  # brackets and operators within each other
MAX_QUOTED_NESTING = 20  # the same, between the braces of a text
MAX_DIGITS = 20
MAX_IMPORT_DEPTH = 20
MAX_FAULTS = 100
MAX_LENGTH = 100_000  # of a list or a text that is joined, repeated or counted out
MAX_WORK = 2_000_000  # calls and turns of loops in one expression
MAX_BITS = 512  # of a whole number
_SMALL = 1 << 30


def checked_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise ValueError(f"a list or a text may hold at most {MAX_LENGTH:,} items")


def _checked(value: Any) -> Any:
    if isinstance(value, list | tuple | str):
        checked_length(len(value))
    elif isinstance(value, int | Fraction) and (abs(value.numerator) | value.denominator) >> MAX_BITS:
        raise OverflowError("a number has grown too large")
    return value


def plus(left: Any, right: Any) -> Any:
    total = left + right
    kind = type(total)
    plain = kind is float or (kind is list and len(total) <= MAX_LENGTH) or (kind is int and abs(total) < _SMALL)
    return total if plain else _checked(total)


def times(left: Any, right: Any) -> Any:
    if type(left) is float or type(right) is float:
        return left * right
    if type(left) is int is type(right) and abs(left) < _SMALL > abs(right):
        return left * right
    for items, count in (left, right), (right, left):
        if isinstance(items, list | tuple | str) and isinstance(count, int):
            checked_length(len(items) * count)
    return _checked(left * right)


def remainder(left: Any, right: Any) -> Any:
    if isinstance(left, str):  # Python would format it, to any width
        raise TypeError("% takes numbers; write a value in a text between braces")
    return left % right


class Work:
    """What is left of an expression's allowance. Generated code counts it down."""

    __slots__ = ("left",)

    def __init__(self) -> None:
        self.left = MAX_WORK

    def stop(self) -> None:
        raise ValueError(f"the expression takes more than {MAX_WORK:,} calls and turns of loops")

    def loop(self, items: Any) -> Any:
        self.left -= len(items)
        if self.left < 0:
            self.stop()
        return items

    def afresh(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """A definition as Python calls it: with a full allowance."""

        def call(*arguments: Any) -> Any:
            self.left = MAX_WORK
            return function(*arguments)

        return call
