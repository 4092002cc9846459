import io
import zipfile
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from sample_scores import KEYS, end, faulty_score, note, notes_in, notes_of, rare_score, tune

from rastrum.export import SUFFIXES, render
from rastrum.model.findings import Finding
from rastrum.model.score import Direction, Key, Lyric, Mark, Measure, Part, Score
from rastrum.support.errors import UsageError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)


def written(score, marked=()):
    return etree.fromstring(render(score, "musicxml", marked)[0])


@seeded
@given(st.integers(0, 10**6))
def test_any_rhythm_comes_through_exactly(seed):
    score = faulty_score(seed)
    assert notes_in(render(score, "musicxml")[0]) == notes_of(score)


@seeded
@given(st.integers(0, 10**6))
def test_all_voices_of_a_bar_are_equally_long_and_close_their_tuplets(seed):
    root = written(faulty_score(seed, bars=3))
    for position in (1, 2, 3):
        lengths = set()
        for measure in root.xpath(f"part/measure[{position}]"):
            for voice in set(measure.xpath("note/voice/text()")):
                lengths.add(measure.xpath(f"sum(note[voice={voice} and not(chord)]/duration)"))
                ends = measure.xpath(f"note[voice={voice}]/notations/tuplet/@type")
                assert ends == ["start", "stop"] * (len(ends) // 2)
        assert len(lengths) == 1


@seeded
@given(st.text(st.characters(exclude_categories=())), st.text())
def test_any_text_and_any_path_give_well_formed_xml(text, path):
    marks = [Mark(path, text), Mark("fermata", attributes=((path, text),))]
    score = tune(Measure([note(0, 4, lyrics=[Lyric(text)], marks=marks)], [Direction(mark) for mark in marks]))
    score.title = score.parts[0].name = text
    assert notes_in(render(score, "musicxml")[0]) == notes_of(score)


def test_rare_notation_comes_through_exactly():
    assert notes_in(render(rare_score(), "musicxml")[0]) == notes_of(rare_score())


def test_a_mark_reaches_the_file_by_its_path_alone():
    mark = Mark("articulations/breath-mark", "comma", (("placement", "above"),))
    root = written(tune(Measure([note(0, 4, marks=[mark])], [Direction(Mark("percussion/glass", "glass harp"), F(1))])))
    assert root.xpath("//note/notations/articulations/breath-mark[@placement='above']/text()") == ["comma"]
    assert root.xpath("//direction[offset=//divisions]/direction-type/percussion/glass/text()") == ["glass harp"]


def test_a_mark_that_xml_cannot_name_is_a_warning():
    data, warnings = render(tune([note(0, 4, marks=[Mark("my mark")])]), "musicxml")
    assert b"<notations" not in data
    assert "'my mark'" in warnings[0]


def test_overlapping_slurs_get_different_numbers():
    ends = [("start", 7), ("start", 8), ("stop", 7), ("stop", 8), ("start", 9), ("stop", 9)]
    events = [note(F(n, 2), F(1, 2), marks=[end("slur", *ends[n])]) for n in range(6)]
    assert written(tune(events)).xpath("//slur/@number") == list("121211")


def test_a_span_with_one_end_is_left_out_with_a_warning():
    measure = Measure([note(0, 4, marks=[end("slur", "stop", 1)])], [Direction(end("wedge", "crescendo", 2))])
    data, warnings = render(tune(measure), "musicxml")
    assert not etree.fromstring(data).xpath("//notations | //direction")
    assert sorted(warnings) == [f"musicxml: a {tag} with one end missing is left out" for tag in ("slur", "wedge")]


def test_both_ends_of_an_octave_line_have_its_size():
    assert written(rare_score()).xpath("//octave-shift/@size") == ["8", "8"]


def test_a_printed_sextuplet_stays_one_group():
    events = [note(F(n, 6), F(1, 4), tuplet=(3, 2)) for n in range(12)]
    events[0].marks, events[5].marks = [end("tuplet", "start")], [end("tuplet", "stop")]
    starts = written(tune(events)).xpath("//tuplet[@type='start']")
    assert [start.get("show-number") for start in starts] == [None, "none", "none"]


def test_staves_keep_their_own_keys_and_a_key_may_hold_quarter_tones():
    root = written(tune(Measure(keys={1: Key.of_fifths(-2), 2: KEYS[3]}), staves=2))
    assert root.xpath("//key[@number=1]/*/text()") == ["-2"]
    assert root.xpath("//key[@number=2]/*/text()") == ["B", "-0.5", "quarter-flat", "F", "1"]


def test_transposition_is_split_into_an_interval_and_octaves():
    assert written(tune([], transposition=(-8, -14))).xpath("//transpose/*/text()") == ["-1", "-2", "-1"]


def test_only_the_staff_and_bar_of_an_open_finding_are_coloured():
    score = tune(*([note(0, 1), note(0, 4, staff=2)] for _ in range(2)), [], staves=2)
    place = {"check": "beats", "page": 1, "part": "P1", "staff": 1, "message": ""}
    marked = [Finding(measure=1, status="repaired", **place), Finding(measure=2, **place), Finding(measure=3, **place)]
    coloured = written(score, marked).xpath("//note[@color]")
    assert [(n.getparent().get("number"), n.findtext("staff")) for n in coloured] == [("2", "1"), ("3", "1")]


def test_mxl_holds_the_same_file():
    with zipfile.ZipFile(io.BytesIO(render(rare_score(), "mxl")[0])) as archive:
        assert archive.namelist()[0] == "mimetype"
        path = etree.fromstring(archive.read("META-INF/container.xml")).find("rootfiles/rootfile").get("full-path")
        assert archive.read(path) == render(rare_score(), "musicxml")[0]


@pytest.mark.parametrize("format", SUFFIXES)
@pytest.mark.parametrize("score", [Score(), Score([Part("P1", "Oboe")])])
def test_an_empty_score_gives_a_file(format, score):
    assert render(score, format)[0]


def test_an_unknown_format_lists_the_known_ones():
    with pytest.raises(UsageError, match="musicxml, mxl"):
        render(Score(), "pdf")
