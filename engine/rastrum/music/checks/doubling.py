"""Staves that double each other at the unison or octave, and the one note in which they part."""

from __future__ import annotations

from collections import Counter, defaultdict
from fractions import Fraction

from rastrum.model.score import Pitch, Score
from rastrum.music.systems import Cell, Column

Spot = tuple[Cell, Fraction, Pitch]  # a note, with its onset


def departures(column: Column, score: Score, fewest: int) -> dict[Spot, tuple[float, int, int]]:
    """For a note: the semitones to the note of its doublers, how many they are, and how many side with it."""
    lines: dict[tuple[Fraction, ...], list[tuple[list[Spot], list[float]]]] = defaultdict(list)
    for cell in column.cells:
        events = [event for event in cell.final if event.notes and event.duration and event.voice == 1]
        notes = [(cell, event.onset, event.notes[-1].pitch) for event in events]
        semitones = score.parts[cell.homes[0][0]].transposition[1]
        if len(events) > fewest:
            lines[tuple(event.onset for event in events)].append((notes, [n[2].midi + semitones for n in notes]))
    found = {}
    for alike in lines.values():
        for notes, own in alike:
            against: Counter[tuple[int, float]] = Counter()
            siding = -1
            for _, other in alike:
                steps = [(b - a + 6) % 12 - 6 for a, b in zip(own, other, strict=True)]
                odd = [(index, step) for index, step in enumerate(steps) if step]
                siding += not odd
                against.update(odd if len(odd) == 1 else [])
            for (index, step), count in against.items():
                found[notes[index]] = step, count, siding
    return found
