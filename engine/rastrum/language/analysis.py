"""Last pass: faults in how the rules call each other."""

from __future__ import annotations

from collections.abc import Iterator

from rastrum.language.faults import Faults
from rastrum.language.program import Capture, Choice, Each, Effect, Item, Program, Use, Wrapped

_LOOPS = ("any_number", "at_least_one")


def analyse(program: Program, entries: list[str], faults: Faults) -> None:
    parts = {name: list(parts_of(rule.body)) for name, rule in program.rules.items()}
    uses = {name: {part.rule for part in own if isinstance(part, Use)} for name, own in parts.items()}
    empty = _rules_that_match_nothing(program, uses)
    for part in (part for own in parts.values() for part in own):
        if isinstance(part, Wrapped) and part.kind in _LOOPS and _matches_nothing(part.body, empty):
            message = "this loop repeats something that can match without finding anything"
            faults.add(part.place, message, "take the ?, * or delay out of what is repeated, or give it a terminal")
    _left_recursion({name: list(_first_uses(rule.body, empty)) for name, rule in program.rules.items()}, faults)
    if program.start and not faults.unread and not faults.incomplete:
        for name in set(program.rules) - _reached({program.start, *entries}, uses):
            suggestion = "use it in another rule, or add it to one with |="
            faults.warn(program.rules[name].place, f"the rule '{name}' is never used", suggestion)


def parts_of(part: Item) -> Iterator[Item]:
    yield part
    if isinstance(part, Choice):
        for item in (item for branch in part.branches for items in branch.factors for item in items):
            yield from parts_of(item)
    elif isinstance(part, Capture | Wrapped | Each):
        yield from parts_of(part.body)


def _matches_nothing(part: Item, empty: set[str]) -> bool:
    """Whether it is sure to match where nothing is left. A condition may fail, so it gets the benefit of the doubt."""
    match part:
        case Effect():
            return part.kind in ("at", "let", "prefer")
        case Use():
            return part.rule in empty
        case Choice():
            return any(all(_matches_nothing(i, empty) for items in b.factors for i in items) for b in part.branches)
        case Capture() | Wrapped(kind="look" | "at_least_one"):
            return _matches_nothing(part.body, empty)
        case Wrapped():
            return part.kind != "no"
    return isinstance(part, Each)


def _rules_that_match_nothing(program: Program, uses: dict[str, set[str]]) -> set[str]:
    users: dict[str, set[str]] = {}
    for name, used in uses.items():
        for other in used:
            users.setdefault(other, set()).add(name)
    empty: set[str] = set()
    waiting = set(program.rules)
    while waiting:
        found = {name for name in waiting if _matches_nothing(program.rules[name].body, empty)}
        empty |= found
        waiting = {user for name in found for user in users.get(name, ())} - empty
    return empty


def _first_uses(part: Item, empty: set[str]) -> Iterator[Use]:
    """The rules that are tried before anything need be found. `each` is left out, because its list may be empty."""
    if isinstance(part, Use):
        yield part
    elif isinstance(part, Capture | Wrapped):
        yield from _first_uses(part.body, empty)
    elif isinstance(part, Choice):
        for branch in part.branches:
            for item in (item for items in branch.factors for item in items):
                yield from _first_uses(item, empty)
                if not _matches_nothing(item, empty):
                    break


def _left_recursion(first: dict[str, list[Use]], faults: Faults) -> None:
    done: set[str] = set()
    for root in first:
        path = {} if root in done else {root: iter(first[root])}
        while path:
            use = next(path[next(reversed(path))], None)
            if use is None:
                done.add(path.popitem()[0])
            elif use.rule in path:
                names = list(path)
                cycle = " -> ".join([*names[names.index(use.rule) :][:10], use.rule])
                message = f"left recursion: '{use.rule}' calls itself before it has found anything ({cycle})"
                faults.add(use.place, message, "find an element first, or repeat with * or +")
            elif use.rule in first and use.rule not in done:
                path[use.rule] = iter(first[use.rule])


def _reached(starts: set[str], uses: dict[str, set[str]]) -> set[str]:
    reached, fresh = set(starts), starts
    while fresh:
        fresh = {other for name in fresh for other in uses.get(name, ())} - reached
        reached |= fresh
    return reached
