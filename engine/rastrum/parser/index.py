"""Elements by place, so that a rule looks only at those near its zone."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rastrum.language.program import Terminal
from rastrum.language.values import Zone
from rastrum.parser.elements import Component, Element, Evidence, Reading, Segment, Symbol, Text

_FAINTEST = 0.03  # a belief below this is no hypothesis
_KINDS = {"segment": Segment, "symbol": Symbol, "component": Component, "text": Text}


class Shelf:
    """The elements that one kind of terminal seeks, from left to right. Each stands at its centre."""

    def __init__(self, source: str, wanted: set[str]) -> None:
        self.source, self.wanted = source, wanted
        self._places: list[float] = []
        self._rows: list[tuple[Any, ...]] = []  # each element after what is asked of it, which is quicker to reach so

    def add(self, element: Element) -> None:
        self._insert(element.x, (element.y, element))

    def _insert(self, x: float, row: tuple[Any, ...]) -> None:
        self._places.insert(index := bisect_right(self._places, x), x)
        self._rows.insert(index, row)

    def near(self, zone: Zone) -> Sequence[Element]:
        places, top, bottom, found = self._places, zone.top - zone.y_slack, zone.bottom + zone.y_slack, []
        first, end = bisect_left(places, zone.left - zone.x_slack), bisect_right(places, zone.right + zone.x_slack)
        for y, element in self._rows[first:end]:  # a comprehension costs a call, and the rows are few
            if top <= y <= bottom:
                found.append(element)
        return found


class WideShelf(Shelf):
    """For lines and texts, which reach into a zone with any part."""

    _widest = 0.0

    def add(self, element: Element) -> None:
        self._widest = max(self._widest, element.width)
        self._insert(element.left, (element.top, element.bottom, element.right, element))

    def near(self, zone: Zone) -> Sequence[Element]:
        top, bottom, left = zone.top - zone.y_slack, zone.bottom + zone.y_slack, zone.left - zone.x_slack
        first = bisect_left(self._places, left - self._widest)
        rows = self._rows[first : bisect_right(self._places, zone.right + zone.x_slack)]
        return [element for high, low, right, element in rows if high <= bottom and low >= top and right >= left]


class Index:
    """One shelf for each kind of terminal, filled when it is first asked for."""

    def __init__(self, evidence: Evidence, signs: Mapping[str, Mapping[str, Any]]) -> None:
        self._signs = signs
        self._signs_of: dict[str, list[str]] = {name: [name] for name in signs}  # by a name or a kind
        for name, entry in signs.items():
            self._signs_of.setdefault(entry["kind"], []).append(name)
        self.shelves: dict[str, Shelf] = {}  # by a terminal's key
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
        for shelf in (shelf for shelf in self.shelves.values() if not names.isdisjoint(shelf.wanted)):
            self._fill(shelf, fresh)

    def view(self, terminal: Terminal) -> Shelf:
        if terminal.key not in self.shelves:
            wanted = set(terminal.names or [""])
            if terminal.source == "symbol":
                wanted = {sign for name in terminal.names for sign in self._signs_of.get(name, ())}
            shelf = (WideShelf if terminal.source in ("segment", "text") else Shelf)(terminal.source, wanted)
            self._fill(shelf, self._by_name)
            self.shelves[terminal.key] = shelf
        return self.shelves[terminal.key]

    def _fill(self, shelf: Shelf, by_name: dict[tuple[type, str], list[Element]]) -> None:
        kind, wanted = _KINDS[shelf.source], shelf.wanted
        elements = {element.id: element for name in wanted for element in by_name.get((kind, name), ())}
        for _, element in sorted(elements.items()):
            if not isinstance(element, Symbol):
                shelf.add(element)
                continue
            hypotheses = [hypothesis for hypothesis in element.hypotheses if hypothesis[0] in wanted]
            belief = hypotheses[0][1] if len(hypotheses) == 1 else sum([belief for _, belief in hypotheses])
            if belief >= _FAINTEST:
                shelf.add(Reading(element, hypotheses, belief, self._signs[hypotheses[0][0]]))


def _names(element: Element) -> list[str]:
    if isinstance(element, Symbol):
        return [name for name, _ in element.hypotheses]
    return [element.stroke if isinstance(element, Segment) else ""]
