"""The grammar's checks, put to every subject, and their verdicts as doubts and findings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from rastrum.grammar.doubts import Weights, any_of
from rastrum.language.program import Verdict
from rastrum.language.values import words
from rastrum.model.findings import Finding
from rastrum.model.reading import PageReading
from rastrum.model.score import Score
from rastrum.music.checks.subjects import REPAIR, Subject, bar_name
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, System


@dataclass
class Witness:
    """One check's verdicts on one bar."""

    subject: Subject  # of the strongest, which speaks for all
    verdict: Verdict
    doubts: list[float] = field(default_factory=list)  # as the grammar states them


Witnesses = dict[Cell, dict[str, Witness]]


def hear(subjects: Iterable[Subject], rules: Rules) -> Witnesses:
    checks = defaultdict(list)
    for check in rules.grammar.program.checks:
        checks[check.subject].append(check)
    heard: Witnesses = defaultdict(dict)
    for subject in subjects:
        for check in checks[subject.kind]:
            if verdict := check.judge(subject.fields):
                for cell in subject.cells:
                    witness = heard[cell].setdefault(check.name, Witness(subject, verdict))
                    witness.doubts.append(min(max(verdict.doubt, 0), 1))
                    if verdict.doubt > witness.verdict.doubt:
                        witness.subject, witness.verdict = subject, verdict
    return heard


def judge(
    cell: Cell, witnesses: dict[str, Witness], score: Score, rules: Rules, threshold: float | None
) -> tuple[float, list[Finding]]:
    """How likely a bar is wrong, and its findings. The first of these carries that doubt, and the others their own."""
    weights: Weights = rules.grammar.weights
    doubts = {name: weights.doubt(name, own.doubts) for name, own in witnesses.items() if name != REPAIR}
    total, every = any_of(doubts.values()), list(doubts.values())
    if threshold is None:
        shown = [name for name, doubt in doubts.items() if rules.worth_a_look(doubt, every)]
    else:
        shown = [name for name, doubt in doubts.items() if total >= threshold and rules.worth_telling_of(doubt, every)]
    shown.sort(key=lambda name: -doubts[name])
    findings = [
        witnesses[name].subject.finding(name, witnesses[name].verdict, doubts[name] if rank else total, cell, score)
        for rank, name in enumerate(shown)
    ]
    if repair := witnesses.get(REPAIR):
        # A change to a bar that is still in doubt has proved nothing.
        finding = repair.subject.finding(REPAIR, repair.verdict, min(repair.doubts[0], total), cell, score)
        findings.append(replace(finding, status="open") if shown else finding)
    return total, findings


def unfilled(cell: Cell, score: Score) -> Iterator[Finding]:
    """All that is asked of a corrected bar is that it adds up, and not even that once it is accepted."""
    column, last = cell.column, max(cell.final, key=lambda event: event.onset + event.duration, default=None)
    if last and cell.correction and not cell.correction.accepted and last.onset + last.duration != column.length:
        has, needs = (words(time * column.time.beat_type / 4) for time in (last.onset + last.duration, column.length))
        cause = f"voice {last.voice} has {has} beats, and {column.time} needs {needs}"
        message = f"{bar_name(cell, score)}: as corrected, {cause}"
        yield Finding(check="correction", message=message, **cell.place())


def page_findings(readings: Sequence[PageReading], systems: Sequence[System]) -> list[Finding]:
    findings = []
    for reading in readings:
        for trouble in reading.troubles:
            box = trouble.get("box")
            cells = [
                cell
                for system in systems
                for column in system.columns
                for cell in column.cells
                if box and system.reading is reading and box[1] < system.node.staves[cell.staff].y < box[3]
                if box[0] < (column.left + column.node.closing.x) / 2 < box[2]
            ]
            message = f"Page {reading.page}: {trouble['message']}"
            findings += [Finding(check="failed", message=message, cause=message, **cell.place()) for cell in cells]
            if not cells:
                findings.append(
                    Finding(check="failed", page=reading.page, box=box and reading.box(*box), message=message)
                )
    return findings
