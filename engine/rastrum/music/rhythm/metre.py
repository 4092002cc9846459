"""The time of each bar: as printed, carried on, or inferred from what the staves agree on."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from rastrum.model.score import Time
from rastrum.music.paths import cheapest_path
from rastrum.music.rhythm.voices import QUARTER
from rastrum.music.rules import Rules
from rastrum.music.systems import Column


def assign_times(columns: Sequence[Column], rules: Rules, hinted: Mapping[Column, Time]) -> None:
    price = rules.metre_prices()
    printed = [_printed(column, before) for before, column in zip([None, *columns], columns, strict=False)]
    for index, column in enumerate(columns):
        before = columns[index - 1].node.closing if index else None
        column.may_be_short = bool(
            rules.may_be_short(before, column.node.opening, column.node.closing, bool(printed[index]))
        )
        column.may_be_short |= index == len(columns) - 1 and column.node.closing.share == 0
    votes = [_lengths(column) for column in columns]
    usual = [Time(beats, beat_type, printed=False) for beats, beat_type in rules.usual_times()]
    lengths = {time.length for times in printed for time in times} | {time.length for time in hinted.values()}
    lengths |= {time.length for time in usual if any(time.length in vote for vote in votes)} or {usual[0].length}
    states = sorted(lengths)
    in_force: list[Fraction | None] = []
    for times in printed:
        clear = (time.length for time in times if times[time] > 0.5)
        in_force.append(next(clear, in_force[-1] if in_force else None))

    def fit(index: int, length: Fraction) -> float:
        column, signs = columns[index], printed[index]
        if column in hinted:
            return 0 if hinted[column].length == length else 1e6
        costs = [
            n * rules.length_misfit(read, length, column.may_be_short, length == in_force[index])
            for read, n in votes[index].items()
        ]
        cost = sum(costs) / max(votes[index].total(), 1) ** 0.5
        support = sum(belief for time, belief in signs.items() if time.length == length)
        rare = 0 if index or support else rules.rarity(length)
        return float(cost + rare + price.against_print * (sum(signs.values()) - support))

    def change(index: int, _: Fraction) -> float:
        sign = 1 if columns[index] in hinted else min(sum(printed[index].values()), 1)
        return float((price.change_at_double_bar if columns[index].may_be_short else price.change) * (1 - sign) ** 2)

    path = cheapest_path(len(columns), states, fit, change)
    time = None
    for index, (column, length) in enumerate(zip(columns, path, strict=True)):
        signs = sorted(printed[index], key=lambda sign: -printed[index][sign])
        if column in hinted:
            time = hinted[column]
        elif fitting := [sign for sign in signs if sign.length == length]:
            time = fitting[0]
        elif not time or time.length != length:
            time = _inferred(length, usual, columns[index : index + 12])
        overruled = signs and printed[index][signs[0]] > 0.5 and signs[0].length != length and column not in hinted
        column.overruled = signs[0] if overruled else None
        column.time, column.length = time, _actual_length(column, length, votes[index], rules)


def _printed(column: Column, before: Column | None) -> dict[Time, float]:
    """The belief in each time, averaged over the staves, and counting a courtesy sign on the system before."""
    found: dict[Time, float] = defaultdict(float)
    rows = [[cell.signs for cell in column.cells]]
    first = min((c.x for c in column.node.chords if c.belief > 0.8 and c.stem_seen == 1), default=math.inf) + 1
    if before and before.system is not column.system:
        rows.append(before.system.courtesy)
    for row in rows:
        for signs in row:
            if times := [time for sign in signs for time in sign.times if row is not rows[0] or time.x < first]:
                best: Any = max(times, key=lambda time: time.belief)
                total = sum(option[3] for option in best.options) or 1
                for beats, beat_type, symbol, weight in best.options:
                    if weight / total > 0.02:
                        found[Time(beats, beat_type, symbol)] += best.belief * weight / total / len(row)
    return {time: min(belief, 1) for time, belief in found.items()} if sum(found.values()) > 0.2 else {}


def _lengths(column: Column) -> Counter[Fraction]:
    return Counter(Fraction(n, QUARTER) for cell in column.cells if (n := cell.first_reading.length))


def _actual_length(column: Column, length: Fraction, votes: Counter[Fraction], rules: Rules) -> Fraction:
    if votes:
        read, count = max(votes.items(), key=lambda vote: (vote[1], vote[0]))
        if rules.is_short_bar(read, length, count, votes.total(), votes[length], column.may_be_short):
            return read
    return length


def _inferred(length: Fraction, usual: list[Time], columns: Sequence[Column]) -> Time:
    """Of the usual times with this length, the one on whose beats most beams and long notes begin."""
    starts = []
    for cell in (cell for column in columns for cell in column.cells):
        beams = set()
        for p in cell.first_reading.placements:
            if p.duration and p.item.node.beam not in beams:
                starts.append(Fraction(p.onset, QUARTER))
                beams |= {p.item.node.beam} - {None}

    def on_beats(time: Time) -> int:
        beat = Fraction(4, time.beat_type) * (3 if time.beats % 3 == 0 and time.beats > 3 else 1)
        return sum(start % beat == 0 for start in starts)

    fitting = [time for time in usual if time.length == length]
    unusual = Time(length.numerator, 4 * length.denominator, printed=False)
    return max(fitting, key=on_beats, default=unusual)
