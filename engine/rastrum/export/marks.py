"""Marks and spans, written from their paths alone, so that a vocabulary can add one with no code."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from rastrum.export.elements import Element
from rastrum.model.musicxml.building import arrange, build, build_valid, mark_fault, with_type
from rastrum.model.musicxml.paths import DIRECTION_TYPE, NOTATIONS, MarkFault, Steps, sets_attribute, type_at
from rastrum.model.score import Mark, Measure

MAX_OVERLAP = 16  # MusicXML numbers spans from 1 to 16


@dataclass(frozen=True)
class Place:
    bar: int
    onset: Fraction
    voice: int


@dataclass(frozen=True)
class _End:
    mark: Mark
    steps: Steps
    element: Element
    place: Place
    order: int  # in the file


def left_out(mark: Mark, cause: object) -> str:
    return f"the mark {mark.path!r} is left out: " + str(cause).removeprefix(f"in {mark.path!r}, ")


def marks_in(measures: list[Measure]) -> Iterator[Mark]:
    for measure in measures:
        yield from (direction.mark for direction in measure.directions)
        for event in measure.events:
            yield from event.marks
            yield from (mark for note in event.notes for mark in note.marks)


class MarkWriter:
    """Writes the marks of one part. `finish` numbers the spans, once all their ends are known."""

    def __init__(self, measures: list[Measure], losses: Counter[str]) -> None:
        self.losses = losses
        self.spans: dict[int, list[_End]] = defaultdict(list)
        self.written = 0
        self.span_attributes: dict[int, dict[str, str]] = defaultdict(dict)
        for mark in marks_in(measures):
            if mark.span is not None:
                self.span_attributes[mark.span].update(mark.attributes)

    def write(self, home: Element, steps: Steps, mark: Mark, place: Place) -> bool:
        """Write a mark into the child of <measure> that its steps start with. If it is invalid there, count a loss."""
        try:
            whole = self._completed(mark, steps)
            # These containers take whatever is valid alone, and that verdict is kept: most marks need no trial.
            sure = steps[:2] in (NOTATIONS, DIRECTION_TYPE) and _is_plain(whole, steps)
            element = (build if sure else build_valid)(home, steps[1:], whole)
        except MarkFault as fault:
            self.losses[left_out(mark, fault)] += 1
            return False
        if mark.span is not None:
            self.written += 1
            self.spans[mark.span].append(_End(mark, steps, element, place, self.written))
        return True

    def _completed(self, mark: Mark, steps: Steps) -> Mark:
        """The end of a span takes what the schema requires of it, such as a bracket's `line-end`, from the other."""
        if mark.span is None:
            return mark
        known, own = type_at(steps).attributes, dict(mark.attributes)
        if sets_attribute(steps) or "type" not in known:
            raise MarkFault("MusicXML has no span of this kind")
        lacking = [name for name, attribute in known.items() if attribute.required and name not in {*own, "type"}]
        taken = [pair for pair in self.span_attributes[mark.span].items() if pair[0] in lacking]
        whole = with_type(replace(mark, attributes=(*mark.attributes, *taken)) if taken else mark, steps)
        return replace(whole, span=None)

    def finish(self) -> None:
        taken_until: dict[tuple[str, int], int] = {}  # readers pair ends by their order in the file, not in time
        for ends in self.spans.values():
            tag = str(ends[0].element.tag)
            in_time = sorted(ends, key=lambda end: (end.place.bar, end.place.onset, end.element.get("type") == "stop"))
            if len(ends) < 2 or in_time[0].element.get("type") == "stop":
                self._drop(ends, f"a {tag} with one end missing is left out")
                continue
            numbers = range(1, MAX_OVERLAP + 1)
            number = next((n for n in numbers if taken_until.get((tag, n), 0) < ends[0].order), None)
            if number is None:
                self._drop(ends, f"a {tag} is left out where more than {MAX_OVERLAP} overlap")
            elif fault := _join(in_time, number):
                self._drop(ends, fault)
            else:
                taken_until[tag, number] = ends[-1].order

    def _drop(self, ends: list[_End], loss: str) -> None:
        # A reader would join a lone end to the next span with its number.
        self.losses[loss] += 1
        for end in ends:
            _prune(end.element, end.steps)


def needs_another(mark: Mark) -> bool:
    """Whether it is invalid alone, as the accidental of an ornament is."""
    return mark.span is None and mark_fault(mark) is not None


def _is_plain(mark: Mark, steps: Steps) -> bool:
    return len(steps) <= 4 and not mark.children and not sets_attribute(steps) and mark_fault(mark) is None


def _join(in_time: list[_End], number: int) -> str | None:
    """Give the ends of a span their types and number. The answer is a loss, if the element lacks such a type."""
    for end in in_time:
        element, known = end.element, type_at(end.steps).attributes
        if "type" not in dict(end.mark.attributes) and end is not in_time[0]:
            kind = "stop" if end is in_time[-1] else "continue"
            if fault := mark_fault(Mark(f"{end.mark.path}/@type", kind)):
                return left_out(end.mark, fault)
            element.set("type", kind)
        if element.tag == "octave-shift":  # without a size at both ends, MuseScore 3 moves the notes by an octave
            first = in_time[0].element
            element.set("size", first.get("size", "8") if first.tag == element.tag else "8")
        # 1 is the default, and MuseScore 3's schema has no number for a pedal.
        if "number" in known and known["number"].type == "number-level" and (element.tag, number) != ("pedal", 1):
            element.set("number", str(number))
    return None


def _prune(element: Element, steps: Steps) -> None:
    """Remove an element, and the containers that this leaves empty or invalid."""
    while (parent := element.getparent()) is not None:
        parent.remove(element)
        element, steps = parent, steps[:-1]
        if steps in ((), ("note",)) or (len(parent) and arrange(parent, type_at(steps))):
            return
