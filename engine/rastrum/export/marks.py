"""Marks and spans, written from their paths alone, so that a vocabulary can add one with no code."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from fractions import Fraction

from rastrum.export.elements import Element, add
from rastrum.model.score import Mark

MAX_OVERLAP = 16  # MusicXML numbers spans from 1 to 16
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")

# What MusicXML allows below <direction-type> and not below <notations>.
DIRECTIONS = {
    "accordion-registration", "bracket", "coda", "damp", "damp-all", "dashes", "eyeglasses", "harp-pedals", "image",
    "metronome", "octave-shift", "other-direction", "pedal", "percussion", "principal-voice", "rehearsal",
    "scordatura", "segno", "staff-divide", "string-mute", "symbol", "wedge", "words",
}  # fmt: skip


@dataclass(frozen=True)
class Place:
    bar: int
    onset: Fraction
    voice: int


@dataclass(frozen=True)
class _End:
    element: Element
    place: Place
    order: int  # in the file


class MarkWriter:
    """Writes the marks of one part. `finish` numbers the spans, once all their ends are known."""

    def __init__(self, losses: Counter[str]) -> None:
        self.losses = losses
        self.spans: dict[int, list[_End]] = defaultdict(list)
        self.written = 0

    def write(self, parent: Element, mark: Mark, place: Place) -> None:
        *containers, tag = names = mark.path.split("/")
        if not all(_NAME.fullmatch(name) for name in (*names, *dict(mark.attributes))):
            self.losses[f"the mark {mark.path!r} is left out, as XML does not allow its name or an attribute's"] += 1
            _prune(parent)
            return
        for name in containers:
            parent = parent[-1] if len(parent) and parent[-1].tag == name else add(parent, name)
        element = add(parent, tag, mark.text, dict(mark.attributes))
        if mark.span is not None:
            self.written += 1
            self.spans[mark.span].append(_End(element, place, self.written))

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
                continue
            taken_until[tag, number] = ends[-1].order
            for end in ends:
                kind = "start" if end is in_time[0] else "stop" if end is in_time[-1] else "continue"
                end.element.set("type", end.element.get("type", kind))
                if tag == "octave-shift":  # without a size at both ends, MuseScore 3 moves the notes by an octave
                    end.element.set("size", in_time[0].element.get("size", "8"))
                if (tag, number) != ("pedal", 1):  # 1 is the default, and MuseScore 3's schema has no number here
                    end.element.set("number", str(number))

    def _drop(self, ends: list[_End], loss: str) -> None:
        # A reader would join a lone end to the next span with its number.
        self.losses[loss] += 1
        for end in ends:
            _prune(end.element)


def _prune(element: Element) -> None:
    """Remove a childless element, and the containers that this leaves empty."""
    while len(element) == 0 and (parent := element.getparent()) is not None:
        parent.remove(element)
        if parent.tag == "direction":
            parent.clear()
        element = parent
