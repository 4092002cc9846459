"""Moves each mark to where its path belongs, whether it came on a note, on an event or as a direction."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from rastrum.export.marks import left_out
from rastrum.export.voices import TREMOLO, ZERO
from rastrum.model.musicxml.building import is_addition, split_location
from rastrum.model.musicxml.paths import NOTATIONS, MarkFault, locate, path_fault
from rastrum.model.score import Direction, Event, Mark, Measure, Score

When = Literal["opening", "between", "waiting", "closing"]

_BEFORE_A_NOTE = ("direction", "harmony", "figured-bass")
_ALSO_ALONE = ("sound", "listening")  # the children of a direction that a measure may hold too


def place_marks(score: Score, losses: Counter[str]) -> Score:
    """A copy in which notes hold only their own marks, and the marks of a bar line are directions in every part."""
    parts = [replace(part, measures=[]) for part in score.parts]
    for index in range(len(score.bars)):
        sources = [part.measures[index] if index < len(part.measures) else Measure() for part in score.parts]
        measures = [_Placer(source, losses).placed() for source in sources]
        _share_barlines(measures)
        for part, measure in zip(parts, measures, strict=True):
            part.measures.append(measure)
    return replace(score, parts=parts)


def home_of(mark: Mark, on_note: bool = False) -> str:
    """The child or attribute of <measure> that a mark is part of."""
    return locate(mark.path, on_note)[0]


def when(direction: Direction) -> When:
    """When it is written: before the voices, between their notes, before the next note to start, or after them all."""
    home = home_of(direction.mark)
    if home == "barline":
        location = split_location(direction.mark)[0]
        return "opening" if location == "left" else "waiting" if location == "middle" else "closing"
    if home == "attributes":
        return "waiting" if direction.onset > 0 else "opening"
    if home == "print" or home.startswith("@"):
        return "opening"
    return "closing" if home in _BEFORE_A_NOTE and _adds(direction.mark) else "between"


def _adds(mark: Mark, on_note: bool = False) -> bool:
    return is_addition(locate(mark.path, on_note), mark)


def _share_barlines(measures: list[Measure]) -> None:
    shared: dict[tuple[Mark, Fraction], None] = {}
    for measure in measures:
        for item in measure.directions:
            if home_of(item.mark) == "barline":
                shared[item.mark, item.onset if when(item) == "waiting" else ZERO] = None
    for measure in measures if shared else ():
        measure.directions = [item for item in measure.directions if home_of(item.mark) != "barline"]
        measure.directions += [Direction(mark, onset) for mark, onset in sorted(shared, key=lambda key: _adds(key[0]))]


class _Placer:
    """Sorts out the marks of one measure, and leaves the original as it is."""

    def __init__(self, source: Measure, losses: Counter[str]) -> None:
        self.source, self.losses = source, losses
        self.events = list(source.events)
        self.directions: list[Direction] = []

    def placed(self) -> Measure:
        for direction in self.source.directions:
            for mark in self._known([direction.mark]):
                if home_of(mark) == "note":
                    self._hang(mark, direction)
                else:
                    self.directions.append(replace(direction, mark=mark))
        events = [self._sorted(event) for event in self.events]
        shown = {(d.onset, d.staff) for d in self.directions if _is_shown(d.mark)}
        shown |= {(e.onset, e.staff) for e in events if any(_is_shown(mark, on_note=True) for mark in e.marks)}
        directions = [
            replace(item, mark=mark)
            for item in sorted(self.directions, key=lambda item: _adds(item.mark))
            for mark in ([item.mark] if (item.onset, item.staff) in shown else _without_direction(item.mark))
        ]
        return replace(self.source, events=events, directions=directions)

    def _known(self, marks: Iterable[Mark]) -> Iterator[Mark]:
        for mark in marks:
            try:
                steps = locate(mark.path)
                yield from [mark] if steps else self._known(_parts_of_measure(mark))
            except MarkFault as fault:
                self.losses[left_out(mark, fault)] += 1

    def _hang(self, mark: Mark, direction: Direction) -> None:
        if direction.onset == 0 and not any(event.staff == direction.staff for event in self.events):
            self.events.append(Event(ZERO, ZERO, Fraction(4), staff=direction.staff, whole_bar=True))
        there = [n for n, e in enumerate(self.events) if (e.onset, e.staff) == (direction.onset, direction.staff)]
        if not there:
            self.losses[left_out(mark, "no note or rest starts where it stands")] += 1
            return
        best = min(there, key=lambda n: (self.events[n].grace, not self.events[n].notes))
        self.events[best] = replace(self.events[best], marks=[*self.events[best].marks, mark])

    def _sorted(self, event: Event) -> Event:
        if not any(note.marks for note in event.notes) and all(_is_notation(mark.path) for mark in event.marks):
            return event
        marks, notes = list(self._known(event.marks)), []
        for note in event.notes:
            own = sorted(self._known(note.marks), key=lambda mark: _adds(mark, on_note=True))
            marks += [mark for mark in own if not _may_be_one_notes(mark) and mark not in marks]
            notes.append(replace(note, marks=list(filter(_may_be_one_notes, own))) if note.marks else note)
        kept = []
        for mark in sorted(marks, key=lambda mark: _adds(mark, on_note=True)):
            home = home_of(mark, on_note=True)
            if home == "note" or (home in _BEFORE_A_NOTE and not _adds(mark)):
                kept.append(mark)
            else:
                self.directions.append(Direction(mark, event.onset, event.staff, above=True))
        return replace(event, marks=kept, notes=notes)


@lru_cache(maxsize=1024)
def _is_notation(path: str) -> bool:
    return "@" not in path and path_fault(path) is None and locate(path)[:2] == NOTATIONS


def _may_be_one_notes(mark: Mark) -> bool:
    return home_of(mark, on_note=True) == "note" and mark.path not in ("tuplet", TREMOLO)


def _is_shown(mark: Mark, on_note: bool = False) -> bool:
    return home_of(mark, on_note) == "direction" and not _adds(mark)


def _without_direction(mark: Mark) -> list[Mark]:
    """A direction must show something. A <sound> with none to join stands in the measure by itself."""
    steps = locate(mark.path, False)
    if steps[0] == "direction" and steps[1:] and steps[1] in _ALSO_ALONE:
        return [replace(mark, path="/".join(("measure", *steps[1:])))]
    if steps == ("direction",) and mark.children and all(c.path.startswith(_ALSO_ALONE) for c in mark.children):
        parts = _parts_of_measure(Mark("measure", children=mark.children))
        return [mark] if any(path_fault(part.path) for part in parts) else parts
    return [mark]


def _parts_of_measure(mark: Mark) -> list[Mark]:
    """A mark for the whole <measure> as one for each attribute and child, as they go to different places."""
    if mark.text or mark.span is not None:
        raise MarkFault("a measure can neither hold text nor end a span")
    parts = [Mark(f"measure/@{name}", value) for name, value in mark.attributes]
    gathered: dict[str, list[Mark]] = defaultdict(list)
    for child in mark.children:
        first, slash, rest = child.path.partition("/")
        if slash:
            gathered[first].append(replace(child, path=rest))
        else:
            parts.append(replace(child, path=f"measure/{first}"))
    return parts + [Mark(f"measure/{first}", children=tuple(inner)) for first, inner in gathered.items()]
