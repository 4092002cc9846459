"""A bar in words, its editor, and corrections written into a file that a person has typed."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rastrum.model.bar_text import BarTextError, read_bar, write_bar
from rastrum.model.hint_file import with_corrections
from rastrum.model.hints import read_hints
from rastrum.model.score import Key, Pitch
from rastrum.review.editing import Editor, Staff
from rastrum.support.errors import UsageError

ITEM = {"page": 1, "across": [0.1, 0.2], "down": 0.5, "notes": ['C4 whole "a: #b,"']}
STAFF = Staff(1, Fraction(4), Key.of_fifths(1), Pitch("B", 4))


def test_a_bar_survives_being_put_in_words():
    voices = [
        'D5 16th grace slashed, F#4 quarter dot "Ky-" "", C4~ Ebb4@2 eighth, B4-0.5 half tie "-e,"'.replace(' ""', ""),
        "skip 1/3, rest eighth 3:2, G3 eighth 3:2 cue",
        "rest bar",
    ]
    events = read_bar(voices)
    assert write_bar(events) == voices
    assert [(e.onset, e.duration) for e in events[4:6]] == [(Fraction(1, 3),) * 2, (Fraction(2, 3), Fraction(1, 3))]
    assert write_bar(read_bar(["dotted crotchet B♭3, triplet quaver rest"])) == ["Bb3 quarter dot, rest eighth 3:2"]


WORDS = st.sampled_from(
    ["C4", "F#5~", "rest", "skip", "bar", "half", "dot", "3:2", "1/3", "grace", ",", '"a"', '"', "x"]
)


@given(st.lists(WORDS, max_size=12).map(" ".join) | st.text(max_size=20))
def test_any_words_are_a_voice_or_an_error(text):
    try:
        written = write_bar(read_bar([text]))
    except BarTextError as error:
        assert str(error)
    else:
        assert write_bar(read_bar(written)) == written


@pytest.mark.parametrize(
    ("keys", "voices"),
    [
        ("up", ["F#4 half, G4 B4 half"]),
        ("f,=,octave up", ["F5 half, G4 B4 half"]),
        ("5,.,insert,4,.,.,.", ["E4 quarter dot, E4 eighth, G4 B4 half"]),
        ("right,higher head,-,t,D", ["E4 half, G4 Bb4~ D5 half"]),
        ("0,right,delete", ["rest half, B4 half"]),
        ("right,v", ["E4 half, B4 half", "skip half, G4 half"]),
        ("right,v,close gap", ["E4 half, B4 half", "G4 half"]),
        ("u,right,u,u,left,/", ["E4 half 3:2 grace, G4 B4 half 2:3"]),
        ("delete,delete,delete", ["rest bar"]),
        ("lyric", ['E4 half "la-" "lo", G4 B4 half']),
    ],
)
def test_the_keys_of_the_editor(keys, voices):
    editor = Editor(["E4 half, G4 B4 half"], [0, 0, 0], STAFF)
    for key in keys.split(","):
        editor = Editor(editor.voices, editor.cursor, STAFF)  # as the server does
        editor.press(key, "la- | lo")
    assert editor.voices == voices


KEYS = "left,right,up,down,next voice,higher head,a,C,+,3,7,.,/,u,t,0,v,insert,insert before,delete,close gap"


@settings(max_examples=60)
@given(st.lists(st.sampled_from(KEYS.split(",")), max_size=25))
def test_no_keys_lose_the_editors_place(keys):
    editor = Editor(["E4 half, G4 B4 half", "skip quarter, C4 quarter"], [0, 0, 0], STAFF)
    for key in keys:
        editor.press(key)
        editor = Editor(editor.voices, editor.cursor, STAFF)
    assert read_bar(editor.voices) and editor.cursor[0] < len(editor.voices)


@pytest.mark.parametrize(
    "text",
    [
        "format: 1  # mine\nparts: [Flute]  # mine too\n",
        "# mine\nformat: 2\ncorrections:   # mine too\nparts: [Flute]",
        "format: 2\ncorrections: null  # mine\n",
        "format: 2\ncorrections: []  # mine\n",
        "format: 2\ncorrections:\n- page: 1  # mine\n  across: 0.3\n  down: 0.1\n  clef: alto\n"
        "# mine too\nparts: [Flûte]\n",
        '{"format": 1, "parts": ["Flute"]}',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_keeps_what_was_typed(text, encoding):
    data = text.replace("\n", "\r\n").encode(encoding)
    before, after = read_hints(data, "h"), with_corrections(data, "h", [ITEM, ITEM], "a\nremark")
    hints = read_hints(after, "h")
    assert [correction.item() for correction in hints.corrections[len(before.corrections) :]] == [ITEM, ITEM]
    assert hints.parts == before.parts
    assert after.decode(encoding).count("# mine") == text.count("# mine")
    assert after.decode(encoding).count("\n") == after.decode(encoding).count("\r\n") or "\n" not in text


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ("{page: 1, across: 0.2, down: 0.1}", "h:3: the correction says nothing"),
        ("{page: 1, across: [0.4, 0.2], down: 0.1, clef: alto}", "h:3: 'across' cannot be"),
        ("{page: 1, across: 0.2, notes: C4 whole}", "h:3: 'down' is missing"),
        ("page: 1\n  across: 0.2\n  down: 0.1\n  notes:\n  - C4 whole\n  - C4", "h:8: 'C4' has no length"),
    ],
)
def test_a_faulty_correction_gets_its_line(item, message):
    with pytest.raises(UsageError, match=message):
        read_hints(f"format: 2\ncorrections:\n- {item}\n".encode(), "h")
