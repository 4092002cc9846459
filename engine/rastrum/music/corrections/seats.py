"""Staves given to other parts, and parts given other instruments, in the order in which a person said so."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from rastrum.model.corrections import Correction
from rastrum.model.score import Part
from rastrum.music.parts.assignment import Assignment
from rastrum.music.parts.instruments import Instruments
from rastrum.music.systems import Home

Seated = tuple[Correction, int, int]  # with the system and the staff that it names, both from 0


def part_names(parts: Sequence[Part]) -> list[str]:
    """As a correction names them. The second of one name is `Horn (2)`."""
    names, seen = [], Counter[str]()
    for part in parts:
        seen[part.name] += 1
        names.append(part.name if seen[part.name] == 1 else f"{part.name} ({seen[part.name]})")
    return names


def reseated(read: Assignment, corrections: Sequence[Seated], instruments: Instruments) -> Assignment:
    """A copy, whose parts are free to be filled."""
    homes = [[list(own) for own in system] for system in read.homes]
    seats = Assignment([replace(part) for part in read.parts], list(read.instruments), homes, read.doubts)
    for correction, system, staff in corrections:
        if correction.part:
            _move(seats, system, staff, correction, instruments)
            seats.doubts = [doubt for doubt in seats.doubts if doubt[:2] != (system, staff)]
        part = seats.homes[system][staff][0][0]
        if correction.instrument:
            _name(seats, part, correction.instrument, instruments)
        if correction.transposition is not None:
            seats.parts[part].transposition = round(correction.transposition * 7 / 12), correction.transposition
    return seats


def _move(seats: Assignment, system: int, staff: int, correction: Correction, instruments: Instruments) -> None:
    """A staff that had the seat changes places with this one. A name that no part has makes a new part."""
    homes, names = seats.homes[system], part_names(seats.parts)
    if correction.part in names:
        part = names.index(correction.part)
    else:
        part = len(seats.parts)
        seats.parts.append(Part("", "", lines=seats.parts[homes[staff][0][0]].lines))
        seats.instruments.append(None)
        _name(seats, part, correction.part or "", instruments)
    home, left = (part, correction.staff or 1), homes[staff][0]
    if home != left:
        homes[:] = [[left if other == home else other for other in own] for own in homes]
        homes[staff] = [home]
        order = list(range(len(names)))
        order[(homes[staff - 1][0][0] + 1 if staff else 0) : 0] = range(len(names), len(seats.parts))
        _close_ranks(seats, order)


def _close_ranks(seats: Assignment, order: list[int]) -> None:
    """Parts and staves that nothing is seated in any more are left out."""
    taken = {home for system in seats.homes for own in system for home in own}
    order = [part for part in order if any(home[0] == part for home in taken)]
    new: dict[Home, Home] = {}
    for index, part in enumerate(order):
        staves = sorted(home for home in taken if home[0] == part)
        new |= {home: (index, number) for number, home in enumerate(staves, 1)}
        seats.parts[part].id, seats.parts[part].staves = f"P{index + 1}", len(staves)
    seats.parts, seats.instruments = [seats.parts[n] for n in order], [seats.instruments[n] for n in order]
    seats.homes = [[[new[home] for home in own] for own in system] for system in seats.homes]


def _name(seats: Assignment, index: int, name: str, instruments: Instruments) -> None:
    part, label = seats.parts[index], instruments.read(name)
    one = label.players[0].best[0] if label.players else None
    part.name, seats.instruments[index] = name, one
    if one:
        part.abbreviation, part.program, part.drum, part.compass = one.abbreviation, one.program, one.drum, one.compass
        part.transposition = one.transposition_in(label.key if one.crooks is not None else None, label.players[0].high)
    else:
        part.abbreviation, part.compass = "", None
