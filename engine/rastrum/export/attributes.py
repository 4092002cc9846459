"""MusicXML's <attributes> and <barline> elements."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from rastrum.export.elements import Element, add, checked
from rastrum.model.score import Bar, Clef, Key, Time


def add_keys(attributes: Element, keys: Mapping[int, Key], staves: int, losses: Counter[str]) -> None:
    shared = len(keys) == staves and len(set(keys.values())) == 1
    for staff, key in sorted(keys.items())[: 1 if shared else None]:
        element = add(attributes, "key", None, {"number": None if shared else staff})
        if key.fifths is not None:
            add(element, "fifths", key.fifths)
            if key.mode:
                add(element, "mode", key.mode)
            continue
        for sign in key.signs:
            add(element, "key-step", sign.step)
            add(element, "key-alter", f"{float(sign.alter):g}")
            if checked("accidental-value", sign.accidental, losses):
                add(element, "key-accidental", sign.accidental)


def add_times(attributes: Element, times: Sequence[Time], losses: Counter[str]) -> None:
    """One for each staff."""
    shared = len(set(times)) == 1
    for staff, time in enumerate(times[: 1 if shared else None], 1):
        shown = {"symbol": checked("time-symbol", time.symbol, losses), "print-object": None if time.printed else "no"}
        element = add(attributes, "time", None, {"number": None if shared else staff, **shown})
        add(element, "beats", time.numerator)
        add(element, "beat-type", time.beat_type)


def add_clef(attributes: Element, clef: Clef, staff: int, staves: int, losses: Counter[str]) -> None:
    if not checked("clef-sign", clef.sign, losses):
        return
    element = add(attributes, "clef", None, {"number": staff if staves > 1 else None})
    add(element, "sign", clef.sign)
    if clef.sign != "percussion":
        add(element, "line", clef.line)
    if clef.octave:
        add(element, "clef-octave-change", clef.octave)


def add_staff_details(
    attributes: Element, staff: int, staves: int, lines: int | None, shown: bool | None, size: int | None
) -> None:
    """What is None stays as it was. The size is in percent."""
    if lines is None and shown is None and size is None:
        return
    printing = {"print-object": None if shown is None else "yes" if shown else "no"}
    details = add(attributes, "staff-details", None, {"number": staff if staves > 1 else None, **printing})
    if lines is not None:
        add(details, "staff-lines", lines)
    if size is not None:
        add(details, "staff-size", size)


def add_transposition(attributes: Element, steps: int, semitones: int) -> None:
    octaves = int(steps / 7)
    transpose = add(attributes, "transpose")
    add(transpose, "diatonic", steps - 7 * octaves)
    add(transpose, "chromatic", semitones - 12 * octaves)
    if octaves:
        add(transpose, "octave-change", octaves)


def passes(ending: str) -> list[int]:
    """The times through a repeat on which an ending such as "1, 2" is played."""
    return [int(number) for number in re.findall("[1-9][0-9]?", ending)] or [1]


def add_left_barline(measure: Element, bar: Bar) -> None:
    if not bar.repeat_start and not bar.ending_start:
        return
    barline = add(measure, "barline", None, {"location": "left"})
    if bar.repeat_start:
        add(barline, "bar-style", "heavy-light")
    if bar.ending_start:
        _add_ending(barline, bar.ending_start, "start")
    if bar.repeat_start:
        add(barline, "repeat", None, {"direction": "forward"})


def add_right_barline(measure: Element, bar: Bar) -> None:
    if not (bar.style or bar.repeat_end or bar.ending_stop):
        return
    barline = add(measure, "barline", None, {"location": "right"})
    if bar.style or bar.repeat_end:
        add(barline, "bar-style", "light-heavy" if bar.repeat_end else bar.style)
    if bar.ending_stop:
        _add_ending(barline, bar.ending_stop, "stop" if bar.repeat_end else "discontinue")
    if bar.repeat_end:
        add(barline, "repeat", None, {"direction": "backward"})


def _add_ending(barline: Element, ending: str, kind: str) -> None:
    add(barline, "ending", None, {"number": ", ".join(map(str, passes(ending))), "type": kind})
