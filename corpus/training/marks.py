"""A page as a list of labelled marks, in staff spaces."""

from __future__ import annotations

from dataclasses import dataclass, field

from corpus.training.glyphs import Points


@dataclass
class Sign:
    """A glyph. `y` is where it points: a head's centre, a clef's line, a stem's tip."""

    name: str
    x: float
    y: float
    width: float = 0
    scale: float = 1
    traits: set[str] = field(default_factory=set)
    flipped: bool = False
    height: float = 0  # of a chord's frame, or a pedal's notch
    unsure: set[str] = field(default_factory=set)  # the traits that are not known


@dataclass
class Stroke:
    """A line on one of the network's layers, or on none (`layer` is empty)."""

    layer: str
    points: Points
    width: float = 0
    gaps: list[tuple[float, float]] = field(default_factory=list)  # from x to x, a level line is labelled but not inked
    exact: bool = False  # it keeps its width, whatever pen its layer has


@dataclass
class Word:
    text: str
    x: float
    y: float
    size: float
    italic: bool = False
    align: float = 0


@dataclass
class Sheet:
    signs: list[Sign] = field(default_factory=list)
    strokes: list[Stroke] = field(default_factory=list)
    words: list[Word] = field(default_factory=list)
    staves: set[tuple[float, float]] = field(default_factory=set)  # top and bottom line
