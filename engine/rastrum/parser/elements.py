"""What the parser works on: unlabelled evidence. Distances are in units."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

Hypotheses = list[tuple[str, float]]  # a name of the vocabulary and the belief in it, best first
Bounds = tuple[float, float, float, float]  # left, top, right, bottom


class Element:
    """A piece of evidence. `claims` holds the roles in which rules have taken it."""

    def __init__(self, bounds: Bounds, x: float | None = None, y: float | None = None) -> None:
        self.id = 0  # the parser numbers a page's elements
        self.left, self.top, self.right, self.bottom = bounds
        self.x = (self.left + self.right) / 2 if x is None else x
        self.y = (self.top + self.bottom) / 2 if y is None else y
        self.width, self.height = self.right - self.left, self.bottom - self.top
        self.claims: list[str] = []


class Segment(Element):
    """A line that the detector followed. `along` rises; it is x for a horizontal stroke and y for a vertical one."""

    def __init__(self, stroke: str, vertical: bool, along: list[float], across: list[float], thickness: float) -> None:
        xs, ys = (across, along) if vertical else (along, across)
        super().__init__((min(xs), min(ys), max(xs), max(ys)))
        self.stroke, self.vertical, self.thickness = stroke, vertical, thickness
        self.along, self.across = along, across
        self.x0, self.y0, self.x1, self.y1 = xs[0], ys[0], xs[-1], ys[-1]
        self.length = along[-1] - along[0]
        self.slope = (across[-1] - across[0]) / self.length
        self.inked, self.breaks = 1.0, 0  # the share of its length that has ink, and the gaps in that
        self.bow = self.at((along[0] + along[-1]) / 2) - (across[0] + across[-1]) / 2

    def at(self, along: float) -> float:
        places, across = self.along, self.across
        index = bisect(places, along)
        if not index or index == len(places):
            return across[-1 if index else 0]
        start, side = places[index - 1], across[index - 1]
        return side + (along - start) / (places[index] - start) * (across[index] - side)


class Symbol(Element):
    """A place where a witness suspects a sign. Traits are the network's further opinions, from 0 to 1."""

    def __init__(
        self, bounds: Bounds, x: float, y: float, hypotheses: Hypotheses, traits: dict[str, float] | None = None
    ) -> None:
        super().__init__(bounds, x, y)
        self.hypotheses, self.traits = hypotheses, traits or {}


class Reading(Element):
    """A symbol as one terminal sees it: with the hypotheses of the kinds asked for, and the vocabulary's entry."""

    def __init__(self, symbol: Symbol, hypotheses: Hypotheses, belief: float, entry: Mapping[str, Any]) -> None:
        self.__dict__ = {**entry, **symbol.traits, **vars(symbol)}
        self.symbol, self.hypotheses, self.name = symbol, hypotheses[:3], hypotheses[0][0]
        self.belief = belief if belief < 1 else 1.0


class Component(Element):
    """Connected ink, with its area in square units, and the share of it that a witness has `explained`."""

    def __init__(self, bounds: Bounds, area: float, explained: float = 0.0) -> None:
        super().__init__(bounds)
        self.area, self.explained = area, explained


class Text(Element):
    """A region of writing. `text` is empty until a rule asks for the words."""

    def __init__(self, bounds: Bounds) -> None:
        super().__init__(bounds)
        self.text = ""
        self.words: list[Any] = []  # nodes with text, belief, left and right
        self.belief = 0.0


class Evidence(Protocol):
    """What the parser may ask of a page."""

    width: float
    height: float

    def segments(self) -> Sequence[Segment]: ...

    def symbols(self) -> Sequence[Symbol]: ...

    def texts(self) -> Sequence[Text]: ...

    def read(self, text: Text) -> None:
        """Fill in the words of a region."""

    def segment_afresh(self, bounds: Bounds, erased: Sequence[Element]) -> Sequence[Component | Symbol]:
        """The components within bounds once `erased` is gone, and the symbols that their shapes suggest."""
