"""The best match of one system's staves to the seats of the score, by the Viterbi algorithm.

With m seats, a staff is in one of 2m + 1 states. State j < m takes seat j in order. State m + 1 + j stands aside
after seat j (m: before all seats): the staff is a new part, or one that has moved.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rastrum.music.parts.harmony import Points
from rastrum.music.parts.likeness import Likeness
from rastrum.music.parts.roster import Roster, Seat, Staff


@dataclass(frozen=True)
class Choice:
    seat: Seat | None  # None is a new one
    lead: float = math.inf  # in points, over the runner-up
    rival: Seat | None = None


class Seating:
    """The points for every way to seat one system."""

    def __init__(self, system: int, staves: Sequence[Staff], roster: Roster, likeness: Likeness) -> None:
        self.staves, self.seats, self.weights = staves, roster.seats, likeness.weights
        self._unjoined = likeness.prices.unjoined
        self.names = np.array([[likeness.of_names(staff, seat) for seat in self.seats] for staff in staves])
        same = len(roster.systems.get(system - 1, ())) == len(staves)
        self.fits = self.names + [
            [likeness.of_looks(staff, seat) + likeness.of_neighbours(staff, seat, system, same) for seat in self.seats]
            for staff in staves
        ]
        self.fits += [self.weights.presence * seat.seen / max(len(roster.systems), 1) for seat in self.seats]
        # 1 where two seats were joined, -1 where they were apart, and 0 where that is not known.
        self.bonds = {}
        for join in ("bracket", "barred"):
            shares = np.array([[roster.joined(a, b, join) for b in self.seats] for a in self.seats], float)
            self.bonds[join] = np.nan_to_num(2 * shares - 1) * (np.nan_to_num(shares).any())

    @property
    def contradicted(self) -> bool:
        """Whether a clear name speaks against the seat of its staff's number."""
        return any(self._contradicts(index, index) for index in range(len(self.staves)))

    def _contradicts(self, staff: int, seat: int) -> bool:
        clear = self.staves[staff].label.clear and self.seats[seat].named
        return bool(clear and self.names[staff, seat] < self.weights.near_name)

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
        if count == size and not self.contradicted:
            straight = sum(step[index - 1 if index else size, index] for index, step in enumerate(steps))
            if straight + self.weights.full_system >= total:
                path, bonus = list(range(count)), straight + self.weights.full_system - total
        choices = []
        for index, state in enumerate(path):
            outcomes: list[Seat | None] = [*self.seats, *[asides[index][1]] * (size + 1)]
            through = forward[index + 1] + backward[index + 1]
            through[[outcome is outcomes[state] for outcome in outcomes]] = -np.inf
            lead = 0.0 if state < size and self._contradicts(index, state) else float(total + bonus - through.max())
            choices.append(Choice(outcomes[state], lead, outcomes[through.argmax()]))
        return choices

    def _aside(self, index: int) -> tuple[float, Seat | None]:
        staff, weights = self.staves[index], self.weights
        unheard_of = (staff.label.clear or staff.label.unknown) and self.names[index].max() <= 0
        new = max(weights.new_part + weights.new_name * unheard_of, self._further(index))
        # A part does not move away from a staff that names it better.
        named = staff.label.clear & (self.names[index] > 0) & (self.names[index] >= self.names.max(axis=0))
        moved = np.where(named, self.fits[index] + weights.moved, -np.inf)
        return (float(moved.max()), self.seats[moved.argmax()]) if moved.max() > new else (new, None)

    def _further(self, index: int) -> float:
        """The points for a new seat as a further staff of a neighbour's instrument."""
        staff, weights = self.staves[index], self.weights
        if staff.brace_size > max(size for seat in self.seats for size in (1, *seat.brace_sizes)):
            return weights.spread + weights.spread_braced
        neighbours = [other for other in self.staves[max(index - 1, 0) : index + 2] if other is not staff]
        alike = max((float(staff.beliefs @ other.beliefs) for other in neighbours), default=0.0)
        return weights.spread + weights.spread_unnamed * (1 - alike)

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
                    steps[:size, :size] += self.bonds[join] * (
                        weight if staff.joins(above, join) else -weight * self._unjoined
                    )
        steps[:, :size] += self.fits[index]
        return steps
