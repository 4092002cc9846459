"""A whole page from the copyist who writes the training tiles.

The network learned from the same pen, on other music, so these pages are kinder to it than real manuscripts are.
Now and then the copyist adds a stray 3, which the truth does not have.
"""

from __future__ import annotations

from random import Random

import numpy as np
from PIL import Image

from corpus.bench.scanning import HEIGHT, MARGIN, SPACE, WIDTH, Points, Scanner
from corpus.training import labels
from corpus.training.copyist import Copyist
from corpus.training.glyphs import Fonts
from corpus.training.manuscript import rewrite
from corpus.training.marks import Sheet
from corpus.training.tile import OVERSAMPLE


class _PageCopyist(Copyist):
    """It leaves the page straight, because the scanner keeps track of the warp."""

    def _pixels(self, points: Points) -> Points:
        return (points + MARGIN / SPACE) * labels.SPACE

    def _shows(self, *place: float) -> bool:
        return True

    def write(self, sheet: Sheet) -> Image.Image:
        self.space, self.widths["staff"] = labels.SPACE, 0.1
        self.ink = np.zeros([side * labels.SPACE * OVERSAMPLE // SPACE for side in (HEIGHT, WIDTH)], np.uint8)
        for stroke in sheet.strokes:
            self._stroke(stroke)
        for sign in sheet.signs:
            self._sign(sign)
        return Image.fromarray(255 - self.ink)


def copy_out(sheet: Sheet, scanner: Scanner, seed: str) -> Image.Image:
    """The sheet's signs and strokes are moved to where the hand puts them. Words are left out."""
    rng, first = Random(seed), next(stroke for stroke in sheet.strokes if stroke.layer == "staff")
    top = first.points[0, 1]
    rewrite(sheet, rng)
    drop = top - first.points[0, 1]  # respacing moves the whole page
    for sign in sheet.signs:
        sign.y += drop
    for stroke in sheet.strokes:
        stroke.points = stroke.points + (0, drop)
    return _PageCopyist(Fonts(None), rng, (0, 0)).write(sheet).resize(scanner.size, Image.Resampling.BOX)
