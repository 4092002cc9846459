"""The staff size at which MuseScore keeps a score's systems and pages.

MuseScore 3 takes only that size and two distances from a file. It shows every hidden staff, spaces notes more widely
than an engraver does, and up to version 3.2 sets all on A4. What does not fit spills onto further systems and pages.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from rastrum.model.score import Event, Score

A4 = (210.0, 297.0)  # millimetres
_MARGINS = (20.0, 30.0)  # MuseScore's, across and down
_SMALLEST = 0.5  # millimetres a staff space

# What MuseScore needs, in staff spaces.
_TITLE, _BORDERS = 17.0, 14.0
_STAFF_GAP, _SYSTEM_GAP, _BRACED_GAP, _BUSY_GAP = 4.0, 8.0, 6.5, 6.5
_VERSE, _DIRECTIONS = 2.5, 1.5
_RESERVE = 1.06  # the heights are estimates, and one space too many costs a page
_HEADING, _LETTER = 13.0, 1.2
_BAR, _EMPTY_BAR, _NOTE, _ACCIDENTAL = 2.0, 6.0, 2.0, 1.2


@dataclass(frozen=True)
class Fit:
    millimetres: float  # of a staff space
    staff_distance: float  # in staff spaces
    system_distance: float
    enlargement: float  # of paper that is smaller than A4 and too small for the music


def fit(score: Score, width: float, height: float, printed: float) -> Fit:
    """For paper of this size, on which a staff space was `printed`; all in millimetres."""
    across, down = A4[0] - _MARGINS[0], A4[1] - _MARGINS[1]
    pages = _pages(score)
    widest = max(_width(score, system) for page in pages for system in page)
    size = min(printed, across / widest, down / _tallest(score, pages, _STAFF_GAP))
    size = max(size, min(printed, _SMALLEST))
    gap = max(_printed_gap(score) * printed / size, _STAFF_GAP)
    while gap > _STAFF_GAP and _tallest(score, pages, gap) * size > min(down, height - _MARGINS[1]):
        gap = max(0.9 * gap, _STAFF_GAP)
    needs = min(widest * size, across) + _MARGINS[0], min(_tallest(score, pages, _STAFF_GAP) * size, down) + _MARGINS[1]
    return Fit(size, gap, max(gap, _SYSTEM_GAP), max(needs[0] / width, needs[1] / height, 1))


def _pages(score: Score) -> list[list[range]]:
    """The bars of each system of each page."""
    starts = [n for n, bar in enumerate(score.bars) if n == 0 or bar.new_system or bar.new_page or bar.system]
    pages: list[list[range]] = []
    for start, stop in pairwise([*starts, len(score.bars)]):
        if start == 0 or score.bars[start].new_page:
            pages.append([])
        pages[-1].append(range(start, stop))
    return pages


def _printed_gap(score: Score) -> float:
    pairs = (pair for bar in score.bars if bar.system for pair in pairwise(bar.system.staves))
    return median([lower.top - upper.top - score.parts[upper.part].lines + 1 for upper, lower in pairs] or [0])


def _tallest(score: Score, pages: list[list[range]], gap: float) -> float:
    between = max(gap, _SYSTEM_GAP)
    return _BORDERS + _RESERVE * max(
        sum(_height(score, system, gap) + between for system in page) - between + _TITLE * (page is pages[0])
        for page in pages
    )


def _height(score: Score, system: range, gap: float) -> float:
    height = -max(gap, _BUSY_GAP)  # below the last staff is the gap between systems
    for part in score.parts:
        measures = part.measures[system.start : system.stop]
        events = [event for measure in measures for event in measure.events]
        directed = {direction.staff for measure in measures for direction in measure.directions}
        for staff in range(1, part.staves + 1):
            own = [event for event in events if event.staff == staff and event.notes]
            verses = max((lyric.verse for event in own for lyric in event.lyrics), default=0)
            least = gap if staff == part.staves else _BRACED_GAP
            needed = _BUSY_GAP * bool(own) + _VERSE * verses + _DIRECTIONS * (staff in directed)
            height += part.lines - 1 + max(least, needed)
    return height


def _width(score: Score, system: range) -> float:
    names = (part.abbreviation if system.start else part.name for part in score.parts)
    width, resting_until = _HEADING + _LETTER * max(map(len, names)), 0
    for index in system:
        if index >= resting_until:
            width += _bar_width([event for part in score.parts for event in part.measures[index].events])
            resting_until = index + score.bars[index].multi_rest
    return width


def _bar_width(events: list[Event]) -> float:
    moments: dict[float, float] = defaultdict(float)  # a fraction is slow to hash
    graces: dict[float, set[float]] = defaultdict(set)
    for event in events:
        onset, sign = float(event.onset), _ACCIDENTAL * any(note.accidental for note in event.notes)
        sung = max((_LETTER * (len(lyric.text) + 1) for lyric in event.lyrics), default=0)
        moments[onset] = max(moments[onset], _NOTE + sign, sung)
        if event.grace:
            graces[onset].add(event.notes[0].pitch.midi if event.notes else 0)
    return max(_BAR + sum(moments.values()) + _NOTE * sum(map(len, graces.values())), _EMPTY_BAR)
