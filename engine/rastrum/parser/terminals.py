"""Finding one element in the cursor's zone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from rastrum.language.program import Frame, Measure, Terminal
from rastrum.language.values import FAR, Zone, cause_of, within
from rastrum.parser.elements import Reading, Segment
from rastrum.parser.search import BudgetError, Matcher, Outcome, RuleError, Search, claims_of, is_free, listed, role_in

_NEARNESS = 0.1  # the most that distance from a zone's aim can cost; it only settles ties
_BOX = ("x", "y", "left", "top", "right", "bottom", "width", "height")
MEASURES: dict[str, tuple[str, ...]] = {
    "segment": (*_BOX, "length", "thickness", "slope", "bow", "inked", "breaks", "x0", "y0", "x1", "y1"),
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


def measured(measure: Measure, element: Any, frame: Frame, zone: Zone) -> Any:
    return measure.value.evaluate(frame, zone, element) if measure.value else getattr(element, measure.name)


class _Finder:
    def __init__(self, terminal: Terminal) -> None:
        self.terminal = terminal
        self.is_symbol, self.is_text = terminal.source == "symbol", terminal.source == "text"
        self.has_floor = self.is_symbol and not any(measure.name == "belief" for measure in terminal.measures)

    def match(self, search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        terminal, last, limits = self.terminal, search.last, None
        role = terminal.role and role_in(terminal.role, frame, zone, last)
        for element in self._candidates(search, frame, zone):
            claims = None if role is None else claims_of(element) if terminal.among else element.claims
            if claims and not is_free(claims, role or ""):
                continue
            x, y = (element.x, element.y) if self.is_symbol else nearest_point(element, zone)
            degree = 1.0 if zone.top <= y <= zone.bottom and zone.left <= x <= zone.right else zone.degree(x, y)
            if degree and terminal.measures:
                limits = limits or [(own, own.limits.evaluate(frame, zone, last)) for own in terminal.measures]
                degree = self._fit(degree, element, limits, search, frame, zone)
            if not degree:
                continue
            if self.is_symbol:
                degree *= element.belief
            elif self.is_text:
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

    def _candidates(self, search: Search, frame: Frame, zone: Zone) -> Sequence[Any]:
        terminal = self.terminal
        if terminal.among:
            found = listed(terminal.among.evaluate(frame, zone, search.last), terminal.place)
        else:
            found = search.index.view(terminal).near(zone)
        search.steps -= 1 + len(found) // 8
        if search.steps < 0:
            raise BudgetError
        return [symbol for symbol in found if symbol.belief >= search.limits.belief] if self.has_floor else found

    def _fit(
        self, degree: float, element: Any, limits: list[tuple[Measure, Any]], search: Search, frame: Frame, zone: Zone
    ) -> float:
        for measure, (lowest, highest, slack) in limits:
            if self.is_text and (measure.name == "belief" or measure.value):
                search.evidence.read(element)
            try:
                degree *= within(measured(measure, element, frame, zone), lowest, highest, slack)
            except (AttributeError, TypeError) as error:
                raise RuleError(
                    self.terminal.place, f"'{measure.name}' cannot be measured: {cause_of(error)}"
                ) from error
            if not degree:
                break
        return degree


def terminal_matcher(terminal: Terminal) -> Matcher:
    return _Finder(terminal).match
