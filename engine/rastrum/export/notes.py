"""MusicXML's <note> elements."""

from __future__ import annotations

from dataclasses import replace

from rastrum.export.directions import DirectionWriter
from rastrum.export.elements import Element, add, checked
from rastrum.export.instruments import Sounds, displayed
from rastrum.export.marks import MarkWriter, Place, needs_another
from rastrum.export.voices import Slot
from rastrum.model.musicxml.paths import locate, type_at
from rastrum.model.score import Direction, Lyric, Mark, Note

_TYPE_NAMES = ["maxima", "long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th"]
_TYPES = {32 / 2**halvings: name for halvings, name in enumerate([*_TYPE_NAMES, "256th", "512th", "1024th"])}
_ON_EVERY_NOTE = ("arpeggiate",)


class NoteWriter:
    """Writes the notes of one part."""

    def __init__(self, directions: DirectionWriter, marks: MarkWriter, sounds: Sounds, lines: int) -> None:
        self.directions, self.marks, self.sounds, self.lines = directions, marks, sounds, lines

    def slot(self, measure: Element, slot: Slot, staff: int, place: Place, colour: str | None) -> None:
        marks = []
        for mark in slot.marks:
            if locate(mark.path)[0] == "note":
                marks.append(mark)
            else:
                self.directions.write(measure, Direction(mark, place.onset, staff, above=True), place)
        notes: list[Note | None] = [*slot.event.notes] or [None]
        for index, note in enumerate(notes):
            element = add(measure, "note")
            if slot.hidden:
                element.set("print-object", "no")
            elif colour:
                element.set("color", colour)
            self._sound(element, slot, note, in_chord=index > 0)
            if note and (instrument := self.sounds.id_at(place.bar, note)):
                add(element, "instrument", None, {"id": instrument})
            add(element, "voice", place.voice)
            self._shape(element, slot, note, colour)
            self.directions.add_staff(element, note.staff if note else staff)
            if index == 0:
                for level, beam in enumerate(slot.beams[:8], 1):
                    add(element, "beam", beam, {"number": level})
            _add_tied(element, note)
            _add_lyrics(element, slot.event.lyrics if index == 0 else [])
            own = [*(_for_every_note(marks) if index else marks), *(note.marks if note else ())]
            for mark in sorted(own, key=needs_another):
                self.marks.write(element, locate(mark.path), mark, place)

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
            position, height = add(element, "unpitched"), displayed(note, self.lines)
            add(position, "display-step", height.step)
            add(position, "display-octave", min(max(height.octave, 0), 9))
        else:
            pitch = add(element, "pitch")
            add(pitch, "step", note.pitch.step)
            if note.pitch.alter:
                add(pitch, "alter", f"{float(note.pitch.alter):g}")
            add(pitch, "octave", min(max(note.pitch.octave, 0), 9))
        if not event.grace:
            add(element, "duration", self.directions.ticks(event.duration))
        for kind in () if event.cue else _ties(note):
            add(element, "tie", None, {"type": kind})

    def _shape(self, element: Element, slot: Slot, note: Note | None, colour: str | None) -> None:
        event = slot.event
        if not event.whole_bar and (name := _TYPES.get(float(event.value))):
            add(element, "type", name)
            for _ in range(event.dots):
                add(element, "dot")
        if note and checked("accidental-value", note.accidental, self.marks.losses):
            add(element, "accidental", note.accidental)
        if slot.ratio:
            ratio = add(element, "time-modification")
            add(ratio, "actual-notes", slot.ratio[0])
            add(ratio, "normal-notes", slot.ratio[1])
        if note and event.stem:
            add(element, "stem", event.stem)
        head = checked("notehead-value", note.head, self.marks.losses) if note else None
        if note and (head or colour):
            add(element, "notehead", head or "normal", {"color": colour})


def _for_every_note(marks: list[Mark]) -> list[Mark]:
    """A chord's marks are written on its first note. These are repeated on the others, such as the shape of a head."""
    repeated = []
    for mark in (mark for mark in marks if mark.span is None):
        steps = locate(mark.path)
        if steps == ("note",):
            children = tuple(child for child in mark.children if _is_each_notes(child.path.partition("/")[0]))
            repeated.append(replace(mark, children=children))
        elif mark.path in _ON_EVERY_NOTE or _is_each_notes(steps[1]):
            repeated.append(mark)
    return repeated


def _is_each_notes(step: str) -> bool:
    return step not in type_at(("note",)).content.repeatable


def _add_lyrics(element: Element, lyrics: list[Lyric]) -> None:
    for lyric in lyrics:
        syllable = add(element, "lyric", None, {"number": lyric.verse})
        add(syllable, "syllabic", lyric.syllabic)
        add(syllable, "text", lyric.text)
        if lyric.extended:
            add(syllable, "extend")


def _add_tied(element: Element, note: Note | None) -> None:
    if ties := _ties(note):
        notations = add(element, "notations")
        for kind in ties:
            add(notations, "tied", None, {"type": kind})


def _ties(note: Note | None) -> list[str]:
    return [kind for kind, tied in (("stop", note.tie_stop), ("start", note.tie_start)) if tied] if note else []
