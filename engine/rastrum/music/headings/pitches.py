"""Heights on the staff to pitches, under the clef, the key and the accidentals that still hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

from rastrum.language.alternatives import best
from rastrum.model.score import Note, Pitch
from rastrum.music import nodes, records
from rastrum.music.headings.clefs import pitch_at
from rastrum.music.rules import Rules
from rastrum.music.solutions import Item, Placement
from rastrum.music.systems import Cell, Column, Home, Written

_pitch = lru_cache(maxsize=4096, typed=True)(Pitch)  # a long score holds each only once


class Speller:
    """Takes the columns in order, and fills each cell's `marked` and `written`."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._marked: dict[Home, list[records.Written]] = defaultdict(list)

    def open(self, column: Column) -> None:
        for cell in column.cells:
            cell.marked = [note for note in self._marked[cell.homes[0]] if note.bar >= column.position - 1]

    def spell(self, column: Column) -> None:
        for written in spelt(column, [p for cell in column.cells for p in cell.solution.placements], self._rules):
            written.cell.written.append(written)
        for cell in column.cells:
            self._marked[cell.homes[0]] = [own.record for own in reversed(cell.written) if own.sign] + cell.marked


def spelt(
    column: Column,
    placements: Iterable[Placement],
    rules: Rules,
    otherwise: Mapping[nodes.Note, records.Respelling] | None = None,
) -> list[Written]:
    """The notes of some of a column's chords. Some heads may be read `otherwise` than the grammar would."""
    heads = [(node, home, p.item) for p in placements if p.option.manner != "absent" for node, home in p.item.notes]
    heads.sort(key=lambda head: (head[0].x - rules.accidental_lead * bool(head[0].accidental), head[0].y))
    marked: dict[int, list[records.Written]] = {}
    notes = []
    for node, home, item in heads:
        cell, other = column.cells[home.staff], otherwise.get(node) if otherwise else None
        if not other or other.there:
            earlier = marked.setdefault(home.staff, list(cell.marked))
            notes.append(written := _written(node, home, item, cell, earlier, rules, other))
            earlier[:0] = [written.record] if written.sign else []
    return notes


def _written(
    node: nodes.Note,
    home: nodes.Home,
    item: Item,
    cell: Cell,
    marked: list[records.Written],
    rules: Rules,
    other: records.Respelling | None,
) -> Written:
    clef = cell.clef_at(item.node.x)
    natural = pitch_at(other.height if other else best(home.heights), clef)
    in_key = next((sign.alter for sign in cell.key.signs if sign.step == natural.step), 0)
    unpitched = clef.sign == "percussion" or cell.column.system.node.staves[cell.staff].lines == 1
    head = rules.signs[node.name].get("musicxml")
    note = Note(_pitch(natural.step, natural.octave, in_key), cell.homes[0][1], None, head, unpitched)
    written = Written(node, item, note, cell, note.pitch)
    plain = written.record if marked else None
    alter = next((own.alter for own in marked if plain and rules.accidental_holds(own, plain)), in_key)
    written.in_force, written.in_key = alter, in_key
    if other:
        written.sign = other.accidental
    elif node.accidental:
        written.sign = rules.accidental_of(node.accidental, alter, in_key)
    if written.sign:
        alter, note.accidental = rules.signs[written.sign]["alter"], rules.signs[written.sign].get("musicxml")
    note.pitch = written.spelt = natural if unpitched else _pitch(natural.step, natural.octave, alter)
    return written
