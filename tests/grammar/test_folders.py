"""A grammar's folder: the ways to its files, and the faults of its settings and vocabulary."""

import pickle
import re

import pytest
import yaml
from handmade import SETTINGS, VOCABULARY, Page, grammar_of, sign
from hypothesis import given, settings
from hypothesis import strategies as st

from rastrum.grammar import load_grammar
from rastrum.parser.page import parse
from rastrum.parser.search import Limits
from rastrum.support.errors import GrammarError

OK = "page ::= symbol(disc)\n"
STROKE, SIGN = SETTINGS + "  third: ", VOCABULARY + "  moon: "

# Files beside sound rules; then the one fault's place and some of its words.
BAD = [
    ({"settings.yaml": "unit: ruling"}, "settings.yaml:1:1", "write 'format: 1'"),
    ({"settings.yaml": SETTINGS + "unit: 0"}, "settings.yaml:6:1", "a fraction of the page"),
    ({"settings.yaml": SETTINGS + "netwrk: null"}, "settings.yaml:6:1", "did you mean 'network'?"),
    ({"settings.yaml": SETTINGS + "network: a.onnx"}, "settings.yaml:6:1", "'a.onnx' is not in the grammar's folder"),
    ({"settings.yaml": SETTINGS + "network: a.onnx", "a.onnx": "a"}, "settings.yaml:6:1", "not a network"),
    ({"settings.yaml": SETTINGS + "search: {step: 5}"}, "settings.yaml:6:1", "did you mean 'steps'?"),
    ({"settings.yaml": SETTINGS + "search: {steps: many}"}, "settings.yaml:6:1", "a whole number"),
    ({"settings.yaml": STROKE + "{gap: 1}"}, "settings.yaml:6:1", "has no direction"),
    ({"settings.yaml": STROKE + "{direction: up}"}, "settings.yaml:6:1", "horizontal or vertical"),
    ({"settings.yaml": STROKE + "{direction: vertical, thinnest: 3}"}, "settings.yaml:6:1", "no line can fit"),
    ({"vocabulary.yaml": SIGN + "{size: 1"}, "vocabulary.yaml:7:1", "faulty YAML"),
    ({"vocabulary.yaml": SIGN + "!!python/name:os.system"}, "vocabulary.yaml:7:1", "is not allowed"),
    ({"vocabulary.yaml": SIGN + "round"}, "vocabulary.yaml:7:1", "has no keys"),
    ({"vocabulary.yaml": SIGN + "{glyph: a}"}, "vocabulary.yaml:7:1", "has no kind"),
    ({"vocabulary.yaml": SIGN + "{kind: round, alter: half}"}, "vocabulary.yaml:7:1", "'alter' cannot be \"half\""),
    ({"vocabulary.yaml": SIGN + "{kind: round, glyf: a, gliph: a}"}, "vocabulary.yaml:7:1", "did you mean 'glyph'?"),
    ({"vocabulary.yaml": SIGN + "{kind: round, examples: [a.png]}"}, "vocabulary.yaml:7:1", "'a.png' is not in"),
    (
        {
            "main.grammar": "format 1\nimport music",
            "settings.yaml": "format: 1",
            "vocabulary.yaml": "format: 1\nsigns:\n  a: {kind: accidental}",
        },
        "vocabulary.yaml:3:1",
        "has no 'alter'",
    ),
]


@pytest.mark.parametrize(("files", "place", "words"), BAD, ids=[f"{n} {row[2]}" for n, row in enumerate(BAD)])
def test_fault(files, place, words):
    with pytest.raises(GrammarError) as caught:
        grammar_of(OK, files=files)
    (fault,) = [line for line in str(caught.value).splitlines() if line[0] != " " and "warning:" not in line]
    assert fault.startswith(f"g/{place}: ")
    assert words in fault


def test_a_dialect_lays_its_tables_over_the_imported_ones(tmp_path):
    (tmp_path / "settings.yaml").write_text("format: 1\nstrokes:\n  stem: {gap: 9}\n  new: {direction: vertical}")
    (tmp_path / "vocabulary.yaml").write_text("format: 1\nsigns:\n  flat: {alter: -1/2}\n  rest_64th: null")
    music, dialect = load_grammar(), load_grammar(tmp_path)
    assert dialect.settings["strokes"]["stem"] == music.settings["strokes"]["stem"] | {"gap": 9}
    assert dialect.settings["strokes"]["new"]["shortest"] == 2
    assert dialect.signs["flat"] == music.signs["flat"] | {"alter": -0.5}
    assert set(music.signs) - set(dialect.signs) == {"rest_64th"}


def test_a_grammar_is_found_by_its_folder_or_a_file(tmp_path):
    with pytest.raises(GrammarError, match="rastrum grammar new"):
        load_grammar(tmp_path)
    (tmp_path / "a.grammar").write_text("format 1\nstart a\na ::= -> 1")
    assert load_grammar(tmp_path).program.start == "a"
    (tmp_path / "table.grammar").write_text("format 1\nimport table")
    with pytest.raises(GrammarError, match="imports a.grammar, table.grammar"):
        load_grammar(tmp_path)
    assert load_grammar(tmp_path / "table.grammar").program.start == load_grammar("table").program.start
    with pytest.raises(GrammarError, match="did you mean 'music'"):
        load_grammar("musik")


def test_only_the_files_that_a_grammar_names_travel_with_it(tmp_path):
    (tmp_path / "g/signs").mkdir(parents=True)
    for name in "g/scan.png", "g/signs/a.png", "outside.png":
        (tmp_path / name).write_bytes(b"pixels")
    (tmp_path / "g/main.grammar").write_text("format 1\nstart a\na ::= -> 1")
    vocabulary = tmp_path / "g/vocabulary.yaml"
    vocabulary.write_text("format: 1\nsigns:\n  a: {kind: a, examples: [signs\\a.png]}")
    grammar = pickle.loads(pickle.dumps(load_grammar(tmp_path / "g")))
    assert [name for name, _ in grammar.root.files] == ["main.grammar", "signs/a.png", "vocabulary.yaml"]
    vocabulary.write_text("format: 1\nsigns:\n  a: {kind: a, examples: [../outside.png]}")
    with pytest.raises(GrammarError, match="not in the grammar's folder"):
        load_grammar(tmp_path / "g")


KEYS = st.sampled_from(
    ["kind", "examples", "alter", "lines", "direction", "in_ink", "thinnest", "layer", "steps", "disc", "across"]
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 5) | st.sampled_from(["round", "vertical", "1/0", "a.png", ""]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS | st.integers(0, 1), inner, max_size=3),
    max_leaves=6,
)


@settings(max_examples=100)
@given(st.sampled_from(["unit", "network", "search", "strokes", "text_rules", "signs"]), VALUES, KEYS, VALUES)
def test_tables_of_any_shape_never_give_a_traceback(key, value, inner_key, inner):
    file = "vocabulary.yaml" if key == "signs" else "settings.yaml"
    for content in value, {"disc": {inner_key: inner}}:
        try:
            grammar = grammar_of(OK, files={file: yaml.safe_dump({"format": 1, key: content})})
        except GrammarError as error:
            assert re.match(r"g/\w+\.\w+:\d+:\d+: \S", str(error))
        else:
            _, troubles = parse(grammar.matchers, Page(sign("disc", 1)), grammar.signs, Limits())
            assert all(trouble.message for trouble in troubles)
