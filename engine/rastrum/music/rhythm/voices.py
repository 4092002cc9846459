"""One staff of one bar, decided as a whole (Rossant and Bloch 2005).

A bounded search goes from left to right. It gives each chord or rest one of its readings, a voice and an onset, and
pays the grammar's price for whatever is unusual. Times are whole ticks, which are much faster than fractions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple

from rastrum.music.rules import Rules

QUARTER = 128 * 9 * 5 * 7 * 11 * 13
Ratio = tuple[int, int]  # actual and normal notes


class Option(NamedTuple):
    """One way to read a chord or rest."""

    cost: float
    manner: str  # plain, tremolo, grace, whole_bar or absent
    value: int = 0
    dots: int = 0

    @property
    def ticks(self) -> int:
        if self.manner not in ("plain", "tremolo"):
            return 0
        return (2 * self.value - (self.value >> self.dots)) // (2 if self.manner == "tremolo" else 1)


@dataclass(eq=False)
class Item:
    """A chord or a rest."""

    node: Any
    options: list[Option]  # cheapest first
    notes: list[tuple[Any, Any]] = field(default_factory=list)  # each Note with the Home chosen for it
    figures: dict[int, float] = field(default_factory=dict)  # the belief in each tuplet number beside it


class Placement(NamedTuple):
    item: Item
    option: Option
    onset: int
    duration: int = 0
    voice: int = 0
    ratio: Ratio | None = None


@dataclass
class Solution:
    cost: float = 0.0
    placements: list[Placement] = field(default_factory=list)
    margin: float = math.inf  # by which the next reading with other notes is dearer
    length: int = 0
    holes: list[tuple[int, int]] = field(default_factory=list)  # where nothing is printed in any voice
    broken_tuplet: bool = False

    def fills(self, length: int) -> bool:
        return self.length in (0, length) and not self.holes and not self.broken_tuplet


class _Voice(NamedTuple):
    end: int
    last: Item | None
    ratio: Ratio | None = None  # of the last item
    written: int = 0  # ticks so far in a tuplet that is still open
    had_tuplet: bool = False
    ticks: int = 0  # of the last item, as written


_NEW_VOICE = _Voice(0, None)


class _State(NamedTuple):
    cost: float
    now: int
    voices: tuple[_Voice, ...]
    latest: Item | None
    notes: int  # a hash of the notes so far
    path: Any  # the path before, then the fields of a placement
    margin: float


@dataclass
class Setting:
    """What a bar's surroundings say."""

    length: int | None = None  # None lets the bar be as long as it reads
    tuplets_about: bool = False
    shared: bool = False  # a voice may go on in the part's other staff
    misfit: Callable[[Item, int], float] | None = None  # how an onset disagrees with the other staves, from 0 to 1
    onsets: Callable[[Item], Sequence[int]] | None = None  # those that the other staves suggest


class Search:
    def __init__(self, items: Sequence[Item], rules: Rules, setting: Setting) -> None:
        self.items, self.rules, self.setting, self.price = items, rules, setting, rules.prices()
        self._joins: dict[tuple[Item, Item], float] = {}
        self._steps: dict[tuple[Item, Item], tuple[float, float]] = {}
        numbers = {number for item in items for number in item.figures} | ({3} if setting.length else set())
        self.ratios: list[Ratio] = sorted({tuple(ratio) for number in numbers for ratio in rules.ratios(number)})
        self.numbered = any(item.figures for item in items)
        self.beam_before: dict[Item, Item] = {}
        latest: dict[int, Item] = {}
        for item in items:
            if beam := item.node.beam:
                if beam in latest:
                    self.beam_before[item] = latest[beam]
                latest[beam] = item
        self.room = dict.fromkeys(items, 0.0) | {a: b.node.x - a.node.x for b, a in self.beam_before.items()}

    def solve(self) -> Solution:
        states = [_State(0.0, 0, (), None, 0, None, math.inf)]
        # With no length to meet, a dear reading has little to gain later.
        hope = self.price.beyond_hope if self.setting.length else self.price.beyond_hope / 2
        for item in self.items:
            # States with the same future are merged. The loser is remembered only as a margin.
            best: dict[Any, _State] = {}
            bound = math.inf
            for state in states:
                if state.cost > bound + self.price.tuplet_number * bool(item.figures):
                    break
                for after in self._successors(state, item, bound):
                    key = after.now, after.latest, frozenset(after.voices)
                    best[key] = _merged(best[key], after) if key in best else after
                    bound = min(bound, after.cost + hope)
            states = sorted([s for s in best.values() if s.cost <= bound], key=_cost)[: self.price.readings_kept]
        return _solution(reduce(_merged, [state._replace(cost=state.cost + self._closing(state)) for state in states]))

    def _successors(self, state: _State, item: Item, bound: float) -> Iterator[_State]:
        length, price, margin = self.setting.length, self.price, state.margin
        entries = sorted(self._entries(state, item))
        slack = price.tuplet_number if item.figures else 0
        for option in item.options:
            cost, ticks = state.cost + option.cost, option.ticks
            if cost > bound + slack:
                break
            if not ticks:
                notes = hash((state.notes, id(item))) if item.notes else state.notes
                yield _State(
                    cost, state.now, state.voices, state.latest, notes, (state.path, item, option, state.now), margin
                )
                continue
            for entry_cost, index, onset in entries:
                if cost + entry_cost > bound + slack:
                    break
                voice = state.voices[index] if index < len(state.voices) else _NEW_VOICE
                if length and ticks != voice.ticks and voice.last and voice.last is self.beam_before.get(item):
                    entry_cost += self.rules.uneven(self.room[voice.last], self.room[item], ticks > voice.ticks)
                for tuplet_cost, ratio in self._tuplets(voice, item):
                    total, duration, written = cost + entry_cost + tuplet_cost, ticks, 0
                    if ratio:
                        duration, written = ticks * ratio[1] // ratio[0], voice.written + ticks
                        if _closes(written, ratio):
                            off_the_beat = (onset + duration) % min(written * ratio[1] // ratio[0], QUARTER // 2)
                            total += price.tuplet_off_the_beat * bool(off_the_beat)
                            total += price.tuplet_of_one * (not voice.written and not voice.had_tuplet)
                            written = 0
                    elif length and ticks < QUARTER and not option.dots and onset % ticks:
                        total += price.syncopation
                    end = onset + duration
                    if length and end > length:
                        total += price.overfull if max(voice.end, onset) <= length else price.further_overfull
                    if total <= bound:
                        after = _Voice(end, item, ratio, written, voice.had_tuplet or bool(ratio), ticks)
                        voices = (*state.voices[:index], after, *state.voices[index + 1 :])
                        notes = hash((state.notes, onset, duration)) if item.notes else state.notes
                        path = state.path, item, option, onset, duration, index, ratio
                        yield _State(total, onset, voices, item, notes, path, margin)

    def _entries(self, state: _State, item: Item) -> Iterator[tuple[float, int, int]]:
        """The cost, voice and onset of each way for an item to come in."""
        setting, price, now = self.setting, self.price, state.now
        together, apart = self._step(state.latest, item) if state.latest else (0.0, 0.0)
        ends = [voice.end for voice in state.voices]
        reached = max(ends, default=0)
        elsewhere = {now, *ends, *(setting.onsets(item) if setting.onsets else ())}
        before = self.beam_before.get(item)
        for index in range(min(len(ends) + 1, price.voices)):
            voice = state.voices[index] if index < len(ends) else None
            if voice and voice.last:
                joining = self._join(voice.last, item)
            else:
                alike = any(
                    v.end > now and v.last and self.rules.stems_alike(v.last.node, item.node) for v in state.voices
                )
                joining = price.new_voice * bool(ends) + price.same_stems * alike
            if before and not (voice and voice.last and (voice.last is before or not voice.last.notes)):
                joining += price.broken_beam
            end = voice.end if voice else 0
            for onset in elsewhere:
                if onset < now or onset < end or (voice and voice.written and onset > end + QUARTER):
                    continue
                cost = joining + (together if onset == now else apart)
                if onset > reached:
                    cost += price.hole_in_shared_staff if setting.shared else price.hole
                elif onset > end:
                    cost += price.late_entry
                if onset > end and before:
                    cost += price.broken_beam
                for other, other_end in enumerate(ends):
                    if now <= other_end < min(onset, reached) and (other != index or onset > end):
                        cost += price.early_exit
                if setting.misfit:
                    cost += price.misaligned * setting.misfit(item, onset)
                yield cost, index, onset

    def _tuplets(self, voice: _Voice, item: Item) -> list[tuple[float, Ratio | None]]:
        """The cost of each ratio that an item may stand under."""
        price, mid_beam = self.price, item in self.beam_before
        if voice.ratio and voice.written:
            across = voice.last and voice.last.node.beam and item.node.beam and not mid_beam
            going_on = price.tuplet_across_beams * bool(across) - self._reward(item, voice.ratio)
            return [(going_on, voice.ratio), (price.broken_tuplet, None)]
        options: list[tuple[float, Ratio | None]] = [(price.tuplet_in_mid_beam * bool(mid_beam and voice.ratio), None)]
        opening = price.further_tuplet if voice.had_tuplet or self.setting.tuplets_about else price.tuplet
        if not (item.node.beam or self.numbered or voice.had_tuplet):
            opening += price.unbeamed_tuplet
        for ratio in self.ratios:
            change = price.tuplet_in_mid_beam * (mid_beam and voice.ratio != ratio)
            change += price.rare_tuplet * (ratio[0] != 3 and voice.ratio != ratio)
            options.append((opening + change - price.number_at_start * self._reward(item, ratio), ratio))
        return options

    def _reward(self, item: Item, ratio: Ratio) -> float:
        if not item.figures:
            return 0.0
        beliefs = [belief for number, belief in item.figures.items() if list(ratio) in self.rules.ratios(number)]
        return float(self.price.tuplet_number * max(beliefs)) if beliefs else 0.0

    def _closing(self, state: _State) -> float:
        reached = max((voice.end for voice in state.voices), default=0)
        cost = sum(self.price.broken_tuplet for voice in state.voices if voice.written)
        cost += sum(self.price.early_exit for voice in state.voices if state.now <= voice.end < reached)
        if 0 < reached < (self.setting.length or 0):
            cost += self.price.hole_in_shared_staff if self.setting.shared else self.price.hole
        return float(cost)

    def _step(self, earlier: Item, item: Item) -> tuple[float, float]:
        if (earlier, item) not in self._steps:
            may, must = (
                self.rules.may_share_step(earlier.node, item.node),
                self.rules.share_step(earlier.node, item.node),
            )
            self._steps[earlier, item] = -math.log(may + 1e-4), -math.log(1.002 - must)
        return self._steps[earlier, item]

    def _join(self, last: Item, item: Item) -> float:
        if (last, item) not in self._joins:
            self._joins[last, item] = -math.log(self.rules.continues_voice(last.node, item.node) + 1e-4)
        return self._joins[last, item]


def _cost(state: _State) -> float:
    return state.cost


def _merged(one: _State, other: _State) -> _State:
    best, rival = (one, other) if one.cost <= other.cost else (other, one)
    margin = rival.cost - best.cost + (rival.margin if rival.notes == best.notes else 0)
    return _State(*best[:-1], margin) if margin < best.margin else best


def _closes(written: int, ratio: Ratio) -> bool:
    """Whether the notes so far make `actual` notes of some plain value."""
    unit, rest = divmod(written, ratio[0] * (QUARTER // 128))
    return not rest and not unit & (unit - 1)


def _solution(state: _State) -> Solution:
    placements, path = [], state.path
    while path:
        placements.append(Placement(*path[1:]))
        path = path[0]
    solution = Solution(
        state.cost, placements[::-1], state.margin, broken_tuplet=any(voice.written for voice in state.voices)
    )
    for placement in solution.placements:
        if placement.duration:
            if placement.onset > solution.length:
                solution.holes.append((solution.length, placement.onset))
            solution.length = max(solution.length, placement.onset + placement.duration)
    return solution
