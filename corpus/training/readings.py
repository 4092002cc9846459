"""Real pages as Rastrum reads them. This is all that training knows of the engine."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from corpus.training.truths import Bar, Printed
from rastrum.grammar import Grammar
from rastrum.model.hints import Hints
from rastrum.model.reading import PageReading
from rastrum.model.score import STEPS
from rastrum.music.join import Joiner
from rastrum.page.evidence.sightings import Eye
from rastrum.page.recognition import recognise
from rastrum.parser.elements import Bounds, Symbol
from rastrum_primitives.pages import load_page
from rastrum_primitives.scan import prepare


@dataclass
class Page:
    ink: NDArray[np.uint8]  # as the network sees it
    layers: NDArray[np.uint16]
    symbols: list[Symbol]
    reading: PageReading


@dataclass
class ReadBar:
    """One staff of one bar. Places are in staff spaces."""

    page: int
    measure: int
    printed: Bar
    bounds: Bounds
    margin: Bounds  # the paper to the left of its staff
    doubted: bool


def read_pages(path: Path, numbers: Iterable[int], grammar: Grammar) -> list[Page]:
    """Those that have music on them."""
    pages = []
    for number in numbers:
        grey = load_page(path, number)
        scan = prepare(grey, grammar.settings["unit"])
        if scan and (tree := recognise(scan, grammar, text=False, quick=False).tree):
            symbols, _, layers = Eye(grammar, named=False).see(scan.coarse, ())
            reading = PageReading(number, "read", grey.shape[1], grey.shape[0], tree)
            pages.append(Page(scan.coarse, layers, symbols, reading))
    return pages


def bars_of(pages: Sequence[Page], grammar: Grammar) -> list[ReadBar]:
    joiner = Joiner([page.reading for page in pages], grammar)
    joiner.join(Hints(), with_choices=False)
    cells = [cell for column in joiner.draft.columns for cell in column.cells]
    return [_bar(cell, bool(joiner.hearing.doubt(cell)[1])) for cell in cells]


def _bar(cell: Any, doubted: bool) -> ReadBar:
    column, printed = cell.column, Bar()
    for item, event in cell.events.items():
        if not event.notes and not event.whole_bar:
            printed.rests.append(Printed(event.onset, event.value, event.dots, place=(item.node.x, item.node.y)))
    events = {item: event for other in column.cells for item, event in other.events.items()}
    for written in (written for written in cell.written if written.item in events):
        event, pitch, chord = events[written.item], written.note.pitch, written.item.node
        step, shown = 7 * pitch.octave + STEPS.index(pitch.step), bool(written.note.accidental)
        note = Printed(event.onset, event.value, event.dots, step, pitch.alter, shown, event.grace)
        note.place, note.tip, note.way = (written.node.x, written.node.y), (chord.stem_x, chord.tip), chord.way
        printed.notes.append(note)
    staff = column.system.node.staves[cell.staff]
    bounds = column.left, staff.top - 2, column.node.closing.x, staff.bottom + 2
    start = min(other.left for other in column.system.node.staves)
    margin = start - 25, staff.top - 1, start - 1.5, staff.bottom + 1
    return ReadBar(column.system.reading.page, column.position, printed, bounds, margin, doubted)
