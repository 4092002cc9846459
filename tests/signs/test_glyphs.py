import numpy as np
import pytest

from rastrum_primitives import glyphs
from rastrum_primitives.components import Pieces
from rastrum_primitives.smufl import characters, font_file


def test_every_name_of_smufl_has_a_picture():
    assert len(characters()) > 3400
    assert [name for name in characters() if not glyphs.draw_glyph(name, "Bravura", 5).grey.any()] == []
    assert glyphs.draw_glyph("organGerman2Fusae", "Leland", 5) is None


@pytest.mark.parametrize("name", ["accidentalFlat", "gClef", "dynamicForte"])
def test_the_font_and_the_outlines_agree_in_size_and_origin(name):
    pictures = glyphs.draw_glyph(name, "Bravura", 20), glyphs._typeset(characters()[name], font_file("Bravura"), 20)
    boxes = [Pieces.whole((grey > 127).view(np.uint8)).boxes[0] - np.tile(origin, 2) for grey, origin in pictures]
    assert boxes[0] == pytest.approx(boxes[1], abs=1.5)
