"""The letters that a PDF page draws from its fonts, and where they stand."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pypdfium2.raw as pdfium_c
from numpy.typing import NDArray

MAX_LETTERS = 50_000  # a page with more is no page of music, and is left to the text model
UNKNOWN = "\ufffd"
LEVEL = 0.1  # radians by which a line of text may slope
_UNSEEN = (pdfium_c.FPDF_TEXTRENDERMODE_INVISIBLE, pdfium_c.FPDF_TEXTRENDERMODE_CLIP)

Points = NDArray[np.float64]


class Letter(NamedTuple):
    text: str  # UNKNOWN where the font does not say
    font: int
    after_space: bool
    points: Points  # two corners of its ink, two of the room that it takes, and a step along its line from the first


class LevelLetter(NamedTuple):
    """A letter that stands upright on a prepared scan, in units."""

    text: str
    font: int
    after_space: bool
    left: float  # of its ink
    right: float
    y: float  # the middle of its ink
    start: float  # of the room that it takes
    end: float


def letters_of(page: Any, to_pixels: Callable[[Points], Points], covered: set[int | None]) -> list[Letter]:
    """Those that can be seen, in pixels. `covered` has the addresses of the objects that lie under a scan.

    What an OCR program has hidden in a scan is left out: it was not made for music, and reads notes as letters.
    """
    text = page.get_textpage()
    try:
        found = list(_letters(text, covered)) if text.count_chars() <= MAX_LETTERS else []
    finally:
        text.close()
    points = to_pixels(np.array([letter.points for letter in found]).reshape(-1, 2)).reshape(-1, 5, 2)
    return [letter._replace(points=own) for letter, own in zip(found, points, strict=True)]


def address(handle: Any) -> int | None:
    return ctypes.cast(handle, ctypes.c_void_p).value


def _letters(text: Any, covered: set[int | None]) -> Iterator[Letter]:
    fonts: dict[int | None, int] = {}
    after_space = False
    for index in range(text.count_chars()):
        item = pdfium_c.FPDFText_GetTextObject(text, index)
        if not item or pdfium_c.FPDFText_IsGenerated(text, index) or address(item) in covered or not _is_seen(item):
            continue
        character = _character(text, index)
        if not character.isspace():
            font = fonts.setdefault(address(pdfium_c.FPDFTextObj_GetFont(item)), len(fonts))
            yield Letter(character, font, after_space, _points(text, index))
        after_space = character.isspace()


def _is_seen(item: Any) -> bool:
    red, green, blue, alpha = (ctypes.c_uint(255) for _ in range(4))
    pdfium_c.FPDFPageObj_GetFillColor(item, red, green, blue, alpha)
    return alpha.value > 0 and pdfium_c.FPDFTextObj_GetTextRenderMode(item) not in _UNSEEN


def _character(text: Any, index: int) -> str:
    if pdfium_c.FPDFText_IsHyphen(text, index) == 1:  # at a line's end, where it has a code of PDFium's own
        return "-"
    code = pdfium_c.FPDFText_GetUnicode(text, index)
    known = 0x20 <= code <= 0x10FFFF and not pdfium_c.FPDFText_HasUnicodeMapError(text, index)
    return chr(code) if known else UNKNOWN


def _points(text: Any, index: int) -> Points:
    left, bottom, right, top = text.get_charbox(index)
    matrix = pdfium_c.FS_MATRIX()
    pdfium_c.FPDFText_GetMatrix(text, index, matrix)
    angle = math.atan2(matrix.b, matrix.a)
    step = left + math.cos(angle), bottom + math.sin(angle)
    return np.reshape([left, bottom, right, top, *text.get_charbox(index, loose=True), *step], (5, 2))


def level_letters(letters: Sequence[Letter], leaves: Sequence[tuple[int, Points]]) -> list[LevelLetter]:
    """Those that read from left to right in units. Each leaf has its first row, and its 3 x 3 map to pixels."""
    level = []
    for (first, to_pixels), last in zip(leaves, [*(top for top, _ in leaves[1:]), math.inf], strict=True):
        to_units = np.linalg.inv(to_pixels)
        for letter in letters:
            mapped = to_units[:, :2] @ letter.points.T + to_units[:, 2:]
            xs, ys = (mapped[:2] / mapped[2]).tolist()
            middle = (ys[0] + ys[1]) / 2
            if first <= middle < last and abs(math.atan2(ys[4] - ys[0], xs[4] - xs[0])) < LEVEL:
                level.append(LevelLetter(*letter[:3], min(xs[:2]), max(xs[:2]), middle, min(xs[2:4]), max(xs[2:4])))
    return level
