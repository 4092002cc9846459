"""Finding one element in the cursor's zone."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from rastrum.language.program import HERE, LAST, Frame, Terminal
from rastrum.language.values import FAR, Zone, within
from rastrum.parser.elements import Reading, Segment
from rastrum.parser.search import BudgetError, Matcher, Outcome, Search, claims_of, is_free

_NEARNESS = 0.1  # the most that distance from a zone's aim can cost; it only settles ties


def nearest_point(element: Any, zone: Zone) -> tuple[float, float]:
    """Where an element stands, for a zone: a symbol's centre, or the point of a line or box nearest to the aim."""
    if isinstance(element, Reading):
        return element.x, element.y
    if isinstance(element, Segment):
        if element.vertical:
            y = min(max(zone.y, element.top), element.bottom)
            return element.at(y), y
        x = min(max(zone.x, element.left), element.right)
        return x, element.at(x)
    fields = vars(element)
    if "area" in fields or "left" not in fields or "top" not in fields:
        return element.x, element.y
    return min(max(zone.x, element.left), element.right), min(max(zone.y, element.top), element.bottom)


def terminal_matcher(terminal: Terminal) -> Matcher:
    role, among, source = terminal.role, terminal.among, terminal.source
    own_floor = any(measure.name == "belief" for measure in terminal.measures)

    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        frame[HERE], frame[LAST] = zone, search.last
        candidates = among.evaluate(frame) if among else search.index.view(terminal).near(zone)
        search.steps -= 1 + len(candidates) // 8  # type: ignore[arg-type]
        if search.steps < 0:
            raise BudgetError
        limits = None
        for element in candidates:
            if role is not None and not is_free(claims_of(element) if among else element.claims, role):
                continue
            x, y = nearest_point(element, zone)
            degree = zone.degree(x, y)
            if not degree or (source == "symbol" and not own_floor and element.belief < search.limits.belief):
                continue
            if limits is None:
                limits = [(measure.name, measure.limits.evaluate(frame)) for measure in terminal.measures]
            for name, (lowest, highest, slack) in limits:
                if name == "belief" and source == "text":
                    search.evidence.read(element)
                degree *= within(getattr(element, name), lowest, highest, slack)
                if not degree:
                    break
            else:
                if source == "symbol":
                    degree *= element.belief
                elif source == "text":
                    search.evidence.read(element)
                distance = abs(x - zone.x) + abs(y - zone.y) if zone.right - zone.left < FAR else 0
                mark = search.push([] if role is None else [(element, role)])
                search.last = element
                yield element, degree - _NEARNESS * degree * distance / (distance + 2), degree
                search.undo(mark)

    return match
