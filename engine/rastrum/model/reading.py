"""What a page task returns, and what the readings of a score become when they are joined."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from rastrum.model.findings import Box, Finding, PageStatus, PageSummary
from rastrum.model.score import Score

_SAME_PICTURE = 6  # bits of 64


@dataclass
class PageReading:
    """Plain data: all but `picture` is JSON as it stands."""

    page: int
    status: PageStatus
    width: int | None = None
    height: int | None = None
    tree: Any = None  # the parse, in the grammar's unit
    to_input: list[float] = field(default_factory=lambda: [1, 0, 0, 0, 1, 0])  # affine, from that unit to pixels
    troubles: list[dict[str, Any]] = field(default_factory=list)  # message, and box where a part of the page failed
    picture: bytes = b""  # the input page, small, for the report
    pixels_per_inch: float | None = None  # if the file states a size that paper can have
    fingerprint: str | None = None  # of the picture, as `p` and sixteen hexadecimal digits
    address: str | None = None  # of the picture; it is given when the pages are joined, as a kept page may have moved

    def is_page(self, fingerprint: str) -> bool:
        """Another decoder may change a few bits."""
        own = self.fingerprint
        return own is not None and (int(own[1:], 16) ^ int(fingerprint[1:], 16)).bit_count() <= _SAME_PICTURE

    def box(self, left: float, top: float, right: float, bottom: float) -> Box:
        a, b, c, d, e, f = self.to_input
        corners = [(a * x + b * y + c, d * x + e * y + f) for x in (left, right) for y in (top, bottom)]
        xs = [min(max(round(x), 0), self.width or 0) for x, _ in corners]
        ys = [min(max(round(y), 0), self.height or 0) for _, y in corners]
        return min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)


@dataclass
class Joined:
    score: Score
    findings: list[Finding]
    pages: list[PageSummary]
    unreported: dict[int, float] = field(
        default_factory=dict
    )  # by measure, the wrong bars to expect that have no finding

    @property
    def wrong_bars_left(self) -> float:
        """To be expected once the reported ones are mended."""
        return round(sum(self.unreported.values()), 1)
