"""The examples of docs/elements.md, on pages from both engravers."""

import re
from pathlib import Path

import pytest
from lxml import etree

from rastrum.api import TIME_LIMIT
from rastrum.export import render
from rastrum.grammar import Grammar
from rastrum.grammar.folders import Folder
from rastrum.music.join import join
from rastrum.page.task import PageTask, read_page
from rastrum.support.errors import GrammarError
from signs.engravers import ENGRAVERS, engrave, notes, score

TEXT = (Path(__file__).parents[2] / "docs/elements.md").read_text("utf-8")
RULES, SETTINGS = ("\n".join(re.findall(rf"```{kind}\n(.*?)```", TEXT, re.DOTALL)) for kind in ("grammar", "yaml"))


def harmony(root, kind, text):
    return f'<harmony><root><root-step>{root}</root-step></root><kind text="{text}">{kind}</kind></harmony>'


TUNE = score(
    '<direction placement="above"><direction-type><words>M.M. 96</words></direction-type></direction>'
    + notes("G4/4 A4/4 B4/4 C5/4"),
    harmony("A", "minor", "m") + notes("C5/2") + harmony("D", "dominant", "7") + notes("C5/2")
    + "<barline><bar-style>dashed</bar-style></barline>",
    harmony("E", "minor-seventh", "m7") + notes("B4/4 C5/4 D5/2"),
    notes("G4/1"),
)  # fmt: skip


def written(page, rules):
    grammar = Grammar(Folder("d", (("main.grammar", rules.encode()), ("settings.yaml", SETTINGS.encode()))))
    data, losses = render(
        join([read_page(PageTask(page, 1, 1, grammar, True, TIME_LIMIT))], grammar).score, "musicxml", ()
    )
    assert not losses
    return etree.fromstring(data)


@pytest.fixture(scope="module", params=ENGRAVERS)
def read(request):
    return written(engrave(request.param, [TUNE])[0], RULES)


def test_chord_symbols(read):
    found = [(h.getparent().get("number"), *h.xpath("root/root-step/text()|kind/text()")) for h in read.iter("harmony")]
    assert found == [("2", "A", "minor"), ("2", "D", "dominant"), ("3", "E", "minor-seventh")]


def test_a_metronome_mark(read):
    assert read.xpath("//measure[1]/direction[.//metronome[beat-unit='quarter'][per-minute=96]]/sound/@tempo") == ["96"]


def test_a_dashed_bar_line(read):
    assert read.xpath("//measure[barline/bar-style='dashed']/@number") == ["2"]
    assert [len(measure.findall("note")) for measure in read.iter("measure")] == [4, 2, 3, 1]


def test_an_element_of_one_note_and_a_name_that_is_neither_sign_nor_path():
    page = engrave("verovio", [TUNE])[0]
    rule = "format 2\nimport music\nmark(music) |= chord:pick(music.chords) as red, check chord.way == no_stem"
    rule += ' -> mark_on("{}", chord)'
    red = written(page, rule.format("note/@color") + ' with (text: "#FF0000", note: chord.notes.first.id)')
    assert red.xpath("//note[@color='#FF0000']/type/text()") == ["whole"]
    with pytest.raises(GrammarError, match="marks 'stacato', which is no sign; did you mean 'staccato'"):
        written(page, rule.format("stacato"))
