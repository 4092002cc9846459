"""What the notes around a note say of it: those that sound with it, and those before and after it in its staff."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from rastrum.model.score import STEPS, Event, Pitch, Score
from rastrum.music.systems import Cell, Column, Written

_Class = tuple[int, float]  # a step and a pitch class, as they sound


def company(column: Column, score: Score, only: Cell | None) -> Iterator[tuple[Written, Event, dict[str, Any]]]:
    """Each note as read, with its event and these fields of a CheckedNote."""
    in_bar: dict[Cell, Counter[_Class]] = defaultdict(Counter)
    spans = []
    for cell in column.cells:
        for event in cell.final:
            sounds = [_sounding(note.pitch, cell, score) for note in event.notes if not note.unpitched]
            spans += [(float(event.onset), float(event.onset + event.duration), sound) for sound in sounds]
            in_bar[cell].update(sounds)
    whole, at_once = Counter(sound for _, _, sound in spans), dict[Fraction, Counter[_Class]]()
    events = {item: event for cell in column.cells for item, event in cell.events.items()}
    for cell in [only] if only else [cell for cell in column.cells if cell.written and not cell.correction]:
        others = whole - in_bar[cell]
        for own, event in ((own, events[own.item]) for own in cell.written if own.item in events):
            if event.onset not in at_once:
                now = float(event.onset)
                at_once[event.onset] = Counter(sound for start, end, sound in spans if start <= now < end)
            sound, chord = _sounding(own.note.pitch, cell, score), at_once[event.onset]
            (alike, clashing), (alike_in_bar, clashing_in_bar) = _tally(chord, sound), _tally(others, sound)
            fields = {"alike": max(alike - 1, 0), "clashing": clashing, "sounding": chord.total()}
            fields |= {"alike_in_bar": alike_in_bar, "clashing_in_bar": clashing_in_bar}
            yield own, event, fields | {"held_alter": _held_alter(own, event)}


def _sounding(pitch: Pitch, cell: Cell, score: Score) -> _Class:
    steps, semitones = score.parts[cell.homes[0][0]].transposition
    return (STEPS.index(pitch.step) + steps) % 7, (pitch.midi + semitones) % 12


def _tally(sounds: Counter[_Class], own: _Class) -> tuple[int, int]:
    """Those of the same pitch class, and those of the same step with another."""
    alike = sum(count for (_, semitone), count in sounds.items() if semitone == own[1])
    return alike, sum(count for (step, semitone), count in sounds.items() if step == own[0] and semitone != own[1])


def _held_alter(written: Written, event: Event) -> float | None:
    """That of the note at the same height which ends the bar before, if this one opens its bar."""
    before: Cell | None = written.cell.before
    if event.onset or not before or before.column.position < written.cell.column.position - 1:
        return None
    pitch = written.note.pitch
    ending = [e for e in before.final if e.duration and e.onset + e.duration >= before.column.length]
    level = (n.pitch for e in ending for n in e.notes if (n.pitch.step, n.pitch.octave) == (pitch.step, pitch.octave))
    return next((other.alter for other in level), None)
