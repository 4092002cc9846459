"""The staves of the whole score, and what the systems so far have shown of each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, groupby, pairwise

from rastrum.model.score import Clef
from rastrum.music.parts.instruments import CLEAR, Instruments, Label, Player

JOINS = ("brace", "bracket", "barred")


@dataclass(frozen=True)
class StaffFacts:
    """What was seen of one staff of one system. Any of it may be missing or wrong."""

    name: str = ""  # the text left of the staff, or of its brace or sub-bracket
    name_above: str = ""  # the text just above its start, which may be any words
    clef: Clef | None = None
    fifths: int | None = None
    lines: int = 5
    bracket: int | None = None  # neighbours with one number share a bracket
    brace: int | None = None  # likewise
    barred: int | None = None  # likewise: bar lines run through
    lyrics: bool = False
    space: float = 1.0  # staff size, relative to the page's main one


@dataclass(frozen=True)
class Staff:
    """A staff's facts, seen beside those of its neighbours."""

    facts: StaffFacts
    label: Label
    key_offset: int | None  # in fifths from the key of the system
    brace_place: int | None
    brace_size: int

    @property
    def clef(self) -> str | None:
        """Without its octave, whose small figure is easily missed."""
        return str(replace(self.facts.clef, octave=0)) if self.facts.clef else None

    def joins(self, other: Staff, join: str) -> bool:
        mine = getattr(self.facts, join)
        return mine is not None and mine == getattr(other.facts, join)


@dataclass(eq=False)
class Seat:
    """One staff of the output."""

    label: Label
    hinted: bool = False
    players: tuple[Player, ...] = ()  # the label's, with the numbers that its place among its like implies
    labels: list[Label] = field(default_factory=list)
    named_at_once: bool = False
    seen: int = 0
    sung: int = 0
    space: float = 0.0  # the mean
    clefs: Counter[str] = field(default_factory=Counter)
    octaves: Counter[int] = field(default_factory=Counter)
    fifths: Counter[int] = field(default_factory=Counter)
    key_offsets: Counter[int] = field(default_factory=Counter)
    lines: Counter[int] = field(default_factory=Counter)
    brace_places: Counter[int] = field(default_factory=Counter)
    brace_size: int = 1

    @property
    def sings(self) -> bool:
        return 3 * self.sung >= self.seen > 0

    def learn(self, staff: Staff) -> None:
        facts, label = staff.facts, staff.label
        self.seen += 1
        self.sung += facts.lyrics
        self.space += (facts.space - self.space) / self.seen
        self.lines[facts.lines] += 1
        if facts.clef and staff.clef:
            self.clefs[staff.clef] += 1
            self.octaves[facts.clef.octave] += 1
        if facts.fifths is not None and staff.key_offset is not None:
            self.fifths[facts.fifths] += 1
            self.key_offsets[staff.key_offset] += 1
        if staff.brace_place is not None:
            self.brace_places[staff.brace_place] += 1
            self.brace_size = staff.brace_size if self.brace_size == 1 else min(self.brace_size, staff.brace_size)
        if self.hinted:
            return
        if label.players:
            self.labels.append(label)
        if self.seen == 1:
            self.named_at_once = label.belief >= CLEAR
        nameless = not self.label.players and not self.label.unknown
        if self.label.belief < CLEAR <= label.belief or (nameless and (label.players or label.unknown)):
            self.label = label


class Roster:
    def __init__(self) -> None:
        self.seats: list[Seat] = []
        self.systems = 0
        self._met: Counter[tuple[Seat, Seat]] = Counter()
        self._joined: dict[str, Counter[tuple[Seat, Seat]]] = {join: Counter() for join in JOINS}

    def joined(self, upper: Seat, lower: Seat, join: str) -> float | None:
        """The share of their systems in which a bracket, brace or bar line joined two seats; None if they never met."""
        met = self._met.get((upper, lower))
        return self._joined[join].get((upper, lower), 0) / met if met else None

    def learn(self, staves: Sequence[Staff], homes: Sequence[Sequence[Seat]]) -> None:
        self.systems += 1
        firsts: dict[Seat, Staff] = {}
        for staff, seats in zip(staves, homes, strict=True):
            firsts.setdefault(seats[0], staff)
        for seat, staff in firsts.items():
            seat.learn(staff)
        for (upper, one), (lower, other) in combinations(firsts.items(), 2):
            self._met[upper, lower] += 1
            for join in JOINS:
                self._joined[join][upper, lower] += one.joins(other, join)
        self.number_players()

    def number_players(self) -> None:
        """Neighbours of one instrument count upwards, which mends numbers that were misread or never printed."""
        for seat in self.seats:
            seat.players = seat.label.players
        for instrument, alike in groupby(self.seats, lambda seat: seat.players[0].best[0] if seat.players else None):
            run = list(alike)
            if instrument is None or instrument.staves > 1 or len(run) == 1:
                continue
            stated = [seat.players[0].numbers for seat in run]
            if any(min(a) >= min(b) or a & b for a, b in pairwise(filter(None, stated))):
                stated = [frozenset()] * len(run)
            start = 1
            for seat, numbers, following in zip(run, stated, [*stated[1:], frozenset()], strict=True):
                room = instrument.players if len(seat.players) == 1 else 1  # "Trombone and Tuba" is one of each
                if numbers and max(numbers) < start + instrument.players:  # of two stacked numerals, one was missed
                    numbers |= frozenset(range(start, min(numbers)))
                numbers = numbers or frozenset(range(start, min((start + room, *following))))
                seat.players = (replace(seat.players[0], numbers=numbers), *seat.players[1:])
                start = max(numbers, default=start - 1) + 1


def describe(system: Sequence[StaffFacts], instruments: Instruments) -> list[Staff]:
    # In a tie the lowest staves give the key: they seldom transpose.
    keys = Counter(facts.fifths for facts in reversed(system) if facts.fifths is not None)
    main = max(keys, key=keys.__getitem__, default=0)
    staves = []
    for brace, members in groupby(system, lambda facts: facts.brace):
        group = list(members)
        labels = [_label(facts, instruments) for facts in group]
        braced = brace is not None and len(group) > 1
        shared = max(labels, key=lambda label: label.belief)
        for place, (facts, label) in enumerate(zip(group, labels, strict=True)):
            if braced and shared.players and not label.players:
                label = Label(shared.text, (replace(shared.players[0], numbers=label.numbers),))
            offset = None if facts.fifths is None else (facts.fifths - main + 6) % 12 - 6
            staves.append(Staff(facts, label, offset, place if braced else None, len(group) if braced else 1))
    for index, staff in enumerate(staves):
        if staff.label.numbers and not staff.label.unknown:
            staves[index] = replace(staff, label=_borrow_name(staves, index))
    return staves


def _borrow_name(staves: Sequence[Staff], index: int) -> Label:
    """A bare numeral continues the count of a neighbour, even if their brace was missed."""
    label = staves[index].label
    for step in (-1, 1):
        players = staves[index + step].label.players if 0 <= index + step < len(staves) else ()
        if not players or not players[0].numbers:
            continue
        own, theirs = min(label.numbers), min(players[0].numbers)
        if own < theirs if step == 1 else own >= max(theirs, 2):  # equal where III was read as II
            return Label(label.text, (replace(players[0], numbers=label.numbers),))
    return label


def _label(facts: StaffFacts, instruments: Instruments) -> Label:
    left = instruments.read(facts.name)
    if left.belief >= CLEAR:
        return left
    above = instruments.read(facts.name_above, above=True)
    return above if above.belief > left.belief else left
