"""Columns and cells into the bars and measures of a score."""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from rastrum.model.score import Bar, Clef, ClefChange, Key, Measure, Part, Score
from rastrum.music.systems import Cell, Column, Home


def number_columns(columns: Sequence[Column]) -> None:
    position = 0
    for column in columns:
        counts = [s.resting.bars for cell in column.cells for s in cell.signs if s.resting and s.resting.bars]
        if counts and not any(item.notes for cell in column.cells for item in cell.items):
            column.span = min(Counter(counts).most_common(1)[0][0], 200)
        column.position, position = position, position + column.span


def build_score(columns: Sequence[Column], parts: list[Part]) -> Score:
    score = Score(parts, _bars(columns))
    for part in parts:
        part.measures = [Measure() for _ in score.bars]
    clefs: dict[Home, Clef] = {}
    keys: dict[Home, Key] = {}
    for column in columns:
        filled: set[Home] = set()
        for cell in column.cells:
            for home in cell.homes:
                _add_events(cell, home, parts[home[0]].measures)
                if home not in filled:
                    _add_signs(cell, home, parts[home[0]].measures, clefs, keys)
                filled.add(home)
    return score


def _bars(columns: Sequence[Column]) -> list[Bar]:
    bars: list[Bar] = []
    number, before = 0, None
    for column in columns:
        opening, closing, short = column.node.opening, column.node.closing, column.length < column.time.length
        opens_system = not before or before.system is not column.system
        if before and opens_system and _is_final(before) and any(s.times for s in column.cells[0].signs):
            number = 0
        completes = before and before.length + column.length == column.time.length
        implicit = short and bool(number == 0 or completes)
        for index in range(column.span):
            number += not implicit
            bars.append(Bar(number, column.length, column.time, implicit))
            if index == 0:
                bars[-1].new_system = bool(before) and opens_system
                bars[-1].new_page = bool(before and before.system.reading is not column.system.reading)
                bars[-1].repeat_start, bars[-1].multi_rest = opening.starts_repeat, column.span * (column.span > 1)
        bars[-1].repeat_end = closing.ends_repeat
        if closing.ends_repeat or not closing.starts_repeat:
            bars[-1].style = "light-heavy" if closing.thick else "light-light" if closing.double else None
        before = column
    return bars


def _is_final(column: Column) -> bool:
    return bool(column.node.closing.thick and not column.node.closing.starts_repeat)


def _add_events(cell: Cell, home: Home, measures: list[Measure]) -> None:
    position, staff = cell.column.position, home[1]
    measure, events = measures[position], list(cell.events.values())
    if position and any(signs.repeat for signs in cell.signs) and not any(event.notes for event in events):
        measure.repeats_bar = True
        events = [replace(e, marks=[], lyrics=[]) for e in measures[position - 1].events if e.staff == staff]
        events = copy.deepcopy(events)
    elif home != cell.homes[0]:
        events = copy.deepcopy(events)
        for event in events:
            event.staff, event.notes = staff, [replace(note, staff=staff) for note in event.notes]
    measure.directions += [replace(direction, staff=staff) for direction in cell.directions]
    voices = max((event.voice for event in measure.events if event.staff == staff), default=0)
    if any(event.notes for event in events) or not (voices or all(event.whole_bar for event in events)):
        for event in events:
            event.voice += voices
        measure.events += events


def _add_signs(cell: Cell, home: Home, measures: list[Measure], clefs: dict[Home, Clef], keys: dict[Home, Key]) -> None:
    # A part that enters late has its first clef and key from the first bar.
    measure, staff = measures[cell.column.position if home in keys else 0], home[1]
    if keys.get(home) != cell.key:
        measure.keys[staff] = keys[home] = cell.key
    for x, clef in cell.clefs:
        onsets = [event.onset for item, event in cell.events.items() if item.node.x > x and not event.whole_bar]
        if clefs.get(home) != clef and (onsets or x == -math.inf):
            onset = Fraction(0) if x == -math.inf else min(onsets)
            measure.clefs = [c for c in measure.clefs if (c.onset, c.staff) != (onset, staff)]
            measure.clefs.append(ClefChange(clef, onset, staff))
            clefs[home] = clef
        measure = measures[cell.column.position]
