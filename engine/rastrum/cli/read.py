"""`rastrum read`."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from rastrum.api import TIME_LIMIT, check_limits
from rastrum.cli.terminal import Status, errors_as_statuses, say
from rastrum.support.errors import UsageError

if TYPE_CHECKING:
    from rastrum.batch.outcome import Outcome


def read(
    inputs: Annotated[list[Path], Argument(metavar="INPUT", readable=False, help="PDFs, images or folders.")],
    out: Annotated[Path, Option("--out", "-o", metavar="DIR", readable=False, help="The output folder.")] = Path(),
    grammar: Annotated[str, Option(metavar="NAME_OR_PATH", help="A grammar of Rastrum's, or your own.")] = "music",
    pages: Annotated[str | None, Option(metavar="1-4,7", help="Read only these pages of each score.")] = None,
    join: Annotated[bool, Option("--join", help="The inputs are the pages of one score, in natural order.")] = False,
    split: Annotated[bool, Option("--split", help="Write each movement apart: NAME-1, NAME-2 and so on.")] = False,
    to: Annotated[str, Option(metavar="FORMAT,...", help="musicxml, mxl, midi, braille or mei.")] = "musicxml",
    hints: Annotated[Path | None, Option(metavar="FILE", help="What you know: parts, clefs, keys, times.")] = None,
    mark: Annotated[bool, Option("--mark", help="Colour the doubtful bars in the score.")] = False,
    no_text: Annotated[bool, Option("--no-text", help="Read no words, which is faster.")] = False,
    quick: Annotated[bool, Option("--quick", help="Take no second look: faster, and it catches less.")] = False,
    doubt: Annotated[float | None, Option(metavar="P", help="Report the bars that are this likely wrong.")] = None,
    without: Annotated[list[str] | None, Option(metavar="RULE", help="Make a rule match nothing. Repeatable.")] = None,
    strict: Annotated[bool, Option("--strict", help="Exit with 3 if there are open findings.")] = False,
    jobs: Annotated[int | None, Option("--jobs", "-j", metavar="N", help="Cores to use.  [default: all]")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="Give up on a page after this long.")] = TIME_LIMIT,
) -> None:
    """Read scores. For NAME.pdf, write NAME.musicxml, NAME.report.json and NAME.report.html.

    The open findings are printed, one a line. Exit status: 0 all was read; 1 an input or a page could not be read;
    2 wrong usage or a faulty grammar; 3 open findings under --strict.
    """
    with errors_as_statuses("Stopped. The same command goes on from the finished pages."):
        from rastrum.batch.jobs import ONE_THREAD

        os.environ.update(ONE_THREAD)  # before numpy starts its threads
        from rastrum.batch.dispatch import Reader, open_pool
        from rastrum.batch.finish import Wishes
        from rastrum.batch.inputs import find_books, parse_pages
        from rastrum.batch.preflight import check_grammar, check_hints, own_hints
        from rastrum.batch.run import Run
        from rastrum.grammar import load_grammar
        from rastrum.model.hints import load_hints

        check_limits(jobs, time_limit, doubt)
        wanted = None if pages is None else parse_pages(pages)
        wishes = Wishes(load_hints(hints) if hints else None, _formats(to), mark, split, doubt)
        rules = [rule.strip() for names in without or () for rule in names.split(",")]
        reader = Reader(load_grammar(grammar, rules), not no_text, time_limit, quick=quick)
        check_grammar(reader.grammar)
        books = find_books(inputs, join, wanted)
        check_hints(wishes.hints, books)
        own = own_hints(out, books, wishes.hints)
        say((f"Using the hints in {hints.file}" for hints in own.values()), sys.stderr)
        with closing(open_pool(jobs, scheduler)) as pool, _progress(sum(len(book.pages) for book in books)) as advance:
            outcomes = Run(out, reader, wishes, pool, advance, _tell, own).read(books)
    raise typer.Exit(_status(outcomes, strict))


def _status(outcomes: "list[Outcome]", strict: bool) -> Status:
    if any(outcome.errors for outcome in outcomes):
        return Status.UNREAD
    return Status.FINDINGS if strict and any(outcome.open_findings for outcome in outcomes) else Status.OK


def _formats(text: str) -> tuple[str, ...]:
    from rastrum.export import SUFFIXES

    formats = tuple(dict.fromkeys(name.strip().lower() for name in text.split(",")))
    for name in formats:
        if name not in SUFFIXES:
            raise UsageError(f"--to: {name!r} is not a format; the formats are {', '.join(SUFFIXES)}")
    return formats


def _tell(outcome: "Outcome") -> None:
    if outcome.pages_read:  # otherwise the findings would only repeat the errors and warnings
        say(outcome.findings, sys.stdout)
    say(outcome.warnings + outcome.errors, sys.stderr)


@contextmanager
def _progress(pages: int) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal, and nothing in a log."""
    if not sys.stderr.isatty():
        yield lambda count: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    with Progress(
        "Reading",
        BarColumn(),
        MofNCompleteColumn(),
        "pages",
        TimeRemainingColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        refresh_per_second=2,
        speed_estimate_period=600,
        redirect_stdout=sys.stdout.isatty(),  # findings that go to a file must not be drawn above the bar instead
    ) as progress:
        yield partial(progress.advance, progress.add_task("", total=pages))
