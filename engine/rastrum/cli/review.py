"""`rastrum review`."""

import os
import signal
import sys
import threading
import webbrowser
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rastrum.api import TIME_LIMIT, Result, check_limits
from rastrum.cli import options
from rastrum.cli.terminal import Status, errors_as_statuses, say
from rastrum.support.errors import InputError, UsageError


def review(
    inputs: Annotated[list[str], Argument(metavar="INPUT", help="A score, or its pages with --join.")],
    out: options.Out = Path(),
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="The port.  [default: any free one]")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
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
    """Answer Rastrum's questions about a score in your browser, beside the scan.

    Each answer is saved at once to NAME.hints.yaml. Ctrl-C ends the review, and writes the corrected score.
    """
    with errors_as_statuses("Stopped. The same command goes on from the finished pages."):
        from rastrum.batch.jobs import ONE_THREAD

        os.environ.update(ONE_THREAD)  # before numpy starts its threads
        from rastrum.batch.dispatch import Reader
        from rastrum.batch.finish import Wishes
        from rastrum.batch.inputs import as_input, find_books, parse_pages
        from rastrum.batch.pool import open_pool
        from rastrum.batch.preflight import check_grammar, check_hints, check_writable, own_hints
        from rastrum.grammar import load_grammar
        from rastrum.model.hints import SUFFIX, load_hints
        from rastrum.review.opening import kept_readings, write_results
        from rastrum.review.pictures import Pictures
        from rastrum.review.server import open_server
        from rastrum.review.session import Session
        from rastrum.review.views import Views

        check_limits(jobs, time_limit, doubt)
        wishes = Wishes(load_hints(hints) if hints else None, options.formats(to), mark, split, doubt)
        reader = Reader(load_grammar(grammar, options.rule_names(without)), not no_text, time_limit, quick=quick)
        check_grammar(reader.grammar)
        book, *others = find_books([*map(as_input, inputs)], join, None if pages is None else parse_pages(pages))
        if others:
            raise UsageError(f"there are {len(others) + 1} scores; review one at a time, or give --join for one score")
        if not book.pages:
            raise InputError("\n".join(book.faults))
        check_hints(wishes.hints, [book])
        say((f"Using the hints in {own.file}" for own in own_hints(out, [book], wishes.hints).values()), sys.stderr)
        check_writable(out)
        with options.progress(len(book.pages)) as advance:
            readings = kept_readings(book, reader, out, partial(open_pool, jobs, scheduler), advance)
        session = Session(Result._of(book.name, readings, reader.grammar, doubt), hints or out / (book.name + SUFFIX))
        server, address, lock = open_server(Views(session, Pictures(book)), port)
        say(write_results(session.result, book, wishes, out), sys.stderr)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            say([f"Review {book.name} at {address}", "Press Ctrl-C when you are done."], sys.stdout)
            if not no_browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            server.serve_forever()
        with lock:
            session.refresh()
            say(write_results(session.result, book, wishes, out), sys.stderr)
    if any(reading.status == "failed" for reading in readings):
        raise typer.Exit(Status.UNREAD)
    if strict and any(finding.status == "open" for finding in session.result.findings):
        raise typer.Exit(Status.FINDINGS)
