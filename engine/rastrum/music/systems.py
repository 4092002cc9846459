"""The parsed pages as systems, columns (a bar of all staves) and cells (a bar of one), which later stages fill in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from rastrum.model.corrections import Correction
from rastrum.model.findings import Box
from rastrum.model.reading import PageReading
from rastrum.model.score import Clef, Direction, Event, Key, Movement, Note, Pitch, Time
from rastrum.music import nodes, records
from rastrum.music.conversion import MisfitError, typed
from rastrum.music.rules import Rules
from rastrum.music.solutions import QUARTER, Item, Solution
from rastrum.parser.tree import from_data
from rastrum.support.errors import GrammarError

Home = tuple[int, int]  # a part's index, and one of its staves from 1
_MARGIN = 1.5  # staff spaces that a finding's box shows around its staff


@dataclass(eq=False, slots=True)
class Written:
    """A note as it went into the score."""

    node: nodes.Note
    item: Item
    note: Note
    cell: Cell  # of the staff that the head stands on
    spelt: Pitch  # before any tie or octave line changed it
    sign: str | None = None  # its accidental's name in the vocabulary
    in_force: float = 0  # the alteration that it would have with no accidental
    in_key: float = 0

    @property
    def record(self) -> records.Written:
        pitch, bar = self.note.pitch, self.cell.column.position
        printed = self.note.accidental is not None
        return records.Written(pitch.step, pitch.octave, pitch.alter, printed, bar, self.node.x, self.node.y)


@dataclass(eq=False)
class Rival:
    """A reading of a bar that some looks agree on."""

    cell: Cell  # a copy, with this reading
    votes: int
    first: bool = False
    points: float = 0.0  # after the vote, from those of the winner


@dataclass(eq=False, slots=True)
class Cell:
    column: Column = field(repr=False)
    staff: int  # within the system, from 0
    signs: list[nodes.Signs]  # with those of any heading that had a bar line of its own
    items: list[Item] = field(default_factory=list)
    clefs: list[tuple[float, Clef]] = field(default_factory=list)  # from each x on; the first holds at the bar's start
    told_clefs: list[tuple[float, Clef]] = field(default_factory=list)  # by the user, each at its x
    key: Key = field(default_factory=Key)
    own_time: Time | None = None  # where it is not that of the other staves
    first_reading: Solution = field(default_factory=Solution)
    solution: Solution = field(default_factory=Solution)
    tuplets_about: bool = False  # the staff had tuplets just before
    tuplets_after: bool = False  # that holds for its next bar
    misalignment: float = 0.0
    looks: list[nodes.Look] = field(default_factory=list)
    votes: int = 1  # the looks that bear out its reading, with the first
    outvoted: bool = False  # that reading is not the first look's
    rivals: list[Rival] = field(default_factory=list)
    before: Cell | None = field(default=None, repr=False)  # the last bar of its staff of the part
    marked: list[records.Written] = field(default_factory=list)  # the accidentals before it, the latest first
    events: dict[Item, Event] = field(default_factory=dict)
    written: list[Written] = field(default_factory=list)
    asides: list[Event] = field(default_factory=list)  # those of an ossia
    directions: list[Direction] = field(default_factory=list)
    correction: Correction | None = None  # of its notes
    amended: list[Event] | None = None  # what that, or a tie from a corrected bar, has made of its events

    @property
    def final(self) -> list[Event]:
        return list(self.events.values()) if self.amended is None else self.amended

    @property
    def pace(self) -> Fraction | int:
        """How long its quarter note is, in those of the other staves."""
        return self.column.time.length / self.own_time.length if self.own_time else 1

    @property
    def homes(self) -> list[Home]:
        return self.column.system.homes[self.staff]

    @property
    def box(self) -> Box:
        column, staff = self.column, self.column.system.node.staves[self.staff]
        top = min([staff.top - _MARGIN] + [item.node.top for item in self.items])
        bottom = max([staff.bottom + _MARGIN] + [item.node.bottom for item in self.items])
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
    node: nodes.Bar
    left: float
    cells: list[Cell] = field(default_factory=list)
    time: Time = field(default_factory=lambda: Time(4, 4, printed=False))
    length: Fraction = Fraction(4)  # less than the time's in an upbeat
    may_be_short: bool = False
    overruled: Time | None = None  # a printed time that the bars do not bear out
    bar_line: str | None = None  # `added` or `removed`, where the metre overruled the page
    by_hand: bool = False  # the user has said where its bar lines are
    position: int = 0  # of its first measure in the score, from 0
    span: int = 1  # more for a rest of many bars
    offset: Fraction = Fraction(0)  # from its measure's start, where it goes on with a bar of the system before
    counted: int = 0  # the number of its first measure by counting, from the start of its movement
    number: int = 0  # the same, after the printed numbers
    implicit: bool = False  # it has no number of its own
    movement: Movement | None = None
    unfinished: bool = False
    made_up: bool = True  # false for a short bar that is no upbeat, and that no other completes

    @property
    def ticks(self) -> int:
        return self.length.numerator * QUARTER // self.length.denominator


@dataclass(eq=False)
class System:
    reading: PageReading = field(repr=False)
    page: nodes.Page = field(repr=False)
    number: int  # on its page, from 1
    node: nodes.System
    leaf: int = 0  # 1 on the right page of a spread
    leaves: int = 1
    columns: list[Column] = field(default_factory=list)
    courtesy: list[list[nodes.Signs]] = field(default_factory=list)  # for each staff, what follows the last bar line
    homes: list[list[Home]] = field(default_factory=list)  # for each staff

    def row(self, staff: int) -> list[Cell]:
        return [column.cells[staff] for column in self.columns]


def typed_page(reading: PageReading, rules: Rules) -> nodes.Page:
    try:
        return typed(from_data(reading.tree, rules.signs), nodes.Page)
    except MisfitError as error:
        raise GrammarError(f"{rules.grammar.root.name}: in the parse of page {reading.page}, {error}") from error


def read_systems(readings: Sequence[PageReading], rules: Rules, pages: dict[int, nodes.Page]) -> list[System]:
    """`pages` keeps the typed parses, so that their nodes stay the same from one draft to the next."""
    systems = []
    for reading in (reading for reading in readings if reading.tree):
        page = pages.get(reading.page) or typed_page(reading, rules)
        pages[reading.page], looks = page, defaultdict(list)
        for look in page.looks:
            looks[page.systems[look.system].bars[look.bar], look.staff].append(look)
        leaves = _leaves(page.systems, rules.spread_gutter)
        ordered = [(leaf, node) for leaf, own in enumerate(leaves) for node in _in_reading_order(own)]
        for number, (leaf, node) in enumerate(ordered, 1):
            system = with_columns(System(reading, page, number, node, leaf, len(leaves)), rules)
            for cell in (cell for column in system.columns for cell in column.cells):
                cell.looks = looks[cell.column.node, cell.staff]
            systems += [system] if system.columns else []
    return systems


def _leaves(systems: list[nodes.System], gutter: float) -> list[list[nodes.System]]:
    """The systems of each page of a spread, or all as one."""
    middle = (min(s.left for s in systems) + max(s.right for s in systems)) / 2 if systems else 0
    if any(system.left < middle - gutter and system.right > middle + gutter for system in systems):
        return [systems]
    return [[system for system in systems if (system.x > middle) == right] for right in (False, True)]


def _in_reading_order(systems: list[nodes.System]) -> list[nodes.System]:
    """From the top down. A coda may stand beside the system before it."""

    def row(system: nodes.System) -> float:
        return min(other.top for other in systems if other.top <= system.bottom and other.bottom >= system.top)

    return sorted(systems, key=lambda system: (row(system), system.x))


def with_columns(system: System, rules: Rules) -> System:
    bars, staves = system.node.bars, range(len(system.node.staves))
    waiting: list[list[nodes.Signs]] = [[] for _ in staves]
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
