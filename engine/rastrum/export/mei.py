"""MEI 5.1, which Verovio converts from the MusicXML, with the place of each measure on the scan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from lxml import etree

from rastrum.export.elements import Element
from rastrum.export.numbers import distinct_numbers
from rastrum.export.verovio import for_verovio, verovio_toolkit
from rastrum.model.findings import Finding
from rastrum.model.score import Score
from rastrum.support.errors import OutputError

VERSION = "5.1"
_MEI, _ID = "{http://www.music-encoding.org/ns/mei}", "{http://www.w3.org/XML/1998/namespace}id"


def write_mei(score: Score, losses: Counter[str], marked: Sequence[Finding]) -> bytes:
    toolkit, measures = verovio_toolkit(breaks="none"), [m for part in score.parts for m in part.measures]
    if any(measure.repeats_bar for measure in measures):  # Verovio would keep the sign, and drop the notes
        losses["a bar that is printed as a repeat sign is written out"] += 1
    parts = [replace(part, measures=[replace(m, repeats_bar=0) for m in part.measures]) for part in score.parts]
    musicxml = for_verovio(replace(score, parts=parts), losses, marked)
    if not toolkit.loadData(musicxml):
        raise OutputError("Verovio could not convert the score to MEI")
    if any(note.pitch.alter * 2 % 1 for measure in measures for event in measure.events for note in event.notes):
        losses["alterations finer than a quarter tone keep their printed sign but not their size"] += 1
    text = str(toolkit.getMEI({"scoreBased": True, "removeIds": True}))
    root = etree.fromstring(text.replace("/schema/dev/mei-all", f"/schema/{VERSION}/mei-all", 2).encode())
    root.set("meiversion", VERSION)
    etree.strip_attributes(root, "isodate")  # equal input gives equal bytes
    if "<frame>" in musicxml:
        _add_frames(root, etree.fromstring(musicxml.encode()), losses)
    _link_measures(root, score)
    return bytes(etree.tostring(root.getroottree(), encoding="UTF-8", xml_declaration=True)) + b"\n"


def _add_frames(root: Element, musicxml: Element, losses: Counter[str]) -> None:
    """Verovio converts a chord's name, and drops its frame."""
    table = etree.Element(f"{_MEI}chordTable")
    for measure in root.iter(f"{_MEI}measure"):
        chords = musicxml.xpath("part/measure[@number=$n]/harmony", n=measure.get("n"))
        names = [harm for harm in measure.iter(f"{_MEI}harm") if harm.find(f"{_MEI}fb") is None]
        for index, chord in enumerate(chords):
            if (frame := chord.find("frame")) is None:
                continue
            if len(names) != len(chords):
                losses["the frame of a chord is left out"] += 1
                continue
            shown = _add(table, "chordDef", {_ID: f"frame-{len(table) + 1}"})
            for own in frame.iter("frame-note"):
                _add(shown, "chordMember", {"tab.course": own.findtext("string"), "tab.fret": own.findtext("fret")})
            names[index].set("chordref", f"#{shown.get(_ID)}")
    if len(table):
        root.find(f".//{_MEI}scoreDef").insert(0, table)


def _link_measures(root: Element, score: Score) -> None:
    """Each measure gets its printed number, and points to its zones: two, where a system break splits it."""
    facsimile, surfaces = etree.Element(f"{_MEI}facsimile"), {}
    for own in score.surfaces:
        size = {"ulx": 0, "uly": 0, "lrx": own.width, "lry": own.height}
        surfaces[own.page] = _add(facsimile, "surface", {_ID: f"page-{own.page}", "n": own.page, **size})
        if own.address:
            _add(surfaces[own.page], "graphic", {"target": own.address, "width": own.width, "height": own.height})
    bars = dict(zip(distinct_numbers(score.bars), score.bars, strict=True))
    for measure in root.iter(f"{_MEI}measure"):
        if bar := bars.get(name := measure.get("n")):
            measure.set("n", str(bar.number))
            zones = {f"zone-{name}-{n}": zone for n, zone in enumerate(bar.zones, 1) if zone.page in surfaces}
            for identifier, (page, x, y, width, height) in zones.items():
                corners = {"ulx": x, "uly": y, "lrx": x + width, "lry": y + height}
                _add(surfaces[page], "zone", {_ID: identifier, "type": "measure", **corners})
            measure.attrib.update({"facs": " ".join(f"#{identifier}" for identifier in zones)} if zones else {})
    if surfaces:
        etree.indent(facsimile, "   ", level=2)
        music = root.find(f"{_MEI}music")
        facsimile.tail = music.text
        music.insert(0, facsimile)


def _add(parent: Element, tag: str, attributes: dict[str, object]) -> Element:
    return etree.SubElement(parent, _MEI + tag, {name: str(value) for name, value in attributes.items()})
