import math
import random

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps
from ruled_pages import BLOT, ink_at, ruled
from scipy import ndimage

from rastrum_primitives import scan as scan_module
from rastrum_primitives.grids import shrunk
from rastrum_primitives.ink import otsu
from rastrum_primitives.pages import PageError, load_page
from rastrum_primitives.perspective import project
from rastrum_primitives.scan import prepare
from rastrum_primitives.skew import resample


def space_of(scan):
    return math.hypot(*scan.to_input[:, 0])


def long_lines(scan):
    """The middle rows of the level lines that cross most of the page."""
    rows, count = ndimage.label((scan.fine > scan.threshold).mean(axis=1) > 0.6)
    return np.array([np.flatnonzero(rows == line).mean() for line in range(1, count + 1)])


@pytest.mark.parametrize("space", [6.3, 9.7, 20.0, 41.5])
def test_the_space_is_found_to_a_fraction_of_a_pixel(space):
    scan = prepare(np.asarray(ruled(space)))
    assert space_of(scan) == pytest.approx(space, rel=0.01)
    assert np.diff(long_lines(scan).reshape(4, 5)) == pytest.approx(20, abs=2)
    assert scan.fine.shape == tuple(2 * side for side in scan.coarse.shape)
    assert 0.09 < scan.line < 0.25


@pytest.mark.parametrize("degrees", [-5, -0.3, 1.7, 5])
def test_skew_is_taken_out(degrees):
    scan = prepare(np.asarray(ruled(14).rotate(degrees, Image.Resampling.BICUBIC, True, fillcolor=255)))
    assert math.degrees(math.atan2(*scan.to_input[::-1, 0])) == pytest.approx(-degrees, abs=0.04)
    assert len(long_lines(scan)) == 20


@pytest.mark.parametrize("lying", range(4))
def test_one_of_two_turns_is_upright_and_both_map_back(lying):
    upright = prepare(np.asarray(ruled()))
    marker = np.zeros((90 * 12, 70 * 12), bool)
    marker[BLOT[1] * 12, BLOT[0] * 12] = True
    (y, x), grey = np.argwhere(np.rot90(marker, lying))[0], np.rot90(np.asarray(ruled()), lying)
    scans = [prepare(grey, turns=turns) for turns in (0, 2)]
    assert [ink_at(scan, x, y) for scan in scans] == [255, 255]
    assert sum(np.abs(long_lines(scan) - long_lines(upright)).max() < 3 for scan in scans) == 1


def test_a_shadow_is_lifted_and_a_slab_stays_solid():
    grey = np.asarray(ruled())
    light = np.outer(np.linspace(0.9, 0.6, len(grey)), np.linspace(1, 0.6, grey.shape[1]))
    scan = prepare(((grey * 0.8 + 50) * light + np.random.default_rng(1).normal(0, 2, grey.shape)).astype(np.uint8))
    assert len(long_lines(scan)) == 20
    assert ink_at(scan, 36 * 12, 21.5 * 12) > 230
    assert max(ink_at(scan, x * 12, y * 12) for x in (8, 60) for y in (17, 65)) < 25


def test_white_on_black_is_the_same_page():
    assert np.array_equal(prepare(255 - np.asarray(ruled())).fine, prepare(np.asarray(ruled())).fine)


def test_a_black_border_goes_even_if_it_is_most_of_the_image():
    plain, framed = prepare(np.asarray(ruled())), prepare(np.asarray(ImageOps.expand(ruled(), 300, 0)))
    assert framed.coarse.shape == plain.coarse.shape
    assert framed.coarse.mean() == pytest.approx(plain.coarse.mean(), rel=0.05)


@pytest.mark.parametrize(
    ("scales", "expected"), [((0.7, 0.7, 0.7, 1), 0.7), ((0.7, 1, 0.7, 1), 1), ((0.7, 1, 1, 1), 1)]
)
def test_of_two_sizes_the_commoner_or_the_larger_is_the_unit(scales, expected):
    page = ruled(16, staves=tuple(zip((10, 30, 50, 70), scales, strict=True)))
    assert space_of(prepare(np.asarray(page))) == pytest.approx(16 * expected, rel=0.02)


def test_the_leaves_of_a_spread_are_levelled_apart_and_stacked():
    spread = Image.new("L", (140 * 12, 90 * 12), 255)
    spread.paste(ruled(), (0, 0))
    spread.paste(ruled().rotate(1.5, Image.Resampling.BICUBIC, center=(240, 72), fillcolor=255), (70 * 12, 0))
    scan = prepare(np.asarray(spread))
    fold, to_second = scan.leaves[1]
    assert (long_lines(scan) < fold * 20).tolist() == [True] * 20 + [False] * 20
    assert ink_at(scan, 240, 72) == ink_at(scan, 840 + 240, 72, to_second) == 255


def test_a_wide_page_is_not_a_spread():
    assert prepare(np.asarray(ruled(size=(130, 90), spans=((5, 125),)))).leaves == []


@pytest.mark.parametrize("tilt", [(4e-5, 0), (0, 3e-5), (-2e-5, -2e-5)])
def test_a_photograph_is_made_square(tilt, sample_pdf):
    page = ImageOps.expand(Image.fromarray(load_page(sample_pdf, 1)).reduce(2), 100, 255)
    to_page = np.array([[1, 0.02, 0], [-0.02, 1, 0], [2 * tilt[0], 2 * tilt[1], 1]])
    photograph = page.transform(page.size, Image.Transform.PERSPECTIVE, to_page.ravel()[:8], Image.Resampling.BICUBIC)
    scan = prepare(np.asarray(photograph))
    staves = long_lines(scan).reshape(12, 5)
    assert staves[:, 4] - staves[:, 0] == pytest.approx(80, abs=1.7)
    top, bottom = staves[[0, 1], [0, 4]].astype(int)
    bar_lines = ndimage.binary_dilation(scan.fine[top:bottom] > scan.threshold).all(axis=0)
    assert ndimage.label(bar_lines)[1] >= 9
    # The map back is exact: the top staff line is as level on the page as the sample's own skew leaves it.
    (left, right) = project(to_page @ scan.leaves[0][1], np.array([[20, top / 20], [100, top / 20]]))
    assert math.degrees(math.atan2(*(right - left)[::-1])) == pytest.approx(-0.4, abs=0.1)


def test_lines_that_are_broken_into_dots_are_a_ruling():
    page = np.asarray(ruled())
    lost = np.random.default_rng(0).random(page.shape) < 0.85
    assert space_of(prepare(np.where(lost | (page > 200), 255, 0).astype(np.uint8))) == pytest.approx(12, abs=0.1)


def text_page():
    page = Image.new("L", (900, 1200), 255)
    rng, words = random.Random(1), ["ERSTE", "minimum", "illumination", "immer", "Symphonie", "III.", "für"]
    text = "\n".join(" ".join(rng.choices(words, k=7)) for _ in range(28))
    ImageDraw.Draw(page).multiline_text((40, 40), text, 0, font_size=34)
    return np.asarray(page)


NO_RULING = {
    "white": lambda: np.full((600, 400), 255, np.uint8),
    "black": lambda: np.zeros((600, 400), np.uint8),
    "one pixel": lambda: np.zeros((1, 1), np.uint8),
    "a sliver": lambda: np.random.default_rng(1).integers(0, 256, (3, 5000), np.uint8),
    "noise": lambda: np.random.default_rng(1).integers(0, 256, (1200, 900), np.uint8),
    "specks": lambda: np.random.default_rng(1).choice(np.array([0, 255], np.uint8), (1200, 900), p=[0.2, 0.8]),
    "clouds": lambda: np.asarray(Image.fromarray(NO_RULING["noise"]()[:60, :45]).resize((900, 1200))),
    "text": text_page,
}


@pytest.mark.parametrize("kind", NO_RULING)
def test_a_page_without_ruling_gives_none(kind):
    assert prepare(NO_RULING[kind]()) is None


def test_a_fraction_of_the_page_can_be_the_unit():
    assert space_of(prepare(text_page(), unit=0.01)) == pytest.approx(12)


def test_a_page_that_would_be_enlarged_beyond_reason_is_refused(monkeypatch):
    monkeypatch.setattr(scan_module, "MAX_AREA", 1000)
    with pytest.raises(PageError, match="limit"):
        prepare(np.asarray(ruled()))


def test_shrinking_keeps_the_ink_of_a_thin_line():
    ink = np.zeros((8, 8), np.uint8)
    ink[5] = 200
    small = resample(ink, np.array([[4.0, 0, 0], [0, 4, 0]]), 2, 2)
    assert np.abs(small - np.array([[0, 0], [50, 50]])).max() <= 1


@pytest.mark.parametrize("factor", [2, 3, 4])
def test_a_shrunk_pixel_is_the_mean_of_its_square_even_at_a_ragged_edge(factor):
    ink = np.random.default_rng(factor).integers(0, 256, (23, 17), np.uint8)
    assert np.abs(shrunk(ink, factor).astype(int) - np.asarray(Image.fromarray(ink).reduce(factor))).max() <= 1


@pytest.mark.parametrize(
    ("name", "space"),
    [("song-schumann-dichterliebe-1", 6.7), ("quartet-haydn-op1no1-i", 24), ("orchestra-rimsky-009", 9.7)],
)
def test_real_staff_spaces(real_pages, name, space):
    assert space_of(prepare(load_page(real_pages / f"scans/{name}.pdf", 1))) == pytest.approx(space, rel=0.02)


@pytest.mark.parametrize(("levels", "threshold"), [([0, 255], 127), ([10, 11, 12, 40, 41], 25), ([7], 127)])
def test_the_threshold_lies_midway_between_ink_and_paper(levels, threshold):
    assert otsu(np.bincount(levels, minlength=256)) == threshold


@pytest.mark.parametrize("step", [0.7, 2.5])
def test_a_blot_lands_where_the_map_puts_it_in_either_order_of_the_passes(step):
    ink = np.zeros((200, 200), np.uint8)
    ink[100:120, 60:80] = 255
    cos, sin = step * math.cos(0.06), step * math.sin(0.06)
    to_source = np.array([[cos, -sin, 9], [sin, cos, -5]])
    y, x = ndimage.center_of_mass(resample(ink, to_source, 190, 190))
    assert to_source @ (x + 0.5, y + 0.5, 1) == pytest.approx((70, 110), abs=0.15)
