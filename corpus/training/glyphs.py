"""Glyph outlines in staff spaces, y downwards, from Verovio's fonts and any further music fonts."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import verovio
from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path
from fontTools.ttLib import TTFont
from lxml import etree
from numpy.typing import NDArray

from corpus.training.labels import CODE_POINTS, OLD_CLEFS, RESTS, UNKNOWN_CODE_POINTS
from rastrum.authoring.fonts import text_font
from rastrum_primitives.smufl import font_file

Points = NDArray[np.float64]
Outline = list[Points]

VEROVIO_FONTS = ("Bravura", "Leipzig", "Leland", "Gootville", "Petaluma")
HAND_FONTS = ("Petaluma", "Jazz", "Broadway", "Ash")
_NUMBERS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_EMMENTALER = {
    **{f"head_{name}": f"noteheads.s{n}" for name, n in (("black", 2), ("half", 1), ("whole", 0), ("breve", "M1"))},
    **{name: f"accidentals.{name}" for name in ("flat", "natural", "sharp")},
    **{"double_sharp": "accidentals.doublesharp", "double_flat": "accidentals.flatflat"},
    **{f"rest_{name}": f"rests.{n}" for name, n in zip(RESTS, ("M1", *range(7)), strict=True)},
    **{f"flag_{n + 1}_{way}": f"flags.{way[0]}{n + 3}" for n in range(4) for way in ("up", "down")},
    **{f"time_{digit}": name for digit, name in enumerate(_NUMBERS)},
    **{f"letter_{letter}": letter for letter in "pmfrsz"},
    **{"clef_g": "clefs.G", "clef_f": "clefs.F", "clef_c": "clefs.C", "clef_percussion": "clefs.percussion"},
    **{"time_common": "timesig.C44", "time_cut": "timesig.C22", "pedal_down": "pedal.Ped", "pedal_up": "pedal.*"},
    **{name: f"scripts.{name}" for name in ("staccato", "tenuto", "trill", "turn", "mordent", "segno", "coda")},
    **{name: f"scripts.u{name}" for name in ("marcato", "fermata", "staccatissimo")},
    **{"accent": "scripts.sforzato", "short_trill": "scripts.prall"},
    **{"square_clef": "clefs.varC", "z_rest": "rests.2z", "seven_rest": "rests.2classical"},
    **{"noteheadXBlack": "noteheads.s2cross", "noteheadCircleX": "noteheads.s2xcircle"},
    **{"noteheadDiamondBlack": "noteheads.s2harmonic", "noteheadDiamondHalf": "noteheads.s0harmonic"},
    **{"noteheadSlashHorizontalEnds": "noteheads.s2slash", "noteheadSlashWhiteHalf": "noteheads.s1slash"},
    **{"6stringTabClef": "clefs.tab", "breathMarkComma": "scripts.rcomma", "stringsHarmonic": "scripts.flageolet"},
    **{"caesura": "scripts.caesura.straight", "accidentalParensLeft": "accidentals.leftparen"},
    **{"accidentalParensRight": "accidentals.rightparen", "noteheadXHalf": "noteheads.s1cross"},
}


def bezier(controls: Points, count: int) -> Points:
    t = np.linspace(0, 1, count)[:, None]
    a, b, c, d = controls
    return np.asarray((1 - t) ** 3 * a + 3 * (1 - t) ** 2 * t * b + 3 * (1 - t) * t**2 * c + t**3 * d)


def bounds(outline: Outline) -> tuple[float, float, float, float]:
    points = np.concatenate(outline)
    (left, top), (right, bottom) = points.min(0), points.max(0)
    return float(left), float(top), float(right), float(bottom)


class _FlatPen(BasePen):
    def __init__(self, glyph_set: Any = None) -> None:
        super().__init__(glyph_set)
        self.contours: list[list[Any]] = []

    def _moveTo(self, point: Any) -> None:
        self.contours.append([point])

    def _lineTo(self, point: Any) -> None:
        self.contours[-1].append(point)

    def _curveToOne(self, *points: Any) -> None:
        self.contours[-1].extend(bezier(np.array([self.contours[-1][-1], *points]), 6)[1:])

    def outline(self, em: float) -> Outline:
        return [np.array(contour) * (4 / em, -4 / em) for contour in self.contours if len(contour) > 2]


def verovio_outline(font: str, code_point: int) -> Outline:
    path = Path(verovio.__file__).parent / "data" / font / f"{code_point:04X}.xml"
    pen = _FlatPen()
    if path.exists():
        for element in etree.parse(path).iter("path"):
            parse_path(element.get("d"), pen)
    return pen.outline(1000)


def _file_outlines(font: TTFont) -> dict[str, Outline]:
    glyph_set, names = font.getGlyphSet(), font.getBestCmap()
    wanted = _EMMENTALER if "clefs.G" in glyph_set else {n: names.get(c, "") for n, c in CODE_POINTS.items()}
    outlines = {}
    for name, glyph in wanted.items():
        if glyph in glyph_set:
            pen = _FlatPen(glyph_set)
            glyph_set[glyph].draw(pen)
            outlines[name] = pen.outline(font["head"].unitsPerEm)
    return outlines


class Fonts:
    """Every music font's outline of every sign, by the sign's name and then the font's, and the files of text fonts."""

    def __init__(self, folder: Path | None = None) -> None:
        fonts = {f: {n: verovio_outline(f, c) for n, c in CODE_POINTS.items()} for f in VEROVIO_FONTS}
        self.upright: list[str] = []
        self.italic: list[str] = []
        own = [text_font(style) for style in ("", "Italic", "Bol", "BolIta")]
        bravura = font_file("Bravura")  # Verovio's copy lacks some signs
        assert bravura
        own.append(bravura)
        for path in own + sorted(folder.glob("*.[ot]tf") if folder else []):
            with TTFont(path) as file:
                if "clefs.G" in file.getGlyphOrder() or CODE_POINTS["clef_g"] in file.getBestCmap():
                    fonts[path.stem] = _file_outlines(file)
                else:
                    (self.italic if file["post"].italicAngle else self.upright).append(str(path))
        self.hand = [name for name in fonts if any(hand in name for hand in HAND_FONTS)]
        self.printed = [name for name in fonts if name not in self.hand]
        self.signs: dict[str, dict[str, Outline]] = {}
        for font, outlines in fonts.items():
            for name, outline in outlines.items():
                if outline:
                    self.signs.setdefault(name, {})[font] = outline
        self.old_clefs = {name: [verovio_outline("Bravura", c) for c in codes] for name, codes in OLD_CLEFS.items()}
        self.unknown = [o for code in UNKNOWN_CODE_POINTS if (o := verovio_outline("Bravura", code))]
