import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rastrum.model.hints import Hints, SignHint, hint_line, load_hints
from rastrum.model.score import Clef, Key, KeySign, Time
from rastrum.support.errors import UsageError


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "hints.yaml").write_bytes(text.encode(encoding))
        return load_hints(tmp_path / "hints.yaml")

    return load


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_the_example_in_the_docs_loads(load, encoding, line_end):
    docs = (Path(__file__).parents[1] / "docs" / "reports.md").read_text("utf-8")
    example = re.search("```yaml\n(.*?)```", docs, re.DOTALL)[1]
    assert load(example.replace("\n", line_end), encoding) == Hints(
        ("Flöte", "Viola", "Piano", "Piano"),
        (
            SignHint(1, 1, time=Time(6, 8)),
            SignHint(2, 3, staff=2, clef=Clef("C", 3)),
            SignHint(4, 1, bar=5, key=Key.of_fifths(-3)),
        ),
    )


@pytest.mark.parametrize(
    "hint",
    [
        SignHint(1, 2, 3, 4, Clef("G", 2, -1), Key.of_fifths(1), Time(2, 2, "cut")),
        SignHint(1, 1, clef=Clef("F", 4, 2), key=Key(), time=Time(12, 8)),
        SignHint(1, 1, time=Time(7, 8, groups=(2, 2, 3))),
        SignHint(1, 1, clef=Clef("percussion", 3), key=Key.of_fifths(-7)),
        SignHint(1, 1, key=Key((KeySign("B", -0.23, "quarter-flat"), KeySign("F", 0.91, "sharp")))),
    ],
)
def test_a_printed_hint_loads_as_itself(load, hint):
    assert load(f"format: 1\nsigns:\n{hint_line(hint)}\n").signs == (hint,)


def sign(load, text):
    (hint,) = load(f"format: 1\nsigns:\n- {{page: 1, system: 1, {text}}}").signs
    return hint


@pytest.mark.parametrize(
    ("fifths", "spellings"),
    [
        (-3, "Eb major; E-flat major; E flat Major; E♭; 3b; 3 ♭; three flats; c minor; Cm; Es-Dur; c-moll; F dorian"),
        (3, "f# minor; F-sharp minor; F♯m; A; AM; A maj; 3#; +3; fis-Moll; E mixolydian"),
        (2, "2#; 2 Sharps; b minor; Bm; h-Moll; D major"),
        (-2, "Bb; bb major; B-Dur; g minor"),
        (-5, "bb minor; Bbm; b-moll; Des-Dur"),
        (0, "0; C; a minor; none; no sharps; 0b"),
        (-7, "Cb major; ab minor; as-moll"),
    ],
)
def test_a_key_as_musicians_type_it(load, fifths, spellings):
    assert {sign(load, f"key: {text}").key.fifths for text in spellings.split("; ")} == {fifths}


@pytest.mark.parametrize(
    ("meant", "spellings"),
    [
        (Time(4, 4, "common"), "C; c; common; Common time; 𝄴"),
        (Time(2, 2, "cut"), "C|; ¢; cut time; alla breve; 𝄵"),
        (Time(5, 8, groups=(3, 2)), "3+2/8; (3+2)/8; 3 + 2 / 8"),
        (Time(12, 8), "12/8; 12 / 8"),
        (Clef("G", 2), "treble; Treble clef; G; G-clef; g2"),
        (Clef("G", 2, -1), "treble 8vb; treble-8; G2-8"),
        (Clef("F", 4, 2), "bass 15ma; F4+15"),
    ],
)
def test_a_time_or_clef_as_musicians_type_it(load, meant, spellings):
    key = type(meant).__name__.lower()
    assert {getattr(sign(load, f"{key}: {text}"), key) for text in spellings.split("; ")} == {meant}


@pytest.mark.parametrize(
    "text", ["key: G# major", "key: b", "key: 8#", "key: true", "time: 3 2/8", "time: 3+/8", "time: 4", "clef: C"]
)
def test_what_is_unclear_is_not_guessed(load, text):
    with pytest.raises(UsageError, match=f"hints.yaml:3: '{text.partition(':')[0]}' cannot be"):
        sign(load, text)


@given(st.sampled_from(["clef", "key", "time", "bar"]), st.text("abcefgCEGhmisdur 0123489#+-/|()", max_size=8))
def test_any_value_gives_a_hint_that_prints_as_itself_or_a_located_fault(tmp_path_factory, key, value):
    path = tmp_path_factory.getbasetemp() / "any.yaml"
    path.write_text(f"format: 1\nsigns:\n- {{page: 1, system: 1, {key}: '{value}'}}")
    try:
        hints = load_hints(path)
    except UsageError as error:
        assert str(error).startswith(f"{path}:3: ")
    else:
        path.write_text(f"format: 1\nsigns:\n{hint_line(hints.signs[0])}")
        assert load_hints(path) == hints


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ":1: a hint file holds"),
        ("parts: [Flute]", ":1: the line 'format: 2' is missing"),
        ("\nformat: 3", ":2: format 3 is unknown"),
        ("format: 1\nsings: []", ":2: the key 'sings' is not known; did you mean 'signs'?"),
        ("format: 1\nparts: Flute", ":2: 'parts' cannot be \"Flute\"; write a list"),
        ("format: 1\nparts:\n- Flute\n- Horn: F", ":4: a part cannot be"),
        ("format: 1\nsigns:\n\t- {}", ":3: this line is indented with a tab"),
        ("format: 1\nsigns:\n- alto", ":3: a sign cannot be"),
        ("format: 1\nsigns:\n- {page: 1, clef: alto}", ":3: 'system' is missing"),
        ("format: 1\nsigns:\n- {page: 1, system: 1}", ":3: the hint gives no clef"),
        ("format: 1\nsigns:\n- {page:1, system: 1, key: 0}", ":3: the key 'page:1' is not known; put a space"),
        ("format: 1\nsigns:\n- page: 1\n  system: 1\n  time: 3/5", ":5: 'time' cannot be \"3/5\""),
        ("format: 1\nsigns:\n- {page: 1, system: 1, key: [H#]}", ":3: 'key' cannot be"),
        ("format: 1\nsigns:\n- {page: 1, system: 1, key: 1}\n- {page: 1, system: 1, key: 2}", ":4: line 3 gives"),
    ],
)
def test_a_fault_has_its_file_line_and_cause(load, text, message):
    with pytest.raises(UsageError, match=re.escape("hints.yaml" + message)):
        load(text)


def test_all_faults_come_in_one_run(load):
    with pytest.raises(UsageError) as caught:
        load("format: 1\nsigns:\n- {page: 0, system: 1, key: 0}\n- {page: 1, system: 1, clef: H2}")
    assert re.findall(r":(\d): '(\w+)'", str(caught.value)) == [("3", "page"), ("4", "clef")]


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(UsageError, match=r"absent\.yaml: the hint file cannot be read"):
        load_hints(tmp_path / "absent.yaml")


def test_hints_know_their_file_and_lines(load):
    hints = load("format: 1\n\nparts: [Flute]\nsigns:\n- {page: 1, system: 1, key: 0}")
    assert (Path(hints.file).name, hints.parts_line, hints.signs[0].line) == ("hints.yaml", 3, 5)
