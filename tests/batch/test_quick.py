"""`--quick` reads with the grammar's lighter network."""

import pytest

import rastrum
from rastrum.grammar import load_grammar
from rastrum.page.evidence.sightings import Eye
from rastrum.support.errors import GrammarError
from rastrum_primitives.network import Network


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


def test_a_missing_file_is_told_with_its_place(tmp_path):
    (tmp_path / "settings.yaml").write_text("format: 1\nquick_network: none.onnx\n")
    with pytest.raises(GrammarError, match=r"settings\.yaml:2:.*'none\.onnx' is not in"):
        load_grammar(tmp_path)
