"""Other readings of a bar: those that lost the vote, other rhythms, and single notes read otherwise."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from rastrum.language.values import Node, words
from rastrum.model.bar_text import value_text, write_bar
from rastrum.model.findings import Choice
from rastrum.model.score import Event, Pitch
from rastrum.music import nodes, records
from rastrum.music.corrections.amending import amended
from rastrum.music.corrections.places import correction_at
from rastrum.music.headings.pitches import spelt
from rastrum.music.rhythm.events import events_of
from rastrum.music.rhythm.repairs import fillings, taken_in
from rastrum.music.rhythm.steps import Alignment, setting_of
from rastrum.music.rhythm.voices import Search
from rastrum.music.rules import Rules
from rastrum.music.solutions import QUARTER, Placement
from rastrum.music.systems import Cell, Written

MOST = 3
_Sound = frozenset[tuple[Fraction, Pitch, Fraction]]
_TRIED = 14
_RESTS = {
    Fraction(16, 2**n) * (2 - Fraction(1, 2**dots)): (Fraction(16, 2**n), dots) for n in range(9) for dots in (0, 1)
}


class _Reading(NamedTuple):
    weight: float
    source: Cell
    placements: list[Placement]
    otherwise: Mapping[nodes.Note, records.Respelling] = {}
    rest: tuple[int, int, int] | None = None  # as in a proposal
    shifted: bool = True  # by any octave line


def choices_of(
    cell: Cell, notes: Sequence[tuple[Written, Node]], partners: Sequence[Cell], rules: Rules
) -> list[Choice]:
    """`notes` are the cell's, as the checks see them. `partners` are the part's other cells in the same measure."""
    own, weights, readings = _sound(cell.final, cell), dict[_Sound, float](), dict[_Sound, list[Event]]()
    is_short = cell.solution.length < cell.column.ticks or bool(cell.solution.holes)
    for reading in sorted(_readings(cell, notes, rules), key=lambda one: -one.weight)[:_TRIED]:
        events = _events(cell, reading, rules)
        if not _keep_crossing(events, cell):
            continue
        filled = sum(event.duration for event in events) > sum(event.duration for event in cell.final)
        if (sound := _sound(events, cell)) != own or (filled and is_short):
            weights[sound] = weights.get(sound, 0) + reading.weight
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
    placements = cell.solution.placements
    if cell.correction:
        yield _Reading(1, cell, placements)
    for rival in cell.rivals:
        yield _Reading(rules.rival_weight(rival.points), rival.cell, rival.cell.solution.placements)
    if cell.items:
        yield from _rhythms(cell, rules)
    if any(own.note.pitch.octave != own.spelt.octave for own in cell.written):
        yield _Reading(rules.false_octave_line, cell, placements, shifted=False)
    strays = [ink for ink in cell.column.system.node.unclaimed if ink.staff == cell.staff]
    strays = [ink for ink in strays if cell.column.left < ink.x < cell.column.node.closing.x]
    for written, fields in notes:
        for respelling, weight in rules.respellings(fields, strays):
            yield _Reading(weight, cell, placements, {written.node: respelling})


def _rhythms(cell: Cell, rules: Rules) -> Iterator[_Reading]:
    solution, length = cell.solution, cell.column.ticks
    complete = solution.fills(length)
    rhythms = Search(cell.items, rules, setting_of(cell, Alignment(cell, rules))).runners_up()
    for other in rhythms[: MOST + 3]:
        yield _Reading(
            rules.rhythm_weight(other.cost - rhythms[0].cost, other.fills(length), complete), cell, other.placements
        )
    for failing in (own for own in (cell.first_reading, solution) if not own.fills(length)):
        for proposal in fillings(cell, failing, rules)[: MOST + 1]:
            yield _Reading(
                rules.proposal_weight(proposal.cost, complete), cell, proposal.placements, rest=proposal.rest
            )
    for belief, placements in taken_in(solution, rules):
        yield _Reading(belief * rules.rhythm_weight(0, True, complete), cell, placements)


def _events(cell: Cell, reading: _Reading, rules: Rules) -> list[Event]:
    """Ties and octave lines do to them what they did to the notes that were read in their place."""
    written = spelt(reading.source.column, reading.placements, rules, reading.otherwise)
    for note in written:
        model = min(
            cell.written, key=lambda own: abs(own.node.x - note.node.x) + abs(own.node.y - note.node.y), default=None
        )
        if model and note.note.staff == model.note.staff:
            in_place = abs(model.node.x - note.node.x) < 1
            same = in_place and note.spelt == model.spelt and not (note.node in reading.otherwise and note.sign)
            octave = note.spelt.octave + (model.note.pitch.octave - model.spelt.octave) * reading.shifted
            note.note.pitch = replace(model.note.pitch if same else note.spelt, octave=octave)
            note.note.tie_start = model.note.tie_start and in_place
    events = events_of(reading.source, reading.placements, written, rules)
    kept = [event for item, event in events.items() if event.notes or not item.notes]
    if reading.rest and (form := _RESTS.get(Fraction(reading.rest[1], QUARTER))):
        onset, duration, voice = reading.rest
        number = next(events[p.item].voice for p in reading.placements if p.duration and p.voice == voice)
        start, lasting = Fraction(onset, QUARTER), Fraction(duration, QUARTER)
        kept.append(Event(start, lasting, form[0], dots=form[1], voice=number, staff=cell.homes[0][1]))
    return kept


def _keep_crossing(events: list[Event], cell: Cell) -> bool:
    """A choice shows one staff, so it must not add or drop a head that its chords have on another."""
    staff = cell.homes[0][1]
    read = [(event, note) for event in cell.final for note in event.notes if note.staff != staff]
    lacking = len(read) - sum(note.staff != staff for event in events for note in event.notes)
    for old, note in read:
        alike = [own for own in events if own.notes and (own.onset, own.duration) == (old.onset, old.duration)]
        if lacking > 0 and alike and not any(other.pitch == note.pitch for own in alike for other in own.notes):
            alike[0].notes, lacking = [*alike[0].notes, replace(note)], lacking - 1
    return not lacking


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
        return "the same notes, with other rests"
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
