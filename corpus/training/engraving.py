"""Verovio's SVG, read back as labelled marks."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

import numpy as np
from lxml import etree

from corpus.training.glyphs import Points, bezier, bounds, verovio_outline
from corpus.training.labels import CODE_POINTS, DYNAMICS
from corpus.training.marks import Sheet, Sign, Stroke, Word

_UNITS = 180  # SVG units a staff space
_NAMES = {code: name for name, code in CODE_POINTS.items()} | {
    **{0xE07A: "clef_g", 0xE07B: "clef_c", 0xE07C: "clef_f", 0xE052: "clef_g", 0xE053: "clef_g", 0xE064: "clef_f"},
    **{0xE4A8: "staccatissimo", 0xE4AA: "staccatissimo", 0xE0A1: "head_breve", 0xE568: "turn"},
    **{0xE4F4: "rest_whole", 0xE4F5: "rest_half", 0xE510: "ottava", 0xE512: "ottava", 0xE51C: "ottava"},
    **{0xE220 + n: f"tremolo_{n + 1}" for n in range(3)},
}
_FLIPPED = {0xE4A1, 0xE4A3, 0xE4A5, 0xE4A7, 0xE4A9, 0xE4AB, 0xE4AD, 0xE4C1}
_ON_ORIGIN = ("head", "notehead", "clef", "flat", "natural", "sharp", "double", "time")
_LAYERS = {
    **{"staff": "staff", "ledgerLines": "ledger", "barLine": "bar", "system": "bar", "hairpin": "wedge"},
    **dict.fromkeys(("voltaBracket", "octave", "pedal", "tupletBracket", "bracketSpan"), "line"),
}


@cache
def _box(font: str, code: int) -> tuple[float, float, float, float]:
    return bounds(verovio_outline(font, code) or verovio_outline("Leipzig", code) or [np.zeros((1, 2))])


def _kind(element: Any) -> str:
    return str(element.get("class", "")).partition(" ")[0]


def _points(text: str) -> Points:
    return np.asarray(np.array(re.findall(r"-?[\d.]+", text), float).reshape(-1, 2) / _UNITS)


def _number(element: Any, name: str) -> float:
    return float(element.get(name, 0)) / _UNITS


def read_svg(svg: str, font: str) -> Sheet:
    reader = _Reader(font)
    root = etree.fromstring(re.sub(r' xmlns="[^"]*"', "", svg, count=1).encode(), etree.XMLParser(recover=True))
    for system in root.iterfind(".//g[@class='system']"):
        reader.visit(system)
    label_tips(reader.sheet, reader.stems, reader.heads)
    return reader.sheet


class _Reader:
    def __init__(self, font: str) -> None:
        self.font = font
        self.sheet = Sheet()
        self.staff = (0.0, 4.0)
        self.stems: list[tuple[Points, Sign, bool]] = []
        self.heads: list[Sign] = []

    def visit(self, group: Any) -> None:
        kind = _kind(group)
        if "placeholder" in group.get("class", "") or group.get("visibility") == "hidden":
            return
        if kind == "staff" and (ys := [_points(p.get("d"))[0, 1] for p in group.iterfind("path")]):
            self.staff = (min(ys), max(ys))
            self.sheet.staves.add(self.staff)
        if kind == "arpeg":
            self.arpeggio(group)
            return
        first_head, first_stem = len(self.heads), len(self.stems)
        for child in group:
            if child.tag == "g":
                self.visit(child)
            elif child.tag == "use":
                self.glyph(child, group)
            elif child.tag == "text":
                self.text(child, kind)
            elif child.tag in ("path", "polyline", "polygon", "rect", "ellipse"):
                self.figure(child, group)
        if kind in ("note", "chord"):
            self.chord(group, self.heads[first_head:], [tip for _, tip, _ in self.stems[first_stem:]])

    def chord(self, group: Any, heads: list[Sign], tips: list[Sign]) -> None:
        for head in heads:
            for tip in tips:
                head.traits |= tip.traits & {"up", "down"}
                tip.scale = head.scale
            if group.find("g[@class='dots']/ellipse") is not None:
                head.traits.add("dotted")

    def arpeggio(self, group: Any) -> None:
        if (count := len(group.findall("use"))) and (turn := group.get("transform")):
            x, y = np.array(re.findall(r"-?[\d.]+", turn)[1:], float) / _UNITS
            self.sheet.signs.append(Sign("arpeggio", x - 0.5, y - count / 2, scale=count))

    def glyph(self, use: Any, group: Any) -> None:
        code, kind = int(next(v for k, v in use.items() if k.endswith("href"))[1:5], 16), _kind(group)
        x, y, scale = map(float, re.findall(r"-?[\d.]+", use.get("transform"))[:3])
        x, y, scale = x / _UNITS, y / _UNITS, scale / 0.72
        left, top, right, bottom = (scale * side for side in _box(self.font, code))
        name = _NAMES.get(code - (code in _FLIPPED), "unknown" if kind == "notehead" else "")
        if kind == "dynam" and 0xE520 <= code < 0xE53E:
            name = "dynamic_p" if use is group.find("use") else ""
        elif kind == "fing":
            name = "figure_1"
        if code in (0xE59D, 0xEAA4):
            wave = np.linspace(0, 1, 9)
            self.line("", np.stack([x + wave * 1.05, y - 0.5 + 0.25 * np.sin(wave * 2 * np.pi)], 1), 0.22)
        if not name or name.startswith("letter"):
            return
        if name.startswith("flag"):
            if self.stems:
                self.stems[-1][1].name = name[:6]
            return
        y += 0 if name.startswith(_ON_ORIGIN) else (top + bottom) / 2
        sign = Sign(name, x + (left + right) / 2, y, right - left, scale, flipped=code in _FLIPPED)
        if 0xE07A <= code <= 0xE07C:
            sign.scale *= 0.75
        sign.traits |= {"keyAccid": {"in_key"}, "tupletNum": {"tuplet"}}.get(kind, set())
        if kind == "notehead":
            self.heads.append(sign)
            sign.traits |= {"above"} if y < self.staff[0] - 0.2 else {"below"} if y > self.staff[1] + 0.2 else set()
            sign.traits |= set() if round(2 * (y - self.staff[0])) % 2 else {"on_line"}
        self.sheet.signs.append(sign)

    def text(self, element: Any, kind: str) -> None:
        text = "".join(c for c in " ".join("".join(element.itertext()).split()) if ord(c) < 0x250).strip()
        x, y = _number(element, "x"), _number(element, "y")
        if kind == "fing":
            self.sheet.signs.append(Sign("figure_1", x, y - 0.6))
        elif text in DYNAMICS:
            self.sheet.signs.append(Sign(f"dynamic_{text}", x + 1, y - 0.5))
        elif text:
            align = {"middle": 0.5, "end": 1.0}.get(element.get("text-anchor"), 0.0)
            self.sheet.words.append(Word(text[:40], x, y, 2.2, kind in ("dir", "dynam"), align))

    def line(self, layer: str, points: Points, width: float = 0) -> None:
        self.sheet.strokes.append(Stroke(layer, points, width))

    def figure(self, element: Any, group: Any) -> None:
        kind = _kind(group)
        if element.tag == "ellipse":
            if kind == "dots":
                self.sheet.signs.append(Sign("dot", _number(element, "cx"), _number(element, "cy")))
        elif element.tag == "rect":
            self.rectangle(kind, *(_number(element, name) for name in ("x", "y", "width", "height")))
        elif len(points := _points(element.get("d") or element.get("points") or "")) > 1:
            self.path(element, group, points)

    def path(self, element: Any, group: Any, points: Points) -> None:
        kind = _kind(group)
        if element.tag == "polygon":
            if kind in ("beam", "beamSpan", "fTrem") and len(points) == 4:
                ends = np.array([(points[0] + points[3]) / 2, (points[1] + points[2]) / 2])
                self.line("beam", ends[np.argsort(ends[:, 0])], abs(points[0, 1] - points[3, 1]))
        elif "C" in element.get("d", ""):
            if len(points) == 7:
                middle = (bezier(points[:4], 24) + bezier(points[3:], 24)[::-1]) / 2
                self.line("brace" if kind == "grpSym" else "curve", middle)
        elif kind == "stem":
            self.stem(points, any(_kind(a) in ("beam", "fTrem") for a in group.iterancestors()))
        else:
            for piece in (points[:2], points[1:]) if kind == "hairpin" and len(points) == 3 else (points,):
                self.line(_LAYERS.get(kind, ""), piece, _number(element, "stroke-width"))

    def stem(self, points: Points, beamed: bool) -> None:
        if abs(points[0, 0] - points[1, 0]) > 0.1:
            self.line("", points, 0.12)
            if self.stems:
                self.stems[-1][1].traits.add("slashed")
            return
        tip = Sign("tip_bare", points[1, 0], points[1, 1], traits={"up" if points[1, 1] < points[0, 1] else "down"})
        self.stems.append((points, tip, beamed))
        self.sheet.signs.append(tip)
        self.line("stem", points)

    def rectangle(self, kind: str, x: float, y: float, width: float, height: float) -> None:
        across = np.array([(x, y + height / 2), (x + width, y + height / 2)])
        down = np.array([(x + width / 2, y), (x + width / 2, y + height)])
        if kind == "reh":
            corners = np.array([(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)])
            for side in range(4):
                self.line("", corners[side : side + 2], 0.15)
        elif kind == "grpSym" and width > 0.35 and height > 3:
            self.line("bracket", down, width)
        elif kind == "multiRest":
            if width > 2:
                self.sheet.signs.append(Sign("rest_multi", x + width / 2, y + height / 2, width))
        elif kind == "syl" and width < 1.2:
            self.sheet.signs.append(Sign("hyphen", x + width / 2, y))
        else:
            self.line(_LAYERS.get(kind, ""), across if width > height else down, min(width, height))


def label_tips(sheet: Sheet, stems: list[tuple[Points, Sign, bool]], heads: list[Sign]) -> None:
    """Each stem comes with its tip, and with whether it is known to be beamed."""
    beams = np.array([s.points.ravel() for s in sheet.strokes if s.layer == "beam"]).reshape(-1, 4)
    x0, y0, x1, y1 = beams.T
    for points, tip, beamed in stems:
        y = y0 + (y1 - y0) * (tip.x - x0) / np.maximum(x1 - x0, 0.01)
        inward = (y - tip.y) * (1 if "up" in tip.traits else -1)
        reach = abs(points[0, 1] - points[1, 1]) - 0.5
        levels = np.sort(inward[(x0 - 0.2 < tip.x) & (tip.x < x1 + 0.2) & (inward > -0.6) & (inward < reach)])
        count = int((np.diff(levels, prepend=-9) > 0.25).sum())  # a beam may be drawn in pieces that meet at a stem
        if count and (beamed or tip.name == "tip_bare"):
            tip.name = f"tip_beams_{min(count, 4)}"
    # A head that two voices share is drawn twice and labelled once.
    seen: dict[tuple[int, int], Sign] = {}
    for head in heads:
        twin = seen.setdefault((round(head.x * 3), round(head.y * 4)), head)
        if twin is not head:
            twin.traits |= head.traits
            sheet.signs[:] = [s for s in sheet.signs if s is not head]
