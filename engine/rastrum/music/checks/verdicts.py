"""The grammar's checks, put to every subject, and their verdicts as findings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from rastrum.model.findings import Finding
from rastrum.model.reading import PageReading
from rastrum.model.score import Score
from rastrum.music.checks.subjects import Subject
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, System


def run_checks(subjects: Iterable[Subject], score: Score, rules: Rules) -> list[Finding]:
    """A bar is reported if its verdicts together make it doubtful enough; the strongest of each check speaks."""
    checks = defaultdict(list)
    for check in rules.grammar.program.checks:
        checks[check.subject].append(check)
    found: dict[Cell, dict[str, Finding]] = defaultdict(dict)
    for subject in subjects:
        for check in checks[subject.kind]:
            verdict = check.judge(subject.fields)
            for cell in subject.cells if verdict else ():
                assert verdict
                if check.name not in found[cell] or verdict.doubt > found[cell][check.name].doubt:
                    found[cell][check.name] = subject.finding(check.name, verdict, cell, score)
    findings = []
    for own in found.values():
        doubts = [finding.doubt for finding in own.values() if finding.status == "open"]
        shown = [f for f in own.values() if f.status == "open" and rules.worth_a_look(f.doubt, doubts)]
        # A change to a bar that is still in doubt has proved nothing.
        changes = [replace(f, status="open") if shown else f for f in own.values() if f.status == "repaired"]
        findings += shown + changes
    return sorted(findings, key=lambda f: (f.measure or 0, f.part or "", f.staff or 0, f.check))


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
