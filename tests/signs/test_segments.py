import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rastrum_primitives.segments import Search, find_lines

XS = np.arange(20, 380)


def drawn(*lines, thickness=3):
    """Each line gives a row for every column of XS."""
    rows = np.arange(200)[:, None] + 0.5
    image = np.zeros((200, 400), np.uint8)
    for ys in lines:
        image[:, XS] |= np.abs(rows - ys) < thickness / 2
    return image


def level(image, **limits):
    return sorted(find_lines(image.T, Search(shortest=30, **limits)), key=lambda line: line.across[0])


def follows(line, ys, within=1.0):
    whole = line.along[0] < XS[0] + 3 and line.along[-1] > XS[-1] - 3
    return whole and np.abs(line.across - np.interp(line.along - 0.5, XS, ys + 0 * XS)).max() <= within


def test_a_broken_line_is_one_if_its_gaps_are_short():
    image = drawn(50.5)
    image[:, 100:107] = image[:, 200:207] = 0
    [line] = level(image, gap=8)
    assert follows(line, 50.5) and abs(line.thickness - 3) < 0.2
    assert len(level(image, gap=4)) == 3


def test_lines_keep_their_ways_through_a_crossing():
    falling, rising = 40 + 0.3 * XS, 160 - 0.3 * XS
    first, second = level(drawn(falling, rising))
    assert follows(first, falling, 1.5) and follows(second, rising, 1.5)


def test_a_line_coasts_under_a_blot_and_the_upright_is_found_the_other_way():
    image = drawn(100.5)
    image[90:110, 150:170] = image[30:170, 250:253] = 1
    [line], [upright] = level(image), find_lines(image, Search(shortest=30))
    assert follows(line, 100.5)
    assert (upright.along[0], upright.along[-1]) == (30, 170) and np.allclose(upright.across, 251.5, atol=0.5)


def test_two_beams_that_touch_share_their_runs():
    image = drawn(100, 111, thickness=8)
    image[100:111, 150:300] = 1
    upper, lower = level(image, thinnest=5, thickest=10)
    assert follows(upper, 100) and follows(lower, 111)


def test_a_bowed_staff_is_five_lines():
    staff = [60 + 12 * n + 9 * np.sin(XS / 400 * np.pi) for n in range(5)]
    lines = level(drawn(*staff, thickness=2))
    assert len(lines) == 5 and all(map(follows, lines, staff))


def test_a_slur_is_followed_across_a_staff_line():
    slur = 60 + ((XS - 200) / 22) ** 2
    line, curve = level(drawn(slur, 90.5), bend=0.02)
    assert follows(line, 90.5, 1.5) and follows(curve, slur, 1.5)


@given(st.floats(-0.2, 0.2), st.integers(2, 5), st.lists(st.integers(2, 16), max_size=4, unique=True))
def test_any_straight_line_with_short_gaps_is_found_once(slope, thickness, gaps):
    ys = 100.3 + slope * (XS - 200)
    image = drawn(ys, thickness=thickness)
    for gap in gaps:
        image[:, 20 * gap : 20 * gap + 3] = 0
    [line] = level(image)
    assert follows(line, ys, 1.2) and abs(line.thickness - thickness) < 0.6
