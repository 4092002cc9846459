"""A region of a page, read again with a trace."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import cast

import numpy as np

from rastrum.authoring.notes import staves_of, write_bar
from rastrum.authoring.trees import readings_of
from rastrum.grammar import Grammar
from rastrum.language.values import Zone
from rastrum.model.findings import Box
from rastrum.model.reading import Joined, PageReading
from rastrum.music.join import join
from rastrum.music.rules import Rules
from rastrum.music.systems import read_systems
from rastrum.page.evidence.gathering import PageEvidence
from rastrum.parser.elements import Bounds, Component, Element, Segment, Symbol
from rastrum.parser.trace import Trace, TracedMatchers
from rastrum.support.errors import InputError, UsageError

FATES = ("taken", "only looked at", "not taken")
_LEFT_OVER = "unclaimed"  # rules with such names take ink only to report it
_ABOVE, _BESIDE = 4.0, 0.5  # staff spaces around a bar that belong to it
_FAINT = 0.1  # an unused symbol of less belief is not worth a line
_SMALL = 0.1  # square units: nor is a speck


@dataclass
class Scene:
    trace: Trace
    reading: PageReading
    bounds: Bounds
    heading: list[str] = field(default_factory=list)
    rule: str | None = None  # the only one to tell of

    @property
    def evidence(self) -> PageEvidence:
        return cast(PageEvidence, self.trace.search.evidence)

    def holds(self, thing: Element | Zone) -> bool:
        """A line or a zone need only reach into the scene."""
        left, top, right, bottom = self.bounds
        if isinstance(thing, Zone) and right - left > 4:  # those of the next bar overlap a little
            left, right = left + 1.5, right - 1.5
        if isinstance(thing, Segment | Zone):
            return thing.left <= right and thing.right >= left and thing.top <= bottom and thing.bottom >= top
        return left <= thing.x <= right and top <= thing.y <= bottom

    def fate(self, element: Element) -> str:
        takers = self.trace.takers.get(element.id, [])
        if any(not rule.startswith(_LEFT_OVER) for rule in takers):
            return FATES[0]
        return FATES[1 if element.id in self.trace.looked_at and not takers else 2]

    @cached_property
    def elements(self) -> list[Element]:
        """Numbered from 1 in the text and in the picture."""
        held = [element for element in self.trace.search.index.elements if self.holds(element)]
        return sorted(filter(self._matters, held), key=lambda e: (not isinstance(e, Symbol), type(e).__name__, e.x))

    def _matters(self, element: Element) -> bool:
        if element.claims:
            return True
        if isinstance(element, Symbol):
            return sum(belief for _, belief in element.hypotheses) >= _FAINT
        return not isinstance(element, Component) or (element.area >= _SMALL and element.explained < 0.5)


def box_scene(path: Path, grammar: Grammar, page: int, box: list[int]) -> Scene:
    trace, reading = _traced(path, grammar, page)
    x, y, width, height = box
    to_units = np.linalg.inv(np.vstack([cast(PageEvidence, trace.search.evidence).scan.to_input[:2], [0, 0, 1]]))
    xs, ys, _ = to_units @ np.array([(*corner, 1) for corner in product((x, x + width), (y, y + height))]).T
    bounds = trace.search.bounds(Zone(xs.min(), xs.max(), 0, ys.min(), ys.max(), 0))
    if bounds[0] >= bounds[2] or bounds[1] >= bounds[3]:
        raise UsageError(
            f"{path}: --box holds no ink of page {page}, which measures {reading.width} × {reading.height}"
        )
    return Scene(trace, reading, bounds, [f"{path}: page {page}, box {x},{y},{width},{height}"])


def bar_scene(path: Path, grammar: Grammar, page: int | None, measure: int, staff: int | None) -> Scene:
    joined = join(list(_up_to(path, grammar, page, measure)), grammar)
    places = ((p.page, n, system) for p in joined.pages for n, system in enumerate(p.systems, 1))
    place = next((place for place in places if place[2].measures[0] <= measure <= place[2].measures[1]), None)
    if place is None:
        raise UsageError(f"{path}: only {len(joined.score.bars)} bars were read; --box shows any part of a page")
    page, number, summary = place
    if (staff or 1) > summary.staves:
        raise UsageError(f"{path}: the system of measure {measure} has only {summary.staves} staves")
    position, index = summary.measures[0] - 1, 0
    while (position := position + max(joined.score.bars[position].multi_rest, 1)) < measure:
        index += 1
    trace, reading = _traced(path, grammar, page)
    system = read_systems([reading], Rules(grammar), {})[number - 1]
    column, staves = system.columns[index], system.node.staves[staff - 1 : staff] if staff else system.node.staves
    top, bottom = staves[0].top - _ABOVE, staves[-1].bottom + _ABOVE
    bounds = trace.search.bounds(Zone(column.left - _BESIDE, column.node.closing.x + _BESIDE, 0, top, bottom, 0))
    title = f"{path}: page {page}, system {number}, measure {measure}" + (f", staff {staff}" if staff else "")
    box = reading.box(column.left, staves[0].y, column.node.closing.x, staves[-1].y)
    alone = staff if summary.staves == len(staves_of(joined.score)) else None
    return Scene(trace, reading, bounds, [title, *_outcome(joined, measure, alone, box)])


def _up_to(path: Path, grammar: Grammar, page: int | None, measure: int) -> Iterator[PageReading]:
    """No more pages than it takes to reach the measure."""
    bars = 0
    for reading in readings_of(path, grammar, [range(page, page + 1)] if page else None):
        yield reading
        bars += sum(len(system.columns) for system in read_systems([reading], Rules(grammar), {}))
        if bars >= measure:
            return


def _outcome(joined: Joined, measure: int, staff: int | None, box: Box) -> Iterator[str]:
    for number, (part, own) in enumerate(staves_of(joined.score), 1):
        if staff in (None, number):
            yield f"  read for {part.name or part.id}: {write_bar(part.measures[measure - 1], own)}"
    for finding in joined.findings:
        _, top, _, height = finding.box or box
        if finding.measure == measure and top <= box[1] + box[3] and top + height >= box[1]:
            yield f"  {finding.status} finding: {finding.message}"


def _traced(path: Path, grammar: Grammar, page: int) -> tuple[Trace, PageReading]:
    traced = Grammar(grammar.root, grammar.without)
    traced.matchers = matchers = TracedMatchers(traced.program, traced.without)
    (reading,) = readings_of(path, traced, [range(page, page + 1)])
    if reading.status == "failed":
        raise InputError(f"{path}: page {page}: {reading.troubles[0]['message']}")
    if not matchers.traces:
        raise InputError(f"{path}: page {page} is blank or has no ruled lines, so no rule was tried")

    def was_kept(trace: Trace) -> bool:  # a page may be tried both ways up
        return bool(cast(PageEvidence, trace.search.evidence).scan.to_input.ravel().tolist() == reading.to_input)

    return next(filter(was_kept, matchers.traces), matchers.traces[0]), reading
