"""Lays a bar out as voices that every MusicXML reader accepts, whatever is wrong with its rhythm.

Readers add durations up instead of trusting onsets. So each voice is tiled from the start of the bar to its end,
with hidden rests in the gaps, and every tuplet and beam is closed within its voice.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby, pairwise

from rastrum.model.score import Bar, Event, Mark, Measure, Score

ZERO = Fraction(0)
SHORTEST = Fraction(1, 32)  # a 128th, the shortest value that MuseScore 3 has
TREMOLO = "ornaments/tremolo"


@dataclass
class Slot:
    """An event as it is written."""

    event: Event
    hidden: bool = False
    ratio: tuple[int, int] | None = None  # actual and normal notes
    marks: list[Mark] = field(default_factory=list)
    beams: list[str] = field(default_factory=list)
    paired: bool = False  # half of a tremolo between two notes


@dataclass
class Voice:
    staff: int
    number: int  # within the staff
    slots: list[Slot]


def bar_lengths(score: Score) -> list[Fraction]:
    """How long each bar is written. An overfull voice stretches the bar in all parts, which keeps them together."""
    lengths = []
    for index, bar in enumerate(score.bars):
        events = (
            event for part in score.parts for measure in part.measures[index : index + 1] for event in measure.events
        )
        length = bar.length or bar.time.length
        end = max([length, *(event.onset + event.duration for event in events if not event.whole_bar)])
        grid = 16 if end == length else 4  # MuseScore's bars are a whole number of 64ths
        lengths.append(Fraction(math.ceil(end * grid), grid))
    return lengths


def lay_out(measure: Measure, staves: int, bar: Bar, length: Fraction) -> list[Voice]:
    """The voices of one part's bar, from the top staff down. Each staff has at least one."""
    voices = []
    for staff in range(1, staves + 1):
        lines = _lines([event for event in measure.events if min(max(event.staff, 1), staves) == staff])
        for number, events in lines.items() or [(1, [])]:
            if all(event.whole_bar for event in events):
                slots = _bar_rest(events, bar, length)
            else:
                slots = _tile(events, length)
                _pair_tremolos(slots)
                _close_beams([slot for slot in slots if not slot.event.grace and not slot.hidden])
                for is_grace, run in groupby(slots, lambda slot: slot.event.grace):
                    if is_grace:
                        _close_beams(list(run))
                _close_tuplets([slot for slot in slots if not slot.event.grace])
            voices.append(Voice(staff, number, slots))
    return voices


def _lines(events: list[Event]) -> dict[int, list[Event]]:
    """The events of a staff by voice, from 1. One that would overlap its voice moves to a free one."""
    numbers = {voice: number for number, voice in enumerate(sorted({event.voice for event in events}), 1)}
    lines: dict[int, list[Event]] = defaultdict(list)
    ends: dict[int, Fraction] = {}
    for event in sorted(events, key=lambda event: (event.onset, not event.grace)):
        number = numbers[event.voice]
        while not event.grace and number in ends and (end := ends[number]) > event.onset and end > 0:
            number = max(number, len(numbers)) + 1
        lines[number].append(event)
        if not event.grace:
            ends[number] = event.onset + event.duration
    return dict(sorted(lines.items()))


def _bar_rest(events: list[Event], bar: Bar, length: Fraction) -> list[Slot]:
    marks = [mark for event in events for mark in event.marks if mark.path not in ("tuplet", TREMOLO)]
    if length == bar.time.length:
        return [Slot(Event(ZERO, length, Fraction(4), whole_bar=True), marks=marks)]
    # music21 stretches a bar's rest, and any lone whole rest, to the time signature. Plain rests keep their length.
    shown = min(length, bar.length) if _is_binary(bar.length) and bar.length else length
    slots = [replace(slot, hidden=False) for slot in _plain_rests(ZERO, shown, Fraction(2))]
    slots[0].marks = marks
    return slots + _gap(shown, length)


def _tile(events: list[Event], length: Fraction) -> list[Slot]:
    slots: list[Slot] = []
    now = ZERO
    for event in events:
        if event.onset > now:
            slots += _gap(now, min(event.onset, length))
            now = min(event.onset, length)
        if event.whole_bar:  # it shares its voice with other events, so it cannot be a bar's rest
            slots += [replace(slot, hidden=False) for slot in _gap(now, min(now + event.duration, length))]
            now = min(now + event.duration, length)
        elif event.notes or not event.grace:
            slots.append(Slot(event, ratio=_ratio(event), marks=list(event.marks), beams=list(event.beams)))
            now += ZERO if event.grace else event.duration
    return slots + _gap(now, length)


def _written(event: Event) -> Fraction:
    return event.value * Fraction(2 ** (event.dots + 1) - 1, 2**event.dots) if event.dots else event.value


def _ratio(event: Event) -> tuple[int, int] | None:
    """Readers work a duration out from the value and the ratio, so the ratio must give the event's duration."""
    if event.grace or not event.duration or (written := _written(event)) == event.duration:
        return None
    ratio, (actual, normal), inner = written / event.duration, event.tuplet or (1, 1), event.inner_tuplet or (1, 1)
    both = actual * inner[0], normal * inner[1]
    return both if Fraction(*both) == ratio else ratio.as_integer_ratio()


def _is_binary(time: Fraction) -> bool:
    return SHORTEST.denominator % time.denominator == 0


def _gap(start: Fraction, end: Fraction) -> list[Slot]:
    """Hidden rests: one that finishes a broken tuplet, plain ones, and one that leads into a broken tuplet."""
    if start >= end:
        return []
    if _is_binary(end - start):
        return _plain_rests(start, end)
    for grid in (1, 2, 4, 8):
        first = start if _is_binary(start) else Fraction(math.ceil(start * grid), grid)
        last = end if _is_binary(end) else Fraction(math.floor(end * grid), grid)
        if first <= last:
            return _odd_rests(start, first) + _plain_rests(first, last) + _odd_rests(last, end)
    return _odd_rests(start, end)


def _plain_rests(start: Fraction, end: Fraction, value: Fraction = Fraction(2)) -> list[Slot]:
    slots = []
    while start < end:
        while start + value > end:
            value /= 2
        slots.append(Slot(Event(start, value, value), hidden=True))
        start += value
    return slots


def _odd_rests(start: Fraction, end: Fraction) -> list[Slot]:
    if start == end:
        return []
    actual = (end - start).denominator
    actual //= actual & -actual
    normal = 1 << (actual.bit_length() - 1)
    written = (end - start) * actual / normal
    if not _is_binary(written):
        rest = Event(start, end - start, max(SHORTEST, Fraction(2) ** math.ceil(math.log2(end - start))))
        return [Slot(rest, hidden=True, ratio=_ratio(rest))]
    slots = _plain_rests(ZERO, written)
    for slot in slots:
        slot.event.onset = start + slot.event.onset * normal / actual
        slot.event.duration = slot.event.value * normal / actual
        slot.ratio = actual, normal
    return slots


def _end(slot: Slot, path: str, kind: str) -> Mark | None:
    return next((mark for mark in slot.marks if mark.path == path and ("type", kind) in mark.attributes), None)


def _pair_tremolos(slots: list[Slot]) -> None:
    """Half a tremolo with no fit partner keeps its duration, and is drawn as a tremolo on one note."""
    for first, second in pairwise(slots):
        alike = first.ratio == second.ratio == (2, 1) and first.event.duration == second.event.duration
        free = not first.paired and first.event.notes and second.event.notes
        if alike and free and _end(first, TREMOLO, "start") and _end(second, TREMOLO, "stop"):
            first.paired = second.paired = True
    for slot in slots:
        if slot.ratio and slot.ratio[0] == 2 * slot.ratio[1] and not slot.paired:
            # MuseScore takes this ratio for half a tremolo, and gives a lone half its whole written value.
            slot.event, slot.ratio = replace(slot.event, value=slot.event.value / 2), None
        for kind in ("start", "stop"):
            if mark := _end(slot, TREMOLO, kind):
                attributes = mark.attributes if slot.paired else (("type", "single"),)
                slot.marks[slot.marks.index(mark)] = replace(mark, attributes=attributes, span=None)


def _close_beams(slots: list[Slot]) -> None:
    groups: list[list[Slot]] = [[]]
    for slot in slots:
        if slot.event.value >= 1 or not slot.beams:
            slot.beams = []
            if slot.event.notes or slot.event.value >= 1:
                groups.append([])
            continue
        if slot.beams[0] == "begin":
            groups.append([])
        groups[-1].append(slot)
        if slot.beams[0] == "end":
            groups.append([])
    for group in groups:
        for slot in group:
            slot.beams[0] = "begin" if slot is group[0] else "end" if slot is group[-1] else "continue"
        if len(group) == 1:
            group[0].beams = []


def _close_tuplets(slots: list[Slot]) -> None:
    """An outer tuplet is closed first, with each note of an inner one at the length that it has there."""
    nested = [slot for slot in slots if slot.event.tuplet and slot.event.inner_tuplet]
    whole = [(slot.event, slot.ratio) for slot in nested]
    for slot in nested:
        slot.ratio, value = slot.event.tuplet, slot.event.value / Fraction(*slot.event.inner_tuplet or (1, 1))
        slot.event = replace(slot.event, value=value)
    _close_runs(slots)
    inner = [Slot(event, ratio=event.inner_tuplet) for event, _ in whole]
    _close_runs(inner)
    for slot, own, (event, ratio) in zip(nested, inner, whole, strict=True):
        outer, slot.event, slot.ratio = slot.ratio, event, ratio
        slot.marks = [_spelt_out(mark, outer) for mark in slot.marks]
        for mark in own.marks:
            end = _spelt_out(Mark("tuplet", None, (mark.attributes[0], ("number", "2"))), own.ratio)
            slot.marks.insert(len(slot.marks) * bool(end.children), end)


def _spelt_out(mark: Mark, ratio: tuple[int, int] | None) -> Mark:
    """The start of a tuplet with its own ratio, where the note has the product of two."""
    if mark.path != "tuplet" or ("type", "start") not in mark.attributes or not ratio:
        return mark
    numbers = (
        Mark(f"tuplet-{side}/tuplet-number", str(n)) for side, n in zip(("actual", "normal"), ratio, strict=True)
    )
    return replace(mark, children=tuple(numbers))


def _close_runs(slots: list[Slot]) -> None:
    """Give every run of notes with one ratio a start and a stop, which show only where the print has them."""
    group: list[Slot] = []
    printed: Mark | None = None
    for index, slot in enumerate(slots):
        start, stop = _end(slot, "tuplet", "start"), _end(slot, "tuplet", "stop")
        slot.marks = [mark for mark in slot.marks if mark.path != "tuplet"]
        if slot.ratio is None or slot.paired:
            continue
        printed = printed if group else start
        group.append(slot)
        if _goes_on(group, slots[index + 1 :], bool(printed), bool(stop)):
            continue
        attributes = printed.attributes if printed else (("type", "start"), ("bracket", "no"), ("show-number", "none"))
        group[0].marks.append(Mark("tuplet", attributes=attributes, children=printed.children if printed else ()))
        slot.marks.append(Mark("tuplet", attributes=(("type", "stop"),)))
        group = []


def _goes_on(group: list[Slot], later: list[Slot], has_start: bool, has_stop: bool) -> bool:
    """Whether a tuplet takes in the next slot, given which of its ends are printed so far."""
    ratio = group[-1].ratio
    if not later or ratio is None or later[0].ratio != ratio or later[0].paired:
        return False
    unit = sum((_written(member.event) for member in group), ZERO) / ratio[0]
    full = _is_binary(unit) and unit.numerator.bit_count() == 1
    if later[0].hidden:
        return not full
    if has_stop or _end(later[0], "tuplet", "start"):
        return False
    return not full or (has_start and _stop_follows(later, ratio))


def _stop_follows(slots: list[Slot], ratio: tuple[int, int]) -> bool:
    for slot in slots:
        if slot.ratio != ratio or _end(slot, "tuplet", "start"):
            return False
        if _end(slot, "tuplet", "stop"):
            return True
    return False
