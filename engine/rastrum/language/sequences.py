"""A branch of a rule to one Python generator: a loop for each pattern, with the other items written out between them.

The source makes a function that is handed the matchers of all rules, and one part for each item: the matcher of a
pattern, the blank slots of a rule that is used, or whatever wants to be told how a check or a claim went.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from rastrum.language.faults import Place
from rastrum.language.program import DEGREE, Capture, Effect, Item, Pattern, Source, Use
from rastrum.language.workshop import ALLOWANCE, works

Line = tuple[str, int]  # Python, and the line of the grammar that it stands for
_Step = tuple[int, Item | None]  # an item's number, and None where a further factor starts
_DEEPEST = 16  # Python nests only twenty loops, so a longer sequence goes on in a further function
_HEAD = "search, f, z0"
_TAIL = f"{_HEAD}, start, z, s, d"


def branch_lines(factors: Sequence[Sequence[Item]], action: Source, place: Place) -> list[Line]:
    steps: list[_Step] = []
    count = 0
    for items in factors:
        steps += [(count, None)] * bool(steps) + list(enumerate(items, count))
        count += len(items)
    lines = [(f"def make({', '.join(['rules', *(f'p{n}' for n in range(count))])}):", place.line)]
    for first in range(0, len(steps) or 1, _DEEPEST):
        writer = _Loops(first, place.line)
        if not first:
            writer.add("start = search.last" if len(factors) > 1 or steps[_DEEPEST:] else "pass")
        for number, item in steps[first : first + _DEEPEST]:
            writer.step(number, item)
        lines += writer.ended(first + _DEEPEST if steps[first + _DEEPEST :] else action)
    return [*lines, (" return match0", place.line)]


class _Loops:
    def __init__(self, first: int, line: int) -> None:
        self._lines, self._line = [(f" def match{first}({_TAIL if first else _HEAD}):", line)], line
        self._depth, self._after = 2, list[Line]()  # what takes a step back, the outermost first
        self._zone, self._score, self._degree = ("z", "s", "d") if first else ("z0", "0.0", "1.0")

    def add(self, code: str) -> None:
        self._lines.append((" " * self._depth + code, self._line))

    def _enter(self, code: str) -> None:
        self.add(code)
        self._depth += 1

    def _afterwards(self, code: str) -> None:
        self._after.append((" " * self._depth + code, self._line))

    def _value(self, source: Source) -> str:
        """Sets up what the expression reads."""
        self._line = source.place.line
        for name, value in ("here", self._zone), ("last", "search.last"):
            if re.search(rf"\b{name}\b", source.code):
                self.add(f"{name} = {value}")
        if works(source.code):
            self.add(ALLOWANCE)
        return f"({source.code})"

    def _spend(self) -> None:
        self.add("search.steps -= 1; search.steps < 0 and search.give_up()")

    def _gain(self, n: int, score: str, degree: str | None = None) -> None:
        """The first outcome is taken as it is."""
        if self._score != "0.0":
            self.add(f"s{n} = {self._score} + {score}")
        if degree and self._degree != "1.0":
            self.add(f"d{n} = {self._degree} if {self._degree} < {degree} else {degree}")
        self._score = score if self._score == "0.0" else f"s{n}"
        self._degree = self._degree if not degree else degree if self._degree == "1.0" else f"d{n}"

    def step(self, n: int, item: Item | None) -> None:
        if item is None:
            self.add("search.last = start")
            self._zone = "z0"
        elif isinstance(item, Effect):
            getattr(self, f"_{item.kind}")(n, item, self._value(item.source))
        else:
            self._pattern(n, item)

    def _pattern(self, n: int, item: Pattern | Capture) -> None:
        body, slots = (item.body, [f"f[{slot}]" for slot in item.slots]) if isinstance(item, Capture) else (item, [])
        outcomes = f"p{n}(search, f, {self._zone})"
        if isinstance(body, Use):
            self._spend()
            outcomes = f"rules[{body.rule!r}](search, {self._value(body.frame)} + p{n}, {self._zone})"
        for k, slot in enumerate(slots):
            self.add(f"b{n}_{k} = {slot}")
        self._enter(f"for value, t{n}, e{n} in {outcomes}:")
        for k, slot in enumerate(slots):
            self.add(f"{slot} = value")
            self._afterwards(f"{slot} = b{n}_{k}")
        self._gain(n, f"t{n}", f"e{n}")

    def _at(self, n: int, effect: Effect, value: str) -> None:
        self._zone = f"z{n + 1}"
        self.add(f"{self._zone} = {value}; _type({self._zone}) is _Zone or _refuse(\"'at' needs a position\")")

    def _let(self, n: int, effect: Effect, value: str) -> None:
        self.add(f"b{n} = f[{effect.slot}]; f[{effect.slot}] = {value}")
        self._afterwards(f"f[{effect.slot}] = b{n}")

    def _one_of(self, n: int, effect: Effect, value: str) -> None:
        self.add(f"b{n} = f[{effect.slot}]; l{n} = search.last")
        self._afterwards(f"f[{effect.slot}] = b{n}")
        self._enter(f"for f[{effect.slot}] in _listed({value}):")
        self._spend()
        self.add(f"search.last = l{n}")

    def _condition(self, n: int, effect: Effect, value: str) -> None:
        self.add(f"e{n} = {value}; e{n} = 1.0 if e{n} is True else e{n} and _degree(e{n})")
        self.add(f"p{n} and p{n}(search, f, {self._zone}, e{n})")
        self._enter(f"if e{n}:")
        self._gain(n, f"(e{n} - 1)", f"e{n}")

    def _prefer(self, n: int, effect: Effect, value: str) -> None:
        self.add(f"t{n} = 0.0 + {value}")
        self._gain(n, f"t{n}")

    def _claim(self, n: int, effect: Effect, value: str) -> None:
        self.add(f"t{n} = {value}")
        self.add(f"e{n} = {self._value(effect.role) if isinstance(effect.role, Source) else repr(effect.role)}")
        self._line = effect.source.place.line
        self.add(f"b{n} = search.claim(t{n}, e{n}); p{n} and p{n}(search, t{n}, e{n}, b{n} is not None)")
        self._enter(f"if b{n} is not None:")
        self._afterwards(f"search.undo(b{n})")

    def ended(self, end: Source | int) -> list[Line]:
        """With the branch's action, or the number of the function that goes on."""
        if isinstance(end, int):
            self.add(f"yield from match{end}({_HEAD}, start, {self._zone}, {self._score}, {self._degree})")
        else:
            self._zone = "z0"
            self.add(f"f[{DEGREE}] = {self._degree}")
            self.add(f"yield {self._value(end)}, {self._score}, {self._degree}")
        return self._lines + self._after[::-1]
