"""Matchers that keep a record of why they fail. An ordinary parse does not use them, and pays nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import Any

from rastrum.language.contract import EXPRESSION_ERRORS
from rastrum.language.definitions import written_name
from rastrum.language.faults import Place
from rastrum.language.program import Effect, Expression, Frame, Pattern, Program, Rule, Terminal, Wrapped
from rastrum.language.values import FAR, Zone, within, words
from rastrum.parser.elements import Element, Reading
from rastrum.parser.patterns import Matchers
from rastrum.parser.search import Entry, Matcher, Outcome, Search, is_free, role_in
from rastrum.parser.terminals import measured, nearest_point

_NEAR = 0.75  # units outside a zone, within which an element is worth a mention


@dataclass(frozen=True)
class Failure:
    rule: str
    place: Place
    reason: str
    absent: bool = False  # the element itself fits, but something was not found near it


@dataclass
class Trace:
    """One parse. An element is known by its id, and 0 stands for none."""

    search: Search
    failures: dict[int, dict[Failure, None]] = field(default_factory=dict)
    finders: dict[int, dict[str, None]] = field(default_factory=dict)  # the rules whose terminals accepted an element
    looked_at: set[int] = field(default_factory=set)
    zones: list[tuple[str, Zone]] = field(default_factory=list)
    tries: Counter[tuple[str, Zone]] = field(default_factory=Counter)
    successes: Counter[tuple[str, Zone]] = field(default_factory=Counter)
    makers: dict[int, tuple[Entry, str]] = field(default_factory=dict)  # each claim by its identity, with its rule

    def sign_claims(self, rule: str) -> None:
        for entry in takewhile(lambda entry: id(entry) not in self.makers, reversed(self.search.trail)):
            self.makers[id(entry)] = entry, rule

    @cached_property
    def takers(self) -> dict[int, list[str]]:
        """The rules whose claims stand when the parse is over."""
        takers: dict[int, list[str]] = {}
        for entry in self.search.trail:
            if isinstance(entry, tuple) and isinstance(entry[0], Element):
                takers.setdefault(entry[0].id, []).append(self.makers[id(entry)][1])
        return takers


class TracedMatchers(Matchers):
    def __init__(self, program: Program, without: Collection[str] = ()) -> None:
        self.traces: list[Trace] = []
        self._building, self._looking = "", 0
        super().__init__(program, without)

    def _trace(self, search: Search) -> Trace:
        if not self.traces or self.traces[-1].search is not search:
            self.traces.append(Trace(search))
        return self.traces[-1]

    def _fail(self, search: Search, element: Any, failure: Failure) -> None:
        self._trace(search).failures.setdefault(element.id if isinstance(element, Element) else 0, {})[failure] = None

    def _rule(self, rule: Rule) -> Matcher:
        self._building = written_name(rule.name)
        body = super()._rule(rule)

        def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
            trace, found = self._trace(search), False
            trace.tries[rule.name, zone] += 1
            for outcome in body(search, frame, zone):
                trace.successes[rule.name, zone] += not found
                found = True
                yield outcome

        return match

    def _pattern(self, pattern: Pattern) -> Matcher:
        body = super()._pattern(pattern)
        if isinstance(pattern, Terminal):
            return self._terminal(pattern, body, self._building)
        if isinstance(pattern, Wrapped) and pattern.kind == "no":
            return self._missed(body, Failure(self._building, pattern.place, "what follows 'no' is there"))
        return self._look(body) if isinstance(pattern, Wrapped) and pattern.kind == "look" else body

    def _look(self, body: Matcher) -> Matcher:
        def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
            self._looking += 1
            try:
                return body(search, frame, zone)  # `look` does all its searching at once
            finally:
                self._looking -= 1

        return match

    def _missed(self, body: Matcher, failure: Failure) -> Matcher:
        def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
            last, found = search.last, False
            for outcome in body(search, frame, zone):
                found = True
                yield outcome
            if not found:
                self._fail(search, last, failure)

        return match

    def _watcher(self, effect: Effect) -> Callable[..., None] | None:
        rule, place, terms = self._building, effect.source.place, effect.terms()

        def checked(search: Search, frame: Frame, zone: Zone, degree: object) -> None:
            if not degree:
                reason = f"'{effect.text}' fails: {_told(terms, frame, zone, search.last)}"
                self._fail(search, search.last, Failure(rule, place, reason))

        def claimed(search: Search, wanted: Any, role: str, won: bool) -> None:
            if won:
                return self._trace(search).sign_claims(rule)
            for thing in wanted if isinstance(wanted, list) else [wanted]:
                if not is_free(getattr(thing, "claims", []), role):
                    self._fail(search, thing, Failure(rule, place, "it is claimed already"))

        return checked if effect.kind == "condition" else claimed

    def _terminal(self, terminal: Terminal, body: Matcher, rule: str) -> Matcher:
        sought = f"{terminal.source}({' or '.join(terminal.names)})"

        def match(search: Search, frame: Frame, zone: Zone) -> Iterator[Outcome]:
            trace, last, found = self._trace(search), search.last, set()
            for outcome in body(search, frame, zone):
                found.add(id(outcome[0]))
                trace.sign_claims(rule)
                if isinstance(outcome[0], Element):
                    trace.finders.setdefault(outcome[0].id, {})[rule] = None
                    trace.looked_at.update([outcome[0].id] if self._looking or terminal.role is None else [])
                yield outcome
            if not found:
                self._fail(search, last, Failure(rule, terminal.place, f"no {sought} fits the zone", absent=True))
            if terminal.among:
                return
            trace.zones.append((rule, zone))
            x_slack, y_slack = (slack + _NEAR * (not found) for slack in (zone.x_slack, zone.y_slack))
            wider = Zone(zone.left, zone.right, x_slack, zone.top, zone.bottom, y_slack)
            for element in search.index.view(terminal).near(wider):
                if id(element) not in found and wider.degree(*nearest_point(element, zone)):
                    reason = _refusal(terminal, element, search, frame, zone, last)
                    self._fail(search, element, Failure(rule, terminal.place, reason))

        return match


def _told(terms: dict[str, Expression], frame: Frame, zone: Zone, last: Any) -> str:
    told = []
    for text, term in terms.items():
        try:
            told.append(f"{text} is {_shown(term.evaluate(frame, zone, last))}")
        except EXPRESSION_ERRORS:  # it stands behind an `and` that kept it from being asked
            told.append(f"{text} has no value")
    return ", ".join(told)


def _refusal(terminal: Terminal, element: Element, search: Search, frame: Frame, zone: Zone, last: Any) -> str:
    x, y = nearest_point(element, zone)
    if not within(x, zone.left, zone.right, zone.x_slack):
        return f"it stands at x {x:.2f}, and the zone is x {_range(zone.left, zone.right, zone.x_slack)}"
    if not within(y, zone.top, zone.bottom, zone.y_slack):
        return f"it stands at y {y:.2f}, and the zone is y {_range(zone.top, zone.bottom, zone.y_slack)}"
    if terminal.role is not None and not is_free(element.claims, role_in(terminal.role, frame, zone, last)):
        return "it is claimed already"
    names = [measure.name for measure in terminal.measures]
    if isinstance(element, Reading) and "belief" not in names and element.belief < search.limits.belief:
        return f"belief is {_shown(element.belief)}, and the settings ask for {search.limits.belief:g} .."
    for measure in terminal.measures:
        value, limits = measured(measure, element, frame, zone), measure.limits.evaluate(frame, zone, last)
        if not within(value, *limits):
            return f"{measure.name} is {_shown(value)}, and the rule asks for {_range(*limits)}"
    return "its degree is 0"


def _range(lowest: float, highest: float, slack: float) -> str:
    ends = " .. ".join(words(float(end)) if abs(end) < FAR else "" for end in (lowest, highest)).strip()
    return f"{ends} ~ {words(slack)}" if slack else ends


def _shown(value: Any) -> str:
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "nothing"}[value]
    if isinstance(value, list):
        return f"a list of {len(value)}" if value else "empty"
    if isinstance(value, float):
        return f"{round(value, 3):g}"
    return str(value) if isinstance(value, int | str) else "there"
