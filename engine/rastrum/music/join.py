"""The readings of a score's pages, joined into one score with its findings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

from rastrum.grammar import Grammar
from rastrum.language.contract import EXPRESSION_ERRORS
from rastrum.model.findings import PageSummary, SystemSummary
from rastrum.model.hints import Hints
from rastrum.model.reading import Joined, PageReading
from rastrum.model.score import Score
from rastrum.music.assembly import build_score
from rastrum.music.checks.mark_subjects import numbering_subjects, tie_subjects
from rastrum.music.checks.subjects import bar_subjects, heading_subjects, ink_subjects, system_subjects
from rastrum.music.checks.verdicts import page_findings, run_checks
from rastrum.music.headings.clefs import assign_clefs
from rastrum.music.headings.doubts import Doubt
from rastrum.music.headings.keys import assign_keys, read_signatures
from rastrum.music.headings.pitches import Speller
from rastrum.music.hinting import hinted_signs, unfit_parts
from rastrum.music.layout import add_layout
from rastrum.music.marks.placing import add_endings, add_marks, add_titles
from rastrum.music.numbering import number_columns
from rastrum.music.parts.assignment import assign_parts
from rastrum.music.parts.changes import add_changes
from rastrum.music.parts.facts import staff_facts
from rastrum.music.parts.instruments import Instruments
from rastrum.music.rhythm.barring import mend_bar_lines
from rastrum.music.rhythm.events import write_events
from rastrum.music.rhythm.items import gather_items
from rastrum.music.rhythm.metre import assign_times
from rastrum.music.rhythm.steps import read_alone, settle
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, Home, System, read_systems
from rastrum.parser.search import explain
from rastrum.support.errors import GrammarError


def join(readings: Sequence[PageReading], grammar: Grammar, hints: Hints | None = None) -> Joined:
    try:
        return _join(readings, Rules(grammar), hints or Hints())
    except EXPRESSION_ERRORS as error:
        if ".grammar:" not in (message := explain(error)):
            raise
        raise GrammarError(message) from error


def _join(readings: Sequence[PageReading], rules: Rules, hints: Hints) -> Joined:
    systems = read_systems(readings, rules)
    if not systems:
        return Joined(Score(), page_findings(readings, systems), _summaries(readings, systems))
    instruments = Instruments(rules.grammar.tables("instruments.yaml"), rules.label_prices)
    assignment = assign_parts([staff_facts(system, rules) for system in systems], instruments, rules, hints.parts)
    for system, homes in zip(systems, assignment.homes, strict=True):
        system.homes = homes
    columns = [column for system in systems for column in system.columns]
    for column in columns:
        gather_items(column, rules)
        read_alone(column, rules)
    _read_times(systems, rules, hints)
    if rules.repairs.by_length and sum(mend_bar_lines(system, rules) for system in systems):
        columns = [column for system in systems for column in system.columns]
        _read_times(systems, rules, hints)
    doubts = _read_headings(systems, rules, hints)
    numbers = number_columns(systems, rules)
    tuplets: set[Home] = set()
    speller = Speller(rules)
    for column in columns:
        settle(column, rules, tuplets)
        speller.spell(column)
        write_events(column, rules)
    ties = add_marks(systems, rules)
    score = build_score(columns, assignment.parts, rules)
    add_titles(systems, score)
    add_changes(systems, assignment, instruments)
    add_layout(systems, score)
    add_endings(systems, score, rules)
    subjects = list(heading_subjects(doubts, score, rules))
    for index, system in enumerate(systems):
        subjects += system_subjects(system, [doubt[1:] for doubt in assignment.doubts if doubt[0] == index], score)
        subjects += ink_subjects(system)
    bars = (subject for column in columns for subject in bar_subjects(column, score, rules))
    counts = (subject for run in numbers for subject in numbering_subjects(run, systems))
    findings = run_checks(chain(subjects, tie_subjects(ties), counts, bars), score, rules)
    return Joined(
        score, page_findings(readings, systems) + unfit_parts(systems, hints) + findings, _summaries(readings, systems)
    )


def _read_times(systems: list[System], rules: Rules, hints: Hints) -> None:
    hinted = {cell.column: time for cell, time in hinted_signs(systems, hints, "time").items()}
    assign_times([column for system in systems for column in system.columns], rules, hinted)


def _read_headings(systems: list[System], rules: Rules, hints: Hints) -> list[Doubt]:
    staves: dict[Home, list[list[Cell]]] = defaultdict(list)
    for system in systems:
        for staff in range(len(system.homes)):
            staves[system.homes[staff][0]].append(system.row(staff))
    clefs, keys = hinted_signs(systems, hints, "clef"), hinted_signs(systems, hints, "key")
    doubts = [doubt for rows in staves.values() for doubt in assign_clefs(rows, rules, clefs)]
    signatures = read_signatures([column for system in systems for column in system.columns], rules)
    return doubts + [doubt for rows in staves.values() for doubt in assign_keys(rows, signatures, rules, keys)]


def _summaries(readings: Sequence[PageReading], systems: list[System]) -> list[PageSummary]:
    found: dict[int, list[SystemSummary]] = defaultdict(list)
    for system in systems:
        first, last = system.columns[0], system.columns[-1]
        found[system.reading.page].append(
            SystemSummary(len(system.homes), (first.position + 1, last.position + last.span))
        )
    return [
        PageSummary(
            r.page,
            "no music" if r.status == "read" and not found[r.page] else r.status,
            r.width,
            r.height,
            tuple(found[r.page]),
        )
        for r in readings
    ]
