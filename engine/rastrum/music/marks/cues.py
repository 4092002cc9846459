"""Small notes that tell a player what another plays."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, groupby

from rastrum.model.score import Event
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell


def mark_cues(cell: Cell, rules: Rules) -> None:
    _beside_a_bar_rest(cell, rules)
    _beside_rests(cell, rules)
    _in_own_voice(cell, rules)


def _beside_a_bar_rest(cell: Cell, rules: Rules) -> None:
    line = sorted((item for item, event in cell.events.items() if not event.whole_bar), key=lambda item: item.node.x)
    staff = cell.column.system.node.staves[cell.staff]
    if len(line) < len(cell.events) and rules.are_cues([item.node for item in line if item.notes], staff):
        voice = 1 + max(event.voice for event in cell.events.values() if event.whole_bar)
        _retime([cell.events[item] for item in line], Fraction(0), cell.column.length, voice)


def _beside_rests(cell: Cell, rules: Rules) -> None:
    rests = {item: event for item, event in cell.events.items() if not event.notes and not event.whole_bar}
    chords = sorted((item for item, event in cell.events.items() if event.notes), key=lambda item: item.node.x)
    staff = cell.column.system.node.staves[cell.staff]
    for small, members in groupby(chords if rests else (), lambda item: rules.is_small(item.node, staff)):
        run = list(members)
        silent = [rests[item] for item in rests if small and rules.rests_during(item.node, run[0].node, run[-1].node)]
        if silent and not cell.events[run[0]].cue:
            voice = 1 + max(event.voice for item, event in cell.events.items() if item not in run)
            _retime([cell.events[item] for item in run], silent[0].onset, sum(rest.duration for rest in silent), voice)


def _retime(events: Sequence[Event], start: Fraction, length: Fraction | int, voice: int) -> None:
    """Only where they fill the player's silence; other small notes stay as they were read."""
    lengths = [event.duration or event.value for event in events]
    if sum(lengths) == length:
        for event, onset, own in zip(events, accumulate(lengths, initial=start), lengths, strict=False):
            event.onset, event.duration, event.voice = onset, own, voice
            event.cue, event.grace, event.slashed = True, False, False


def _in_own_voice(cell: Cell, rules: Rules) -> None:
    chords = {item: event for item, event in cell.events.items() if event.notes and not event.grace}
    voices = {event.voice for event in chords.values()}
    for voice in voices if len(voices) > 1 else ():
        own, others = (
            [item.node for item in chords if (chords[item].voice == voice) == same] for same in (True, False)
        )
        if rules.is_cue_voice(own, others):
            for event in (event for event in chords.values() if event.voice == voice):
                event.cue = True
