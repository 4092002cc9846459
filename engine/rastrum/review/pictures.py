"""The scan and the engraving of a bar, at one width."""

from __future__ import annotations

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

from PIL import Image

from rastrum.batch.inputs import Book
from rastrum.export.verovio import for_verovio, verovio_toolkit
from rastrum.model.findings import Box
from rastrum.model.reading import PageReading
from rastrum.model.score import Event, Mark, Note, Score
from rastrum.music.systems import Cell
from rastrum.report.engraving import Engraver
from rastrum.support.errors import InputError, UsageError
from rastrum_primitives.pages import PageError, load_page

DIFFERENT, CURSOR = "#D55E00", "#0072B2"  # these stay apart from black and from each other without colour vision
_HEADING, _AFTER, _AROUND = 8.0, 2.5, 1.5  # staff spaces of the scan that are shown before, after and around a bar
_UNIT = 18  # of Verovio's, to a staff space
_LARGEST = 2400  # pixels either way
_OPTIONS = {"adjustPageHeight": True, "header": "none", "footer": "none", "svgViewBox": True, "breaks": "auto"}
_MARGINS = {"pageMarginTop": 10, "pageMarginBottom": 10, "pageMarginLeft": 0, "pageMarginRight": _AFTER * _UNIT}


def window(cell: Cell) -> tuple[float, float, float, float]:
    """Left, top, right and bottom, in staff spaces. What stands before the bar leaves room for the engraving's clef."""
    column, staff = cell.column, cell.column.system.node.staves[cell.staff]
    top = min([staff.y - 3.5] + [item.node.top for item in cell.items]) - _AROUND
    bottom = max([staff.y + 3.5] + [item.node.bottom for item in cell.items]) + _AROUND
    lead = 1 if column is column.system.columns[0] else _HEADING
    return column.left - lead, top, column.node.closing.x + _AFTER, bottom + 2 * any(e.lyrics for e in cell.final)


def upright_box(reading: PageReading, box: Box) -> Box:
    """A box of the input, on the page when that is turned the right way up."""
    x, y, width, height = box
    page = reading.width or 0, reading.height or 0
    for _ in range(_turns(reading)):
        x, y, width, height, page = y, page[0] - x - width, height, width, page[::-1]
    return x, y, width, height


def _turns(reading: PageReading) -> int:
    """Quarter turns to the left."""
    return round(math.atan2(reading.to_input[3], reading.to_input[0]) / (math.pi / 2)) % 4


class Pictures:
    def __init__(self, book: Book) -> None:
        self._pages = {page.place: page for page in book.pages}
        self._image = lru_cache(maxsize=3)(self._load)

    def _load(self, number: int, turns: int) -> Image.Image:
        page = self._pages[number]
        try:
            return Image.fromarray(load_page(page.source(), page.number)).rotate(90 * turns, expand=True)
        except PageError as error:
            raise InputError(f"{page.label}: {error}") from error

    def scan(self, reading: PageReading, box: Box | None) -> bytes:
        """A JPEG of the upright page, or of a box on it."""
        image, data = self._image(reading.page, _turns(reading)), io.BytesIO()
        x, y, width, height = box or (0, 0, *image.size)
        if not (0 <= x < image.width and 0 <= y < image.height and width > 0 and height > 0):
            raise UsageError("the box is not on the page")
        image = image.crop((x, y, min(x + width, image.width), min(y + height, image.height)))
        image.thumbnail((_LARGEST, _LARGEST), Image.Resampling.HAMMING)
        image.save(data, "JPEG", quality=85)
        return data.getvalue()

    @cached_property
    def _toolkit(self) -> Any:
        return verovio_toolkit(minLastJustification=0, smuflTextFont="embedded", **_OPTIONS, **_MARGINS)

    def engraving(
        self, score: Score, cell: Cell, events: Sequence[Event], colour: Callable[[Event, Note | None], str | None]
    ) -> str | None:
        """As SVG. None if Verovio refuses it."""
        (part, staff), (left, _, right, _) = cell.homes[0], window(cell)
        coloured = [_coloured(event, colour) for event in events]
        excerpt = Engraver(score).excerpt(score.parts[part].id, cell.column.position + 1, staff, coloured)
        self._toolkit.setOptions({"pageWidth": min(max(round((right - left) * _UNIT), 100), 10_000)})
        if excerpt is None or not self._toolkit.loadData(for_verovio(excerpt)):
            return None
        return str(self._toolkit.renderToSVG(1))


def _coloured(event: Event, colour: Callable[[Event, Note | None], str | None]) -> Event:
    def marks(note: Note | None) -> list[Mark]:
        return [Mark("note/@color", own)] if (own := colour(event, note)) else []

    notes = [replace(note, marks=note.marks + marks(note)) for note in event.notes]
    return replace(event, notes=notes, marks=event.marks + ([] if notes else marks(None)))
