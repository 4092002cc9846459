"""`rastrum grammar`, and the built-in grammars' own cases."""

import re

import pytest
from handmade import Page, across, grammar_of, sign
from PIL import Image
from typer.testing import CliRunner

from rastrum.authoring.cases import load_cases, run_case
from rastrum.authoring.snippets import from_abc, from_kern
from rastrum.cli import app
from rastrum.grammar import load_grammar
from rastrum.grammar.folders import built_in_names
from rastrum.parser.page import parse
from rastrum.parser.search import Limits
from rastrum.parser.trace import TracedMatchers
from rastrum.parser.tree import to_data

CASES = [(name, case) for name in built_in_names() for case in load_cases(load_grammar(name))]


def grammar(*arguments, status=0):
    result = CliRunner().invoke(app, ["grammar", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.mark.parametrize(("name", "case"), CASES, ids=[f"{name}: {case.title}" for name, case in CASES])
def test_built_in_case(name, case):
    assert run_case(case, load_grammar(name), case.page()) == []


@pytest.mark.parametrize("base", ["music", "table"])
def test_a_new_dialect_is_sound_and_passes_its_case(base, tmp_path):
    grammar("new", tmp_path / "mine", "--from", base)
    assert grammar("check", tmp_path / "mine").startswith(f"{tmp_path / 'mine'}: no faults")
    assert grammar("test", tmp_path / "mine").endswith("1 passed, 0 failed\n")
    assert "exists already" in grammar("new", tmp_path / "mine", status=2)


def test_list_and_show(tmp_path):
    assert [line.split()[0] for line in grammar("list").splitlines()] == built_in_names()
    (tmp_path / "main.grammar").write_text("format 1\nimport table\n# More.\npage |= -> 1\n\n# Next.\ndefine a = 1")
    shown = grammar("show", "page", "--grammar", tmp_path)
    assert shown.startswith("# table/main.grammar:")
    assert shown.endswith(f"# {tmp_path}/main.grammar:4\n# More.\npage |= -> 1\n\n")
    assert "table/main.grammar\n  rules: page " in grammar("show", "--grammar", tmp_path)
    assert "alter: -1" in grammar("show", "accidental")
    assert "did you mean 'chord'?" in grammar("show", "cord", status=2)


def test_check_fails_on_a_fault_and_not_on_a_warning(tmp_path):
    (tmp_path / "main.grammar").write_text("format 1\nimport table\nspare ::= segment(level)")
    assert "main.grammar:3:1: warning: the rule 'spare' is never used" in grammar("check", tmp_path)
    (tmp_path / "main.grammar").write_text("format 1\nimport table\npage |= tabels")
    assert "main.grammar:3:9: there is no rule 'tabels'; did you mean" in grammar("check", tmp_path, status=2)


def test_an_unknown_glyph_is_a_fault_before_any_page_is_read(tmp_path):
    (tmp_path / "vocabulary.yaml").write_text("format: 1\nsigns:\n  sharp: {glyph: accidentalSharpp}")
    (tmp_path / "page.png").write_text("no picture")
    told = "vocabulary.yaml:3:1: no font has the glyph 'accidentalSharpp'; did you mean 'accidentalSharp'?"
    assert told in grammar("check", tmp_path, status=2)
    result = CliRunner().invoke(app, ["read", str(tmp_path / "page.png"), "--grammar", str(tmp_path)])
    assert (result.exit_code, told in result.output, "page.png" in result.output) == (2, True, False)


def test_check_reads_the_cases(tmp_path):
    (tmp_path / "vocabulary.yaml").write_text("format: 1")
    (tmp_path / "cases").mkdir()
    (tmp_path / "cases/a.yaml").write_text("format: 1\ncases:\n  - title: A\n    image: a.png\n    note: C4/4\n  - 3")
    output = grammar("check", tmp_path, status=2)
    for words in (
        "a.yaml:4:1: there is no file",
        "a.yaml:5:1: the key 'note'",
        "a.yaml:6:1: ",
    ):
        assert words in output


def test_a_failing_case_says_how(tmp_path):
    grammar("new", tmp_path)
    case = tmp_path / "cases/first.yaml"
    more = "    findings: leap\n    time: 4/4\n  - {title: Junk, score: first.yaml, notes: R}\n"
    case.write_text(case.read_text().replace("D5/4", "D#5/4") + more)
    output = grammar("test", tmp_path, "--keep", tmp_path / "pages", status=1)
    assert "staff 1, bar 2: expected C5/2 D#5/4, read C5/2 D5/4" in output
    assert "expected the time 4/4, read 3/4" in output
    assert "expected a finding with 'leap'" in output
    assert output.endswith("Verovio cannot engrave the notation\n0 passed, 2 failed\n")
    assert [path.name for path in (tmp_path / "pages").iterdir()] == ["first-5.png"]


def test_a_trace_gives_the_measured_value_and_leaves_the_parse_alone():
    loaded = grammar_of("""
        position near_by(a) = x a.x + 1 .. a.x + 2, y ..
        page ::= pair* , segment(across, length 5 .. ~ 1)? -> last
        pair ::= a:symbol(star), check a.y < 20 and a.x * 2 in .. 50, at near_by(a), symbol(disc)""")

    def page():
        stars = sign("star", 30), sign("star", 10), sign("star", 5, belief=0.2)
        return Page(across(1, 0, 3), *stars, sign("disc", 12.5))

    traced = TracedMatchers(loaded.program)
    parses = [to_data(parse(matchers, page(), loaded.signs, Limits())[0]) for matchers in (traced, loaded.matchers)]
    assert parses[0] == parses[1]
    assert {id: [failure.reason for failure in failures] for id, failures in traced.traces[0].failures.items()} == {
        0: ["no segment(across) fits the zone"],
        1: ["length is 3, and the rule asks for 5 .. ~ 1"],
        2: ["'check a.y < 20 and a.x * 2 in .. 50' fails: a.y is 10, a.x * 2 is 60"],
        3: ["no symbol(disc) fits the zone"],
        4: ["belief is 0.2, and the settings ask for 0.4 .."],
        5: ["it stands at x 12.50, and the zone is x 11 .. 12"],
    }


def test_explain_tells_why_a_sign_was_not_read(tmp_path):
    page, picture = tmp_path / "page.png", tmp_path / "why.png"
    page.write_bytes(from_abc("G A B c | d2 ^f2 | g4 |]"))
    rule = "replace accidental(h) ::= sign:symbol(accidental), check sign.height > 9"
    (tmp_path / "main.grammar").write_text(f"format 1\nimport music\n{rule}")
    output = grammar("explain", page, "--measure", 2, "--staff", 1, "--grammar", tmp_path, "-o", picture)
    assert "D5/2 F5/2" in output
    assert "main.grammar:3 accidental: 'check sign.height > 9' fails: sign.height is " in output
    assert min(Image.open(picture).size) > 400
    box = output.split("Not taken:")[1].split(" sharp ")[1].split("(box ")[1].split(")")[0]
    output = grammar("explain", page, "--box", box, "--rule", "accidental", "-o", picture)
    assert "taken by accidental" in output.split("Only looked at")[0]
    assert "only 3 bars" in grammar("explain", page, "--measure", 9, status=2)
    assert "--measure" in grammar("explain", page, status=2)


@pytest.mark.parametrize(
    ("entry", "verdict"),
    [
        ("glyph: noteheadPlusBlack", "odd won"),
        ("glyph: noteheadPlusBlack, wins: [0.999, 1]", "odd lost: it needs a fit of 1.00"),
        ("glyph: noteheadBlack", "better than head_black, which the network knows"),
    ],
)
def test_explain_tells_how_the_prototypes_fitted(entry, verdict, tmp_path):
    page = tmp_path / "page.png"
    page.write_bytes(from_kern("*clefG2 *M4/4 4g 4a 2b = 4a *head:plus 4g 4dd 4cc =="))
    (tmp_path / "vocabulary.yaml").write_text(f"format: 1\nsigns:\n  odd: {{kind: head, value: 1, {entry}}}")
    output = grammar("explain", page, "--measure", 2, "--grammar", tmp_path, "-o", tmp_path / "why.png")
    assert verdict in output
    assert re.search(r"[01]\.\d\d odd \(notehead\w+ of [A-Z]", output)
    assert re.search(r"[01]\.\d\d head_black \(noteheadBlack of [A-Z]", output)
