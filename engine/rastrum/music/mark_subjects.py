"""What checks can ask about ties and printed bar numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rastrum.language.values import Node
from rastrum.music.spans import Tie
from rastrum.music.subjects import Subject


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
