"""The page task: a page and a grammar go in, and a small reading comes out."""

from __future__ import annotations

import hashlib
import io
import time
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from rastrum.model.findings import Box
from rastrum.model.reading import PageReading
from rastrum_primitives.pages import PageError, load_sheet

if TYPE_CHECKING:
    from rastrum.grammar import Grammar
    from rastrum.page.recognition import Recognition
    from rastrum_primitives.scan import Scan

_FEW_PAGES = 8  # The pictures of later ones take a sixth less room, in seven times the time.
_LARGEST_WEBP = 2**14  # pixels a side
_GREYS = np.digitize(np.arange(256), (50, 115, 185)).tolist()
UPRIGHT = 0.5  # a page that is less surely the right way up is also read upside down


@dataclass(frozen=True)
class PageTask:
    source: Path | bytes  # a file, or its content
    number: int  # of the page in that file, from 1
    page: int  # of the page in the score
    grammar: Grammar
    text: bool
    time_limit: float  # seconds
    quick: bool = True  # with no second look
    light: bool = False  # with the grammar's quick network, and less of shape


@dataclass(kw_only=True)
class WarpedReading(PageReading):
    """The reading of a spread or a photograph, whose places need more than one affine map."""

    leaves: list[list[float]]  # the row at which each starts, and then its 3 x 3 map

    def box(self, left: float, top: float, right: float, bottom: float) -> Box:
        leaf = self.leaves[sum(later[0] <= (top + bottom) / 2 for later in self.leaves[1:])]
        corners = np.reshape(leaf[1:], (3, 3)) @ [[left, left, right, right], [top, bottom, top, bottom], [1] * 4]
        pixels = corners[:2] / corners[2]
        in_pixels = PageReading(self.page, self.status, self.width, self.height)
        return in_pixels.box(*pixels.min(axis=1).tolist(), *pixels.max(axis=1).tolist())


def read_page(task: PageTask) -> PageReading:
    """A page that cannot be decoded, or that takes too long, gives a reading with the status `failed`."""
    try:
        return _read(task, time.monotonic() + task.time_limit)
    except PageError as error:
        return failed_page(task.page, str(error))
    except TimeoutError:
        return failed_page(task.page, f"it was not read within the time limit of {task.time_limit:g} seconds")
    except MemoryError:
        return failed_page(task.page, "there is not enough memory to read it")


def failed_page(page: int, cause: str) -> PageReading:
    return PageReading(page, "failed", troubles=[{"message": cause}])


def _read(task: PageTask, deadline: float) -> PageReading:
    # The process that only hands tasks out is spared these imports.
    from rastrum.page.recognition import recognise
    from rastrum.page.title_page import read_title_page
    from rastrum_primitives.scan import prepare

    sheet = load_sheet(task.source, task.number)
    grey = sheet.grey
    height, width = grey.shape

    def attempt(turns: int, scale: float | None) -> tuple[Scan | None, Recognition | None]:
        if not (scan := prepare(grey, task.grammar.settings["unit"], turns, scale or 1)):
            return None, None
        scan.take_letters(sheet.letters if task.text else ())
        how = {"text": task.text, "quick": task.quick, "light": task.light, "may_rescale": not scale}
        return scan, recognise(scan, task.grammar, **how, deadline=deadline)

    best, best_rank = PageReading(task.page, "no music", width, height), -1.0
    for turns in (0, 2):
        scan, found = attempt(turns, None)
        if found and found.scale != 1:
            scan, found = attempt(turns, found.scale)
        if scan is None or found is None:
            break
        if found.tree is not None and found.upright > best_rank:
            best, best_rank = _placed(task.page, grey, scan), found.upright
            best.tree, best.troubles = found.tree, list(found.troubles)
        elif best.tree is None:
            best.troubles = best.troubles or list(found.troubles)
        if best_rank >= UPRIGHT:
            break
    if best.tree is None and task.text:
        best.tree = read_title_page(grey, task.grammar, deadline)
    best.pixels_per_inch = sheet.pixels_per_inch
    return best


def _placed(page: int, grey: NDArray[np.uint8], scan: Scan) -> PageReading:
    """A reading that knows where its units lie on the input."""
    height, width = grey.shape
    reading = PageReading(page, "read", width, height, to_input=scan.to_input.ravel().tolist())
    reading.fingerprint = _fingerprint(grey)
    reading.picture = b"" if scan.preview is None else _picture(scan.preview, small=page > _FEW_PAGES)
    if not scan.leaves:
        return reading
    return WarpedReading(**vars(reading), leaves=[[top, *matrix.ravel().tolist()] for top, matrix in scan.leaves])


def _fingerprint(grey: NDArray[np.uint8]) -> str:
    """The signs of 64 fixed mixtures of the page's shades. What all rows or all columns share is taken out first."""
    from rastrum_primitives.grids import shrunk

    factor = max(min(grey.shape) // 256, 1)
    box = 0, 0, grey.shape[1] / factor, len(grey) / factor
    image = Image.fromarray(shrunk(grey, factor)).resize((64, 64), Image.Resampling.BOX, box)
    shades = np.diff(np.diff(np.asarray(image, np.float32), axis=0), axis=1).ravel()
    mixtures = np.unpackbits(np.frombuffer(hashlib.shake_256(b"rastrum").digest(8 * len(shades)), np.uint8))
    return "p" + np.packbits((mixtures.reshape(64, -1) - np.float32(0.5)) @ shades > 0).tobytes().hex()


def _picture(ink: NDArray[np.uint8], small: bool) -> bytes:
    """Evenly lit and in four greys, a page takes a fifth of the room of a JPEG that is as legible."""
    image, data = Image.fromarray(ink).point(_GREYS), io.BytesIO()
    image.putpalette([shade for shade in (255, 170, 90, 0) for _ in "rgb"])
    if small and max(image.size) < _LARGEST_WEBP:
        from PIL import WebPImagePlugin  # noqa: F401 (or Pillow would load every plugin to find this one)

        image.save(data, "WEBP", lossless=True, method=1, quality=0)
    else:
        image.save(data, "PNG", bits=2, compress_type=zlib.Z_RLE)
    return data.getvalue()
