"""Movements, jumps, drums, changes of instrument and the layout, in each format and in MuseScore."""

from collections import Counter

import pypdfium2
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from music21.midi import MetaEvents, MidiFile
from sample_scores import note, tune
from test_elements import valid
from test_midi import heard, tracks
from test_other_readers import musescore, needs_musescore
from whole_scores import SCALE, drum, orchestra, scale, sign, two_movements

from rastrum.export import render
from rastrum.export.movements import split_movements
from rastrum.export.playing import playing_order
from rastrum.export.verovio import for_verovio
from rastrum.model.score import Direction, InstrumentChange, Mark, Movement
from rastrum.report.engraving import Engraver


def played(score):
    return "".join(SCALE[tone[2]] for tone in heard(score))


def struck_in_musescore(score, folder):
    file = MidiFile()
    file.readstr(musescore(score, folder, "played.mid"))
    return [event for track in file.tracks for event in track.events if event.isNoteOn()]


def test_a_movement_opens_with_its_title_its_signs_and_a_new_system():
    root, warnings = valid(two_movements())
    opening = root.find("part/measure[3]")
    assert root.xpath("//words/text()") == ["Prelude", "Gigue"]
    assert opening.xpath("attributes/*/*/text()") == ["-1", "4", "4"]
    assert opening.xpath("print/@new-system | barline/repeat/@direction") == ["yes", "forward"]
    assert warnings == []


def test_a_split_movement_is_a_whole_score():
    first, second = (valid(score)[0] for score in split_movements(two_movements()))
    assert [root.findtext("work/work-title") for root in (first, second)] == ["Prelude", "Gigue"]
    assert second.xpath("//part-name/text() | //midi-program/text()") == ["Viola", "42"]
    assert second.xpath("//fifths/text() | //clef/sign/text() | //step/text()") == ["-1", "C", "E", "F"]
    assert not second.xpath("//words | //print")


def test_a_split_movement_lacks_the_parts_that_are_silent_and_unprinted():
    score = orchestra(parts=6, pages=2)
    score.bars[4].movement = Movement()
    score.parts[0].measures[5].events = [note(0, 4)]
    first, second = split_movements(score)
    assert (len(first.parts), [part.id for part in second.parts]) == (6, ["P1", "P3", "P4", "P5", "P6"])
    assert [staff.part for staff in second.bars[0].system.staves] == [1, 2, 3, 4]
    assert valid(second)[0].xpath("//measure[.//@print-object='no']/@number") == ["9"]


def test_braille_has_the_words_of_a_tempo():
    plain, sounding = scale(1), scale(1)
    plain.parts[0].measures[0].directions.append(Direction(Mark("words", "Largo"), above=True))
    sign(sounding, 0, "Largo", tempo="50")
    assert render(sounding, "braille")[0] == render(plain, "braille")[0] != render(scale(1), "braille")[0]


def test_a_repeat_stays_in_its_movement():
    assert played(two_movements()) == "CDEFEF"


def test_da_capo_stays_in_its_movement_takes_no_repeat_and_ends_at_fine():
    score = scale(6)
    score.bars[1].movement, score.bars[5].movement, score.bars[2].repeat_end = Movement(), Movement(), True
    sign(score, 2, "Fine", fine="yes")
    sign(score, 4, "D.C. al Fine", dacapo="yes")
    assert played(score) == "C" + "DEDEFG" + "DE" + "A"
    assert render(score, "midi")[1] == []
    root, _ = valid(score)
    assert root.xpath("//sound/@dacapo") == []
    assert root.xpath("//measure[5]/sound/@dalsegno") == root.xpath("//measure[2]/sound/@segno") == ["movement-2"]


def test_dal_segno_takes_the_last_ending_and_leads_to_a_coda_with_its_own_repeat():
    score = scale(7)
    score.bars[1].repeat_start = score.bars[2].repeat_end = score.bars[6].repeat_start = score.bars[6].repeat_end = True
    for index, ending in ((2, "1"), (3, "2")):
        score.bars[index].ending_start = score.bars[index].ending_stop = ending
    sign(score, 1, "segno", segno="s")
    sign(score, 4, "To Coda", tocoda="c")
    sign(score, 5, "D.S. al Coda", dalsegno="s")
    sign(score, 6, "coda", coda="c")
    assert played(score) == "CDEDFGA" + "DFG" + "BB"


def test_a_jump_without_a_target_in_its_movement_is_a_loss():
    score = two_movements()
    sign(score, 0, "segno", segno="s")
    sign(score, 3, "D.S.", dalsegno="s")
    assert played(score) == "CDEFEF"
    assert render(score, "midi")[1] == ["midi: a jump is not taken, as its movement has no segno for it"]


SIGNS = ["dacapo", "dalsegno", "segno", "fine", "tocoda", "coda", "repeat_start", "repeat_end", "1", "2"]


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 6), st.sampled_from(SIGNS)), max_size=14))
def test_any_signs_give_a_way_that_ends(signs):
    score = scale(7)
    for index, name in signs:
        if name.isdigit():
            score.bars[index].ending_start = score.bars[index].ending_stop = name
        elif name.startswith("repeat"):
            setattr(score.bars[index], name, True)
        else:
            sign(score, index, name, **{name: "yes"})
    assert 0 < len(playing_order(score, Counter())) < 100


def test_a_jump_returns_to_the_tempo_of_its_bar_and_a_movement_starts_afresh():
    score = scale(4)
    score.bars[3].movement = Movement()
    sign(score, 1, "Trio", tempo="60")
    sign(score, 2, "D.C.", dacapo="yes")
    changes = [event.data for event in tracks(score)[1][0].events if event.type == MetaEvents.SET_TEMPO]
    assert [60_000_000 // int.from_bytes(data) for data in changes] == [100, 60, 100, 60, 100]


@needs_musescore
def test_musescore_replays_no_earlier_movement(tmp_path):
    score = two_movements()
    sign(score, 3, "D.C.", dacapo="yes")
    assert "".join(SCALE[event.pitch] for event in struck_in_musescore(score, tmp_path)) == "CDEFEF"


def test_a_drum_has_its_sound_and_its_notes_on_the_line():
    score = drum("B4", "C5")
    root, warnings = valid(score)
    assert root.xpath("//midi-channel/text() | //midi-unpitched/text() | //clef/sign/text()") == [
        "10",
        "82",
        "percussion",
    ]
    assert root.xpath("//unpitched/*/text()") == ["E", "4", "F", "4"]
    assert root.xpath("//note/instrument/@id") == ["P1-I1"] * 2
    assert [(event.channel, event.pitch) for event in tracks(score)[1][1].events if event.isNoteOn()] == [(10, 81)] * 2
    assert warnings == render(score, "midi")[1] == []


def test_a_kit_keeps_its_heights_rather_than_one_drums_sound():
    root, warnings = valid(drum("F4", "C5", lines=5))
    assert (root.xpath("//midi-unpitched"), root.xpath("//display-step/text()"), len(warnings)) == ([], ["F", "C"], 1)


@needs_musescore
def test_musescore_has_the_drum_on_its_one_line(tmp_path):
    root = etree.fromstring(musescore(drum("B4", "B4"), tmp_path, "drum.mscx"))
    assert root.xpath("//StaffType/lines/text() | //Drum[@pitch=81]/line/text()") == ["1", "0"]
    assert root.xpath("//Note/pitch/text()") == ["81", "81"]


def doubling():
    score = tune(*([note(0, 4)] for _ in range(4)), program=72, transposition=(-1, -2))
    changes = [("Clarinet in A", 72, (-2, -3)), ("Piccolo", 73, (7, 12)), ("Flute", 74, (0, 0))]
    for measure, change in zip(score.parts[0].measures[1:], changes, strict=True):
        measure.instrument = InstrumentChange(*change)
    return score


def test_a_change_of_instrument_holds_from_its_bar():
    root, _ = valid(doubling())
    assert root.xpath("//chromatic/text()") == ["-2", "-3", "0", "0"]
    assert root.xpath("//midi-program/text()") == ["72", "73", "74"]
    assert root.xpath("//note/instrument/@id") == ["P1-I1", "P1-I1", "P1-I2", "P1-I3"]
    assert [tone[2:4] for tone in heard(doubling())] == [(70, 72), (69, 72), (84, 73), (72, 74)]


@needs_musescore
def test_musescore_sounds_a_change_of_instrument(tmp_path):
    assert [event.pitch for event in struck_in_musescore(doubling(), tmp_path)] == [70, 69, 84, 72]


def test_a_page_that_fits_keeps_its_measures():
    root, _ = valid(orchestra(parts=4, pages=1))
    assert root.xpath("defaults/scaling/*/text()") == ["5.600", "40"]
    assert root.xpath("defaults/page-layout/*[not(*)]/text()") == ["2150", "1500"]
    assert root.xpath("part[1]//system-layout//*[not(*)]/text()") == ["79", "29", "129"]  # within margins of 71
    assert root.xpath("//print//staff-distance/text()") == ["62", "49", "49"]
    assert root.xpath("//staff-size/text()") == ["70"]


def test_unprinted_staves_are_hidden_and_the_paper_keeps_its_size():
    score = orchestra(parts=8)
    score.parts[1].measures[9].events = [note(0, 4)]
    root, _ = valid(score)
    changes = [
        [(m.get("number"), *m.xpath(".//staff-details/@print-object")) for m in part] for part in root.iter("part")
    ]
    assert [[change for change in part if change[1:]] for part in changes[:2]] == [
        [("5", "no")],
        [("5", "no"), ("9", "yes"), ("13", "no")],
    ]
    assert root.xpath("number(//millimeters) * number(//page-height) div 40") == pytest.approx(301, abs=0.3)


def test_the_layout_leaves_mei_and_the_report_as_they_are():
    laid_out, plain = orchestra(parts=5, pages=2), orchestra(parts=5, pages=2)
    plain.layout = None
    for bar in plain.bars:
        bar.system = None
    assert for_verovio(laid_out, Counter()) == for_verovio(plain, Counter())
    assert Engraver(laid_out).engrave("P5", 5, 1) == Engraver(plain).engrave("P5", 5, 1)


@needs_musescore
def test_musescore_keeps_the_pages(tmp_path):
    assert len(pypdfium2.PdfDocument(musescore(orchestra(parts=10), tmp_path, "pages.pdf"))) == 3
