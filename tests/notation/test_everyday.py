"""The notation of hymns, lead sheets and band parts, from an engraved page to MusicXML."""

import pytest
from engraved import bar, engrave, joined, notes, parse
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from export.sample_scores import tune
from rastrum.export import render
from rastrum.grammar import load_grammar
from rastrum.model.score import Direction, Mark
from signs import engravers
from signs.engravers import note, score

PLAIN = bar(notes("g4/4 a4/4 b4/4 c5/4"))


def read(page):
    data, losses = render(joined(parse(page)).score, "musicxml")
    assert not losses
    return etree.fromstring(data)


def from_musicxml(*bars, **heading):
    return read(*engravers.engrave("verovio", [score(*bars, **heading)]))


def chords(*names):
    return "".join(f'<harm staff="1" tstamp="{1 + 2 * n}">{name}</harm>' for n, name in enumerate(names))


def test_chord_symbols_with_alterations_and_bass_notes():
    halves = notes("g4/2 a4/2")
    root = read(engrave(bar(halves, chords("Am7", "D7/A")), bar(halves, chords("Gsus4", "Bbmaj7")), PLAIN))
    assert [" ".join(harmony.xpath(".//*[not(*)]/text()")) for harmony in root.iter("harmony")] == [
        "A minor-seventh",
        "D dominant A",
        "G suspended-fourth",
        "B -1 major-seventh",
    ]


def test_a_chord_symbol_that_the_grammar_lacks_is_reported():
    halves = notes("g4/2 a4/2")
    found = joined(parse(engrave(bar(halves, chords("Am7", "C/e")), bar(halves, chords("Gsus4", "F7zz3")), PLAIN)))
    assert [(own.check, own.measure) for own in found.findings] == [("unread", 2)]
    assert etree.fromstring(render(found.score, "musicxml")[0]).xpath("//bass-step/text()") == ["E"]


def as_mark(element):
    return Mark(element.path, element.text and str(element.text), children=tuple(map(as_mark, element.content or ())))


@given(st.text("ABCG#b♭/()m79511ajsudio+-N.", max_size=9) | st.text(max_size=5))
def test_any_name_is_a_valid_chord_or_none(name):
    if content := load_grammar().program.functions["chord_named"](name):
        piece = tune([])
        piece.parts[0].measures[0].directions = [Direction(Mark("harmony", children=tuple(map(as_mark, content))))]
        data, losses = render(piece, "musicxml")
        assert b"<harmony" in data
        assert not losses
    else:
        assert name not in ("A", "Bb", "Cm7")


def test_fingerings_are_no_accidentals():
    fingers = "".join(f'<fing startid="#n{n}" place="above">{n}</fing>' for n in (1, 2, 3, 4))
    root = read(engrave(bar(notes("c5/4#n1 d5/4#n2 e5/4#n3 f5/4#n4"), fingers), PLAIN))
    assert root.xpath("//fingering/text()") == list("1234")
    assert not root.xpath("//accidental | //time-modification")


@pytest.mark.parametrize("head", ["x", "diamond"])
def test_heads_of_other_shapes(head):
    root = from_musicxml(engravers.notes("G4/4 A4/4 B4/4 C5/4"), engravers.notes("A4/4 F4/4 C5/4 E5/4", head=head))
    assert root.xpath("//note[notehead]/pitch/step/text()") == list("AFCE")
    assert set(root.xpath("//notehead/text()")) == {head}


def test_a_drum_kit_sounds_by_line_and_head():
    beat = note("F4/4") + note("G5/4", head="x") + note("C5/4") + note("G5/4", head="x")
    root = from_musicxml(beat, beat, clef="<sign>percussion</sign>")
    keys = {own.get("id"): int(own.findtext("midi-unpitched")) - 1 for own in root.xpath("//*[midi-unpitched]")}
    assert [keys[name] for name in root.xpath("//measure[1]/note/instrument/@id")] == [36, 42, 38, 42]


@pytest.mark.parametrize(("sign", "line", "pitches"), [("C", 1, "E4 G4 B4 D5"), ("F", 3, "D3 F3 A3 B2")])
def test_old_clefs(sign, line, pitches):
    tune = engravers.notes(" ".join(f"{pitch}/4" for pitch in pitches.split()))
    root = from_musicxml(tune, tune, clef=f"<sign>{sign}</sign><line>{line}</line>")
    assert root.xpath("//clef/*/text()") == [sign, str(line)]


def test_a_quintuplet():
    five = f'<tuplet num="5" numbase="4"><beam>{notes("c5/16 d5/16 e5/16 d5/16 c5/16")}</beam></tuplet>'
    root = read(engrave(PLAIN, bar(notes("g4/2") + five + notes("g4/4")), PLAIN))
    assert root.xpath("//actual-notes/text()") == ["5"] * 5


def test_a_line_for_two_octaves_and_a_trill_that_is_none():
    line = '<octave dis="15" dis.place="above" startid="#a" endid="#b"/>'
    trill = '<trill startid="#c" endid="#d" extender="true"/>'
    root = read(engrave(bar(notes("c5/4#a d5/4 e5/4 f5/4#b"), line), bar(notes("c5/2#c c5/2#d"), trill), PLAIN))
    assert root.xpath("//measure[position() < 3]//octave/text()") == list("777755")


def test_a_dashed_bar_line():
    root = read(engrave(bar(notes("g4/2 a4/2"), attributes='right="dashed"'), PLAIN, PLAIN))
    assert root.xpath("//measure[barline/bar-style='dashed']/@number") == ["1"]
