"""What each rule and definition takes from those that use it.

A name that a statement reads without binding it is in scope if every way down to the statement binds it. Such names
are found here before any code is written, and become further parameters.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from rastrum.language.definitions import written_name
from rastrum.language.faults import Faults, Place

Owner = tuple[str, str]  # rule, function or check, and its name


@dataclass(frozen=True)
class _Need:
    place: Place  # where the name is read
    nearby: tuple[str, ...]  # the names that are known there
    way: tuple[str, ...] = ()  # the rules and definitions down to that place


class Scopes:
    def __init__(self) -> None:
        self.settled = False
        self._needs: dict[Owner, dict[str, _Need]] = defaultdict(dict)
        self._users: dict[Owner, list[tuple[Owner, frozenset[str]]]] = defaultdict(list)
        self._bound: set[str] = set()

    def read(self, owner: Owner, name: str, place: Place, nearby: Iterable[str]) -> None:
        if name not in self._needs[owner]:
            self._needs[owner][str(name)] = _Need(place, tuple(nearby))

    def use(self, owner: Owner, used: Owner, bound: Collection[str]) -> None:
        if not self.settled:
            self._users[used].append((owner, frozenset(bound)))
            self._bound.update(bound)

    def needs(self, owner: Owner) -> list[str]:
        return sorted(self._needs.get(owner, ())) if self.settled else []

    def settle(self, roots: Collection[Owner], faults: Faults) -> None:
        """`roots` are called from outside the grammar, with nothing in scope."""
        waiting = [(owner, name) for owner, needs in self._needs.items() for name in needs]
        for owner, name in waiting:
            need = self._needs[owner][name]
            if name not in self._bound or (owner in roots and not need.way):
                message = f"'{name}' is not a known name, position or function"
                faults.unknown(
                    need.place, name, message, {*need.nearby, *self._bound}, "capture it first, or define it"
                )
                continue
            way = (written_name(owner[1]), *need.way)
            if owner in roots:
                message = f"'{name}' is not in scope on the way {' -> '.join(way[-6:])}"
                faults.unknown(need.place, name, message, (), "capture it in one of these, or make it a parameter")
            for user, bound in self._users[owner]:
                if name not in bound and name not in self._needs[user]:
                    self._needs[user][name] = _Need(need.place, need.nearby, way)
                    waiting.append((user, name))
        self.settled = True
