"""The size of the page and the places of its staves, so that the score can be laid out like its scan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import median

from rastrum.model.score import PageLayout, PrintedStaff, Score, Stanza, Surface, SystemLayout, Zone
from rastrum.music.systems import System

_INCH = 25.4  # millimetres
_AROUND = 2.0  # staff spaces above and below a system that belong to its zones


def add_layout(systems: Sequence[System], score: Score) -> None:
    sizes = []
    for before, system in zip([None, *systems], systems, strict=False):
        reading, space = system.reading, _pixels_a_space(system)
        if not reading.width or not reading.height:
            return
        left, _, width, _ = reading.box(system.node.left, system.node.top, system.node.right, system.node.bottom)
        page = reading.width / system.leaves
        sizes.append(
            (page / space, reading.height / space, reading.pixels_per_inch and space / reading.pixels_per_inch * _INCH)
        )
        first = system.columns[0]
        if first.position + bool(first.offset) < len(score.bars):
            bar = score.bars[first.position + bool(first.offset)]
            margin = left - system.leaf * page
            bar.system = SystemLayout(margin / space, (margin + width) / space, _staves(system, space))
            bar.new_system = bool(before)
            bar.new_page = bool(before and (before.reading is not reading or before.leaf != system.leaf))
    widths, heights, millimetres = zip(*sizes, strict=True)
    known = [size for size in millimetres if size]
    score.layout = PageLayout(median(widths), median(heights), median(known) if known else None)


def add_zones(systems: Sequence[System], score: Score) -> None:
    readings = {system.reading.page: system.reading for system in systems}
    score.surfaces = [Surface(r.page, r.width, r.height, r.address) for r in readings.values() if r.width and r.height]
    for system in systems:
        top, bottom = system.node.top - _AROUND, system.node.bottom + _AROUND
        for column in system.columns:
            zone = Zone(system.reading.page, *system.reading.box(column.left, top, column.node.closing.x, bottom))
            for bar in score.bars[column.position : column.position + column.span]:
                bar.zones += (zone,)


def add_stanzas(systems: Sequence[System], score: Score) -> None:
    for system in {system.reading.page: system for system in systems}.values():
        space, bar = _pixels_a_space(system), score.bars[system.columns[-1].position]
        for own in sorted(system.page.stanzas, key=lambda own: own.lines[0]):
            x, y, _, _ = system.reading.box(own.x, own.y, own.x, own.y)
            bar.stanzas += (Stanza("\n".join(own.lines), x / space, y / space),)


def _pixels_a_space(system: System) -> float:
    return math.hypot(system.reading.to_input[0], system.reading.to_input[3])


def _staves(system: System, space: float) -> tuple[PrintedStaff, ...]:
    printed = []
    for staff, homes in zip(system.node.staves, system.homes, strict=True):
        top = staff.top if staff.lines > 1 else staff.y
        _, y, _, _ = system.reading.box(system.node.x, top, system.node.x, top)
        printed.append(PrintedStaff(*homes[0], y / space, staff.space))
    return tuple(printed)
