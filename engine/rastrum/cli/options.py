"""The options that `read` and `review` share, and what they make of them."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from rastrum.support.errors import UsageError

Out = Annotated[Path, Option("--out", "-o", metavar="DIR", readable=False, help="The output folder.")]
GrammarName = Annotated[str, Option(metavar="NAME_OR_PATH", help="A grammar of Rastrum's, or your own.")]
Pages = Annotated[str | None, Option(metavar="1-4,7", help="Read only these pages of each score.")]
Join = Annotated[bool, Option("--join", help="The inputs are the pages of one score, in natural order.")]
Split = Annotated[bool, Option("--split", help="Write each movement apart: NAME-1, NAME-2 and so on.")]
To = Annotated[str, Option(metavar="FORMAT,...", help="Write these: musicxml, mxl, midi, braille, mei or kern.")]
HintFile = Annotated[Path | None, Option(metavar="FILE", help="What you know.  [default: DIR/NAME.hints.yaml]")]
Mark = Annotated[bool, Option("--mark", help="Colour the doubtful bars in the score.")]
NoText = Annotated[bool, Option("--no-text", help="Read no words, which is faster.")]
Quick = Annotated[bool, Option("--quick", help="A lighter network and no second look: faster, with more errors.")]
Doubt = Annotated[float | None, Option(metavar="P", help="Report the bars that are at least this likely wrong.")]
Without = Annotated[list[str] | None, Option(metavar="RULE", help="Make a rule match nothing. Repeatable.")]
Strict = Annotated[bool, Option("--strict", help="Exit with 3 if there are open findings.")]
Jobs = Annotated[int | None, Option("--jobs", "-j", metavar="N", help="Cores to use.  [default: all]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="Give up on a page after this long.")]


def rule_names(without: list[str] | None) -> list[str]:
    return [rule.strip() for names in without or () for rule in names.split(",")]


def formats(text: str) -> tuple[str, ...]:
    from rastrum.export import SUFFIXES

    names = tuple(dict.fromkeys(name.strip().lower() for name in text.split(",")))
    for name in names:
        if name not in SUFFIXES:
            raise UsageError(f"--to: {name!r} is not a format; the formats are {', '.join(SUFFIXES)}")
    return names


@contextmanager
def progress(pages: int) -> Iterator[Callable[[int], None]]:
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
    ) as bar:
        yield partial(bar.advance, bar.add_task("", total=pages))
