import re
from fractions import Fraction
from pathlib import Path

import pytest
from handmade import Page, across, read, run

import rastrum
from rastrum.language.values import words
from rastrum.support.errors import GrammarError

VALUES = {
    "1 + 2 * 3 - 4 / 8": 6.5,
    "-7 % 4": 1,
    "[1] * 2 + [3]": [1, 1, 3],
    "1 if 2 < 1 else 2 if not false and (nothing or true) else 3": 2,
    "[2 in [1, 2], 5 in 1 .. 4 ~ 2, 5 in .. 4, 5 in 1 ..]": [True, 0.5, 0, 1],
    "[[a, b] for a in [1, 2] for b in [1, 2] if a != b][-1]": [2, 1],
    "Spot(x: 1, class: 2).class": 2,
    '"{1 / 3} of {[1, 2]} # all"': "0.33 of 1, 2 # all",
    "[abs(-2), round(2.6), floor(2.6), exp(0), log(1), sqrt(9), bell(0, 1)]": [2, 3, 2, 1, 0, 3, 1],
    "[min(3, 1), max([3, 1]), sum([1, 2]), mean([1, 2]), median([1, 9, 2]), count([])]": [1, 3, 3, 1.5, 2, 0],
    "[any([0, 1]), all([0, 1])]": [True, False],
    "flat(pairs(between(1, 3)))": [1, 2, 2, 3],
    "unique(present([1, nothing, 1, 0]))": [1, 0],
    '[s.x for s in sorted_by([Spot(x: 2), Spot(x: 1)], "x")]': [1, 2],
    'ranked([["a", 1], ["b", 2], ["b", 1]])': [["b", 0.75], ["a", 0.25]],
    'weight_of([["a", 1], ["b", 2]], "b")': 2,
    '[joined([1, 2], "-"), lower("Ab"), letters("a1."), digits("a1."), number("12"), number("x")]': [
        *("1-2", "ab", "a", "1", 12, None)
    ],
    'sign("ring").size': 2,
    "inside(here, 1, 1)": 1,
}


@pytest.mark.parametrize("expression", VALUES)
def test_value(expression):
    assert read(f"page ::= -> {expression}") == VALUES[expression]


def test_a_ruling_follows_its_lines():
    rules = 'page ::= lines:segment(across)*, let r = ruling(sorted_by(lines, "y")) -> [r.space, y_at(r, 30), r.right]'
    assert read(rules, across(10, 0, 40), across(12, 0, 40), across(14, 0, 20)) == [2, 12, 40]


def test_fractions_are_written_as_in_print():
    assert [words(Fraction(*pair)) for pair in [(5, 2), (3, 4), (17, 16), (4, 2)]] == ["2½", "¾", "1 1/16", "2"]


DOUBLING = "\ndefine grow(v, n) = v if n == 0 else grow({}, n - 1)"


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ('"a" * 9999999999', "at most 100,000"),
        ("9999999999 * [1]", "at most 100,000"),
        ("between(1, 9999999999)", "at most 100,000"),
        ("flat([between(1, 9999)] * 9999)", "at most 100,000"),
        ('joined([1] * 9999, "a" * 9999)', "at most 100,000"),
        ('"%9999999999d" % 1', "% takes numbers"),
        ("grow([1], 99)" + DOUBLING.format("v + v"), "at most 100,000"),
        ('grow("a", 99)' + DOUBLING.format('"{v}{v}"'), "at most 100,000"),
        ("grow(3, 99)" + DOUBLING.format("v * v"), "too large"),
        ("grow(0, 99)" + DOUBLING.format("grow(v, n - 1)"), "more than 2,000,000"),
        ("[1 for l in [between(1, 9999)] for a in l for b in l if false]", "more than 2,000,000"),
        ("grow(0, -1)" + DOUBLING.format("v"), "calls itself too often"),
        ('sorted_by([here], "__class__")', "not the name of a field"),
        ('sorted_by([here], "degree.x")', "not the name of a field"),
        ('x_at(Spot(at: "a".ljust), 9999999999)', "a segment is needed"),
        ('lower(Spot(lower: "a".upper))', "lower"),
        ('joined([1], Spot(join: "a".format))', "Node"),
        ('inside(Spot(degree: "a".replace), "a", "b")', "no field"),
    ],
)
def test_an_expression_can_neither_grow_without_end_nor_call_python(expression, cause):
    value, (trouble,) = run(f"page ::= -> {expression}", Page())
    assert value is None
    assert cause in trouble.message


def test_a_parse_has_a_limit_of_depth():
    with pytest.raises(GrammarError, match="nested more than 100 deep"):
        run("page ::= -> grow(0, 200)" + DOUBLING.format("[v]"), Page())


def test_the_language_and_the_parser_hold_no_word_of_music():
    music = re.compile(
        r"(music\w*|staff|staves?|clefs?|stems?|pitch\w*|notes?|noteheads?|chords?|beams?|accidentals?|sharps?|slurs?"
        r"|ledger|bars?|barlines?|beats?|voices?|tuplets?|lyrics?|octaves?|quavers?|crotchets?)"
    )
    folder = Path(rastrum.__file__).parent
    files = [file for name in ("language", "parser") for file in (folder / name).glob("*.*")]
    assert len(files) > 10
    for file in files:
        text = file.read_text(encoding="utf-8").lower().replace("map_staff", "")  # the paper's name for the operator
        assert not list(filter(music.fullmatch, re.findall("[a-z]+", text))), file
