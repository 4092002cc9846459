"""What became of one score."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Outcome:
    """Plain data, so that it can be kept for a resumed run."""

    name: str
    source: str
    pages: int = 0
    pages_read: int = 0
    bars: int = 0  # of one staff each
    doubtful_bars: int = 0
    open_findings: int = 0
    repaired: int = 0
    wrong_bars_left: float = 0  # to be expected among those that are not reported
    files: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)  # the open ones, as lines
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    @property
    def status(self) -> str:
        if self.errors:
            return "partly read" if self.pages_read else "failed"
        return "read" if self.pages_read else "no music"

    @property
    def doubt(self) -> float:
        """The share of the bars that have an open finding."""
        return min(self.doubtful_bars / self.bars, 1) if self.bars else 0
