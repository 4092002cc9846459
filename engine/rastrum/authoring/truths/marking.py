"""Which bars of a reading are wrong, as far as a truth can say."""

from __future__ import annotations

from collections import Counter
from xml.etree.ElementTree import fromstring

from rastrum.authoring.truths.notation import Measure, Staff, measures_of
from rastrum.authoring.truths.pairing import Pair, notes_in, pair_up
from rastrum.export import render
from rastrum.model.score import Score

_MOSTLY = 0.5  # of a staff's or a measure's bars; with fewer right, the truth is of other music or laid out otherwise


def mark_bars(score: Score, truth: list[Measure]) -> dict[tuple[Staff, int], bool]:
    """Whether each bar is wrong, by its staff and its measure from 0. Bars that cannot be compared are left out."""
    pairing = pair_up(truth, measures_of(fromstring(render(score, "musicxml")[0])))
    ours = {true: read for read, true in pairing.staves.items()}
    marks = {
        (ours[staff], pair.position): true.notes != read.notes
        for pair in pairing.pairs
        for staff, true, read in pair.bars()
        if pair.paired and staff in ours and read.notes and true.notes and not _is_shared_out_otherwise(pair, staff)
    }
    bars = Counter[object](line for place in marks for line in place)
    wrong = Counter[object](line for place, is_wrong in marks.items() if is_wrong for line in place)
    astray = {line for line, count in bars.items() if count > 2 and wrong[line] > _MOSTLY * count}
    return {place: is_wrong for place, is_wrong in marks.items() if astray.isdisjoint(place)}


def _is_shared_out_otherwise(pair: Pair, staff: Staff) -> bool:
    """A truth may give two players a staff each, where the print has one for both."""
    true, read = pair.truth[staff].notes, pair.output[staff].notes
    return true != read and read <= notes_in(pair.truth).keys() and true <= notes_in(pair.output).keys()
