"""One staff of one bar, decided as a whole (Rossant and Bloch 2005).

A bounded search goes from left to right. It gives each chord or rest one of its readings, a voice and an onset, and
pays the grammar's price for whatever is unusual.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from operator import attrgetter
from typing import Any, NamedTuple

from rastrum.music.rules import Rules
from rastrum.music.solutions import QUARTER, Item, Option, Placement, Ratio, Solution


class _Voice(NamedTuple):
    end: int
    last: Item | None
    ratio: Ratio | None = None  # of the last item
    written: int = 0  # ticks so far in a tuplet that is still open
    had_tuplet: bool = False
    ticks: int = 0  # of the last item, as written


_NEW_VOICE = _Voice(0, None)


_made: Callable[..., Any] = tuple.__new__  # a named tuple's own constructor takes three times as long
_cost = attrgetter("cost")
_Entry = tuple[float, int, int]  # the cost, voice and onset of one way for an item to come in
_Path = tuple[Any, ...] | None  # the path before, then the fields of a placement


class _State(NamedTuple):
    cost: float
    now: int
    voices: tuple[_Voice, ...]
    latest: Item | None
    notes: int  # a hash of the notes so far
    path: _Path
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
        self.items, self.rules, self.setting, self.price = items, rules, setting, rules.prices
        self._hole = self.price.hole_in_shared_staff if setting.shared else self.price.hole
        # With no length to meet, a dear reading has little to gain later.
        self._hope = self.price.beyond_hope if setting.length else self.price.beyond_hope / 2
        self._bound = math.inf  # the most that a reading up to the present item may cost
        self._joins: dict[tuple[Item, Item], float] = {}
        self._stems_alike = cache(rules.stems_alike)
        self._unevens: dict[tuple[Item, bool], float] = {}
        self._ratios_known: dict[tuple[_Voice, Item, bool], list[tuple[float, Ratio | None]]] = {}
        self._steps: dict[tuple[Item, Item], tuple[float, float]] = {}
        numbers = {number for item in items for number in item.figures} | (
            {rules.unnumbered_tuplet} if setting.length else set()
        )
        self._named = {number: [(r.actual, r.normal) for r in rules.ratios(number)] for number in numbers}
        self.ratios = sorted({ratio for ratios in self._named.values() for ratio in ratios})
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
        return _solution(reduce(_merged, self._ends(distinct=False)))

    def runners_up(self) -> list[Solution]:
        """The cheapest reading of each rhythm, the best first."""
        ends = {state.notes: state for state in sorted(self._ends(distinct=True), key=_cost, reverse=True)}
        return [_solution(state) for state in sorted(ends.values(), key=_cost)]

    def _ends(self, distinct: bool) -> list[_State]:
        states = [_State(0.0, 0, (), None, 0, None, math.inf)]
        for item in self.items:
            # States with the same future are merged. The loser is remembered only as a margin.
            best: dict[object, _State] = {}
            self._bound, options = math.inf, [(option, option.ticks) for option in item.options]
            reward = self.price.tuplet_number if item.figures else 0
            for state in states:
                if state.cost > self._bound + reward:
                    break
                for after in self._successors(state, item, options, reward):
                    key = after.now, after.latest, frozenset(after.voices), distinct and after.notes
                    if (rival := best.setdefault(key, after)) is not after:
                        best[key] = _merged(rival, after)
            states = sorted([s for s in best.values() if s.cost <= self._bound], key=_cost)[: self.price.readings_kept]
        return [state._replace(cost=state.cost + self._closing(state)) for state in states]

    def _successors(self, state: _State, item: Item, options: list[tuple[Option, int]], reward: float) -> list[_State]:
        """`options` are the item's, each with its ticks. `reward` is the most that it can earn."""
        entries, found = self._entries(state, item, self._bound + reward - state.cost), list[_State]()
        for option, ticks in options:
            cost = state.cost + option.cost
            if cost > self._bound + reward:
                break
            if not ticks:
                notes = hash((state.notes, id(item))) if item.notes else state.notes
                found.append(_State(cost, *state[1:4], notes, (state.path, item, option, state.now), state.margin))
                self._bound = min(self._bound, cost + self._hope)
                continue
            for entry in entries:
                if cost + entry[0] > self._bound + reward:
                    break
                self._place(state, item, option, ticks, entry, found)
        return found

    def _place(self, state: _State, item: Item, option: Option, ticks: int, entry: _Entry, found: list[_State]) -> None:
        """One reading that comes in one way, under each ratio."""
        (cost, index, onset), voices, bound = entry, state.voices, self._bound
        voice = voices[index] if index < len(voices) else _NEW_VOICE
        _, last, _, so_far, had_tuplet, last_ticks = voice
        if ticks != last_ticks and last and self.setting.length and last is self.beam_before.get(item):
            cost += self._uneven(last, item, ticks > last_ticks)
        if (ratios := self._ratios_known.get(key := (voice, item, ticks != last_ticks))) is None:
            ratios = self._ratios_known[key] = self._tuplets(*key)
        cost = state.cost + option.cost + cost
        for tuplet_cost, ratio in ratios:
            if cost + tuplet_cost > bound and not item.figures:
                continue
            timing, duration, written = self._timing(voice, ticks, option.dots, onset, ratio)
            total = cost + tuplet_cost + timing
            if ratio and so_far:
                total += self.price.uneven_tuplet * (ticks != last_ticks)
                total += 0 if written else self._last_of_tuplet(voice, item, ratio)
            if total <= bound:
                after = _made(_Voice, (onset + duration, item, ratio, written, had_tuplet or ratio is not None, ticks))
                notes = hash((state.notes, onset, duration)) if item.notes else state.notes
                path = state.path, item, option, onset, duration, index, ratio
                all_voices = (*voices[:index], after, *voices[index + 1 :])
                found.append(_made(_State, (total, onset, all_voices, item, notes, path, state.margin)))
                if total + self._hope < bound:
                    bound = self._bound = total + self._hope

    def _timing(self, voice: _Voice, ticks: int, dots: int, onset: int, ratio: Ratio | None) -> tuple[float, int, int]:
        """What its place in the bar costs, its duration, and the ticks so far of a tuplet that it leaves open."""
        price, length = self.price, self.setting.length
        cost, duration, written = 0.0, ticks, 0
        if ratio:
            duration, written = duration * ratio[1] // ratio[0], voice.written + duration
            if closes(written, ratio, min(ticks, voice.ticks) if voice.written else ticks):
                off_the_beat = (onset + duration) % min(written * ratio[1] // ratio[0], QUARTER // 2)
                cost += price.tuplet_off_the_beat * bool(off_the_beat)
                cost += price.tuplet_of_one * (not voice.written and not voice.had_tuplet)
                written = 0
        elif length and duration < QUARTER and not dots and onset % duration:
            cost += price.syncopation
        elif length and duration >= QUARTER and onset % (QUARTER // 2):
            cost += price.long_syncopation
        if length and onset + duration > length:
            cost += price.overfull if onset <= length else price.further_overfull
        return cost, duration, written

    def _entries(self, state: _State, item: Item, most: float) -> list[_Entry]:
        """Those that cost no more than `most`, the cheapest first."""
        setting, now, entries = self.setting, state.now, list[_Entry]()
        together, apart = self._step(state.latest, item) if state.latest else (0.0, 0.0)
        ends = [voice.end for voice in state.voices]
        onsets = {now, *ends, *setting.onsets(item)} if setting.onsets else {now, *ends}
        steps = [
            (onset, step) for onset in onsets if onset >= now and (step := apart if onset > now else together) <= most
        ]
        for index, voice in enumerate((*state.voices, _NEW_VOICE)[: self.price.voices if steps else 0]):
            joining, end = None, voice.end
            for onset, step in steps:
                if onset >= end and not (voice.written and onset > end + QUARTER):
                    joining = self._joining(state, voice, item) if joining is None else joining
                    cost = joining + step
                    if cost <= most and (onset > end or len(ends) > 1 or index):
                        cost += self._waiting(item, ends, index, now, onset)
                    if cost <= most and setting.misfit:
                        cost += self.price.misaligned * setting.misfit(item, onset)
                    if cost <= most:
                        entries.append((cost, index, onset))
        entries.sort()
        return entries

    def _joining(self, state: _State, voice: _Voice, item: Item) -> float:
        price, before = self.price, self.beam_before.get(item)
        if last := voice.last:
            return self._join(last, item) + (price.broken_beam if before and last is not before and last.notes else 0)
        cost = price.new_voice if state.voices else 0
        for other in state.voices:
            if other.end > state.now and other.last and self._stems_alike(other.last.node, item.node):
                cost += price.same_stems
                break
        return cost + price.broken_beam if before else cost

    def _waiting(self, item: Item, ends: list[int], index: int, now: int, onset: int) -> float:
        """What the silences before an onset cost, in the item's own voice and in the others."""
        price, reached, cost = self.price, max(ends) if ends else 0, 0.0
        late = onset > (ends[index] if index < len(ends) else 0)
        if late:
            cost += self._hole if onset > reached else price.late_entry
            cost += price.broken_beam * (item in self.beam_before)
            cost += price.odd_gap * bool(index < len(ends) and (onset - ends[index]) % (QUARTER // 4))
        for other, end in enumerate(ends):
            if now <= end < onset and end < reached and (other != index or late):
                cost += price.early_exit
        return cost

    def _tuplets(self, voice: _Voice, item: Item, new_value: bool) -> list[tuple[float, Ratio | None]]:
        """The cost of each ratio that an item may stand under."""
        price, mid_beam = self.price, item in self.beam_before
        if voice.ratio and voice.written:
            across = voice.last and voice.last.node.beam and item.node.beam and not mid_beam
            going_on = price.tuplet_across_beams * bool(across) - self._reward(item, voice.ratio)
            return [(going_on, voice.ratio), (price.broken_tuplet, None)]
        seam = price.tuplet_in_mid_beam * mid_beam * (price.at_new_value if new_value else 1)
        options: list[tuple[float, Ratio | None]] = [(seam * bool(voice.ratio), None)]
        opening = price.further_tuplet if voice.had_tuplet or self.setting.tuplets_about else price.tuplet
        if not (item.node.beam or self.numbered or voice.had_tuplet):
            opening += price.unbeamed_tuplet
        for ratio in self.ratios:
            change = seam * (voice.ratio != ratio)
            change += price.rare_tuplet * (ratio[0] != self.rules.unnumbered_tuplet and voice.ratio != ratio)
            options.append((opening + change - self._at_an_end(ratio) * self._reward(item, ratio), ratio))
        return options

    def _last_of_tuplet(self, voice: _Voice, item: Item, ratio: Ratio) -> float:
        cost = (1 - self._at_an_end(ratio)) * self._reward(item, ratio)
        if ratio[0] > 2 and voice.last and voice.written == voice.ticks:
            cost += self.price.beamed_pair * (item in self.beam_before)
            cost += self.price.silent_pair * (not voice.last.notes and not item.notes)
        return cost

    def _at_an_end(self, ratio: Ratio) -> float:
        """The share of its reward that a number earns at the first or last note. Two notes have no middle one."""
        return self.price.number_at_start if ratio[0] > 2 else 1

    def _reward(self, item: Item, ratio: Ratio) -> float:
        if not item.figures:
            return 0.0
        beliefs = [belief for number, belief in item.figures.items() if ratio in self._named[number]]
        return self.price.tuplet_number * max(beliefs) if beliefs else 0.0

    def _closing(self, state: _State) -> float:
        reached = max((voice.end for voice in state.voices), default=0)
        cost = sum(self.price.broken_tuplet for voice in state.voices if voice.written)
        cost += sum(self.price.early_exit for voice in state.voices if state.now <= voice.end < reached)
        if 0 < reached < (self.setting.length or 0):
            cost += self._hole
        return float(cost)

    def _step(self, earlier: Item, item: Item) -> tuple[float, float]:
        if (earlier, item) not in self._steps:
            limits = self.rules.search_limits
            may, must = (
                self.rules.may_share_step(earlier.node, item.node),
                self.rules.share_step(earlier.node, item.node),
            )
            self._steps[earlier, item] = -math.log(may + limits.never), -math.log(1 + limits.always - must)
        return self._steps[earlier, item]

    def _uneven(self, last: Item, item: Item, longer: bool) -> float:
        if (item, longer) not in self._unevens:
            self._unevens[item, longer] = self.rules.uneven(self.room[last], self.room[item], longer)
        return self._unevens[item, longer]

    def _join(self, last: Item, item: Item) -> float:
        if (last, item) not in self._joins:
            degree = self.rules.continues_voice(last.node, item.node)
            self._joins[last, item] = -math.log(degree + self.rules.search_limits.never)
        return self._joins[last, item]


def _merged(one: _State, other: _State) -> _State:
    best, rival = (one, other) if one.cost <= other.cost else (other, one)
    margin = rival.cost - best.cost + (rival.margin if rival.notes == best.notes else 0)
    return _State(*best[:-1], margin) if margin < best.margin else best


def closes(written: int, ratio: Ratio, shortest: int) -> bool:
    """Whether the notes so far make `actual` notes of some plain value. Any note makes two or four shorter ones."""
    if ratio[0].bit_count() == 1 and written < ratio[0] * shortest:
        return False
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
