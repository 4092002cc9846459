"""The state of a parse, and the two ways to settle rival matches: the best one, or the best set."""

from __future__ import annotations

import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NoReturn

from rastrum.language import values
from rastrum.language.contract import EXPRESSION_ERRORS
from rastrum.language.faults import Place
from rastrum.language.program import Frame, Role
from rastrum.language.values import Node, Zone, cause_of
from rastrum.language.workshop import grammar_line
from rastrum.parser.elements import Bounds, Element, Evidence
from rastrum.parser.index import Index

Outcome = tuple[Any, float, float]  # a value, the score that ranks it, and the degree of its weakest part
Matcher = Callable[["Search", Frame, Zone], Iterator[Outcome]]
NO_MATCH: Iterator[Outcome] = iter(())
_TOO_DEEP = "a rule or a definition calls itself too often"
_CLAIMABLE = Element, Node
_SCORE = attrgetter("score")


class BudgetError(Exception):
    """The steps allowed for a region are used up."""


class RuleError(TypeError):
    """A rule has handed the parser something that it cannot use."""

    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(f"{place.file}:{place.line}: {cause}")


def listed(value: Any, place: Place) -> Sequence[Any]:
    try:
        return values.listed(value)
    except TypeError as error:
        raise RuleError(place, str(error)) from error


@dataclass(frozen=True)
class Limits:
    belief: float = 0.4  # below this, a symbol is found only by a terminal that asks for so little
    steps: int = 200_000  # for each region at whose end goals wake
    page_steps: int = 5_000_000
    delay: bool = True
    deadline: float | None = None


@dataclass(eq=False)
class Goal:
    """A delayed goal with its cursor. It stands in the parse for the value that it will find."""

    matcher: Matcher
    frame: Frame
    zone: Zone
    last: Any
    value: Any = None


@dataclass(frozen=True)
class Trouble:
    message: str
    bounds: Bounds


Entry = tuple[Any, str] | Goal  # an element and the role in which it is claimed, or a goal that waits


@dataclass(slots=True)
class Match:
    score: float
    degree: float
    value: Any
    entries: list[Entry]
    frame: Frame
    last: Any


def claims_of(thing: Any) -> list[str]:
    claims: list[str] = vars(thing).setdefault("claims", [])
    return claims


def role_in(role: Role, frame: Frame, zone: Zone, last: Any) -> str:
    return role if isinstance(role, str) else str(role.evaluate(frame, zone, last))


def is_free(claims: list[str], role: str) -> bool:
    return not claims or (role != "" and role not in claims and "" not in claims)


@dataclass(slots=True)
class Search:
    evidence: Evidence
    index: Index
    signs: Mapping[str, Mapping[str, Any]]
    limits: Limits
    steps: int
    last: Any = None  # the current element
    trail: list[Entry] = field(default_factory=list)
    troubles: list[Trouble] = field(default_factory=list)
    afresh: set[Bounds] = field(default_factory=set)  # regions that are segmented already
    told: dict[frozenset[str], list[Entry]] = field(default_factory=dict)  # the trail when these were last erased

    def give_up(self) -> NoReturn:
        raise BudgetError

    def claim(self, wanted: Any, role: str) -> int | None:
        """The mark to undo it by, or None if one of the things is taken."""
        things = dict.fromkeys(wanted) if isinstance(wanted, list) else [wanted]
        entries: list[Entry] = []
        for thing in things:
            if isinstance(thing, _CLAIMABLE):
                entries.append((thing, role))
            elif thing is not None:
                raise TypeError("only elements and nodes can be claimed")
        for thing in things:
            if thing is not None and not is_free(claims_of(thing), role):
                return None
        return self.push(entries)

    def push(self, entries: list[Entry]) -> int:
        mark = len(self.trail)
        for entry in entries:
            if type(entry) is tuple:
                entry[0].claims.append(entry[1])
        self.trail += entries
        return mark

    def undo(self, mark: int) -> None:
        trail = self.trail
        while len(trail) > mark:
            if type(entry := trail.pop()) is tuple:
                entry[0].claims.pop()

    def can_take(self, match: Match) -> bool:
        for entry in match.entries:
            if type(entry) is tuple and entry[0].claims and not is_free(entry[0].claims, entry[1]):
                return False
        return True

    def matches(self, matcher: Matcher, frame: Frame, zone: Zone) -> list[Match]:
        """Every match, best first."""
        if self.limits.deadline is not None and time.monotonic() > self.limits.deadline:
            raise TimeoutError("the page's time is up")
        trail, last, found = self.trail, self.last, []
        mark = len(trail)
        for value, score, degree in matcher(self, frame, zone):
            found.append(Match(score, degree, value, trail[mark:], frame[:], self.last))
        self.last = last
        if len(found) > 1:
            found.sort(key=_SCORE, reverse=True)
        return found

    def take_best_set(self, matcher: Matcher, frame: Frame, zone: Zone) -> list[Match]:
        """Take matches from the best down, skipping those whose ink is taken; they may then match what is left."""
        taken: list[Match] = []
        again = False
        while True:
            before, skipped = len(taken), False
            for match in self.matches(matcher, frame, zone):
                if not self.can_take(match):
                    skipped = True
                elif not again or any(not isinstance(entry, Goal) for entry in match.entries):
                    self.push(match.entries)
                    taken.append(match)
            if not skipped or len(taken) == before:
                return taken
            again = True

    def bounds(self, zone: Zone) -> Bounds:
        width, height = self.evidence.width, self.evidence.height
        return max(zone.left, 0), max(zone.top, 0), min(zone.right, width), min(zone.bottom, height)

    def guarded(self, work: Callable[[], list[Match]], zone: Zone) -> list[Match]:
        """Do a region's work. If it fails, the region alone is lost, and the failure is kept."""
        mark, last = len(self.trail), self.last
        try:
            return work()
        except BudgetError:
            message = "the search ran out of steps"
        except EXPRESSION_ERRORS as error:
            message = explain(error)
        self.undo(mark)
        self.last = last
        self.troubles.append(Trouble(message, self.bounds(zone)))
        return []


def explain(error: Exception) -> str:
    """A failure, with the line of the grammar at which it happened."""
    if isinstance(error, RuleError):
        return str(error)
    frames = [*traceback.walk_tb(error.__traceback__)]
    frame, line = next((own for own in reversed(frames) if own[0].f_code.co_filename.endswith(".grammar")), frames[-1])
    cause = _TOO_DEEP if isinstance(error, RecursionError) else cause_of(error)
    return f"{frame.f_code.co_filename}:{grammar_line(frame, line)}: {cause}"
