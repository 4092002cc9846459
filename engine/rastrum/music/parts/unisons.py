"""Staves that are left empty after words such as "col Basso", filled with the notes of the part that those name."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from rastrum.model.score import Event, Part
from rastrum.music import nodes
from rastrum.music.parts.assignment import Assignment
from rastrum.music.parts.instruments import Instruments
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, System


def add_unisons(systems: Sequence[System], assignment: Assignment, instruments: Instruments, rules: Rules) -> None:
    """The parts need their measures."""
    for system in systems:
        for node in (own for own in system.node.writing if isinstance(own, nodes.Direction) and own.name == "words"):
            home, name = system.homes[node.staff][0], rules.doubled_name(str(node.text))
            if name and (model := _named(name, home[0], assignment, instruments)):
                columns = (column for own in systems[systems.index(system) :] for column in own.columns)
                later = (column for column in columns if column.system is not system or column.node.closing.x > node.x)
                cells = (cell for column in later for cell in column.cells if cell.homes[0] == home)
                _fill(list(takewhile(lambda cell: not cell.final, cells)), assignment.parts[home[0]], model)


def _named(name: str, own: int, assignment: Assignment, instruments: Instruments) -> Part | None:
    label = instruments.read(name)
    meant = label.players[0].best if label.clear else ()
    players = [index for index, instrument in enumerate(assignment.instruments) if instrument in meant]
    others = [index for index in players[min(label.numbers, default=1) - 1 :] if index != own]
    return assignment.parts[others[0]] if others else None


def _fill(cells: list[Cell], part: Part, model: Part) -> None:
    """As they are written, in the nearest octave that the player has. A part in another key is left empty."""
    if (part.transposition[1] - model.transposition[1]) % 12:
        return
    bars = {c.column.position: [e for e in model.measures[c.column.position].events if e.staff == 1] for c in cells}
    pitches = [note.pitch.midi for events in bars.values() for event in events for note in event.notes]
    lowest, highest = part.compass or (0, 127)
    octaves = max((0, 1, -1, 2, -2), key=lambda n: sum(lowest <= pitch + 12 * n <= highest for pitch in pitches))
    for position, events in bars.items():
        part.measures[position].events += [_moved(event, cells[0].homes[0][1], octaves) for event in events]


def _moved(event: Event, staff: int, octaves: int) -> Event:
    moved = copy.deepcopy(replace(event, staff=staff, lyrics=[], marks=[m for m in event.marks if m.span is None]))
    for note in moved.notes:
        note.staff, note.pitch = staff, replace(note.pitch, octave=note.pitch.octave + octaves)
    return moved
