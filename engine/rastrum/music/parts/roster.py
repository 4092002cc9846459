"""The staves of the whole score, and what the systems have shown of each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, groupby, pairwise
from statistics import mean
from typing import Any

from rastrum.music.parts.facts import StaffFacts
from rastrum.music.parts.harmony import OCTAVE, Points, concert_key
from rastrum.music.parts.instrument_table import Instrument
from rastrum.music.parts.instruments import Instruments, Label
from rastrum.music.parts.naming import Evidence, Link, Namer

JOINS = ("brace", "bracket", "barred")


@dataclass(frozen=True, eq=False)
class Staff:
    """A staff's facts, seen beside those of its neighbours."""

    facts: StaffFacts
    label: Label
    key_offset: int | None  # in fifths from the key of the system
    brace_place: int | None
    brace_size: int
    evidence: Evidence
    beliefs: Points  # in each instrument, from its own system alone

    @cached_property
    def clef(self) -> str | None:
        """Without its octave, whose small figure is easily missed."""
        return str(replace(self.facts.clef, octave=0)) if self.facts.clef else None

    @cached_property
    def notes(self) -> list[int]:
        return self.facts.melody.notes

    @cached_property
    def height(self) -> float | None:
        return mean(self.notes) if self.notes else None

    def joins(self, other: Staff, join: str) -> bool:
        return _joins(self.facts, other.facts, join)


def _joins(one: StaffFacts, other: StaffFacts, join: str) -> bool:
    return getattr(one, join) is not None and getattr(one, join) == getattr(other, join)


@dataclass(eq=False)
class Seat:
    """One staff of the output."""

    hint: Label | None = None
    staves: dict[int, Staff] = field(default_factory=dict)  # by their systems
    numbers: frozenset[int] = frozenset()  # of its players, as printed or as its place among its like implies
    sung: int = 0
    labels: Counter[Label] = field(default_factory=Counter)
    clefs: Counter[str] = field(default_factory=Counter)
    fifths: Counter[int] = field(default_factory=Counter)
    key_offsets: Counter[int] = field(default_factory=Counter)
    lines: Counter[int] = field(default_factory=Counter)
    brace_places: Counter[int] = field(default_factory=Counter)
    brace_sizes: Counter[int] = field(default_factory=Counter)
    heights: int = 0  # the staves that have notes
    _sums: dict[str, Any] = field(default_factory=lambda: {"beliefs": 0.0, "space": 0.0, "height": 0.0})

    @property
    def seen(self) -> int:
        return len(self.staves)

    @property
    def beliefs(self) -> Points:
        beliefs: Points = self.hint.beliefs if self.hint else self._sums["beliefs"] / self.seen
        return beliefs

    @property
    def named(self) -> bool:
        return bool(self.hint) or any(label.clear for label in self.labels)

    @property
    def space(self) -> float:
        return float(self._sums["space"] / self.seen)

    @property
    def height(self) -> float | None:
        return float(self._sums["height"] / self.heights) if self.heights else None

    def count(self, staff: Staff, times: int) -> None:
        """-1 takes a staff back."""
        facts = staff.facts
        self.sung += times * facts.lyrics
        self.heights += times * (staff.height is not None)
        for name, value in ("beliefs", staff.beliefs), ("space", facts.space), ("height", staff.height or 0):
            self._sums[name] = self._sums[name] + times * value
        _tally(self.labels, staff.label if staff.label.text else None, times)
        _tally(self.clefs, staff.clef, times)
        _tally(self.fifths, facts.fifths, times)
        _tally(self.key_offsets, staff.key_offset, times)
        _tally(self.lines, facts.lines, times)
        _tally(self.brace_places, staff.brace_place, times)
        _tally(self.brace_sizes, staff.brace_size, times)

    def printed_numbers(self) -> frozenset[int]:
        if self.hint:
            return self.hint.numbers
        votes: Counter[frozenset[int]] = Counter()
        labels = self.labels + Counter([self.staves[min(self.staves)].label])  # the first gives the name in full
        for label, times in labels.items():
            votes[label.numbers] += times * bool(label.numbers)
        # A staff that two parts share for a while names both.
        numbers = max(+votes, key=lambda numbers: (votes[numbers], -len(numbers)), default=frozenset())
        plain = sum(times for label, times in labels.items() if label.clear and not label.numbers)
        return numbers if 2 * votes[numbers] > plain else frozenset()


def _tally(counter: Counter[Any], value: Hashable, times: int) -> None:
    if value is not None:
        counter[value] += times
        if not counter[value]:
            del counter[value]


class Roster:
    def __init__(self, instruments: Instruments) -> None:
        self.instruments = instruments
        self.seats: list[Seat] = []
        self.systems: dict[int, list[Seat]] = {}  # the seats of each system that is seated
        self._met: Counter[tuple[Seat, Seat]] = Counter()
        self._joined: dict[str, Counter[tuple[Seat, Seat]]] = {join: Counter() for join in JOINS}

    def joined(self, upper: Seat, lower: Seat, join: str) -> float | None:
        """The share of their systems in which a bracket, brace or bar line joined two seats; None if they never met."""
        met = self._met.get((upper, lower))
        return self._joined[join].get((upper, lower), 0) / met if met else None

    def add(self, system: int, staves: Sequence[Staff], seats: list[Seat]) -> None:
        self.systems[system] = seats
        for seat, staff in zip(seats, staves, strict=True):
            seat.staves[system] = staff
        self._count(system, 1)
        self.number_players()

    def remove(self, system: int) -> None:
        """A seat that only this system had goes with it."""
        self._count(system, -1)
        for seat in self.systems.pop(system):
            del seat.staves[system]
        self.seats = [seat for seat in self.seats if seat.staves or seat.hint]
        self.number_players()

    def _count(self, system: int, times: int) -> None:
        for seat in self.systems[system]:
            seat.count(seat.staves[system], times)
        for pair in combinations(self.systems[system], 2):
            self._met[pair] += times
            for join in JOINS:
                self._joined[join][pair] += times * pair[0].staves[system].joins(pair[1].staves[system], join)

    def number_players(self, named: Sequence[Instrument | None] | None = None) -> None:
        """Neighbours of one instrument count upwards, which mends numbers that were misread or never printed."""
        named = named or [self.instruments.all[int(seat.beliefs.argmax())] for seat in self.seats]
        for instrument, alike in groupby(zip(named, self.seats, strict=True), lambda pair: pair[0]):
            run = [seat for _, seat in alike]
            stated = [seat.printed_numbers() for seat in run]
            if instrument and instrument.staves == 1 and len(run) > 1:
                stated = _counted_upwards(stated, instrument.players)
            for seat, numbers in zip(run, stated, strict=True):
                seat.numbers = numbers


def _counted_upwards(stated: list[frozenset[int]], players: int) -> list[frozenset[int]]:
    # A number that leaves none for the staves above is misread, or is theirs.
    stated = [own if min(own, default=0) > place else frozenset() for place, own in enumerate(stated)]
    if any(min(a) >= min(b) or a & b for a, b in pairwise(filter(None, stated))):
        stated = [frozenset()] * len(stated)
    counted, start = [], 1
    for numbers, following in zip(stated, [*stated[1:], frozenset()], strict=True):
        if numbers and max(numbers) < start + players:  # of two stacked numerals, one was missed
            numbers |= frozenset(range(start, min(numbers)))
        counted.append(numbers or frozenset(range(start, min((start + players, *following)))))
        start = max(counted[-1], default=start - 1) + 1
    return counted


def _counts_on(upper: Label, lower: Label) -> bool:
    return not (upper.players and lower.players) and max(upper.numbers, default=-1) + 1 in lower.numbers


def describe(system: Sequence[StaffFacts], instruments: Instruments, namer: Namer) -> list[Staff]:
    if not system:
        return []
    concert = concert_key([facts.fifths for facts in system])
    labels = [instruments.read_captions(facts.captions) for facts in system]
    evidence = [namer.evidence(facts, label, concert) for facts, label in zip(system, labels, strict=True)]
    links = [
        Link(_joins(a, b, "brace"), _joins(a, b, "bracket") or _joins(a, b, "barred"), _counts_on(upper, lower))
        for (a, upper), (b, lower) in pairwise(zip(system, labels, strict=True))
    ]
    beliefs, staves = namer.beliefs(evidence, [Link(), *links]), list[Staff]()
    for brace, members in groupby(system, lambda facts: facts.brace):
        group = list(members)
        for place, facts in enumerate(group):
            index, braced = len(staves), brace is not None and len(group) > 1
            offset = (
                None if facts.fifths is None else (facts.fifths - (concert or 0) + OCTAVE // 2) % OCTAVE - OCTAVE // 2
            )
            own, size = (place, len(group)) if braced else (None, 1)
            staves.append(Staff(facts, labels[index], offset, own, size, evidence[index], beliefs[index]))
    return staves
