"""Notation stands in the grammar: a few lines of a dialect change each of these."""

import copy
from functools import cache

import pytest

from rastrum.api import TIME_LIMIT
from rastrum.authoring.notes import write_bar
from rastrum.authoring.snippets import from_abc, from_file
from rastrum.grammar import Grammar, load_grammar
from rastrum.grammar.folders import BUILT_IN, Folder
from rastrum.model.hints import Hints
from rastrum.music.join import join
from rastrum.music.rules import Rules
from rastrum.page.task import PageTask, read_page
from rastrum.support.errors import GrammarError

TUNE = "G | ^F F f ^C- | C C A/B/c/d/ | A3/4B/4 c d e | g3 |]"


def dialect(rules):
    return Grammar(Folder("d", (("main.grammar", f"format 2\nimport music\n{rules}".encode()),)))


def parse(page, grammar=None):
    return read_page(PageTask(page, 1, 1, grammar or load_grammar(), False, TIME_LIMIT))


@cache
def parsed():
    return parse(from_abc(TUNE))


def score(rules=None, reading=None):
    return join([copy.deepcopy(reading or parsed())], dialect(rules) if rules else load_grammar()).score


def bar(read, number, marks=()):
    return write_bar(read.parts[0].measures[number], 1, marks)


def beams(read, number):
    return [event.beams for event in read.parts[0].measures[number].events if event.value < 1]


def test_the_scope_of_an_accidental():
    assert bar(score(), 1) == "F#4/4 F#4/4 F5/4 C#4/4~"
    assert bar(score("replace define accidental_holds(marked, note) = false"), 1) == "F#4/4 F4/4 F5/4 C#4/4~"
    far = score("replace define accidental_holds(marked, note) = marked.step == note.step")
    assert (bar(far, 1), bar(far, 2)[:11]) == ("F#4/4 F#4/4 F#5/4 C#4/4~", "C#4/4 C#4/4")


def test_tie_against_slur():
    assert bar(score(), 2, ["slur"]).startswith("C#4/4 C4/4")
    slurred = score("replace define is_tie(first, final) = is_tie(first, final) and first.alter == final.alter")
    assert bar(slurred, 2, ["slur"]).startswith("C4/4[slur] C4/4")


def test_beamed_groups():
    assert beams(score(), 2) == [["begin"], ["continue"], ["continue"], ["end"]]
    grammar = dialect("replace beamed_chord ::= chord:beamed_chord, check chord.x < beam.x -> chord")
    assert beams(join([parse(from_abc(TUNE), grammar)], grammar).score, 2) == [["begin"], ["end"], [], []]


def test_hooks():
    assert beams(score(), 3) == [["begin"], ["end", "backward hook"]]
    rules = 'replace define beam_shape(n, before, after) = "forward hook" if n > 1 else beam_shape(n, before, after)'
    assert beams(score(rules), 3) == [["begin"], ["end", "forward hook"]]


def test_upbeats():
    assert [(b.number, b.length) for b in score().bars[:2]] == [(0, 1), (1, 4)]
    counted = score("replace define is_counted(short, opens_piece, completes) = true")
    assert [(b.number, b.length) for b in counted.bars[:2]] == [(1, 1), (2, 4)]
    assert score("replace define may_be_short(before, opening, closing, new_time) = false").bars[0].length == 4


def test_the_staves_of_a_keyboard():
    reading = parse(from_file(BUILT_IN / "music/cases/piano.krn"))
    assert [part.staves for part in score(reading=reading).parts] == [2]
    apart = score("replace define one_player(held, staff, others) = false", reading)
    assert [part.staves for part in apart.parts] == [1, 1]


def test_prices_and_thresholds():
    free = dialect("replace define prices = prices with (hole: 0)")
    assert Rules(free).prices.hole == 0 < Rules(free).prices.overfull
    assert "#" not in bar(score("replace measure legible = 100%"), 1)


def test_a_misspelt_price_is_refused_on_loading():
    with pytest.raises(GrammarError, match="d/main.grammar:3:16: .* no field 'voises'; did you mean 'voices'"):
        dialect("replace define prices = prices with (voises: 2)")


def test_a_wrong_result_names_its_definition():
    with pytest.raises(GrammarError, match="d/main.grammar:3: voice_rank is first, and must be a number"):
        score('replace define voice_rank(events) = "first"')


def test_a_list_of_parts_of_the_wrong_length_is_told():
    hints = Hints(("Flute", "Oboe"), file="h.yaml", parts_line=2)
    finding = join([copy.deepcopy(parsed())], load_grammar(), hints).findings[0]
    assert finding.message.startswith("h.yaml:2: `parts` has 2 names, and the fullest system has 1")
