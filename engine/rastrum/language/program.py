"""A compiled grammar: patterns for the parser, and functions and checks for whoever reads the parse."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from rastrum.language.faults import Place
from rastrum.language.records import Contract

Frame = list[Any]  # a rule's parameters and captures, after the slot for the degree of its match
DEGREE = 0


@dataclass(frozen=True)
class Source:
    """An expression as Python, to be written into its branch."""

    code: str
    place: Place


@dataclass(frozen=True)
class Expression(Source):
    evaluate: Callable[[Frame, Any, Any], Any]  # from the frame, the zone and the current element


Role = str | Expression  # in which an element is claimed; "" is every role


@dataclass(frozen=True)
class Measure:
    name: str
    limits: Expression  # gives lowest, highest and slack
    value: Expression | None = None  # of the current element, where a definition does the measuring


@dataclass(frozen=True)
class Terminal:
    source: str  # segment, symbol, component, text or pick
    names: tuple[str, ...]
    measures: tuple[Measure, ...]
    role: Role | None  # None claims nothing
    place: Place
    among: Expression | None = None

    @cached_property
    def key(self) -> str:
        """What it seeks."""
        return " ".join((self.source, *self.names))


@dataclass(frozen=True)
class Use:
    rule: str
    frame: Expression  # as far as its arguments
    arguments: int
    place: Place


@dataclass(frozen=True)
class Effect:
    """An item that finds nothing itself."""

    kind: Literal["at", "condition", "prefer", "let", "one_of", "claim"]
    source: Source
    slot: int = 0
    role: str | Source = ""
    text: str = ""  # a condition as written
    terms: Callable[[], dict[str, Expression]] = dict  # what it compares, compiled only for a trace


@dataclass(frozen=True)
class Capture:
    slots: tuple[int, ...]  # its name's, and one for the value of a branch that has no action
    body: Pattern


@dataclass(frozen=True)
class Wrapped:
    kind: Literal["delay", "look", "no", "option", "any_number", "at_least_one"]
    body: Pattern
    slots: tuple[int, ...]  # captured within
    place: Place


@dataclass(frozen=True)
class Each:
    bands: bool  # map_staff narrows the zone to each item; each does not
    slot: int
    items: Expression
    body: Pattern


@dataclass(frozen=True)
class Branch:
    factors: tuple[tuple[Item, ...], ...]  # sequences that all start from one cursor
    make: Callable[..., Any]  # gives its matcher; see `sequences`


@dataclass(frozen=True)
class Choice:
    branches: tuple[Branch, ...]


Pattern = Terminal | Use | Wrapped | Each | Choice
Item = Pattern | Capture | Effect


@dataclass(frozen=True)
class Rule:
    name: str
    body: Choice
    slots: int
    place: Place


@dataclass(frozen=True)
class Verdict:
    doubt: float
    message: str
    proposals: tuple[str, ...]
    cause: str | None


@dataclass(frozen=True)
class Check:
    name: str
    subject: str
    judge: Callable[[Any], Verdict | None]
    place: Place


@dataclass
class Program:
    start: str = ""
    rules: dict[str, Rule] = field(default_factory=dict)
    wakes: dict[str, frozenset[str]] = field(default_factory=dict)  # what is erased at the end of each such rule
    functions: dict[str, Callable[..., Any]] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    contract: Contract = field(default_factory=Contract)
