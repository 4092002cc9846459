"""The costly results of earlier drafts, each under all that it depends on.

Nothing in a key names another page, so the memories of pages that were drafted apart serve the whole score.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from rastrum.music import nodes
from rastrum.music.headings.keys import Signature
from rastrum.music.parts.assignment import Assignment
from rastrum.music.parts.facts import StaffFacts
from rastrum.music.systems import Column, System
from rastrum.music.voting import Trials


@dataclass(slots=True)
class _OfBar:
    cells: dict[object, list[dict[str, Any]]] = field(default_factory=dict)
    trials: dict[object, Trials] = field(default_factory=dict)


@dataclass
class Memory:
    lasting: bool = True  # otherwise each result is let go once it has served: a long score needs the room
    pages: dict[int, nodes.Page] = field(default_factory=dict)
    facts: dict[object, list[StaffFacts]] = field(default_factory=dict)
    seatings: dict[object, Assignment] = field(default_factory=dict)
    bars: dict[nodes.Bar, _OfBar] = field(default_factory=lambda: defaultdict(_OfBar))
    signatures: dict[object, Signature] = field(default_factory=dict)

    def add(self, other: Memory) -> None:
        self.pages |= other.pages
        self.facts |= other.facts
        self.bars |= other.bars

    def recall(self, column: Column, key: object) -> bool:
        """Fill a column's cells as an earlier draft did, if one has."""
        cells = self.bars[column.node].cells
        known = cells.get(key) if self.lasting else cells.pop(key, None)
        for cell, fields in zip(column.cells, known or (), strict=False):
            for name, value in fields.items():
                setattr(cell, name, value)
        return known is not None

    def note(self, column: Column, key: object, names: Sequence[str]) -> None:
        if self.lasting:
            self.bars[column.node].cells[key] = [{name: getattr(cell, name) for name in names} for cell in column.cells]

    def trials_of(self, column: Column, key: object) -> Trials:
        """The last thing that a draft asks about a column."""
        return (self.bars[column.node] if self.lasting else self.bars.pop(column.node)).trials.setdefault(key, {})

    def tidy(self) -> None:
        """Once the parts and the headings are known."""
        for results in () if self.lasting else (self.facts, self.signatures):
            results.clear()


def sharing(system: System) -> tuple[tuple[int, int, bool], ...]:
    """All that a bar's rhythm takes from the parts.

    For each staff: the first of its part, the first with its very home, and whether its part has another staff.
    """
    homes = [own[0] for own in system.homes]
    parts, every = [part for part, _ in homes], {home for own in system.homes for home in own}
    return tuple(
        (parts.index(home[0]), homes.index(home), any(other[0] == home[0] and other != home for other in every))
        for home in homes
    )
