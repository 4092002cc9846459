"""Parsing one page."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rastrum.language.values import Zone
from rastrum.parser.delay import wake
from rastrum.parser.elements import Evidence
from rastrum.parser.index import Index
from rastrum.parser.patterns import Matchers
from rastrum.parser.search import Goal, Limits, Match, Search, Trouble


def parse(
    matchers: Matchers, evidence: Evidence, signs: Mapping[str, Mapping[str, Any]], limits: Limits
) -> tuple[Any, list[Trouble]]:
    """The value of the start rule's best match, or None, and the regions that failed."""
    search = Search(evidence, Index(evidence, signs), signs, limits, limits.page_steps)
    zone, start = Zone(0, evidence.width, 0, 0, evidence.height, 0), matchers.program.rules[matchers.program.start]

    def work() -> list[Match]:
        found = search.matches(matchers.rules[start.name], [None] * start.slots, zone)[:1]
        for match in found:
            search.push(match.entries)
            wake(search, [entry for entry in match.entries if isinstance(entry, Goal)])
        return found

    found = search.guarded(work, zone)
    return found[0].value if found else None, list(dict.fromkeys(search.troubles))
