"""A bar's notes as a person gave them. What they did not speak of, such as slurs and stems, stays as it was read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import groupby, pairwise

from rastrum.model.bar_text import read_bar, voices_of, write_bar
from rastrum.model.score import Event, Note
from rastrum.music import nodes, records
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell


def amended(cell: Cell, voices: Sequence[str], staves: int, rules: Rules) -> list[Event]:
    """The cell's events, if its voices are these. Those that were read are not touched."""
    read = list(cell.events.values())
    events = read_bar(voices, cell.homes[0][1], cell.column.length)
    if write_bar(events) == write_bar(read):
        return read
    sung = any(event.lyrics for event in events)
    unpitched = cell.clefs[0][1].sign == "percussion" or cell.column.system.node.staves[cell.staff].lines == 1
    for event in events:
        event.lyrics = [lyric for lyric in event.lyrics if lyric.text]
        for note in event.notes:
            note.staff, note.unpitched = min(note.staff, staves), unpitched
    origins = dict(_paired(events, read))
    for index, old in origins.items():
        _inherit(events[index], old, sung)
    _keep_spans(events, [old for old in read if not any(old is kept for kept in origins.values())])
    chords = {id(event): item.node for item, event in cell.events.items()}
    _beam(events, {index: chords[id(old)] for index, old in origins.items()}, rules)
    _print_accidentals(events, cell, rules)
    return events


def _heights(event: Event) -> tuple[object, ...]:
    return event.grace, *((note.pitch.step, note.pitch.octave) for note in event.notes)


def _paired(events: list[Event], read: list[Event]) -> Iterator[tuple[int, Event]]:
    """The index of each event that was read in some form, with that."""
    old = [event for voice in voices_of(read) for event in voice]
    matcher = SequenceMatcher(None, [*map(_heights, events)], [*map(_heights, old)], autojunk=False)
    pairs: dict[int, int] = {}
    for _, start, end, first, last in matcher.get_opcodes():
        pairs |= dict(zip(range(start, end), range(first, last), strict=False))
    for index in sorted(set(range(len(events))) - pairs.keys()):  # it may have moved to another voice
        free = (n for n, event in enumerate(old) if n not in pairs.values() and event.onset == events[index].onset)
        pairs.update((index, n) for n in list(free) if _heights(old[n]) == _heights(events[index]))
    return ((index, old[number]) for index, number in pairs.items())


def _inherit(event: Event, old: Event, sung: bool) -> None:
    if event.notes or not old.notes:
        event.marks = [mark for mark in old.marks if mark.path != "tuplet" or event.tuplet == old.tuplet]
        event.stem = old.stem if event.value < 4 else None
        event.lyrics = event.lyrics if sung else list(old.lyrics)
    for note in event.notes:
        nearest = min(old.notes, key=lambda other: abs(other.pitch.midi - note.pitch.midi), default=None)
        if nearest:
            note.head = nearest.head
        if nearest and nearest.pitch == note.pitch:
            note.marks, note.accidental = list(nearest.marks), nearest.accidental


def _keep_spans(events: list[Event], dropped: list[Event]) -> None:
    """A slur that began or ended on a note which is gone moves to the nearest."""
    for old in dropped:
        nearest = min((e for e in events if e.notes), key=lambda event: abs(event.onset - old.onset), default=None)
        if nearest:
            nearest.marks += [mark for mark in old.marks if mark.span is not None]


def _beam(events: list[Event], origins: Mapping[int, nodes.Event], rules: Rules) -> None:
    """Notes keep their beam, and a new one takes the beam that it stands under."""
    beams = {index: node for index, node in origins.items() if isinstance(node, nodes.Chord) and node.beam}
    for before, after in pairwise(sorted(beams)):
        if beams[before].beam == beams[after].beam:
            beams |= {index: beams[before] for index in range(before + 1, after) if index not in origins}
    short = [
        (events[index], beams[index]) for index in sorted(beams) if events[index].value < 1 and events[index].notes
    ]
    for _, members in groupby(short, lambda pair: (pair[0].voice, pair[0].grace, pair[1].beam)):
        group = list(members)
        beamed = [records.Beamed(chord, event.value.denominator.bit_length() - 1, False) for event, chord in group]
        for (event, _), shapes in zip(group, rules.beams_of(beamed), strict=False):
            event.beams = shapes


def _print_accidentals(events: list[Event], cell: Cell, rules: Rules) -> None:
    """Wherever the key and the bar so far would give another note, unless a tie brings it."""
    names = {s["alter"]: s.get("musicxml") for s in reversed(rules.signs.values()) if s["kind"] == "accidental"}
    marked, before = list(cell.marked), cell.before.final if cell.before else []
    held = {note.pitch for event in before for note in event.notes if note.tie_start}
    for event in sorted(events, key=lambda event: (event.onset, not event.grace)):
        for note in (note for note in event.notes if not note.unpitched):
            pitch, bar = note.pitch, cell.column.position
            record = records.Written(pitch.step, pitch.octave, pitch.alter, True, bar, float(event.onset), 0)
            in_key = next((sign.alter for sign in cell.key.signs if sign.step == pitch.step), 0)
            in_force = next((own.alter for own in marked if rules.accidental_holds(own, record)), in_key)
            if pitch.alter != in_force and (event.onset or pitch not in held):
                note.accidental = note.accidental or names.get(pitch.alter)
            marked[:0] = [record] if note.accidental else []


def mend_ties(row: Sequence[Cell]) -> None:
    """`row` is a staff's bars in order. A tie into or out of an amended bar gets both its ends, or loses them.

    It carries its alteration on into bars that nobody has spoken of.
    """
    for before, cell in zip([None, *row], row, strict=False):
        if cell.amended is not None or (before and before.amended is not None):
            _mend_into(cell, before)


def _mend_into(cell: Cell, before: Cell | None) -> None:
    events, earlier = _copies(cell.final), _copies(before.final) if before else []
    start = before.column.length if before else 0
    ending = [
        (event.onset + event.duration - start, note) for event in earlier for note in event.notes if event.duration
    ]
    ending = [(end, note) for end, note in ending if end >= 0]
    ends = [(0, note) for _, note in ending if note.tie_start]
    for event in sorted((event for event in events if event.duration), key=lambda event: event.onset):
        for note in event.notes:
            tied = next((other for end, other in ends if end == event.onset and _can_tie(other, note, cell)), None)
            if tied or cell.correction or not event.onset:
                note.tie_stop = bool(tied)
            if tied:
                note.pitch = tied.pitch
                ends = [pair for pair in ends if pair[1] is not tied]
        ends += [(event.onset + event.duration, note) for note in event.notes if note.tie_start]  # type: ignore[misc]
    for end, note in ends:
        note.tie_start = end >= cell.column.length or (bool(end) and not cell.correction)
    for own, mended in (cell, events), (before, earlier):
        if own and mended != own.final:
            own.amended = mended


def _can_tie(first: Note, final: Note, cell: Cell) -> bool:
    level = (first.pitch.step, first.pitch.octave) == (final.pitch.step, final.pitch.octave)
    return first.pitch == final.pitch or (level and not cell.correction and not final.accidental)


def _copies(events: Sequence[Event]) -> list[Event]:
    return [replace(event, notes=[replace(note) for note in event.notes]) for event in events]
