"""What users add to a dialect, each with a tune that shows it. The reading must give back the tune's MusicXML."""

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from rastrum.api import TIME_LIMIT
from rastrum.export import render
from rastrum.music.join import join
from rastrum.page.task import PageTask, read_page
from signs.drawn_music import dialect
from signs.engravers import note, notes, score

DOCS = Path(__file__).parents[2] / "docs"
PLAIN = notes("G4/4 A4/4 C5/2")


class Addition(NamedTuple):
    signs: list[str]
    tune: str
    rules: str = ""
    stand_in: tuple[str, str] = ("", "")  # an element that MuseScore does not draw, and another with the same sign

    def source(self, engraver):
        return self.tune.replace(*self.stand_in) if engraver == "musescore" else self.tune

    def grammar(self, folder):
        return dialect(folder, "", self.rules, "\n  ".join(self.signs))


def entry(page, name):
    """A vocabulary's entry as a page of the docs gives it."""
    return re.search(rf"\b{name}: {{kind.*?}}", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)[0]


def block(page, words):
    return next(text for text in (DOCS / page).read_text("utf-8").split("```")[1::2] if words in text).split("\n", 1)[1]


def marked(notations):
    """On a line and in a space, with the stem up and down, among notes with no mark."""
    first, second, third, fourth = (note(text, notations) for text in ("G4/4", "D5/4", "E5/2", "A4/2"))
    return score(first + note("A4/4") + second + note("C5/4"), third + note("D5/2"), note("F4/2") + fourth, PLAIN)


def altered(accidental, alter):
    signed = (note(text, accidental=accidental, alter=alter) for text in ("A4/2", "B4/2", "E5/2", "E4/2"))
    others = note("F4/2", accidental="sharp", alter=1), note("E5/2", accidental="flat", alter=-1), *[note("C5/2")] * 2
    return score(*(one + other for one, other in zip(signed, others, strict=True)))


def headed(head, *more):
    """Black heads with bare stems, flags and beams."""

    def beamed(text, levels):
        ways = ["begin", *["continue"] * (len(text.split()) - 2), "end"]
        return "".join(note(one, head=head, beams=[way] * levels) for one, way in zip(text.split(), ways, strict=True))

    flagged = note("F4/8", head=head) + note("r/8") + note("E5/8", head=head) + note("r/8") + note("A4/2")
    beams = beamed("G4/8 A4/8", 1) + beamed("D5/16 C5/16 D5/16 E5/16", 2) + note("D5/4.", head=head) + note("r/8")
    return score(PLAIN, notes("A4/4 G4/4 D5/4 C5/4", head=head), flagged, beams, *(notes(m, head=head) for m in more))


def head(name, glyph, value=1):
    return f"{name}_{value}: {{kind: head, glyph: notehead{glyph}, value: {value}, musicxml: {name}}}"


def slide(first, final):
    return note(first, '<slide type="start" line-type="solid"/>') + note(final, '<slide type="stop"/>')


def dynamic(name):
    return f'<direction placement="below"><direction-type><dynamics><{name}/></dynamics></direction-type></direction>'


_BREATH = "<articulations><breath-mark/></articulations>"

DOCUMENTED = {
    "breath": Addition(
        [entry("tutorial.md", "breath")],
        score(
            note("G4/4") + note("A4/4", _BREATH) + notes("B4/4 C5/4"),
            note("D5/2", _BREATH) + note("B4/2"),
            note("E4/2") + note("F4/2", _BREATH),
            PLAIN,
        ),
        block("tutorial.md", "before_comma"),
    ),
    "koron": Addition([entry("signs.md", "koron")], altered("koron", -0.5)),
    "stopped": Addition([entry("tables.md", "stopped")], marked("<technical><stopped/></technical>")),
    "slide": Addition(
        [entry("notation.md", "slide")],
        score(slide("E4/2", "D5/2"), slide("F5/2", "A4/2"), slide("G4/2", "B4/2"), slide("E5/2", "C5/2"), PLAIN),
        block("notation.md", "span_between"),
    ),
}
HEADS = {
    "diamond": Addition([head("diamond", "DiamondBlack")], headed("diamond")),
    "cross": Addition([head("x", "XBlack")], headed("x")),
    "open cross": Addition(
        [head("x", "XBlack"), "x_2: {kind: head, glyph: [noteheadXHalf, noteheadHalfWithX], value: 2, musicxml: x}"],
        headed("x", "G4/2 C5/2"),
    ),
    "open diamond": Addition(
        [head("diamond", "DiamondBlack"), head("diamond", "DiamondHalf", 2), head("diamond", "DiamondWhole", 4)],
        headed("diamond", "G4/2 C5/2", "A4/1"),
    ),
    "triangle": Addition(
        [head("triangle", "TriangleUpBlack"), head("triangle", "TriangleUpHalf", 2)], headed("triangle", "G4/2 C5/2")
    ),
    "slash": Addition([head("slash", "SlashHorizontalEnds")], headed("slash")),
}
OTHERS = {
    "sori": Addition(
        ["sori: {kind: accidental, glyph: accidentalSori, alter: 1/2, musicxml: sori}"], altered("sori", 0.5)
    ),
    "rest": Addition(
        ["rest_128th: {kind: rest, glyph: rest128th, value: 1/32}"],
        score(PLAIN, note("G4/2") + notes("A4/4 r/8 r/16 r/32 r/64 r/128 r/128")),
    ),
    "harmonic": Addition(
        ["harmonic: {kind: articulation, glyph: stringsHarmonic, musicxml: technical/harmonic}"],
        marked("<technical><harmonic/></technical>"),
        stand_in=("harmonic", "open-string"),
    ),
    "snap": Addition(
        ["snap: {kind: articulation, glyph: pluckedSnapPizzicatoAbove, musicxml: technical/snap-pizzicato}"],
        marked("<technical><snap-pizzicato/></technical>"),
    ),
    "inverted turn": Addition(
        [entry("tutorial.md", "inverted_turn")],
        marked("<ornaments><inverted-turn/></ornaments>"),
    ),
    "square fermata": Addition(
        ["long_fermata: {kind: ornament, glyph: fermataLongAbove, musicxml: fermata, text: square}"],
        marked("<fermata>square</fermata>"),
    ),
    "pppp": Addition(
        ["dynamic_pppp: {kind: dynamic, glyph: dynamicPPPP, musicxml: dynamics/pppp}"],
        score(*(dynamic(name) + PLAIN for name in ("pppp", "pp", "ppp", "pppp"))),
    ),
    "sffz": Addition(
        ["dynamic_sffz: {kind: dynamic, glyph: dynamicSforzatoFF, musicxml: dynamics/sffz}"],
        score(*(dynamic(name) + PLAIN for name in ("sffz", "ff", "sfz", "sffz"))),
    ),
}


def read(page, grammar):
    reading = read_page(PageTask(page, 1, 1, grammar, False, TIME_LIMIT))
    assert not reading.troubles
    return render(join([reading], grammar).score, "musicxml")[0]


def gist(musicxml):
    """A word for each note and direction, and `|` after each bar."""
    words = []
    for measure in ElementTree.fromstring(musicxml).iter("measure"):
        for element in measure:
            marks = element.findall("notations//*") + element.findall("direction-type//*")
            names = sorted(mark.tag + mark.get("type", "") + (mark.text or "") for mark in marks if not len(mark))
            if element.tag == "note":
                fields = [element.findtext(path, "") for path in ("pitch/step", "pitch/octave", "type", "notehead")]
                alter = float(element.findtext("pitch/alter", 0))
                names[:0] = ["{}{}/{}".format(*fields) + "." * len(element.findall("dot")), fields[3]]
                names += [f"{alter:+g}"] * bool(alter)
            words += [",".join(filter(None, names))] * bool(names)
        words.append("|")
    return words
