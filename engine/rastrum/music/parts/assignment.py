"""Gives each staff of each system to a part, over the whole score at once.

The fullest systems are seated first. Then each in turn is taken out and seated again against all the others, so that a
later page corrects an earlier one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rastrum.model.score import Part
from rastrum.music.parts.facts import StaffFacts
from rastrum.music.parts.instrument_table import Instrument
from rastrum.music.parts.instruments import Instruments
from rastrum.music.parts.likeness import Likeness
from rastrum.music.parts.naming import Namer
from rastrum.music.parts.part_list import PartList
from rastrum.music.parts.roster import Roster, Seat, Staff, describe
from rastrum.music.parts.seating import Choice, Seating
from rastrum.music.rules import Rules

_ROUNDS = 3


@dataclass
class Assignment:
    parts: list[Part]  # without measures
    instruments: list[Instrument | None]  # of each part
    homes: list[list[list[tuple[int, int]]]]  # [system][staff]: each (part index, its staff from 1) that it feeds
    doubts: list[tuple[int, int, str]]  # system and staff, both from 0, and a message


def assign_parts(
    systems: Sequence[Sequence[StaffFacts]], instruments: Instruments, rules: Rules, names: Sequence[str] = ()
) -> Assignment:
    """`names` are those of a full system's staves from the top; neighbours with one name are one part."""
    namer, roster = Namer(instruments, rules.naming), Roster(instruments)
    staves = [describe(system, instruments, namer) for system in systems]
    roster.seats = [Seat(instruments.read(name)) for name in names]
    roster.number_players()
    choices = _Usher(staves, roster, rules).seat_all()
    listed = PartList(roster, namer, rules)
    homes = [_shared(own, roster.systems.get(index, []), listed) for index, own in enumerate(staves)]
    doubts = [
        (
            index,
            place,
            f"staff {place + 1} is read as {listed.title(seats[0])}, but may be {listed.title(choice.rival)}",
        )
        for index in sorted(choices)
        for place, (choice, seats) in enumerate(zip(choices[index], homes[index], strict=True))
        if choice.lead < instruments.weights.doubt and choice.rival not in seats
        if len(staves[index]) < len(roster.seats) or not choice.lead  # a full system is what the others are held to
    ]
    doubts += [
        (index, place, f"staff {place + 1} has one line here, and {listed.title(seat)} has five elsewhere")
        for index, seats in roster.systems.items()
        for place, seat in enumerate(seats)
        if seat.staves[index].facts.lines == 1 and seat.lines[1] < seat.seen / 2
    ]
    places = [[[listed.places[seat] for seat in seats] for seats in system] for system in homes]
    return Assignment(listed.parts, listed.instruments, places, doubts)


class _Usher:
    def __init__(self, systems: list[list[Staff]], roster: Roster, rules: Rules) -> None:
        self.systems, self.roster, self.hinted = systems, roster, list(roster.seats)
        self.uniform = len({len(staves) for staves in systems if staves}) == 1
        every = [staff.beliefs for staves in systems for staff in staves] or [roster.instruments.nothing.points]
        common = np.maximum(np.mean(every, axis=0), rules.seat_points.rarest)
        self.likeness = Likeness(roster.instruments.weights, rules.seat_points, common)

    def seat_all(self) -> dict[int, list[Choice]]:
        sizes = {index: len(staves) for index, staves in enumerate(self.systems) if staves}
        choices = {}
        named = [sum(staff.label.clear for staff in staves) for staves in self.systems]
        for index in sorted(sizes, key=lambda index: (sizes[index] != len(self.hinted), -sizes[index], -named[index])):
            choices[index] = self._seat(index)
        for _ in range(_ROUNDS if len(sizes) > 1 else 0):
            before = self._plan()
            for index in sizes:
                self.roster.remove(index)
                choices[index] = self._seat(index)
            if self._plan() == before:
                break
        return choices

    def _plan(self) -> list[list[int]]:
        return [sorted(seat.staves) for seat in self.roster.seats]

    def _seat(self, index: int) -> list[Choice]:
        staves = self.systems[index]
        choices = self._choose(index, staves)
        seats: list[Seat] = []
        taken = {choice.seat for choice in choices}
        for place, (choice, staff) in enumerate(zip(choices, staves, strict=True)):
            seat = choice.seat if choice.seat and choice.seat not in seats else self._admit(staff, seats[-1:], taken)
            choices[place] = replace(choice, seat=seat)
            seats.append(seat)
        self.roster.add(index, staves, seats)
        return choices

    def _choose(self, index: int, staves: list[Staff]) -> list[Choice]:
        seats = self.roster.seats
        if len(staves) == len(self.hinted):
            return [Choice(seat) for seat in self.hinted]
        if not seats:
            return [Choice(None) for _ in staves]
        alike = self.uniform and len(staves) == len(seats)
        if alike and not any(staff.label.clear for staff in staves):
            return [Choice(seat) for seat in seats]
        seating = Seating(index, staves, self.roster, self.likeness)
        return [Choice(seat) for seat in seats] if alike and not seating.contradicted else seating.choose()

    def _admit(self, staff: Staff, above: list[Seat], taken: set[Seat | None]) -> Seat:
        """A new seat, below that of the staff above and, among hidden parts, in score order."""
        seats, seat = self.roster.seats, Seat()
        place = seats.index(above[0]) + 1 if above else 0
        own = int(staff.beliefs.argmax()), min(staff.label.numbers, default=9)
        while place < len(seats) and seats[place] not in taken:
            if (int(seats[place].beliefs.argmax()), min(seats[place].numbers, default=0)) > own:
                break
            place += 1
        seats.insert(place, seat)
        taken.add(seat)
        return seat


def _shared(staves: Sequence[Staff], seats: Sequence[Seat], listed: PartList) -> list[list[Seat]]:
    """A staff also feeds the hidden part of a further instrument that it names, as in "Vc. e Cb."."""
    homes, order = [[seat] for seat in seats], list(listed.places)
    hidden = [seat for seat in order if seat not in seats and seat.named]
    for staff, home in zip(staves, homes, strict=True):
        players = staff.label.players if staff.label.clear and len(staff.label.players) > 1 else ()
        for player in (player for player in players if listed.named[home[0]] not in player.best):
            # The nearest: the "Bassi" beside the cellos are not those of the choir.
            if named := [seat for seat in hidden if listed.named[seat] in player.best]:
                home.append(min(named, key=lambda seat: abs(order.index(seat) - order.index(home[0]))))
                hidden.remove(home[-1])
    return homes
