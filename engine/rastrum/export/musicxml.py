"""MusicXML 4.0, written straight from the score model."""

from __future__ import annotations

import io
import math
import zipfile
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from lxml import etree

from rastrum.export import attributes as signs
from rastrum.export.directions import DirectionWriter
from rastrum.export.elements import Element, add
from rastrum.export.instruments import Sounds
from rastrum.export.layout import Pages
from rastrum.export.marks import MarkWriter, Place
from rastrum.export.movements import confine_jumps, open_movements
from rastrum.export.notes import NoteWriter
from rastrum.export.numbers import distinct_numbers
from rastrum.export.placing import place_marks, when
from rastrum.export.voices import SHORTEST, ZERO, Voice, bar_lengths, lay_out
from rastrum.model.findings import Finding
from rastrum.model.score import Bar, Clef, ClefChange, Direction, Key, Measure, Part, Score, Time

MARK_COLOUR = "#D55E00"  # vermilion, which stays apart from black without colour vision
VOICES_PER_STAFF = 4
_DOCTYPE = (
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">'
)
_END = b"</score-partwise>\n"
_CONTAINER = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<container><rootfiles><rootfile full-path="score.musicxml" '
    'media-type="application/vnd.recordare.musicxml+xml"/></rootfiles></container>\n'
)


def write_musicxml(score: Score, losses: Counter[str], marked: Sequence[Finding] = ()) -> bytes:
    """The score as a file. What the file cannot hold is counted in `losses`."""
    if not score.parts or not score.bars:
        losses["no music was read, so the score has one empty bar"] += 1
        score = replace(score, parts=score.parts or [Part("P1", "")], bars=[Bar(1, Fraction(4), Time(4, 4))])
    score = open_movements(place_marks(score, losses))
    root = etree.Element("score-partwise", version="4.0")
    _add_header(root, score)
    pages = Pages(score)
    pages.add_defaults(root)
    pages.add_credits(root)
    sounds = {part.id: Sounds(part, losses) for part in score.parts}
    _add_part_list(root, score.parts, sounds)
    lengths = bar_lengths(score)
    divisions = _divisions(score)
    bars = _close_brackets(score)
    # Part by part, as a tree takes many times the room of its text.
    file = io.BytesIO()
    text = etree.tostring(root, encoding="UTF-8", xml_declaration=True, doctype=_DOCTYPE, pretty_print=True)
    file.write(text.removesuffix(_END))
    for number, part in enumerate(score.parts):
        doubts = {(f.measure, f.staff) for f in marked if f.status == "open" and f.part == part.id}
        root.clear()
        _PartWriter(part, number, sounds[part.id], pages, divisions, doubts, losses).write(root, bars, lengths)
        text = etree.tostring(root, encoding="UTF-8", pretty_print=True)
        file.write(memoryview(text)[text.index(b"\n") + 1 : -len(_END)])
    file.write(_END)
    return file.getvalue()


def compress(musicxml: bytes) -> bytes:
    """An .mxl archive. Its dates are fixed, so that one score always gives the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("mimetype"), "application/vnd.recordare.musicxml")
        archive.writestr(zipfile.ZipInfo("META-INF/container.xml"), _CONTAINER, zipfile.ZIP_DEFLATED)
        archive.writestr(zipfile.ZipInfo("score.musicxml"), musicxml, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _divisions(score: Score) -> int:
    denominators = {SHORTEST.denominator}
    for measure in (measure for part in score.parts for measure in part.measures):
        denominators.update(time.denominator for event in measure.events for time in (event.onset, event.duration))
        denominators.update(direction.onset.denominator for direction in measure.directions)
    return math.lcm(*denominators)


def _close_brackets(score: Score) -> list[Bar]:
    """The bars, with both ends to every ending, and no multi-bar rest over notes: readers would skip those."""
    bars = [replace(bar) for bar in score.bars]
    for index, bar in enumerate(bars):
        covered = (measure for part in score.parts for measure in part.measures[index : index + bar.multi_rest])
        if index + bar.multi_rest > len(bars) or any(event.notes for m in covered for event in m.events):
            bar.multi_rest = 0
    opened: Bar | None = None
    for bar in bars:
        if bar.ending_start:
            if opened:
                opened.ending_stop = opened.ending_start
            opened = bar
        if bar.ending_stop:
            bar.ending_stop, opened = opened.ending_start if opened else None, None
    if opened:
        opened.ending_stop = opened.ending_start
    return bars


def _add_header(root: Element, score: Score) -> None:
    if score.title:
        add(add(root, "work"), "work-title", score.title)
    identification = add(root, "identification")
    for role, name in ("composer", score.composer), ("lyricist", score.poet):
        if name:
            add(identification, "creator", name, {"type": role})
    encoding = add(identification, "encoding")
    add(encoding, "software", "Rastrum")
    for element in ("accidental", "beam", "stem"):
        add(encoding, "supports", None, {"element": element, "type": "yes"})
    for attribute in ("new-system", "new-page"):
        add(encoding, "supports", None, {"element": "print", "type": "yes", "attribute": attribute, "value": "yes"})


def _add_part_list(root: Element, parts: list[Part], sounds: dict[str, Sounds]) -> None:
    part_list = add(root, "part-list")
    for group, members in groupby(parts, lambda part: part.group):
        if group is not None:
            bracket = add(part_list, "part-group", None, {"type": "start", "number": 1})
            add(bracket, "group-symbol", "bracket")
            add(bracket, "group-barline", "yes")
        for part in members:
            element = add(part_list, "score-part", None, {"id": part.id})
            add(element, "part-name", part.name)
            if part.abbreviation:
                add(element, "part-abbreviation", part.abbreviation)
            sounds[part.id].declare(element)
        if group is not None:
            add(part_list, "part-group", None, {"type": "stop", "number": 1})


class _PartWriter:
    def __init__(
        self,
        part: Part,
        number: int,
        sounds: Sounds,
        pages: Pages,
        divisions: int,
        doubts: Collection[tuple[int | None, int | None]],
        losses: Counter[str],
    ) -> None:
        self.number, self.sounds, self.pages = number, sounds, pages
        self.part, self.doubts, self.losses = part, doubts, losses
        self.staves = range(1, part.staves + 1)
        self.marks = MarkWriter(part.measures, losses)
        self.directions = DirectionWriter(part.staves, divisions, self.marks)
        self.notes = NoteWriter(self.directions, self.marks, sounds, part.lines)
        self.repeating, self.times = 0, list[Time]()

    def write(self, root: Element, bars: list[Bar], lengths: list[Fraction]) -> None:
        part, numbers = add(root, "part", None, {"id": self.part.id}), distinct_numbers(bars)
        for index, (measure, bar, length) in enumerate(zip(self.part.measures, bars, lengths, strict=True)):
            shown = None if bar.implicit or numbers[index] == str(bar.number) else bar.number
            names = {"number": numbers[index], "text": shown, "implicit": "yes" if bar.implicit else None}
            element = add(part, "measure", None, names)
            self.pages.add_print(element, index, self.number)
            signs.add_left_barline(element, bar)
            self._attributes(element, index, bar)
            for direction in (item for item in measure.directions if when(item) == "opening"):
                self.directions.opening(element, direction.mark, Place(index, ZERO, 1))
            self._voices(element, measure, lay_out(measure, self.part.staves, bar, length), index, length)
            signs.add_right_barline(element, bar)
            for direction in (item for item in measure.directions if when(item) == "closing"):
                self.directions.write(element, direction, Place(index, length, 1))
        self.marks.finish()
        confine_jumps(part, bars)

    def _attributes(self, element: Element, index: int, bar: Bar) -> None:
        attributes, measure = add(element, "attributes"), self.part.measures[index]
        keys = {staff: key for staff, key in measure.keys.items() if staff in self.staves}
        clefs = {change.staff: change.clef for change in measure.clefs if change.onset <= 0}
        if not index:
            add(attributes, "divisions", self.directions.divisions)
            keys = {staff: keys.get(staff, Key()) for staff in self.staves}
            usual = Clef("percussion", 3) if self.part.drum or self.part.lines == 1 else Clef("G", 2)
            clefs = {staff: clefs.get(staff, usual) for staff in self.staves}
        signs.add_keys(attributes, keys, self.part.staves, self.losses)
        times = [measure.times.get(staff, bar.time) for staff in self.staves]
        if bar.movement or times != self.times:
            signs.add_times(attributes, times, self.losses)
        self.times = times
        if not index and self.part.staves > 1:
            add(attributes, "staves", self.part.staves)
        for staff in self.staves:
            if staff in clefs:
                signs.add_clef(attributes, clefs[staff], staff, self.part.staves, self.losses)
        self._instrument(attributes, index)
        self._style(attributes, measure, bar, first=not index)
        if len(attributes) == 0:
            element.remove(attributes)

    def _instrument(self, attributes: Element, index: int) -> None:
        lines = self.part.lines if index == 0 and self.part.lines != 5 else None
        for staff in self.staves:
            shown, size = self.pages.change(index, self.number, staff)
            signs.add_staff_details(attributes, staff, self.part.staves, lines, shown, size)
        played = self.sounds.played
        if played[index].transposition != (played[index - 1].transposition if index else (0, 0)):
            signs.add_transposition(attributes, *played[index].transposition)

    def _style(self, attributes: Element, measure: Measure, bar: Bar, first: bool) -> None:
        if measure.repeats_bar != self.repeating and not first:
            self.repeating = measure.repeats_bar
            count, kind = (self.repeating, "start") if self.repeating else (None, "stop")
            add(add(attributes, "measure-style"), "measure-repeat", count, {"type": kind})
        if bar.multi_rest > 1:
            add(add(attributes, "measure-style"), "multiple-rest", bar.multi_rest)

    def _voices(self, element: Element, measure: Measure, voices: list[Voice], index: int, length: Fraction) -> None:
        between = self._interleave(measure, voices, length)
        for position, voice in enumerate(voices):
            if position:
                add(add(element, "backup"), "duration", self.directions.ticks(length))
            number = VOICES_PER_STAFF * (voice.staff - 1) + voice.number
            if voice.number > VOICES_PER_STAFF:
                self.losses[f"a staff has more than {VOICES_PER_STAFF} voices, which MuseScore cannot show"] += 1
                number = self.part.staves * (voice.number - 1) + voice.staff
            colour = MARK_COLOUR if any((index + 1, staff) in self.doubts for staff in (voice.staff, None)) else None
            for at, slot in enumerate([*voice.slots, None]):
                now = slot.event.onset if slot else length
                for item in between.get((position, at), ()):
                    if isinstance(item, ClefChange):
                        signs.add_clef(
                            add(element, "attributes"), item.clef, voice.staff, self.part.staves, self.losses
                        )
                    else:
                        onset = min(max(item.onset, ZERO), length)
                        self.directions.write(element, item, Place(index, onset, number), onset - now)
                if slot:
                    self.notes.slot(element, slot, voice.staff, Place(index, now, number), colour)

    def _interleave(
        self, measure: Measure, voices: list[Voice], length: Fraction
    ) -> dict[tuple[int, int], list[ClefChange | Direction]]:
        """The clef changes and directions that go before each slot, by the positions of its voice and itself."""
        between: dict[tuple[int, int], list[ClefChange | Direction]] = defaultdict(list)
        items: list[ClefChange | Direction] = [clef for clef in measure.clefs if clef.onset > 0]
        items += [item for item in measure.directions if when(item) in ("between", "waiting")]
        for item in sorted(items, key=lambda item: item.onset):
            staff = min(max(item.staff, 1), self.part.staves)
            starts = [
                (onset, position, at)
                for position, voice in enumerate(voices)
                if voice.staff == staff
                for at, onset in enumerate([*(slot.event.onset for slot in voice.slots), length])
            ]
            if isinstance(item, ClefChange) or when(item) == "waiting":  # it has no offset
                _, position, at = min(start for start in starts if start[0] >= min(item.onset, length))
            else:
                earlier = (start for start in starts if start[0] <= max(item.onset, ZERO))
                _, position, at = max(earlier, key=lambda start: start[0], default=starts[0])
            between[position, at].append(item)
        return between
