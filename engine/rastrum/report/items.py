"""The order in which a reader meets the findings."""

from __future__ import annotations

import re
from collections.abc import Iterable

from rastrum.model.findings import Finding

# Control characters, line separators, lone surrogates, and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """Open findings before repaired ones, the most doubtful first, and equals in the order of the score."""
    return sorted(findings, key=lambda f: (f.status != "open", -f.doubt, f.page, f.measure or 0))


def grouped(findings: Iterable[Finding]) -> list[list[Finding]]:
    """One item for each cause, ranked by its most doubtful finding. An item starts where its cause first shows."""
    items: dict[object, list[Finding]] = {}
    for index, finding in enumerate(ranked(findings)):
        items.setdefault((finding.cause, finding.status) if finding.cause else index, []).append(finding)
    return [sorted(item, key=lambda f: (f.page, f.measure or 0)) for item in items.values()]


def printable(text: str) -> str:
    """The text with escapes such as `\\x1b` in place of whatever a terminal would obey."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
