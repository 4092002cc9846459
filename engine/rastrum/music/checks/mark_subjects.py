"""What checks can ask about ties and printed bar numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from rastrum.language.values import Node
from rastrum.music.checks.subjects import Subject
from rastrum.music.marks.spans import Tie
from rastrum.music.numbering import Printed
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


def numbering_subjects(marks: Sequence[Printed], systems: Sequence[System]) -> Iterator[Subject]:
    """One for each stretch between two printed bar numbers. The first bar needs no number."""
    leads = [mark.lead for mark in marks]
    for index, (first, second) in enumerate(pairwise(marks), 1):
        # A misread number disagrees with both its neighbours, which agree with each other.
        misread = any(leads[n - 1] == leads[n + 1] != leads[n] for n in (index - 1, index) if 0 < n < len(leads) - 1)
        fields = {"before": first.number, "printed": second.number, "misread": misread}
        fields["counted"] = second.column.counted - first.column.counted
        heads = [system.columns[0] for system in systems]
        between = [first.column, *(c for c in heads if first.column.position < c.position < second.column.position)]
        yield Subject("numbering", [column.cells[0] for column in between], Node("numbering", fields))
