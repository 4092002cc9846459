"""The open findings as lines for a terminal."""

from __future__ import annotations

from collections.abc import Iterable

from rastrum.model.findings import Finding
from rastrum.report.items import grouped, printable


def finding_lines(name: str, findings: Iterable[Finding]) -> list[str]:
    """One line for each cause, the most doubtful first."""
    return [printable(_line(name, item)) for item in grouped(f for f in findings if f.status == "open")]


def _line(name: str, item: list[Finding]) -> str:
    first = item[0]
    system = f", system {first.system}" if first.system else ""
    line = f"{name}: page {first.page}{system}: {first.message}"
    if others := len({(f.page, f.part, f.staff, f.measure) for f in item}) - 1:
        line += f" (and {others} more {'bar' if others == 1 else 'bars'})"
    line += f" [{first.check}]"
    if first.proposals:
        line += f"; try: {', or '.join(first.proposals)}"
    if hint := next((finding.hint for finding in item if finding.hint), None):
        line += f"; hint: {hint}"
    return line
