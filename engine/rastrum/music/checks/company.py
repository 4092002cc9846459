"""What the notes around a note say of it: those that sound with it, and those before and after it in its staff."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from rastrum.model.score import STEPS, Event, Pitch, Score
from rastrum.music.systems import Cell, Column, Written

_Class = tuple[int, float]  # a step and a pitch class, as they sound


def company(column: Column, score: Score, only: Cell | None) -> Iterator[tuple[Written, Event, dict[str, Any]]]:
    """Each note as read, with its event and these fields of a CheckedNote."""
    spans = [
        (*_span(event), _sounding(note.pitch, cell, score), cell)
        for cell in column.cells
        for event in cell.final
        for note in event.notes
        if not note.unpitched
    ]
    at_once: dict[float, list[_Class]] = {}
    events = {item: event for cell in column.cells for item, event in cell.events.items()}
    for cell in [only] if only else [cell for cell in column.cells if cell.written and not cell.correction]:
        others, in_bar = [sound for _, _, sound, own in spans if own is not cell], dict[_Class, tuple[int, int]]()
        for own, event in ((own, events[own.item]) for own in cell.written if own.item in events):
            if (now := _span(event)[0]) not in at_once:
                at_once[now] = [sound for start, end, sound, _ in spans if start <= now < end]
            if (sound := _sounding(own.note.pitch, cell, score)) not in in_bar:
                in_bar[sound] = _tally(others, sound)
            (alike, clashing), (alike_in_bar, clashing_in_bar) = _tally(at_once[now], sound), in_bar[sound]
            fields = {
                "alike": max(alike - 1, 0),
                "clashing": clashing,
                "sounding": len(at_once[now]),
                "alike_in_bar": alike_in_bar,
                "clashing_in_bar": clashing_in_bar,
                "held_alter": None if now else _held_alter(own),
            }
            yield own, event, fields


def _span(event: Event) -> tuple[float, float]:
    """Fractions are slow to add."""
    (start, parts), (length, own) = event.onset.as_integer_ratio(), event.duration.as_integer_ratio()
    return start / parts, (start * own + length * parts) / (parts * own)


def _sounding(pitch: Pitch, cell: Cell, score: Score) -> _Class:
    steps, semitones = score.parts[cell.homes[0][0]].transposition
    return (STEPS.index(pitch.step) + steps) % 7, (pitch.midi + semitones) % 12


def _tally(sounds: list[_Class], own: _Class) -> tuple[int, int]:
    """Those of the same pitch class, and those of the same step with another."""
    alike = clashing = 0
    for step, semitone in sounds:
        if semitone == own[1]:
            alike += 1
        elif step == own[0]:
            clashing += 1
    return alike, clashing


def _held_alter(written: Written) -> float | None:
    """For a note that opens its bar, that of the note at the same height which ends the bar before."""
    before: Cell | None = written.cell.before
    if not before or before.column.position < written.cell.column.position - 1:
        return None
    pitch = written.note.pitch
    length = float(before.column.length)
    ending = [e for e in before.final if e.duration and _span(e)[1] >= length]
    level = (n.pitch for e in ending for n in e.notes if (n.pitch.step, n.pitch.octave) == (pitch.step, pitch.octave))
    return next((other.alter for other in level), None)
