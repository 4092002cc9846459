"""Finding one element in the cursor's zone."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from rastrum.language.program import Frame, Terminal
from rastrum.language.values import FAR, Zone, within
from rastrum.parser.elements import Reading, Segment
from rastrum.parser.search import BudgetError, Matcher, Outcome, RuleError, Search, claims_of, is_free, listed

_NEARNESS = 0.1  # the most that distance from a zone's aim can cost; it only settles ties
_BOX = ("x", "y", "left", "top", "right", "bottom", "width", "height")
MEASURES: dict[str, tuple[str, ...]] = {
    "segment": (*_BOX, "length", "thickness", "slope", "bow", "x0", "y0", "x1", "y1"),
    "symbol": (*_BOX, "belief"),  # and the network's traits, and the numbers in the vocabulary
    "component": (*_BOX, "area", "explained"),
    "text": (*_BOX, "belief"),
}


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
    is_symbol, is_text = source == "symbol", source == "text"
    has_floor = is_symbol and not any(measure.name == "belief" for measure in terminal.measures)
    measures = [(measure.name, measure.limits.evaluate) for measure in terminal.measures]

    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        last, limits = search.last, None
        if among:
            candidates = listed(among.evaluate(frame, zone, last), terminal.place)
        else:
            candidates = search.index.view(terminal).near(zone)
        search.steps -= 1 + len(candidates) // 8
        if search.steps < 0:
            raise BudgetError
        for element in candidates:
            claims = None if role is None else claims_of(element) if among else element.claims
            if (claims and not is_free(claims, role or "")) or (has_floor and element.belief < search.limits.belief):
                continue
            x, y = (element.x, element.y) if is_symbol else nearest_point(element, zone)
            degree = 1.0 if zone.top <= y <= zone.bottom and zone.left <= x <= zone.right else zone.degree(x, y)
            if not degree:
                continue
            if limits is None:
                limits = [(name, evaluate(frame, zone, last)) for name, evaluate in measures]
            for name, (lowest, highest, slack) in limits:
                if is_text and name == "belief":
                    search.evidence.read(element)
                try:
                    degree *= within(getattr(element, name), lowest, highest, slack)
                except (AttributeError, TypeError) as error:
                    raise RuleError(terminal.place, f"'{name}' cannot be measured: {error}") from error
                if not degree:
                    break
            else:
                if is_symbol:
                    degree *= element.belief
                elif is_text:
                    search.evidence.read(element)
                distance = abs(x - zone.x) + abs(y - zone.y) if zone.right - zone.left < FAR else 0
                search.last = element
                if claims is not None:
                    claims.append(role or "")
                    search.trail.append((element, role or ""))
                yield element, degree - _NEARNESS * degree * distance / (distance + 2), degree
                if claims is not None:
                    claims.pop()
                    search.trail.pop()

    return match
