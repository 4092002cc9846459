"""A grammar's folder: the ways to its files, and the faults of its settings and vocabulary."""

import pickle
import re
from pathlib import Path

import pytest
import yaml
from handmade import SETTINGS, VOCABULARY, Page, grammar_of, sign
from hypothesis import given, settings
from hypothesis import strategies as st

from rastrum.authoring.cases import load_cases, run_case
from rastrum.grammar import keys, load_grammar
from rastrum.parser.page import parse
from rastrum.parser.search import Limits
from rastrum.support.errors import GrammarError
from rastrum.support.schema import defaults, keys_of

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
    ({"settings.yaml": SETTINGS + "  acros: {gap: 1}"}, "settings.yaml:6:1", "did you mean 'across'?"),
    ({"settings.yaml": STROKE + "{direction: vertical,\n in_ink: {gap: x}}"}, "settings.yaml:7:1", "'gap' cannot be"),
    ({"settings.yaml": SETTINGS + "shape:"}, "settings.yaml:6:1", "'shape' is empty"),
    ({"settings.yaml": SETTINGS + "shape: {fit: [0.9, 0.8]}"}, "settings.yaml:6:1", "two rising numbers"),
    ({"settings.yaml": SETTINGS + "search: {belief: '0.5'}"}, "settings.yaml:6:1", "without quotes"),
    ({"settings.yaml": SETTINGS + "adapt: 1"}, "settings.yaml:6:1", "true or false"),
    ({"settings.yaml": SETTINGS + "search: {steps: true}"}, "settings.yaml:6:1", "a whole number"),
    ({"settings.yaml": SETTINGS + "  across: {gap: 1}"}, "settings.yaml:6:1", "given twice, first on line 4"),
    ({"vocabulary.yaml": SIGN + "{kind_of: round}"}, "vocabulary.yaml:7:1", "did you mean 'kind'"),
    ({"vocabulary.yaml": VOCABULARY + "  dis: null"}, "vocabulary.yaml:7:1", "did you mean 'disc'?"),
    ({"vocabulary.yaml": SIGN + "{kind: round, mask: {width: 1}}"}, "vocabulary.yaml:7:1", "has no size"),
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


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def warnings_of(folder):
    return [str(warning).removeprefix(f"{folder}/") for warning in load_grammar(folder).warnings]


def test_every_setting_has_its_default_and_no_grammar_shares_them():
    first, second = (grammar_of(OK, files={"settings.yaml": SETTINGS + "shape: {use: true}"}) for _ in range(2))
    shape, search = first.settings["shape"], first.settings["search"]
    assert (shape["use"], shape["touching"], shape["fit"], shape["traits"]) == (True, [], [0.68, 0.88], {})
    assert Limits(**search) == Limits()
    assert (first.settings["network"], first.settings["strokes"]["across"]["level"]) == (None, 0.5)
    assert shape["touching"] is not second.settings["shape"]["touching"]


def test_shape_may_be_turned_on_in_a_grammar_that_is_not_music(tmp_path):
    vocabulary = "format: 1\nsigns:\n  blot: {kind: blot, glyph: noteheadBlack, mask: {width: 1, height: 1}}"
    write(tmp_path, {"main.grammar": "format 1\nimport table\n", "vocabulary.yaml": vocabulary})
    assert any("nothing looks for the shape of 'blot'" in warning for warning in warnings_of(tmp_path))
    write(tmp_path, {"settings.yaml": "format: 1\nshape: {use: true}"})
    case, *_ = load_cases(load_grammar("table"))
    assert run_case(case, load_grammar(tmp_path), case.page()) == []


@pytest.mark.parametrize(
    ("file", "text", "line", "words"),
    [
        ("settings", "shape:\n  touching:\n  - stem\n  - haed", 5, "names 'haed', and there is no such stroke, sign"),
        ("settings", "shape: {ruled: [head]}", 2, "no such stroke"),
        ("settings", "shape: {votes: [rests]}", 2, "did you mean 'rest'?"),
        ("settings", "shape: {anchors: {cleff: origin}}", 2, "did you mean 'clef'?"),
        ("settings", "shape: {traits: {doted: 0.1}}", 2, "did you mean 'dotted'?"),
        ("settings", "text_rules: [lyricc]", 2, "did you mean 'lyric'?"),
        ("settings", "strokes:\n  bar: {in_ink: {apart_from: [hed]}}", 3, "did you mean 'head'?"),
        ("vocabulary", "signs:\n  flat: {kind: acidental}", 3, "did you mean 'accidental'?"),
        ("vocabulary", "signs:\n  flat: {accidental: flat}", 3, "nothing reads the key 'accidental'"),
        ("vocabulary", "signs:\n  whisper: {kind: heads}", 3, "did you mean 'head'?"),
    ],
)
def test_a_name_that_stands_for_nothing_is_a_warning(tmp_path, file, text, line, words):
    (warning,) = warnings_of(write(tmp_path, {f"{file}.yaml": f"format: 1\n{text}"}))
    assert warning.startswith(f"{file}.yaml:{line}:1: warning: ") and words in warning


@pytest.mark.parametrize("spelling", ["{}.yml", "{}.YAML", "{}.Yml"])
def test_files_load_whatever_their_case_and_as_yml(tmp_path, spelling):
    vocabulary, settings, cases = (spelling.format(name) for name in ("Vocabulary", "settings", "first"))
    files = {
        "Main.Grammar": "format 1\nimport more",
        "more.grammar": "start a\na ::= symbol(disc)",
        vocabulary: "format: 1\nsigns:\n  disc: {kind: round}",
        settings: "format: 1\nunit: 1/100",
        f"Cases/{cases}": "format: 1\ncases:\n- {title: First, abc: C, notes: C4/4}",
    }
    grammar = pickle.loads(pickle.dumps(load_grammar(write(tmp_path, files))))
    assert (list(grammar.signs), grammar.settings["unit"], grammar.warnings) == (["disc"], 0.01, [])
    assert [case.title for case in load_cases(grammar)] == ["First"]
    with pytest.raises(GrammarError, match=f"/{settings}:2:1: "):
        load_grammar(write(tmp_path, {settings: "format: 1\nunit: 9"}) / vocabulary)


def test_a_file_that_looks_as_if_meant_for_the_grammar_is_named(tmp_path):
    advice = {
        "vocab.yaml": "rename it to vocabulary.yaml",
        "instruments.yaml.txt": "rename it to instruments.yaml",
        "settings.yml": "move what it holds into settings.yaml",
        "marks.grammar.txt": "rename it to marks.grammar",
        "mine.yaml": "the tables are",
    }
    write(tmp_path, dict.fromkeys(advice, "format: 1\nsigns: {}"))
    write(tmp_path, {"hints.yaml": "format: 1\nsigns: []", "notes.txt": "", "scan.png": ""})
    with pytest.raises(GrammarError, match="vocab.yaml:1:1: this file is not read; rename"):
        load_grammar(write(tmp_path / "alone", {"vocab.yaml": ""}))
    warnings = warnings_of(write(tmp_path, {"settings.yaml": "format: 1"}))
    for warning, (file, words) in zip(warnings, sorted(advice.items()), strict=True):
        assert warning.startswith(f"{file}:1:1: warning: this file is not read; {words}")


def test_cases_that_are_not_read_are_named(tmp_path):
    files = {"cases/a.yaml": "format: 1\ncases: []\ncase: []", "cases/b.yaml.txt": "", "case/c.yaml": ""}
    with pytest.warns(UserWarning) as told:
        load_cases(load_grammar(write(tmp_path, files | {"settings.yaml": "format: 1"})))
    places = [str(warning.message).removeprefix(f"{tmp_path}/").partition(": ")[0] for warning in told]
    assert places == ["case/c.yaml:1:1", "cases/a.yaml:3:1", "cases/b.yaml.txt:1:1"]


def test_the_docs_examples_load_and_the_docs_name_every_key_with_its_default(tmp_path):
    docs = (Path(__file__).parents[2] / "docs/tables.md").read_text("utf-8")
    vocabulary, settings = re.findall("```yaml\n(.*?)```", docs, re.DOTALL)
    grammar = load_grammar(write(tmp_path, {"vocabulary.yaml": vocabulary, "settings.yaml": settings}))
    assert (grammar.signs["koron"]["alter"], grammar.settings["search"]["belief"], grammar.warnings) == (-0.5, 0.3, [])
    declarations = keys.Settings, keys.Search, keys.Shape, keys.Stroke, keys.Vocabulary, keys.Sign, keys.Mask
    assert [key for keys_ in declarations for key in keys_of(keys_) if f"`{key}`" not in docs] == []
    for declaration, heading in (keys.Settings, "## Settings"), (keys.Stroke, "### Strokes"), (keys.Shape, "### Shape"):
        stated = {}
        for row in re.findall(
            r"^\| (?:`(?:search|second_look)`: )?(`.*?) \|(.*?)\|", docs.split(heading)[1].split("##")[0], re.M
        ):
            stated |= zip(*(re.findall("`(.*?)`", cell) for cell in row), strict=False)
        declared = defaults(declaration)
        declared |= declared.pop("search", {}) | declared.pop("second_look", {})
        for key in declared.keys() - {"format", "shape", "strokes"}:
            assert yaml.safe_load(stated[key]) == declared[key], key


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
