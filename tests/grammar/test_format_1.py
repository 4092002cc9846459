"""Grammars that were written for release 0.1."""

from functools import cache

import pytest
from handmade import grammar_of

from rastrum.api import TIME_LIMIT
from rastrum.authoring.snippets import from_abc
from rastrum.export import render
from rastrum.grammar import Grammar, format_1, load_grammar
from rastrum.grammar.folders import Folder, built_in
from rastrum.music.join import join
from rastrum.page.task import PageTask, read_page
from rastrum.support.errors import GrammarError


def dialect(rules, base="music"):
    return Grammar(Folder("d", (("main.grammar", f"format 1\nimport {base}\n{rules}".encode()),)))


def is_frozen(grammar):
    return grammar.definitions.rules["page"][0].file.endswith(format_1.ENTRY)


@cache
def page():
    return from_abc("[M:3/4] [K:D] A | G3/2 ^G/ (3A/B/c/ | [FA]2- [FA]/ z/ | .d (B G) | A2 |]")


def score(grammar):
    return render(join([read_page(PageTask(page(), 1, 1, grammar, False, TIME_LIMIT))], grammar).score, "musicxml", ())


def test_the_new_words_are_free_names():
    rules = "page ::= record\nrecord ::= let weigh = 7%4, let with = 1, measure(weigh) -> with\nmeasure(by) ::= -> by"
    assert set(grammar_of(rules, format=1).program.rules) == {"page", "record", "measure"}


def test_a_new_form_asks_for_the_new_format():
    with pytest.raises(GrammarError, match="write 'format 2'"):
        grammar_of("page ::= -> 30%", format=1)


def test_a_doubt_of_ninety_loads_with_a_warning():
    (warning,) = grammar_of('page ::= -> 1\ncheck c on note when true doubt 90 say "a"', format=1).warnings[:1]
    assert (warning.place.line, warning.suggestion) == (2, "did you mean 0.9?")


def test_a_dialect_that_fits_gets_the_rules_of_today_and_its_names_stay_its_own():
    grammar = dialect(
        "define frame = 1\ndefine indices(a) = 2\n"
        "replace position left_of(h) = x h.left - 2 .. h.left, y h.y .. h.y ~ 1\n"
        'mark(music) |= every:symbol(coda), chord:pick(music.chords), look dynamic -> mark_on("coda", chord)\n'
        "replace define ratios(number) = [[3, 2]]"
    )
    assert not is_frozen(grammar)
    assert score(grammar) == score(load_grammar())


@pytest.mark.parametrize(
    "rules",
    ["replace flag ::= look symbol(flag, belief 0.03 ..), check in_bar(Bar(), 1, 1) or true", "define even = 1"],
)
def test_one_that_does_not_gets_those_of_its_release(rules):
    grammar = dialect(rules)
    assert is_frozen(grammar)
    assert any(w.place.line == 3 and "rules of release 0.1" in w.message for w in grammar.warnings)


def test_a_whole_copy_of_the_old_music_reads_as_it_did():
    tables = [file for file in built_in("music").files if not file[0].endswith(".grammar")]
    copy = Grammar(Folder("copy", (("main.grammar", format_1.frozen_rules("music")), *tables)))
    assert score(copy) == score(load_grammar())


@pytest.mark.parametrize(("name", "base"), [("handwritten", "music"), ("turkish", "music")])
def test_a_copy_of_an_old_dialect_loads(name, base):
    rules = format_1.frozen_rules(name).decode().replace("format 1", "").replace(f"import {base}", "")
    assert dialect(rules).definitions.functions["row_at"].grammar == "d"


def test_an_incomplete_override_is_refused():
    with pytest.raises(GrammarError, match=r"d/main.grammar:3:16: 'prices' lacks the fields readings_kept.*with \("):
        dialect("replace define prices = Prices(voices: 2)")
