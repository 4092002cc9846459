"""The sample, from its file to its notes, through the command and through Python."""

import json
import subprocess
import sys

import music21
import numpy as np
import pytest
from PIL import Image, ImageOps
from typer.testing import CliRunner

import rastrum
from rastrum.cli import app
from rastrum.page.task import WarpedReading
from rastrum_primitives.pages import load_page


def notes(score):
    return [
        (index, note.measureNumber, note.offset, note.quarterLength, pitch.midi)
        for index, part in enumerate(score.parts)
        for note in part.recurse().notes
        for pitch in note.pitches
    ]


def agreement(found, truth):
    return 2 * len(set(found) & set(truth)) / (len(found) + len(truth))


@pytest.fixture(scope="module")
def result(sample_pdf):
    return rastrum.read(sample_pdf, text=False)


@pytest.fixture(scope="module")
def page(sample_pdf):
    return Image.fromarray(load_page(sample_pdf, 1))


def test_the_sample_is_read(result, sample_pdf):
    truth = music21.converter.parse(sample_pdf.with_suffix(".truth.mxl"), forceSource=True)
    assert agreement(notes(result.to_music21()), notes(truth)) > 0.95
    assert [(system.staves, system.measures) for system in result.pages[0].systems] == [(6, (1, 8)), (6, (9, 16))]


def test_the_command_writes_what_python_does(result, sample_pdf, tmp_path):
    ran = CliRunner().invoke(app, ["read", str(sample_pdf), "-o", str(tmp_path), "--no-text", "--to=musicxml,mxl"])
    assert ran.exit_code == 0, ran.output
    assert {path.name for path in tmp_path.iterdir()} == {
        f"minuet.{suffix}" for suffix in ("musicxml", "mxl", "report.json", "report.html")
    }
    for suffix in ("musicxml", "report.json"):
        result.write(tmp_path / f"python.{suffix}")
        assert (tmp_path / f"python.{suffix}").read_bytes() == (tmp_path / f"minuet.{suffix}").read_bytes()


def test_strict_makes_open_findings_a_status(sample_pdf, tmp_path):
    ran = CliRunner().invoke(
        app, ["read", str(sample_pdf), "-o", str(tmp_path), "--no-text", "--without=dot", "--strict"]
    )
    findings = json.loads((tmp_path / "minuet.report.json").read_bytes())["findings"]
    assert (ran.exit_code, bool(ran.stdout)) == (3, True)
    assert any(finding["status"] == "open" for finding in findings)


def spread(page):
    """The first system on the left leaf and the second on the right."""
    leaves = Image.new("L", (2 * page.width, 1900), 255)
    leaves.paste(page.crop((0, 0, page.width, 1650)), (0, 200))
    leaves.paste(page.crop((0, 1650, page.width, page.height)), (page.width, 0))
    return leaves


def photograph(page):
    page = ImageOps.expand(page, 150, 90)
    tilted = page.transform(page.size, Image.Transform.PERSPECTIVE, (1, 0.03, 0, -0.02, 1, 0, 1e-5, 1e-5), fillcolor=90)
    return Image.fromarray((np.asarray(tilted) * np.linspace(0.5, 0.9, page.width) + 20).astype(np.uint8)).reduce(2)


COPIES = {
    "upside down, skewed, negative": lambda page: ImageOps.invert(page.rotate(184, expand=True, fillcolor=255)),
    "a spread on its side": lambda page: spread(page).rotate(-90, expand=True),
    "a photograph": photograph,
}


@pytest.mark.parametrize("copy", COPIES)
def test_a_poor_copy_gives_the_same_notes(copy, page, result, tmp_path):
    COPIES[copy](page).save(tmp_path / "copy.png", compress_level=1)
    assert (
        agreement(notes(rastrum.read(tmp_path / "copy.png", text=False).to_music21()), notes(result.to_music21()))
        > 0.98
    )


def test_a_box_lies_on_its_own_leaf():
    leaves = [[0, 10, 0, 0, 0, 10, 0, 0, 0, 1], [50, 10, 0, 500, 0, 10, -500, 0, 0, 1]]
    reading = WarpedReading(1, "read", 1000, 500, leaves=leaves)
    assert [reading.box(1, top, 3, top + 1) for top in (2, 52)] == [(10, 20, 20, 10), (510, 20, 20, 10)]


def test_errors_name_the_file(result, sample_pdf, tmp_path):
    with pytest.raises(rastrum.RastrumError, match="gone.pdf: there is no such file"):
        rastrum.read(tmp_path / "gone.pdf")
    with pytest.raises(rastrum.RastrumError, match="minuet.pdf: .* time limit"):
        rastrum.read(sample_pdf, time_limit=1e-6)
    with pytest.raises(rastrum.RastrumError, match="score.doc: the name must end in"):
        result.write(tmp_path / "score.doc")


def test_help_and_version_load_nothing_heavy():
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "rastrum", "--version"], capture_output=True, text=True
    )
    assert ran.stdout == f"rastrum {rastrum.__version__}\n"
    assert not {"numpy", "lark", "lxml", "music21"} & {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}
