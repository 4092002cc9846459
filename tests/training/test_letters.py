"""The text model is trained on from its shipped weights alone."""

from itertools import islice
from random import Random

import pytest

pytest.importorskip("torch")
pytest.importorskip("onnx")

from corpus.training.learner import Learner
from corpus.training.text.export import quantise
from corpus.training.text.phrases import Phrasebook
from corpus.training.text.recogniser import restore
from corpus.training.text.train import lines, losses
from corpus.training.text.typesetting import Compositor
from rastrum_primitives.text import SHIPPED, TextReader

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(scope="module")
def batch():
    rng = Random(3)
    return list(islice(lines(Phrasebook(None, rng), Compositor(None, rng), None), 30))


def test_restored_and_written_again_it_reads_the_same(tmp_path, batch):
    quantise(SHIPPED, tmp_path / "again.onnx")
    first, second = (
        [[word.text for word in reader.read_words(line.ink)] for line in batch]
        for reader in (TextReader(), TextReader(tmp_path))
    )
    assert sum(bool(ours) and ours == theirs for ours, theirs in zip(first, second, strict=True)) >= 24


def test_steps_lower_the_loss(batch):
    learner = Learner(restore(SHIPPED), losses)
    first, *_, last = (learner.learn(batch[:8], 0.001).sum() for _ in range(5))
    assert last < first
