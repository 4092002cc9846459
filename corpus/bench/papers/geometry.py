"""What a generated page holds, and where: the training corpus's sheet, with its chords, staves and systems."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from xml.etree.ElementTree import Element, fromstring

import numpy as np

from corpus.bench.scanning import SPACE, Points
from corpus.training.engraving import read_svg
from corpus.training.marks import Sheet, Sign, Stroke

_SVG_SPACE = 10 * SPACE
_STEPS = 8  # points a staff space along a line


@dataclass
class Chord:
    heads: list[Sign]
    tails: int  # flags or beams
    beam: str | None


@dataclass
class System:
    staves: list[list[list[Stroke]]]  # a staff is five lines, each drawn bar by bar
    bracketed: bool


@dataclass
class Geometry:
    """The chords and systems hold the sheet's own signs and strokes, so they move when those do."""

    sheet: Sheet
    chords: list[Chord]
    systems: list[System]
    beams: list[list[Stroke]]

    @property
    def heads(self) -> list[Sign]:
        return [sign for sign in self.sheet.signs if sign.name.startswith("head")]

    def lines(self, layer: str) -> list[Points]:
        if layer == "staff":
            return [points_of(line) for system in self.systems for staff in system.staves for line in staff]
        pieces = self.beams if layer == "beam" else [[s] for s in self.sheet.strokes if s.layer == layer]
        return [points_of(line) for line in pieces]


def points_of(line: list[Stroke]) -> Points:
    """Evenly spaced from left to right."""
    corners = np.concatenate([stroke.points for stroke in line])
    xs, ys = corners[np.argsort(corners[:, 0])].T
    even = np.linspace(xs[0], xs[-1], 2 + int(_STEPS * (xs[-1] - xs[0])))
    return np.stack([even, np.interp(even, xs, ys)], 1)


def read_geometry(svg: str, font: str) -> Geometry:
    sheet, root = read_svg(svg, font), fromstring(svg)
    geometry = Geometry(sheet, [], _systems(root, sheet), _beams(sheet))
    beams = {note: beam.get("id") for beam in _groups(root, "beam") for note in beam.iter()}
    heads = geometry.heads
    lefts = np.array([(head.x - head.width / 2, head.y) for head in heads])
    for group in root.iterfind(".//*[@data-dur]"):
        places = [_place(use.attrib["transform"]) for head in _groups(group, "notehead") for use in head]
        own = [heads[np.hypot(*(lefts - place).T).argmin()] for place in places]
        geometry.chords.append(Chord(own, max(int(group.attrib["data-dur"]).bit_length() - 3, 0), beams.get(group)))
    return geometry


def _groups(element: Element, kind: str) -> list[Element]:
    return element.findall(f".//*[@class='{kind}']")


def _place(text: str) -> Points:
    return np.array([float(number) / _SVG_SPACE for number in re.findall(r"-?[\d.]+", text)[:2]])


def _systems(root: Element, sheet: Sheet) -> list[System]:
    lines: dict[float, list[Stroke]] = defaultdict(list)
    for stroke in (stroke for stroke in sheet.strokes if stroke.layer == "staff"):
        lines[stroke.points[0, 1]].append(stroke)
    systems = []
    for system in _groups(root, "system"):
        staves = _groups(_groups(system, "measure")[0], "staff")
        own = [[lines[_place(path.attrib["d"])[1]] for path in staff.iterfind("{*}path")] for staff in staves]
        systems.append(System(own, bool(_groups(system, "grpSym"))))
    return systems


def _beams(sheet: Sheet) -> list[list[Stroke]]:
    """Verovio may draw a beam in pieces that meet at a stem."""
    beams: list[list[Stroke]] = []
    for piece in sorted((s for s in sheet.strokes if s.layer == "beam"), key=lambda s: s.points[0, 0]):
        before = next((beam for beam in beams if np.abs(beam[-1].points[1] - piece.points[0]).max() < 0.15), None)
        if before:
            before.append(piece)
        else:
            beams.append([piece])
    return beams
