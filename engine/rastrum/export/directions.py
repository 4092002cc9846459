"""The children of a <measure> that marks make or add to, but for notes: directions, harmonies, bar lines."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction

from rastrum.export.elements import Element, add
from rastrum.export.marks import MarkWriter, Place, left_out
from rastrum.export.voices import ZERO
from rastrum.model.musicxml.building import build, is_addition, mark_fault, split_location
from rastrum.model.musicxml.paths import Steps, locate, type_at
from rastrum.model.score import Direction, Mark

_OPENING = ("print", "barline", "attributes")  # in their order
_ONE_AT_A_TIME = ("barline", "attributes")


class DirectionWriter:
    """Writes those of one part."""

    def __init__(self, staves: int, divisions: int, marks: MarkWriter) -> None:
        self.staves, self.divisions, self.marks = staves, divisions, marks
        self.written: dict[tuple[str, int, Fraction, int], list[Element]] = defaultdict(list)

    def ticks(self, time: Fraction) -> int:
        return time.numerator * self.divisions // time.denominator

    def add_staff(self, element: Element, staff: int) -> None:
        if self.staves > 1:
            add(element, "staff", min(max(staff, 1), self.staves))

    def opening(self, measure: Element, mark: Mark, place: Place) -> None:
        """Merge a mark into the measure, or into what stands before its first note. No note is written yet."""
        steps = locate(mark.path, False)
        if steps[0].startswith("@"):
            if fault := mark_fault(mark):
                self.marks.losses[left_out(mark, fault)] += 1
            else:
                build(measure, steps, mark)
            return
        self._merge(measure, measure.find(steps[0]), steps, Direction(mark), place)
        measure[:] = sorted(measure, key=lambda child: _OPENING.index(child.tag))

    def write(self, measure: Element, direction: Direction, place: Place, offset: Fraction = ZERO) -> None:
        """Append the mark's element to the measure, unless the mark belongs in one that is there."""
        steps = locate(direction.mark.path, False)
        peers = self.written[steps[0], place.bar, direction.onset, direction.staff]
        if steps[0] == "barline" and split_location(direction.mark)[0] != "middle":
            location = split_location(direction.mark)[0]
            home = next((line for line in measure.iterchildren("barline") if line.get("location") == location), None)
            self._merge(measure, home, steps, direction, place)
        elif peers and (steps[0] in _ONE_AT_A_TIME or is_addition(steps, direction.mark)):
            self._merge(measure, _likeliest(peers, steps), steps, direction, place)
        elif (element := self._merge(measure, None, steps, direction, place, offset)) is not None:
            peers.append(element)

    def _merge(
        self,
        measure: Element,
        home: Element | None,
        steps: Steps,
        direction: Direction,
        place: Place,
        offset: Fraction = ZERO,
    ) -> Element | None:
        """Write the mark into this home, or else into a new one. The answer is the home, or None on a loss."""
        element = self._new(measure, steps[0], direction, offset) if home is None else home
        mark = split_location(direction.mark)[1] if steps[0] == "barline" else direction.mark
        if self.marks.write(element, steps, mark, place):
            return element
        if home is None:
            measure.remove(element)
        return None

    def _new(self, measure: Element, tag: str, direction: Direction, offset: Fraction) -> Element:
        element, kind = add(measure, tag), type_at((tag,))
        if tag == "barline":
            build(element, ("@location",), Mark("", split_location(direction.mark)[0]))
        if tag in ("direction", "harmony"):  # MuseScore 3's schema has no placement for figures
            element.set("placement", "above" if direction.above else "below")
        if offset and "offset" in kind.children:
            add(element, "offset", self.ticks(offset))
        if "staff" in kind.children:
            self.add_staff(element, direction.staff)
        return element


def _likeliest(peers: list[Element], steps: Steps) -> Element:
    """Of the elements at one moment, the last that has what a path leads through; or else the last."""
    inner = "/".join(step for step in (".", *steps[1:]) if not step.startswith("@"))
    return next((peer for peer in reversed(peers) if peer.find(inner) is not None), peers[-1])
