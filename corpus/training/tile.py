"""One training tile: part of a sheet, inked with random punches and pens, with its labels."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from random import Random

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from corpus.training import plates
from corpus.training.glyphs import Fonts, Outline, Points
from corpus.training.labels import CLASSES, LAYERS, SPACE, TRAITS
from corpus.training.marks import Sheet, Sign, Stroke, Word
from corpus.training.punches import Punches, extent, text_font

SIZE = 288
OVERSAMPLE = 3
_FINE = SIZE * OVERSAMPLE
_INLINE = {"♭": "flat", "♯": "sharp"}


@dataclass
class Tile:
    ink: NDArray[np.uint8]  # oversampled until it is worn
    layers: NDArray[np.uint16]  # a bit for each layer
    symbols: NDArray[np.float32]  # class, x, y, left, top, right, bottom, bits of traits, bits of unknown traits


def _subdivided(points: Points) -> Points:
    if len(points) > 2:
        return points
    return np.linspace(points[0], points[1], 2 + int(np.abs(points[1] - points[0]).max() / 1.5))


class Press:
    """Prints the neighbourhood of one point of a sheet."""

    def __init__(self, fonts: Fonts, rng: Random, centre: tuple[float, float]) -> None:
        u = rng.uniform
        self.rng, self.centre = rng, np.array(centre)
        self.punches = Punches(fonts, rng, hand=False)
        self.space = SPACE * (u(0.92, 1.08) if rng.random() < 0.75 else u(0.68, 1.25))
        turn, shear = rng.gauss(0, 0.008), rng.gauss(0, 0.012)
        self.matrix = self.space * np.array([[u(0.85, 1.12), turn], [shear - turn, 1]])
        self.waves = np.array([[u(-0.35, 0.35) for _ in range(2)] for _ in range(2)])
        self.phase, self.sway = np.array([u(0, 6), u(0, 6)]), u(0, 0.12) * self.space
        self.jitter = rng.choice([0, 0.02, 0.045])
        self.pen = u(0.08, 0.2)
        self.widths = {
            **{"staff": u(0.06, 0.2), "stem": u(0.07, 0.19), "bar": u(0.1, 0.26), "ledger": u(0.1, 0.3)},
            **{"wedge": u(0.07, 0.22), "line": u(0.07, 0.17), "curve": u(0.14, 0.38), "brace": u(0.4, 0.9)},
            "beam": u(0.75, 1.35),
        }
        self.faint = {layer: rng.choice([255, 255, 255, rng.randint(120, 255)]) for layer in ("staff", "stem")}
        self.ink = np.zeros((_FINE, _FINE), np.uint8)
        self.layers = np.zeros((len(LAYERS), SIZE, SIZE), np.uint8)
        self.symbols: list[list[float]] = []

    def print(self, sheet: Sheet) -> Tile:
        reach = SIZE / self.space * 0.62 + 2
        (left, top), (right, bottom) = self.centre - reach, self.centre + reach
        near = [
            stroke
            for stroke in sheet.strokes
            for (x0, y0), (x1, y1) in [(stroke.points[0].tolist(), stroke.points[-1].tolist())]
            if min(x0, x1) < right and max(x0, x1) > left and min(y0, y1) - 4 < bottom and max(y0, y1) + 4 > top
        ]
        for stroke in sorted(near, key=lambda s: self.faint.get(s.layer, 255)):
            self._stroke(stroke)
        for sign in sheet.signs:
            if left < sign.x < right and top < sign.y < bottom:
                self._sign(sign)
        for word in sheet.words:
            if left - 20 < word.x < right + 20 * word.align and top < word.y < bottom:
                self._word(word)
        bits = (self.layers.astype(np.uint16) << np.arange(len(LAYERS), dtype=np.uint16)[:, None, None]).sum(0)
        return Tile(self.ink, bits.astype(np.uint16), np.array(self.symbols, np.float32).reshape(-1, 9))

    def _pixels(self, points: Points) -> Points:
        points = points - self.centre
        return np.asarray(points @ self.matrix + self.sway * np.sin(points @ self.waves + self.phase) + SIZE / 2)

    def _fill(self, outline: Outline, shade: int = 255) -> None:
        contours = [np.rint((self._pixels(c) * OVERSAMPLE - 0.5) * 16).astype(np.int32) for c in outline]
        cv2.fillPoly(self.ink, contours, (shade,), cv2.LINE_8, 4)

    def _label(self, layer: str, points: Points, thickness: int = 2) -> None:
        line = np.rint((self._pixels(points) - 0.5) * 16).astype(np.int32)
        cv2.polylines(self.layers[LAYERS.index(layer)], [line], False, (1,), thickness, cv2.LINE_8, 4)

    def _stroke(self, stroke: Stroke) -> None:
        layer, points, rng = stroke.layer, _subdivided(stroke.points), self.rng
        width: float | Points = self.widths.get(layer, stroke.width)
        thick_bar = layer == "bar" and stroke.width > 0.3
        if layer in ("curve", "brace"):
            width = 0.07 + (self.widths[layer] - 0.07) * np.sin(np.linspace(0, np.pi, len(points)))
        elif layer == "beam":
            width = stroke.width * self.widths[layer]
        elif stroke.exact:
            width = stroke.width
        elif thick_bar:
            width = stroke.width * rng.uniform(0.8, 1.2)
        elif layer == "bracket":
            for (x, y), way in ((points[0], -1), (points[-1], 1)):
                wing = (x - 0.2, y, x + 0.6, y, x + 1.2, y + way * 0.3, x + 1.6, y + way * 1.1)
                self._fill(plates.swell(*wing, thin=0.12, thick=0.3))
        elif layer == "dashes":
            (left, y), right, step = points[0], points[-1, 0], rng.uniform(0.5, 1.3)
            for x in np.arange(left, right, step):
                self._fill(plates.stroke(x, y, x + step / 2, y, width=0.13))
            self._label("line", points)
            return
        # A filled polygon takes its border pixels too, so pens are drawn that much thinner.
        self._line(stroke, points, np.maximum(width - 0.02, 0.01))
        if layer:
            self._label(layer, points, 5 if thick_bar else 4 if layer in ("brace", "bracket") else 2)

    def _line(self, stroke: Stroke, points: Points, width: float | Points) -> None:
        if stroke.layer == "beam":
            half = np.array([0, width / 2])
            self._fill([np.concatenate([points - half, (points + half)[::-1]])])
        elif stroke.gaps:
            y, ends = points[0, 1], [points[0, 0], *np.ravel(stroke.gaps), points[-1, 0]]
            for left, right in np.reshape(ends, (-1, 2)):
                self._fill([plates.ribbon(_subdivided(np.array([(left, y), (right, y)])), width)])
        else:
            self._fill([plates.ribbon(points, width)], self.faint.get(stroke.layer, 255))

    def _sign(self, sign: Sign) -> None:
        rng = self.rng
        at = np.array([sign.x, sign.y])
        if sign.name.startswith("tip") or sign.name == "wiggleTrill":  # places on a line, with no ink of their own
            corners = at + np.array([(-0.4, -0.4), (0.4, 0.4)])
        elif sign.name.endswith("String"):  # its strokes are inked, and it is their box
            corners = at + np.array([(-0.5, -0.5), (0.5, 0.5)]) * (sign.width, sign.height)
        else:
            loose = 0.3 if sign.name.startswith("flag") else 1 if sign.name.startswith(("head", "fret")) else 2
            at = at + (rng.gauss(0, self.jitter * loose), rng.gauss(0, min(self.jitter * min(loose, 1.3), 0.08)))
            spread = self.jitter / 2
            warp = np.eye(2) + [[rng.gauss(0, spread) for _ in range(2)] for _ in range(2)]
            shape = [[contour @ warp + at for contour in outline] for outline in self.punches.shape(sign)]
            corners = np.concatenate([contour for outline in shape for contour in outline])
            for outline in shape:
                self._fill(outline)
        self._record(sign, at, corners)

    def _record(self, sign: Sign, at: Points, corners: Points) -> None:
        (x, y), box = self._pixels(at[None])[0], self._pixels(corners)
        if 0 <= x < SIZE and 0 <= y < SIZE:
            traits = sign.traits | ({"small"} if sign.scale < 0.85 else set())
            bits = (sum(1 << TRAITS.index(trait) for trait in own) for own in (traits, sign.unsure - traits))
            self.symbols.append([CLASSES.index(sign.name), x, y, *box.min(0), *box.max(0), *bits])

    def _word(self, word: Word) -> None:
        """A flat or a sharp among letters is text, and no sign."""
        em, pieces = word.size * (0.8 + self.pen * 1.5), re.split("([♭♯])", word.text)
        font = text_font(self.punches.italic if word.italic else self.punches.upright, 100)
        widths = [em * (0.4 if piece in _INLINE else font.getlength(piece) / 100) for piece in pieces]
        x = word.x - word.align * sum(widths)
        for piece, width in zip(pieces, widths, strict=True):
            if piece in _INLINE:
                self._inline(_INLINE[piece], x + 0.05 * em, word.y, em)
            elif piece:
                self._letters(replace(word, text=piece, x=x), em * self.space * OVERSAMPLE)
            x += width * self.space / self.matrix[0, 0]

    def _inline(self, name: str, x: float, y: float, em: float) -> None:
        shape = self.punches.inline(name, em * self.rng.uniform(0.7, 1))
        for outline in shape:
            self._fill([contour + (x, y) for contour in outline])
        box = self._pixels(np.array([(x - 0.2, y - 0.62 * em), (x + extent(shape)[2] + 0.2, y)]))
        (x0, y0), (x1, y1) = np.maximum(np.rint(box).astype(int), 0)
        self.layers[LAYERS.index("text"), y0:y1, x0:x1] = 1

    def _letters(self, word: Word, size: float) -> None:
        font = text_font(self.punches.italic if word.italic else self.punches.upright, 4 * round(size / 4))
        x, y = self._pixels(np.array([[word.x, word.y]]))[0] * OVERSAMPLE
        left, top, right, bottom = map(int, font.getbbox(word.text, anchor="ls"))
        x0, y0 = max(int(x) + left, 0), max(int(y) + top, 0)
        x1, y1 = min(int(x) + right, _FINE), min(int(y) + bottom, _FINE)
        if x1 > x0 and y1 > y0:
            image = Image.fromarray(self.ink[y0:y1, x0:x1])
            ImageDraw.Draw(image).text((x - x0, y - y0), word.text, 255, font, anchor="ls")
            self.ink[y0:y1, x0:x1] = np.asarray(image)
            # From the baseline to the height of a capital, whatever the letters.
            rows = slice(max(round((y - 0.62 * size) / OVERSAMPLE), 0), max(round(y / OVERSAMPLE), 0))
            self.layers[LAYERS.index("text"), rows, x0 // OVERSAMPLE : x1 // OVERSAMPLE] = 1
