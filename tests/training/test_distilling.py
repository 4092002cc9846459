"""A narrower network learns from a teacher, with no labels."""

from itertools import islice
from pathlib import Path
from random import Random

import numpy as np
import pytest

torch = pytest.importorskip("torch")
pytest.importorskip("onnx")

from corpus.training.distilling import narrowed, taught  # noqa: E402
from corpus.training.generate import tiles  # noqa: E402
from corpus.training.glyphs import Fonts  # noqa: E402
from corpus.training.labels import ODD_HEADS  # noqa: E402
from corpus.training.network import Network  # noqa: E402
from corpus.training.restore import restore  # noqa: E402
from corpus.training.train import losses  # noqa: E402


def test_a_part_of_the_teacher_starts_far_nearer_to_it_than_a_new_network():
    torch.manual_seed(0)
    teacher, widths = restore(Path(__file__).parents[2] / "grammars/music/network.onnx"), (48, 64, 96)
    inks = np.stack([tile.ink[None] / 255 for tile in islice(tiles([], Fonts(), Random(1), 0), 4)])
    batch, pupil = taught(teacher, inks), narrowed(teacher, widths, inks)
    least, part, new = (losses(network, batch).sum() for network in (teacher, pupil, Network(widths)))
    assert least < part < new / 3
    assert [level.shape[3] for level in pupil(torch.zeros(1, 1, 16, 16))[1:]] == list(widths)


def test_every_head_can_be_drawn_with_no_further_fonts():
    assert not ODD_HEADS.keys() - Fonts().signs.keys()
