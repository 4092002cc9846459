"""How the heading of a staff was decided, for the checks to judge."""

from __future__ import annotations

from dataclasses import dataclass

from rastrum.model.score import Clef, Key
from rastrum.music.systems import Cell


@dataclass(frozen=True)
class Doubt:
    cell: Cell  # the first that it governs
    kind: str  # clef or key
    value: Clef | Key
    before: Clef | Key  # what was in force, unless a sign announced the change
    belief: float  # that the print shows `value`
    unknown: float = 0.0  # that it holds a sign which the grammar does not know
    x: float | None = None  # where it stands, if not at the start of the bar
    others: tuple[Clef | Key, ...] = ()  # what else the print may show
