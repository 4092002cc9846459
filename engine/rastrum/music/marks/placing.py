"""The marks and directions that the grammar found, put on their events and staves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rastrum.model.score import Score
from rastrum.music import nodes
from rastrum.music.marks.anchors import Anchors
from rastrum.music.marks.cues import mark_cues
from rastrum.music.marks.lyrics import add_lyrics
from rastrum.music.marks.spans import Spans, Tie
from rastrum.music.rules import Rules
from rastrum.music.systems import System


def add_marks(systems: Sequence[System], rules: Rules) -> list[Tie]:
    """Fill in the cells' events and directions. Octave lines and ties also change pitches."""
    for cell in (cell for system in systems for column in system.columns for cell in column.cells):
        mark_cues(cell, rules)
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


def add_titles(pages: Mapping[int, nodes.Page], first: int, score: Score) -> None:
    """Those of the first page with music, as later ones have running heads; or else of a title page before it."""
    found = (pages[number].titles for number in sorted(pages, key=lambda number: number != first) if number <= first)
    if own := next(filter(None, found), None):
        score.title, score.subtitle, score.composer, score.poet = own.title, own.subtitle, own.composer, own.poet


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
