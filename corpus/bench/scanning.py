"""Engrave MusicXML with Verovio, and spoil the page as a poor scan would, keeping track of where each point goes."""

from __future__ import annotations

import io
import math
from dataclasses import dataclass
from random import Random

import numpy as np
import verovio
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from rastrum.authoring.fonts import rasterise

Points = NDArray[np.float64]  # a row of x and y each

WIDTH, HEIGHT, MARGIN = 2520, 3240, 90  # in Verovio's units
SPACE = 18  # of those, a staff space
_STRIP = 24  # pixels over which the bow counts as straight


def engrave(musicxml: str, font: str) -> list[str]:
    """Each page as SVG, whose notes and chords carry their value as `data-dur`."""
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(
        {
            **{"font": font, "pageWidth": WIDTH, "pageHeight": HEIGHT, "header": "none", "footer": "none"},
            **{f"pageMargin{side}": MARGIN for side in ("Left", "Right", "Top", "Bottom")},
            **{"svgAdditionalAttribute": ["note@dur", "chord@dur"], "xmlIdSeed": 1, "staffLineWidth": 0.18},
        }
    )
    toolkit.loadData(musicxml)
    return [toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount())]


@dataclass(frozen=True)
class Scanner:
    """It skews and bows the page, blurs it, adds noise and specks, and keeps only black and white."""

    space: float  # pixels a staff space
    skew: float  # radians
    bow: float  # staff spaces by which the middle of the page sags
    level: float  # the grey under which a pixel turns black; a low one breaks thin lines, and a high one fills gaps
    seed: int

    @classmethod
    def random(cls, rng: Random) -> Scanner:
        skew, bow = math.radians(rng.uniform(1.1, 1.6)), rng.uniform(0.6, 1)
        return cls(
            rng.uniform(14, 16),
            skew * rng.choice([-1, 1]),
            bow * rng.choice([-1, 1]),
            rng.uniform(150, 175),
            rng.getrandbits(32),
        )

    @property
    def size(self) -> tuple[int, int]:
        return round(WIDTH / SPACE * self.space), round(HEIGHT / SPACE * self.space)

    def place(self, points: Points) -> Points:
        """From staff spaces within the margins to the scan's pixels."""
        turned = self._turn((points + MARGIN / SPACE) * self.size[0] * SPACE / WIDTH, self.skew)
        return turned + self._sag(turned)

    def render(self, svg: str) -> Image.Image:
        return Image.open(io.BytesIO(rasterise(svg, self.size[0]))).convert("L")

    def scan(self, page: Image.Image) -> Image.Image:
        """`page` is clean and grey, and has the scanner's size."""
        width, height = self.size
        mesh = []
        for left in range(0, width, _STRIP):
            right = min(left + _STRIP, width)
            corners = np.array([(left, 0), (left, height), (right, height), (right, 0)], float)
            source = self._turn(corners - self._sag(corners), -self.skew)
            mesh.append(((left, 0, right, height), source.ravel().tolist()))
        page = page.transform(self.size, Image.Transform.MESH, mesh, Image.Resampling.BILINEAR, fillcolor=255)
        rng, grey = np.random.default_rng(self.seed), np.array(page)
        for x, y, side in rng.integers((0, 0, 2), (width, height, 5), (400, 3)):
            grey[y : y + side, x : x + side] = 0
        blurred = np.asarray(Image.fromarray(grey).filter(ImageFilter.GaussianBlur(0.8)))
        return Image.fromarray(blurred + 18 * rng.standard_normal(grey.shape, np.float32) > self.level)

    def _turn(self, points: Points, angle: float) -> Points:
        centre, cos, sin = np.array(self.size) / 2, math.cos(angle), math.sin(angle)
        return np.asarray((points - centre) @ [[cos, sin], [-sin, cos]] + centre)

    def _sag(self, points: Points) -> Points:
        return np.asarray(np.sin(np.pi * points[:, :1] / self.size[0]) * [0, self.bow * self.space])
