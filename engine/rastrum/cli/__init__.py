"""The `rastrum` command. A command imports the engine when it runs, so that `--help` is quick."""

from __future__ import annotations

import atexit
import gc
import sys
from typing import Annotated, Any

import typer

from rastrum.cli import grammar
from rastrum.cli.parse import parse
from rastrum.cli.read import read
from rastrum.cli.review import review
from rastrum.support.version import __version__


class _Command(typer.Typer):
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """Typer takes a fifth of a second over the options, in which a worker can be getting ready."""
        words = [word.partition("=")[0] for word in sys.argv[1:]]
        if (
            not arguments
            and words[:1] == ["read"]
            and not {"--help", "--scheduler", "--grammar", "--without"} & {*words}
        ):
            from rastrum.batch.pool import start_spare

            start_spare("music")
            gc.set_threshold(100_000)  # this process makes little but modules, which stay
            atexit.register(gc.freeze)
        return super().__call__(*arguments, **options)


app = _Command(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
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
