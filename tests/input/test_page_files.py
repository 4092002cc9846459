import io
import os
import random
import struct
import zlib
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium
import pytest
from PIL import Image, ImageOps, TiffImagePlugin
from ruled_pages import ruled

from rastrum_primitives import compiled, pages
from rastrum_primitives.pages import PageError, count_pages, extract_page, load_page, load_sheet

PAGE = ruled(8).point(lambda level: 255 * (level > 200))
PIXELS = np.asarray(PAGE)
HEIC = (Path(__file__).parent / "turned.heic").read_bytes()  # PAGE on its side, as the second and main of two images


def saved(image, format, **options):
    data = io.BytesIO()
    image.save(data, format, **options)
    return data.getvalue()


def on_clear_ground(shade):
    return Image.merge("LA", (Image.new("L", PAGE.size, shade), ImageOps.invert(PAGE))).convert("RGBA")


def turned_by_exif():
    exif = Image.Exif()
    exif[0x0112] = 6
    return saved(PAGE.rotate(90, expand=True), "JPEG", exif=exif, quality=95)


def pdf_of(*objects, trailer=b""):
    body = b"".join(b"%d 0 obj %s endobj\n" % item for item in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer <</Root 1 0 R " + trailer + b">>\n%%EOF"


def drawn_pdf(content=b"100 100 300 200 re f", box=b"0 0 600 840", more=(), trailer=b""):
    return pdf_of(
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[%s]/Contents 4 0 R/Resources<</XObject<</I 5 0 R>>>>>>" % box,
        b"<</Length %d>> stream\n%s\nendstream" % (len(content), content),
        *more,
        trailer=trailer,
    )


def pdf_of_strips(image, strips=1, rotation=0):
    document = pdfium.PdfDocument.new()
    page, rows = document.new_page(image.width * 0.37, image.height * 0.37), image.height // strips
    for top in range(0, image.height, rows):
        strip = pdfium.PdfImage.new(document)
        strip.set_bitmap(pdfium.PdfBitmap.from_pil(image.crop((0, top, image.width, top + rows))))
        strip.set_matrix(pdfium.PdfMatrix(image.width, 0, 0, rows, 0, image.height - top - rows).scale(0.37, 0.37))
        page.insert_obj(strip)
    page.gen_content()
    page.set_rotation(rotation)
    data = io.BytesIO()
    document.save(data)
    return data.getvalue()


KINDS = {
    "avif": lambda: saved(PAGE, "AVIF", quality=90, speed=10),
    "heic": lambda: HEIC,
    "heic of the general brand": lambda: HEIC.replace(b"ftypheic", b"ftypmif1"),
    "fax": lambda: saved(PAGE.convert("1"), "TIFF", compression="group4"),
    "16 bits": lambda: saved(Image.fromarray(PIXELS.astype(np.uint16) * 257), "PNG"),
    "12 of 16 bits": lambda: saved(Image.fromarray(PIXELS.astype(np.uint16) * 16), "TIFF"),
    "floats": lambda: saved(Image.fromarray(PIXELS.astype(np.float32) / 255), "TIFF"),
    "palette": lambda: saved(PAGE.convert("RGB").quantize(4), "PNG"),
    "transparent": lambda: saved(on_clear_ground(0), "PNG"),
    "CMYK": lambda: saved(PAGE.convert("CMYK"), "JPEG", quality=95),
    "WebP": lambda: saved(PAGE, "WEBP", lossless=True),
    "JPEG 2000": lambda: saved(PAGE, "JPEG2000"),
    "EXIF": turned_by_exif,
    "PDF": lambda: saved(PAGE.convert("1"), "PDF", resolution=271),
    "PDF in strips": lambda: pdf_of_strips(PAGE, strips=12),
    "PDF turned": lambda: pdf_of_strips(PAGE.rotate(90, expand=True), rotation=90),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_file_gives_the_same_page_whatever_its_name(kind, tmp_path):
    path = tmp_path / "Fauré & <co>.GIF"
    path.write_bytes(KINDS[kind]())
    assert count_pages(path) == 1
    blur = 5 if "strips" in kind else 1  # PDFium widens each strip to whole pixels
    assert np.abs(load_page(path, 1) - PIXELS.astype(int)).mean() < blur


def test_white_ink_on_a_clear_ground_is_kept():
    assert np.array_equal(load_page(saved(on_clear_ground(255), "PNG"), 1), 255 - PIXELS)


def test_the_tall_pixels_of_a_fax_are_made_square():
    assert load_page(saved(PAGE.convert("1"), "TIFF", dpi=(200, 100)), 1).shape == (2 * PAGE.height, PAGE.width)


@pytest.mark.parametrize("format", ["TIFF", "PDF"])
def test_pages_are_counted_loaded_and_extracted(format, tmp_path):
    path = tmp_path / "book"
    path.write_bytes(saved(PAGE.convert("1"), format, save_all=True, append_images=[ImageOps.flip(PAGE).convert("1")]))
    assert count_pages(path) == 2
    assert np.array_equal(load_page(path, 2), PIXELS[::-1])
    assert np.array_equal(load_page(extract_page(path, 2), 1), PIXELS[::-1])
    with pytest.raises(PageError, match="no page 3"):
        load_page(path, 3)


@pytest.mark.parametrize("box", [b"0 0 600 840", b"0 0 10000 14000"])
def test_a_drawn_page_has_one_size(box):
    grey = load_page(drawn_pdf(box=box), 1)
    assert grey.shape == (4200, 3000)
    assert grey.min() == 0


def huge_png():
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = struct.pack(">IIBBBBB", 60_000, 60_000, 1, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", b"") + chunk(b"IEND", b"")


HUGE_IMAGE = b"<</Subtype/Image/Width 60000/Height 60000/ImageMask true/Length 1>> stream\n0\nendstream"
LOCK = b"<</Filter/Standard/V 1/R 2/P -4/O(%s)/U(%s)>>" % (b"o" * 32, b"u" * 32)
BAD = {
    "empty": lambda: b"",
    "neither a PDF nor an image": lambda: b"Dear reader,",
    "image is damaged or cut short": lambda: saved(PAGE, "PNG")[:-400],
    "PDF is damaged": lambda: saved(PAGE, "PDF")[:500],
    "password": lambda: drawn_pdf(more=[LOCK], trailer=b"/Encrypt 5 0 R/ID[(a)(a)]"),
    "more than 300,000,000 pixels": huge_png,
    "60,000 × 60,000": lambda: drawn_pdf(b"600 0 0 840 0 0 cm /I Do", more=[HUGE_IMAGE]),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_with_its_cause(cause):
    with pytest.raises(PageError, match=cause):
        load_page(BAD[cause](), 1)


def test_what_is_not_a_file_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, cause in (("missing", "no such file"), ("pipe", "not a regular file")):
        with pytest.raises(PageError, match=cause):
            count_pages(tmp_path / name)


def test_too_many_pages_are_refused(monkeypatch):
    monkeypatch.setattr(pages, "MAX_PAGES", 2)
    with pytest.raises(PageError, match="more than 2 pages"):
        count_pages(saved(PAGE, "TIFF", save_all=True, append_images=[PAGE] * 3))


@pytest.mark.parametrize("kind", ["fax", "palette", "EXIF", "WebP", "PDF"])
def test_a_damaged_file_gives_a_page_or_a_page_error(kind):
    rng, whole, refused = random.Random(1), KINDS[kind](), 0
    for _ in range(25):
        data = bytearray(whole[: rng.choice([len(whole), rng.randrange(1, len(whole))])])
        for _ in range(3):
            data[rng.randrange(len(data))] = rng.randrange(256)
        try:
            assert load_page(bytes(data), count_pages(bytes(data))).ndim == 2
        except PageError:
            refused += 1
    assert refused


def test_compiled_code_finds_a_private_place_when_all_else_is_read_only(monkeypatch, tmp_path):
    monkeypatch.setattr(compiled, "_writable", lambda folder: False)
    monkeypatch.setattr(compiled.tempfile, "tempdir", str(tmp_path))
    own = tmp_path / f"rastrum-numba-{os.getuid()}"
    for mode, used in ((None, True), (0o700, True), (0o777, False)):
        monkeypatch.setenv("NUMBA_CACHE_DIR", "")
        if mode:
            own.chmod(mode)
        compiled.find_cache()
        assert os.path.isdir(os.environ["NUMBA_CACHE_DIR"])
        assert (os.environ["NUMBA_CACHE_DIR"] == str(own)) == used


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "JPEG", "PDF"])
@pytest.mark.parametrize(("stated", "believed"), [(100, 100), (20, None), (1200, None)])
def test_a_stated_resolution_is_kept_if_paper_can_have_that_size(kind, stated, believed):
    file = io.BytesIO()
    Image.new("L", (600, 800), 255).save(file, kind, dpi=(stated, stated))
    assert load_sheet(file.getvalue(), 1).pixels_per_inch == believed


def test_a_page_taken_out_of_a_tiff_keeps_its_resolution(tmp_path):
    page = Image.new("1", (600, 800), 1)
    page.save(tmp_path / "two.tif", save_all=True, append_images=[page], dpi=(150, 150))
    assert load_sheet(extract_page(tmp_path / "two.tif", 2), 1).pixels_per_inch == 150


def test_the_levels_of_a_pyramid_are_no_pages():
    data, second = io.BytesIO(), ImageOps.mirror(PAGE)
    with TiffImagePlugin.AppendingTiffWriter(data, new=True) as file:
        for image, reduced in (PAGE, 0), (PAGE.reduce(2), 1), (PAGE.reduce(4), 1), (second, 2), (second.reduce(2), 1):
            image.save(file, "TIFF", tiffinfo={254: reduced})
            file.newFrame()
    assert count_pages(data.getvalue()) == 2
    assert np.array_equal(load_page(data.getvalue(), 2), np.asarray(second))
