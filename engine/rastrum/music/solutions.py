"""A staff's chords and rests with their readings, and a bar as it was decided. Times are whole ticks, for speed."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from rastrum.music import nodes

QUARTER = 128 * 9 * 5 * 7 * 11 * 13
Ratio = tuple[int, int]  # actual and normal notes
_NO_FIGURES: Mapping[int, float] = {}  # most items share it


class Option(NamedTuple):
    """One way to read a chord or rest."""

    cost: float
    manner: str  # plain, tremolo, grace, whole_bar or absent
    value: int = 0
    dots: int = 0
    scale: Fraction | int = 1  # of its length, in an inner tuplet or in a staff's own time

    @property
    def ticks(self) -> int:
        if self.manner not in ("plain", "tremolo"):
            return 0
        return (2 * self.value - (self.value >> self.dots)) * self.scale // (2 if self.manner == "tremolo" else 1)


@dataclass(eq=False, slots=True)
class Item:
    """A chord or a rest."""

    node: nodes.Event
    options: Sequence[Option]  # cheapest first
    notes: list[tuple[nodes.Note, nodes.Home]] = field(default_factory=list)  # each with its chosen home
    figures: Mapping[int, float] = field(default_factory=lambda: _NO_FIGURES)  # the belief in each tuplet number
    inner: Ratio | None = None  # of a tuplet that stands within another


class Placement(NamedTuple):
    item: Item
    option: Option
    onset: int
    duration: int = 0
    voice: int = 0
    ratio: Ratio | None = None


@dataclass(eq=False, slots=True)
class Solution:
    cost: float = 0.0
    placements: list[Placement] = field(default_factory=list)
    margin: float = math.inf  # by which the next reading with other notes is dearer
    length: int = 0
    holes: list[tuple[int, int]] = field(default_factory=list)  # where nothing is printed in any voice
    broken_tuplet: bool = False

    def fills(self, length: int) -> bool:
        return self.length in (0, length) and not self.holes and not self.broken_tuplet
