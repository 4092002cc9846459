import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rastrum.support.textfiles import MAX_BYTES, TextFileError, decode, line_of, load_yaml
from rastrum.support.yaml_edits import appended

TEXT = "name: Flöte\nnotes:\n  - C\n  - {step: D}\n"
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 60))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_editors_differ_and_the_text_does_not(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "f") == TEXT


@pytest.mark.parametrize(
    ("data", "line", "cause"),
    [
        ("a: 1\nb: Flöte".encode("cp1252"), 2, "save the file with the encoding UTF-8"),
        (b"a: 1\n\nb: \x1b", 3, "U+001B"),
        (b"a:\n\t- b", 2, "tab"),
        (b"\n```yaml\na: 1\n```", 2, "delete them"),
        (b"a: 1\nb: 2\na: 3", 3, "twice, first on line 1"),
        (b"a: [1,\nb: 2\n", 2, "faulty YAML"),
        (b"a: !!python/object/apply:print [x]", 1, "tag"),
        (b"a: &a [*a]", 1, "alias"),
        (b"a: 1\n---\nb: 2", 2, "second"),
        (b"? [a]\n: b", 1, "key"),
        pytest.param(b"[" * 100_000, 1, "nest", id="deep"),
        pytest.param(CHAIN.encode(), 40, "nested", id="deep by aliases"),
        pytest.param(BOMB.encode(), 6, "aliases", id="alias bomb"),
        pytest.param(b" " * (MAX_BYTES + 1), 1, "larger", id="large"),
    ],
)
def test_a_fault_has_its_line_and_cause(data, line, cause):
    with pytest.raises(TextFileError) as caught:
        load_yaml(decode(data, "f.yaml"), "f.yaml")
    assert cause in caught.value.cause
    assert str(pickle.loads(pickle.dumps(caught.value))).startswith(f"f.yaml:{line}: ")


def test_values_know_their_lines():
    document = load_yaml(TEXT, "f")
    assert document == {"name": "Flöte", "notes": ["C", {"step": "D"}]}
    notes = document["notes"]
    assert [line_of(document, "notes"), line_of(notes), line_of(notes, 1), line_of(notes[1], "step")] == [2, 3, 4, 4]


def test_words_stay_words():
    assert load_yaml("[no, 3:4, '1', 08,\t-.5, true, ~]", "f") == ["no", "3:4", "1", 8, -0.5, True, None]


def test_a_merge_fills_in_the_missing_keys():
    assert load_yaml("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}", "f")["b"] == {"x": 1, "y": 3}


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.binary() | st.text("ab1 \t\n:-[]{},&*!|>'\"#?%<\\U").map(str.encode))
def test_any_file_loads_or_names_a_line(data):
    try:
        load_yaml(decode(data, "f"), "f")
    except TextFileError as error:
        assert 1 <= error.line <= len(data) + 1


def test_an_edit_leaves_a_wrapped_entry_with_its_comments_as_it_is():
    before = b"signs:\n    a:  {kind: x,  # why\n         glyph: y}\n    b: null\n"
    after = appended(before, "f", ["signs", "a", "examples"], ["a.png"])
    assert after == before.replace(b"glyph: y", b"glyph: y, examples: [a.png]")
