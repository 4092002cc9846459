"""The last jobs of a score: join its readings, and make its files."""

from __future__ import annotations

import gc
import importlib
import pickle
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple

from rastrum.batch.inputs import Book
from rastrum.batch.jobs import Failure
from rastrum.batch.outcome import Outcome
from rastrum.batch.resume import unpack_reading
from rastrum.batch.splitting import split
from rastrum.model.hints import Hints
from rastrum.model.reading import Joined, PageReading
from rastrum.model.score import Score
from rastrum.support.collector import without_collecting

if TYPE_CHECKING:
    from rastrum.grammar import Grammar

Share = Literal["all", "scores", "reports"]  # of the files
Finished = tuple[Outcome, dict[str, bytes]]  # with the files by name
LONG = 16  # pages, from which room counts for more than time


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


class Prepared(NamedTuple):
    """A page with the share of the join that needs no other page, as it goes from one worker to another."""

    data: bytes


def prepare_page(packed: bytes, grammar: Grammar, pages: int) -> Prepared:
    # The process that only hands jobs out is spared such imports.
    from rastrum.music.join import prepare, rules_of

    with without_collecting():
        reading = unpack_reading(packed)
        memory = prepare(reading, rules_of(grammar), ahead=True, long=pages >= LONG)
        return Prepared(zlib.compress(pickle.dumps((reading, memory)), level=int(pages >= LONG)))


def warm_up(grammar: Grammar) -> None:
    """Load what `finish` needs, in a worker that has no page to read."""
    from rastrum.music.join import rules_of
    from rastrum.report import html_report

    rules_of(grammar)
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
        return finish_joined(book, readings, joined, wishes, prefix, share)


def _joined(
    book: Book, pages: list[bytes | Prepared], grammar: Grammar, wishes: Wishes, share: Share
) -> tuple[list[PageReading], Joined]:
    from rastrum.music.join import Joiner, prepare, rules_of
    from rastrum.music.memory import Memory

    readings, memory, long = [], Memory(lasting=False), len(pages) >= LONG
    while pages:
        if isinstance(page := pages.pop(0), Prepared):
            reading, own = pickle.loads(zlib.decompress(page.data))
        else:
            own = prepare(reading := unpack_reading(page), rules_of(grammar), ahead=False, long=long)
        reading.picture = b"" if share == "scores" else reading.picture
        readings.append(reading)
        memory.add(own)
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
