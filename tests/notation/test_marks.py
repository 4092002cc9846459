"""Marks, spans and abbreviations, from an engraved page to the score."""

import copy

import pytest
from engraved import bar, engrave, events, joined, marks, notes, parse

from rastrum.export import render


@pytest.fixture(scope="module")
def reading():
    page = engrave(
        bar(
            notes("g4/4#a,artic=stacc a4/4,artic=acc d5/4,artic=ten e5/4#b"),
            '<dynam startid="#a">p</dynam><trill startid="#b"/>',
        ),
        bar(
            notes("c5/4#c d5/4 e5/4#d f5/4#e,accid=s"),
            '<slur startid="#c" endid="#d"/><tie startid="#e" endid="#f"/>'
            '<hairpin form="cres" startid="#c" endid="#e"/>',
        ),
        bar(notes("f5/1#f"), '<tie startid="#f" endid="#g"/>'),
        "<sb/>",
        bar(notes("f5/2#g f5/4 r/4#h"), '<fermata startid="#h"/><dynam startid="#g">ff</dynam>'),
        bar(notes("e5/4 c5/4 g4/4#i f4/4"), '<slur startid="#i" endid="#j"/>'),
        "<sb/>",
        bar(notes("e4/4 g4/4#j c5/2")),
        bar(notes("d5/4 e5/4#k f5/4 g5/4"), '<octave dis="8" dis.place="above" startid="#k" endid="#l"/>'),
        "<sb/>",
        bar(notes("e5/4 d5/4 e5/4#l c5/4")),
        f'<ending n="1">{bar(notes("b4/2 d5/2"), attributes="right=" + repr("rptend"))}</ending>',
        f'<ending n="2">{bar(notes("c5/1"), attributes="right=" + repr("end"))}</ending>',
    )
    return parse(page)


@pytest.fixture(scope="module")
def score(reading):
    return joined(reading).score


def test_marks_stand_on_their_notes_and_rests(score):
    assert [mark[:3] for mark in marks(score, ("articulations", "ornaments", "fermata", "dynamics"))] == [
        (1, 0, "articulations/staccato"),
        (1, 0, "dynamics/p"),
        (1, 1, "articulations/accent"),
        (1, 2, "articulations/tenuto"),
        (1, 3, "ornaments/trill-mark"),
        (4, 0, "dynamics/ff"),
        (4, 3, "fermata"),
    ]


def test_a_slur_may_cross_to_the_next_system(score):
    assert [(number, onset, kind) for number, onset, _, kind in marks(score, "slur")] == [
        (2, 0, "start"),
        (2, 2, "stop"),
        (5, 2, "start"),
        (6, 1, "stop"),
    ]


def test_ties_carry_a_sharp_over_bars_and_systems_but_no_further(score):
    held = [events(score)[1][-1], *events(score)[2], *events(score)[3]]
    assert [(str(n.pitch), n.tie_stop, n.tie_start) for event in held for n in event.notes] == [
        ("F♯5", False, True),
        ("F♯5", True, True),
        ("F♯5", True, False),
        ("F5", False, False),
    ]


def test_a_tie_between_different_pitches_is_a_finding(reading):
    misread = copy.deepcopy(reading)
    home = misread.tree["systems"][0]["bars"][2]["chords"][0]["notes"][0]["homes"][0]
    home["heights"] = [[home["heights"][0][0] - 1, 1]]
    assert any("a tie joins F♯5 to E5" in finding.message for finding in joined(misread, doubt=0.05).findings)
    assert not any(finding.check == "tie" for finding in joined(reading, doubt=0.05).findings)


def test_a_hairpin(score):
    assert [(number, kind) for number, _, _, kind in marks(score, "wedge")] == [(2, "crescendo"), (2, "stop")]


def test_an_octave_line_moves_its_notes_in_both_systems(score):
    octaves = [[event.notes[0].pitch.octave for event in measure] for measure in events(score)[6:8]]
    assert octaves == [[5, 6, 6, 6], [6, 6, 6, 5]]
    assert [mark[3] for mark in marks(score, "octave-shift")] == ["down", "stop"]


def test_endings(score):
    assert [(b.ending_start, b.ending_stop) for b in score.bars[7:]] == [(None, None), ("1", "1"), ("2", "2")]


def test_every_span_reaches_the_file(score):
    data, losses = render(score, "musicxml")
    assert not losses
    assert [data.count(tag) for tag in (b"<slur ", b"<tied ", b"<wedge ", b"<octave-shift ")] == [4, 4, 2, 2]


def test_a_dialect_adds_a_span_with_one_entry_and_one_rule(tmp_path):
    (tmp_path / "vocabulary.yaml").write_text("format: 1\nsigns:\n  slide: {kind: span, musicxml: slide}\n")
    (tmp_path / "main.grammar").write_text(
        "format 1\nimport music\n"
        "mark(music) |= a:pick(music.chords), b:pick(music.chords, x a.x + 1 .., y a.y + 4 ..)\n"
        '    -> span_between("slide", a, b)\n'
    )
    page = engrave(bar(notes("b4/2 a5/2")), bar(notes("e4/1")))
    score = joined(parse(page, tmp_path), tmp_path).score
    assert marks(score) == [(1, 2, "slide", "start"), (2, 0, "slide", "stop")]


@pytest.fixture(scope="module")
def abbreviated():
    cues = (
        notes("g5/4,cue=true e5/4,cue=true f5/4,cue=true d5/4,cue=true") + '</layer><layer><mRest ploc="e" oloc="4"/>'
    )
    page = engrave(
        bar(notes("g4/4 a4/4 b4/4 c5/4")),
        bar("<mRpt/>"),
        bar('<multiRest num="12"/>'),
        bar(f"<bTrem>{notes('d5/2,stem.mod=2slash')}</bTrem>{notes('c5/2')}"),
        "<sb/>",
        bar(f'<fTrem beams="2" unitdur="16">{notes("e4/2 g4/2")}</fTrem>{notes("f4/2")}'),
        bar(f'<chord xml:id="a" dur="2">{notes("e4/2 g4/2 c5/2 g5/2")}</chord>{notes("r/2")}', '<arpeg startid="#a"/>'),
        bar(cues),
        bar(notes("c5/2 e5/2")),
    )
    return joined(parse(page)).score


def test_a_repeated_bar_is_written_out(abbreviated):
    assert abbreviated.parts[0].measures[1].repeats_bar
    assert [str(event.notes[0].pitch) for event in events(abbreviated)[1]] == ["G4", "A4", "B4", "C5"]


def test_a_rest_of_many_bars(abbreviated):
    assert (abbreviated.bars[2].multi_rest, len(abbreviated.bars)) == (12, 19)


def test_tremolos_and_an_arpeggio(abbreviated):
    assert [mark[1:] for mark in marks(abbreviated)] == [
        (0, "ornaments/tremolo", None),
        (0, "ornaments/tremolo", "start"),
        (1, "ornaments/tremolo", "stop"),
        (0, "arpeggiate", None),
    ]


def test_small_notes_beside_a_bar_rest_are_cues(abbreviated):
    assert [(event.cue, event.onset) for event in events(abbreviated)[-2]] == [(True, n) for n in range(4)]
