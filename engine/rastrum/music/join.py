"""The readings of a score's pages, joined into one score with its findings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache

from rastrum.grammar import Grammar
from rastrum.language.contract import EXPRESSION_ERRORS
from rastrum.model.findings import Choice, Finding, PageSummary, SystemSummary
from rastrum.model.hints import Hints
from rastrum.model.reading import Joined, PageReading
from rastrum.model.score import Score
from rastrum.music.assembly import build_score
from rastrum.music.checks.hearing import Hearing
from rastrum.music.checks.verdicts import page_findings
from rastrum.music.compaction import compact
from rastrum.music.corrections.amending import amended, mend_ties
from rastrum.music.corrections.places import Places
from rastrum.music.draft import Draft, draft_ahead
from rastrum.music.headings.modes import add_modes
from rastrum.music.hinting import unfit_parts
from rastrum.music.layout import add_layout, add_stanzas, add_zones
from rastrum.music.marks.placing import add_endings, add_titles
from rastrum.music.memory import Memory
from rastrum.music.parts.changes import add_changes
from rastrum.music.parts.unisons import add_unisons
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, System, typed_page
from rastrum.parser.search import explain
from rastrum.support.collector import without_collecting
from rastrum.support.errors import GrammarError

_rules = lru_cache(maxsize=2)(Rules)


def join(
    readings: Sequence[PageReading], grammar: Grammar, hints: Hints | None = None, doubt: float | None = None
) -> Joined:
    """`doubt` is that from which a bar is reported; without it, the grammar says."""
    return Joiner(readings, grammar, Memory(lasting=False)).join(hints or Hints(), doubt)


def typed_pages(readings: Sequence[PageReading], rules: Rules, long: bool) -> Memory:
    """Put each typed parse in the place of the plain one, so that no score is held in both forms.

    Those of a `long` score are made to take less room.
    """
    memory = Memory()
    with _as_grammar_errors():
        for reading in (reading for reading in readings if reading.tree):
            page = typed_page(reading, rules)
            reading.tree = memory.pages[reading.page] = compact(page) if long else page
    return memory


def prepare(readings: Sequence[PageReading], rules: Rules, long: bool) -> Memory:
    """Do what can be done with no other pages than these."""
    memory = typed_pages(readings, rules, long)
    with _as_grammar_errors():
        draft_ahead(readings, rules, memory)
    return memory


def rules_of(grammar: Grammar) -> Rules:
    with _as_grammar_errors():
        return _rules(grammar)


class Joiner:
    """Joins the same readings again and again, and redoes only what the hints have touched."""

    draft: Draft
    hearing: Hearing

    def __init__(self, readings: Sequence[PageReading], grammar: Grammar, memory: Memory | None = None) -> None:
        """With a memory that is not `lasting`, it joins only once."""
        self.readings, self.rules, self._memory = readings, rules_of(grammar), memory or Memory()
        self.hints: Hints | None = None  # of the last join
        self._cause: Hints | None = None

    def join(self, hints: Hints, doubt: float | None = None, with_choices: bool = True, checked: bool = True) -> Joined:
        """Unless `checked`, the findings on its bars are left out."""
        with _as_grammar_errors(), without_collecting():
            self.hints = None
            cause = replace(hints, corrections=tuple(own for own in hints.corrections if not own.is_of_one_bar))
            if cause != self._cause:
                self._cause = None
                self.draft = Draft(self.readings, self.rules, cause, self._memory)
                self.hearing = Hearing(self.draft, getattr(self, "hearing", None), self._memory.lasting)
                self._cause = cause
            joined, self.hints = self._joined(hints, doubt, with_choices, checked), hints
            return joined

    def choices(self, cell: Cell) -> list[Choice]:
        with _as_grammar_errors():
            return self.hearing.choices(cell)

    def _joined(self, hints: Hints, doubt: float | None, with_choices: bool, checked: bool) -> Joined:
        readings, systems = self.readings, self.draft.systems
        lost = [*self.draft.places.lost.values(), *self._amend(hints)]
        findings, pages = page_findings(readings, systems) + lost, _summaries(readings, systems)
        if not systems:
            return Joined(Score(), findings, pages)
        score = self._score()
        own, unreported = self.hearing.findings(score, doubt, with_choices) if checked else ([], {})
        return Joined(score, findings + unfit_parts(systems, hints) + own, pages, unreported)

    def _amend(self, hints: Hints) -> list[Finding]:
        """Of several corrections of one bar the last holds. Gives the findings for those that have no place."""
        draft, places = self.draft, Places(self.readings, hints.file)
        for other in (cell for column in draft.columns for cell in column.cells):
            other.amended = other.correction = None
        for correction in (own for own in hints.corrections if own.notes is not None or own.accepted):
            if cell := places.cell(correction, draft.systems, whole=True):
                if cell.correction and correction.notes is None:
                    correction = replace(correction, notes=cell.correction.notes)
                cell.correction = correction
        for rows in draft.rows.values():
            row = [cell for own in rows for cell in own]
            for cell in row:
                if cell.correction and (notes := cell.correction.notes) is not None:
                    cell.amended = amended(cell, notes, draft.seats.parts[cell.homes[0][0]].staves, self.rules)
            mend_ties(row)
        return list(places.lost.values())

    def _score(self) -> Score:
        draft = self.draft
        seats = replace(draft.seats, parts=[replace(part) for part in draft.seats.parts])
        score = build_score(draft.columns, seats.parts, self.rules)
        add_titles(self._memory.pages, draft.systems[0].reading.page, score)
        add_changes(draft.systems, seats, draft.instruments)
        add_unisons(draft.systems, seats, draft.instruments, self.rules)
        add_modes(score, self.rules)
        add_layout(draft.systems, score)
        add_zones(draft.systems, score)
        add_stanzas(draft.systems, score)
        add_endings(draft.systems, score, self.rules)
        return score


@contextmanager
def _as_grammar_errors() -> Iterator[None]:
    try:
        yield
    except EXPRESSION_ERRORS as error:
        if ".grammar:" not in (message := explain(error)):
            raise
        raise GrammarError(message) from error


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
