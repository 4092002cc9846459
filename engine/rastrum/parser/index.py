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
    """A row also holds the elements of the next, so that a low zone needs only one, in the order they came in.

    Much of a parse's time goes here, so the arithmetic is written out.
    """

    def __init__(self, source: str, wanted: set[str], width: float, height: float) -> None:
        self.source, self.wanted = source, wanted
        self._last_column, self._last_row = int(width / _COLUMN), int(height / _ROW)
        self._rows: dict[int, dict[int, list[Element]]] = {}
        self._extended = _KINDS[source] in _EXTENDED

    def add(self, element: Element) -> None:
        left, right = (element.left, element.right) if self._extended else (element.x, element.x)
        first, final, last = int(left / _COLUMN), int(right / _COLUMN), self._last_column
        first = 0 if first < 0 else last if first > last else first
        final = 0 if final < 0 else last if final > last else final
        top, bottom, last = int(element.top / _ROW), int(element.bottom / _ROW), self._last_row
        top = (last if top > last else top) - 1
        for row in _WHOLE, *range(0 if top < 0 else top, (0 if bottom < 0 else last if bottom > last else bottom) + 1):
            if (cells := self._rows.get(row)) is None:
                cells = self._rows[row] = {}
            for column in (first,) if first == final else range(first, final + 1):
                if column in cells:
                    cells[column].append(element)
                else:
                    cells[column] = [element]

    def near(self, zone: Zone) -> Sequence[Element]:
        top, bottom, row = zone.top - zone.y_slack, zone.bottom + zone.y_slack, _WHOLE
        if bottom - top <= _ROW:
            row = int(top / _ROW)
            row = 0 if row < 0 else self._last_row if row > self._last_row else row
        cells = self._rows.get(row)
        if not cells:
            return ()
        left, right, last, found = zone.left - zone.x_slack, zone.right + zone.x_slack, self._last_column, []
        column, final = int(left / _COLUMN), int(right / _COLUMN)
        first = column = 0 if column < 0 else last if column > last else column
        final = 0 if final < 0 else last if final > last else final
        while column <= final:
            if column in cells:
                for own in cells[column]:
                    if own.top <= bottom and own.bottom >= top and own.left <= right and own.right >= left:
                        found.append(own)
            column += 1
        return list(dict.fromkeys(found)) if self._extended and first < final and len(found) > 1 else found


class Index:
    """One grid for each kind of terminal, filled when it is first asked for."""

    def __init__(self, evidence: Evidence, signs: Mapping[str, Mapping[str, Any]]) -> None:
        self._evidence, self._signs = evidence, signs
        self._signs_of: dict[str, list[str]] = {name: [name] for name in signs}  # by a name or a kind
        for name, entry in signs.items():
            self._signs_of.setdefault(entry["kind"], []).append(name)
        self.grids: dict[str, Grid] = {}  # by a terminal's key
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
        names = {name for _, name in fresh}
        for grid in (grid for grid in self.grids.values() if not names.isdisjoint(grid.wanted)):
            self._fill(grid, fresh)

    def view(self, terminal: Terminal) -> Grid:
        if terminal.key not in self.grids:
            wanted = set(terminal.names or [""])
            if terminal.source == "symbol":
                wanted = {sign for name in terminal.names for sign in self._signs_of.get(name, ())}
            self.grids[terminal.key] = Grid(terminal.source, wanted, self._evidence.width, self._evidence.height)
            self._fill(self.grids[terminal.key], self._by_name)
        return self.grids[terminal.key]

    def _fill(self, grid: Grid, by_name: dict[tuple[type, str], list[Element]]) -> None:
        kind, wanted = _KINDS[grid.source], grid.wanted
        elements = {element.id: element for name in wanted for element in by_name.get((kind, name), ())}
        for _, element in sorted(elements.items()):
            if not isinstance(element, Symbol):
                grid.add(element)
                continue
            hypotheses = [hypothesis for hypothesis in element.hypotheses if hypothesis[0] in wanted]
            belief = hypotheses[0][1] if len(hypotheses) == 1 else sum([belief for _, belief in hypotheses])
            if belief >= _FAINTEST:
                grid.add(Reading(element, hypotheses, belief, self._signs[hypotheses[0][0]]))


def _names(element: Element) -> list[str]:
    if isinstance(element, Symbol):
        return [name for name, _ in element.hypotheses]
    return [element.stroke if isinstance(element, Segment) else ""]
