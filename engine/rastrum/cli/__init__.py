"""The `rastrum` command. A command imports the engine when it runs, so that `--help` is quick."""

from __future__ import annotations

from typing import Annotated

import typer

from rastrum.cli import grammar
from rastrum.cli.parse import parse
from rastrum.cli.read import read
from rastrum.cli.review import review
from rastrum.support.version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command()(read)
app.command()(review)
app.command()(parse)
app.add_typer(grammar.app, name="grammar")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"rastrum {__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Read scanned music into MusicXML, and list the bars that need checking."""
