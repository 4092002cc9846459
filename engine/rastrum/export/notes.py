"""MusicXML's <note> and <direction> elements."""

from __future__ import annotations

from fractions import Fraction

from rastrum.export.elements import Element, add
from rastrum.export.marks import DIRECTIONS, MarkWriter, Place
from rastrum.export.voices import ZERO, Slot
from rastrum.model.score import Direction, Note

_TYPE_NAMES = ["maxima", "long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th"]
_TYPES = {Fraction(32, 2**halvings): name for halvings, name in enumerate([*_TYPE_NAMES, "256th", "512th", "1024th"])}
_ON_EVERY_NOTE = ("arpeggiate",)


class NoteWriter:
    """Writes the notes and directions of one part."""

    def __init__(self, staves: int, divisions: int, marks: MarkWriter) -> None:
        self.staves, self.divisions, self.marks = staves, divisions, marks

    def ticks(self, time: Fraction) -> int:
        return time.numerator * self.divisions // time.denominator

    def direction(self, measure: Element, direction: Direction, place: Place, offset: Fraction = ZERO) -> None:
        element = add(measure, "direction", None, {"placement": "above" if direction.above else "below"})
        kind = add(element, "direction-type")
        if offset:
            add(element, "offset", self.ticks(offset))
        self._staff(element, direction.staff)
        self.marks.write(kind, direction.mark, place)

    def slot(self, measure: Element, slot: Slot, staff: int, place: Place, colour: str | None) -> None:
        for mark in slot.marks:
            if mark.path.partition("/")[0] in DIRECTIONS:
                self.direction(measure, Direction(mark, staff=staff, above=True), place)
        notes: list[Note | None] = [*slot.event.notes] or [None]
        for index, note in enumerate(notes):
            element = add(measure, "note")
            if slot.hidden:
                element.set("print-object", "no")
            elif colour:
                element.set("color", colour)
            self._sound(element, slot, note, in_chord=index > 0)
            add(element, "voice", place.voice)
            self._shape(element, slot, note, colour)
            self._staff(element, note.staff if note else staff)
            if index == 0:
                for level, beam in enumerate(slot.beams[:8], 1):
                    add(element, "beam", beam, {"number": level})
            self._notations(element, slot, note, place, first=index == 0)
            for lyric in slot.event.lyrics if index == 0 else ():
                syllable = add(element, "lyric", None, {"number": lyric.verse})
                add(syllable, "syllabic", lyric.syllabic)
                add(syllable, "text", lyric.text)

    def _staff(self, element: Element, staff: int) -> None:
        if self.staves > 1:
            add(element, "staff", min(max(staff, 1), self.staves))

    def _sound(self, element: Element, slot: Slot, note: Note | None, in_chord: bool) -> None:
        event = slot.event
        if event.grace:
            add(element, "grace", None, {"slash": "yes" if event.slashed else None})
        if event.cue:
            add(element, "cue")
        if in_chord:
            add(element, "chord")
        if note is None:
            add(element, "rest", None, {"measure": "yes" if event.whole_bar else None})
        elif note.unpitched:
            position = add(element, "unpitched")
            add(position, "display-step", note.pitch.step)
            add(position, "display-octave", min(max(note.pitch.octave, 0), 9))
        else:
            pitch = add(element, "pitch")
            add(pitch, "step", note.pitch.step)
            if note.pitch.alter:
                add(pitch, "alter", f"{float(note.pitch.alter):g}")
            add(pitch, "octave", min(max(note.pitch.octave, 0), 9))
        if not event.grace:
            add(element, "duration", self.ticks(event.duration))
        for kind in () if event.cue else _ties(note):
            add(element, "tie", None, {"type": kind})

    def _shape(self, element: Element, slot: Slot, note: Note | None, colour: str | None) -> None:
        event = slot.event
        if not event.whole_bar and event.value in _TYPES:
            add(element, "type", _TYPES[event.value])
            for _ in range(event.dots):
                add(element, "dot")
        if note and note.accidental:
            add(element, "accidental", note.accidental)
        if slot.ratio:
            ratio = add(element, "time-modification")
            add(ratio, "actual-notes", slot.ratio[0])
            add(ratio, "normal-notes", slot.ratio[1])
        if note and event.stem:
            add(element, "stem", event.stem)
        if note and (note.head or colour):
            add(element, "notehead", note.head or "normal", {"color": colour})

    def _notations(self, element: Element, slot: Slot, note: Note | None, place: Place, first: bool) -> None:
        marks = [mark for mark in slot.marks if first or (mark.path in _ON_EVERY_NOTE and mark.span is None)]
        if ties := _ties(note):
            notations = add(element, "notations")
            for kind in ties:
                add(notations, "tied", None, {"type": kind})
        for mark in marks:
            if mark.path.partition("/")[0] not in DIRECTIONS:
                notations = element[-1] if element[-1].tag == "notations" else add(element, "notations")
                self.marks.write(notations, mark, place)


def _ties(note: Note | None) -> list[str]:
    return [kind for kind, tied in (("stop", note.tie_stop), ("start", note.tie_start)) if tied] if note else []
