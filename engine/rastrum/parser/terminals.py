"""Finding one element in the cursor's zone."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from rastrum.language.program import Expression, Frame, Measure, Terminal
from rastrum.language.values import FAR, Node, Zone, cause_of, within
from rastrum.parser.elements import Reading, Segment
from rastrum.parser.search import (
    NO_MATCH,
    BudgetError,
    Matcher,
    Outcome,
    RuleError,
    Search,
    claims_of,
    is_free,
    listed,
    role_in,
)

_NEARNESS = 0.1  # the most that distance from a zone's aim can cost; it only settles ties
_NUMBERS = re.compile(r"([-0-9.(), ]|_FAR)*")  # the source of limits that are the same everywhere
_Limit = tuple[str, Expression | None, float, float, float]  # a measure, and its lowest, highest and slack
_BOX = ("x", "y", "left", "top", "right", "bottom", "width", "height")
MEASURES: dict[str, tuple[str, ...]] = {
    "segment": (*_BOX, "length", "thickness", "slope", "bow", "inked", "breaks", "x0", "y0", "x1", "y1"),
    "symbol": (*_BOX, "belief"),  # and the network's traits, and the numbers in the vocabulary
    "component": (*_BOX, "area", "explained"),
    "text": (*_BOX, "belief"),
}


def nearest_point(element: Any, zone: Zone) -> tuple[float, float]:
    """Where an element stands, for a zone: a symbol's centre, or the point of a line or box nearest to the aim."""
    kind, x, y = type(element), zone.x, zone.y
    if kind is Reading:
        return element.x, element.y
    if kind is not Segment and ("area" in (fields := vars(element)) or "left" not in fields or "top" not in fields):
        return element.x, element.y
    x = element.left if x < element.left else element.right if x > element.right else x
    y = element.top if y < element.top else element.bottom if y > element.bottom else y
    if kind is Segment:
        return (element.at(y), y) if element.vertical else (x, element.at(x))
    return x, y


def _reaching(things: Sequence[Any], zone: Zone) -> Sequence[Any]:
    """Without the nodes that lie wholly to one side of the zone."""
    left, right = zone.left - zone.x_slack, zone.right + zone.x_slack
    return [
        own
        for own in things
        if type(own) is not Node
        or ((x := own.x) >= left or getattr(own, "right", left - 1) >= left)  # type: ignore[attr-defined]
        and (x <= right or getattr(own, "left", right + 1) <= right)
    ]


def measured(measure: Measure, element: Any, frame: Frame, zone: Zone) -> Any:
    return measure.value.evaluate(frame, zone, element) if measure.value else getattr(element, measure.name)


class _Finder:
    def __init__(self, terminal: Terminal) -> None:
        self.terminal, self.key = terminal, terminal.key
        self.is_symbol, self.is_text = terminal.source == "symbol", terminal.source == "text"
        self.has_floor = self.is_symbol and not any(measure.name == "belief" for measure in terminal.measures)
        is_fixed = all(_NUMBERS.fullmatch(measure.limits.code) for measure in terminal.measures)
        self.limits = self._limits([], None, None) if is_fixed else None
        # A symbol that is believed less than this cannot fit, and most that are near a zone are so faint.
        beliefs = [(lowest, slack) for name, _, lowest, _, slack in (self.limits or ())[:1] if name == "belief"]
        self.faintest = beliefs[0][0] - beliefs[0][1] if beliefs and self.is_symbol else 0.0

    def _limits(self, frame: Frame, zone: Zone | None, last: Any) -> list[_Limit]:
        return [(own.name, own.value) + own.limits.evaluate(frame, zone, last) for own in self.terminal.measures]

    def pick(self, search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        assert self.terminal.among
        found = listed(self.terminal.among.evaluate(frame, zone, search.last), self.terminal.place)
        search.steps -= 1 + len(found) // 8
        if search.steps < 0:
            raise BudgetError
        found = _reaching(found, zone) if len(found) > 2 else found
        return self._fitting(found, search, frame, zone) if found else NO_MATCH

    def match(self, search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        found = (search.index.shelves.get(self.key) or search.index.view(self.terminal)).near(zone)
        search.steps -= 1 + len(found) // 8
        if search.steps < 0:
            raise BudgetError
        return self._fitting(found, search, frame, zone) if found else NO_MATCH

    def _fitting(self, found: Sequence[Any], search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        terminal, last, limits, is_symbol = self.terminal, search.last, self.limits, self.is_symbol
        role = terminal.role and role_in(terminal.role, frame, zone, last)
        faintest = search.limits.belief if self.has_floor else self.faintest
        for element in found:
            claims = None if role is None else claims_of(element) if terminal.among else element.claims
            if claims and not is_free(claims, role or "") or is_symbol and element.belief < faintest:
                continue
            x, y = (element.x, element.y) if is_symbol else nearest_point(element, zone)
            degree = 1.0 if zone.top <= y <= zone.bottom else within(y, zone.top, zone.bottom, zone.y_slack)
            if degree and not zone.left <= x <= zone.right:
                degree *= within(x, zone.left, zone.right, zone.x_slack)
            if degree and terminal.measures:
                limits = limits or self._limits(frame, zone, last)
                degree = self._fit(degree, element, limits, search, frame, zone)
            if not degree:
                continue
            if is_symbol:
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

    def _fit(
        self, degree: float, element: Any, limits: list[_Limit], search: Search, frame: Frame, zone: Zone
    ) -> float:
        for name, measure, lowest, highest, slack in limits:
            if self.is_text and (name == "belief" or measure):
                search.evidence.read(element)
            try:
                value = measure.evaluate(frame, zone, element) if measure else getattr(element, name)
                if not lowest <= value <= highest and not (degree := degree * within(value, lowest, highest, slack)):
                    break
            except (AttributeError, TypeError) as error:
                raise RuleError(self.terminal.place, f"'{name}' cannot be measured: {cause_of(error)}") from error
        return degree


def terminal_matcher(terminal: Terminal) -> Matcher:
    return _Finder(terminal).pick if terminal.among else _Finder(terminal).match
