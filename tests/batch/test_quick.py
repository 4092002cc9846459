"""`--quick` reads with the grammar's lighter network."""

import pytest

import rastrum
from rastrum.grammar import load_grammar
from rastrum.page.evidence.gathering import PageEvidence
from rastrum.page.evidence.sightings import Eye
from rastrum.support.errors import GrammarError
from rastrum_primitives.network import Network
from signs.drawn_music import Sheet


@pytest.mark.parametrize("quick", [False, True])
def test_only_a_quick_reading_takes_it(sample_pdf, monkeypatch, quick):
    used, look = set(), Network.look
    monkeypatch.setattr(Network, "look", lambda own, *given: used.add(own) or look(own, *given))
    assert not rastrum.read(sample_pdf, quick=quick).findings
    assert used == {Eye(load_grammar(), light=quick).network}


def test_a_dialect_with_its_own_network_does_not_import_it():
    printed, penned = load_grammar(), load_grammar("handwritten")
    assert Eye(printed, light=True).network is not Eye(printed).network
    assert Eye(penned, light=True).network is Eye(penned).network


@pytest.mark.parametrize(("grammar", "name"), [("music", "unknown"), ("arabic", "half_flat_slashed")])
def test_shape_still_sees_a_sign_that_the_network_lacks(grammar, name):
    sheet = Sheet().staff()
    sheet.glyph("accidentalBakiyeFlat", 12, 7.5)
    sheet.note(13.3, 7.5)
    evidence = PageEvidence(sheet.scan(), load_grammar(grammar), light=True)
    assert name in [symbol.hypotheses[0][0] for symbol in evidence.symbols() if symbol.hypotheses]
    assert evidence.witness.cuts == (grammar == "arabic")


def test_a_missing_file_is_told_with_its_place(tmp_path):
    (tmp_path / "settings.yaml").write_text("format: 1\nquick_network: none.onnx\n")
    with pytest.raises(GrammarError, match=r"settings\.yaml:2:.*'none\.onnx' is not in"):
        load_grammar(tmp_path)
