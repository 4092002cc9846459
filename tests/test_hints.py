import re
from pathlib import Path

import pytest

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
        SignHint(1, 1, clef=Clef("percussion", 3), key=Key.of_fifths(-7)),
        SignHint(1, 1, key=Key((KeySign("B", -0.23, "quarter-flat"), KeySign("F", 0.91, "sharp")))),
    ],
)
def test_a_printed_hint_loads_as_itself(load, hint):
    assert load(f"format: 1\nsigns:\n{hint_line(hint)}\n").signs == (hint,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ":1: a hint file holds"),
        ("parts: [Flute]", ":1: the line `format: 1` is missing"),
        ("\nformat: 2", ":2: format 2 is unknown"),
        ("format: 1\nsings: []", ":2: unknown key 'sings'; did you mean 'signs'?"),
        ("format: 1\nparts: Flute", ":2: `parts` is a list"),
        ("format: 1\nparts:\n- Flute\n- Horn: F", ":4: a part is a name"),
        ("format: 1\nsigns:\n\t- {}", ":3: this line is indented with a tab"),
        ("format: 1\nsigns:\n- alto", ":3: a sign looks like"),
        ("format: 1\nsigns:\n- {page: 1, clef: alto}", ":3: `system` is missing"),
        ("format: 1\nsigns:\n- {page: 1, system: 1}", ":3: the hint gives no clef"),
        ("format: 1\nsigns:\n- {page:1, system: 1, key: 0}", ":3: unknown key 'page:1'; put a space"),
        ("format: 1\nsigns:\n- page: 1\n  system: 1\n  time: 3/5", ":5: `time` is '3/5'"),
        ("format: 1\nsigns:\n- {page: 1, system: 1, key: [H#]}", ":3: `key` is"),
        ("format: 1\nsigns:\n- {page: 1, system: 1, key: 1}\n- {page: 1, system: 1, key: 2}", ":4: line 3 gives"),
    ],
)
def test_a_fault_has_its_file_line_and_cause(load, text, message):
    with pytest.raises(UsageError, match=re.escape("hints.yaml" + message)):
        load(text)


def test_all_faults_come_in_one_run(load):
    with pytest.raises(UsageError) as caught:
        load("format: 1\nsigns:\n- {page: 0, system: 1, key: 0}\n- {page: 1, system: 1, clef: H2}")
    assert re.findall(r":(\d): `(\w+)`", str(caught.value)) == [("3", "page"), ("4", "clef")]


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(UsageError, match=r"absent\.yaml: the hint file cannot be read"):
        load_hints(tmp_path / "absent.yaml")


def test_hints_know_their_file_and_lines(load):
    hints = load("format: 1\n\nparts: [Flute]\nsigns:\n- {page: 1, system: 1, key: 0}")
    assert (Path(hints.file).name, hints.parts_line, hints.signs[0].line) == ("hints.yaml", 3, 5)
