"""Shape beside the network, and the dialects that rest on it."""

import numpy as np
import pytest
from PIL import Image

from rastrum.grammar import load_grammar
from rastrum.page.evidence.gathering import PageEvidence
from rastrum.parser.elements import Symbol
from rastrum.support.errors import GrammarError
from signs.drawn_music import Sheet, accidentals, bars_of, dialect

GLYPHS = ("Flat", "BakiyeFlat", "QuarterToneFlatStein", "Sharp", "QuarterToneSharpStein", "Natural")


def tune(font="Leipzig"):
    sheet = Sheet(width=50).staff()
    for n, glyph in enumerate(GLYPHS):
        sheet.glyph(f"accidental{glyph}", 12 + 6 * n, 7 + n / 2, font)
        sheet.note(13.15 + 6 * n, 7 + n / 2)
    return sheet


def names(sheet, grammar):
    evidence = PageEvidence(sheet.scan(), grammar)
    fresh = [element for element in evidence.segment_afresh((0, 0, 50, 16), []) if isinstance(element, Symbol)]
    symbols = sorted([*evidence.symbols(), *fresh], key=lambda symbol: symbol.x)
    best = [s.hypotheses[0][0] for s in symbols if s.hypotheses and s.hypotheses[0][1] > 0.6]
    return [name for name in best if grammar.signs[name]["kind"] in ("accidental", "unknown")]


@pytest.mark.parametrize("font", ["Leipzig", "Petaluma"])
def test_arabic_signs_win_against_the_network(font):
    expected = ["flat", "half_flat_slashed", "half_flat_reversed", "sharp", "half_sharp", "natural"]
    assert accidentals(tune(font), load_grammar("arabic")) == expected


def test_turkish_signs_alter_by_commas():
    grammar = load_grammar("turkish")
    alters = [grammar.signs[name]["alter"] for name in accidentals(tune(), grammar)]
    assert alters == [round(commas * 12 / 53, 2) for commas in (-5, -4, -1, 4, 1, 0)]


def test_a_slanted_time_signature_is_one():
    sheet = Sheet().staff()
    sheet.glyph("timeSig9", 8, 7)
    sheet.glyph("timeSig8", 10.3, 9)
    sheet.note(16, 8.5)
    [time] = bars_of(sheet, load_grammar("turkish"))[0]["signs"][0]["times"]
    metre, _ = max(time["options"], key=lambda option: option[1])
    assert (metre["beats"], metre["beat_type"]) == (9, 8)


def test_the_default_grammar_calls_foreign_accidentals_unknown():
    assert names(tune(), load_grammar("music")) == ["flat", "unknown", "unknown", "sharp", "unknown", "natural"]


def test_shape_can_be_switched_off(tmp_path):
    found = names(tune(), dialect(tmp_path, "shape: {use: false}", base="arabic"))
    assert "flat" in found and not [name for name in found if name.startswith("half")]


def test_the_page_teaches_its_own_prototypes(tmp_path):
    """Three slightly narrow sharps are clear, and make a narrower one more credible."""
    sheet = Sheet().staff()
    for n, width in enumerate([32, 32, 32, 29]):
        sharp = Sheet(2, 4)
        sharp.glyph("accidentalSharp", 0.5, 2)
        sheet.image.paste(255, (240 + 100 * n, 10), sharp.image.resize((width, 80)))
    beliefs = []
    for adapt in ("false", "true"):
        grammar = dialect(tmp_path / adapt, f"network: null\nadapt: {adapt}\nshape: {{fit: [0.5, 1]}}")
        last = max(PageEvidence(sheet.scan(), grammar).symbols(), key=lambda symbol: symbol.x * (symbol.y < 5))
        beliefs.append(dict(last.hypotheses)["sharp"])
    assert beliefs[1] > beliefs[0] + 0.02


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("glyph: accidentalKorn", "accidentalKoron"),
        ("examples: [missing.png]", "missing.png"),
        ("examples: [text.png]", "not a PNG"),
        ("examples: [blank.png]", "no ink"),
        ("examples: [huge.png]", "height"),
    ],
)
def test_a_faulty_shape_is_named(entry, message, tmp_path):
    (tmp_path / "text.png").write_text("no picture")
    Image.new("L", (20, 20), 255).save(tmp_path / "blank.png")
    Image.fromarray(np.zeros((900, 900), np.uint8)).save(tmp_path / "huge.png")
    with pytest.raises(GrammarError, match=message):
        PageEvidence(tune().scan(), dialect(tmp_path, signs=f"odd: {{kind: odd, {entry}}}"))
