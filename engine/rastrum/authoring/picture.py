"""A scene in four panels: the evidence, the search zones, and the components before and after Delay."""

from __future__ import annotations

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from rastrum.authoring.scenes import FATES, Scene
from rastrum.page.evidence.ink import Cover
from rastrum.parser.elements import Segment
from rastrum_primitives.scan import FINE

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a3fa0", "#6b6b00")
_FATES = dict(zip(FATES, ("#0072b2", "#009e73", "#d55e00"), strict=True))
_SOFT = "#a8d0e6"
_ERASED = 228
_LARGE = 60  # units: a scene that is longer than this is not enlarged
_LINE = 18  # pixels for a line of text


def draw(scene: Scene) -> bytes:
    canvas = _Canvas(scene)
    ink = scene.evidence.ink
    before = ink.image[canvas.window] > 0
    after = before & (ink.covers[canvas.window] & Cover.ERASED.value == 0)
    panels = [
        canvas.evidence(),
        canvas.zones(),
        _titled(canvas.components(before, before), [("Components before Delay", "black")]),
        _titled(canvas.components(after, before), [("Components after Delay", "black")]),
    ]
    width, height = (max(sides) + _LINE for sides in zip(*(panel.size for panel in panels), strict=True))
    columns = 4 if height > 2 * width else 2
    sheet = Image.new("RGB", (columns * width + _LINE, 4 // columns * height + _LINE), "white")
    for n, panel in enumerate(panels):
        sheet.paste(panel, (n % columns * width + _LINE, n // columns * height + _LINE))
    data = io.BytesIO()
    sheet.save(data, "PNG")
    return data.getvalue()


def _titled(image: Image.Image, words: list[tuple[str, str]]) -> Image.Image:
    """The first of the words is a title above the image, and the others are a key below it."""
    font, width = ImageFont.load_default(14), max(image.width, 220)
    x, y, places = 0.0, image.height + _LINE + 4, [(0.0, 0)]
    for word, _ in words[1:]:
        if x and x + font.getlength(word) > width:
            x, y = 0, y + _LINE
        places.append((x, y))
        x += font.getlength(word) + 12
    panel = Image.new("RGB", (width, y + _LINE), "white")
    panel.paste(image, (0, _LINE))
    for (word, colour), place in zip(words, places, strict=True):
        ImageDraw.Draw(panel).text(place, word, colour, font)
    return panel


class _Canvas:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        left, top, right, bottom = (round(side * FINE) for side in scene.bounds)
        self.window = slice(top, max(bottom, top + 1)), slice(left, max(right, left + 1))
        self.zoom = 2 if max(right - left, bottom - top) < _LARGE * FINE else 1

    def _at(self, x: float, y: float) -> tuple[float, float]:
        return (x * FINE - self.window[1].start) * self.zoom, (y * FINE - self.window[0].start) * self.zoom

    def _enlarged(self, image: Image.Image) -> Image.Image:
        return image.resize((image.width * self.zoom, image.height * self.zoom), Image.Resampling.NEAREST)

    def _pale_scan(self) -> Image.Image:
        return self._enlarged(Image.fromarray(255 - self.scene.evidence.scan.fine[self.window] // 4).convert("RGB"))

    def evidence(self) -> Image.Image:
        image = self._pale_scan()
        pen, font = ImageDraw.Draw(image), ImageFont.load_default(13)
        for number, element in enumerate(self.scene.elements, 1):
            colour, label = _FATES[self.scene.fate(element)], self._at(element.left, element.top)
            if isinstance(element, Segment):
                xs, ys = (element.across, element.along) if element.vertical else (element.along, element.across)
                pen.line(list(map(self._at, xs, ys)), colour, 2)
                label = self._at(element.x + 0.15, element.y) if element.vertical else label
            else:
                pen.rectangle((*label, *self._at(element.right, element.bottom)), outline=colour)
            place = max(label[0], 0), min(max(label[1] - 14, 0), image.height - 14)
            pen.text(place, str(number), colour, font, stroke_width=2, stroke_fill="white")
        return _titled(image, [("Segments and symbols", "black"), *_FATES.items()])

    def zones(self) -> Image.Image:
        """One rule's zones are drawn with their soft edges. Of all rules', those that span the scene are left out."""
        image, colours = self._pale_scan(), dict[str, str]()
        (left, top, right, bottom), only = self.scene.bounds, self.scene.rule
        for rule, zone in self.scene.trace.zones:
            spans = zone.left <= left + 1 and zone.right >= right - 1
            if not self.scene.holds(zone) or (rule != only if only else spans):
                continue
            colour = colours.setdefault(rule, _COLOURS[len(colours) % len(_COLOURS)])
            for x, y, shade in [(zone.x_slack, zone.y_slack, _SOFT)] * bool(only) + [(0, 0, colour)]:
                first = self._at(max(zone.left - x, left - 1), max(zone.top - y, top - 1))
                final = self._at(min(zone.right + x, right + 1), min(zone.bottom + y, bottom + 1))
                if first[0] <= final[0] and first[1] <= final[1]:
                    ImageDraw.Draw(image).rectangle((*first, *final), outline=shade)
        return _titled(image, [("Search zones", "black"), *colours.items()])

    def components(self, ink: NDArray[np.bool_], before: NDArray[np.bool_]) -> Image.Image:
        labels, _ = ndimage.label(ink, np.ones((3, 3)))
        palette = np.array([list(bytes.fromhex(colour[1:])) for colour in _COLOURS], np.uint8)
        paper = np.where(before, _ERASED, 255).astype(np.uint8)
        return self._enlarged(
            Image.fromarray(np.where(ink[..., None], palette[labels % len(palette)], paper[..., None]))
        )
