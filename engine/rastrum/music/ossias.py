"""The notes of an ossia staff, as cues in a further voice of the staff that it stands beside."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from rastrum.model.score import Event
from rastrum.music import nodes
from rastrum.music.headings.pitches import spelt
from rastrum.music.marks.anchors import Anchor, Anchors
from rastrum.music.rhythm.events import events_of
from rastrum.music.rhythm.items import gather_items
from rastrum.music.rhythm.voices import Search, Setting
from rastrum.music.rules import Rules
from rastrum.music.solutions import QUARTER
from rastrum.music.systems import Cell, System


def add_ossias(system: System, rules: Rules) -> None:
    for ossia in system.node.ossias:
        anchors = Anchors(system, rules)
        for bar in (bar for bar in ossia.bars if bar.chords):
            start = anchors.at(ossia.staff, min(own.x for own in (*bar.chords, *bar.rests)))
            start.cell.asides += _events(bar, start, rules)


def _events(bar: nodes.Bar, start: Anchor, rules: Rules) -> list[Event]:
    """Under the clef and the key of the main staff. They never lengthen its bar."""
    host = start.cell
    column = replace(host.column, node=bar)
    column.cells = [cell := Cell(column, host.staff, [], clefs=host.clefs, key=host.key, marked=host.marked)]
    gather_items(column, rules)
    solution = Search(cell.items, rules, Setting()).solve()
    if solution.length > column.ticks:
        solution = Search(cell.items, rules, Setting(column.ticks)).solve()
    onset = max(min(start.onset, column.length - Fraction(solution.length, QUARTER)), Fraction(0))
    events = events_of(cell, solution.placements, spelt(column, solution.placements, rules), rules).values()
    moved = (replace(event, onset=event.onset + onset, cue=True) for event in events if not event.whole_bar)
    return [event for event in moved if event.onset + event.duration <= column.length]
