"""Heights on the staff to pitches, under the clef, the key and the accidentals that still hold."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from rastrum.language.alternatives import best
from rastrum.model.score import Note
from rastrum.music import nodes, records
from rastrum.music.headings.clefs import pitch_at
from rastrum.music.rules import Rules
from rastrum.music.solutions import Item
from rastrum.music.systems import Cell, Column, Home, Written


class Speller:
    """Takes the columns in order, and fills each cell's `written`."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._marked: dict[Home, list[records.Written]] = defaultdict(list)  # the latest first

    def spell(self, column: Column) -> None:
        for marked in self._marked.values():
            marked[:] = [note for note in marked if note.bar >= column.position - 1]
        heads = [
            (node, home, p.item)
            for cell in column.cells
            for p in cell.solution.placements
            if p.option.manner != "absent"
            for node, home in p.item.notes
        ]
        lead = self._rules.accidental_lead
        for node, home, item in sorted(
            heads, key=lambda head: (head[0].x - lead * bool(head[0].accidental), head[0].y)
        ):
            cell = column.cells[home.staff]
            cell.written.append(self._written(node, home, item, cell))

    def _written(self, node: nodes.Note, home: nodes.Home, item: Item, cell: Cell) -> Written:
        rules, system, clef = self._rules, cell.column.system, cell.clef_at(item.node.x)
        natural = pitch_at(best(home.heights), clef)
        in_key = next((sign.alter for sign in cell.key.signs if sign.step == natural.step), 0)
        unpitched = clef.sign == "percussion" or system.node.staves[cell.staff].lines == 1
        note = Note(
            replace(natural, alter=in_key), cell.homes[0][1], None, rules.signs[node.name].get("musicxml"), unpitched
        )
        written, marked = Written(node, item, note, cell), self._marked[cell.homes[0]]
        plain = written.record
        alter = next((other.alter for other in marked if rules.accidental_holds(other, plain)), in_key)
        name = rules.accidental_of(node.accidental, alter, in_key) if node.accidental else None
        if name:
            alter, note.accidental = rules.signs[name]["alter"], rules.signs[name].get("musicxml")
        note.pitch = natural if unpitched else replace(natural, alter=alter)
        if name:
            marked.insert(0, written.record)
        return written
