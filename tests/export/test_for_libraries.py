"""Humdrum, MEI with its facsimile, and numbers that name one bar each."""

from collections import Counter
from fractions import Fraction as F

import pytest
from lxml import etree
from sample_scores import faulty_score, note, notes_of, rare_score, tune
from whole_scores import two_movements

from rastrum.export import render
from rastrum.export.verovio import verovio_toolkit
from rastrum.model.score import Direction, Key, Lyric, Mark, Pitch, Surface, Zone


def kern(score):
    return render(score, "kern")[0].decode().splitlines()


def kern_notes(lines):
    """Bar, onset, duration and MIDI number, by following the spines as a reader does."""
    spines, found, bar = [], Counter(), 0
    for fields in (line.split("\t") for line in lines if not line.startswith("!")):
        spines = spines or [F(0) if field == "**kern" else None for field in fields]
        assert len(fields) == len(spines)
        if fields[0].startswith("="):
            assert len(set(spines) - {None}) == 1, "the voices do not end together"
            bar, spines = bar + any(spines), [spine and F(0) for spine in spines]
        elif "*^" in fields:
            spines.insert(fields.index("*^"), spines[fields.index("*^")])
        elif "*v" in fields:
            assert spines.pop(fields.index("*v")) == spines[fields.index("*v")]
        elif not fields[0].startswith("*"):
            sounding = [n for n, field in enumerate(fields) if spines[n] is not None and "q" not in field != "."]
            assert {spines[n] for n in sounding} <= {min(spine for spine in spines if spine is not None)}
            for n in sounding:
                heads = [kern_head(head) for head in fields[n].split()]
                found.update((bar, spines[n], *head) for head in heads if head[1])
                spines[n] += heads[0][0]
    return found


def kern_head(token):
    figures = "".join(letter for letter in token if letter in "0123456789%")
    share = F(1, 2 ** len(figures)) if figures.startswith("0") else F(figures.replace("%", "/"))
    letters = [letter for letter in token if letter.lower() in "abcdefg" and "R" not in token]
    octave = 3 + len(letters) if letters and letters[0].islower() else 4 - len(letters)
    pitch = letters and Pitch(letters[0].upper(), octave, token.count("#") - token.count("-")).midi
    return 4 / share * (2 - F(1, 2 ** token.count("."))), pitch


@pytest.mark.parametrize("seed", range(12))
def test_kern_keeps_every_note_however_wrong_its_bar(seed):
    score = faulty_score(seed)
    for part in score.parts:
        part.transposition = 0, 0
        for head in (head for measure in part.measures for event in measure.events for head in event.notes):
            head.pitch = Pitch(head.pitch.step, head.pitch.octave, int(head.pitch.alter))
    assert kern_notes(kern(score)) == Counter(key[1:5] for key in notes_of(score).elements())


@pytest.mark.parametrize("score", [rare_score(), two_movements(), faulty_score(2)])
def test_verovio_reads_the_kern(score):
    toolkit = verovio_toolkit(inputFrom="humdrum")
    assert toolkit.loadData("\n".join(kern(score)))
    heads = sum(len(event.notes) for part in score.parts for measure in part.measures for event in measure.events)
    assert heads * 0.9 <= toolkit.getMEI().count("<note ") <= heads  # it draws tremolos and bar repeats short


def test_kern_is_at_sounding_pitch_with_its_words_and_dynamics():
    sung = note(0, 2, "D5", lyrics=[Lyric("Ky", syllabic="begin")], marks=[Mark("fermata")], tie_start=True)
    score = tune([sung, note(2, 2, "D5", tie_stop=True), note(0, 4, "F4", alter=1, voice=2)])
    part, score.bars[0].repeat_end = score.parts[0], True
    part.transposition, part.measures[0].keys = (-1, -2), {1: Key.of_fifths(1)}
    part.measures[0].directions = [Direction(Mark("dynamics/ff"), F(2))]
    lines = kern(score)
    assert {"**kern\t**dynam\t**text", "*ITrd1c2\t*\t*", "*k[b-]\t*\t*"} <= set(lines)
    assert lines[-6:-2] == ["*^\t*\t*", "[2cc;\t1e\t.\tKy-", "2cc]\t.\tff\t.", "*v\t*v\t*\t*"]
    assert lines[-2].startswith("=:|!")


def test_kern_and_braille_name_what_they_leave_out():
    score = tune([note(0, 4, marks=[Mark("ornaments/tremolo", "3")])])
    score.bars[0].repeat_end = True
    assert render(score, "kern")[1] == ["kern: not written: tremolo"]
    assert render(score, "braille")[1] == ["braille: not transcribed: repeats, tremolo"]


def test_no_two_bars_share_a_number_and_each_shows_its_own():
    score = tune(*[[note(0, 4)] for _ in range(5)])
    for bar, number in zip(score.bars, (1, 2, 2, 1, 2), strict=True):
        bar.number = number
    score.bars[2].implicit = True
    measures = etree.fromstring(render(score, "musicxml")[0]).findall("part/measure")
    assert [measure.get("number") for measure in measures] == ["1", "2", "X1", "3", "4"]
    assert [measure.get("text") for measure in measures] == [None, None, None, "1", "2"]
    assert etree.fromstring(render(score, "mei")[0]).xpath("//*[local-name()='measure']/@n") == list("12212")


def test_mei_is_of_a_released_version_and_has_no_date():
    data = render(rare_score(), "mei")[0]
    assert etree.fromstring(data).get("meiversion") == "5.1"
    assert b"isodate" not in data
    assert b"/dev/" not in data


def test_every_measure_of_the_mei_points_to_its_place_on_the_scan():
    score = tune([note(0, 4)], [], [], [note(0, 4)])
    score.surfaces = [Surface(1, 900, 1200, "a.pdf#page=1"), Surface(2, 900, 1200, None)]
    score.bars[1].multi_rest = 2
    for bar, x in zip(score.bars, (10, 200, 200, 400), strict=True):
        bar.zones = (Zone(1, x, 50, 190, 80),)
    score.bars[3].zones += (Zone(2, 10, 60, 100, 80),)
    data = render(score, "mei")[0]
    root = etree.fromstring(data)
    zones = {"#" + zone.xpath("string(@xml:id)"): zone for zone in root.iter("{*}zone")}
    places = [[zones[name] for name in measure.get("facs").split()] for measure in root.iter("{*}measure")]
    assert [[(zone.getparent().get("n"), zone.get("ulx"), zone.get("lry")) for zone in own] for own in places] == [
        [("1", "10", "130")],
        [("1", "200", "130")],
        [("1", "400", "130"), ("2", "10", "140")],
    ]
    assert [graphic.get("target") for graphic in root.iter("{*}graphic")] == ["a.pdf#page=1"]
    assert verovio_toolkit(inputFrom="mei").loadData(data.decode())
