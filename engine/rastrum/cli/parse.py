"""`rastrum parse`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rastrum.cli.terminal import Status, errors_as_statuses, say
from rastrum.support.files import write_atomically


def parse(
    source: Annotated[Path, Argument(metavar="INPUT", readable=False, help="A PDF, an image or a folder of pages.")],
    grammar: Annotated[str, Option(metavar="NAME_OR_PATH", help="A grammar of Rastrum's, or your own.")] = "music",
    pages: Annotated[str | None, Option(metavar="1-4,7", help="Parse only these pages.")] = None,
    out: Annotated[Path | None, Option("--out", "-o", metavar="FILE", help="Write here.  [default: print]")] = None,
) -> None:
    """Write any grammar's parse tree as JSON.

    Exit status: 0 all was parsed; 1 the input or a page could not be read; 2 wrong usage or a faulty grammar.
    """
    with errors_as_statuses():
        from rastrum.authoring.trees import parse_file
        from rastrum.batch.inputs import parse_pages
        from rastrum.grammar import load_grammar

        wanted = None if pages is None else parse_pages(pages)
        data = parse_file(source, load_grammar(grammar), wanted)
        text = json.dumps(data, indent=1)
        if out:
            write_atomically(out, f"{text}\n".encode())
        else:
            say(text.split("\n"), sys.stdout)
    for page in data["pages"]:
        say((f"{source}: page {page['page']}: {trouble['message']}" for trouble in page["troubles"]), sys.stderr)
    if any(page["status"] == "failed" for page in data["pages"]):
        raise typer.Exit(Status.UNREAD)
