"""A first, rough reading of each staff's pitches, and the transposition under which they fit those of the others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rastrum.language.alternatives import best
from rastrum.model.score import Clef, Key, Pitch
from rastrum.music import nodes
from rastrum.music.headings.clefs import clef_of, pitch_at
from rastrum.music.records import Naming
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, System

Points = NDArray[np.float64]
OCTAVE, FIFTH = 12, 7  # in semitones
_SHIFTED = (np.arange(OCTAVE)[:, None] + np.arange(OCTAVE)) % OCTAVE
_APART = (np.arange(OCTAVE)[:, None] - np.arange(OCTAVE)) % OCTAVE


@dataclass(frozen=True)
class Melody:
    """Written MIDI numbers, bar by bar."""

    bars: list[list[int]] = field(default_factory=list)
    chordal: int = 0  # the notes that stand in line with another

    @property
    def notes(self) -> list[int]:
        return [note for bar in self.bars for note in bar]


def melodies(system: System, clefs: Sequence[Clef | None], keys: Sequence[Key | None], rules: Rules) -> list[Melody]:
    found = []
    for staff, (clef, key) in enumerate(zip(clefs, keys, strict=True)):
        bars, notes = [], {cell: _notes(cell, rules) for cell in system.row(staff)}
        for cell in notes if clef and key and clef.sign != "percussion" else ():
            assert clef and key
            pitches, clef = _pitches(cell, notes[cell], clef, key, rules)
            bars.append(pitches)
        xs = sorted(note.x for own in notes.values() for note in own)
        found.append(Melody(bars, sum(b - a < 1 for a, b in pairwise(xs))))
    return found


def _notes(cell: Cell, rules: Rules) -> list[nodes.Note]:
    chords = [chord for chord in cell.column.node.chords if chord.notes[0].homes[0].staff == cell.staff]
    return [note for chord in chords if rules.ends_key(chord) for note in chord.notes]


def _pitches(cell: Cell, notes: list[nodes.Note], clef: Clef, key: Key, rules: Rules) -> tuple[list[int], Clef]:
    """And the clef at the bar's end."""
    changes = [
        own for signs in cell.signs for own in signs.clefs if not own.opens and own.belief > rules.naming.sure_clef
    ]
    pitches, carried = [], dict[Pitch, float]()
    signs: list[nodes.Note | nodes.Clef] = [*notes, *changes]
    for sign in sorted(signs, key=lambda sign: sign.x):
        if isinstance(sign, nodes.Clef):
            clef = clef_of(best(sign.options), sign, rules)
            continue
        natural = pitch_at(best(sign.homes[0].heights), clef)
        in_key = next((own.alter for own in key.signs if own.step == natural.step), 0)
        if sign.accidental and (name := rules.accidental_of(sign.accidental, carried.get(natural, in_key), in_key)):
            carried[natural] = rules.signs[name]["alter"]
        pitches.append(round(replace(natural, alter=carried.get(natural, in_key)).midi))
    return pitches, clef


def concert_key(signatures: Sequence[int | None]) -> int | None:
    """In fifths. The lowest staves seldom transpose, and some instruments have no signature in any key."""
    votes: dict[int, float] = {}
    for place, fifths in enumerate(signatures, len(signatures)):
        if fifths is not None:
            votes[fifths] = votes.get(fifths, 0) + place**2 * (1 + bool(fifths))
    return max(votes, key=votes.__getitem__, default=None) if len(signatures) > 1 else None


def fit_of_transpositions(tunes: Sequence[Melody], signatures: Sequence[int | None], prices: Naming) -> list[Points]:
    """For each staff, the logarithm of the odds of its notes under each transposition. The best has 0."""
    counts = np.zeros((len(tunes), max(len(tune.bars) for tune in tunes), OCTAVE))
    for staff, tune in enumerate(tunes):
        for bar, notes in enumerate(tune.bars):
            np.add.at(counts[staff, bar], np.array(notes, int) % OCTAVE, 1)
    shares = counts / np.maximum(counts.sum(axis=2, keepdims=True), 1)
    concert, consonance = (
        concert_key(signatures),
        np.array(astuple(prices.intervals))[np.minimum(_APART, OCTAVE - _APART)],
    )
    # At first only the staves that have the concert key's signature are believed; then each as it fits those.
    beliefs = np.outer([own == concert is not None for own in signatures], np.arange(OCTAVE) == 0).astype(float)
    for _ in range(2):
        sounding = np.einsum("st,sbpt->sbp", beliefs, shares[:, :, _APART])
        others = sounding.sum(axis=0) - sounding
        odds = (others + prices.foreign_note) / (others.sum(axis=2, keepdims=True) / OCTAVE + prices.foreign_note)
        points = prices.harmony * np.log(odds) + others / np.maximum(others.sum(axis=2, keepdims=True), 1) @ consonance
        fits = np.einsum("sbp,sbpt->st", np.sqrt(shares), points[:, :, _SHIFTED])
        fits -= fits.max(axis=1, keepdims=True)
        beliefs = np.exp(fits) / np.exp(fits).sum(axis=1, keepdims=True)
    return list(np.maximum(fits, -prices.most_harmony))
