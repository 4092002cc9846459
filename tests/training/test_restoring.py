"""Training goes on from the shipped weights alone."""

from pathlib import Path
from random import Random

import numpy as np
import pytest

torch = pytest.importorskip("torch")
pytest.importorskip("onnx")

from corpus.training import restore as restoring  # noqa: E402
from corpus.training.batches import batch_of, cropped  # noqa: E402
from corpus.training.export import export, quantise  # noqa: E402
from corpus.training.generate import tiles  # noqa: E402
from corpus.training.glyphs import Fonts  # noqa: E402
from corpus.training.labels import CLASSES, LAYERS_UNKNOWN, SIGNS_UNKNOWN, TRAITS  # noqa: E402
from corpus.training.network import GEOMETRY, Network  # noqa: E402
from corpus.training.shards import write_shard  # noqa: E402
from corpus.training.tile import Tile  # noqa: E402
from corpus.training.train import Learner, losses  # noqa: E402
from rastrum_primitives import network as running  # noqa: E402
from rastrum_primitives.cells import near_ink  # noqa: E402

GRAMMARS = Path(__file__).parents[2] / "grammars"
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(scope="module")
def tile():
    return max(
        (t for t, _ in zip(tiles([], Fonts(), Random(1), 0), range(4), strict=False)), key=lambda t: len(t.symbols)
    )


def sure_signs(weights, ink):
    network = running.Network(weights.read_bytes())
    seen = network.look(ink, {})
    names = np.array(network.classes)[seen.classes.argmax(1)]
    return list(zip(names, seen.centres, seen.heat * seen.classes.max(1), strict=True))


def assert_sees_the_same(first, second, ink):
    ours, theirs = sure_signs(first, ink), sure_signs(second, ink)
    sure = [(name, centre) for name, centre, belief in ours if belief > 0.6]
    assert len(sure) > 10
    for name, centre in sure:
        assert any(name == other and np.abs(centre - place).max() < 0.2 for other, place, _ in theirs)


@pytest.mark.parametrize("grammar", ["music", "handwritten"])
def test_shipped_weights_are_restored(tmp_path, tile, grammar):
    shipped = GRAMMARS / grammar / "network.onnx"
    export(restoring.restore(shipped), tmp_path / "again.onnx")
    assert_sees_the_same(shipped, tmp_path / "again.onnx", tile.ink)


def test_eight_bits_keep_the_weights_to_a_hundredth(tmp_path, tile):
    network = Network()
    export(network, tmp_path / "float.onnx")
    write_shard(tmp_path / "0.npz", [tile])
    quantise(tmp_path / "float.onnx", tmp_path / "small.onnx", [tmp_path])
    for before, after in zip(
        network.parameters(), restoring.restore(tmp_path / "small.onnx").parameters(), strict=True
    ):
        assert (before - after).abs().max() <= 0.01 * before.abs().max()


def test_with_no_cell_left_out_the_tables_give_what_the_maps_give(tmp_path, tile):
    export(restoring.restore(GRAMMARS / "music/quick.onnx"), tmp_path / "maps.onnx")
    write_shard(tmp_path / "0.npz", [tile])
    quantise(tmp_path / "maps.onnx", tmp_path / "tables.onnx", [tmp_path])
    ink = np.maximum(tile.ink, 25)
    assert_sees_the_same(tmp_path / "maps.onnx", tmp_path / "tables.onnx", ink)
    maps, tables = (
        running.Network((tmp_path / name).read_bytes()).look(ink, {}).layers for name in ("maps.onnx", "tables.onnx")
    )
    assert (maps != tables).sum() < 0.1 * np.count_nonzero(maps)


def test_training_leaves_out_the_cells_that_reading_does(tile):
    network, ink = restoring.restore(GRAMMARS / "music/quick.onnx"), tile.ink.copy()
    ink[100:] = 0
    given, far = torch.tensor(ink[None, None] / 255).float(), ~near_ink(ink, 4)
    sparse, dense = (maps[0][0].detach().numpy() for maps in (network.near_ink_only(given), network(given)))
    assert np.ptp(sparse[far], axis=0).max() < 1e-3 < np.ptp(dense[far], axis=0).max()
    assert np.corrcoef(sparse[~far].ravel(), dense[~far].ravel())[0, 1] > 0.9


def test_new_classes_and_traits_start_unlikely_and_leave_the_others_as_they_were():
    old = {
        "classes": ["dot", "head_black", "tip_bare", "flat", "unknown"],
        "families": [2, 0, 1, 3, 3],
        "traits": ["up"],
    }
    rows = np.arange(1, 7 + GEOMETRY, dtype=np.float32)
    weight, bias = restoring._grown(rows[:, None], rows, old)
    grown = dict(zip([*CLASSES, *TRAITS], zip(weight[:, 0], bias, strict=False), strict=False))
    assert [grown[name] for name in ("dot", "flat", "up")] == [(1, 1), (4, 4), (6, 6)]
    assert [grown[name] for name in ("noteheadXBlack", "repeat2Bars", "shaped")] == [(2, -7), (5, -4), (0, -9)]
    assert bias[-GEOMETRY:].tolist() == rows[-GEOMETRY:].tolist()


def test_steps_lower_the_loss(tile):
    rng = np.random.default_rng(0)
    batch, learner = (
        batch_of([cropped(tile, rng)], rng),
        Learner(restoring.restore(GRAMMARS / "music/network.onnx"), losses),
    )
    first, *_, last = (learner.learn(batch, 0.001).sum() for _ in range(5))
    assert last < first


def test_nothing_is_taught_where_labels_are_unknown(tile):
    rng, network = np.random.default_rng(0), restoring.restore(GRAMMARS / "music/network.onnx")
    blank, masked = (
        losses(
            network, batch_of([cropped(Tile(tile.ink, np.full_like(tile.layers, bits), tile.symbols[:0]), rng)], rng)
        )
        for bits in (0, LAYERS_UNKNOWN | SIGNS_UNKNOWN)
    )
    assert blank.sum() > 1
    assert masked.sum() == 0
