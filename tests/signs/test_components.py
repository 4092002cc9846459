import numpy as np
from hypothesis import given
from hypothesis.extra.numpy import arrays
from scipy import ndimage

from rastrum_primitives.components import Pieces
from rastrum_primitives.erasing import remove_line


def image(*rows):
    return np.array([[letter == "#" for letter in row] for row in rows], np.uint8)


def labelled(ink):
    labels, _ = ndimage.label(ink, np.ones((3, 3)))
    boxes = enumerate(ndimage.find_objects(labels), 1)
    return sorted([x.start, y.start, x.stop, y.stop, (labels == n).sum()] for n, (y, x) in boxes)


@given(arrays(bool, (9, 12)), arrays(bool, (9, 12)))
def test_components_agree_with_scipy_before_and_after_erasing(ink, erased):
    pieces = Pieces.of(ink.view(np.uint8))
    assert sorted(pieces.measures.tolist()) == labelled(ink)
    assert sorted(pieces.without(erased.view(np.uint8)).measures.tolist()) == labelled(ink & ~erased)


def test_a_ruled_line_goes_and_what_crosses_it_stays():
    ink = image("..#.....##..", "..#.....##..", "############", "..#.....##..", "..#.....##..")
    remove_line(ink, np.array([0.0, 12]), np.array([2.5, 2.5]), 1.0)
    assert (ink == image(*["..#.....##.."] * 5)).all()


def test_a_piece_is_merged_with_its_nearest_neighbours_first():
    pieces = Pieces.of(image("##.##..##......##"))
    merged = pieces.merged(pieces.gatherings(np.array([1]), gap=3, largest=20))
    assert sorted(merged.measures.tolist()) == [[0, 0, 5, 1, 4], [0, 0, 9, 1, 6]]
