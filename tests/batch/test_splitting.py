"""`--split` and `Result.split`, around a staged joining."""

import json
from fractions import Fraction as F
from pathlib import Path

import pytest
from lxml import etree
from staged_pages import book, started
from test_runs import files, inline, rastrum, stage  # noqa: F401

from rastrum import api
from rastrum.batch.splitting import movement_prefixes
from rastrum.model.findings import Finding, PageSummary, SystemSummary
from rastrum.model.reading import Joined
from rastrum.model.score import Bar, Event, Measure, Movement, Note, Part, Pitch, Score, Time
from rastrum.music.join import Joiner

pytestmark = pytest.mark.usefixtures("inline", "joining")


def joined(readings):
    """Two bars a system. A book of three pages has a second movement from the second system, and a blank last page."""
    for reading in readings:
        reading.status = "read"
    bars = [Bar(number, F(4), Time(4, 4)) for number in (1, 2, 1, 2, 3, 4)]
    if len(readings) == 3:
        bars[0].movement, bars[2].movement = Movement("One"), Movement("Two")
    measures = [Measure([Event(F(0), F(4), F(4), [Note(Pitch(step, 4))])]) for step in "CDEFGA"]
    systems = [(SystemSummary(1, (1, 2)), SystemSummary(1, (3, 4))), (SystemSummary(1, (5, 6)),), ()]
    findings = [
        Finding(check="bar", page=2, system=1, part="P1", staff=1, measure=5, message="in a bar"),
        Finding(check="system", page=1, system=1, message="in a system"),
        Finding(check="page", page=3, message="on a page"),
    ]
    pages = [PageSummary(number, "read", 10, 8, own) for number, own in enumerate(systems, 1)]
    return Joined(Score([Part("P1", "Flute", measures=measures)], bars), findings, pages)


@pytest.fixture
def joining(monkeypatch):
    monkeypatch.setattr(Joiner, "join", lambda self, *_, **__: joined(self.readings))


def test_each_movement_has_its_files_and_its_share_of_the_report():
    result = rastrum(book(Path("a.tif"), 10, 11, 12), "--split", "--mark", "--to=musicxml,midi")
    suffixes = ("musicxml", "mid", "report.json", "report.html")
    assert set(files("out")) == {f"a-{number}.{suffix}" for number in (1, 2) for suffix in suffixes}
    assert [line.split(":")[0] for line in result.stdout.splitlines()] == ["a-1", "a-2", "a-2"]
    first, second = (json.loads(files("out")[f"a-{number}.report.json"]) for number in (1, 2))
    assert [finding["check"] for finding in first["findings"]] == ["system"]
    assert [(finding["check"], finding["measure"]) for finding in second["findings"]] == [("bar", 3), ("page", None)]
    assert [[system["measures"] for system in page["systems"]] for page in second["pages"]] == [[[1, 2]], [[3, 4]], []]
    assert etree.parse("out/a-2.musicxml").xpath("//note[@color]//step/text()") == ["G"]


def test_a_movement_takes_no_other_scores_name_and_the_index_lists_it():
    rastrum(book(Path("a.tif"), 10, 11, 12), book(Path("a-2.tif"), 10), "--split")
    scores = {name for name in files("out") if name.endswith(".musicxml")}
    assert scores == {"a--1.musicxml", "a--2.musicxml", "a-2.musicxml"}
    assert b">a--2.report.html</a>" in files("out")["index.html"]
    assert movement_prefixes(["A", "a-1", "a-", "b"]) == ["A--", "a-1-", "a---", "b-"]


def test_a_resumed_run_keeps_its_movements_and_makes_a_lost_one_again():
    arguments = book(Path("a.tif"), 10, 11, 12), "gone.pdf", "--split"
    rastrum(*arguments)
    assert started() == [10, 11, 12]
    rastrum(*arguments)
    assert started() == []
    Path("out/a-2.musicxml").unlink()
    rastrum(*arguments)
    assert Path("out/a-2.musicxml").exists()


def test_a_program_gets_a_result_for_each_movement():
    first, second = api.read(book(Path("a.tif"), 10, 11, 12)).split()
    second.write("two.musicxml")
    assert etree.parse("two.musicxml").findtext("work/work-title") == "Two"
    assert ([page.page for page in first.pages], len(second.findings)) == ([1], 2)
    assert second.split() == [second]
