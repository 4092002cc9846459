"""`rastrum.read()` and its result. The engine is imported at the first call, so that `import rastrum` is quick."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rastrum.model.findings import Finding, PageSummary
from rastrum.support.errors import InputError, OutputError, UsageError
from rastrum.support.files import write_atomically

if TYPE_CHECKING:
    import music21

    from rastrum.batch.dispatch import Reader
    from rastrum.batch.inputs import Book
    from rastrum.grammar import Grammar
    from rastrum.model.hints import Hints
    from rastrum.model.questions import Question
    from rastrum.model.reading import Joined, PageReading
    from rastrum.music.join import Joiner

PathName = str | os.PathLike[str]

TIME_LIMIT = 300.0  # seconds a page, with room for the first run to compile its loops on a slow machine
LONGEST_LIMIT = 86_400.0
_OTHER_SUFFIXES = {".xml": "musicxml", ".midi": "midi", ".json": "json", ".html": "html", ".yaml": "hints"}


@dataclass
class _Source:
    """What a result was made from."""

    joiner: Joiner
    doubt: float | None
    data: bytes  # of the hint file
    hints: Hints
    has_choices: bool = False

    @classmethod
    def result(cls, name: str, joiner: Joiner, doubt: float | None, data: bytes, file: str) -> Result:
        from rastrum.model.hints import read_hints

        hints = read_hints(data, file)
        result = Result(name, joiner.join(hints, doubt, with_choices=False), joiner.readings)
        result._source = cls(joiner, doubt, data, hints)
        return result


class Result:
    """A score as read, with what there is to say about it."""

    def __init__(self, name: str, joined: Joined, readings: Sequence[PageReading]) -> None:
        self._name, self._joined, self._readings = name, joined, readings
        self._source: _Source | None = None

    @classmethod
    def _of(
        cls,
        name: str,
        readings: Sequence[PageReading],
        grammar: Grammar,
        doubt: float | None,
        hints: tuple[bytes, str] | None = None,
    ) -> Result:
        from rastrum.model.hint_file import NEW_FILE
        from rastrum.music.join import Joiner

        return _Source.result(name, Joiner(readings, grammar), doubt, *(hints or (NEW_FILE, "hints")))

    def _under(self, data: bytes, file: str) -> Result:
        """The same pages, under another hint file."""
        return _Source.result(self._name, self._whole.joiner, self._whole.doubt, data, file)

    @property
    def _whole(self) -> _Source:
        if not self._source:
            raise UsageError(
                f"{self._name}: a movement cannot be corrected alone; correct the score, and then split it"
            )
        return self._source

    def _current(self) -> Joiner:
        """The results of one reading share a joiner, which may last have worked for another."""
        source = self._whole
        if source.joiner.hints is not source.hints:
            source.joiner.join(source.hints, source.doubt, with_choices=False)
        return source.joiner

    def _with_choices(self) -> Joined:
        if self._source and not self._source.has_choices:
            self._joined = self._source.joiner.join(self._source.hints, self._source.doubt)
            self._source.has_choices = True
        return self._joined

    @property
    def findings(self) -> list[Finding]:
        """The bars and pages that a person should check, and the repairs that were made."""
        return self._with_choices().findings

    @property
    def questions(self) -> list[Question]:
        """The open findings as `rastrum review` asks about them."""
        from rastrum.music.questions import questions_of

        return questions_of(self._current())

    def correction(self, bar: Sequence[int], **answer: object) -> dict[str, Any]:
        """An item for `corrected`, at a page, system, staff and bar. With no answer, it accepts the bar."""
        from rastrum.music.corrections.places import correction_at
        from rastrum.music.questions import acceptance, cell_of

        cell = cell_of(self._current(), bar)
        return correction_at(cell).item() | answer if answer else acceptance(cell)

    def corrected(self, corrections: Iterable[Mapping[str, Any]]) -> Result:
        """The score joined and checked again, with these items added to its hints. No page is read twice."""
        from rastrum.model.hint_file import with_corrections

        file = self._whole.hints.file
        return self._under(with_corrections(self._whole.data, file, list(corrections)), file)

    @property
    def pages(self) -> list[PageSummary]:
        """Each page's status (`read`, `no music` or `failed`), size and systems."""
        return self._joined.pages

    @property
    def wrong_bars_left(self) -> float:
        """How many wrong bars to expect among those that have no open finding."""
        return self._joined.wrong_bars_left

    def write(self, path: PathName, *, mark: bool = False) -> None:
        """Write the format that the suffix names; .json and .html are the reports, and .yaml the hints.

        `mark` colours doubtful bars.
        """
        target = Path(path)
        try:
            data, losses = self._render(target.suffix.lower(), mark)
        except (OutputError, UsageError) as error:
            raise type(error)(f"{target}: {error}") from error
        for loss in losses:
            warnings.warn(f"{target}: {loss}", stacklevel=2)
        write_atomically(target, data)

    def _render(self, suffix: str, mark: bool = False) -> tuple[bytes, list[str]]:
        from rastrum.export import SUFFIXES, render
        from rastrum.report import html_report, json_report

        formats = {own: format for format, own in SUFFIXES.items()} | _OTHER_SUFFIXES
        format = formats.get("." + suffix.rpartition(".")[2])
        if format is None:
            raise UsageError(f"the name must end in one of {', '.join(formats)}")
        if format == "hints":
            return self._whole.data, []
        if format == "json":
            return json_report(self._with_choices()).encode(), []
        if format == "html":
            return html_report(self._name, self._with_choices(), self._readings), []
        if not self._joined.score.parts:
            raise OutputError("there is no music to write")
        return render(self._joined.score, format, self._joined.findings if mark else ())

    def split(self) -> list[Result]:
        """A result for each movement or piece, with its own pages and findings, as `--split` writes them."""
        from rastrum.batch.splitting import split

        pieces = split(self._with_choices())
        if len(pieces) == 1:
            return [self]
        return [Result(f"{self._name}-{number}", piece, self._readings) for number, piece in enumerate(pieces, 1)]

    def to_music21(self) -> music21.stream.Score:
        from rastrum.export import to_music21

        return to_music21(self._joined.score)

    def __repr__(self) -> str:
        score, doubts = self._joined.score, sum(finding.status == "open" for finding in self._joined.findings)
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
    """Read one score from a PDF, an image or a IIIF manifest. Several paths, or a folder, are its pages in order.

    The options are those of `rastrum read`. A page that fails is a finding; if none can be read, or an option,
    the grammar or the hints are faulty, a RastrumError is raised. What is given but has no effect is a warning.
    """
    from rastrum.batch.dispatch import Reader
    from rastrum.batch.finish import page_errors
    from rastrum.batch.inputs import as_input, find_books, parse_pages
    from rastrum.batch.preflight import check_grammar, check_hints
    from rastrum.grammar import load_grammar
    from rastrum.model.hints import read_hint_file, read_hints

    paths = [as_input(own) for own in ([path] if isinstance(path, str | os.PathLike) else path)]
    if not paths:
        raise UsageError("there is no file to read")
    check_limits(jobs, time_limit, doubt)
    wanted = None if pages is None else parse_pages(pages if isinstance(pages, str) else ",".join(map(str, pages)))
    file = None if hints is None else (read_hint_file(hints), os.fspath(hints))
    known = read_hints(*file) if file else None
    rules = load_grammar(
        grammar if isinstance(grammar, str) else Path(grammar), [without] if isinstance(without, str) else list(without)
    )
    check_grammar(rules)
    (book,) = find_books(paths, join=True, wanted=wanted)
    if not book.pages:
        raise InputError("\n".join(book.faults))
    check_hints(known, [book])
    readings = _read_pages(book, Reader(rules, text, time_limit, quick=quick), jobs, scheduler)
    book.locate(readings)
    if all(reading.status == "failed" for reading in readings):
        raise InputError("\n".join(page_errors(book, readings)))
    return Result._of(book.name, readings, rules, doubt, file)


def check_limits(jobs: int | None, time_limit: float, doubt: float | None = None) -> None:
    if doubt is not None and not 0 < doubt <= 1:
        raise UsageError(f"the doubt is {doubt:g}, and must be above 0 and at most 1")
    if jobs is not None and jobs < 1:
        raise UsageError(f"the number of jobs is {jobs}, and must be at least 1")
    if not 0 < time_limit <= LONGEST_LIMIT:
        raise UsageError(f"the time limit is {time_limit:g}, and must be above 0 and at most {LONGEST_LIMIT:g} seconds")


def _read_pages(book: Book, reader: Reader, jobs: int | None, scheduler: str | None) -> list[PageReading]:
    from rastrum.batch.dispatch import Dispatcher
    from rastrum.batch.pool import open_pool
    from rastrum.batch.resume import unpack_reading

    if len(book.pages) == 1 and not book.pages[0].fault and not book.pages[0].remote and scheduler is None:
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
