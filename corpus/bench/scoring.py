"""The figures of one piece. Each is a count over a count, so that pieces pool.

pitches  F1 of the written pitches in the right measure, on any staff
timed    the same, with the right onset and duration
notes    the same, on the right staff
bars     the share of bars (one staff of one measure, with notes in the truth or the output) with every note right
caught   the share of wrong bars that have an open finding
alarms   the share of right bars that have one
silent   the share of all bars that are wrong and have none
tie, slur, articulation, ornament, dynamic, grace, lyric: F1 of that mark at the right place
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from corpus.bench.causes import count_causes
from rastrum.authoring.truths.notation import MARKS, Staff
from rastrum.authoring.truths.pairing import Pairing, notes_in, pitches_in

ACCURACY = ("pitches", "timed", "notes", "bars", "caught", "alarms", "silent")


@dataclass
class Tally:
    hits: dict[str, float] = field(default_factory=dict)
    totals: Counter[str] = field(default_factory=Counter)

    def count(self, name: str, hits: float, total: int = 1) -> None:
        self.hits[name] = self.hits.get(name, 0) + hits
        self.totals[name] += total

    def compare(self, name: str, truth: Iterable[Hashable], output: Iterable[Hashable]) -> None:
        """Count towards an F1."""
        true, read = Counter(truth), Counter(output)
        self.count(name, 2 * (true & read).total(), true.total() + read.total())

    def percent(self, name: str) -> float | None:
        return 100 * self.hits[name] / self.totals[name] if self.totals[name] else None

    @classmethod
    def pooled(cls, tallies: Iterable[Tally]) -> Tally:
        pool = cls()
        for tally in tallies:
            for name, hits in tally.hits.items():
                pool.count(name, hits, tally.totals[name])
        return pool


@dataclass
class Scores:
    """In `wrong`, `doubt`, `alone` and `repaired` the names are those of checks, and the counts are of bars."""

    figures: Tally = field(default_factory=Tally)
    causes: Counter[str] = field(default_factory=Counter)
    wrong: Tally = field(default_factory=Tally)  # of those with an open finding, the wrong ones
    doubt: Tally = field(default_factory=Tally)  # the doubt that those findings state
    alone: Tally = field(default_factory=Tally)  # as `wrong`, where no other check has an open finding
    repaired: Tally = field(default_factory=Tally)  # of those with a repaired finding, the right ones
    bars: list[tuple[float, bool]] = field(default_factory=list)  # each one's doubt, and whether it is wrong


def score(pairing: Pairing, findings: Sequence[Mapping[str, Any]], doubts: Sequence[Sequence[Any]] = ()) -> Scores:
    """`findings` are as in a report's JSON. Those about a whole page flag no bar."""
    scores = Scores(causes=count_causes(pairing.pairs))
    opened, repaired = (_by_bar(pairing, findings, status) for status in ("open", "repaired"))
    wrong = _count_figures(scores.figures, pairing, opened)
    known = {(pairing.true_staff((part, staff)), measure - 1): doubt for part, staff, measure, doubt in doubts}
    for pair in pairing.pairs:
        own = [(staff, true.notes != read.notes) for staff, true, read in pair.bars() if true.notes or read.notes]
        scores.bars += [(known.get((staff, pair.position), 0), is_wrong) for staff, is_wrong in own]
    for bar, stated in opened.items():
        for check, doubt in stated.items():
            scores.wrong.count(check, bar in wrong)
            scores.doubt.count(check, doubt)
            if len(stated) == 1:
                scores.alone.count(check, bar in wrong)
    for bar, stated in repaired.items():
        for check in stated:
            scores.repaired.count(check, bar not in wrong)
    return scores


def _count_figures(figures: Tally, pairing: Pairing, opened: Container[tuple[Staff, int]]) -> set[tuple[Staff, int]]:
    """Returns the bars that are wrong."""
    wrong = set()
    for pair in pairing.pairs:
        figures.compare("pitches", pitches_in(pair.truth), pitches_in(pair.output))
        figures.compare("timed", notes_in(pair.truth), notes_in(pair.output))
        for staff, true, read in pair.bars():
            figures.compare("notes", true.notes, read.notes)
            for kind in MARKS:
                figures.compare(kind, *([mark for mark in bar.marks if mark.kind == kind] for bar in (true, read)))
            flagged = (staff, pair.position) in opened
            if true.notes != read.notes:
                wrong.add((staff, pair.position))
                figures.count("bars", 0)
                figures.count("caught", flagged)
                figures.count("silent", not flagged)
            elif true.notes:
                figures.count("bars", 1)
                figures.count("alarms", flagged)
                figures.count("silent", 0)
    return wrong


def _by_bar(
    pairing: Pairing, findings: Sequence[Mapping[str, Any]], status: str
) -> dict[tuple[Staff, int], dict[str, float]]:
    bars: dict[tuple[Staff, int], dict[str, float]] = defaultdict(dict)
    for finding in findings:
        if finding["status"] == status and finding["part"] and finding["measure"]:
            doubts = bars[pairing.true_staff((finding["part"], finding["staff"] or 1)), finding["measure"] - 1]
            doubts[finding["check"]] = max(doubts.get(finding["check"], 0), finding.get("doubt", 1))
    return dict(bars)
