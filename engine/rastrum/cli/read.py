"""`rastrum read`."""

import os
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument

from rastrum.api import TIME_LIMIT, check_limits
from rastrum.cli import options
from rastrum.cli.terminal import Status, errors_as_statuses, say

if TYPE_CHECKING:
    from rastrum.batch.outcome import Outcome


def read(
    inputs: Annotated[list[str], Argument(metavar="INPUT", help="PDFs, images, folders or IIIF manifests.")],
    out: options.Out = Path(),
    grammar: options.GrammarName = "music",
    pages: options.Pages = None,
    join: options.Join = False,
    split: options.Split = False,
    to: options.To = "musicxml",
    hints: options.HintFile = None,
    mark: options.Mark = False,
    no_text: options.NoText = False,
    quick: options.Quick = False,
    doubt: options.Doubt = None,
    without: options.Without = None,
    strict: options.Strict = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    time_limit: options.TimeLimit = TIME_LIMIT,
) -> None:
    """Read scores. For NAME.pdf, write NAME.musicxml, NAME.report.json and NAME.report.html.

    The open findings are printed, one a line. Exit status: 0 all was read; 1 an input or a page could not be read;
    2 wrong usage or a faulty grammar; 3 open findings under --strict.
    """
    with errors_as_statuses("Stopped. The same command goes on from the finished pages."), ExitStack() as stack:
        from rastrum.batch.jobs import ONE_THREAD
        from rastrum.batch.pool import open_pool

        os.environ.update(ONE_THREAD)  # before numpy starts its threads
        check_limits(jobs, time_limit, doubt)
        # A worker of this machine gets ready meanwhile. A cluster is not called on before the options are checked.
        pool = None if scheduler else stack.enter_context(closing(open_pool(jobs, None, "" if without else grammar)))
        from rastrum.batch.dispatch import Reader
        from rastrum.batch.finish import Wishes
        from rastrum.batch.inputs import as_input, find_books, parse_pages
        from rastrum.batch.preflight import check_grammar, check_hints, own_hints
        from rastrum.batch.run import Run
        from rastrum.grammar import load_grammar
        from rastrum.model.hints import load_hints

        wanted = None if pages is None else parse_pages(pages)
        wishes = Wishes(load_hints(hints) if hints else None, options.formats(to), mark, split, doubt)
        reader = Reader(load_grammar(grammar, options.rule_names(without)), not no_text, time_limit, quick=quick)
        check_grammar(reader.grammar)
        books = find_books([*map(as_input, inputs)], join, wanted)
        check_hints(wishes.hints, books)
        own = own_hints(out, books, wishes.hints)
        say((f"Using the hints in {hints.file}" for hints in own.values()), sys.stderr)
        count = sum(len(book.pages) for book in books)
        pool = pool or stack.enter_context(closing(open_pool(jobs, scheduler)))
        with options.progress(count) as advance:
            outcomes = Run(out, reader, wishes, pool, advance, _tell, own).read(books)
    raise typer.Exit(_status(outcomes, strict))


def _status(outcomes: "list[Outcome]", strict: bool) -> Status:
    if any(outcome.errors for outcome in outcomes):
        return Status.UNREAD
    return Status.FINDINGS if strict and any(outcome.open_findings for outcome in outcomes) else Status.OK


def _tell(outcome: "Outcome") -> None:
    if outcome.pages_read:  # otherwise the findings would only repeat the errors and warnings
        say(outcome.findings, sys.stdout)
    say(outcome.warnings + outcome.errors, sys.stderr)
