"""The tutorial is followed."""

import re
import shlex
import shutil
from pathlib import Path

from typer.testing import CliRunner

from rastrum.cli import app
from signs.additions import gist
from signs.engravers import engrave, note, notes, score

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
    if shutil.which("musescore3"):
        assert_the_dialect_reads_a_page_from_musescore()


def assert_the_dialect_reads_a_page_from_musescore():
    breath = note("A4/2", "<articulations><breath-mark/></articulations>") + note("B4/2")
    turned = note("A4/2", "<ornaments><inverted-turn/></ornaments>") + note("D5/2")
    tune = score(breath, turned, notes("C4/2 E5/2"), note("C5/1"))
    Path("other.png").write_bytes(*engrave("musescore", [tune]))
    told = CliRunner().invoke(app, ["read", "other.png", "--grammar", "choir", "-j", "1", "-o", "."]).output
    assert "bar 3: a leap of 16 semitones" in told
    assert gist(Path("other.musicxml").read_bytes()) == gist(tune)
