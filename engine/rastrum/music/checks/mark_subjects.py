"""What checks can ask about ties and printed bar numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rastrum.language.values import Node
from rastrum.model.score import Score
from rastrum.music import nodes
from rastrum.music.checks.subjects import Subject
from rastrum.music.marks.spans import Tie
from rastrum.music.systems import System


def tie_subjects(ties: Sequence[Tie]) -> Iterator[Subject]:
    for tie in ties:
        first, final = tie.first.note.pitch, tie.final.note.pitch
        fields = {
            "first": str(first),
            "final": str(final),
            "same_height": (first.step, first.octave) == (final.step, final.octave),
            "across_systems": tie.across_systems,
        }
        yield Subject("tie", list(dict.fromkeys((tie.first.cell, tie.final.cell))), Node("tie", fields))


def numbering_subjects(systems: Sequence[System], score: Score) -> Iterator[Subject]:
    """One for each stretch between two printed bar numbers. The score's first bar needs no number."""
    marks = [
        (n, node.number) for n, s in enumerate(systems) for node in s.node.writing if isinstance(node, nodes.BarNumber)
    ]
    if marks and marks[0][0]:
        marks.insert(0, (0, score.bars[0].number))
    counts = [score.bars[systems[n].columns[0].position].number for n, _ in marks]
    leads = [printed - counted for (_, printed), counted in zip(marks, counts, strict=True)]
    for index in range(1, len(marks)):
        (start, before), (end, printed) = marks[index - 1], marks[index]
        # A misread number disagrees with both its neighbours, which agree with each other.
        misread = any(leads[n - 1] == leads[n + 1] != leads[n] for n in (index - 1, index) if 0 < n < len(leads) - 1)
        fields = {
            "before": before,
            "printed": printed,
            "counted": counts[index] - counts[index - 1],
            "misread": misread,
        }
        yield Subject("numbering", [system.row(0)[0] for system in systems[start:end]], Node("numbering", fields))
