"""The parsed pages as systems, columns (a bar of all staves) and cells (a bar of one), which later stages fill in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from rastrum.model.findings import Box
from rastrum.model.reading import PageReading
from rastrum.model.score import Clef, Direction, Event, Key, Note, Time
from rastrum.music.rhythm.voices import Item, Solution
from rastrum.music.rules import Rules
from rastrum.parser.tree import from_data

Home = tuple[int, int]  # a part's index, and one of its staves from 1


@dataclass(eq=False)
class Written:
    """A note as it went into the score."""

    node: Any
    item: Item
    note: Note
    cell: Cell  # of the staff that the head stands on


@dataclass(eq=False)
class Cell:
    column: Column = field(repr=False)
    staff: int  # within the system, from 0
    signs: list[Any]  # the grammar's Signs, with those of any heading that had a bar line of its own
    items: list[Item] = field(default_factory=list)
    clefs: list[tuple[float, Clef]] = field(default_factory=list)  # from each x on; the first holds at the bar's start
    key: Key = field(default_factory=Key)
    first_reading: Solution = field(default_factory=Solution)
    solution: Solution = field(default_factory=Solution)
    tuplets_about: bool = False  # the staff had tuplets just before
    misalignment: float = 0.0
    events: dict[Item, Event] = field(default_factory=dict)
    written: list[Written] = field(default_factory=list)
    directions: list[Direction] = field(default_factory=list)

    @property
    def homes(self) -> list[Home]:
        return self.column.system.homes[self.staff]

    @property
    def box(self) -> Box:
        column, staff = self.column, self.column.system.node.staves[self.staff]
        top = min([staff.top - 1.5] + [item.node.top for item in self.items])
        bottom = max([staff.bottom + 1.5] + [item.node.bottom for item in self.items])
        return column.system.reading.box(column.left, top, column.node.closing.x, bottom)

    def place(self) -> dict[str, Any]:
        """The fields of a finding that say where it is."""
        system, (part, staff) = self.column.system, self.homes[0]
        where = {"page": system.reading.page, "system": system.number, "part": f"P{part + 1}", "staff": staff}
        return where | {"measure": self.column.position + 1, "box": self.box}

    def clef_at(self, x: float) -> Clef:
        return next(clef for start, clef in reversed(self.clefs) if start <= x)


@dataclass(eq=False)
class Column:
    system: System = field(repr=False)
    node: Any
    left: float
    cells: list[Cell] = field(default_factory=list)
    time: Time = field(default_factory=lambda: Time(4, 4, printed=False))
    length: Fraction = Fraction(4)  # less than the time's in an upbeat
    may_be_short: bool = False
    overruled: Time | None = None  # a printed time that the bars do not bear out
    bar_line: str | None = None  # `added` or `removed`, where the metre overruled the page
    position: int = 0  # of its first measure in the score, from 0
    span: int = 1  # more for a rest of many bars


@dataclass(eq=False)
class System:
    reading: PageReading = field(repr=False)
    page: Any = field(repr=False)
    number: int  # on its page, from 1
    node: Any
    columns: list[Column] = field(default_factory=list)
    courtesy: list[list[Any]] = field(default_factory=list)  # for each staff, the Signs after the last bar line
    homes: list[list[Home]] = field(default_factory=list)  # for each staff

    def row(self, staff: int) -> list[Cell]:
        return [column.cells[staff] for column in self.columns]


def read_systems(readings: Sequence[PageReading], rules: Rules) -> list[System]:
    systems = []
    for reading in readings:
        page = from_data(reading.tree, rules.signs)
        for number, node in enumerate(_in_reading_order(page.systems if page else []), 1):
            system = _with_columns(System(reading, page, number, node), rules)
            systems += [system] if system.columns else []
    return systems


def _in_reading_order(nodes: list[Any]) -> list[Any]:
    """From the top down, and on a spread the left page before the right."""
    middle = (min(n.left for n in nodes) + max(n.right for n in nodes)) / 2 if nodes else 0
    spread = not any(node.left < middle - 3 and node.right > middle + 3 for node in nodes)
    return sorted(nodes, key=lambda node: (spread and node.x > middle, node.top))


def _with_columns(system: System, rules: Rules) -> System:
    bars, staves = system.node.bars, range(len(system.node.staves))
    waiting: list[list[Any]] = [[] for _ in staves]
    left = bars[0].opening.x
    for bar in bars:
        for staff, signs in enumerate(bar.signs):
            waiting[staff] += [signs] if signs else []
        if rules.is_bar(bar, bar is bars[0], bar is bars[-1]):
            column = Column(system, bar, left)
            column.cells = [Cell(column, staff, waiting[staff]) for staff in staves]
            system.columns.append(column)
            waiting, left = [[] for _ in staves], bar.closing.x
    system.courtesy = waiting
    return system
