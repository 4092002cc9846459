"""Single bars of the score, engraved by Verovio as small SVG pictures that share their glyphs."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from lxml import etree

from rastrum.export.elements import Element
from rastrum.export.verovio import for_verovio, verovio_toolkit
from rastrum.model.score import Clef, ClefChange, Event, Key, Measure, Part, Score

_OPTIONS = {
    "breaks": "none",
    "adjustPageHeight": True,
    "adjustPageWidth": True,
    "header": "none",
    "footer": "none",
    "svgViewBox": True,
    "svgFormatRaw": True,
    "svgRemoveXlink": True,
    "smuflTextFont": "none",
    "pageMarginTop": 10,
    "pageMarginBottom": 10,
    "pageMarginLeft": 30,
    "pageMarginRight": 10,
}
_SHAPES = {"g", "path", "use", "polygon", "polyline", "ellipse", "rect", "text", "tspan"}
_UNWANTED = {"placeholder", "mNum"}
_ITALIC = {"dir", "dynam"}

Sign = TypeVar("Sign")


class Engraver:
    """Engraves bars on demand. The pictures refer to `glyphs`, which the page must hold once."""

    def __init__(self, score: Score) -> None:
        self.score = score
        self.parts = {part.id: part for part in score.parts}
        self.glyphs: dict[str, str] = {}
        self._changes: dict[tuple[str, int], tuple[list[tuple[int, Clef]], list[tuple[int, Key]]]] = {}

    @cached_property
    def _toolkit(self) -> Any:
        return verovio_toolkit(**_OPTIONS)

    def engrave(self, part_id: str, number: int, staff: int | None) -> str | None:
        """The SVG of a part's bar, counted from 1, or None where the score has no such bar or Verovio refuses it."""
        excerpt = self.excerpt(part_id, number, staff)
        if excerpt is None or not self._toolkit.loadData(for_verovio(excerpt)):
            return None
        return self._shrink(self._toolkit.renderToSVG(1))

    def excerpt(self, part_id: str, number: int, staff: int | None, events: list[Event] | None = None) -> Score | None:
        """One bar as a score, with the clef, key and time in force. Staves that share notes stay together.

        `events` take the place of the staff's own.
        """
        part = self.parts.get(part_id)
        if part is None or not 1 <= number <= min(len(part.measures), len(self.score.bars)):
            return None
        source, bar = part.measures[number - 1], self.score.bars[number - 1]
        if events is not None:
            source = replace(source, events=[own for own in source.events if own.staff != staff] + events)
        crossing = any(note.staff != event.staff for event in source.events for note in event.notes)
        staves = [staff] if staff and staff <= part.staves and not crossing else range(1, part.staves + 1)
        shift = staves[0] - 1
        measure = Measure(
            [
                replace(
                    event, staff=event.staff - shift, notes=[replace(n, staff=n.staff - shift) for n in event.notes]
                )
                for event in source.events
                if event.staff in staves
            ],
            [replace(item, staff=item.staff - shift) for item in source.directions if item.staff in staves],
        )
        for shown in staves:
            clefs, keys = self._signs(part, shown)
            measure.keys[shown - shift] = _in_force(keys, number)
            measure.clefs.append(ClefChange(_in_force(clefs, number - 1), staff=shown - shift))
        measure.clefs += [replace(c, staff=c.staff - shift) for c in source.clefs if c.staff in staves]
        alone = Part("P1", "", staves=len(staves), lines=part.lines, measures=[measure])
        time = replace(bar.time, printed=True)
        return Score([alone], [replace(bar, number=1, time=time, ending_start=None, multi_rest=0, movement=None)])

    def _signs(self, part: Part, staff: int) -> tuple[list[tuple[int, Clef]], list[tuple[int, Key]]]:
        if (part.id, staff) not in self._changes:
            clefs, keys = [(0, Clef("G", 2))], [(0, Key())]
            for number, measure in enumerate(part.measures, 1):
                clefs += [(number, c.clef) for c in sorted(measure.clefs, key=lambda c: c.onset) if c.staff == staff]
                keys += [(number, measure.keys[staff])] if staff in measure.keys else []
            self._changes[part.id, staff] = clefs, keys
        return self._changes[part.id, staff]

    def _shrink(self, svg: str) -> str:
        """Keep the shapes alone: the groups, identifiers and glyph outlines are most of Verovio's output."""
        root = etree.fromstring(svg.replace(' xmlns="http://www.w3.org/2000/svg"', "", 1).encode())
        for glyph in root.iterfind("defs/g"):
            name = _glyph_name(glyph.get("id"))
            if name not in self.glyphs:
                glyph.set("id", name)
                self.glyphs[name] = etree.tostring(glyph, encoding="unicode")
        drawing = root.find("svg")
        picture = etree.Element("svg", viewBox=drawing.get("viewBox"))
        _move_shapes(drawing, picture)
        return str(etree.tostring(picture, encoding="unicode"))


def _in_force(changes: list[tuple[int, Sign]], number: int) -> Sign:
    return changes[bisect_right(changes, number, key=lambda change: change[0]) - 1][1]


def _glyph_name(reference: str) -> str:
    return reference.partition("-")[0]


def _move_shapes(source: Element, target: Element) -> None:
    for child in list(source):
        kinds = child.get("class", "").split()
        if child.tag not in _SHAPES or _UNWANTED.intersection(kinds) or child.get("visibility") == "hidden":
            continue
        if child.tag != "g":
            if child.tag == "use":
                child.set("href", _glyph_name(child.get("href")))
            elif child.tag == "text":
                etree.strip_attributes(child, "id", "class")
            target.append(child)
        elif child.get("transform"):
            _move_shapes(child, etree.SubElement(target, "g", transform=child.get("transform")))
        elif _ITALIC.intersection(kinds):
            _move_shapes(child, etree.SubElement(target, "g", {"font-style": "italic"}))
        else:
            _move_shapes(child, target)
