"""Elements by place, so that a rule looks only at those near its zone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rastrum.language.program import Terminal
from rastrum.language.values import Zone
from rastrum.parser.elements import Component, Element, Evidence, Reading, Segment, Symbol, Text

_COLUMN = 3.0  # units
_ROW = 8.0
_WHOLE = -1  # the row that holds all of a column
_FAINTEST = 0.03  # a belief below this is no hypothesis
_EXTENDED = {Segment, Text}
_KINDS = {"segment": Segment, "symbol": Symbol, "component": Component, "text": Text}


class Grid:
    """A row also holds the elements of the next, so that a low zone needs only one, in the order they came in."""

    def __init__(self, width: float, height: float) -> None:
        self._last_column, self._last_row = int(width / _COLUMN), int(height / _ROW)
        self._rows: dict[int, dict[int, list[Element]]] = {}
        self._extended = False

    def _columns(self, left: float, right: float) -> range:
        first, final, last = int(left / _COLUMN), int(right / _COLUMN), self._last_column
        first = 0 if first < 0 else last if first > last else first
        return range(first, (0 if final < 0 else last if final > last else final) + 1)

    def _row(self, y: float) -> int:
        row = int(y / _ROW)
        return 0 if row < 0 else self._last_row if row > self._last_row else row

    def add(self, element: Element) -> None:
        self._extended = type(element) in _EXTENDED
        columns = self._columns(element.left, element.right) if self._extended else self._columns(element.x, element.x)
        for row in _WHOLE, *range(max(self._row(element.top) - 1, 0), self._row(element.bottom) + 1):
            cells = self._rows.setdefault(row, {})
            for column in columns:
                cells.setdefault(column, []).append(element)

    def near(self, zone: Zone) -> Sequence[Element]:
        top, bottom = zone.top - zone.y_slack, zone.bottom + zone.y_slack
        cells = self._rows.get(self._row(top) if bottom - top <= _ROW else _WHOLE)
        if not cells:
            return ()
        left, right = zone.left - zone.x_slack, zone.right + zone.x_slack
        found = [
            element
            for column in self._columns(left, right)
            if column in cells
            for element in cells[column]
            if element.top <= bottom and element.bottom >= top and element.left <= right and element.right >= left
        ]
        return list(dict.fromkeys(found)) if self._extended and len(found) > 1 else found


class Index:
    """One grid for each kind of terminal, filled when it is first asked for."""

    def __init__(self, evidence: Evidence, signs: Mapping[str, Mapping[str, Any]]) -> None:
        self._evidence, self._signs = evidence, signs
        self._signs_of: dict[str, list[str]] = {name: [name] for name in signs}  # by a name or a kind
        for name, entry in signs.items():
            self._signs_of.setdefault(entry["kind"], []).append(name)
        self._views: dict[tuple[str, tuple[str, ...]], tuple[Grid, set[str]]] = {}
        self.elements: list[Element] = []
        self._by_name: dict[tuple[type, str], list[Element]] = {}
        self.add([*evidence.segments(), *evidence.symbols(), *evidence.texts()])

    def add(self, elements: Iterable[Element]) -> None:
        fresh: dict[tuple[type, str], list[Element]] = {}
        for element in elements:
            self.elements.append(element)
            element.id = len(self.elements)
            for name in _names(element):
                fresh.setdefault((type(element), name), []).append(element)
        for key, named in fresh.items():
            self._by_name.setdefault(key, []).extend(named)
        for (source, _), (grid, wanted) in self._views.items() if fresh else ():
            self._fill(grid, source, wanted, fresh)

    def view(self, terminal: Terminal) -> Grid:
        source, names = key = terminal.source, terminal.names
        if key not in self._views:
            wanted = set(names or [""])
            if source == "symbol":
                wanted = {sign for name in names for sign in self._signs_of.get(name, ())}
            self._views[key] = Grid(self._evidence.width, self._evidence.height), wanted
            self._fill(self._views[key][0], source, wanted, self._by_name)
        return self._views[key][0]

    def _fill(self, grid: Grid, source: str, wanted: set[str], by_name: dict[tuple[type, str], list[Element]]) -> None:
        elements = {element.id: element for name in wanted for element in by_name.get((_KINDS[source], name), ())}
        for _, element in sorted(elements.items()):
            if not isinstance(element, Symbol):
                grid.add(element)
                continue
            hypotheses = [hypothesis for hypothesis in element.hypotheses if hypothesis[0] in wanted]
            if sum([belief for _, belief in hypotheses]) >= _FAINTEST:
                grid.add(Reading(element, hypotheses, self._signs[hypotheses[0][0]]))


def _names(element: Element) -> list[str]:
    if isinstance(element, Symbol):
        return [name for name, _ in element.hypotheses]
    return [element.stroke if isinstance(element, Segment) else ""]
