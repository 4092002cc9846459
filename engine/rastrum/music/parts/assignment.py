"""Gives each staff of each system to a part of the score."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rastrum.model.score import Part
from rastrum.music.parts.instrument_table import Weights
from rastrum.music.parts.instruments import CLEAR, Instruments
from rastrum.music.parts.part_list import list_parts
from rastrum.music.parts.roster import Roster, Seat, Staff, StaffFacts, describe
from rastrum.music.parts.seating import Choice, Seating, player_points
from rastrum.music.rules import Rules

__all__ = ["Assignment", "StaffFacts", "assign_parts"]


@dataclass
class Assignment:
    parts: list[Part]  # without measures
    homes: list[list[list[tuple[int, int]]]]  # [system][staff]: each (part index, its staff from 1) that it feeds
    doubts: list[tuple[int, int, str]]  # system and staff, both from 0, and a message


def assign_parts(
    systems: Sequence[Sequence[StaffFacts]], instruments: Instruments, rules: Rules, names: Sequence[str] = ()
) -> Assignment:
    """`names` are those of a full system's staves from the top; neighbours with one name are one part."""
    roster = Roster()
    roster.seats = [Seat(instruments.read(name), hinted=True) for name in names]
    roster.number_players()
    hinted = list(roster.seats)
    uniform = len({len(system) for system in systems if system}) == 1
    homes: list[list[list[Seat]]] = [[] for _ in systems]
    doubts: list[tuple[int, int, Choice]] = []
    # The systems that a hint describes go first, so that the others are compared with their clefs and keys.
    for index in sorted(range(len(systems)), key=lambda index: len(systems[index]) != len(names)):
        staves = describe(systems[index], instruments)
        if not staves:
            continue
        if len(staves) == len(hinted):
            homes[index] = [[seat] for seat in hinted]
        elif not roster.seats:
            roster.seats = [Seat(staff.label) for staff in staves]
            homes[index] = [[seat] for seat in roster.seats]
        else:
            choices = _admit(_choose(staves, roster, instruments.weights, uniform), staves, roster)
            homes[index] = _share(
                staves, [choice.seat for choice in choices if choice.seat], roster, instruments.weights
            )
            doubts += [(index, place, choice) for place, choice in enumerate(choices) if choice.doubted]
        roster.learn(staves, homes[index])

    parts, places = list_parts(roster, instruments, rules)

    def title(seat: Seat | None) -> str:
        if seat is None:
            return "a part of its own"
        part = parts[places[seat][0]]
        return f"staff {places[seat][1]} of {part.name}" if part.staves > 1 else part.name

    messages = [
        (system, staff, f"staff {staff + 1} is read as {title(choice.seat)}, but may be {title(choice.rival)}")
        for system, staff, choice in doubts
        if choice.rival not in homes[system][staff]
    ]
    return Assignment(parts, [[[places[seat] for seat in seats] for seats in system] for system in homes], messages)


def _choose(staves: Sequence[Staff], roster: Roster, weights: Weights, uniform: bool) -> list[Choice]:
    full = len(staves) == len(roster.seats)
    if uniform and full and not any(staff.label.text for staff in staves):
        return [Choice(seat) for seat in roster.seats]
    seating = Seating(staves, roster, weights)
    if uniform and full and not any(seating.contradicted):
        return [Choice(seat) for seat in roster.seats]
    return seating.choose()


def _admit(choices: list[Choice], staves: Sequence[Staff], roster: Roster) -> list[Choice]:
    """Makes a seat for each new part, below the staff above it and, among hidden parts, in score order."""
    taken = {choice.seat for choice in choices}
    admitted: list[Choice] = []
    for choice, staff in zip(choices, staves, strict=True):
        if choice.seat is None:
            above = admitted[-1].seat if admitted else None
            place = roster.seats.index(above) + 1 if above else 0
            while (
                place < len(roster.seats) and roster.seats[place] not in taken and _before(roster.seats[place], staff)
            ):
                place += 1
            seat = Seat(staff.label)
            roster.seats.insert(place, seat)
            taken.add(seat)
            choice = replace(choice, seat=seat)
            if not (staff.label.players or staff.label.unknown or staff.facts.lyrics or staff.brace_size > 1):
                choice = Choice(seat, True, choice.rival or above or roster.seats[place + 1])
        admitted.append(choice)
    return admitted


def _before(seat: Seat, staff: Staff) -> bool:
    if not seat.players or not staff.label.players:
        return False
    old, new = ((p.best[0].order, min(p.numbers, default=0)) for p in (seat.players[0], staff.label.players[0]))
    return old <= new


def _share(staves: Sequence[Staff], seats: Sequence[Seat], roster: Roster, weights: Weights) -> list[list[Seat]]:
    """A staff also feeds each hidden part that it names: "Vc. e Cb.", or "Fl. I II III"."""
    homes = [[seat] for seat in seats]
    hidden = [seat for seat in roster.seats if seat not in seats]
    for staff, home in zip(staves, homes, strict=True):
        for player in staff.label.players:
            if player.belief < CLEAR:
                continue
            # The nearest first: the "Bassi" beside the cellos are not those of the choir.
            for seat in sorted(hidden, key=lambda seat: abs(roster.seats.index(seat) - roster.seats.index(home[0]))):
                served = [p for own in home for p in own.players if player_points(player, p, weights) > 0]
                left = player.numbers.difference(*(p.numbers for p in served))
                alike = [p for p in seat.players if player_points(player, p, weights) > 0]
                if any(left & p.numbers or not served for p in alike):
                    home.append(seat)
                    hidden.remove(seat)
    return homes
