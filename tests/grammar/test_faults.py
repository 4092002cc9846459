"""Faulty grammars, and the ways to a grammar's files."""

import re

import pytest
from handmade import SETTINGS, VOCABULARY, Page, grammar_of, sign, upright
from hypothesis import given, settings
from hypothesis import strategies as st

from rastrum.grammar import load_grammar
from rastrum.grammar.folders import built_in_names
from rastrum.parser.elements import Component, Text
from rastrum.parser.page import parse
from rastrum.parser.search import Limits
from rastrum.parser.terminals import MEASURES
from rastrum.support.errors import GrammarError

OK = "page ::= symbol(disc)\n"
STROKE, SIGN = SETTINGS + "  third: ", VOCABULARY + "  moon: "

# The rules, or other files with sound rules; then the one fault's place and some of its words.
BAD = [
    ("page ::= pgae", "1:10", "no rule 'pgae'; did you mean 'page'?"),
    ("page ::= symbol(disk)", "1:17", "did you mean 'disc'?"),
    ("page ::= segment(acros)", "1:18", "did you mean 'across'?"),
    ("page ::= segment(across, lenght 1 ..)", "1:26", "no measure 'lenght'; did you mean 'length'?"),
    ("page ::= component(belief 1 ..)", "1:20", "no measure 'belief'"),
    ("page ::= at abov, symbol(disc)\nposition above = x .., y ..", "1:13", "did you mean 'above'?"),
    ("page ::= above\nposition above = x .., y ..", "1:10", "write 'at' before a position"),
    ("page ::= -> first", "1:13", "'first' is not a known name"),
    ("page ::= delay ( d:symbol(disc) ) -> d", "1:38", "'d' is not a known name"),
    ('page ::= -> "a {cuont([])}"', "1:13", "did you mean 'count'?"),
    ('page ::= -> "a {1 +}"', "1:13", "is not an expression"),
    ("page ::= -> abs(1, 2)", "1:13", "is given 2 arguments; it takes 1"),
    ("page ::= one\none(a) ::= -> a", "1:10", "write one(a)"),
    ("page ::= one(1, 2)\none(a, a) ::= -> a", "2:1", "two parameters have one name"),
    (OK + "page(a) |= -> a", "2:1", "repeat them here"),
    (OK + OK, "2:1", "already defined at g/main.grammar:1; write 'replace'"),
    (OK + "replace pages ::= -> 1", "2:9", "did you mean 'page'?"),
    (OK + "pages |= -> 1", "2:1", "no rule 'pages' to add to"),
    (OK + "wake after page erasing rund", "2:25", "did you mean 'round'?"),
    (OK + 'check c on nte when true say "a"', "2:12", "did you mean 'note'?"),
    (OK + "check c on note when true", "2:12", "has no 'say'"),
    (OK + 'check c on note when true when false say "a"', "2:27", "two lines with 'when'"),
    ("page(a) ::= -> a", "3:7", "has parameters"),
    ("page ::= page, symbol(disc)", "1:10", "left recursion"),
    ("page ::= a\na ::= symbol(star)?, b\nb ::= symbol(disc) | delay a", "3:28", "(a -> b -> a)"),
    ("page ::= maybe*\nmaybe ::= symbol(disc)?", "1:10", "without finding anything"),
    ("page ::= ( symbol(disc) | -> 1 )+", "1:12", "without finding anything"),
    ("page ::= one\none ::= symbol(disc) symbol(star)", "2:22", "a comma may be missing"),
    ("page ::= one\none = symbol(disc)", "2:5", "a rule is written NAME ::="),
    ("page ::= ( symbol(disc)", "1:23", "ends too early"),
    (OK + "  other ::= symbol(star)", "2:3", "first column"),
    (OK + "postion p = x .., y ..", "2:9", "did you mean 'position'?"),
    ("page ::= check 1 = 1", "1:18", "write == to compare"),
    ("page ::= -> “a”", "1:13", "plain double quotes"),
    ("page ::= -> here.__class__", "1:18", "'_' has no meaning here"),
    ('page ::= -> eval("1")', "1:13", "not a known name"),
    ("page ::= -> Spot(claims: 1)", "1:18", "filled in by the parser"),
    ("page ::= -> " + "9" * 5000, "1:13", "more than 20 digits"),
    ("page ::= -> " + "[" * 3000 + "]" * 3000, "1:1", "nested more than 50 deep"),
    ("page ::= " + "(" * 60 + "symbol(disc)" + ")" * 60, "1:1", "nested more than 50 deep"),
    ("page ::= -> [" + "1," * 4000 + "]", "1:1", "more than 3,000 parts"),
    (OK + "#" * 300_001, "1:1", "at most 300,000 characters"),
    (OK + "format 3", "2:8", "upgrade Rastrum"),
    ("import musik\npage ::= chord", "1:8", "did you mean 'music'?"),
    ({"main.grammar": OK + "start page"}, "main.grammar:1:1", "write 'format 2'"),
    ({"main.grammar": OK + "format 1"}, "main.grammar:1:1", "no rule is the first"),
    ({"main.grammar": b"format 1\n# \xe9"}, "main.grammar:2:1", "save the file with the encoding UTF-8"),
    ({"main.grammar": OK + "format 1\nstart page\nimport a", "a.grammar": "import main"}, "a.grammar:1:8", "a cycle"),
    (
        {"main.grammar": "format 1\nimport a0", **{f"a{n}.grammar": f"import a{n + 1}" for n in range(999)}},
        "a19.grammar:1:8",
        "nested more than 20 deep",
    ),
]


def faults_of(rules, files=None):
    with pytest.raises(GrammarError) as caught:
        grammar_of(rules, files=files)
    return [line for line in str(caught.value).splitlines() if not line.startswith(" ") and "warning:" not in line]


@pytest.mark.parametrize(("bad", "place", "words"), BAD, ids=[f"{n} {row[2]}" for n, row in enumerate(BAD)])
def test_fault(bad, place, words):
    (fault,) = faults_of(bad) if isinstance(bad, str) else faults_of(OK, bad)
    assert fault.startswith(f"g/main.grammar:{place}: " if isinstance(bad, str) else f"g/{place}: ")
    assert words in fault


def test_all_faults_are_told_in_one_run_with_the_text_at_fault():
    with pytest.raises(GrammarError) as caught:
        grammar_of(
            "page ::= page | a | b\na ::= ,\nb ::= symbol(disk, size 1 ..)", files={"settings.yaml": STROKE + "{}"}
        )
    places = re.findall(r"^g/(\S+):\d+: ", str(caught.value), re.MULTILINE)
    assert places == ["main.grammar:1", "main.grammar:2", "main.grammar:3", "settings.yaml:6"]
    assert "\n    b ::= symbol(disk, size 1 ..)\n                 ^\n" in str(caught.value)


def test_the_check_stops_at_a_hundred_faults():
    assert faults_of("?\n" * 5000)[100:] == ["The check stops at 100 faults."]


def test_what_is_unused_is_a_warning():
    files = {"vocabulary.yaml": SIGN + "{kind: round, colour: 1}", "stray.grammar": ""}
    warnings = grammar_of("page ::= symbol(round, size 1 ..)\nspare ::= symbol(star), spare?", files=files).warnings
    assert [(warning.place.line, warning.message) for warning in warnings] == [
        (2, "warning: the rule 'spare' is never used"),
        (1, "warning: no file imports this one"),
        (7, "warning: nothing reads the key 'colour'"),
    ]


def test_a_sign_that_no_rule_looks_for_is_a_warning(tmp_path):
    (tmp_path / "vocabulary.yaml").write_text("format: 1\nsigns:\n  wobble: {kind: ornamnt}")
    (warning,) = load_grammar(tmp_path).warnings
    assert (warning.place.line, warning.suggestion) == (3, "did you mean 'ornament'?")


@pytest.mark.parametrize("name", built_in_names())
def test_a_built_in_grammar_has_no_warning(name):
    assert not load_grammar(name).warnings


def test_the_measures_are_those_of_the_elements():
    elements = {"segment": upright(1, 1, 2), "component": Component((0, 0, 1, 1), 1), "text": Text((0, 0, 1, 1))}
    for source, element in elements.items():
        assert all(isinstance(getattr(element, name), int | float) for name in MEASURES[source])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_files_from_windows_editors_load_the_same(encoding):
    texts = {
        "main.grammar": "format 1\nstart page\npage ::=\n\ts:symbol(disc) # é\n\t-> s.size",
        "vocabulary.yaml": VOCABULARY,
    }
    grammar = grammar_of("", files={name: text.replace("\n", "\r\n").encode(encoding) for name, text in texts.items()})
    assert parse(grammar.matchers, Page(sign("disc", 1)), grammar.signs, Limits()) == (1, [])


SOUND = """
position p(s) = x s.x - 1 .. s.x + 1 ~ 2 , y .. , near s.x , s.y
define f(a) = [ b * 2 for b in between( 1 , a ) if b > 1 ] + c where c = [ "n {a}" ]
page ::= a : region * , map_staff( b in a , look symbol( star ) ? ) , no text( ) -> Page( a , n : f( 3 ) )
region ::= d : symbol( round , size 1 .. ) as own , ( at p( d ) , s : delay symbol( star ) & check d.x in 0 .. 9 ~ 3 )
    , let n = 1 , prefer n , claim [ ] -> d | segment( upright ) + , pick( [ last ] )
wake after region erasing round
check c on note when note say "a"
"""


def damaged(text):
    """The text with some of its words replaced by others of its words, or by anything."""
    words = re.findall(r"\S+|\s+", text)
    edit = st.tuples(st.integers(0, len(words) - 1), st.sampled_from(words) | st.text(max_size=3))
    return st.lists(edit, max_size=3).map(lambda edits: "".join(dict(edits).get(n, w) for n, w in enumerate(words)))


def loads_and_runs_or_is_refused(rules, files):
    try:
        grammar = grammar_of(rules, files=files)
    except GrammarError as error:
        assert re.match(r"g/\w+\.\w+:\d+:\d+: \S", str(error))
    else:
        page = Page(sign("disc", 1), sign("star", 2), upright(3, 0, 9))
        value, troubles = parse(grammar.matchers, page, grammar.signs, Limits(steps=500, page_steps=2000))
        assert value is not None or rules != SOUND or files
        assert all(trouble.message for trouble in troubles)


@settings(max_examples=150)
@given(damaged(SOUND))
def test_damaged_rules_never_give_a_traceback(rules):
    loads_and_runs_or_is_refused(rules, None)


@given(st.sampled_from(["main.grammar", "settings.yaml", "vocabulary.yaml"]), st.binary(max_size=40))
def test_any_bytes_never_give_a_traceback(file, data):
    loads_and_runs_or_is_refused(OK, {file: data})
