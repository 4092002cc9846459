"""The readings of a score's pages worked out as music, under the hints that bear on more than one bar."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from rastrum.model.hints import Hints
from rastrum.model.reading import PageReading
from rastrum.music import nodes
from rastrum.music.corrections.places import Places
from rastrum.music.corrections.seats import reseated
from rastrum.music.corrections.structure import correct_structure
from rastrum.music.headings.clefs import assign_clefs
from rastrum.music.headings.doubts import Doubt
from rastrum.music.headings.keys import Signature, assign_keys, read_signatures
from rastrum.music.headings.pitches import Speller
from rastrum.music.hinting import hinted_signs
from rastrum.music.marks.placing import add_marks
from rastrum.music.numbering import number_columns
from rastrum.music.ossias import add_ossias
from rastrum.music.parts.assignment import Assignment, assign_parts
from rastrum.music.parts.facts import staff_facts
from rastrum.music.parts.instruments import Instruments
from rastrum.music.rhythm.barring import mend_bar_lines
from rastrum.music.rhythm.events import write_events
from rastrum.music.rhythm.items import gather_items
from rastrum.music.rhythm.metre import assign_own_times, assign_times
from rastrum.music.rhythm.steps import read_alone, settle
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, Column, Home, read_systems
from rastrum.music.voting import Trials, vote


@dataclass
class Memory:
    """The costly results of earlier drafts of the same readings, each under all that it depends on."""

    pages: dict[int, nodes.Page] = field(default_factory=dict)
    seatings: dict[object, Assignment] = field(default_factory=dict)
    columns: dict[object, list[dict[str, Any]]] = field(default_factory=dict)
    signatures: dict[object, Signature] = field(default_factory=dict)
    trials: dict[object, Trials] = field(default_factory=dict)


class Draft:
    def __init__(self, readings: Sequence[PageReading], rules: Rules, hints: Hints, memory: Memory) -> None:
        self.readings, self.rules, self.hints, self._memory = readings, rules, hints, memory
        self.places = Places(readings, hints.file)
        self.systems = read_systems(readings, rules, memory.pages)
        correct_structure(self.systems, hints.corrections, self.places, rules)
        self.rows: dict[Home, list[list[Cell]]] = defaultdict(list)  # each staff of a part, system by system
        if not self.systems:
            return
        self.instruments = Instruments(rules.grammar.instrument_tables, rules.label_prices)
        self.seats = self._seat()
        self._read_bars()
        self.doubts = self._read_headings()
        self.numbers = number_columns(self.systems, rules)
        self._read_notes()
        self.ties = add_marks(self.systems, rules)
        for system in self.systems:
            add_ossias(system, rules)

    @property
    def columns(self) -> list[Column]:
        return [column for system in self.systems for column in system.columns]

    def _seat(self) -> Assignment:
        systems, hints = self.systems, self.hints
        cause = hints.parts, tuple(own for own in hints.corrections if own.system or own.bar_line)
        if cause not in self._memory.seatings:
            facts = [staff_facts(system, self.rules) for system in systems]
            self._memory.seatings[cause] = assign_parts(facts, self.instruments, self.rules, hints.parts)
        told = [own for own in hints.corrections if own.part or own.instrument or own.transposition is not None]
        spots = [(own, spot) for own in told if (spot := self.places.spot(own, systems))]
        seated = [(own, systems.index(system), staff) for own, (system, staff, _) in spots]
        seats = reseated(self._memory.seatings[cause], seated, self.instruments)
        for system, homes in zip(systems, seats.homes, strict=True):
            system.homes = homes
        return seats

    def _recall(self, column: Column, *causes: object) -> tuple[object, bool]:
        """Fill a column's cells as an earlier draft did, if one has. With that comes the key to `_note`."""
        key = column.node, repr(column.system.homes), tuple(cell.pace for cell in column.cells), *causes
        for cell, fields in zip(column.cells, self._memory.columns.get(key, ()), strict=False):
            vars(cell).update(fields)
        return key, key in self._memory.columns

    def _note(self, column: Column, key: object, *names: str) -> None:
        self._memory.columns[key] = [{name: getattr(cell, name) for name in names} for cell in column.cells]

    def _read_bars(self) -> None:
        for column in self.columns:
            self._gather(column)
        self._read_times()
        if self.rules.repairs.by_length and sum(mend_bar_lines(system, self.rules) for system in self.systems):
            self._read_times()

    def _gather(self, column: Column) -> None:
        key, known = self._recall(column)
        if not known:
            for cell in column.cells:
                cell.items = []
            gather_items(column, self.rules)
            read_alone(column, self.rules)
            self._note(column, key, "items", "first_reading", "solution")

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
        tuplets: frozenset[Home] = frozenset()
        speller = Speller(self.rules)
        for column in self.columns:
            key, known = self._recall(column, column.ticks, tuplets)
            if not known:
                settle(column, self.rules, tuplets)
                self._note(column, key, "solution", "misalignment", "tuplets_about", "tuplets_after")
            for cell in (cell for cell in column.cells if cell.items):
                tuplets = tuplets | {cell.homes[0]} if cell.tuplets_after else tuplets - {cell.homes[0]}
            speller.open(column)
            vote(column, self.rules, self._memory.trials.setdefault(key, {}))
            speller.spell(column)
            write_events(column, self.rules)
