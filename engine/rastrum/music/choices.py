"""Other readings of a bar: those that lost the vote, other rhythms, and single notes read otherwise."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from rastrum.language.values import Node, words
from rastrum.model.bar_text import value_text, write_bar
from rastrum.model.findings import Choice
from rastrum.model.score import Event, Pitch
from rastrum.music import nodes, records
from rastrum.music.corrections.amending import amended
from rastrum.music.corrections.places import correction_at
from rastrum.music.headings.pitches import spelt
from rastrum.music.rhythm.events import events_of
from rastrum.music.rhythm.steps import Alignment, setting_of
from rastrum.music.rhythm.voices import Search
from rastrum.music.rules import Rules
from rastrum.music.solutions import Placement
from rastrum.music.systems import Cell, Written

MOST = 3
_Sound = frozenset[tuple[Fraction, Pitch, Fraction]]
_Reading = tuple[float, Cell, list[Placement], dict[nodes.Note, records.Respelling]]


def choices_of(
    cell: Cell, notes: Sequence[tuple[Written, Node]], partners: Sequence[Cell], rules: Rules
) -> list[Choice]:
    """`notes` are the cell's, as the checks see them. `partners` are the part's other cells in the same measure."""
    own, weights, readings = _sound(cell.final, cell), dict[_Sound, float](), dict[_Sound, list[Event]]()
    is_short = cell.solution.length < cell.column.ticks or bool(cell.solution.holes)
    for weight, source, placements, otherwise in sorted(_readings(cell, notes, rules), key=lambda one: -one[0])[:12]:
        events = _events(cell, source, placements, otherwise, rules)
        filled = sum(event.duration for event in events) > sum(event.duration for event in cell.final)
        if (sound := _sound(events, cell)) != own or (filled and is_short):
            weights[sound] = weights.get(sound, 0) + weight
            readings.setdefault(sound, events)
    others = frozenset().union(*(_sound(other.final, cell, other) for other in partners))
    staves = max(home[1] for own in (cell, *partners) for home in own.homes)
    choices = []
    for sound in sorted(weights, key=lambda sound: -weights[sound])[:MOST]:
        voices = write_bar(amended(cell, write_bar(readings[sound]), staves, rules))  # with the lyrics
        label = _label(own, sound, readings[sound], cell)
        choices.append(Choice(label, _listed(sound | others), correction_at(cell, notes=tuple(voices)).item()))
    return choices


def _readings(cell: Cell, notes: Sequence[tuple[Written, Node]], rules: Rules) -> Iterator[_Reading]:
    solution, length = cell.solution, cell.column.ticks
    if cell.correction:
        yield 1, cell, solution.placements, {}
    for rival in cell.rivals:
        yield rules.rival_weight(rival.points), rival.cell, rival.cell.solution.placements, {}
    if cell.items:
        rhythms = Search(cell.items, rules, setting_of(cell, Alignment(cell, rules))).runners_up()
        for other in rhythms[: MOST + 1]:
            weight = rules.rhythm_weight(other.cost - rhythms[0].cost, other.fills(length), solution.fills(length))
            yield weight, cell, other.placements, {}
    strays = [ink for ink in cell.column.system.node.unclaimed if ink.staff == cell.staff]
    strays = [ink for ink in strays if cell.column.left < ink.x < cell.column.node.closing.x]
    for written, fields in notes:
        for respelling, weight in rules.respellings(fields, strays):
            yield weight, cell, solution.placements, {written.node: respelling}


def _events(
    cell: Cell, source: Cell, placements: list[Placement], otherwise: dict[nodes.Note, records.Respelling], rules: Rules
) -> list[Event]:
    """Ties and octave lines do to them what they did to the notes that were read in their place."""
    written = spelt(source.column, placements, rules, otherwise)
    for note in written:
        model = min(
            cell.written, key=lambda own: abs(own.node.x - note.node.x) + abs(own.node.y - note.node.y), default=None
        )
        if model and note.note.staff == model.note.staff:
            pitch, same = note.spelt, note.spelt == model.spelt and not (note.node in otherwise and note.sign)
            shifted = replace(pitch, octave=pitch.octave + model.note.pitch.octave - model.spelt.octave)
            note.note.pitch = model.note.pitch if same and abs(model.node.x - note.node.x) < 1 else shifted
            note.note.tie_start = model.note.tie_start and abs(model.node.x - note.node.x) < 1
    events = events_of(source, placements, written, rules)
    return [event for item, event in events.items() if event.notes or not item.notes]


def _sound(events: Sequence[Event], cell: Cell, owner: Cell | None = None) -> _Sound:
    """The notes on a cell's staff, from the start of the measure."""
    offset, staff = (owner or cell).column.offset, cell.homes[0][1]
    return frozenset(
        (event.onset + offset, note.pitch, event.duration)
        for event in events
        if event.duration and not event.cue
        for note in event.notes
        if note.staff == staff
    )


def listed_notes(cell: Cell) -> tuple[tuple[float, str, float], ...]:
    """Its own, as a choice has them."""
    return _listed(_sound(cell.final, cell))


def _listed(sound: _Sound) -> tuple[tuple[float, str, float], ...]:
    return tuple(sorted((_number(onset), _name(pitch), _number(length)) for onset, pitch, length in sound))


def _number(quarters: Fraction) -> float:
    return int(quarters) if quarters.denominator == 1 else round(float(quarters), 6)


def _name(pitch: Pitch) -> str:
    return f"{pitch.step}{pitch.octave}" + (f"{pitch.alter:+g}" if pitch.alter else "")


def _label(own: _Sound, other: _Sound, events: list[Event], cell: Cell) -> str:
    """It names the first difference."""
    if own == other:
        return "longer rests"
    new, gone = (sorted(notes, key=lambda note: (note[0], note[1].midi)) for notes in (other - own, own - other))
    onset, pitch, length = (new or gone)[0]
    beat = f"on beat {words(1 + onset * cell.column.time.beat_type / 4)}"
    more = ", and more" if max(len(new), len(gone)) > 1 else ""
    if not new:
        return f"no {pitch} {beat}{more}"
    if any((at, lasting) == (onset, length) for at, _, lasting in gone):
        return f"{pitch} {beat}{more}"
    event = next(e for e in events if (e.onset + cell.column.offset, e.duration) == (onset, length))
    value = "dotted " * event.dots + "tuplet " * bool(event.tuplet) + value_text(replace(event, dots=0))
    return f"{value} {pitch} {beat}{more}"
