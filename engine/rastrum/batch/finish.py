"""The last job of a score: join its readings, and make its files."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from rastrum.batch.inputs import Book
from rastrum.batch.jobs import Failure
from rastrum.batch.outcome import Outcome
from rastrum.batch.resume import unpack_reading
from rastrum.batch.splitting import split
from rastrum.model.reading import Joined, PageReading

if TYPE_CHECKING:
    from rastrum.grammar import Grammar
    from rastrum.model.hints import Hints


@dataclass(frozen=True)
class Wishes:
    """What is made from the readings."""

    hints: Hints | None = None
    formats: tuple[str, ...] = ("musicxml",)
    mark: bool = False
    split: bool = False  # files for each movement
    doubt: float | None = None  # from which a bar is reported


def finish(
    book: Book, packed: list[bytes], grammar: Grammar, wishes: Wishes, prefix: str
) -> tuple[Outcome, dict[str, bytes]]:
    """The outcome, and the files by name. Those of a movement are named by `prefix` and its number."""
    # The process that only hands jobs out is spared these imports.
    from rastrum.music.join import join
    from rastrum.parser.tree import from_data

    readings = []
    for reading in map(unpack_reading, packed):
        reading.tree = from_data(reading.tree, grammar.signs)  # page by page, so that no book is held in both forms
        readings.append(reading)
    book.locate(readings)
    return finish_joined(book, readings, join(readings, grammar, wishes.hints, wishes.doubt), wishes, prefix)


def finish_joined(
    book: Book, readings: list[PageReading], joined: Joined, wishes: Wishes, prefix: str
) -> tuple[Outcome, dict[str, bytes]]:
    from rastrum.report import finding_lines

    pieces = split(joined) if wishes.split else [joined]
    outcome = _outcome(book, readings, joined)
    files: dict[str, bytes] = {}
    for number, piece in enumerate(pieces, 1):
        name = f"{prefix}{number}" if len(pieces) > 1 else book.name
        outcome.findings += finding_lines(name, piece.findings)
        files |= _files(name, piece, readings, wishes, outcome)
    outcome.files = list(files)
    return outcome, files


def _files(
    name: str, joined: Joined, readings: list[PageReading], wishes: Wishes, outcome: Outcome
) -> dict[str, bytes]:
    """A format that fails costs only its file. What there is to say goes into the outcome."""
    from rastrum.export import SUFFIXES, render
    from rastrum.report import html_report, json_report

    def score_as(format: str) -> bytes:
        data, losses = render(joined.score, format, joined.findings if wishes.mark else ())
        outcome.warnings += [f"{name}: {loss}" for loss in losses]
        return data

    makers: dict[str, Callable[[], bytes]] = {
        **{SUFFIXES[format]: partial(score_as, format) for format in wishes.formats if joined.score.parts},
        ".report.json": lambda: json_report(joined).encode(),
        ".report.html": lambda: html_report(name, joined, readings).encode(),
    }
    files = {}
    for suffix, make in makers.items():
        try:
            files[name + suffix] = make()
        except Exception as error:
            outcome.errors.append(f"{name}{suffix}: it cannot be made: {Failure.of(error).cause}")
    return files


def page_errors(book: Book, readings: list[PageReading]) -> list[str]:
    return [
        f"{page.label}: {'; '.join(trouble['message'] for trouble in reading.troubles)}"
        for page, reading in zip(book.pages, readings, strict=True)
        if reading.status == "failed"
    ]


def _outcome(book: Book, readings: list[PageReading], joined: Joined) -> Outcome:
    doubts = [finding for finding in joined.findings if finding.status == "open"]
    statuses = [reading.status for reading in readings]
    return Outcome(
        book.name,
        book.source,
        pages=len(readings),
        pages_read=statuses.count("read"),
        bars=len(joined.score.bars) * sum(part.staves for part in joined.score.parts),
        doubtful_bars=len({(doubt.part, doubt.staff, doubt.measure) for doubt in doubts if doubt.measure}),
        open_findings=len(doubts),
        wrong_bars_left=joined.wrong_bars_left,
        repaired=len(joined.findings) - len(doubts),
        warnings=[f"{p.label}: no music found" for p, s in zip(book.pages, statuses, strict=True) if s == "no music"],
        errors=page_errors(book, readings),
    )
