"""A phrase as a page shows it: struck letter by letter, among bits of music, worn, and cut out as `Writing` does."""

from __future__ import annotations

import string
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from random import Random
from typing import Any

import cv2
import numpy as np
from fontTools.ttLib import TTFont
from numpy.typing import NDArray
from PIL import ImageFont

import rastrum_primitives
from corpus.training.text.phrases import BEATS, DYNAMIC, ELISION, EXTENDER, GAP, RAISED, reading_of
from rastrum.authoring.fonts import text_font
from rastrum_primitives.text import ABOVE, BELOW

HEIGHT = 32  # of a line, as the model sees it
_CAPITAL, _BASELINE, _ROWS = 36, 66, 104  # pixels, as the letters are struck
_SIGNS = dict(zip("♭♮♯" + BEATS, "\ued60\ued61\ued62\ueca3\ueca5\ueca7", strict=True))
_STRAYS = "\ue0a4\ue0a4\ue0a3\ue0a2\ue4e5\ue4e6\ue240\ue241\ue4a0\ue4c0\ue650\ue655\ue567\ue050\ue062\ue612\ue610"
_LIGATURES = {"fi": "ﬁ", "fl": "ﬂ", "ff": "ﬀ"}
_QUOTES = {"'": "'’’", '"': '"“”„'}
Image = NDArray[np.uint8]


@dataclass
class Line:
    ink: Image
    text: str
    centres: list[tuple[str, float]]  # of its letters, where they are known


class _Face:
    """A font, at the size that gives its capitals the usual height."""

    def __init__(self, path: Path, music: bool = False) -> None:
        with TTFont(path) as file:
            self.letters = {chr(code) for code in file.getBestCmap()} | {" "}
        self.path, self.size = path, 2.3 * _CAPITAL
        if not music:
            self.size = 100 * _CAPITAL / -ImageFont.truetype(path, 100).getbbox("H", anchor="ls")[1]


@dataclass
class _Case:
    """The type that one phrase is set from."""

    face: _Face
    music: list[_Face]  # the first that has a sign gives it
    sign_size: float
    small_capitals: bool
    bold_digits: bool  # as over a rest of many bars

    def sort(self, letter: str, rng: Random) -> tuple[_Face, str, float, float]:
        """The font, the glyph, its scale, and its height over the baseline."""
        if letter in _SIGNS or letter in DYNAMIC.values():
            shown = _SIGNS.get(letter, letter)
            font = next(own for own in self.music if shown in own.letters)
            if letter in "♭♮♯":
                return font, shown, self.sign_size, rng.uniform(0, 10)
            return (font, shown, 0.8, 7) if letter in BEATS else (font, shown, 1.1, 0)
        if self.small_capitals and letter in string.ascii_lowercase:
            return self.face, letter.upper(), 0.75, 0
        if self.bold_digits:
            return self.music[0], chr(0xE080 + int(letter)), 0.85, _CAPITAL / 2
        forms = [own for own in _QUOTES.get(letter, "") if own in self.face.letters]
        return self.face, rng.choice(forms or [letter]), 1, 0


@cache
def _font(face: _Face, scale: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(face.path, face.size * scale, layout_engine=ImageFont.Layout.BASIC)


@cache
def _punch(face: _Face, letter: str, scale: float) -> tuple[Image, int, int, float]:
    """Its ink, the corner of that from the pen, and how far the pen moves on."""
    mask, (left, top) = _font(face, scale).getmask2(letter, "L", anchor="ls")
    ink = np.frombuffer(bytes(mask), np.uint8).reshape(mask.size[::-1])
    return ink, left, top, _font(face, scale).getlength(letter)


def _strike(sheet: Image, ink: Image, x: float, y: float) -> None:
    left, top = round(x), round(y)
    place = sheet[max(top, 0) : max(top + len(ink), 0), max(left, 0) : max(left + ink.shape[1], 0)]
    np.maximum(place, ink[max(-top, 0) :, max(-left, 0) :][: len(place), : place.shape[1]], out=place)


@cache
def _grain(size: int) -> NDArray[np.float32]:
    coarse = np.random.default_rng(size).standard_normal((512 // size, 6000 // size), np.float32)
    return np.asarray(cv2.resize(coarse, (6000, 512), interpolation=cv2.INTER_CUBIC), np.float32)


class Compositor:
    def __init__(self, fonts: Path | None, rng: Random) -> None:
        """A font counts once for each name that it has in the folder."""
        self.rng = rng
        own = [text_font(style) for style in ("", "Italic", "Bol", "BolIta")]
        paths = [path.resolve() for path in own + sorted(fonts.iterdir() if fonts else [])]
        faces = {path: _Face(path) for path in paths}
        self._faces = [faces[path] for path in paths]
        self._music = [_Face(p, True) for p in sorted((Path(rastrum_primitives.__path__[0]) / "fonts").glob("*.otf"))]

    def set(self, phrase: str, kind: str) -> Line:
        rng = self.rng
        sheet = np.zeros((_ROWS, 80 * len(phrase) + 300), np.uint8)
        if rng.random() < 0.02:  # what the network took for writing, and is none
            phrase, centres, right = "", list[tuple[str, float]](), rng.uniform(70, 160)
            for x in np.arange(40, right - 20, 35):
                self._stray(sheet, x, _BASELINE - rng.uniform(0, _CAPITAL))
        else:
            centres, right = self._letters(sheet, phrase, kind in ("lyric", "made_up", "foreign"))
        self._intrude(sheet, right)
        ink, to_line = self._cut(sheet, right, rng.choice([0.4, 1, 1, 2, 3 if len(phrase) < 4 else 1]))
        places = [(letter, to_line[0, 0] * x + to_line[0, 1] * 52 + to_line[0, 2]) for letter, x in centres]
        return Line(worn(ink, rng), reading_of(phrase), [(letter, x / 2) for letter, x in places])

    def _letters(self, sheet: Image, phrase: str, sung: bool) -> tuple[list[tuple[str, float]], float]:
        rng, u = self.rng, self.rng.uniform
        needed = set(phrase) - {GAP, EXTENDER, ELISION, RAISED, *_SIGNS, *DYNAMIC.values()}
        face = next((own for own in rng.choices(self._faces, k=12) if needed <= own.letters), self._faces[0])
        tracking, shake = rng.choice([0, 0, u(-2, 1), u(0, 4), u(-1, 8)]), rng.choice([0, 0, 0.6, 1.3])
        dash = u(0.35, 0.9) * _CAPITAL, rng.choice([2, 2, 11, 12, 14]), rng.randint(2, 5)
        for pair, ligature in _LIGATURES.items() if rng.random() < 0.5 else ():
            phrase = phrase.replace(pair, ligature) if ligature in face.letters else phrase
        x, raised, centres, room = 40.0, False, [], rng.choice([u(0.15, 0.3), u(0.25, 0.4), u(0.35, 0.65)])
        styles = rng.choice([0.5, 0.6, 0.7]), rng.random() < 0.04 and not sung, phrase.isdigit() and rng.random() < 0.25
        case = _Case(face, [rng.choice(self._music), *self._music], *styles)
        for letter in phrase:
            if letter == RAISED:
                raised = not raised
            elif letter in " " + GAP:
                x += (room * u(0.85, 1.3) if letter == " " else u(0.7, 1.7)) * _CAPITAL + 1.5 * max(tracking, 0)
            elif letter in EXTENDER + ELISION or letter == "-" and sung:
                x = self._rule(sheet, letter, x, dash)
            else:
                own, shown, scale, lift = case.sort(letter, rng)
                ink, left, top, width = _punch(own, shown, scale * (0.7 if raised else 1))
                lift += 15 * raised
                if letter in _SIGNS:
                    left, width = 2, ink.shape[1] + 4
                _strike(sheet, ink, x + left + rng.gauss(0, shake), _BASELINE + top - lift + rng.gauss(0, shake))
                centres.append((letter, x + left + ink.shape[1] / 2))
                x += width + tracking
        return [(reading_of(letter), x) for letter, x in centres if reading_of(letter)], x

    def _rule(self, sheet: Image, kind: str, x: float, dash: tuple[float, int, int]) -> float:
        """A lyric's hyphen, which old plates set on the baseline; an extender; or the tie of an elision."""
        length, lift, weight = dash
        if kind == ELISION:
            cv2.ellipse(sheet, (int(x + 11), _BASELINE + 2), (17, 9), 0, 20, 160, (255,), 2)
            return x + 22
        if kind == EXTENDER:
            length, lift, weight = self.rng.uniform(1.5, 2.6) * _CAPITAL, 0, 2
        sheet[_BASELINE - lift - weight : _BASELINE - lift, int(x + 3) : int(x + length - 1)] = 255
        return x + length + 2 + 14 * (kind == EXTENDER)

    def _stray(self, sheet: Image, x: float, y: float) -> None:
        ink, left, top, _ = _punch(self._music[0], self.rng.choice(_STRAYS), 1.2)
        _strike(sheet, ink, x + left, y + top)

    def _intrude(self, sheet: Image, right: float) -> None:
        """Stems, bar lines, slurs, staff lines, heads, the next line of text, and specks."""
        rng, u = self.rng, self.rng.uniform
        if rng.random() < 0.12:
            shift = rng.choice([-1, 1]) * rng.randint(41, 52), rng.randint(-90, 90)
            np.maximum(sheet, np.roll(sheet, shift, (0, 1)), out=sheet)
        for _ in range(rng.choice([0, 0, 0, 0, 1, 1, 2, 3])):
            kind, x, side, pen = rng.random(), int(u(20, right + 10)), rng.choice([-1, 1]), rng.randint(1, 4)
            y = int(48 + side * u(21, 34))
            if kind < 0.3:
                cv2.line(sheet, (x, y - side * rng.choice([0, 0, 0, 8, 99])), (x, y + side * 60), (255,), pen)
            elif kind < 0.5:
                y = rng.choice([y, y, y, int(u(25, 70))])
                cv2.line(sheet, (0, y), (int(right + 40), y + rng.choice([0, 0, rng.randint(-8, 8)])), (255,), pen)
            elif kind < 0.65:
                cv2.ellipse(sheet, (x, y + side * 40), (rng.randint(60, 300), 42), u(-4, 4), 0, 360, (255,), pen)
            elif kind < 0.8:
                self._stray(sheet, x, y + (30 if side > 0 else -12))
            else:
                for _ in range(rng.randint(1, 2 + int(right / 25))):
                    cv2.circle(sheet, (int(u(30, right)), rng.randrange(_ROWS)), rng.choice([1, 1, 2]), (255,), -1)

    def _cut(self, sheet: Image, right: float, loose: float) -> tuple[Image, NDArray[np.float64]]:
        """At twice the model's size. The network's idea of the capitals' height and of the baseline is not exact."""
        rng = self.rng
        tall = 2 * HEIGHT / (1 + ABOVE + BELOW)
        scale = tall / _CAPITAL * float(np.exp(rng.gauss(-0.03, 0.09 * loose)))
        wide, slope = scale * float(np.exp(rng.gauss(-0.02, 0.12))), rng.gauss(0, 2 / (right + 100))
        slant = rng.choice([0, 0, 0, 0, rng.gauss(0, 0.05), rng.uniform(-0.05, 0.22)])
        before, after = (rng.uniform(4, 16) for _ in range(2))
        baseline = (1 + ABOVE) * tall + (scale * _CAPITAL - tall) / 3 + rng.gauss(0, 1.6 * loose)
        across = wide, -slant * scale, before - 40 * wide + slant * scale * _BASELINE
        to_line = np.array([across, (slope, scale, baseline - scale * _BASELINE - slope * right / 2)])
        width = 2 * max(round((before + (right - 40) * wide + after) / 2), 8)
        return np.asarray(cv2.warpAffine(sheet, to_line, (width, 2 * HEIGHT)), np.uint8), to_line


def worn(ink: Image, rng: Random, severity: float = 1) -> Image:
    """At half the size. A starved plate loses its hairlines, and a flooded one fills its counters."""
    u, (rows, columns) = rng.uniform, ink.shape
    harsh = severity * rng.choice([0.1, 0.4, 0.7, 1, 1])
    starved = rng.random() < 0.2 * severity
    blur = [u(1, 1.9) if starved else u(0.4, 0.6 + 1.4 * harsh) for _ in "xy"]
    image: Any = cv2.GaussianBlur(ink, (0, 0), blur[0], sigmaY=blur[1])
    image = image.astype(np.float32) / max(float(image.max()), 1)
    x, y = rng.randrange(6000 - columns), rng.randrange(512 - rows)
    rough = sum(
        _grain(rng.choice(sizes))[y : y + rows, x : x + columns] * np.float32(u(0, most) * harsh)
        for sizes, most in (((2, 3), 0.14), ((6, 12, 32), 0.15))
    )
    image += rough * np.minimum(image * 4, 1)
    level, bilevel = u(0.45, 0.68) if starved else 0.42 + harsh * u(-0.26, 0.15), starved or rng.random() < 0.65
    contrast = 8 if bilevel else u(1.5, 4)
    paper = max(0.5 - level * contrast, 0)
    image = np.clip(((image - level) * contrast + 0.5 - paper) / (1 - paper), 0, 1)
    if rng.random() < (0.2 if starved else 0.4 * severity):
        share = u(0.4, 0.8) if bilevel else u(0.24, 0.5)
        image = cv2.resize(image, None, fx=share, fy=share, interpolation=cv2.INTER_AREA)
        image = (image > u(0.3, 0.5)).astype(np.float32) if bilevel else image
    how = cv2.INTER_AREA if len(image) > HEIGHT else cv2.INTER_CUBIC
    image = cv2.resize(image, (columns // 2, HEIGHT), interpolation=how)
    if not bilevel:
        image = image * u(0.7, 1.1) + _grain(2)[y : y + HEIGHT, x : x + columns // 2] * np.float32(u(0, 0.04))
    return np.asarray(np.clip(image * 255, 0, 255), np.uint8)
