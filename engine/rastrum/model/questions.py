"""What a person is asked, and what they are shown of a bar."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple


class BarId(NamedTuple):
    """Numbers count from 1."""

    page: int
    system: int  # on the page
    staff: int  # in the system
    bar: int  # in the system


@dataclass(frozen=True)
class Answer:
    label: str
    corrections: tuple[dict[str, Any], ...] = field(hash=False)  # items for a hint file


@dataclass(frozen=True)
class Question:
    """Those about parts come first, then those about clefs, keys and times, and then bars, the most doubtful first."""

    kind: Literal["part", "clef", "key", "time", "bar"]
    message: str
    doubt: float
    bars: tuple[BarId, ...]  # that the answer settles
    accept: Answer  # it is right as it was read
    others: tuple[Answer, ...] = ()  # the likeliest first
