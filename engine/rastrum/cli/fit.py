"""`rastrum grammar fit`."""

import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rastrum.api import TIME_LIMIT, check_limits
from rastrum.cli.terminal import errors_as_statuses, say
from rastrum.support.files import write_atomically


def fit(
    folder: Annotated[Path, Argument(metavar="DIR", help="A grammar's folder; a new one becomes a dialect of music.")],
    pages: Annotated[list[Path], Argument(metavar="PAGES", help="Scans or folders, with NAME.truth.mxl beside each.")],
    jobs: Annotated[int | None, Option("--jobs", "-j", metavar="N", help="Cores to use.  [default: all]")] = None,
) -> None:
    """Fit the weights of the checks to scans whose right scores you have, and write DIR/doubts.yaml."""
    with errors_as_statuses():
        from rastrum.batch.jobs import ONE_THREAD

        os.environ.update(ONE_THREAD)  # before numpy starts its threads
        from rastrum.authoring import fitting
        from rastrum.grammar import doubts, load_grammar

        check_limits(jobs, TIME_LIMIT)
        is_new = not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))
        grammar = load_grammar("music" if is_new else folder)
        examples = fitting.gather(pages, grammar, jobs, lambda line: say([line], sys.stdout))
        file = folder / (doubts.FILE if is_new else grammar.root.spelling(doubts.FILE))
        write_atomically(file, fitting.weights_file(fitting.fit(examples, grammar.weights), examples).encode())
        say([f"Wrote {file}"], sys.stdout)
