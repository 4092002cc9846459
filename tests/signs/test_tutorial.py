"""The tutorial is followed."""

import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from rastrum.cli import app

DOCS = Path(__file__).parents[2] / "docs"


def test_the_tutorial(tmp_path, monkeypatch):
    """Each block goes into the file named just before it, and each command prints what is shown below it."""
    monkeypatch.chdir(tmp_path)
    tutorial = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    steps = re.findall(r"(?:`([\w/.]+)`:\n\n)?```(\w+)\n(.*?)```", tutorial, re.DOTALL)
    assert len(steps) > 10
    for file, language, text in steps:
        if language != "console":
            with open(file, "a", encoding="utf-8") as stream:
                stream.write(text)
            continue
        for command, *shown in (run.splitlines() for run in text.split("$ rastrum ")[1:]):
            result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
            assert result.exit_code == any(line.startswith("FAIL") for line in shown), result.output
            for line in shown:
                assert line in result.output.replace("\\", "/")
