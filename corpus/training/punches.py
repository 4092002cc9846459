"""One engraver's set of punches: a shape for each sign, drawn at random from many fonts and kept for a tile."""

from __future__ import annotations

from functools import cache
from random import Random

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from corpus.training import plates
from corpus.training.glyphs import Fonts, Outline, bounds
from corpus.training.labels import FRET_MARKS, ODD_HEADS, SHAPES
from corpus.training.marks import Sign

Shape = list[Outline]
_HOOKS = {"rest_quarter": 1, "rest_8th": 1, "rest_16th": 2, "rest_32nd": 3}
_ON_ORIGIN = ("clef", "flat", "natural", "sharp", "double")


@cache
def text_font(path: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size)


@cache
def _lettering(text: str, path: str) -> Outline:
    """The outline of some letters, with an em of one."""
    image = Image.new("L", (100 + 80 * len(text), 200))
    ImageDraw.Draw(image).text((40, 130), text, 255, text_font(path, 100), anchor="ls")
    contours = cv2.findContours((np.array(image) > 127).astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_TC89_L1)[0]
    return [(c[:, 0] - (40, 130)) / 100 for c in contours]


def extent(shape: Shape) -> tuple[float, float, float, float]:
    return bounds([contour for outline in shape for contour in outline])


def moved(shape: Shape, scale: tuple[float, float] = (1, 1), shift: tuple[float, float] = (0, 0)) -> Shape:
    return [[contour * scale + shift for contour in outline] for outline in shape]


def _fitted(shape: Shape, width: float | None, height: float) -> Shape:
    left, top, right, bottom = extent(shape)
    return moved(shape, (width / (right - left) if width else height / (bottom - top), height / (bottom - top)))


class Punches:
    def __init__(self, fonts: Fonts, rng: Random, hand: bool) -> None:
        self.fonts, self.rng, self.hand = fonts, rng, hand
        self.font = rng.choice(fonts.hand if hand else fonts.printed)
        self.old = rng.choice([0, 0.1, 0.3, 0.7, 0.9])
        self.upright, self.italic = rng.choice(fonts.upright), rng.choice(fonts.italic)
        self.head_height = rng.uniform(0.95, 1.18 + 0.15 * self.old)
        self.large_rings, self.sevens = (rng.random() < 0.5 * self.old for _ in range(2))
        self.flat_rests = self.sevens and rng.random() < 0.5
        self.slant = rng.uniform(0.2, 0.6), rng.uniform(0.3, 0.6), rng.uniform(0.6, 0.85), rng.uniform(1.0, 1.9)
        self.slash_height = rng.choice([rng.uniform(1.7, 2.2), rng.uniform(1.2, 2.2)])
        self._cut: dict[str, Shape] = {}

    def shape(self, sign: Sign) -> Shape:
        """The sign's shape about its own x and y."""
        if shape := self._made_to_measure(sign):
            return shape
        name = sign.name
        if name.startswith("flag"):
            name += "_up" if "up" in sign.traits else "_down"
        elif "tuplet" in sign.traits:
            name += "_tuplet"
        if name not in self._cut or self.hand:
            self._cut[name] = self._centred(self._cut_punch(name), name)
        shape = self._cut[name]
        if name.startswith("head"):
            width = sign.width / sign.scale * 1.02
            swollen = 1.28 if self.large_rings and name != "head_black" else 1
            shape = _fitted(shape, width * (1 if name == "head_whole" else swollen**0.6), self.head_height * swollen)
        elif name in ODD_HEADS:  # it must reach the stem that was laid out for an oval
            shape = _fitted(shape, sign.width / sign.scale, self.slash_height if "Slash" in name else self.head_height)
        return moved(shape, (sign.scale, -sign.scale if sign.flipped else sign.scale))

    def _made_to_measure(self, sign: Sign) -> Shape | None:
        """Signs that are cut afresh each time."""
        name, rng = sign.name, self.rng
        if name == "unknown":
            return self._centred(_fitted([rng.choice(self.fonts.unknown)], None, rng.uniform(1, 2.4)), name)
        if name == "arpeggio":
            y = np.linspace(-0.5, 0.5, int(sign.scale * 8) + 1) * sign.scale
            swell = rng.choice([rng.uniform(0.03, 0.15), rng.uniform(0.1, 0.26)])  # on old plates, a string of beads
            turn, reach = y * rng.uniform(5, 7) + rng.uniform(0, 6.3), rng.uniform(0.08, 0.24)
            return [[plates.ribbon(np.stack([reach * np.sin(turn), y], 1), 0.1 + swell * (1 + np.cos(turn)))]]
        if name == "rest_multi":
            half = sign.width / 2
            ends = [plates.stroke(x, -1, x, 1, width=0.13) for x in (-half, half)]
            return [plates.stroke(-half, 0, half, 0, width=rng.uniform(0.5, 1)), *ends]
        if name in FRET_MARKS:
            return plates.fret_mark(FRET_MARKS.index(name), sign.width / 2, rng)
        if name == "keyboardPedalUpNotch":
            return [
                plates.stroke(x / 2, sign.height / 2, 0, -sign.height / 2, width=0.12)
                for x in (-sign.width, sign.width)
            ]
        for shape in sign.traits.intersection(SHAPES):
            head = plates.shape_note(shape, name != "head_black", "up" in sign.traits, rng)
            return _fitted(head, sign.width, self.head_height * sign.scale)
        return None

    def inline(self, name: str, height: float) -> Shape:
        """A sign that is set among letters, with its lower left corner at the origin."""
        shape = _fitted(self._from_font(name), None, height)
        left, _, _, bottom = extent(shape)
        return moved(shape, shift=(-left, -bottom))

    def _centred(self, shape: Shape, name: str) -> Shape:
        left, top, right, bottom = extent(shape)
        if name.startswith("flag"):
            return moved(shape, shift=(-left, -top if name.endswith("up") else -bottom))
        return moved(shape, shift=(-(left + right) / 2, 0 if name.startswith(_ON_ORIGIN) else -(top + bottom) / 2))

    def _from_font(self, name: str, font: str = "") -> Shape:
        outlines = self.fonts.signs[name]
        font = font or (self.font if self.rng.random() < 0.5 else "")
        if font not in outlines:
            fitting = [f for f in outlines if (f in self.fonts.hand) == self.hand]
            font = self.rng.choice(fitting or list(outlines))
        return [outlines[font]]

    def _cut_punch(self, name: str) -> Shape:
        rng, u = self.rng, self.rng.uniform
        if self.sevens and name in _HOOKS:
            cut = _HOOKS[name], 1 if name == "rest_quarter" else -1, rng
            return plates.flat_rest(*cut) if self.flat_rests else self._bent(plates.seven_rest(*cut))
        if name == "double_slash":
            return plates.slashes(rng.choice([2, 2, 2, 3]), rng)
        if name.startswith("accidentalParens") and rng.random() < 0.6:
            return plates.bracket(1 if name.endswith("Right") else -1, rng)
        if name in ("dot", "staccato", "repeat_dot"):
            radius = u(0.15, 0.27) - 0.02 * (name == "staccato")
            return [[plates.ellipse(0, 0, radius, radius)]]
        if name == "hyphen":
            return [plates.stroke(0, 0, u(0.4, 1), 0, width=u(0.1, 0.2))]
        if name.startswith("tremolo"):
            rise, thick, gap, wide = self.slant
            rungs = range(int(name[-1]))
            return [plates.stroke(0, n * gap + rise, wide, n * gap - rise / 2, width=thick * 0.9) for n in rungs]
        if lettered := self._lettered(name):
            return lettered
        old = rng.random() < self.old or (self.large_rings and name.startswith("head"))
        shape = (self._old_punch(name) if old or self.hand else None) or self._from_font(name)
        wide, tall = u(0.85, 1.15), u(0.88, 1.12)
        if name in ("rest_whole", "rest_half", "accent", "fermata"):
            wide *= u(0.75, 1.3)
        return moved(self._bent(shape) if name in _HOOKS and old else shape, (wide, tall))

    def _bent(self, shape: Shape) -> Shape:
        """No two punches for a rest lean alike, and some lie almost flat."""
        u, turn = self.rng.uniform, self.rng.gauss(0, 0.14)
        squashed = moved(shape, (u(0.9, 1.2), self.rng.choice([1, u(0.55, 1)])))
        matrix = np.array([[1, turn], [self.rng.gauss(0, 0.12) - turn, 1]])
        return [[contour @ matrix for contour in outline] for outline in squashed]

    def _lettered(self, name: str) -> Shape | None:
        """Signs that are letters or digits, for which a text font may serve."""
        rng, u = self.rng, self.rng.uniform
        if name.startswith("dynamic"):
            return self._dynamic(name[7:].strip("_").lower())
        if name.startswith("figure"):
            if name.endswith("tuplet") and rng.random() < 0.4:
                return _fitted(self._from_font(name[:8]), None, u(1.1, 1.6))
            slanted = rng.random() < (0.9 if name.endswith("tuplet") else 0.1)
            if not slanted and rng.random() < 0.4:
                return _fitted(self._from_font(f"time_{name[7]}"), None, u(0.9, 1.3))
            return _fitted([_lettering(name[7], self.italic if slanted else self.upright)], None, u(1.0, 1.5))
        if name[:-1] == "time_":
            shape = [_lettering(name[-1], self.upright)] if rng.random() < 0.3 else self._from_font(name)
            return moved(_fitted(shape, None, u(1.8, 2.08)), (u(0.8, 1.15), 1))
        if name in ("ottava", "trill") and rng.random() < (0.7 if name == "ottava" else 0.3):
            text = "tr" if name == "trill" else rng.choice(["8", "8", "8va"])
            return _fitted([_lettering(text, rng.choice([self.italic] * 3 + [self.upright]))], None, u(1.2, 1.7))
        if name == "quindicesima" and rng.random() < 0.6:
            return _fitted([_lettering(rng.choice(["15", "15ma"]), self.italic)], None, u(1.2, 1.7))
        return None

    def _old_punch(self, name: str) -> Shape | None:
        rng = self.rng
        if name in ("head_black", "head_half", "head_whole"):
            return plates.head(name != "head_black", rng)
        if name == "rest_quarter" and not (self.hand and rng.random() < 0.6):
            mirrored = moved(self._from_font("rest_8th"), (-1, 1))
            z = self._from_font("z_rest") if "z_rest" in self.fonts.signs else mirrored
            return rng.choice([mirrored, z, *(plates.quarter_rest(rng) for _ in range(3))])
        if name in self.fonts.old_clefs and not self.hand and rng.random() < 0.25:
            return [rng.choice(self.fonts.old_clefs[name])]
        if name in ("rest_half", "rest_whole"):  # a block, which may be as thick as a head
            half, high = rng.uniform(0.4, 0.75), rng.uniform(0.25, 0.36)
            return [plates.stroke(-half, 0, half, 0, width=2 * high)]
        if name == "clef_c":
            own = "square_clef" in self.fonts.signs and rng.random() < 0.3
            return self._from_font("square_clef") if own else plates.square_clef(rng)
        if name == "clef_f" and rng.random() < 0.5:
            return plates.old_f_clef(rng)
        if name == "sharp" and rng.random() < 0.5:
            return moved(self._from_font(name), (1.05, 0.8))
        if name.startswith("flag") and rng.random() < 0.6:
            return plates.straight_flag(int(name[5]), name.endswith("up"), rng)
        return plates.wedge(rng) if name == "staccatissimo" else None

    def _dynamic(self, letters: str) -> Shape:
        if self.rng.random() < 0.2:
            size = self.rng.uniform(2.4, 3.4)
            return moved([_lettering(letters, self.italic)], (size, size))
        font, overlap = self.rng.choice([self.font, *self.fonts.printed]), self.rng.uniform(0.7, 1.2)
        shape: Shape = []
        x = 0.0
        for letter in letters:
            part = self._from_font(f"letter_{letter}", font)
            left, _, right, _ = extent(part)
            before, after = {"f": (0.55, 0.4), "p": (0.4, 0.0)}.get(letter, (0.0, 0.0))
            shape += moved(part, shift=(x - left - before * overlap, 0))
            x += right - left - (before + after) * overlap
        size = self.rng.uniform(0.8, 1.15)
        return moved(shape, (size, size))
