"""Elements by place, so that a rule looks only at those near its zone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from rastrum.language.program import Terminal
from rastrum.language.values import Zone
from rastrum.parser.elements import Component, Element, Evidence, Reading, Segment, Symbol, Text

_COLUMN = 3.0  # units
_FAINTEST = 0.03  # a belief below this is no hypothesis


class Columns:
    def __init__(self, width: float) -> None:
        self._columns: list[list[Element]] = [[] for _ in range(int(width / _COLUMN) + 1)]

    def _span(self, left: float, right: float) -> slice:
        last = len(self._columns) - 1
        return slice(min(max(int(left / _COLUMN), 0), last), min(max(int(right / _COLUMN), 0), last) + 1)

    def add(self, element: Element) -> None:
        extended = isinstance(element, Segment | Text)
        for column in self._columns[self._span(*((element.left, element.right) if extended else (element.x,) * 2))]:
            column.append(element)

    def near(self, zone: Zone) -> Iterable[Element]:
        top, bottom = zone.top - zone.y_slack, zone.bottom + zone.y_slack
        columns = self._columns[self._span(zone.left - zone.x_slack, zone.right + zone.x_slack)]
        return {e: None for column in columns for e in column if e.top <= bottom and e.bottom >= top}


class Index:
    """One set of columns for each kind of terminal, filled when it is first asked for."""

    def __init__(self, evidence: Evidence, signs: Mapping[str, Mapping[str, Any]]) -> None:
        self._evidence, self._signs = evidence, signs
        self._views: dict[tuple[str, tuple[str, ...]], Columns] = {}
        self.elements: list[Element] = []
        self.add([*evidence.segments(), *evidence.symbols(), *evidence.texts()])

    def add(self, elements: Iterable[Element]) -> None:
        first = len(self.elements)
        for element in elements:
            self.elements.append(element)
            element.id = len(self.elements)
        for (source, names), columns in self._views.items():
            self._fill(columns, source, names, self.elements[first:])

    def view(self, terminal: Terminal) -> Columns:
        key = terminal.source, terminal.names
        if key not in self._views:
            self._views[key] = Columns(self._evidence.width)
            self._fill(self._views[key], *key, self.elements)
        return self._views[key]

    def _fill(self, columns: Columns, source: str, names: tuple[str, ...], elements: list[Element]) -> None:
        kind = {"segment": Segment, "symbol": Symbol, "component": Component, "text": Text}[source]
        wanted = {name for name, entry in self._signs.items() if name in names or entry["kind"] in names}
        for element in elements:
            if type(element) is not kind or (isinstance(element, Segment) and element.stroke not in names):
                continue
            if not isinstance(element, Symbol):
                columns.add(element)
            elif hypotheses := [h for h in element.hypotheses if h[0] in wanted]:
                reading = Reading(element, hypotheses, self._signs[hypotheses[0][0]])
                if reading.belief >= _FAINTEST:
                    columns.add(reading)
