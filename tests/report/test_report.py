import base64
import hashlib
import io
import json
import os
import shutil
import subprocess
from fractions import Fraction as F

import lxml.html
import pytest
from PIL import Image

from rastrum.model.findings import Finding, PageSummary, SystemSummary
from rastrum.model.reading import Joined, PageReading
from rastrum.model.score import Bar, Clef, ClefChange, Event, Key, Lyric, Measure, Note, Part, Pitch, Score, Time
from rastrum.report import finding_lines, html_report, json_report
from rastrum.report.engraving import Engraver

MARKUP = "</script><!--<img src=x>&"
CHROMIUM = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
CHROMIUM += " --disable-component-update --disable-sync --dump-dom"

# What a proofreader does, with a note of what the page shows after each step.
PROOFREADING = """
const $ = (selector) => document.querySelector(selector);
const count = (selector) => document.querySelectorAll(selector).length;
const press = (key, times = 1) => { while (times--) document.dispatchEvent(new KeyboardEvent("keydown", { key })); };
const choose = (id, value) => { $(id).value = value; $(id).dispatchEvent(new Event("change", { bubbles: true })); };
const current = () => $("[aria-current=true] .rank").textContent;
const seen = { heading: $("article h2").textContent, cards: count("article"), injected: count("img") };
seen.pictures = [count("article:first-child .scan image"), $(".read use").getBBox().width > 0];
seen.lyric = $(".read text").textContent;
press("j", 2); press("k"); seen.moved = current();
press("x"); seen.tally = $("#tally").textContent; seen.stored = Object.values(localStorage);
press("j", 30); seen.far = [current(), $("#range").textContent, $("#page").value, count("#sheet .current")];
choose("#status", "ticked"); seen.ticked = [count("article"), current()];
choose("#status", "repaired"); seen.repaired = $("article dl").textContent;
choose("#status", ""); choose("#check", "clef"); seen.group = [count("article"), count(".bars button")];
$(".bars button:last-child").click(); seen.member = $("article h2").textContent;
choose("#check", ""); choose("#part", "P2"); seen.part = count("article");
$("#sheet .box").dispatchEvent(new Event("click")); press("ArrowRight", 2); seen.failed = $("#sheet").textContent;
document.body.dataset.seen = JSON.stringify(seen);
"""


def finding(measure, **fields):
    place = {"page": 1 + measure // 30, "system": 1, "part": "P1", "staff": 1, "box": (10 * measure, 50, 80, 40)}
    return Finding(**{"check": "beats", "message": f"bar {measure}", "measure": measure, **place, **fields})


@pytest.fixture
def joined():
    def part(name):
        events = [Event(F(0), F(3), F(2), [Note(Pitch("C", 4))], dots=1, lyrics=[Lyric(MARKUP)])]
        return Part(name, MARKUP, measures=[Measure(events) for _ in range(40)])

    score = Score([part("P1"), part("P2")], [Bar(n, F(3), Time(3, 4)) for n in range(40)], title=MARKUP)
    findings = [
        finding(1, status="repaired", before="half", after="dotted half"),
        *(finding(n, doubt=0.5) for n in range(2, 38)),
        *(finding(n, check="clef", part="P2", doubt=n / 100, cause="clef", hint="- {clef: alto}") for n in (5, 6, 7)),
        finding(9, message=MARKUP + "\x1b[2J\n\udcff", doubt=0.9, proposals=("dot it", "add a rest")),
        Finding(check="page", page=3, message="damaged", doubt=0.01),
    ]
    pages = [PageSummary(n, "read", 600, 800, (SystemSummary(2, (1, 20)),)) for n in (1, 2)]
    return Joined(score, findings, [*pages, PageSummary(3, "failed", None, None)])


def report(joined):
    picture = io.BytesIO()
    Image.new("L", (60, 80), 200).save(picture, "JPEG")
    pages = [PageReading(n, "read", 600, 800, picture=picture.getvalue()) for n in (1, 2)]
    return html_report(MARKUP, joined, pages).decode()


def test_json_is_ranked_and_always_has_every_key(joined):
    data = json.loads(json_report(joined).encode())
    keys = "check status page system part staff measure box message proposals doubt cause hint before after choices"
    assert all(list(entry) == keys.split() for entry in data["findings"])
    assert [entry["doubt"] for entry in data["findings"][:2]] == [0.9, 0.5]
    assert [(entry["status"], entry["box"]) for entry in data["findings"][-2:]] == [
        ("open", None),
        ("repaired", [10, 50, 80, 40]),
    ]
    assert (data["format"], data["pages"][0]["systems"]) == (1, [{"staves": 2, "measures": [1, 20]}])


def test_lines_are_ranked_grouped_and_safe_for_a_terminal(joined):
    lines = finding_lines("a\x07.pdf", joined.findings)
    assert len(lines) == 39
    assert all(line.isprintable() for line in lines)
    assert lines[0].endswith("\\x1b[2J\\n\\udcff [beats]; try: dot it, or add a rest")
    assert lines[-2] == "a\\x07.pdf: page 1, system 1: bar 5 (and 2 more bars) [clef]; hint: - {clef: alto}"
    assert lines[-1] == "a\\x07.pdf: page 3: damaged [page]"


def test_a_bar_is_engraved_with_the_clef_key_and_time_in_force(joined):
    measures = joined.score.parts[0].measures
    measures[2].clefs, measures[3].keys = [ClefChange(Clef("F", 4), F(1))], {1: Key.of_fifths(-2)}
    measures[6].clefs = [ClefChange(Clef("C", 3))]
    engraver = Engraver(joined.score)
    glyphs = lxml.html.fromstring(engraver.engrave("P1", 6, 1)).xpath("//use/@href")
    assert glyphs == ["#E062", "#E260", "#E260", "#E083", "#E084", "#E0A3"]  # bass clef, flats, 3, 4, half note
    assert {f"#{name}" for name in engraver.glyphs} == set(glyphs)
    assert engraver.engrave("P1", 41, 1) is None


def test_text_stays_text_and_nothing_is_fetched(joined):
    page = lxml.html.fromstring(report(joined).encode())
    assert page.findtext(".//h1") == MARKUP
    assert len(page.xpath("//script")) == 2
    assert page.xpath("//@src | //@href") == ["data:,"]
    assert json.loads(page.get_element_by_id("data").text)["parts"][0]["name"] == MARKUP


def test_a_score_with_nothing_in_it_has_a_report():
    assert b"0 pages, 0 parts, 0 bars" in html_report("empty.pdf", Joined(Score(), [], []), [])


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_proofreading_in_a_browser(joined, tmp_path):
    digest = base64.b64encode(hashlib.sha256(PROOFREADING.encode()).digest()).decode()
    page = report(joined).replace("script-src ", f"script-src 'sha256-{digest}' ", 1)
    (tmp_path / "report.html").write_text(page.replace("</body>", f"<script>{PROOFREADING}</script></body>"), "utf-8")
    flags = [*CHROMIUM.split(), f"--user-data-dir={tmp_path / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0)]
    command = ["chromium", *flags, (tmp_path / "report.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=300).stdout
    seen = json.loads(lxml.html.fromstring(dom).body.get("data-seen"))
    assert seen == {
        "heading": MARKUP + "\\x1b[2J\\n\\udcff",
        "cards": 25,
        "injected": 0,
        "pictures": [1, True],
        "lyric": MARKUP,
        "moved": "2",
        "tally": "1 of 39 open findings ticked off · 1 repaired · 1 of the pages failed",
        "stored": ["[2]"],
        "far": ["32", "26–40 of 40", "2", 1],
        "ticked": [1, "2"],
        "repaired": "BeforehalfAfterdotted half",
        "group": [1, 3],
        "member": "bar 7",
        "part": 1,
        "failed": "Page 3: failed",
    }
