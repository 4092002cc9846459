"""Major or minor, from the bass on which a movement ends."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from rastrum.model.score import Key, Note, Part, Score
from rastrum.music.rules import Rules


def add_modes(score: Score, rules: Rules) -> None:
    """It is told only of a staff's last key, and of an earlier one with the same signs."""
    starts = [index for index, bar in enumerate(score.bars) if bar.movement or not index]
    for start, stop in pairwise([*starts, len(score.bars)]):
        if mode := _closing_mode(score, start, stop, rules):
            for part in score.parts:
                for measure in part.measures[start:stop]:
                    for staff, key in measure.keys.items():
                        if key == _key_before(part, staff, stop) and key.fifths is not None:
                            measure.keys[staff] = replace(key, mode=mode)


def _closing_mode(score: Score, start: int, stop: int, rules: Rules) -> str | None:
    closing = [(part, note) for part in score.parts for note in _last_notes(part, stop - 1)]
    if not closing:
        return None
    part, bass = min(closing, key=lambda pair: pair[1].pitch.midi + pair[0].transposition[1])
    if (fifths := _key_before(part, bass.staff, stop).fifths) is None:
        return None
    return rules.mode_of((bass.pitch.midi - 7 * fifths) % 12, score.bars[stop - 1].style, stop - start)


def _last_notes(part: Part, index: int) -> list[Note]:
    events = [event for event in part.measures[index].events if event.notes and event.duration and not event.cue]
    last = {event.staff: event.onset for event in sorted(events, key=lambda event: event.onset)}
    held = (event for event in events if event.onset + event.duration > last[event.staff])
    return [note for event in held for note in event.notes if not note.unpitched]


def _key_before(part: Part, staff: int, stop: int) -> Key:
    return next((m.keys[staff] for m in reversed(part.measures[:stop]) if staff in m.keys), Key())
