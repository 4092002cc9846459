"""The cheapest way through a sequence of states (Viterbi), for what holds until a sign changes it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

State = TypeVar("State")
IMPOSSIBLE = 1e6  # a cost; infinity would leave no best among paths that all have one


def cheapest_path(
    count: int, states: Sequence[State], fit: Callable[[int, State], float], change: Callable[[int, State], float]
) -> list[State]:
    """`fit` is the cost of being in a state at a step, and `change` that of entering it there from another."""
    costs, steps = [0.0] * len(states), []
    for step in range(count):
        best = min(range(len(states)), key=costs.__getitem__)
        moved = [costs[best] + change(step, state) for state in states]
        steps.append([n if costs[n] <= moved[n] else best for n in range(len(states))])
        costs = [min(stay, move) + fit(step, state) for stay, move, state in zip(costs, moved, states, strict=True)]
    index, path = min(range(len(states)), key=costs.__getitem__), []
    for origins in reversed(steps):
        path.append(states[index])
        index = origins[index]
    return path[::-1]
