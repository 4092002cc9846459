"""Columns and cells into the bars and measures of a score."""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from rastrum.model.score import Bar, Clef, ClefChange, Key, Measure, Part, Score
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, Column, Home


def number_columns(columns: Sequence[Column], rules: Rules) -> None:
    position = 0
    for column in columns:
        counts = [s.resting.bars for cell in column.cells for s in cell.signs if s.resting and s.resting.bars]
        if counts and not any(item.notes for cell in column.cells for item in cell.items):
            column.span = min(Counter(counts).most_common(1)[0][0], rules.most_bars_of_rest)
        column.position, position = position, position + column.span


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
                _add_events(cell, home, parts[home[0]].measures)
                if home not in filled:
                    _add_signs(cell, home, parts[home[0]].measures, clefs, keys)
                filled.add(home)
    return score


def _bars(columns: Sequence[Column], rules: Rules) -> list[Bar]:
    bars: list[Bar] = []
    number = 0
    for before, column in zip([None, *columns], columns, strict=False):
        opens_system = not before or before.system is not column.system
        timed = any(signs.times for signs in column.cells[0].signs)
        if before and rules.opens_piece(before.node.closing, opens_system, timed):
            number = 0
        completes = bool(before and before.length + column.length == column.time.length)
        counted = bool(rules.is_counted(column.length < column.time.length, number == 0, completes))
        own = [Bar(number + counted * n, column.length, column.time, not counted) for n in range(1, column.span + 1)]
        own[0].new_system = bool(before) and opens_system
        own[0].new_page = bool(before and before.system.reading is not column.system.reading)
        own[0].repeat_start, own[0].multi_rest = column.node.opening.starts_repeat, column.span * (column.span > 1)
        own[-1].repeat_end, own[-1].style = column.node.closing.ends_repeat, rules.bar_style(column.node.closing)
        bars += own
        number = own[-1].number
    return bars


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
