"""A MusicXML file as the notes and marks that are scored."""

from __future__ import annotations

import re
import zipfile
import zlib
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

from rastrum.support.errors import InputError

QUARTER = 96  # ticks; times are rounded to them, as files round their tuplets differently
MARKS = ("tie", "slur", "articulation", "ornament", "dynamic", "grace", "lyric")
_SAME_MARK = {"staccatissimo": "staccato", "spiccato": "staccato"}
_PARTS_OF_ORNAMENTS = ("accidental-mark", "wavy-line")

Staff = tuple[str, int]  # a part's id, and one of its staves from 1


class Pitch(NamedTuple):
    height: int  # in lines and spaces above C0
    alter: float


class Note(NamedTuple):
    onset: int
    pitch: Pitch
    duration: int


class Mark(NamedTuple):
    kind: str
    onset: int | None  # a dynamic only has to be in the right bar of its part
    value: Pitch | str


@dataclass
class Bar:
    """Sets, because two voices in unison may be one head on the page."""

    notes: set[Note] = field(default_factory=set)
    marks: set[Mark] = field(default_factory=set)


Measure = dict[Staff, Bar]


def open_score(path: Path) -> Element:
    try:
        if not zipfile.is_zipfile(path):
            return fromstring(path.read_bytes())
        with zipfile.ZipFile(path) as archive:
            entry = fromstring(archive.read("META-INF/container.xml")).find(".//{*}rootfile")
            return fromstring(archive.read("" if entry is None else entry.attrib["full-path"]))
    except (OSError, ParseError, KeyError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: it cannot be read as MusicXML: {error}") from error


def read_measures(path: Path) -> list[Measure]:
    try:
        return measures_of(open_score(path))
    except (ValueError, ZeroDivisionError) as error:
        raise InputError(f"{path}: it holds a faulty pitch or duration: {error}") from error


def measures_of(score: Element) -> list[Measure]:
    parts = score.findall("part")
    measures: list[Measure] = [{} for _ in range(max((len(part.findall("measure")) for part in parts), default=0))]
    for part in parts:
        tick = Fraction(QUARTER)
        for element, measure in zip(part.iterfind("measure"), measures, strict=False):
            tick = _fill(measure, element, part.get("id", ""), tick)
    return measures


def _fill(measure: Measure, element: Element, part: str, tick: Fraction) -> Fraction:
    """`tick` is the length of a division, which holds on into the next measure."""
    clock = onset = Fraction(0)
    for item in element:
        if divisions := item.findtext("divisions"):
            tick = QUARTER / Fraction(divisions)
        duration = tick * Fraction(item.findtext("duration") or 0)
        match item.tag:
            case "backup":
                clock -= duration
            case "forward":
                clock += duration
            case "direction":
                for sign in item.iterfind("direction-type/dynamics/*"):
                    measure.setdefault((part, 1), Bar()).marks.add(Mark("dynamic", None, sign.tag))
            case "note":
                if item.find("chord") is None:
                    onset = clock
                    clock += duration
                if (pitch := pitch_of(item)) and item.get("print-object") != "no" and item.find("cue") is None:
                    bar = measure.setdefault((part, int(item.findtext("staff") or 1)), Bar())
                    _add(bar, item, Note(round(onset), pitch, round(duration)))
    return tick


def pitch_of(note: Element) -> Pitch | None:
    step = note.findtext("pitch/step") or note.findtext("unpitched/display-step")
    if step is None:
        return None if note.find("unpitched") is None else Pitch(-1, 0)
    octave = int(note.findtext("pitch/octave") or note.findtext("unpitched/display-octave") or "")
    return Pitch(7 * octave + "CDEFGAB".index(step.strip()), float(note.findtext("pitch/alter") or 0))


def _add(bar: Bar, element: Element, note: Note) -> None:
    if element.find("grace") is not None:
        bar.marks.add(Mark("grace", note.onset, note.pitch))
        return
    bar.notes.add(note)
    ornaments = [*element.iterfind("notations/ornaments/*"), *element.iterfind("notations/fermata")]
    values: dict[str, list[Pitch] | list[str]] = {
        "tie": [note.pitch for _ in element.iterfind("notations/tied[@type='start']")],
        "slur": [end for end in ("start", "stop") if element.find(f"notations/slur[@type='{end}']") is not None],
        "articulation": [_SAME_MARK.get(sign.tag, sign.tag) for sign in element.iterfind("notations/articulations/*")],
        "ornament": [sign.tag for sign in ornaments if sign.tag not in _PARTS_OF_ORNAMENTS],
        "lyric": ["".join(re.findall(r"[^\W\d_]", text.text or "")).lower() for text in element.iterfind("lyric/text")],
    }
    bar.marks |= {Mark(kind, note.onset, value) for kind, own in values.items() for value in own if value}
