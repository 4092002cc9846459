"""Pictures of SMuFL glyphs, from the outlines in Verovio's wheel, or else from a whole font."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from rastrum_primitives.smufl import characters, font_file, outline_file

_UNITS = 250  # font units a staff space
_OVERSAMPLING = 4
_PAPER = 4  # pixels around a glyph, into which its ink may spread
_NO_CHARACTER = "\uffff"  # a font draws this as it does any that it lacks
_ARGUMENTS = {"M": 2, "l": 2, "h": 1, "v": 1, "c": 6, "s": 4}  # Verovio's outlines have no other commands
_BEZIER = np.array([[(1 - t) ** 3, 3 * (1 - t) ** 2 * t, 3 * (1 - t) * t**2, t**3] for t in (0.25, 0.5, 0.75, 1)])


class Glyph(NamedTuple):
    grey: NDArray[np.uint8]  # ink is 255
    origin: tuple[float, float]  # x and y in the picture


def draw_glyph(name: str, font: str, space: float) -> Glyph | None:
    """A glyph at so many pixels a staff space, or None if the font lacks it."""
    if file := outline_file(name, font):
        return _filled(file.read_text("utf-8"), space)
    whole = font_file(font)
    return _typeset(characters()[name], whole, space) if whole and name in characters() else None


def _typeset(character: str, file: Path, space: float) -> Glyph | None:
    font = ImageFont.truetype(file, 4 * space * _OVERSAMPLING, layout_engine=ImageFont.Layout.BASIC)
    if bytes(font.getmask(character)) == bytes(font.getmask(_NO_CHARACTER)):
        return None
    left, top, right, bottom = (round(side / _OVERSAMPLING) for side in font.getbbox(character, anchor="ls"))
    x, y = _PAPER - left, _PAPER - top
    image = Image.new("L", ((right + x + _PAPER) * _OVERSAMPLING, (bottom + y + _PAPER) * _OVERSAMPLING))
    ImageDraw.Draw(image).text((x * _OVERSAMPLING, y * _OVERSAMPLING), character, 255, font, anchor="ls")
    return Glyph(np.array(image.reduce(_OVERSAMPLING)), (x, y))


def distorted(glyph: Glyph, width: float, tilt: float) -> Glyph:
    """A glyph made wider by a factor, and then tilted up to the right by so many degrees. It keeps its height."""
    size = np.array(glyph.grey.shape[::-1])
    rows, columns = np.nonzero(glyph.grey)
    points = np.array([columns, rows]) + 0.5 - size[:, None] / 2
    cos, sin = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    forward = np.array([[width * cos, sin], [-width * sin, cos]])
    forward[1] *= (np.ptp(points[1]) + 1) / (np.ptp(forward[1] @ points) + 1)
    half = np.ceil(np.abs(forward @ points).max(1)) + _PAPER
    back = np.linalg.inv(forward)
    matrix = np.column_stack([back, size / 2 - back @ half]).ravel().tolist()
    image = Image.fromarray(glyph.grey).transform(
        (2 * int(half[0]), 2 * int(half[1])), Image.Transform.AFFINE, matrix, Image.Resampling.BICUBIC
    )
    x, y = (np.array(glyph.origin) - size / 2) * [width, 1] + half
    return Glyph(np.array(image), (x, y))


def _filled(text: str, space: float) -> Glyph | None:
    contours = [_contour(part) for path in re.findall(r' d="([^"]*)"', text) for part in re.findall("M[^M]*", path)]
    contours = [contour.conj() * space / _UNITS for contour in contours if len(contour) > 2]
    if not contours:
        return None
    points = np.concatenate(contours)
    origin = complex(_PAPER - points.real.min(), _PAPER - points.imag.min())
    width, height = (int(np.ptp(values)) + 2 * _PAPER + 1 for values in (points.real, points.imag))
    image = Image.new("L", (width * _OVERSAMPLING, height * _OVERSAMPLING))
    areas = [float((contour[:-1].conj() * contour[1:]).imag.sum()) for contour in contours]
    outer = max(areas, key=abs)
    for area, contour in sorted(zip(areas, contours, strict=True), key=lambda pair: -abs(pair[0])):
        outline = ((contour + origin) * _OVERSAMPLING).view(np.float64).tolist()
        ImageDraw.Draw(image).polygon(outline, 255 if area * outer > 0 else 0)  # a hole runs the other way round
    return Glyph(np.array(image.reduce(_OVERSAMPLING)), (origin.real, origin.imag))


def _contour(path: str) -> NDArray[np.complex128]:
    """One closed outline as a chain of cubic curves, flattened. A point is x + iy, with y upwards."""
    here, control, curves = 0j, 0j, []
    for command, text in re.findall("([Mlhvcs])([^Mlhvcsz]*)", path):
        numbers, count = [float(number) for number in text.split()], _ARGUMENTS[command]
        for first in range(0, len(numbers), count):
            own = numbers[first : first + count]
            own = [own[0], 0] if command == "h" else [0, own[0]] if command == "v" else own
            points = [here + complex(x, y) for x, y in zip(own[::2], own[1::2], strict=True)]
            if command == "s":
                points.insert(0, 2 * here - control)
            elif command != "c":
                points *= 3
            curves.append([points[0] if command == "M" else here, *points])
            control, here = points[1:]
    flat = (np.array(curves) @ _BEZIER.T).ravel()
    return np.asarray(np.append(flat, flat[0]))
