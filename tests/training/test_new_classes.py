"""A class that the network knows by its glyph does no harm until a vocabulary names it."""

from types import SimpleNamespace

import numpy as np
import pytest

from rastrum.page.evidence.sightings import symbols_of
from rastrum_primitives.network import Sightings


@pytest.mark.parametrize(
    ("signs", "names"),
    [
        ({}, {"unknown": 0.9}),
        ({"whisper": {"glyph": "noteheadDiamondBlack"}}, {"whisper": 0.6, "unknown": 0.3}),
        ({"whisper": {"glyph": ["noteheadDiamondBlack", "noteheadXBlack"]}}, {"whisper": 0.9}),
        ({"noteheadXBlack": {}}, {"unknown": 0.6, "noteheadXBlack": 0.3}),
    ],
)
def test_it_takes_the_name_of_the_sign_with_its_glyph(signs, names):
    classes = ["head_black", "noteheadDiamondBlack", "noteheadXBlack", "unknown"]
    network = SimpleNamespace(classes=classes, families=np.array([0, 0, 0, 1]), traits=[])
    odds = np.array([[0.1, 0.6, 0.3, 0]])
    seen = Sightings(np.ones((1, 2)), np.array([[0, 0, 2, 2]]), np.ones(1), odds, np.zeros((1, 0)), np.zeros((0, 0)))
    [symbol] = symbols_of(seen, network, False, signs)
    assert dict(symbol.hypotheses) == pytest.approx({**names, "head_black": 0.1})
