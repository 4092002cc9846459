"""MuseScore, music21 and Verovio open what is written, however wrong its bars are."""

import os
import shutil
import subprocess
from collections import Counter
from fractions import Fraction as F

import pytest
from lxml import etree
from sample_marks import CHORD_SYMBOL, METRONOME, mark, marked_score
from sample_scores import faulty_score, note, notes_in, notes_of, rare_score, tune

from rastrum.export import render, to_music21
from rastrum.model.score import Mark, Score, Time

SCORES = {"rare": rare_score(), "marked": marked_score(), **{f"seed {seed}": faulty_score(seed) for seed in range(6)}}
needs_musescore = pytest.mark.skipif(not shutil.which("musescore3"), reason="MuseScore 3 is not installed")


def musescore(score, folder, output):
    data = render(score, "musicxml")[0]
    (folder / "score.musicxml").write_bytes(data)
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(folder)}
    command = ["musescore3", "-o", output, "score.musicxml"]
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300, check=False)
    assert run.returncode == 0, run.stderr[-2000:]
    # MuseScore 3 checks against an older schema, which numbers spans only up to 6.
    assert "not a valid MusicXML" not in run.stderr or b'<slur type="start" number="7"' in data
    return (folder / output).read_bytes()


@needs_musescore
@pytest.mark.parametrize(
    "score",
    [faulty_score(2, bars=40), rare_score(), marked_score(), Score()],
    ids=["faulty", "rare", "marked", "empty"],
)
def test_musescore_finds_no_corruption(score, tmp_path):
    assert b'"result":0' in musescore(score, tmp_path, "check.mlog")


@needs_musescore
def test_musescore_keeps_every_note_in_its_bar(tmp_path):
    def placed(notes):
        return Counter((part, bar) for part, bar, *_ in notes.elements())

    score = faulty_score(3, bars=20)
    assert placed(notes_in(musescore(score, tmp_path, "again.musicxml"))) == placed(notes_of(score))


@pytest.mark.parametrize("name", SCORES)
def test_music21_reads_the_same_notes_and_keeps_the_parts_together(name):
    staves = [list(staff.getElementsByClass("Measure")) for staff in to_music21(SCORES[name]).parts]
    assert len({tuple(measure.offset for measure in staff) for staff in staves}) == 1
    found = Counter(
        (index, F(event.getOffsetInHierarchy(measure)), F(event.quarterLength), pitch.ps)
        for staff in staves
        for index, measure in enumerate(staff)
        for event in measure.recurse().notes
        for pitch in event.pitches
        if event.quarterLength and "Harmony" not in event.classes
    )
    assert found == Counter(key[1:5] for key in notes_of(SCORES[name]).elements())


@pytest.mark.parametrize("name", SCORES)
def test_verovio_keeps_every_note_in_the_mei(name):
    measures = [measure for part in SCORES[name].parts for measure in part.measures]
    notes = etree.fromstring(render(SCORES[name], "mei")[0]).findall(".//{*}note")
    assert len(notes) == sum(len(event.notes) for measure in measures for event in measure.events)


def test_braille_gives_the_notes_of_a_tune():
    data, warnings = render(tune([note(0, 1, "C5"), note(1, 1, "D5"), note(2, 2, "E5")]), "braille")
    assert data.decode().startswith("⠠⠋⠇⠥⠞⠑\n")
    assert "⠨⠹⠱⠏" in data.decode()  # fifth octave, quarter C, quarter D, half E
    assert warnings == []


def test_braille_breaks_a_voice_that_is_longer_than_a_line():
    run = [note(F(n, 16), F(1, 16), "CD"[n % 2] + "5") for n in range(64)]
    data, warnings = render(tune([*run, note(0, 4, "C4", voice=2)]), "braille")
    assert data.decode().count("⠹⠱") == 32
    assert warnings == []


@pytest.mark.parametrize("name", ["rare", "seed 0", "seed 1"])
def test_braille_names_what_it_leaves_out_and_prints_nothing(name, capsys):
    data, warnings = render(SCORES[name], "braille")
    assert all(cell == "\n" or "\u2800" <= cell <= "\u283f" for cell in data.decode())
    assert "tremolo" in warnings[0]
    assert capsys.readouterr() == ("", "")


def test_a_time_signature_keeps_its_groups():
    score = tune([note(0, 2), note(2, F(1, 2))], time=Time(5, 8, groups=(3, 2)))
    assert str(score.bars[0].time) == "3+2/8"
    assert b"<beats>3+2</beats>" in render(score, "musicxml")[0]
    assert b'count="3+2"' in render(score, "mei")[0]
    assert b"\xff\x58\x04\x05\x03" in render(score, "midi")[0]
    data, warnings = render(score, "braille")
    assert "⠼⠑⠦" in data.decode()
    assert warnings == ["braille: not transcribed: the groups of a time signature"]


def test_braille_takes_no_chord_symbol_for_notes():
    data, warnings = render(tune([note(0, 4, marks=[CHORD_SYMBOL])]), "braille")
    assert data == render(tune([note(0, 4)]), "braille")[0]
    assert warnings == ["braille: not transcribed: harmony"]


def test_midi_takes_the_tempo_of_a_sound():
    data, warnings = render(tune([note(0, 4, marks=[METRONOME])]), "midi")
    assert b"\xff\x51\x03" + (60_000_000 // 120).to_bytes(3) in data
    assert warnings == []


def test_mei_has_the_chord_symbol_the_figures_and_the_dashed_bar_line():
    root = etree.fromstring(render(marked_score(), "mei")[0])
    assert [figure.text for figure in root.iterfind(".//{*}fb/{*}f")] == ["6", "4"]
    assert root.findtext(".//{*}harm").startswith("B♭")
    assert root.find(".//{*}measure").get("right") == "dashed"


def test_verovio_is_spared_the_lone_end_of_a_principal_voice():
    _, warnings = render(tune([note(0, 4, marks=[mark("principal-voice", type="stop", symbol="none")])]), "mei")
    assert warnings == ["mei: the end of a principal voice that has no start is left out"]


def with_a_frame_and_shapes():
    stops = [Mark("frame-note", children=(Mark("string", s), Mark("fret", f))) for s, f in ("50", "42")]
    frame = Mark("frame", children=(Mark("frame-strings", "6"), Mark("frame-frets", "4"), *stops))
    chord = Mark("harmony", children=(Mark("root/root-step", "A"), Mark("kind", "minor"), frame))
    first, second = note(0, 1), note(1, 2, marks=[chord])
    first.notes[0].head, second.notes[0].head = "do", "la"
    return tune([first, second])


def test_mei_has_the_shapes_of_heads_and_the_frame_of_a_chord():
    data, warnings = render(with_a_frame_and_shapes(), "mei")
    root = etree.fromstring(data)
    assert root.xpath("//@glyph.name") == ["noteShapeTriangleUpBlack", "noteShapeSquareWhite"]
    (frame,) = root.xpath("//*[@xml:id=$own]", own=root.find(".//{*}harm").get("chordref")[1:])
    assert [(own.get("tab.course"), own.get("tab.fret")) for own in frame] == [("5", "0"), ("4", "2")]
    assert warnings == []


@needs_musescore
def test_musescore_keeps_the_shapes_of_heads_and_the_frame_of_a_chord(tmp_path):
    root = etree.fromstring(musescore(with_a_frame_and_shapes(), tmp_path, "again.musicxml"))
    assert root.xpath("//notehead/text()") == ["do", "la"]
    assert sorted(root.xpath("//frame-note/fret/text()")) == ["0", "2"]
