"""Built-in grammars are kept compiled."""

import pytest

from rastrum.grammar import stored
from rastrum.grammar.compiled import Grammar, _compiled
from rastrum.grammar.folders import built_in
from rastrum.support.errors import GrammarError

load = _compiled.__wrapped__


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "_FOLDER", tmp_path / "__pycache__")
    load("table", ())
    return tmp_path / "__pycache__/table.kept"


def test_a_stored_grammar_is_not_compiled_again_and_has_the_same_rules(file, monkeypatch):
    fresh = Grammar(built_in("table"))
    monkeypatch.setattr(Grammar, "_compile", None)
    again = load("table", ())
    assert (again.digest, again.settings, again.signs) == (fresh.digest, fresh.settings, fresh.signs)
    assert again.matchers.rules.keys() == fresh.matchers.rules.keys()


def test_a_damaged_file_is_made_again(file):
    file.write_bytes(file.read_bytes()[:-5])
    assert stored.load("table") is None
    assert load("table", ()).program.start == stored.load("table")["program"].start


def test_a_changed_installation_makes_it_stale(file, monkeypatch):
    assert stored.load("table")
    monkeypatch.setattr(stored, "_causes", lambda: b"another")
    assert stored.load("table") is None


def test_an_unknown_rule_to_leave_out_is_still_told(file):
    with pytest.raises(GrammarError, match="no rule 'nothing'"):
        load("table", ("nothing",))
