"""The dialect for manuscript, and the pen that writes its training tiles."""

from random import Random

import numpy as np
import pytest
from PIL import Image, ImageDraw

import rastrum

pytest.importorskip("cv2")
pytest.importorskip("fontTools")

from corpus.training.copyist import Copyist
from corpus.training.glyphs import Fonts
from corpus.training.labels import CLASSES
from corpus.training.manuscript import rewrite
from corpus.training.marks import Sheet, Sign, Stroke
from corpus.training.penmanship import Penmanship

SPACE = 28
# Bars of 3/4, as groups of heights above the middle line. A pair is two beamed quavers.
TUNE = [[[1], [2, 3], [4]], [[3, 1], [0], [2]], [[-3], [-2, -1], [-4]], [[-2, -3], [-1], [1]]]


def copy_of_tune(path, seed, side, gap):
    """Small heads, thin beams and leaning stems. These stand `side` from a head's middle and start `gap` from it."""
    rng = Random(seed)
    pen, image = Penmanship(rng), Image.new("L", (70 * SPACE, 20 * SPACE), 255)
    draw = ImageDraw.Draw(image)

    def line(points, width=0.18):
        draw.line([(x * SPACE, y * SPACE) for x, y in points], 0, round(width * SPACE), "curve")

    def blob(x, y, radius):
        draw.circle((x * SPACE, y * SPACE), radius * SPACE, 0)

    for y in range(8, 13):
        line([(3, y), (67, y)], 0.08)
    for sign in (Sign("clef_g", 5, 11), Sign("time_3", 8.5, 9), Sign("time_4", 8.5, 11)):
        for trace in pen.form(sign):
            line(trace.path() + np.array([sign.x, sign.y]))
    x = 12
    for bar in TUNE:
        for group in bar:
            way, tips = (1 if group[0] < 0 else -1), []
            for height in group:
                y = 10 - height / 2
                blob(x, y, 0.38)
                tips.append((x + way * (side + 0.25), y - way * rng.uniform(2.9, 3.3)))
                line([(x + way * side, y - way * gap), tips[-1]])
                x += rng.uniform(2.4, 3)
            line(tips)
        line([(x + 0.2, 7.8), (x - 0.2, 12.3)])
        x += 2
    image.save(path)
    return path


@pytest.mark.parametrize(("seed", "side", "gap"), [(1, 0.35, 0), (2, 0, 0), (3, 0.3, 0.9)])
def test_a_copy_is_read_wherever_the_stems_stand(tmp_path, seed, side, gap):
    result = rastrum.read(copy_of_tune(tmp_path / "copy.png", seed, side, gap), grammar="handwritten", text=False)
    found = [
        (n.measureNumber, n.pitch.diatonicNoteNum - 35, n.quarterLength) for n in result.to_music21().recurse().notes
    ]
    assert found == [(n, h, 1 / len(group)) for n, bar in enumerate(TUNE, 1) for group in bar for h in group]


def beamed_notes():
    sheet = Sheet(staves={(0, 4)})
    for x in (0.0, 3.0, 6.0):
        sheet.signs += [Sign("head_black", x, 3, 1.2, traits={"up"}), Sign("tip_beams_1", x + 0.6, -0.5, traits={"up"})]
        sheet.strokes.append(Stroke("stem", np.array([(x + 0.6, 2.9), (x + 0.6, -0.5)])))
    sheet.strokes.append(Stroke("beam", np.array([(0.6, -0.25), (6.6, -0.25)]), 0.5))
    return sheet


@pytest.mark.parametrize("seed", range(20))
def test_rewritten_stems_keep_their_heads_tips_and_beam(seed):
    sheet = beamed_notes()
    rewrite(sheet, Random(seed))
    [(top, _)], (*stems, beam) = sheet.staves, sheet.strokes
    for head, tip, stem in zip(sheet.signs[0:6:2], sheet.signs[1:6:2], stems, strict=True):
        assert abs(head.y - top - 3) < 0.25
        assert np.hypot(*(stem.points[0] - (head.x, head.y))) < 2
        assert stem.points[1].tolist() == [tip.x, tip.y]
        assert abs(np.interp(tip.x, *beam.points.T) - tip.y) < 0.9


def test_labels_lie_on_the_ink():
    fonts = Fonts()
    for seed in range(10):
        sheet, rng = beamed_notes(), Random(seed)
        rewrite(sheet, rng)
        tile = Copyist(fonts, rng, (3, sheet.signs[0].y)).print(sheet)
        ink = np.array(Image.fromarray(tile.ink).resize(tile.layers.shape, Image.Resampling.BOX))
        heads = [row for row in tile.symbols if CLASSES[int(row[0])] == "head_black"]
        assert len(heads) == 3
        assert all(ink[int(y) - 2 : int(y) + 3, int(x) - 2 : int(x) + 3].mean() > 70 for _, x, y, *_ in heads)
        assert (ink[tile.layers > 0] > 0).mean() > 0.7
