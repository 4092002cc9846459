"""The bars' numbers in a file. Readers look a bar up by its number, so no two may share one."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from rastrum.model.score import Bar


def distinct_numbers(bars: Sequence[Bar]) -> list[str]:
    """A bar keeps its own while they rise. After that the count goes on, and an uncounted bar is X1, X2 and so on."""
    numbers, highest, uncounted = [], -1, count(1)
    for bar in bars:
        if bar.number <= highest and bar.implicit:
            numbers.append(f"X{next(uncounted)}")
        else:
            highest = max(bar.number, highest + 1)
            numbers.append(str(highest))
    return numbers
