"""What a reading says about itself: its findings, and what became of each page."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

Box = tuple[int, int, int, int]  # x, y, width and height, in the input's pixels
PageStatus = Literal["read", "no music", "failed"]


@dataclass(frozen=True)
class Choice:
    """Another reading of a bar."""

    label: str
    notes: tuple[tuple[float, str, float], ...]  # onset, pitch and length
    correction: dict[str, Any] = field(hash=False)  # an item for a hint file


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One doubt about one staff of one bar, or about a whole page."""

    check: str
    status: Literal["open", "repaired"] = "open"
    page: int
    system: int | None = None
    part: str | None = None
    staff: int | None = None
    measure: int | None = None
    box: Box | None = None
    message: str
    proposals: tuple[str, ...] = ()
    doubt: float = 1.0  # how likely the bar is wrong
    cause: str | None = None  # findings with one cause are one item for the reader
    hint: str | None = None  # the line of a hint file that would settle it
    before: str | None = None
    after: str | None = None
    choices: tuple[Choice, ...] = ()  # the likeliest first


@dataclass(frozen=True)
class SystemSummary:
    staves: int
    measures: tuple[int, int]


@dataclass(frozen=True)
class PageSummary:
    page: int
    status: PageStatus
    width: int | None
    height: int | None
    systems: tuple[SystemSummary, ...] = ()
