"""Tablature and the frames of chords, which the encoded scores lack."""

from __future__ import annotations

from random import Random

import numpy as np

from corpus.training.labels import FRET_MARKS
from corpus.training.marks import Sheet, Sign, Stroke


def add_frame(sheet: Sheet, x: float, bottom: float, rng: Random) -> float:
    """Its frets are labelled as ledger lines, and a barré as a beam. Gives the height at which a name may stand."""
    u = rng.uniform
    strings, frets, across, pen = rng.choice([6, 6, 6, 4]), rng.choice([4, 4, 5]), u(0.6, 1.1), u(0.07, 0.13)
    down, wide, size = across * u(1, 1.5), across * (strings - 1), across * u(0.56, 0.85)
    left, top = x - wide / 2, bottom - down * frets
    sheet.signs.append(Sign(f"fretboard{strings}String", x, (top + bottom) / 2, wide, height=bottom - top))
    for n in range(frets + 1):
        line = np.array([(left, top + n * down), (left + wide, top + n * down)])
        sheet.strokes.append(Stroke("ledger", line, pen if n else rng.choice([pen, 0.22, 0.3]), exact=True))
    end = bottom + rng.choice([0, down / 2])
    barred = rng.choice([0, 0, 0, strings, rng.randint(3, strings)])
    if barred:
        ends = np.array([(left + wide - across * (barred - 1), top + down / 2), (left + wide, top + down / 2)])
        ends -= (across * (barred < strings) * rng.randrange(2), 0)
        sheet.strokes.append(Stroke("beam", ends, size * u(0.7, 1), exact=True))
        sheet.signs += [Sign(FRET_MARKS[0], end_x, end_y, size) for end_x, end_y in ends.tolist()]
    for string in left + across * np.arange(strings):
        sheet.strokes.append(Stroke("", np.array([(string, top), (string, end)]), pen))
        if name := rng.choices([*FRET_MARKS, ""], (8, 0, 2, 8) if barred else (11, 4, 4, 1))[0]:
            y = (
                top + down * (rng.randrange(barred > 0, frets) + 0.5)
                if name == FRET_MARKS[0]
                else top - size / 2 - 0.35
            )
            sheet.signs.append(Sign(name, string, y, size))
    return top - size - 0.4


def add_tablature(sheet: Sheet, left: float, right: float, top: float, rng: Random) -> None:
    """Each line is broken where a fret's number stands. Alone, tablature has a time, rests and stems too."""
    gap, strings, alone = rng.choice([1, 1.5, 1.5, rng.uniform(1.2, 1.6)]), rng.choice([6, 6, 6, 4]), rng.random() < 0.6
    bottom, xs = top + gap * (strings - 1), np.arange(left + 9, right - 2, rng.uniform(2.8, 5))
    middle = (top + bottom) / 2
    sheet.signs.append(Sign("6stringTabClef", left + 2, middle, scale=max((bottom - top) / 7, 0.55)))
    for y in (middle - 1, middle + 1) if alone else ():
        sheet.signs.append(Sign(f"time_{rng.choice('234468')}", left + 5.5, y))
    for x in (left, *((xs[1:] + xs[:-1]) / 2)[3::4], right):
        sheet.strokes.append(Stroke("bar", np.array([(x, top), (x, bottom)])))
    lines = [Stroke("staff", np.array([(left, y), (right, y)])) for y in top + gap * np.arange(strings)]
    sheet.strokes += lines
    feet = []
    for x in xs:
        if alone and rng.random() < 0.08:
            sheet.signs.append(Sign(rng.choice(["rest_quarter", "rest_8th"]), x, middle))
            feet.append((x, 0.0))
            continue
        stopped = rng.sample(lines, rng.choice([1, 1, 1, 2, 3, strings]))
        for line in stopped:
            _number(sheet, line, x, gap != 1, rng)
        feet.append((x, max(line.points[0, 1] for line in stopped) + 0.8))
    if alone:
        through, tip = rng.random() < 0.4, bottom + rng.uniform(2.5, 4)
        for start in range(0, len(feet), 2):
            pair = [(x, foot if through else bottom + 0.9) for x, foot in feet[start : start + 2] if foot]
            _stems(sheet, pair, tip, rng)


def _number(sheet: Sheet, line: Stroke, x: float, breaks: bool, rng: Random) -> None:
    digits = str(rng.choice([0, rng.randint(0, 9), rng.randint(0, 9), rng.randint(10, 19)]))
    for n, digit in enumerate(digits):
        sheet.signs.append(
            Sign(f"figure_{digit}", x + n - (len(digits) - 1) / 2, line.points[0, 1], traits={"on_line"})
        )
    if breaks:
        line.gaps.append((x - 0.15 - len(digits) / 2, x + 0.15 + len(digits) / 2))


def _stems(sheet: Sheet, feet: list[tuple[float, float]], tip: float, rng: Random) -> None:
    """They have no heads. A minim's is short."""
    tails = rng.choice([0, 0, 1, 1, 2])
    beamed = len(feet) == 2 and rng.random() < 0.75
    for x, foot in feet:
        name = "tip_bare" if not tails else f"tip_beams_{tails}" if beamed else f"flag_{tails}"
        start = tip - rng.uniform(0.9, 1.4) if not tails and rng.random() < 0.3 else foot
        sheet.strokes.append(Stroke("stem", np.array([(x, start), (x, tip)])))
        sheet.signs.append(Sign(name, x, tip, traits={"down"}))
        if not tails and rng.random() < 0.15:
            sheet.signs.append(Sign("dot", x + rng.uniform(0.6, 1), rng.uniform(start, tip)))
    for y in tip - 0.25 - 0.75 * np.arange(tails * beamed):
        sheet.strokes.append(Stroke("beam", np.array([(feet[0][0], y), (feet[1][0], y)]), 0.5))
