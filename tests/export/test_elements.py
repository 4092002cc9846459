"""Marks as any element of MusicXML. Every file here is validated against the whole, original schema."""

import random
from copy import deepcopy
from fractions import Fraction as F

import pytest
from lxml import etree
from sample_marks import CHORD_SYMBOL, DASHED, METRONOME, mark, marked_score, random_mark, score_with
from sample_scores import faulty_score, note, notes_in, notes_of, rare_score, tune

from corpus.musicxml_schema import derived, original
from rastrum.export import render
from rastrum.model.musicxml import mark_fault, path_fault
from rastrum.model.musicxml.schema import FILE
from rastrum.model.score import Clef, ClefChange, Direction, Key, KeySign, Measure, Note, Part, Pitch, Score, Time

SCHEMA = etree.XMLSchema(original())


def valid(score):
    data, warnings = render(score, "musicxml")
    root = etree.fromstring(data)
    SCHEMA.assertValid(root)
    assert notes_in(data) == notes_of(score)
    return root, warnings


def written(*marks, directions=()):
    root, warnings = valid(tune(Measure([note(0, 2, marks=list(marks)), note(2, 2)], list(directions))))
    assert warnings == []
    return root


def tags(element):
    return " ".join(inner.tag for inner in element.iterdescendants())


def test_the_shipped_schema_is_derived_from_the_original():
    assert FILE.read_bytes() == derived()


@pytest.mark.parametrize("score", [Score(), rare_score(), *map(faulty_score, range(6))])
def test_the_sample_scores_are_valid(score):
    assert not [warning for warning in valid(score)[1] if "the mark" in warning]


def test_whole_elements_are_written_in_the_order_of_the_schema():
    score = marked_score()
    root, warnings = valid(score)
    assert warnings == []
    assert score == marked_score()
    assert tags(root.find(".//direction")) == "direction-type metronome beat-unit beat-unit-dot per-minute sound"
    assert tags(root.find(".//harmony")) == (
        "root root-step root-alter kind bass bass-step degree degree-value degree-alter degree-type"
    )
    assert tags(root.find(".//figured-bass")) == "figure figure-number figure figure-number"
    assert root.xpath("//notehead/text() | //barline/bar-style/text()") == [
        "diamond",
        "dashed",
        "dotted",
        "light-heavy",
    ]
    second = root.find("part/measure[2]")
    assert [child.tag for child in second] == ["print", "sound", "note", "barline", "harmony", "note", "barline"]
    assert second.xpath("@width | note/@color | barline/repeat/@times") == ["300", "#FF0000", "3"]
    assert root.xpath("//harmony/offset = //divisions and //sound/offset = //divisions")
    assert root.xpath("//measure[3]/attributes/measure-style/slash/@type") == ["start"]


def test_children_of_one_name_keep_their_order():
    units = mark("beat-unit", "half"), mark("beat-unit", "quarter"), mark("beat-unit-dot")
    assert tags(written(mark("metronome", *units)).find(".//metronome")) == "beat-unit beat-unit beat-unit-dot"


@pytest.mark.parametrize(
    "each", [METRONOME, CHORD_SYMBOL, DASHED, mark("fermata"), mark("note/stem", "none"), mark("measure/@width", "9")]
)
def test_a_mark_is_written_alike_whichever_way_it_came(each):
    on_note = note(0, 2)
    on_note.notes[0].marks.append(each)
    others = written(directions=[Direction(each, above=True)]), valid(tune([on_note, note(2, 2)]))[0]
    assert {etree.tostring(root) for root in others} == {etree.tostring(written(each))} != {etree.tostring(written())}


def test_a_chord_shares_its_heads_but_not_its_words_and_a_note_may_differ():
    chord = note(0, 4, stem="up", marks=[mark("note", mark("stem", "none"), mark("lyric/text", "la"))])
    chord.notes.append(Note(Pitch("E", 5), marks=[mark("note/notehead/@parentheses", "yes")]))
    root, _ = valid(tune([chord]))
    assert root.xpath("//stem/text() | //lyric/text/text()") == ["none", "la", "none"]
    assert root.xpath("//notehead/text()") == root.xpath("//note[chord]/notehead[@parentheses]/text()") == ["normal"]


def test_a_second_lyric_stands_beside_the_first():
    verses = (mark("note/lyric", mark("text", "la"), number=number) for number in "12")
    assert written(*verses).xpath("//lyric/@number") == ["1", "2"]


def test_a_mark_may_be_valid_only_beside_another():
    root = written(mark("ornaments/turn"), mark("ornaments/accidental-mark", "flat"))
    assert tags(root.find(".//notations")) == "ornaments turn accidental-mark"


def test_a_sound_joins_the_direction_at_its_moment():
    root = written(mark("words", "Presto"), directions=[Direction(mark("direction/sound/@tempo", "180"))])
    assert root.xpath("//direction[direction-type/words]/sound/@tempo") == ["180"]


def test_a_mark_for_the_measure_is_dealt_out_and_merged():
    style = mark("attributes/measure-style/slash", type="start")
    measure = written(mark("measure", style, mark("print/@page-number", "2"), width="80")).find("part/measure")
    assert [child.tag for child in measure] == ["print", "attributes", "note", "note"]
    assert measure.xpath("@width | print/@page-number | attributes/measure-style/slash/@type") == ["80", "2", "start"]


def test_a_bar_line_is_written_once_in_every_part():
    score = tune([note(0, 4, marks=[mark("barline/fermata"), mark("barline/segno", location="left")])])
    score.parts += [deepcopy(score.parts[0]), Part("P3", "Horn")]
    score.parts[1].id, score.bars[0].repeat_start, score.bars[0].style = "P2", True, "light-light"
    lines = [tags(line) for line in valid(score)[0].iter("barline")]
    assert lines == ["bar-style segno repeat", "bar-style fermata"] * 3


def test_the_end_of_a_span_takes_what_it_needs_from_its_start():
    stop = Direction(mark("bracket", type="stop", span=1), F(2))
    root = written(mark("bracket", line_end="down", span=1), directions=[stop])
    assert root.xpath("//bracket/@line-end") == ["down", "down"]


def test_a_fermata_over_an_empty_bar_goes_to_its_rest():
    assert valid(tune(Measure([], [Direction(mark("fermata"))])))[0].xpath("count(//note[rest]//fermata)") == 1


@pytest.mark.parametrize(
    ("direction", "cause"),
    [
        (Direction(mark("fermata"), F(1)), "no note or rest starts"),
        (Direction(mark("harmony/root/root-step", "C")), "<harmony> lacks kind"),
        (Direction(mark("barline/bar-style", "dashes")), "did you mean 'dashed'?"),
        (Direction(mark("barline/fermata", location="top")), "cannot be 'top'"),
        (Direction(mark("barline/repeat/@times", "3")), "'direction' is required"),
        (Direction(mark("note/duration", "1")), "cannot write <duration>"),
        (Direction(mark("note/dot/@placement", "above")), "cannot write <dot>"),
        (Direction(mark("measure/@non-controlling", "yes")), "Verovio cannot read"),
        (Direction(mark("figured-bass", mark("figure"), mark("footnote", "a"))), "MuseScore 3 cannot read"),
        (Direction(mark("words", "a", id="a")), "identifiers"),
        (Direction(mark("words", "a", span=1)), "no span"),
        (Direction(mark("measure/@width", "wide")), "'wide' is not a valid value"),
    ],
)
def test_an_invalid_mark_leaves_only_its_cause(direction, cause):
    data, [warning] = render(tune(Measure([note(0, 4)], [direction])), "musicxml")
    assert cause in warning
    assert data == render(tune([note(0, 4)]), "musicxml")[0]


def test_a_name_that_the_schema_lacks_is_a_loss():
    measure = Measure([note(0, 4)], clefs=[ClefChange(Clef("H", 2))], keys={1: Key((KeySign("B", -0.5, "demi"),))})
    measure.events[0].notes[0].accidental, measure.events[0].notes[0].head = "sharpe", "blob"
    assert len(valid(tune(measure, time=Time(4, 4, "odd")))[1]) == 5


def test_any_mark_changes_a_valid_file_or_is_a_loss():
    kept, plain = 0, etree.tostring(valid(score_with(None, []))[0])
    for seed in range(400):
        rng = random.Random(seed)
        each = random_mark(rng)
        root, warnings = valid(score_with(rng, [each]))
        if each.path == "tuplet":  # its bracket follows the durations
            continue
        last = each.path.rpartition("/")[2]
        changed = etree.tostring(root) != plain
        assert warnings or changed or root.xpath(f"//*[name()='{last}'] | //@*[name()='{last[1:]}']"), each
        kept += not warnings
    assert 50 < kept < 350  # both outcomes are tried


def test_any_marks_together_give_a_valid_file():
    for seed in range(60):
        rng = random.Random(seed)
        marks = [random_mark(rng) for _ in range(20)]
        valid(score_with(rng, marks + marks[:10]))


@pytest.mark.parametrize(
    ("path", "attributes", "message"),
    [
        ("staccato", (), "did you mean 'articulations/staccato'?"),
        ("articulations/stacato", (), "did you mean 'staccato'?"),
        ("harmony/root-step", (), "did you mean 'harmony/root/root-step'?"),
        ("print", (), "did you mean 'measure/print'?"),
        ("note/@colour", (), "did you mean 'color'?"),
        ("wedge", ("typ",), "did you mean 'type'?"),
        ("note/@color/x", (), "below the attribute"),
        ("", (), "no MusicXML path"),
    ],
)
def test_a_wrong_path_gets_advice(path, attributes, message):
    assert message in path_fault(path, attributes)


def test_paths_and_marks_are_judged_without_a_score():
    assert path_fault("barline/repeat", ("times", "location")) is None
    sound = [METRONOME, CHORD_SYMBOL, mark("slur", span=1), mark("direction/sound"), mark("barline/repeat/@times", "3")]
    assert [mark_fault(each) for each in sound] == [None] * 5
    assert "'x' is not a valid value" in mark_fault(mark("barline/repeat/@times", "x"))
    assert "'type' is required" in mark_fault(mark("wedge"))
