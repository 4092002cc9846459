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


class Parser:
    def __init__(
        self, matchers: Matchers, evidence: Evidence, signs: Mapping[str, Mapping[str, Any]], limits: Limits
    ) -> None:
        self._matchers, self._zone = matchers, Zone(0, evidence.width, 0, 0, evidence.height, 0)
        self._search = Search(evidence, Index(evidence, signs), signs, limits, limits.page_steps)

    @property
    def troubles(self) -> list[Trouble]:
        """The regions that failed."""
        return list(dict.fromkeys(self._search.troubles))

    def match(self, rule: str, *arguments: object) -> Any:
        """The value of a rule's best match on the whole page, or None. The claims of an earlier one are given up."""
        search, frame = self._search, [None, *arguments]
        frame += [None] * (self._matchers.program.rules[rule].slots - len(frame))
        search.undo(0)

        def work() -> list[Match]:
            found = search.matches(self._matchers.rules[rule], frame, self._zone)[:1]
            for match in found:
                search.push(match.entries)
                wake(search, [entry for entry in match.entries if isinstance(entry, Goal)])
            return found

        found = search.guarded(work, self._zone)
        return found[0].value if found else None


def parse(
    matchers: Matchers, evidence: Evidence, signs: Mapping[str, Mapping[str, Any]], limits: Limits
) -> tuple[Any, list[Trouble]]:
    """The value of the start rule's best match, or None, and the regions that failed."""
    parser = Parser(matchers, evidence, signs, limits)
    return parser.match(matchers.program.start), parser.troubles
