"""The marks and directions that the grammar found, put on their events and staves."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from rastrum.model.score import Score
from rastrum.music import nodes
from rastrum.music.marks.anchors import Anchors
from rastrum.music.marks.lyrics import add_lyrics
from rastrum.music.marks.spans import Spans, Tie
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, System


def add_marks(systems: Sequence[System], rules: Rules) -> list[Tie]:
    """Fill in the cells' events and directions. Octave lines and ties also change pitches."""
    for cell in (cell for system in systems for column in system.columns for cell in column.cells):
        _mark_cues(cell, rules)
        _mark_cue_voices(cell, rules)
    spans, anchored = Spans(rules), [Anchors(system, rules) for system in systems]
    for anchors in anchored:
        found = [*anchors.system.node.marks, *anchors.system.node.writing]
        for node in found:
            if isinstance(node, nodes.Mark | nodes.Direction):
                anchors.place(node)
        spans.add(anchors, [node for node in found if isinstance(node, nodes.Span)])
    ties = spans.finish()
    add_lyrics(anchored, rules)
    return ties


def _mark_cues(cell: Cell, rules: Rules) -> None:
    """Only where they make one full voice beside the bar's rest; other small notes stay as they were read."""
    line = sorted((item for item, event in cell.events.items() if not event.whole_bar), key=lambda item: item.node.x)
    staff = cell.column.system.node.staves[cell.staff]
    if len(line) == len(cell.events) or not rules.are_cues([item.node for item in line if item.notes], staff):
        return
    events = [cell.events[item] for item in line]
    lengths = [event.duration or event.value for event in events]
    if sum(lengths) == cell.column.length:
        voice = 1 + max(event.voice for event in cell.events.values() if event.whole_bar)
        for event, onset, length in zip(events, accumulate(lengths, initial=Fraction(0)), lengths, strict=False):
            event.onset, event.duration, event.voice = onset, length, voice
            event.cue, event.grace, event.slashed = True, False, False


def _mark_cue_voices(cell: Cell, rules: Rules) -> None:
    chords = {item: event for item, event in cell.events.items() if event.notes and not event.grace}
    voices = {event.voice for event in chords.values()}
    for voice in voices if len(voices) > 1 else ():
        own, others = (
            [item.node for item in chords if (chords[item].voice == voice) == same] for same in (True, False)
        )
        if rules.is_cue_voice(own, others):
            for event in (event for event in chords.values() if event.voice == voice):
                event.cue = True


def add_titles(systems: Sequence[System], score: Score) -> None:
    """Later pages have running heads, so only the first page with music counts."""
    if titles := systems[0].page.titles:
        score.title, score.composer, score.poet = titles.title, titles.composer, titles.poet


def add_endings(systems: Sequence[System], score: Score, rules: Rules) -> None:
    least = rules.mark_reaches.ending_overlap
    for system in systems:
        for node in (node for node in system.node.marks if isinstance(node, nodes.Ending)):
            under = [c for c in system.columns if node.left < c.node.closing.x - least and c.left + least < node.right]
            if under:
                numbers = ", ".join(map(str, sorted(node.numbers)))
                score.bars[under[0].position].ending_start = numbers
                score.bars[_last_of_ending(score, under[0].position, under[-1].position)].ending_stop = numbers


def _last_of_ending(score: Score, first: int, last: int) -> int:
    """A bracket that runs off its system ends at the repeat sign in the next."""
    if last + 1 < len(score.bars) and score.bars[last + 1].new_system and not score.bars[last].repeat_end:
        for index, bar in enumerate(score.bars[last + 1 :], last + 1):
            if bar.repeat_start or (bar.new_system and index > last + 1):
                break
            if bar.repeat_end and score.bars[first].ending_start == "1":
                return index
    return last
