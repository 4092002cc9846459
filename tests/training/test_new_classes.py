"""A class that the network knows by its glyph does no harm until a vocabulary names it."""

from rastrum.page.evidence.sightings import sign_of


def test_it_takes_the_name_of_the_sign_with_its_glyph():
    signs = {"whisper": {"glyph": ["noteheadDiamondBlack", "noteheadCircleX"]}, "noteheadXBlack": {}}
    classes = ["head_black", "noteheadDiamondBlack", "noteheadXBlack", "repeat2Bars"]
    assert [sign_of(name, signs) for name in classes] == ["head_black", "whisper", "noteheadXBlack", "unknown"]
