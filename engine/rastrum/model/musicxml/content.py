"""The orders in which an element's children may stand, as Glushkov's automaton for its content model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

_START = 0


class Particle(NamedTuple):
    """A stretch of a content model, by the positions at which it may begin and end."""

    optional: bool
    first: frozenset[int] = frozenset()
    last: frozenset[int] = frozenset()


class Content:
    """A position is one mention of a child in the model. `read` builds the model with the methods below."""

    def __init__(self, read: Callable[[Content], Particle]) -> None:
        self._tags = [""]
        self._next: dict[int, set[int]] = {_START: set()}
        whole = self.sequence([Particle(False, last=frozenset({_START})), read(self)])
        self._ends = whole.last
        self._later = {position: self._reach(position) for position in self._next}
        self._later_tags = {position: {self._tags[at] for at in later} for position, later in self._later.items()}
        self.repeatable = {tag for position, tag in enumerate(self._tags) if tag in self._later_tags[position]}

    def child(self, tag: str) -> Particle:
        here = frozenset({len(self._tags)})
        self._next[len(self._tags)] = set()
        self._tags.append(tag)
        return Particle(False, here, here)

    def sequence(self, particles: Iterable[Particle]) -> Particle:
        whole = Particle(True)
        for part in particles:
            self.link(whole, part)
            first = whole.first | part.first if whole.optional else whole.first
            last = whole.last | part.last if part.optional else part.last
            whole = Particle(whole.optional and part.optional, first, last)
        return whole

    def choice(self, particles: Sequence[Particle]) -> Particle:
        first = frozenset(position for part in particles for position in part.first)
        last = frozenset(position for part in particles for position in part.last)
        return Particle(any(part.optional for part in particles), first, last)

    def link(self, before: Particle, after: Particle) -> None:
        for position in before.last:
            self._next[position] |= after.first

    def order(self, tags: Sequence[str]) -> tuple[int, ...] | None:
        """The indexes of these children in a valid order, which is the given one wherever that is free."""
        return self._search(tags, self._next, self._ends)

    def has_room_for(self, tags: Sequence[str]) -> bool:
        """Whether these children may stand together, if need be with others that are still to come."""
        return self._search(tags, self._later, frozenset(self._next)) is not None

    def _reach(self, start: int) -> set[int]:
        reached: set[int] = set()
        edge = self._next[start]
        while edge:
            reached |= edge
            edge = {after for position in edge for after in self._next[position]} - reached
        return reached

    def _search(
        self, tags: Sequence[str], moves: Mapping[int, set[int]], ends: frozenset[int]
    ) -> tuple[int, ...] | None:
        stack: list[tuple[int, tuple[int, ...], tuple[int, ...]]] = [(_START, (), tuple(range(len(tags))))]
        seen = set()
        while stack:
            position, placed, left = stack.pop()
            if not left and position in ends:
                return placed
            earliest = {tags[index]: index for index in reversed(left)}  # namesakes keep their order
            if (position, left) in seen or not earliest.keys() <= self._later_tags[position]:
                continue
            seen.add((position, left))
            steps = [(earliest[self._tags[after]], after) for after in moves[position] if self._tags[after] in earliest]
            for index, after in sorted(steps, reverse=True):
                stack.append((after, (*placed, index), tuple(other for other in left if other != index)))
        return None
