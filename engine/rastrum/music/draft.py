"""The readings of a score's pages worked out as music, under the hints that bear on more than one bar."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

from rastrum.model.hints import Hints
from rastrum.model.reading import PageReading
from rastrum.music.corrections.places import Places
from rastrum.music.corrections.seats import reseated
from rastrum.music.corrections.structure import correct_structure
from rastrum.music.headings.clefs import assign_clefs
from rastrum.music.headings.doubts import Doubt
from rastrum.music.headings.keys import assign_keys, read_signatures
from rastrum.music.headings.pitches import Speller
from rastrum.music.hinting import hinted_signs
from rastrum.music.marks.placing import add_marks
from rastrum.music.memory import Memory, sharing
from rastrum.music.numbering import number_columns
from rastrum.music.ossias import add_ossias
from rastrum.music.parts.assignment import Assignment, assign_parts
from rastrum.music.parts.facts import StaffFacts, staff_facts
from rastrum.music.parts.instruments import Instruments
from rastrum.music.rhythm.barring import mend_bar_lines
from rastrum.music.rhythm.events import write_events
from rastrum.music.rhythm.items import gather_items
from rastrum.music.rhythm.metre import assign_own_times, assign_times
from rastrum.music.rhythm.steps import read_alone, settle
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, Column, Home, System, read_systems
from rastrum.music.voting import Trials, try_looks, vote

_GATHERED = "items", "first_reading", "solution"
_SETTLED = "solution", "misalignment", "tuplets_about", "tuplets_after"


@lru_cache(maxsize=2)  # it knows the labels that it has read
def instruments_of(rules: Rules) -> Instruments:
    return Instruments(rules.grammar.instrument_tables, rules.label_prices)


class _Groundwork:
    """The parts, the times and the rhythm of each bar. That is most of the work, and needs no clef or key."""

    def __init__(self, readings: Sequence[PageReading], rules: Rules, hints: Hints, memory: Memory) -> None:
        self.readings, self.rules, self.hints, self._memory = readings, rules, hints, memory
        self.places = Places(readings, hints.file)
        self.systems = read_systems(readings, rules, memory.pages)
        correct_structure(self.systems, hints.corrections, self.places, rules)
        if self.systems:
            self.instruments = instruments_of(rules)
            self.instruments.tidy()
            self.seats = self._seat()
            self._sharing = {system: sharing(system) for system in self.systems}
            self._read_bars()

    @property
    def columns(self) -> list[Column]:
        return [column for system in self.systems for column in system.columns]

    def settled(self) -> Iterator[tuple[Column, Trials]]:
        """The columns in order, each with what is known of its other looks."""
        tuplets: frozenset[Home] = frozenset()
        for column in self.columns:
            about = tuple(bool(cell.items) and cell.homes[0] in tuplets for cell in column.cells)
            key = self._key(column), column.ticks, about
            if not self._memory.recall(column, key):
                settle(column, self.rules, tuplets)
                self._memory.note(column, key, _SETTLED)
            for cell in (cell for cell in column.cells if cell.items):
                tuplets = tuplets | {cell.homes[0]} if cell.tuplets_after else tuplets - {cell.homes[0]}
            yield column, self._memory.trials_of(column, key)

    def _facts(self, system: System) -> list[StaffFacts]:
        key = system.node, *(column.node for column in system.columns)
        if key not in self._memory.facts:
            self._memory.facts[key] = staff_facts(system, self.rules)
        return self._memory.facts[key]

    def _seat(self) -> Assignment:
        systems, hints = self.systems, self.hints
        cause = hints.parts, tuple(own for own in hints.corrections if own.system or own.bar_line)
        if cause not in self._memory.seatings:
            facts = [self._facts(system) for system in systems]
            self._memory.seatings[cause] = assign_parts(facts, self.instruments, self.rules, hints.parts)
        told = [own for own in hints.corrections if own.part or own.instrument or own.transposition is not None]
        spots = [(own, spot) for own in told if (spot := self.places.spot(own, systems))]
        seated = [(own, systems.index(system), staff) for own, (system, staff, _) in spots]
        seats = reseated(self._memory.seatings[cause], seated, self.instruments)
        for system, homes in zip(systems, seats.homes, strict=True):
            system.homes = homes
        return seats

    def _key(self, column: Column) -> object:
        return self._sharing[column.system], tuple(cell.pace for cell in column.cells)

    def _read_bars(self) -> None:
        for column in self.columns:
            self._gather(column)
        self._read_times()
        if self.rules.repairs.by_length and sum(mend_bar_lines(system, self.rules) for system in self.systems):
            self._read_times()

    def _gather(self, column: Column) -> None:
        if not self._memory.recall(column, key := self._key(column)):
            for cell in column.cells:
                cell.items = []
            gather_items(column, self.rules)
            read_alone(column, self.rules)
            self._memory.note(column, key, _GATHERED)

    def _read_times(self) -> None:
        told = self._hinted("time")
        hinted = {cell.column: time for cell, time in told.items()}
        assign_times(self.columns, self.rules, hinted)
        if assign_own_times(self.columns, self.rules, told):
            for column in (column for column in self.columns if any(cell.own_time for cell in column.cells)):
                self._gather(column)
            assign_times(self.columns, self.rules, hinted)

    def _hinted(self, kind: str) -> dict[Cell, Any]:
        cells = hinted_signs(self.systems, self.hints, kind)
        for own in (own for own in self.hints.corrections if getattr(own, kind) is not None):
            cell, spot = self.places.cell(own, self.systems), self.places.spot(own, self.systems)
            if cell and spot and own.clef and kind == "clef" and not own.across[1:]:
                cell.told_clefs = [told for told in cell.told_clefs if told[0] != spot[2][0]] + [(spot[2][0], own.clef)]
            elif cell:
                cells[cell] = getattr(own, kind)
        return cells


def draft_ahead(readings: Sequence[PageReading], rules: Rules, memory: Memory) -> None:
    """Draft some pages by themselves. Most of what that puts into the memory holds in the whole score too."""
    for column, trials in _Groundwork(readings, rules, Hints(), memory).settled():
        try_looks(column, rules, trials)
    memory.seatings.clear()


class Draft(_Groundwork):
    def __init__(self, readings: Sequence[PageReading], rules: Rules, hints: Hints, memory: Memory) -> None:
        super().__init__(readings, rules, hints, memory)
        self.rows: dict[Home, list[list[Cell]]] = defaultdict(list)  # each staff of a part, system by system
        if not self.systems:
            return
        self.doubts = self._read_headings()
        self.numbers = number_columns(self.systems, rules)
        memory.tidy()
        self._read_notes()
        self.ties = add_marks(self.systems, rules)
        for system in self.systems:
            add_ossias(system, rules)

    def _read_headings(self) -> list[Doubt]:
        for system in self.systems:
            for staff, homes in enumerate(system.homes):
                self.rows[homes[0]].append(system.row(staff))
        for rows in self.rows.values():
            for before, cell in pairwise(cell for row in rows for cell in row):
                cell.before = before
        clefs, keys = self._hinted("clef"), self._hinted("key")
        doubts = [doubt for rows in self.rows.values() for doubt in assign_clefs(rows, self.rules, clefs)]
        signatures = read_signatures(self.columns, self.rules, self._memory.signatures)
        return doubts + [own for rows in self.rows.values() for own in assign_keys(rows, signatures, self.rules, keys)]

    def _read_notes(self) -> None:
        speller = Speller(self.rules)
        for column, trials in self.settled():
            speller.open(column)
            vote(column, self.rules, trials)
            speller.spell(column)
            write_events(column, self.rules)
