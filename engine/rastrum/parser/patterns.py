"""Patterns to matchers: generators that yield each way to match.

While a matcher yields, its claims are on the trail and its captures in the frame. It takes both back before it goes on.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from functools import partial

from rastrum.language.program import (
    Branch,
    Capture,
    Choice,
    Each,
    Effect,
    Frame,
    Item,
    Pattern,
    Program,
    Rule,
    Terminal,
    Use,
    Wrapped,
)
from rastrum.language.values import Zone
from rastrum.parser.delay import delayed, waking
from rastrum.parser.search import NO_MATCH, BudgetError, Match, Matcher, Outcome, Search, listed
from rastrum.parser.terminals import terminal_matcher

_EMPTY_MATCH = ((None, 0.0, 1.0),)


def _never(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
    return NO_MATCH


class Matchers:
    """The matchers of a program's rules. Those named in `without` match nothing."""

    def __init__(self, program: Program, without: Collection[str] = ()) -> None:
        self.program = program
        self.rules: dict[str, Matcher] = {}
        for name, rule in program.rules.items():
            matcher = _never if name in without else self._rule(rule)
            self.rules[name] = waking(matcher, program.wakes[name]) if name in program.wakes else matcher

    def _rule(self, rule: Rule) -> Matcher:
        return self._pattern(rule.body)

    def _pattern(self, pattern: Pattern) -> Matcher:
        match pattern:
            case Terminal():
                return terminal_matcher(pattern)
            case Use():
                return self._use(pattern)
            case Choice():
                return _choice([self._branch(branch) for branch in pattern.branches])
            case Each():
                return _each(pattern, self._pattern(pattern.body))
            case Wrapped(kind="delay"):
                return delayed(self._pattern(pattern.body))
            case Wrapped():
                return _WRAPPERS[pattern.kind](self._pattern(pattern.body), pattern.slots)

    def _use(self, use: Use) -> Matcher:
        """Within a wrapper. In a sequence, the use is written out."""
        rules, name, blank, own_frame = self.rules, use.rule, self._blank(use), use.frame.evaluate

        def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
            search.steps -= 1
            if search.steps < 0:
                raise BudgetError
            return rules[name](search, own_frame(frame, zone, search.last) + blank, zone)

        return match

    def _branch(self, branch: Branch) -> Matcher:
        matcher: Matcher = branch.make(self.rules, *(self._part(item) for items in branch.factors for item in items))
        return matcher

    def _part(self, item: Item) -> object:
        body = item.body if isinstance(item, Capture) else item
        if isinstance(body, Use):
            return self._blank(body)
        return self._watcher(body) if isinstance(body, Effect) else self._pattern(body)

    def _blank(self, use: Use) -> list[None]:
        return [None] * (self.program.rules[use.rule].slots - 1 - use.arguments)

    def _watcher(self, effect: Effect) -> Callable[..., None] | None:
        return None


def _choice(branches: list[Matcher]) -> Matcher:
    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        last = search.last
        search.steps -= 1
        if search.steps < 0:
            raise BudgetError
        for branch in branches:
            search.last = last
            yield from branch(search, frame, zone)

    return branches[0] if len(branches) == 1 else match


def _option(body: Matcher, slots: tuple[int, ...]) -> Matcher:
    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        found = search.matches(body, frame, zone)
        return give(search, frame, found[0] if found else None) if found or slots else iter(_EMPTY_MATCH)

    def give(search: Search, frame: Frame, best: Match | None) -> Iterator[Outcome]:
        before = frame[:]
        for slot in slots:
            frame[slot] = best.frame[slot] if best else None
        if best:
            mark, search.last = search.push(best.entries), best.last
            yield best.value, best.score, 1.0
            search.undo(mark)
        else:
            yield None, 0.0, 1.0
        frame[:] = before

    return match


def _leftmost(match: Match) -> float:
    for entry in match.entries:
        if type(entry) is tuple:
            return float(getattr(entry[0], "x", 0))
    return float(getattr(match.last, "x", 0))


def _repetition(fewest: int, body: Matcher, slots: tuple[int, ...]) -> Matcher:
    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        mark = len(search.trail)
        taken = search.take_best_set(body, frame, zone)
        if taken or slots:
            return give(search, frame, mark, sorted(taken, key=_leftmost) if len(taken) > 1 else taken)
        return NO_MATCH if fewest else iter((([], 0.0, 1.0),))

    def give(search: Search, frame: Frame, mark: int, taken: list[Match]) -> Iterator[Outcome]:
        if len(taken) >= fewest:
            before = frame[:]
            for slot in slots:
                frame[slot] = [match.frame[slot] for match in taken]
            yield [match.value for match in taken], sum([match.score for match in taken]), 1.0
            frame[:] = before
        search.undo(mark)

    return match


def _look(body: Matcher, slots: tuple[int, ...]) -> Matcher:
    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        found = search.matches(body, frame, zone)
        return give(search, frame, found) if found else NO_MATCH

    def give(search: Search, frame: Frame, matches: list[Match]) -> Iterator[Outcome]:
        before = frame[:]
        for found in matches:
            for slot in slots:
                frame[slot] = found.frame[slot]
            search.last = found.last
            yield found.value, found.score / 100, found.degree  # enough to rank what is looked at
        frame[:] = before

    return match


def _no(body: Matcher, slots: tuple[int, ...]) -> Matcher:
    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        mark, last = len(search.trail), search.last
        found = next(body(search, frame[:], zone), None)
        search.last = last
        if found is None:
            return iter(_EMPTY_MATCH)
        search.undo(mark)  # the body is left in the middle
        return NO_MATCH

    return match


def _each(each: Each, body: Matcher) -> Matcher:
    items = each.items.evaluate

    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        mark, values, score = len(search.trail), [], 0.0
        for item in listed(items(frame, zone, search.last), each.items.place):
            inner = frame[:]  # a failure leaves its frame half filled
            inner[each.slot] = item
            search.steps -= 1
            if search.steps < 0:
                raise BudgetError
            own = Zone(zone.left, zone.right, zone.x_slack, item.top, item.bottom, 0) if each.bands else zone
            found = search.guarded(partial(search.matches, body, inner, own), own)
            values.append(found[0].value if found else None)
            if found:
                search.push(found[0].entries)
                score += found[0].score
        yield values, score, 1.0
        search.undo(mark)

    return match


_WRAPPERS: dict[str, Callable[[Matcher, tuple[int, ...]], Matcher]] = {
    "option": _option,
    "any_number": partial(_repetition, 0),
    "at_least_one": partial(_repetition, 1),
    "look": _look,
    "no": _no,
}
