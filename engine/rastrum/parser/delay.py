"""Delay (Coüasnon and Camillerapp 1995): goals wait until what is understood has been erased from their region."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from rastrum.language.program import Frame
from rastrum.language.values import Node, Zone
from rastrum.parser.elements import Reading, Segment
from rastrum.parser.search import Goal, Match, Matcher, Outcome, Search

_HOLDERS = {Goal, list, Node}


def delayed(body: Matcher) -> Matcher:
    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        goal = Goal(body, frame[:], zone, search.last)
        mark = search.push([goal])
        yield goal, 0.0, 1.0
        search.undo(mark)

    return match


def waking(body: Matcher, erased: frozenset[str]) -> Matcher:
    """The best match of a rule, with a step budget of its own, and its goals woken at its end."""

    def claimed_to_erase(search: Search) -> list[Any]:
        """Without those that the last call gave, if they all stand."""
        trail, told = search.trail, search.told.get(erased, [])
        search.told[erased] = trail[:]
        fresh = trail[len(told) :] if trail[: len(told)] == told else trail
        claimed = [entry[0] for entry in fresh if type(entry) is tuple]
        return [
            e
            for e in claimed
            if (type(e) is Reading and (e.name in erased or search.signs[e.name]["kind"] in erased))
            or (type(e) is Segment and e.stroke in erased)
        ]

    def settle(search: Search, frame: Frame, zone: Zone) -> list[Match]:
        found = search.matches(body, frame, zone)[:1]
        if not found:
            return []
        mark = search.push([entry for entry in found[0].entries if not isinstance(entry, Goal)])
        if (bounds := search.bounds(zone)) not in search.afresh:
            search.afresh.add(bounds)
            gone = claimed_to_erase(search) if search.limits.delay else []
            search.index.add(search.evidence.segment_afresh(bounds, gone))
        wake(search, [entry for entry in found[0].entries if isinstance(entry, Goal)])
        entries = search.trail[mark:]
        search.undo(mark)
        return [replace(found[0], value=_resolved(found[0].value, {id(given) for given in frame}), entries=entries)]

    def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
        steps, search.steps = search.steps, search.limits.steps
        found = search.guarded(lambda: settle(search, frame, zone), zone)
        search.steps = steps
        for best in found:
            mark, search.last = search.push(best.entries), best.last
            yield best.value, best.score, best.degree
            search.undo(mark)

    return match


def wake(search: Search, goals: list[Goal]) -> None:
    """Goals compete: the best fit is served first, and a goal that loses its symbol looks again."""
    while goals:
        bids = []
        for goal in goals:
            search.last = goal.last
            bids += [(match, goal) for match in search.matches(goal.matcher, goal.frame, goal.zone)[:1]]
        goals = []
        for match, goal in sorted(bids, key=lambda bid: -bid[0].score):
            if search.can_take(match):
                search.push([entry for entry in match.entries if not isinstance(entry, Goal)])
                goal.value = match.value
                goals += [entry for entry in match.entries if isinstance(entry, Goal)]
            else:
                goals.append(goal)


def _resolved(value: Any, seen: set[int]) -> Any:
    """Put what the goals found in their places."""
    outermost = [value]
    waiting: list[Any] = [outermost]
    while waiting:
        holder = waiting.pop()
        for key, item in enumerate(holder) if type(holder) is list else holder.items():
            if type(item) in _HOLDERS:
                while type(item) is Goal:
                    item = holder[key] = item.value
                if type(item) in _HOLDERS and id(item) not in seen:
                    seen.add(id(item))
                    waiting.append(item if type(item) is list else vars(item))
    return outermost[0]
