"""Ruled tables, drawn with their faults. Run this file to redraw the image of the table grammar's own case."""

import math
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

SIZE = 1240, 1754
XS, YS = [150, 380, 560, 800, 1090], [300, 380, 450, 520, 640, 720]
MERGED = [(1, 1, 1, 4), (2, 1, 2, 1), (4, 3, 2, 2)]  # row, column and their spans
_COVERED = {(r + i, c + k) for r, c, down, across in MERGED for i in range(down) for k in range(across)}
CELLS = sorted(MERGED + [(r, c, 1, 1) for r in range(1, 6) for c in range(1, 5) if (r, c) not in _COVERED])


def corners(cell, shift=0):
    row, column, down, across = cell
    return XS[column - 1], YS[row - 1] + shift, XS[column - 1 + across], YS[row - 1 + down] + shift


def turned(x, y, degrees):
    cos, sin, x, y = math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), x - SIZE[0] / 2, y - SIZE[1] / 2
    return SIZE[0] / 2 + x * cos + y * sin, SIZE[1] / 2 - x * sin + y * cos


def draw_tables(degrees, seed, shifts=(0,)):
    """Each cell has words in it and a break in its top and left rules. An underlined title stands above."""
    image, random = Image.new("L", SIZE, 255), np.random.default_rng(seed)
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(22)
    pen.text((150, 180), "THE TIMETABLE", 0, ImageFont.load_default(44))
    pen.line((150, 235, 500, 235), 0, 2)
    boxes = [corners(cell, shift) for shift in shifts for cell in CELLS]
    for left, top, right, bottom in boxes:
        pen.line((left, top, right, top, right, bottom, left, bottom, left, top), 0, 3)
        pen.text((left + 14, top + 20), "Hill Lane 114", 0, font)
    for left, top, right, bottom in boxes:
        x, y = random.integers(left, right - 40), random.integers(top, bottom - 14)
        pen.rectangle((x, top - 3, x + random.integers(5, 40), top + 3), 255)
        pen.rectangle((left - 3, y, left + 3, y + random.integers(4, 14)), 255)
    return image.rotate(degrees, Image.Resampling.BICUBIC, fillcolor=255)


if __name__ == "__main__":
    page = draw_tables(2, 0).point(lambda grey: 255 * (grey > 128)).convert("1")
    page.save(Path(__file__).parents[2] / "grammars/table/cases/timetable.png", optimize=True)
