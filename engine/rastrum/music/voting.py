"""The vote among the looks at a bar. The losers stay with it, as its rivals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from rastrum.language.values import changed
from rastrum.model.score import Pitch
from rastrum.music import nodes
from rastrum.music.conversion import typed
from rastrum.music.headings.pitches import spelt
from rastrum.music.rhythm.items import gather_items
from rastrum.music.rhythm.steps import settle_afresh
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, Column, Rival

_Thing = TypeVar("_Thing", nodes.Chord, nodes.Rest, nodes.Note)
_Sound = frozenset[tuple[int, int, int, Pitch]]  # each note's staff, onset, duration and pitch
_APART = 10**7  # added to the ids of a look, which count from 1 like those of the page
_SAME_PLACE = 0.6  # staff spaces
_SETTLED = "items", "first_reading", "solution", "misalignment"
Trials = dict[object, tuple[nodes.Bar, dict[str, Any]]]  # a column's looks as settled; no clef or key alters that


def vote(column: Column, rules: Rules, trials: Trials) -> None:
    """The column must be settled, and not yet spelt."""
    for cell in column.cells:
        cell.votes = 1 + sum(look.agrees for look in cell.looks)
        if cell.votes <= len(cell.looks):
            _vote_on(cell, rules, trials)


def try_looks(column: Column, rules: Rules, trials: Trials) -> None:
    """The costly part of the vote, which needs no pitches."""
    for cell in column.cells:
        for look in (look for look in cell.looks if not look.agrees):
            _as_seen_by(look, cell, rules, trials)


def _vote_on(cell: Cell, rules: Rules, trials: Trials) -> None:
    first = Rival(replace(cell), cell.votes, first=True)
    rivals = {_sound(cell, rules): first}
    for look in (look for look in cell.looks if not look.agrees):
        trial = _as_seen_by(look, cell, rules, trials)
        rivals.setdefault(_sound(trial, rules), Rival(trial, 0)).votes += 1
    for rival in rivals.values():
        solution = rival.cell.solution
        rival.points = rules.points_of(rival.votes, rival.first, solution.fills(cell.column.ticks), solution.cost)
    winner = first if _is_crossed(cell) else max(rivals.values(), key=lambda rival: rival.points)
    cell.rivals = [rival for rival in rivals.values() if rival is not winner]
    for rival in cell.rivals:
        rival.points -= winner.points
    cell.votes, cell.outvoted = winner.votes, winner is not first
    for name in _SETTLED:
        setattr(cell, name, getattr(winner.cell, name))


def _is_crossed(cell: Cell) -> bool:
    """A chord between two staves might be taken twice, from two looks."""
    homes = ((own, home) for own in cell.column.cells for item in own.items for _, home in item.notes)
    return any(own.staff != home.staff and cell.staff in (own.staff, home.staff) for own, home in homes)


def _sound(cell: Cell, rules: Rules) -> _Sound:
    timed = {p.item: p for p in cell.solution.placements if p.duration}
    notes = spelt(cell.column, cell.solution.placements, rules)
    return frozenset(
        (note.cell.staff, timed[note.item].onset, timed[note.item].duration, note.spelt)
        for note in notes
        if note.item in timed
    )


def _as_seen_by(look: nodes.Look, cell: Cell, rules: Rules, trials: Trials) -> Cell:
    """The cell with the look's chords and rests, settled in a copy of its column."""
    key = look, *(own.solution for own in cell.column.cells)
    if key in trials:
        bar, settled = trials[key]
        trial = _copied(cell, bar)
        for name, value in settled.items():
            setattr(trial, name, value)
        return trial
    trial = _copied(cell, _bar_of(look, cell))
    cells = trial.column.cells
    for copy in cells:
        copy.items = []
    gather_items(trial.column, rules)
    for copy, own in zip(cells, cell.column.cells, strict=True):
        copy.items = copy.items if own is cell else own.items
    settle_afresh(trial, rules)
    trials[key] = trial.column.node, {name: getattr(trial, name) for name in _SETTLED}
    return trial


def _copied(cell: Cell, bar: nodes.Bar) -> Cell:
    column = replace(cell.column, node=bar)
    column.cells = [replace(own, column=column) for own in cell.column.cells]
    return column.cells[cell.staff]


def _bar_of(look: nodes.Look, cell: Cell) -> nodes.Bar:
    bar, staff = cell.column.node, cell.staff
    near = {side: [c for c in bar.chords if c.notes[0].homes[0].staff == staff + side] for side in (-1, 0, 1)}
    ids: dict[int, int] = {}
    chords = [_renamed(chord, near[0], ids) for chord in look.chords]
    rests = [_renamed(rest, bar.rests, ids) for rest in look.rests]
    tuplets = [changed(tuplet, {"event": ids[tuplet.event]}) for tuplet in look.tuplets if tuplet.event in ids]
    fields = {"chords": [*near[-1], *chords, *near[1]], "rests": rests, "tuplets": tuplets}
    return typed(changed(bar, fields), nodes.Bar)


def _renamed(thing: _Thing, firsts: Sequence[_Thing], ids: dict[int, int]) -> _Thing:
    """It takes the id of what the first look saw in its place, so that the marks on that find it."""
    alike = [own for own in firsts if getattr(own, "way", 0) == getattr(thing, "way", 0) and own.id not in ids.values()]
    first = next((own for own in alike if max(abs(own.x - thing.x), abs(own.y - thing.y) * 2) < _SAME_PLACE), None)
    ids[thing.id] = first.id if first else thing.id + _APART
    fields: dict[str, object] = {"id": ids[thing.id]}
    if isinstance(thing, nodes.Chord):
        heads = [note for own in firsts if isinstance(own, nodes.Chord) for note in own.notes]
        fields |= {"beam": thing.beam and thing.beam + _APART, "notes": [_renamed(n, heads, {}) for n in thing.notes]}
    return typed(changed(thing, fields), type(thing))
