"""The network reads only the cells near ink."""

import numpy as np
import pytest

from rastrum.grammar import load_grammar
from rastrum_primitives import network
from rastrum_primitives.cells import Cells, Link, near_ink
from signs.drawn_music import Sheet


def dot_at(y, x):
    ink = np.zeros((64, 64), np.uint8)
    ink[y, x] = 200
    return Cells(ink, near_ink(ink, 4), 3)


@pytest.fixture(scope="module")
def shipped():
    return network.Network(load_grammar().file("network.onnx"))


def test_the_cells_are_those_with_ink_and_their_neighbours():
    cells = dot_at(21, 30)
    assert set(zip(*cells.places, strict=True)) == {(y, x) for y in (4, 5, 6) for x in (6, 7, 8)}
    assert np.argwhere(cells.ink).tolist() == [[5, 4 * 1 + 2]]


def test_a_link_tells_blank_paper_from_what_lies_beyond_the_edge():
    blank, corner, *_, inner = dot_at(0, 0).linked(Link(0, 0, 3, 1))[0].tolist()
    assert blank == [0] * 9
    assert corner == [-1, -1, -1, -1, 1, 2, -1, 3, 4]
    assert inner == [1, 2, 0, 3, 4, 0, 0, 0, 0]


def test_each_cell_has_a_row_above_it():
    cells = dot_at(21, 30)
    assert cells.linked(Link(1, 0, 1, 1))[0, :, 0].tolist() == [0, 1, 1, 2, 1, 1, 2, 3, 3, 4]
    assert cells.linked(Link(2, 0, 1, 1))[0, 1:].min() > 0


def test_bundles_are_of_one_size_and_blank_rows_fill_the_last():
    ink = np.full((160, 160), 255, np.uint8)
    cells = Cells(ink, near_ink(ink, 4), 3)
    link = cells.linked(Link(0, 0, 1, 1))
    assert (link.shape, len(cells.ink)) == ((2, 801, 1), 1602)
    assert link.ravel().tolist() == [*range(1601), 0]


def test_blank_paper_has_no_signs_and_no_lines(shipped):
    seen = shipped.look(np.zeros((50, 70), np.uint8), {})
    assert (len(seen.centres), seen.layers.any()) == (0, False)


def test_strips_see_what_the_whole_picture_sees(shipped, monkeypatch):
    sheet = Sheet(width=50).staff()
    for n in range(6):
        sheet.note(13 + 6 * n, 7 + n / 2)
    ink = np.tile(sheet.scan().coarse, (3, 1))
    whole = shipped.look(ink, {})
    monkeypatch.setattr(network, "_STRIP", near_ink(ink, 4).sum() // 2)
    strips = shipped.look(ink, {})
    assert len(whole.centres[whole.heat > 0.5]) >= 18
    assert strips.centres[strips.heat > 0.5] == pytest.approx(whole.centres[whole.heat > 0.5], abs=0.05)
    assert (strips.layers != whole.layers).sum() < 0.02 * np.count_nonzero(whole.layers)
