"""The best match of one system's staves to the seats of the score, by the Viterbi algorithm.

With m seats, a staff is in one of 2m + 1 states. State j < m takes seat j in order. State m + 1 + j stands aside
after seat j (m: before all seats): the staff is a new part, or one that has moved.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np
from numpy.typing import NDArray

from rastrum.music.parts.instrument_table import Weights
from rastrum.music.parts.instruments import Player
from rastrum.music.parts.roster import Roster, Seat, Staff
from rastrum.music.parts.spelling import fold

Points = NDArray[np.float64]
UNKNOWN_BELIEF = 0.6  # in a name that no table holds
UNKNOWN_LIKENESS = 0.7  # from which one such name is taken for another, or for its abbreviation


@dataclass(frozen=True)
class Choice:
    seat: Seat | None  # None is a new one
    doubted: bool = False
    rival: Seat | None = None  # the runner-up of a doubted choice


def player_points(player: Player, other: Player, weights: Weights) -> float:
    belief = min(player.belief, other.belief)
    mine, theirs = set(player.best), set(other.best)
    if not mine & theirs:
        near = mine & other.readings.keys() or theirs & player.readings.keys()
        return (weights.near_name if near else weights.other_name) * belief**2
    if not player.numbers or not other.numbers:
        return weights.name * belief
    return (weights.name + (weights.number if player.numbers & other.numbers else weights.other_number)) * belief


def name_points(staff: Staff, seat: Seat, weights: Weights) -> float:
    label = staff.label
    if label.unknown and seat.label.unknown:
        short, long = sorted((fold(label.text), fold(seat.label.text)), key=len)
        if SequenceMatcher(None, short, long[: len(short) + 1]).ratio() >= UNKNOWN_LIKENESS:
            return weights.name * UNKNOWN_BELIEF
        if staff.facts.lyrics:  # two roles; elsewhere, two unknown names are more likely two misreadings
            return weights.other_name * UNKNOWN_BELIEF**2
    if label.players and seat.players:
        return max(player_points(mine, theirs, weights) for mine in label.players for theirs in seat.players)
    if label.numbers and any(label.numbers & player.numbers for player in seat.players):
        return weights.number * UNKNOWN_BELIEF
    return 0.0


def _look_points(staff: Staff, seat: Seat, weights: Weights) -> float:
    facts = staff.facts
    instruments = [instrument for player in seat.players for instrument in player.best]
    points = 0.0
    if staff.clef in seat.clefs:
        points += weights.clef
    elif any(staff.clef in instrument.clefs for instrument in instruments):
        points += weights.usual_clef
    elif staff.clef and (seat.clefs or instruments):
        points += weights.other_clef
    if facts.lyrics:
        sings = seat.sung or any(instrument.family == "voice" for instrument in instruments)
        points += weights.lyrics if sings else -weights.lyrics
    if not seat.seen:
        return points
    if not facts.lyrics:
        points -= weights.lyrics * seat.sung / seat.seen
    if facts.fifths is not None and seat.fifths:
        keyless = facts.fifths == 0 and set(seat.fifths) == {0}  # horns and drums, in any key
        points += weights.key if keyless or staff.key_offset in seat.key_offsets else weights.other_key
    if facts.lines not in seat.lines:
        points += weights.other_lines
    if abs(facts.space - seat.space) > weights.size_tolerance * seat.space:
        points += weights.other_size
    if staff.brace_place is not None and seat.brace_places:
        points += weights.brace if staff.brace_place in seat.brace_places else -weights.brace
    return points


class Seating:
    """The points for every way to seat one system."""

    def __init__(self, staves: Sequence[Staff], roster: Roster, weights: Weights) -> None:
        self.staves, self.seats, self.weights = staves, roster.seats, weights
        self.names = np.array([[name_points(staff, seat, weights) for seat in self.seats] for staff in staves])
        self.fits = self.names + [[_look_points(staff, seat, weights) for seat in self.seats] for staff in staves]
        self.fits += [weights.presence * seat.seen / max(roster.systems, 1) for seat in self.seats]
        # 1 where two seats were joined, -1 where they were apart, and 0 where that is not known.
        self.bonds = {}
        for join in ("bracket", "barred"):
            shares = np.array([[roster.joined(a, b, join) for b in self.seats] for a in self.seats], float)
            self.bonds[join] = np.nan_to_num(2 * shares - 1) * (np.nan_to_num(shares).any())

    @property
    def contradicted(self) -> list[bool]:
        """For each staff, whether its name speaks against the seat of the same number."""
        return [bool(points < self.weights.near_name) for points in self.names.diagonal()]

    def choose(self) -> list[Choice]:
        count, size = len(self.staves), len(self.seats)
        asides = [self._aside(index) for index in range(count)]
        steps = [self._steps(index, asides[index][0]) for index in range(count)]
        forward = [np.where(np.arange(2 * size + 1) == size, 0.0, -np.inf)]
        for step in steps:
            forward.append((forward[-1][:, None] + step).max(axis=0))
        backward = [np.zeros(2 * size + 1)]
        for step in reversed(steps):
            backward.insert(0, (step + backward[0]).max(axis=1))
        path = [int(forward[-1].argmax())]
        for index in range(count - 1, 0, -1):
            path.insert(0, int((forward[index] + steps[index][:, path[0]]).argmax()))

        total, bonus = float(forward[-1].max()), 0.0
        if count == size:
            straight = sum(step[index - 1 if index else size, index] for index, step in enumerate(steps))
            if straight + self.weights.full_system >= total:
                path, bonus = list(range(count)), straight + self.weights.full_system - total
        choices = []
        for index, state in enumerate(path):
            outcomes: list[Seat | None] = [*self.seats, *[asides[index][1]] * (size + 1)]
            through = forward[index + 1] + backward[index + 1]
            through[[outcome is outcomes[state] for outcome in outcomes]] = -np.inf
            lead = total + bonus - through.max()
            doubted = lead < self.weights.doubt or (state < size and self.names[index, state] < self.weights.near_name)
            choices.append(Choice(outcomes[state], bool(doubted), outcomes[through.argmax()] if doubted else None))
        return choices

    def _aside(self, index: int) -> tuple[float, Seat | None]:
        label, weights = self.staves[index].label, self.weights
        new = weights.new_part + weights.new_name * (UNKNOWN_BELIEF if label.unknown else label.belief)
        # A part does not move away from a staff that names it better.
        named = (self.names[index] > weights.number) & (self.names[index] >= self.names.max(axis=0))
        moved = np.where(named, self.fits[index] + weights.moved, -np.inf)
        return (float(moved.max()), self.seats[moved.argmax()]) if moved.max() > new else (new, None)

    def _steps(self, index: int, aside: float) -> Points:
        """The points for going from each state of the staff above to each state of this staff."""
        size, staff, weights = len(self.seats), self.staves[index], self.weights
        seats = np.arange(size)
        passed = np.concatenate([seats, [-1], seats])
        steps = np.full((2 * size + 1, 2 * size + 1), -np.inf)
        steps[:, :size] = np.where(passed[:, None] < seats, 0.0, -np.inf)
        steps[np.arange(2 * size + 1), size + 1 + passed] = aside
        if index:
            above = self.staves[index - 1]
            for join, weight in (("bracket", weights.bracket), ("barred", weights.barred)):
                if any(getattr(other.facts, join) is not None for other in self.staves):
                    steps[:size, :size] += self.bonds[join] * (weight if staff.joins(above, join) else -weight)
            grown = [staff.joins(above, "brace") and staff.brace_size > seat.brace_size for seat in self.seats]
            named = (self.names[index] > 0) & (self.names[index - 1] > 0)
            steps[seats, seats] = weights.spread + np.where(
                grown, weights.spread_braced, ~named * weights.spread_unnamed
            )
        steps[:, :size] += self.fits[index]
        return steps
