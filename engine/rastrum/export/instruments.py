"""What a part plays in each bar, and how MusicXML's part list says so."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from rastrum.export.elements import Element, add
from rastrum.model.score import STEPS, InstrumentChange, Note, Part, Pitch

DRUM_CHANNEL = 10
_MIDDLE_TO_BOTTOM = 4  # steps


def instruments_of(part: Part) -> list[InstrumentChange]:
    """The instrument in force in each measure."""
    held = InstrumentChange(part.name, part.program, part.transposition, part.drum)
    return [held := measure.instrument or held for measure in part.measures]


def displayed(note: Note, lines: int) -> Pitch:
    """Where an unpitched note stands. A lone line is the score's middle line, B4, and MusicXML's bottom line, E4."""
    if lines != 1:
        return note.pitch
    octave, step = divmod(7 * note.pitch.octave + STEPS.index(note.pitch.step) - _MIDDLE_TO_BOTTOM, 7)
    return Pitch(STEPS[step], octave)


class Sounds:
    """A part's <score-instrument>s: one for each sound. A change of crook needs none, as <transpose> says it all."""

    def __init__(self, part: Part, losses: Counter[str]) -> None:
        self.played = instruments_of(part)
        if any(held.drum for held in self.played) and not _is_drum_set(part, self.played):
            losses["a drum's sound is left out of a part with other notes, as MuseScore would move those"] += 1
            self.played = [replace(held, drum=None) for held in self.played]
        notes = [note for measure in part.measures for event in measure.events for note in event.notes]
        kit = sorted({note.drum for note in notes if note.drum}) if all(note.drum for note in notes) else []
        self._sounds: dict[tuple[int | None, int | None], tuple[str, InstrumentChange]] = {}
        for held in [InstrumentChange(name, None, (0, 0), key) for name, key in kit] or self.played:
            self._sounds.setdefault((held.program, held.drum), (f"{part.id}-I{len(self._sounds) + 1}", held))
        self._is_kit = bool(kit)
        self._on_notes = len(self._sounds) > 1 or any(drum for _, drum in self._sounds)

    def id_at(self, index: int, note: Note) -> str | None:
        """What a note of that measure names as its instrument, if it needs to."""
        held = self.played[index]
        sound = (None, note.drum[1]) if self._is_kit and note.drum else (held.program, held.drum)
        return self._sounds[sound][0] if self._on_notes else None

    def declare(self, score_part: Element) -> None:
        sounds = [(name, held) for name, held in self._sounds.values() if self._on_notes or held.program]
        for name, held in sounds:
            add(add(score_part, "score-instrument", None, {"id": name}), "instrument-name", held.name)
        for name, held in sounds:
            midi = add(score_part, "midi-instrument", None, {"id": name})
            if held.drum:
                add(midi, "midi-channel", DRUM_CHANNEL)
                add(midi, "midi-program", 1)  # the standard kit
                add(midi, "midi-unpitched", held.drum + 1)  # MusicXML counts keys from 1
            elif held.program:
                add(midi, "midi-program", held.program)


def _is_drum_set(part: Part, played: list[InstrumentChange]) -> bool:
    """MuseScore draws all notes of one drum at one height, and knows no pitched note in a part with a drum."""
    heights: dict[int, Pitch] = {}
    for measure, held in zip(part.measures, played, strict=True):
        for note in (note for event in measure.events for note in event.notes):
            if not (held.drum and note.unpitched):
                return False
            if part.lines > 1 and heights.setdefault(held.drum, note.pitch) != note.pitch:
                return False
    return True
