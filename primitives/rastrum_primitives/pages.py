"""Files in, grey pages out. A file's kind is told from its content, never from its name."""

from __future__ import annotations

import ctypes
import io
import math
import os
import re
import stat
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as pdfium_c
from numpy.typing import NDArray
from PIL import Image, ImageOps, ImageSequence, UnidentifiedImageError

from rastrum_primitives.typeset import Letter, address, letters_of

MAX_PIXELS = 300_000_000  # A3 at 1200 dpi has 278 million
MAX_PAGES = 10_000
VECTOR_SIDE = 4200  # pixels along a page that has no resolution of its own: 360 dpi on A4
SCAN_COVER = 0.1  # images that cover less of a PDF page are decoration
DRAWN_PATHS = 100  # with more paths than this, a page is drawn, whatever lies behind it
PAPER = (3, 30)  # inches along the longer side; a file that claims another size does not know its own
# Decoders that run no other program. Only TIFF has pages: the frames of the others are previews or animation.
FORMATS = ("PNG", "JPEG", "TIFF", "WEBP", "JPEG2000", "BMP", "GIF", "PPM", "AVIF")
SUFFIXES = re.compile(r"\.(pdf|png|jpe?g|tiff?|webp|jp[2x]|j2k|bmp|gif|p[bgp]m|hei[cf]|hif|avif)", re.IGNORECASE)
HEIF = re.compile(rb"....ftyp(hei[cxms]|hev[cxms]|mif1|msf1)", re.DOTALL)  # films have the same box, with other brands
SIGNATURES = re.compile(
    rb"%PDF-|\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*|\0\0\0\x0cjP|RIFF....WEBP|....ftypavi[fs]|" + HEIF.pattern, re.DOTALL
)

_MOST_FRAMES = 10 * MAX_PAGES
_SUBFILE, _TILE_WIDTH, _NO_PAGE = 254, 322, 0b101  # tags of TIFF, and the first one's bits for a small copy and a mask

Source = str | Path | bytes  # a file's name, or its content

if Image.MAX_IMAGE_PIXELS is not None:  # Pillow's own guard would refuse a page at 1200 dpi
    Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, MAX_PIXELS)
_PDFIUM = threading.Lock()  # the library is not thread-safe


class PageError(Exception):
    """A file or a page cannot be read. The message gives the cause; the caller knows the name."""


class Sheet(NamedTuple):
    """A page, and what its file says about it."""

    grey: NDArray[np.uint8]
    pixels_per_inch: float | None
    letters: Sequence[Letter] = ()


def count_pages(source: Source) -> int:
    """Decodes no pixels, so it is a cheap first test of a file."""
    if _is_pdf(source):
        with _pdf(source) as document:
            count = len(document)
    else:
        with _image(source) as image:
            count = len(_frames(image))
            if count == 1:
                _check_size(*image.size)
    if count > MAX_PAGES:
        raise PageError(f"it has more than {MAX_PAGES:,} pages, which is the limit")
    return count


def load_page(source: Source, number: int) -> NDArray[np.uint8]:
    """Page `number`, from 1, the way up that the file asks for. Black is 0 and white 255."""
    return load_sheet(source, number).grey


def load_sheet(source: Source, number: int) -> Sheet:
    if _is_pdf(source):
        with _pdf(source) as document:
            _check_number(number, len(document))
            page = document[number - 1]
            grey, matrix = _render(page)
            return Sheet(grey, _credible(72 * matrix.a, grey), _letters(page, matrix))
    with _image(source) as image:
        frames = _frames(image)
        _check_number(number, len(frames))
        if image.format == "TIFF":  # any other opens at its main image, which need not be its first
            image.seek(frames[number - 1])
        _check_size(*image.size)
        image.draft("L", None)
        stretch = _pixel_shape(image)
        ImageOps.exif_transpose(image, in_place=True)
        grey = _grey(image)
        if stretch != 1:
            _check_size(image.width, round(image.height * stretch))
            grey = np.asarray(Image.fromarray(grey).resize((image.width, round(image.height * stretch))))
        return Sheet(grey, _credible(float(image.info.get("dpi", (0, 0))[0]), grey))


def _credible(pixels_per_inch: float, grey: NDArray[np.uint8]) -> float | None:
    fits = PAPER[0] * pixels_per_inch <= max(grey.shape) <= PAPER[1] * pixels_per_inch
    return round(pixels_per_inch, 1) if fits else None


def extract_page(path: Path, number: int) -> bytes:
    """A file of that page alone, which loads to the same pixels, for a machine that cannot see this one's disk."""
    alone = io.BytesIO()
    if count_pages(path) == 1:
        with _open(path) as file:
            return file.read()
    if _is_pdf(path):
        with _pdf(path) as document, pdfium.PdfDocument.new() as single:
            single.import_pages(document, [number - 1])
            single.save(alone)
    else:
        sheet = load_sheet(path, number)
        Image.fromarray(sheet.grey).save(alone, "PNG", compress_level=1, dpi=(sheet.pixels_per_inch or 0,) * 2)
    return alone.getvalue()


def looks_like_pages(path: Path) -> bool:
    """Whether a file in a folder is meant to be read, by its name or its first bytes. It may still be damaged."""
    if SUFFIXES.fullmatch(path.suffix):
        return True
    try:
        with _open(path) as file:
            return bool(SIGNATURES.match(file.read(16)))
    except PageError:
        return False


def _open(source: Source) -> BinaryIO:
    if isinstance(source, bytes):
        return io.BytesIO(source)
    try:
        if not stat.S_ISREG(os.stat(source).st_mode):  # opening a pipe would wait for ever
            raise PageError("it is not a regular file")
        return open(source, "rb")
    except FileNotFoundError as error:
        raise PageError("there is no such file") from error
    except OSError as error:
        raise PageError(f"it cannot be opened ({error.strerror})") from error


def _is_pdf(source: Source) -> bool:
    with _open(source) as file:
        head = file.read(1024)
    if not head:
        raise PageError("the file is empty")
    return b"%PDF-" in head


def _check_number(number: int, count: int) -> None:
    if not 1 <= number <= count:
        raise PageError(f"there is no page {number}; the last is {count}")


def _check_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise PageError(f"the image has {width:,} × {height:,} pixels, and the limit is {MAX_PIXELS:,} in all")


@contextmanager
def _image(source: Source) -> Iterator[Image.Image]:
    try:
        with warnings.catch_warnings(), _open(source) as file:
            warnings.simplefilter("ignore")  # about metadata; damaged pixels raise
            with Image.open(file, formats=_formats(file)) as image:
                yield image
    except (PageError, MemoryError, TimeoutError):
        raise
    except UnidentifiedImageError as error:
        raise PageError("it is neither a PDF nor an image of a known kind, or it is cut short") from error
    except Image.DecompressionBombError as error:
        raise PageError(f"the image has more than {MAX_PIXELS:,} pixels, which is the limit") from error
    except Exception as error:  # Pillow's decoders raise a dozen types on damaged data
        raise PageError(f"the image is damaged or cut short ({str(error).strip()})") from error


def _formats(file: BinaryIO) -> tuple[str, ...]:
    if not HEIF.match(file.read(16)):
        return FORMATS
    import pi_heif  # type: ignore[import-untyped]

    pi_heif.register_heif_opener(decode_threads=1)
    return *FORMATS, "HEIF"


def _frames(image: Image.Image) -> list[int]:
    """Those that are pages. A TIFF may also hold masks, thumbnails, and the levels of a pyramid."""
    if image.format != "TIFF":
        return [0]
    pages, before = [], (0, 0)
    for index, frame in enumerate(islice(ImageSequence.Iterator(image), _MOST_FRAMES)):
        tags = frame.tag_v2  # type: ignore[attr-defined]
        halved = all(abs(2 * own - side) <= 2 for own, side in zip(frame.size, before, strict=True))
        if not (tags.get(_SUBFILE, 0) & _NO_PAGE or (halved and _TILE_WIDTH in tags)):
            pages.append(index)
        before = frame.size
    return pages or [0]


def _pixel_shape(image: Image.Image) -> float:
    """A pixel's height over its width: about 2 in a fax of normal resolution."""
    across, down = map(float, image.info.get("dpi", (1, 1)))
    return across / down if image.format == "TIFF" and down and 1.02 < across / down < 2.5 else 1


def _grey(image: Image.Image) -> NDArray[np.uint8]:
    if image.mode.startswith(("I", "F")):  # Pillow would clip these at 255, and many fill only 12 of their 16 bits
        deep = np.asarray(image)
        step = max(float(np.nanmax(deep)), 1.0) / 255
        grey = np.empty(deep.shape, np.uint8)
        for top in range(0, len(deep), 256):
            grey[top : top + 256] = np.nan_to_num(deep[top : top + 256] / step + 0.5).clip(0, 255)
        return grey
    if image.mode == "LAB":
        image = image.getchannel("L")
    if image.has_transparency_data:
        shade, alpha = (image if image.mode in ("LA", "RGBA") else image.convert("RGBA")).convert("LA").split()
        shown = shade.histogram(alpha.point(lambda level: 255 * (level > 127)))
        image = Image.new("L", image.size, 255 if any(shown[:200]) else 0)  # white ink needs a dark ground
        image.paste(shade, mask=alpha)
    return np.asarray(image if image.mode == "L" else image.convert("L"))


@contextmanager
def _pdf(source: Source) -> Iterator[Any]:
    with _PDFIUM:
        try:
            with _open(source) as file, pdfium.PdfDocument(file) as document:
                yield document
        except pdfium.PdfiumError as error:
            if error.err_code in (pdfium_c.FPDF_ERR_PASSWORD, pdfium_c.FPDF_ERR_SECURITY):
                raise PageError("the PDF is protected by a password") from error
            raise PageError("the PDF is damaged, cut short or without pages") from error


class _Placed(NamedTuple):
    """An image on a PDF page."""

    share: float  # of the page's area
    resolution: float  # pixels a point
    columns: int
    rows: int
    matrix: Any  # from the unit square to the page


def _render(page: Any) -> tuple[NDArray[np.uint8], Any]:
    """The pixels, and the matrix to them from points. Drawing the page gets strips, layers, masks and crops right."""
    width, height = page.get_size()
    scale, scanned = _resolution(page)
    scale = min(scale, math.sqrt(MAX_PIXELS / (width * height)))
    matrix = (scanned and _pixel_for_pixel(page, scanned, scale)) or pdfium_c.FS_MATRIX(scale, 0, 0, scale, 0, 0)
    columns, rows = max(round(width * matrix.a), 1), max(round(height * matrix.d), 1)
    grey = np.full((rows, columns), 255, np.uint8)
    bitmap = pdfium_c.FPDFBitmap_CreateEx(columns, rows, pdfium_c.FPDFBitmap_Gray, grey.ctypes.data, columns)
    if not bitmap:
        raise PageError(f"a page of {columns:,} × {rows:,} pixels cannot be drawn")
    try:
        pdfium_c.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, pdfium_c.FS_RECTF(0, 0, columns, rows), 0)
    finally:
        pdfium_c.FPDFBitmap_Destroy(bitmap)
    return grey, matrix


def _resolution(page: Any) -> tuple[float, _Placed | None]:
    """Pixels a point. If the page is a scan, they are those of its finest large image, which is returned too."""
    width, height = page.get_size()
    images, paths = _contents(page)
    drawn: float = VECTOR_SIDE / max(width, height)
    # Where images lie on each other, one has a mask, which may be finer and whose size is not told.
    least = drawn if sum(image.share > 0.5 for image in images) > 1 or paths > DRAWN_PATHS else 0
    cover = 0.0
    for image in sorted(images, key=lambda image: -image.resolution):
        cover += image.share
        if cover >= SCAN_COVER and image.resolution >= least:
            return image.resolution, image
    return drawn, None


def _contents(page: Any) -> tuple[list[_Placed], int]:
    """A page's images, and the number of its paths."""
    width, height = page.get_size()
    images, paths = [], 0
    for item in page.get_objects(max_depth=8):
        paths += item.type == pdfium_c.FPDF_PAGEOBJ_PATH
        if item.type != pdfium_c.FPDF_PAGEOBJ_IMAGE:
            continue
        columns, rows = item.get_px_size()
        _check_size(columns, rows)
        matrix = _matrix_of(item)
        across, down = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
        if across and down and columns and rows:
            share = across * down / (width * height)
            images.append(_Placed(share, max(columns / across, rows / down), columns, rows, matrix))
    return images, paths


def _pixel_for_pixel(page: Any, image: _Placed, scale: float) -> Any:
    """A matrix near `scale` that lays the image's pixels on the result's, so that none is blurred; or None."""
    corners = [_as_shown(page, *image.matrix.on_point(*corner)) for corner in ((0, 0), (1, 1))]
    start, extent = np.minimum(*corners), np.abs(corners[1] - corners[0])
    for pixels in ((image.columns, image.rows), (image.rows, image.columns)):
        if np.allclose(extent * scale, pixels, rtol=0.005):
            scales = (np.array(pixels) - 0.04) / extent  # a hair inside, because PDFium rounds outwards
            shift = (start * scales).round() + 0.02 - start * scales
            return pdfium_c.FS_MATRIX(scales[0], 0, 0, scales[1], *shift)
    return None


def _as_shown(page: Any, x: float, y: float) -> NDArray[np.float64]:
    """A place in the file, in points from the top left corner of the page as it is turned and cropped."""
    across, down = ctypes.c_int(), ctypes.c_int()
    pdfium_c.FPDF_PageToDevice(page, 0, 0, 2**24, 2**24, 0, x, y, across, down)
    return np.asarray(np.array([across.value, down.value]) * page.get_size() / 2**24)


def _letters(page: Any, matrix: Any) -> list[Letter]:
    left, bottom, right, top = page.get_bbox()
    if right <= left or top <= bottom:
        return []
    origin = _as_shown(page, left, bottom)
    axes = np.array([_as_shown(page, right, bottom), _as_shown(page, left, top)]) - origin
    axes /= [[right - left], [top - bottom]]

    def to_pixels(points: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(((points - (left, bottom)) @ axes + origin) * (matrix.a, matrix.d) + (matrix.e, matrix.f))

    return letters_of(page, to_pixels, _under_scan(page))


def _under_scan(page: Any) -> set[int | None]:
    """The addresses of the texts that are drawn before a large image."""
    width, height = page.get_size()
    texts: list[int | None] = []
    covered = 0
    for item in page.get_objects([pdfium_c.FPDF_PAGEOBJ_TEXT, pdfium_c.FPDF_PAGEOBJ_IMAGE], max_depth=8):
        if item.type == pdfium_c.FPDF_PAGEOBJ_TEXT:
            texts.append(address(item.raw))
        elif _area(_matrix_of(item)) > SCAN_COVER * width * height:
            covered = len(texts)
    return set(texts[:covered])


def _matrix_of(item: Any) -> Any:
    """From an object's own space to the page's."""
    matrix, form = item.get_matrix(), item.container
    while form is not None:
        matrix, form = matrix.multiply(form.get_matrix()), form.container
    return matrix


def _area(matrix: Any) -> float:
    return math.hypot(matrix.a, matrix.b) * math.hypot(matrix.c, matrix.d)
