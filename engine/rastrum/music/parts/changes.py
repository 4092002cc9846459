"""Changes of instrument or crook in mid-score: "muta in A", "to Picc."."""

from __future__ import annotations

from collections.abc import Sequence

from rastrum.model.score import InstrumentChange, Part
from rastrum.music import nodes
from rastrum.music.parts.assignment import Assignment
from rastrum.music.parts.instrument_table import Instrument
from rastrum.music.parts.instruments import Instruments, Label
from rastrum.music.parts.part_list import title
from rastrum.music.systems import System


def add_changes(systems: Sequence[System], assignment: Assignment, instruments: Instruments) -> None:
    """Each holds from the next bar in which its part plays. The parts need their measures."""
    playing = list(assignment.instruments)
    for system in systems:
        words = [node for node in system.node.writing if isinstance(node, nodes.Direction) and node.name == "words"]
        for node in sorted(words, key=lambda node: node.x):
            index, label = system.homes[node.staff][0][0], instruments.read_change(str(node.text))
            if label and (instrument := _meant(label, playing[index])):
                playing[index] = instrument
                _change(assignment.parts[index], _next_bar(system, node), instrument, label)


def _meant(label: Label, playing: Instrument | None) -> Instrument | None:
    """A player changes within the family. Drums are retuned, and transpose no more than before."""
    if not label.clear:
        return playing if playing and playing.crooks is not None else None
    return next((one for one in label.players[0].best if not playing or one.family == playing.family), None)


def _next_bar(system: System, node: nodes.Direction) -> int:
    """That of the words, unless the staff has played in it before them."""
    column = next((column for column in system.columns if node.x < column.node.closing.x), system.columns[-1])
    played = any(item.notes and item.node.x < node.x for item in column.cells[node.staff].items)
    return column.position + played


def _change(part: Part, position: int, instrument: Instrument, label: Label) -> None:
    measure = next((m for m in part.measures[position:] if any(event.notes for event in m.events)), None)
    key = label.key if instrument.crooks is not None else None
    if measure:
        transposition = instrument.transposition_in(key, any(player.high for player in label.players))
        measure.instrument = InstrumentChange(
            title(instrument.name, key=key), instrument.program, transposition, instrument.drum
        )
    if measure and part.compass and instrument.compass:
        part.compass = min(part.compass[0], instrument.compass[0]), max(part.compass[1], instrument.compass[1])
