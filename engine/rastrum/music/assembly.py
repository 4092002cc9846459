"""Columns and cells into the bars and measures of a score."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from rastrum.model.score import Bar, Clef, ClefChange, Direction, Event, Key, Mark, Measure, Part, Score
from rastrum.music.headings.clefs import height_of
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, Column, Home

_DRUMS = Clef("percussion", 3)


def build_score(columns: Sequence[Column], parts: list[Part], rules: Rules) -> Score:
    score = Score(parts, _bars(columns, rules))
    for part in parts:
        part.measures = [Measure() for _ in score.bars]
    clefs: dict[Home, Clef] = {}
    keys: dict[Home, Key] = {}
    for column in columns:
        filled: set[Home] = set()
        for cell in column.cells:
            for home in cell.homes:
                _add_events(cell, home, parts[home[0]].measures, rules)
                if home not in filled:
                    _add_signs(cell, home, parts[home[0]].measures, clefs, keys)
                filled.add(home)
    for before, column in pairwise(columns):
        if column.offset and (style := rules.bar_style(before.node.closing)):
            line = Mark("barline", None, (("location", "middle"),), children=(Mark("bar-style", style),))
            parts[0].measures[column.position].directions.append(Direction(line, column.offset))
    for part in (part for part in parts if part.lines > 1 and not part.drum):
        _add_drums(part, rules)
    return score


def _add_drums(part: Part, rules: Rules) -> None:
    """A part with no drum of its own plays a kit."""
    for measure in part.measures:
        for index, event in enumerate(measure.events):
            if any(note.unpitched for note in event.notes):
                drums = [rules.drum_of(height_of(note.pitch, _DRUMS), note.head or "") for note in event.notes]
                notes = [replace(note, drum=(own.name, own.key)) for note, own in zip(event.notes, drums, strict=True)]
                measure.events[index] = replace(event, notes=notes)


def _bars(columns: Sequence[Column], rules: Rules) -> list[Bar]:
    bars: list[Bar] = []
    for column in columns:
        if column.offset:
            bars[-1].length += column.length
        else:
            bars += [Bar(column.number + n, column.length, column.time, column.implicit) for n in range(column.span)]
            first = bars[column.position]
            first.repeat_start, first.multi_rest = column.node.opening.starts_repeat, column.span * (column.span > 1)
            first.movement = column.movement
        bars[-1].repeat_end, bars[-1].style = column.node.closing.ends_repeat, rules.bar_style(column.node.closing)
    return bars


def _add_events(cell: Cell, home: Home, measures: list[Measure], rules: Rules) -> None:
    position, staff = cell.column.position, home[1]
    measure, events = measures[position], cell.final
    told = cell.correction and cell.amended != list(cell.events.values()) and cell.amended
    if not told and any(own.note.head for own in cell.written):
        length = cell.before.column.length if cell.before and position else 0
        before = [replace(e, onset=e.onset - length) for e in measures[position - 1].events if e.staff == staff]
        events = _with_beats_repeated(cell, events, before if length else [], rules)
    back = next((signs.bars_back for signs in cell.signs if signs.repeat), 0)
    if 0 < back <= position and not told and not any(own.notes for own in events):
        measure.repeats_bar = back
        events = [replace(e, marks=[], lyrics=[]) for e in measures[position - back].events if e.staff == staff]
        events = copy.deepcopy(events)
    elif home != cell.homes[0]:
        events = copy.deepcopy(events)
        for event in events:
            event.staff, event.notes = staff, [replace(note, staff=staff) for note in event.notes]
    offset = cell.column.offset
    measure.directions += [replace(own, staff=staff, onset=own.onset + offset) for own in cell.directions]
    _add_own_time(cell, staff, measure)
    if cell.asides and home == cell.homes[0]:
        voices = max((event.voice for event in events), default=1)
        events = [*events, *(replace(event, voice=event.voice + voices) for event in cell.asides)]
    if any(event.notes for event in events) or not all(event.whole_bar for event in events):
        measure.events += (
            [replace(event, onset=event.onset + offset) for event in events if not event.whole_bar]
            if offset
            else events
        )


def _add_own_time(cell: Cell, staff: int, measure: Measure) -> None:
    """Few readers keep bars of unequal lengths together. Such a staff has tuplets, and its time stands over it."""
    if cell.own_time and cell.pace == 1:
        measure.times[staff] = cell.own_time
    elif cell.own_time and not (cell.before and cell.before.own_time == cell.own_time):
        measure.directions.append(Direction(Mark("words", str(cell.own_time)), staff=staff, above=True))


def _with_beats_repeated(cell: Cell, events: list[Event], before: list[Event], rules: Rules) -> list[Event]:
    """`before` are the events of the last bar, with onsets below 0."""
    chords = [item for item, event in cell.events.items() if event.notes]
    for item in chords:
        sign = cell.events[item]
        if sign in events and rules.repeats_beat(item.node, [own.node for own in chords if own.node.x < item.node.x]):
            voice = (own for own in (*before, *events) if own.voice == sign.voice)
            beat = [own for own in voice if 0 < sign.onset - own.onset <= sign.duration]
            if sum(own.duration for own in beat) == sign.duration:
                again = [replace(own, onset=own.onset + sign.duration, marks=[], lyrics=[]) for own in beat]
                at = events.index(sign)
                events = [*events[:at], *copy.deepcopy(again), *events[at + 1 :]]
    return events


def _add_signs(cell: Cell, home: Home, measures: list[Measure], clefs: dict[Home, Clef], keys: dict[Home, Key]) -> None:
    # A part that enters late has its first clef and key from the first bar.
    measure, staff = measures[cell.column.position if home in keys else 0], home[1]
    if keys.get(home) != cell.key:
        measure.keys[staff] = keys[home] = cell.key
    for x, clef in cell.clefs:
        onsets = [event.onset for item, event in cell.events.items() if item.node.x > x and not event.whole_bar]
        if clefs.get(home) != clef and (onsets or x == -math.inf):
            onset = cell.column.offset + (0 if x == -math.inf else min(onsets))
            measure.clefs = [c for c in measure.clefs if (c.onset, c.staff) != (onset, staff)]
            measure.clefs.append(ClefChange(clef, onset, staff))
            clefs[home] = clef
        measure = measures[cell.column.position]
