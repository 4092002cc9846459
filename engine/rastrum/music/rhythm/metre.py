"""The time of each bar: as printed, carried on, or inferred from what the staves agree on."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise, takewhile
from operator import itemgetter

from rastrum.model.score import Time
from rastrum.music import nodes
from rastrum.music.paths import IMPOSSIBLE, cheapest_path
from rastrum.music.rhythm.voices import Search, Setting
from rastrum.music.rules import Rules
from rastrum.music.solutions import QUARTER
from rastrum.music.systems import Cell, Column, Home


def assign_times(columns: Sequence[Column], rules: Rules, hinted: Mapping[Column, Time]) -> None:
    befores = [None, *columns[:-1]]
    printed = [_printed(column, before, rules) for before, column in zip(befores, columns, strict=True)]
    for before, column, times in zip(befores, columns, printed, strict=True):
        line, bar = before.node.closing if before else None, column.node
        column.may_be_short = bool(rules.may_be_short(line, bar.opening, bar.closing, bool(times)))
    columns[-1].may_be_short |= bool(rules.may_break_off(columns[-1].node.closing))
    time = None
    for index, length in enumerate(_Lengths(columns, printed, hinted, rules).path()):
        column, signs = columns[index], sorted(printed[index], key=printed[index].__getitem__, reverse=True)
        fitting = [hinted[column]] if column in hinted else [sign for sign in signs if sign.length == length]
        if fitting:
            time = fitting[0]
        elif not time or time.length != length:
            time = _inferred(length, columns[index : index + rules.time_signs.bars_ahead], rules)
        clear = signs and printed[index][signs[0]] > rules.time_signs.clear and column not in hinted
        column.overruled = signs[0] if clear and signs[0].length != length else None
        column.time, column.length = time, _actual_length(column, length, rules)
    for first, second in pairwise(columns):
        if first.system is not second.system and first.time == second.time and not first.offset:
            _join_split_bar(first, second, rules)
    columns[-1].unfinished = (
        bool(rules.may_break_off(columns[-1].node.closing)) and columns[-1].length < columns[-1].time.length
    )
    _pair_short_bars(columns, printed)


def _pair_short_bars(columns: Sequence[Column], printed: Sequence[object]) -> None:
    """An upbeat is the first bar under a time, or completes the bar before. A later bar may make up for it in turn."""
    upbeats: set[tuple[Fraction, Fraction]] = set()
    for index, column in enumerate(columns):
        full = column.time.length
        halves = [
            own.length + column.length == full for own in columns[max(index - 1, 0) : index + 2] if own is not column
        ]
        is_upbeat = not index or bool(printed[index]) or halves[0]
        is_last = (full, full - column.length) in upbeats or column.unfinished
        column.made_up = column.length >= full or is_upbeat or is_last or any(halves)
        if is_upbeat:
            upbeats.add((full, column.length))


def _join_split_bar(first: Column, second: Column, rules: Rules) -> None:
    votes = [_lengths(first), _lengths(second)]
    if all(votes):
        (a, for_a), (b, for_b) = (own.most_common(1)[0] for own in votes)
        agreement = min(for_a / votes[0].total(), for_b / votes[1].total())
        new_key = any(signs.key for own in first.system.courtesy for signs in own)
        parted = rules.starts_section(first.node.closing, second.node.opening, new_key, _signs_over(first))
        if not parted and rules.is_split_bar(first.node.closing, a, b, first.time.length, agreement):
            first.length, second.length, second.offset = a, b, a


class _Lengths:
    """The length of a full bar in each column, as the cheapest path."""

    def __init__(
        self, columns: Sequence[Column], printed: list[dict[Time, float]], hinted: Mapping[Column, Time], rules: Rules
    ) -> None:
        self.columns, self.printed, self.hinted, self.rules = columns, printed, hinted, rules
        self._misfit = cache(rules.length_misfit)
        self.votes = [_lengths(column) for column in columns]
        self.in_force: list[Fraction | None] = []
        for times in printed:
            clear = (time.length for time in times if times[time] > rules.time_signs.clear)
            self.in_force.append(next(clear, self.in_force[-1] if self.in_force else None))

    def path(self) -> list[Fraction]:
        usual = [_unprinted(metre).length for metre in self.rules.usual_times]
        lengths = {time.length for times in (*self.printed, self.hinted.values()) for time in times}
        lengths |= {length for length in usual if any(length in vote for vote in self.votes)} or {*usual[:1]}
        return cheapest_path(len(self.columns), sorted(lengths or [Fraction(4)]), self._fit, self._change)

    def _fit(self, index: int, length: Fraction) -> float:
        column, signs, votes, rules = self.columns[index], self.printed[index], self.votes[index], self.rules
        if column in self.hinted:
            return 0 if self.hinted[column].length == length else IMPOSSIBLE
        as_printed = length == self.in_force[index]
        misfit = sum(n * self._misfit(read, length, column.may_be_short, as_printed) for read, n in votes.items())
        support = sum(belief for time, belief in signs.items() if time.length == length)
        rare = 0 if index or support else rules.rarity(length)
        against = rules.metre_prices.against_print * (sum(signs.values()) - support)
        return misfit / math.sqrt(max(votes.total(), 1)) + rare + against

    def _change(self, index: int, _: Fraction) -> float:
        column, price = self.columns[index], self.rules.metre_prices
        sign = 1 if column in self.hinted else min(sum(self.printed[index].values()), 1)
        return (price.change_at_double_bar if column.may_be_short else price.change) * (1 - sign) ** 2


def _unprinted(metre: nodes.Metre) -> Time:
    return Time(metre.beats, metre.beat_type, printed=False)


def _printed(column: Column, before: Column | None, rules: Rules) -> dict[Time, float]:
    """The belief in each time, averaged over the staves, and counting a courtesy sign on the system before."""
    found: dict[Time, float] = defaultdict(float)
    limits = rules.time_signs
    rows = [[times for cell, times in _signs_of(column, rules).items() if not cell.own_time]]
    if before and before.system is not column.system:
        rows.append([[time for signs in staff for time in signs.times] for staff in before.system.courtesy])
    for row in rows:
        for times in filter(None, row):
            for time, belief in _readings(max(times, key=lambda time: time.belief), limits.faintest):
                found[time] += belief / len(row)
    return {time: min(belief, 1) for time, belief in found.items()} if sum(found.values()) > limits.least_seen else {}


def _signs_of(column: Column, rules: Rules) -> dict[Cell, list[nodes.Time]]:
    found = {cell: [time for signs in cell.signs for time in signs.times] for cell in column.cells}
    if not any(found.values()):
        return found
    first = min((c.x for c in column.node.chords if rules.ends_time(c)), default=math.inf)
    latest = first + rules.time_signs.after_first_chord
    return {cell: [time for time in times if time.x < latest] for cell, times in found.items()}


def assign_own_times(columns: Sequence[Column], rules: Rules, hinted: Container[Cell]) -> bool:
    """Give a staff the time that it prints against the others, if its bars bear it out. Whether any has one."""
    runs: list[tuple[Time, float, list[Cell]]] = []
    current: dict[Home, list[Cell]] = defaultdict(list)
    for column in columns:
        for cell, signs in _signs_of(column, rules).items():
            for time, belief in sorted((own for sign in signs for own in _readings(sign, 0)), key=itemgetter(1))[-1:]:
                current[cell.homes[0]] = []
                if time != column.time and len(column.cells) > 1 and cell not in hinted:
                    runs.append((time, belief, current[cell.homes[0]]))
            current[cell.homes[0]].append(cell)
    for time, belief, row in runs:
        common = row[0].column.time
        cells = list(takewhile(lambda cell: cell.column.time == common, row))  # noqa: B023 (called at once)
        lengths = Counter(Fraction(cell.first_reading.length, QUARTER) / cell.pace for cell in cells)
        if rules.keeps_own_time(belief, lengths[time.length], lengths[common.length], bool(time.symbol)):
            for cell in cells:
                cell.own_time = time
    return any(cell.own_time for _, _, row in runs for cell in row)


def _readings(sign: nodes.Time, faintest: float) -> Iterator[tuple[Time, float]]:
    total = sum(weight for _, weight in sign.options) or 1
    for metre, weight in sign.options:
        if weight / total > faintest:
            yield (
                Time(metre.beats, metre.beat_type, metre.symbol, groups=tuple(metre.groups)),
                sign.belief * weight / total,
            )


def _lengths(column: Column) -> Counter[Fraction]:
    return Counter(Fraction(n, QUARTER) for cell in column.cells if (n := cell.first_reading.length))


def _actual_length(column: Column, length: Fraction, rules: Rules) -> Fraction:
    if votes := _lengths(column):
        if max(votes) > length and rules.is_unmeasured(max(votes), length, _signs_over(column)):
            return max(votes)
        read, count = max(votes.items(), key=lambda vote: (vote[1], vote[0]))
        if rules.is_short_bar(read, length, count, votes.total(), votes[length], column.may_be_short):
            full = votes[length] + sum(_is_nearly_full(cell, length, rules) for cell in column.cells)
            return read if rules.is_short_bar(read, length, count, votes.total(), full, column.may_be_short) else length
    return length


def _is_nearly_full(cell: Cell, length: Fraction, rules: Rules) -> bool:
    ticks = int(length * QUARTER)
    if not 0 < cell.first_reading.length < ticks:
        return False
    solution = Search(cell.items, rules, Setting(ticks)).solve()
    dearer = solution.cost - cell.first_reading.cost
    return solution.length == ticks and not solution.holes and dearer < rules.price_of_a_short_bar


def _signs_over(column: Column) -> list[str]:
    node, ids = column.system.node, {chord.id for chord in column.node.chords}
    marks = [mark.name for mark in node.marks if isinstance(mark, nodes.Mark) and mark.event in ids]
    words = (own for own in node.writing if isinstance(own, nodes.Direction) and own.text)
    return marks + [str(own.text) for own in words if column.left < own.x < column.node.closing.x]


def _inferred(length: Fraction, columns: Sequence[Column], rules: Rules) -> Time:
    """Of the usual times with this length, the one on whose beats most beams and long notes begin."""
    starts = []
    for cell in (cell for column in columns for cell in column.cells):
        beams = set()
        for p in cell.first_reading.placements:
            if p.duration and p.item.node.beam not in beams:
                starts.append(Fraction(p.onset, QUARTER))
                beams |= {p.item.node.beam} - {None}

    def on_beats(metre: nodes.Metre) -> int:
        beat = Fraction(4, metre.beat_type) * rules.units_a_beat(metre)
        return sum(start % beat == 0 for start in starts)

    fitting = [metre for metre in rules.usual_times if _unprinted(metre).length == length]
    return _unprinted(max(fitting, key=on_beats, default=nodes.Metre(length.numerator, 4 * length.denominator)))
