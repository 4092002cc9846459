"""The items of a rule that find nothing themselves. Each is handed the matcher of the items after it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from rastrum.language.program import Effect, Frame
from rastrum.language.values import Node, Zone
from rastrum.parser.elements import Element
from rastrum.parser.search import (
    NO_MATCH,
    BudgetError,
    Matcher,
    Outcome,
    RuleError,
    Search,
    claims_of,
    is_free,
    listed,
    role_in,
)


def _at(effect: Effect, rest: Matcher) -> Matcher:
    evaluate = effect.expression.evaluate

    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        own = evaluate(frame, zone, search.last)
        if type(own) is not Zone:
            raise RuleError(effect.expression.place, "'at' needs a position")
        return rest(search, frame, own)

    return match


def _let(effect: Effect, rest: Matcher) -> Matcher:
    evaluate, slot = effect.expression.evaluate, effect.slot

    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        before, frame[slot] = frame[slot], evaluate(frame, zone, search.last)
        yield from rest(search, frame, zone)
        frame[slot] = before

    return match


def _one_of(effect: Effect, rest: Matcher) -> Matcher:
    evaluate, slot = effect.expression.evaluate, effect.slot

    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        before, last = frame[slot], search.last
        for value in listed(evaluate(frame, zone, last), effect.expression.place):
            search.steps -= 1
            if search.steps < 0:
                raise BudgetError
            frame[slot], search.last = value, last
            yield from rest(search, frame, zone)
        frame[slot] = before

    return match


def _weakened(outcomes: Iterator[Outcome], own: float) -> Iterator[Outcome]:
    for value, score, degree in outcomes:
        yield value, score + own - 1, min(degree, own)


def _condition(effect: Effect, rest: Matcher) -> Matcher:
    evaluate = effect.expression.evaluate

    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        truth = evaluate(frame, zone, search.last)
        if isinstance(truth, float) and truth < 1:
            return _weakened(rest(search, frame, zone), truth) if truth > 0 else NO_MATCH
        return rest(search, frame, zone) if truth else NO_MATCH

    return match


def _prefer(effect: Effect, rest: Matcher) -> Matcher:
    evaluate = effect.expression.evaluate

    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        bonus = evaluate(frame, zone, search.last)
        for value, score, degree in rest(search, frame, zone):
            yield value, score + bonus, degree

    return match


def _claim(effect: Effect, rest: Matcher) -> Matcher:
    evaluate = effect.expression.evaluate

    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        wanted, role = evaluate(frame, zone, search.last), role_in(effect.role, frame, zone, search.last)
        things = [
            thing for thing in dict.fromkeys(wanted if isinstance(wanted, list) else [wanted]) if thing is not None
        ]
        if not all(isinstance(thing, Element | Node) for thing in things):
            raise RuleError(effect.expression.place, "only elements and nodes can be claimed")
        if all(is_free(claims_of(thing), role) for thing in things):
            mark = search.push([(thing, role) for thing in things])
            yield from rest(search, frame, zone)
            search.undo(mark)

    return match


EFFECTS: dict[str, Callable[[Effect, Matcher], Matcher]] = {
    "at": _at,
    "let": _let,
    "one_of": _one_of,
    "condition": _condition,
    "prefer": _prefer,
    "claim": _claim,
}
