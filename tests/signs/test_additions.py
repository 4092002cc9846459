"""Every example of the docs, and other signs that users add, on pages from two engravers."""

import io
import re
from functools import cache

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from rastrum.authoring.fits import fits
from rastrum.authoring.learning import learn
from rastrum.authoring.scenes import bar_scene
from rastrum.grammar import load_grammar
from signs.additions import DOCUMENTED, HEADS, OTHERS, PLAIN, Addition, entry, gist, read
from signs.engravers import ENGRAVERS, Print, engrave, needs_musescore, notes, score

ALL = DOCUMENTED | HEADS | OTHERS
PRINTS = {
    "Leipzig": ("verovio", Print("Leipzig", 21), ALL.keys() - {"triangle", "open diamond"}),  # it draws neither
    "Emmentaler": ("musescore", Print("Emmentaler", 21), ALL.keys() - {"open diamond"}),  # too like a minim: see below
    "Bravura": ("musescore", Print("Bravura", 28), {"diamond", "breath", "open diamond"}),
    "Gonville": ("musescore", Print("Gonville", 18), {"diamond", "breath", "cross"}),
}
CASES = [
    pytest.param(name, font, marks=[needs_musescore] * (engraver == "musescore"))
    for name in ALL
    for font, (engraver, _, names) in PRINTS.items()
    if name in names
]


@cache
def pages(font):
    engraver, style, names = PRINTS[font]
    return dict(zip(names, engrave(engraver, [ALL[name].source(engraver) for name in names], style), strict=True))


@pytest.fixture(scope="module")
def grammars(tmp_path_factory):
    return cache(lambda name: ALL[name].grammar(tmp_path_factory.mktemp("dialect")))


@pytest.mark.parametrize(("name", "font"), CASES)
def test_an_addition_is_read(name, font, grammars):
    assert grammars(name).warnings == []
    assert gist(read(pages(font)[name], grammars(name))) == gist(ALL[name].tune)


def test_the_two_korons_of_the_docs_are_one():
    assert entry("tables.md", "koron").replace("-1/2", "-0.5") == entry("signs.md", "koron")


@pytest.mark.parametrize("engraver", ENGRAVERS)
def test_a_direction_is_learnt_from_a_box(engraver, tmp_path):
    sign = '<direction placement="above"><direction-type><words font-size="16">§</words></direction-type></direction>'
    tune = score(sign + PLAIN, PLAIN, notes("G4/2") + sign + notes("A4/2"), sign + PLAIN)
    (page,) = engrave(engraver, [tune])
    ink = np.array(Image.open(io.BytesIO(page)).convert("L")) < 128
    staff = np.flatnonzero(ink.mean(1) > 0.5)[0]
    ys, xs = next(box for box in ndimage.find_objects(ndimage.label(ink, np.ones((3, 3)))[0]) if box[0].stop < staff)
    (tmp_path / "page.png").write_bytes(page)
    Addition(["look: {kind: direction, musicxml: eyeglasses}"], tune).grammar(tmp_path)
    box = xs.start - 5, ys.start - 5, xs.stop - xs.start + 10, ys.stop - ys.start + 10
    learn(tmp_path, "look", tmp_path / "page.png", 1, box)
    assert gist(read(page, load_grammar(tmp_path))) == [word.replace("words§", "eyeglasses") for word in gist(tune)]


@needs_musescore
def test_a_head_that_its_glyph_misses_is_learnt_from_the_box_that_explain_gives(tmp_path):
    addition, page = HEADS["open diamond"], tmp_path / "page.png"
    page.write_bytes(*engrave("musescore", [addition.tune]))
    told = "\n".join(fits(bar_scene(page, addition.grammar(tmp_path), None, 5, None), everything=False))
    boxes = [box for box, verdict in re.findall(r"\(box (.*)\)((?:\n {8}.*)+)", told) if "diamond_2 lost" in verdict]
    assert boxes
    for box in boxes:
        learn(tmp_path, "diamond_2", page, 1, tuple(map(float, box.split(","))))
    assert gist(read(page, load_grammar(tmp_path))) == gist(addition.tune)
