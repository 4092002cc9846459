"""`python -m rastrum` is the `rastrum` command."""

from rastrum.cli import app

app(prog_name="rastrum")
