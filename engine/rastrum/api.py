"""`rastrum.read()` and its result. The engine is imported at the first call, so that `import rastrum` is quick."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from rastrum.model.findings import Finding, PageSummary
from rastrum.support.errors import InputError, OutputError, UsageError
from rastrum.support.files import write_atomically

if TYPE_CHECKING:
    import music21

    from rastrum.batch.dispatch import Reader
    from rastrum.batch.inputs import Book
    from rastrum.model.reading import Joined, PageReading

PathName = str | os.PathLike[str]

TIME_LIMIT = 300.0  # seconds a page, with room for the first run to compile its loops on a slow machine
LONGEST_LIMIT = 86_400.0
_OTHER_SUFFIXES = {".xml": "musicxml", ".midi": "midi", ".json": "json", ".html": "html"}


class Result:
    """A score as read, with what there is to say about it."""

    def __init__(self, name: str, joined: Joined, readings: Sequence[PageReading]) -> None:
        self._name, self._joined, self._readings = name, joined, readings

    @property
    def findings(self) -> list[Finding]:
        """The bars and pages that a person should check, and the repairs that were made."""
        return self._joined.findings

    @property
    def pages(self) -> list[PageSummary]:
        """Each page's status (`read`, `no music` or `failed`), size and systems."""
        return self._joined.pages

    @property
    def wrong_bars_left(self) -> float:
        """How many wrong bars to expect among those that have no open finding."""
        return self._joined.wrong_bars_left

    def write(self, path: PathName, *, mark: bool = False) -> None:
        """Write the format that the suffix names; .json and .html are the reports. `mark` colours doubtful bars."""
        from rastrum.export import SUFFIXES, render
        from rastrum.report import html_report, json_report

        target = Path(path)
        formats = {suffix: format for format, suffix in SUFFIXES.items()} | _OTHER_SUFFIXES
        format = formats.get(target.suffix.lower())
        if format is None:
            raise UsageError(f"{target}: the name must end in one of {', '.join(formats)}")
        if format == "json":
            data = json_report(self._joined).encode()
        elif format == "html":
            data = html_report(self._name, self._joined, self._readings).encode()
        elif not self._joined.score.parts:
            raise OutputError(f"{target}: there is no music to write")
        else:
            data, losses = render(self._joined.score, format, self.findings if mark else ())
            for loss in losses:
                warnings.warn(f"{target}: {loss}", stacklevel=2)
        write_atomically(target, data)

    def split(self) -> list[Result]:
        """A result for each movement or piece, with its own pages and findings, as `--split` writes them."""
        from rastrum.batch.splitting import split

        pieces = split(self._joined)
        if len(pieces) == 1:
            return [self]
        return [Result(f"{self._name}-{number}", piece, self._readings) for number, piece in enumerate(pieces, 1)]

    def to_music21(self) -> music21.stream.Score:
        from rastrum.export import to_music21

        return to_music21(self._joined.score)

    def __repr__(self) -> str:
        score, doubts = self._joined.score, sum(finding.status == "open" for finding in self.findings)
        return f"<Result {self._name!r}: {len(score.parts)} parts, {len(score.bars)} bars, {doubts} open findings>"


def read(
    path: PathName | Iterable[PathName],
    *,
    grammar: PathName = "music",
    pages: str | Iterable[int] | None = None,
    hints: PathName | None = None,
    without: str | Iterable[str] = (),
    text: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float = TIME_LIMIT,
    quick: bool = False,
    doubt: float | None = None,
) -> Result:
    """Read one score from a PDF or an image. Several paths, or a folder, are its pages in natural order.

    The options are those of `rastrum read`. A page that fails is a finding; if none can be read, or an option,
    the grammar or the hints are faulty, a RastrumError is raised. What is given but has no effect is a warning.
    """
    from rastrum.batch.dispatch import Reader
    from rastrum.batch.finish import page_errors
    from rastrum.batch.inputs import find_books, parse_pages
    from rastrum.batch.preflight import check_grammar, check_hints
    from rastrum.grammar import load_grammar
    from rastrum.model.hints import load_hints
    from rastrum.music.join import join

    paths = _paths(path)
    check_limits(jobs, time_limit, doubt)
    wanted = None if pages is None else parse_pages(pages if isinstance(pages, str) else ",".join(map(str, pages)))
    known = None if hints is None else load_hints(hints)
    rules = load_grammar(
        grammar if isinstance(grammar, str) else Path(grammar), [without] if isinstance(without, str) else list(without)
    )
    check_grammar(rules)
    (book,) = find_books(paths, join=True, wanted=wanted)
    if not book.pages:
        raise InputError("\n".join(book.faults))
    check_hints(known, [book])
    readings = _read_pages(book, Reader(rules, text, time_limit, quick=quick), jobs, scheduler)
    if all(reading.status == "failed" for reading in readings):
        raise InputError("\n".join(page_errors(book, readings)))
    return Result(book.name, join(readings, rules, known, doubt), readings)


def _paths(given: PathName | Iterable[PathName]) -> list[Path]:
    paths = [Path(given)] if isinstance(given, str | os.PathLike) else [Path(item) for item in given]
    if not paths:
        raise UsageError("there is no file to read")
    return paths


def check_limits(jobs: int | None, time_limit: float, doubt: float | None = None) -> None:
    if doubt is not None and not 0 < doubt <= 1:
        raise UsageError(f"the doubt is {doubt:g}, and must be above 0 and at most 1")
    if jobs is not None and jobs < 1:
        raise UsageError(f"the number of jobs is {jobs}, and must be at least 1")
    if not 0 < time_limit <= LONGEST_LIMIT:
        raise UsageError(f"the time limit is {time_limit:g}, and must be above 0 and at most {LONGEST_LIMIT:g} seconds")


def _read_pages(book: Book, reader: Reader, jobs: int | None, scheduler: str | None) -> list[PageReading]:
    from rastrum.batch.dispatch import Dispatcher, open_pool
    from rastrum.batch.resume import unpack_reading

    if len(book.pages) == 1 and not book.pages[0].fault and scheduler is None:
        return [reader.read(reader.task(book.pages[0]))]  # starting a worker would take as long as the page
    readings: dict[int, PageReading] = {}

    def keep(place: int, packed: bytes, failed: bool) -> None:
        readings[place] = unpack_reading(packed)

    with closing(open_pool(jobs, scheduler)) as pool:
        dispatcher = Dispatcher(pool, reader)
        for page in book.pages:
            dispatcher.read(page, partial(keep, page.place))
        dispatcher.drain()
    return [readings[page.place] for page in book.pages]
