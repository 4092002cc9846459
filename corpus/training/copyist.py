"""A tile written with a pen, in one hand."""

from __future__ import annotations

from random import Random

import cv2
import numpy as np

from corpus.training.glyphs import Fonts, Points
from corpus.training.labels import LAYERS
from corpus.training.marks import Sign, Stroke, Word
from corpus.training.penmanship import Form, Penmanship, placed
from corpus.training.punches import Punches
from corpus.training.tile import OVERSAMPLE, SIZE, Press

_PENNED = ("stem", "bar", "ledger", "beam", "curve", "wedge", "line", "brace", "bracket")


class Copyist(Press):
    def __init__(self, fonts: Fonts, rng: Random, centre: tuple[float, float]) -> None:
        super().__init__(fonts, rng, centre)
        u = rng.uniform
        self.punches, self.penmanship = Punches(fonts, rng, hand=True), Penmanship(rng)
        self.matrix[0, 0] *= u(0.85, 1.1)
        self.matrix[1, 0] -= self.space * rng.gauss(0.01, 0.03)
        self.widths["staff"] = rng.choice([u(0.06, 0.1), u(0.06, 0.1), u(0.08, 0.18)])
        self.faint = {}
        # A quill's nib is broad: its line is thick across the nib and thin along it.
        quill, angle = rng.random() < 0.2, u(0.8, 1.6)
        self.pen = u(0.08, 0.15) if quill else u(0.12, 0.28)
        self.nib = np.array([np.cos(angle), -np.sin(angle)]) * u(0.06, 0.13) * quill
        self.beam_pen = self.pen if rng.random() < 0.75 else u(0.25, 0.45)
        self.dot_pen, self.pressure = max(self.pen * u(1.1, 1.7), u(0.22, 0.4)), u(0.05, 0.22)
        self.from_fonts = rng.choice([0, 0, 0.1, 0.4])

    def _shows(self, x: float, y: float, wide: float, tall: float) -> bool:
        """Whether ink this near to the point can reach the tile. Writing is dear, so the rest is left out."""
        across, down = SIZE / 2 / self.matrix[0, 0], SIZE / 2 / self.space
        return bool(abs(x - self.centre[0]) < across + wide and abs(y - self.centre[1]) < down + tall)

    def _draw(self, path: Points, pen: float, filled: bool = False) -> None:
        pen *= self.space * OVERSAMPLE * np.exp(self.rng.gauss(0, self.pressure))
        for nib in (-self.nib, 0 * self.nib, self.nib) if self.nib.any() else (self.nib,):
            line = np.rint((self._pixels(path + nib) * OVERSAMPLE - 0.5) * 16).astype(np.int32)
            line = line.repeat(2, 0) if len(line) == 1 else line
            cv2.polylines(self.ink, [line], False, (255,), max(round(pen - 1), 2), cv2.LINE_8, 4)
            if len(line) > 3:  # the pen bears harder on one stretch
                start = self.rng.randrange(len(line) - 2)
                cv2.polylines(self.ink, [line[start : start + 4]], False, (255,), max(round(pen), 2), cv2.LINE_8, 4)
            if filled:
                cv2.fillPoly(self.ink, [line], (255,), cv2.LINE_8, 4)

    def _write(self, form: Form, at: tuple[float, float], pen: float) -> Points:
        """Ink the form, and give the corners of its box."""
        paths = [trace.path() + at for trace in form]
        for trace, path in zip(form, paths, strict=True):
            self._draw(path, 0.36 if trace.heavy else self.dot_pen if len(path) == 1 else pen, trace.filled)
        points = np.concatenate(paths)
        return np.array([points.min(0) - pen / 2, points.max(0) + pen / 2])

    def _stroke(self, stroke: Stroke) -> None:
        layer, points, gauss = stroke.layer, stroke.points, self.rng.gauss
        if layer not in _PENNED:
            super()._stroke(stroke)
            return
        (x0, y0), (x1, y1) = points[0].tolist(), points[-1].tolist()
        wide, tall = abs(x1 - x0), abs(y1 - y0)
        if not self._shows((x0 + x1) / 2, (y0 + y1) / 2, wide / 2 + 1.5, tall / 2 + (4 if layer == "curve" else 0.7)):
            return
        length = max(wide, tall)
        if len(points) == 2:
            points = np.linspace(points[0], points[1], 4 + int(length * 1.5))
        along = np.linspace(0, np.pi, len(points))[:, None]
        sway = self.penmanship.haste * min(length, 6) / (2 if layer == "curve" else 4)
        for waves in (1, 2, 2 + int(length / 2)):
            points = points + np.sin(waves * along) * (gauss(0, sway / waves**0.7), gauss(0, sway / waves**0.7))
        heavy = layer in ("bar", "bracket") and stroke.width > 0.3 and self.rng.random() < 0.5
        self._draw(points, 0.45 if heavy else self.beam_pen if layer == "beam" else self.pen)
        self._label(layer, points, 4 if layer in ("brace", "bracket") else 5 if heavy else 2)

    def _sign(self, sign: Sign) -> None:
        name = sign.name
        if not self._shows(sign.x, sign.y, 2, 3 if name.startswith("clef") else 1.5):
            return
        neat = name.startswith(("clef", "rest", "time", "dynamic")) and self.rng.random() < self.from_fonts
        form = None if neat or name.startswith("tip") else self.penmanship.form(sign)
        if form is None:
            super()._sign(sign)
            return
        pen = self.dot_pen if name in ("dot", "staccato", "repeat_dot") else self.pen
        if name == "head_black":  # the pen's own width counts towards the head's
            pen *= 0.7
            form = placed(form, (max(1 - pen / sign.width, 0.6),) * 2)
        elif name.startswith("head"):
            pen = min(pen, 0.22)
        self._record(sign, np.array([sign.x, sign.y]), self._write(form, (sign.x, sign.y), pen))

    def _word(self, word: Word) -> None:
        half = len(word.text) * word.size * 0.2
        if not self._shows(word.x + half * (1 - 2 * word.align), word.y, half, 1):
            return
        if self.rng.random() < self.from_fonts / 2:
            super()._word(word)
            return
        size = word.size * self.rng.uniform(0.3, 0.45)
        if form := placed(self.penmanship.word(word.text), (size * self.rng.uniform(0.85, 1.2), size)):
            x = word.x - word.align * form[-1].points[-1, 0]
            (left, _), (right, _) = self._write(form, (x, word.y), self.pen * 0.9)
            box = np.rint(self._pixels(np.array([(left, word.y - 1.6 * size), (right, word.y)]))).astype(int)
            (x0, y0), (x1, y1) = np.maximum(box, 0)
            self.layers[LAYERS.index("text"), y0:y1, x0:x1] = 1
