"""MuseScore's layout of a score, as labelled marks.

Its SVG names the kind of each path and no more. Every sign is inked afresh from its label, so a glyph that is taken for
its neighbour changes the music and leaves the labels true.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from lxml import etree

from corpus.training.engraving import label_tips
from corpus.training.glyphs import Outline, Points, bezier, bounds
from corpus.training.marks import Sheet, Sign, Stroke, Word
from corpus.training.variation import WORDS

_LAYERS = {"LedgerLine": "ledger", "BarLine": "bar", "HairpinSegment": "wedge", "StaffLines": "staff"}
_MARKS = {"NoteDot": "dot", "Dynamic": "dynamic_p", "Fermata": "fermata", "Fingering": "figure_1"}
_WRITING = ("Lyrics", "StaffText", "Tempo", "Text", "InstrumentName", "MeasureNumber")
_LONGEST_RUN = 120  # seconds


def find_musescore() -> str | None:
    return next(filter(None, map(shutil.which, ("musescore3", "mscore3"))), None)


def engrave(musescore: str, score: Path | str, rng: Random) -> Iterator[Sheet]:
    """The pages of a file, or of MusicXML itself."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if isinstance(score, str):
            (folder / "score.musicxml").write_text(score, "utf-8")
            score = folder / "score.musicxml"
        command = [musescore, "--force", "-o", str(folder / "page.svg"), str(score)]
        offscreen = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
        run = subprocess.run(command, env=offscreen, capture_output=True, timeout=_LONGEST_RUN, check=False)
        if run.returncode:
            print(f"{score}: passed over, as MuseScore ended with status {run.returncode}")
        for page in sorted(folder.glob("page*.svg")):
            yield read_svg(page.read_bytes(), rng)


@dataclass
class _Path:
    outline: Outline
    scale: float
    pen: float
    dashed: bool

    def __post_init__(self) -> None:
        self.left, self.top, self.right, self.bottom = bounds(self.outline)
        self.x, self.y = (self.left + self.right) / 2, (self.top + self.bottom) / 2
        self.width, self.height = (self.right - self.left) / self.scale, (self.bottom - self.top) / self.scale


def _numbers(text: str) -> Points:
    return np.array(re.findall(r"-?[\d.]+(?:e-?\d+)?", text), float)


def _path(element: Any, space: float) -> _Path:
    a, b, c, d, *shift = _numbers(element.get("transform", "1 0 0 1 0 0"))
    contours = element.get("points", element.get("d")).lstrip("M").split("M")
    outline = [(_numbers(contour).reshape(-1, 2) @ [[a, b], [c, d]] + shift) / space for contour in contours]
    pen = float(element.get("stroke-width", 0)) / space
    return _Path(outline, float(np.hypot(a, b)), pen, "stroke-dasharray" in element.attrib)


def read_svg(svg: bytes, rng: Random) -> Sheet:
    elements = [own for own in etree.fromstring(svg).iter("{*}path", "{*}polyline") if own.get("d", own.get("points"))]
    ys = [_numbers(own.get("points"))[1] for own in elements if own.get("class") == "StaffLines"]
    if len(ys) < 5:
        return Sheet()
    space, reader = float(np.median(np.abs(np.diff(ys)))), _Reader(rng)
    kinds: dict[tuple[str, bool], list[_Path]] = defaultdict(list)
    for element in elements:
        kinds[element.get("class"), "points" in element.attrib].append(_path(element, space))
    lines = [line.y for line in kinds["StaffLines", True]]
    reader.sheet.staves = {(a, b) for a, b in zip(lines, lines[4:], strict=False) if abs(b - a - 4) < 0.01}
    if not reader.sheet.staves:
        return Sheet()
    for (kind, is_line), paths in sorted(kinds.items(), key=lambda item: item[0][0] != "Stem"):
        for path in paths:
            (reader.line if is_line else reader.glyph)(kind, path)
    reader.hang_heads()
    label_tips(reader.sheet, [(points, tip, False) for points, tip in reader.stems], reader.heads)
    return reader.sheet


class _Reader:
    def __init__(self, rng: Random) -> None:
        self.sheet, self.rng = Sheet(), rng
        self.stems: list[tuple[Points, Sign]] = []
        self.heads: list[Sign] = []

    def add(self, name: str, path: _Path, y: float | None = None, *traits: str) -> Sign:
        sign = Sign(name, path.x, path.y if y is None else y, path.right - path.left, path.scale, set(traits))
        self.sheet.signs.append(sign)
        return sign

    def staff_at(self, y: float) -> tuple[float, float]:
        return min(self.sheet.staves, key=lambda staff: abs(sum(staff) / 2 - y))

    def snapped(self, y: float, step: float) -> float:
        top = self.staff_at(y)[0]
        return top + round((y - top) / step) * step

    def tip_near(self, x: float, y: float) -> Sign | None:
        near = (tip for _, tip in self.stems if abs(tip.x - x) < 0.7 and abs(tip.y - y) < 3)
        return min(near, key=lambda tip: abs(tip.y - y), default=None)

    def line(self, kind: str, path: _Path) -> None:
        points, strokes = path.outline[0], self.sheet.strokes
        if kind == "Stem":
            tip = Sign("tip_bare", points[1, 0], points[1, 1], traits={"up" if points[1, 1] < points[0, 1] else "down"})
            self.stems.append((points, tip))
            self.sheet.signs.append(tip)
            strokes.append(Stroke("stem", points))
        elif kind == "StemSlash" and (slashed := self.tip_near(path.x, path.y)):
            slashed.traits.add("slashed")
            strokes.append(Stroke("", points, 0.12))
        elif kind == "LyricsLineSegment" and path.width < 1.2:
            self.add("hyphen", path)
        elif kind == "Bracket":
            strokes.append(Stroke("bracket" if path.pen > 0.3 else "", points, path.pen))
        elif kind in _LAYERS:
            strokes.append(Stroke(_LAYERS[kind], points, path.pen))
        else:
            for piece in np.stack([points[:-1], points[1:]], 1):
                level = np.ptp(piece[:, 0]) > 2 * np.ptp(piece[:, 1]) and kind != "LyricsLineSegment"
                strokes.append(Stroke("" if not level else "dashes" if path.dashed else "line", piece, path.pen))

    def glyph(self, kind: str, path: _Path) -> None:
        if kind in _MARKS:
            self.add(_MARKS[kind], path)
        elif kind in _WRITING:
            text = self.rng.choice(WORDS)[: max(round(path.width), 1)]
            baseline = float(np.median([contour[:, 1].max() for contour in path.outline]))
            self.sheet.words.append(Word(text, path.left, baseline, 2.2, kind == "StaffText"))
        elif take := getattr(self, f"_{kind.removesuffix('Segment').lower()}", None):
            take(path)

    def _note(self, path: _Path) -> None:
        top, bottom = self.staff_at(path.y)
        name = "head_whole" if path.width > 1.6 else "head_black" if len(path.outline) == 1 else "head_half"
        places = {"above": path.y < top - 0.2, "below": path.y > bottom + 0.2}
        places["on_line"] = round(2 * (path.y - top)) % 2 == 0
        self.heads.append(self.add(name, path, None, *(trait for trait, holds in places.items() if holds)))

    def _accidental(self, path: _Path, *traits: str) -> None:
        if path.height < 1.5:
            self.add("double_sharp", path)
        elif path.height < 2.75 and path.width > 0.7:
            y = self.snapped(path.bottom - 0.6 * path.scale, 0.5)
            self.add("flat" if path.width < 1.2 else "double_flat", path, y, *traits)
        elif path.height >= 2.75:
            self.add("natural" if path.width < 0.9 else "sharp", path, None, *traits)

    def _keysig(self, path: _Path) -> None:
        self._accidental(path, "in_key")

    def _rest(self, path: _Path) -> None:
        if path.height < 0.9:
            self.add("rest_whole" if abs(self.snapped(path.top, 1) - path.top) < 0.2 else "rest_half", path)
        elif 2.3 < path.height < 3.4 and path.width < 1.15:
            self.add("rest_quarter", path)
        elif 1.4 < path.height < 5.4:
            self.add(f"rest_{('8th', '16th', '32nd', '64th')[max(round(path.height - 1.8), 0)]}", path)

    def _clef(self, path: _Path) -> None:
        tall, is_c = path.bottom - path.top, abs(self.snapped(path.y, 1) - path.y) < 0.1
        name, share = ("clef_g", 0.63) if path.height > 2 * path.width else ("clef_c", 0.5) if is_c else ("clef_f", 0.3)
        if path.width > 1.8:
            clef = self.add(name, path, self.snapped(path.top + share * tall, 1))
            clef.scale = 1 if path.right - path.left > 2.4 else 0.75

    def _timesig(self, path: _Path) -> None:
        if 1.7 < path.height < 2.3 and abs(self.snapped(path.y, 2) - path.y) > 0.5:
            self.add("time_4", path, self.snapped(path.y, 1))
        elif path.height < 3.3:
            self.add("time_common" if path.height < 2.3 else "time_cut", path)

    def _hook(self, path: _Path) -> None:
        for y, way in (path.top, "up"), (path.bottom, "down"):
            if (tip := self.tip_near(path.left, y)) and way in tip.traits and abs(tip.y - y) < 0.6:
                tip.name = f"flag_{1 + sum(path.height > height for height in (3.3, 4, 4.9))}"

    def _beam(self, path: _Path) -> None:
        for corners in (contour for contour in path.outline if len(contour) in (4, 5)):
            ends = corners[:4][np.argsort(corners[:4, 0], kind="stable")].reshape(2, 2, 2)
            self.sheet.strokes.append(Stroke("beam", ends.mean(1), float(np.ptp(ends[0, :, 1]))))

    def _tremolo(self, path: _Path) -> None:
        if path.width > 1.8:
            self._beam(path)
        else:
            self.add(f"tremolo_{min(len(path.outline), 3)}", path)

    def _slur(self, path: _Path) -> None:
        if len(points := path.outline[0]) == 7:
            self.sheet.strokes.append(Stroke("curve", (bezier(points[:4], 24) + bezier(points[3:], 24)[::-1]) / 2))

    _tie = _slur

    def _bracket(self, path: _Path) -> None:
        for end in (path.top, path.bottom) if path.bottom - path.top > 6 else ():
            xs = path.right - (path.right - path.left) * np.array([0, 1.5, -0.7, 1])
            half = bezier(np.column_stack([xs, np.linspace(end, path.y, 4)]), 24)
            self.sheet.strokes.append(Stroke("brace", half))

    def _barline(self, path: _Path) -> None:
        if path.height < 0.7:
            self.add("repeat_dot", path)

    def _articulation(self, path: _Path) -> None:
        name = "staccato" if path.width < 0.6 else "tenuto" if path.height < 0.4 else "accent"
        self.add(name if path.width < 1.9 else "trill", path)

    def _tuplet(self, path: _Path) -> None:
        self.add("figure_3", path, None, "tuplet")

    def hang_heads(self) -> None:
        """Where two voices touch, only the head at a stem's root is known to be its own."""
        dots = np.array([(sign.x, sign.y) for sign in self.sheet.signs if sign.name == "dot"]).reshape(-1, 2)
        xs, roots, ends = np.array([(*points[0], points[1, 1]) for points, _ in self.stems]).reshape(-1, 3).T
        ways = np.sign(roots - ends)
        for head in self.heads:
            spanned = (ways * (roots - head.y) > -0.5) & (ways * (head.y - ends) > 1.4 * head.scale)
            touching = np.flatnonzero(spanned & (np.abs(xs - head.x) < head.width / 2 + 0.12))
            for n in touching if head.name != "head_whole" else ():
                tip = self.stems[n][1]
                at_root = abs(roots[n] - head.y) < 0.45 and ways[n] * (xs[n] - head.x) > 0
                (head.traits if at_root or len(touching) == 1 else head.unsure).update(tip.traits & {"up", "down"})
                tip.scale = head.scale if at_root else tip.scale
            if ((np.abs(dots - (head.x + 2, head.y)) < (1.4, 0.7)).all(1)).any():
                near = (np.abs(xs - head.x - 1) < 2.2) & (np.abs(roots - head.y) < 3)
                (head.traits if near.sum() <= 1 else head.unsure).add("dotted")
