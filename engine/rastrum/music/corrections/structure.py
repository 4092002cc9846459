"""Corrections of systems and bar lines, which come before anything is made of the notes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rastrum.model.corrections import Correction
from rastrum.music.corrections.places import Places
from rastrum.music.corrections.regrouping import regrouped
from rastrum.music.rhythm.barring import cut_column, joined_columns
from rastrum.music.rules import Rules
from rastrum.music.systems import System, with_columns

_NARROWEST_BAR = 1.0  # staff spaces


def correct_structure(systems: list[System], corrections: Sequence[Correction], places: Places, rules: Rules) -> None:
    for correction in (correction for correction in corrections if correction.system):
        if spot := places.spot(correction, systems):
            _regroup(systems, systems.index(spot[0]), spot[1], correction, places, rules)
    for correction in (correction for correction in corrections if correction.bar_line):
        if spot := places.spot(correction, systems):
            _bar(spot[0], spot[2][-1], correction, places, rules)


def _regroup(
    systems: list[System], index: int, staff: int, correction: Correction, places: Places, rules: Rules
) -> None:
    """What is read as the correction says already needs no change."""
    system = systems[index]
    rows = [(system.node, number) for number in range(len(system.node.staves))]
    if correction.system == "starts" and staff:
        start, groups = index, [rows[:staff], rows[staff:]]
    elif correction.system == "continues" and not staff:
        above = systems[index - 1]
        if not index or (above.reading, above.leaf) != (system.reading, system.leaf):
            return places.lose(correction, "no system stands above it")
        start, groups = index - 1, [[(above.node, number) for number in range(len(above.node.staves))] + rows]
    else:
        return None
    new = [with_columns(replace(system, node=regrouped(own, rules), columns=[]), rules) for own in groups]
    systems[start : index + 1] = [own for own in new if own.columns]
    for number, own in enumerate((own for own in systems if own.reading is system.reading), 1):
        own.number = number
    return None


def _bar(system: System, x: float, correction: Correction, places: Places, rules: Rules) -> None:
    columns = system.columns
    if correction.bar_line == "remove":
        if number := places.line(correction, system, x):
            columns[number - 1 : number + 1] = [joined_columns(columns[number - 1], columns[number])]
            columns[number - 1].by_hand = True
        return
    column = next((column for column in columns if x < column.node.closing.x + _NARROWEST_BAR), columns[-1])
    inside = column.left + _NARROWEST_BAR < x < column.node.closing.x - _NARROWEST_BAR
    halves = cut_column(column, x, rules) if inside else [column]
    columns[columns.index(column) : columns.index(column) + 1] = halves
    for half in halves:
        half.by_hand = True
