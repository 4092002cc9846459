"""Tablature and the frames of chords, on pages from MuseScore."""

import pytest
from engraved import joined, parse
from lxml import etree

from rastrum.export import render
from signs import engravers
from signs.engravers import needs_musescore, note, score

pytestmark = needs_musescore
OPEN_STRINGS = {1: ("E", 4), 2: ("B", 3), 3: ("G", 3), 4: ("D", 3), 5: ("A", 2), 6: ("E", 2)}


def read(xml):
    reading = joined(parse(*engravers.engrave("musescore", [xml])))
    data, losses = render(reading.score, "musicxml")
    assert not losses
    return etree.fromstring(data), [finding for finding in reading.findings if finding.status == "open"]


def fretted(text, string, fret, **options):
    return note(text, f"<technical><string>{string}</string><fret>{fret}</fret></technical>", **options)


def test_tablature_alone():
    tuning = "".join(
        f'<staff-tuning line="{7 - n}"><tuning-step>{step}</tuning-step><tuning-octave>{octave}</tuning-octave>'
        "</staff-tuning>"
        for n, (step, octave) in reversed(OPEN_STRINGS.items())
    )
    lines = f"<attributes><staff-details><staff-lines>6</staff-lines>{tuning}</staff-details></attributes>"
    first = fretted("C3/4", 5, 3) + fretted("E3/4", 4, 2) + fretted("G3/4", 3, 0) + fretted("F4/4", 1, 2, alter=1)
    second = fretted("A3/8", 3, 2, beams=["begin"]) + fretted("C4/8", 2, 1, beams=["end"]) + fretted("E5/4", 1, 12)
    second += fretted("G2/2", 6, 3) + fretted("B3/2", 2, 0, chord=True)
    root, findings = read(score(lines + first, second, first, second, clef="<sign>TAB</sign><line>5</line>"))
    notes = root.xpath("//measure[position() < 3]/note")
    assert [own.findtext(".//string") + ":" + own.findtext(".//fret") for own in notes] == [
        *("5:3", "4:2", "3:0", "1:2", "3:2", "2:1", "1:12", "6:3", "2:0")
    ]
    assert " ".join("".join(own.xpath("pitch/*/text()")) for own in notes) == "C3 E3 G3 F14 A3 C4 E5 G2 B3"
    assert [own.findtext("type") for own in notes] == ["quarter"] * 4 + ["eighth"] * 2 + ["quarter", "half", "half"]
    assert root.xpath("//measure[1]//accidental/text()") == ["sharp"]
    assert not findings


def chord(root, kind, frets):
    """Frets from the sixth string, with x for a silent one."""
    stops = "".join(
        f"<frame-note><string>{6 - n}</string><fret>{fret}</fret></frame-note>"
        for n, fret in enumerate(frets)
        if fret != "x"
    )
    frame = f"<frame><frame-strings>6</frame-strings><frame-frets>4</frame-frets>{stops}</frame>"
    name = f"<root><root-step>{root}</root-step></root><kind text='{kind[1]}'>{kind[0]}</kind>"
    return f"<harmony>{name}{frame}</harmony>"


@pytest.mark.parametrize("frets", [("x02210", "xx0212", "320001")])
def test_the_frames_of_chords(frets):
    names = ("A", ("minor", "m")), ("D", ("dominant", "7")), ("G", ("dominant", "7"))
    bars = [chord(*name, own) + engravers.notes("G4/2 A4/2") for name, own in zip(names, frets, strict=True)]
    root, findings = read(score(*bars))
    shown = [
        {own.findtext("string"): own.findtext("fret") for own in frame.iter("frame-note")}
        for frame in root.iter("frame")
    ]
    assert tuple("".join(own.get(string, "x") for string in "654321") for own in shown) == frets
    assert not findings


def test_a_barre():
    barred = chord("F", ("major", ""), "13321x").replace("<fret>1</fret>", '<fret>1</fret><barre type="start"/>', 1)
    barred = barred.replace("2</string><fret>1</fret>", '2</string><fret>1</fret><barre type="stop"/>')
    halves = engravers.notes("G4/2 A4/2")
    root, _ = read(score(halves, barred + halves, chord("A", ("minor", "m"), "x02210") + halves))
    assert [own.findtext("string") + own.findtext("fret") for own in root.xpath("//frame-note[barre]")] == ["61", "21"]
