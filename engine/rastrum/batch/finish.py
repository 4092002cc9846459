"""The last jobs of a score: join its readings, and make its files."""

from __future__ import annotations

import gc
import gzip
import importlib
import io
import pickle
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Literal

from rastrum.batch.inputs import Book
from rastrum.batch.jobs import Failure
from rastrum.batch.outcome import Outcome
from rastrum.batch.splitting import split
from rastrum.batch.stretches import LONG, Prepared, opened
from rastrum.model.hints import Hints
from rastrum.model.reading import Joined, PageReading
from rastrum.model.score import Score
from rastrum.support.collector import without_collecting

if TYPE_CHECKING:
    from rastrum.grammar import Grammar

Share = Literal["all", "scores", "reports"]  # of the files
Finished = tuple[Outcome, dict[str, bytes]]  # with the files by name
_VERY_LONG = 100  # pages


@dataclass(frozen=True)
class Wishes:
    """What is made from the readings."""

    hints: Hints | None = None
    formats: tuple[str, ...] = ("musicxml",)
    mark: bool = False
    split: bool = False  # files for each movement
    doubt: float | None = None  # from which a bar is reported

    @property
    def shares(self) -> tuple[Share, ...]:
        """Those that two workers can make side by side. A marked or split score needs the findings."""
        return ("all",) if self.mark or self.split else ("scores", "reports")


def warm_up(grammar: Grammar) -> None:
    """Load what `finish` needs, in a worker that has no page to read."""
    # The process that only hands jobs out is spared such imports.
    from rastrum.music.draft import instruments_of
    from rastrum.music.join import rules_of
    from rastrum.report import html_report

    instruments_of(rules_of(grammar))
    html_report("", Joined(Score(), [], []), [])
    importlib.import_module("verovio")


def finish(
    book: Book, pages: list[bytes | Prepared], grammar: Grammar, wishes: Wishes, prefix: str, share: Share = "all"
) -> Finished:
    """The files of a movement are named by `prefix` and its number. `pages` is emptied, to make room."""
    with without_collecting():
        readings, joined = _joined(book, pages, grammar, wishes, share)
        if len(readings) >= LONG:
            gc.collect()  # the draft has cycles
        if len(readings) >= _VERY_LONG:
            # The score lies scattered over the memory that the draft had, so none of that can be given back yet.
            pictures = [reading.picture for reading in readings]
            file = _put_aside(([replace(reading, picture=b"") for reading in readings], joined))
            del readings, joined
            gc.collect()  # this also empties Python's lists of spare objects
            with gzip.open(file) as packed:
                readings, joined = pickle.load(packed)
            readings = [replace(own, picture=picture) for own, picture in zip(readings, pictures, strict=True)]
        return finish_joined(book, readings, joined, wishes, prefix, share)


def _put_aside(tree: object) -> io.BytesIO:
    with gzip.open(file := io.BytesIO(), "wb", compresslevel=1) as packed:
        pickler = pickle.Pickler(packed)
        pickler.fast = True  # its table of what it has written would take more room than the pickle
        pickler.dump(tree)
    file.seek(0)
    return file


def _joined(
    book: Book, pages: list[bytes | Prepared], grammar: Grammar, wishes: Wishes, share: Share
) -> tuple[list[PageReading], Joined]:
    from rastrum.music.join import Joiner
    from rastrum.music.memory import Memory

    readings, memory, long = [], Memory(lasting=False), len(book.pages) >= LONG
    while pages:
        own, known = opened(pages.pop(0), grammar, long)
        for reading in own:
            reading.picture = b"" if share == "scores" else reading.picture
        readings += own
        memory.add(known)
    book.locate(readings)
    joined = Joiner(readings, grammar, memory).join(wishes.hints or Hints(), wishes.doubt, checked=share != "scores")
    for reading in readings:
        reading.tree = None
    return readings, joined


def finish_joined(
    book: Book, readings: list[PageReading], joined: Joined, wishes: Wishes, prefix: str, share: Share = "all"
) -> Finished:
    from rastrum.report import finding_lines

    pieces = split(joined) if wishes.split else [joined]
    outcome = Outcome(book.name, book.source) if share == "scores" else _outcome(book, readings, joined)
    files: dict[str, bytes] = {}
    for number, piece in enumerate(pieces, 1):
        name = f"{prefix}{number}" if len(pieces) > 1 else book.name
        outcome.findings += finding_lines(name, piece.findings)
        files |= _files(name, piece, readings, wishes, outcome, share)
    outcome.files = list(files)
    return outcome, files


def together(scores: Finished, reports: Finished) -> Finished:
    (own, files), (outcome, more) = scores, reports
    warnings, errors = outcome.warnings + own.warnings, outcome.errors + own.errors
    return replace(outcome, files=[*files, *more], warnings=warnings, errors=errors), files | more


def _files(
    name: str, joined: Joined, readings: list[PageReading], wishes: Wishes, outcome: Outcome, share: Share
) -> dict[str, bytes]:
    """A format that fails costs only its file. What there is to say goes into the outcome."""
    from rastrum.export import SUFFIXES, render
    from rastrum.report import html_report, json_report

    def score_as(format: str) -> bytes:
        data, losses = render(joined.score, format, joined.findings if wishes.mark else ())
        outcome.warnings += [f"{name}: {loss}" for loss in losses]
        return data

    makers: dict[str, Callable[[], bytes]] = {}
    if share != "reports" and joined.score.parts:
        makers |= {SUFFIXES[format]: partial(score_as, format) for format in wishes.formats}
    if share != "scores":
        makers[".report.json"] = lambda: json_report(joined).encode()
        makers[".report.html"] = lambda: html_report(name, joined, readings)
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
