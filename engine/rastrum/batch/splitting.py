"""A reading of several movements as one reading for each, and the names of their files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from rastrum.batch.inputs import folded
from rastrum.model.findings import Finding, PageSummary
from rastrum.model.reading import Joined


def split(joined: Joined) -> list[Joined]:
    """Each has its own pages, systems and findings, and counts its bars from its own first one."""
    from rastrum.export.movements import movement_ranges, split_movements

    spans = movement_ranges(joined.score.bars)
    if len(spans) < 2:
        return [joined]
    movements = []
    for span, score in zip(spans, split_movements(joined.score), strict=True):
        pages = _pages(joined.pages, span)
        findings = [
            replace(finding, measure=finding.measure and finding.measure - span.start)
            for finding in joined.findings
            if _concerns(finding, joined.pages, span, {page.page for page in pages})
        ]
        # A part that is left out was not printed here, so a doubt about it is one about the system.
        parts = {None, *(part.id for part in score.parts)}
        findings = [each if each.part in parts else replace(each, part=None, staff=None) for each in findings]
        left = {measure - span.start: own for measure, own in joined.unreported.items() if measure - 1 in span}
        movements.append(Joined(score, findings, pages, left))
    return movements


def _pages(pages: list[PageSummary], span: range) -> list[PageSummary]:
    """A page without music goes with the bar before it."""
    own, last = [], 1
    for page in pages:
        systems = tuple(
            replace(system, measures=(max(first - span.start, 1), min(final, span.stop) - span.start))
            for system in page.systems
            for first, final in [system.measures]
            if first <= span.stop and final > span.start
        )
        if systems or (not page.systems and last - 1 in span):
            own.append(replace(page, systems=systems))
        last = page.systems[-1].measures[1] if page.systems else last
    return own


def _concerns(finding: Finding, pages: list[PageSummary], span: range, own_pages: set[int]) -> bool:
    if finding.measure:
        return finding.measure - 1 in span
    systems = next((page.systems for page in pages if page.page == finding.page), ())
    if finding.system and finding.system <= len(systems):
        return systems[finding.system - 1].measures[0] - 1 in span
    return finding.page in own_pages


def movement_prefixes(names: Sequence[str]) -> list[str]:
    """What comes before a movement's number: `a-`, or `a--` where another score of the run is named like `a-2`."""
    taken = {match[1] for name in names if (match := re.fullmatch(r"(.*-)[0-9]+", folded(name), re.DOTALL))}
    prefixes = []
    for name in names:
        prefix = f"{name}-"
        while folded(prefix) in taken:
            prefix += "-"
        taken.add(folded(prefix))
        prefixes.append(prefix)
    return prefixes
