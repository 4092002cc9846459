"""Corrections through the Python API: what they change, and how they find their places."""

import json
from dataclasses import replace
from xml.etree.ElementTree import fromstring

import pytest
from misread import RIGHT, TUNE, bars, opened, reading, result

import rastrum
from corpus.bench.reviewer import review
from rastrum.api import TIME_LIMIT
from rastrum.authoring.snippets import from_file
from rastrum.authoring.truths.notation import measures_of
from rastrum.grammar import load_grammar
from rastrum.model.hints import read_hints
from rastrum.page.task import PageTask, read_page

NO_SIGNS = ("accidental",)


def test_the_first_choices_mend_a_page_whose_accidentals_were_missed():
    own = result(without=NO_SIGNS)
    assert bars(own) != RIGHT
    choices = {finding.measure: finding.choices[0] for finding in own.findings if finding.status == "open"}
    assert [choice.label for choice in choices.values()] == ["F♯4 on beat 2", "B♭4 on beat 2"]
    assert choices[2].notes == ((0, "C5", 1), (1, "B4-1", 1), (2, "A4", 1), (3, "G4", 1))
    mended = own.corrected(choice.correction for choice in choices.values())
    assert (bars(mended), opened(mended), mended.questions) == (RIGHT, [], [])
    assert mended._render(".musicxml") == result()._render(".musicxml")  # with slur, beam, tie and accidentals
    assert len(own.questions) == 2  # the first result is as it was


def test_an_accepted_bar_is_not_reported_again_and_does_not_change():
    own = result(without=NO_SIGNS)
    accepted = own.corrected(own.questions[0].accept.corrections)
    assert len({measure for measure, _ in opened(accepted)}) == 1
    assert accepted._render(".musicxml") == own._render(".musicxml")


def test_a_corrected_bar_that_does_not_add_up_is_reported_until_it_is_accepted():
    own = result()
    short = own.corrected([own.correction((1, 1, 1, 4), notes=["G5 half"])])
    assert opened(short) == [(4, "correction")]
    accepted = short.corrected([short.correction((1, 1, 1, 4))])
    assert (opened(accepted), bars(accepted)[3]) == ([], "G5 half")


def test_a_tie_follows_a_corrected_note_or_goes():
    own = result()
    sharp = own.corrected([own.correction((1, 1, 1, 1), notes=[RIGHT[0].replace("C5", "C#5")])])
    assert bars(sharp)[1].startswith("C#5 quarter")
    other = own.corrected([own.correction((1, 1, 1, 2), notes=[RIGHT[1].replace("C5", "D5")])])
    assert "tie" not in bars(other)[0]
    assert b"<tied" not in other._render(".musicxml")[0]


def test_joining_again_gives_what_a_first_join_would():
    own, grammar = result(without=NO_SIGNS), load_grammar("music", NO_SIGNS)
    answers = (2, {"clef": "bass"}), (1, {"key": "2 flats"}), (3, {"time": "3/4"}), (1, {"instrument": "Flute"})
    for bar, answer in answers:
        before, own = own.findings, own.corrected([own.correction((1, 1, 1, bar), **answer)])
        afresh = rastrum.Result._of("tune", own._readings, grammar, None, (own._render(".yaml")[0], "hints"))
        assert before != own.findings == afresh.findings


def test_one_answer_about_a_clef_or_a_key_settles_the_bars_under_it():
    own = result()
    assert bars(own.corrected([own.correction((1, 1, 1, 3), clef="bass")]))[3] == "B3 whole"
    assert bars(own.corrected([own.correction((1, 1, 1, 1), key="3 sharps")]))[3] == "G#5 whole"


def test_bar_lines_are_removed_and_added():
    own = result()
    place = own.correction((1, 1, 1, 3), bar_line="remove")
    line = place | {"across": place["across"][1]}
    joined = own.corrected([line])
    assert len(bars(joined)) == 3
    assert bars(joined.corrected([line | {"bar_line": "add"}])) == RIGHT


def test_a_correction_follows_its_page_and_is_applied_to_no_other():
    item = result().correction((1, 1, 1, 4), notes=["A5 whole"])
    other = reading(TUNE.replace("G", "E").replace("c", "d"))
    moved = result(other, replace(reading(), page=2)).corrected([item])
    assert (bars(moved)[3], bars(moved)[7]) == ("G5 whole", "A5 whole")
    replaced = result(other).corrected([item])
    assert (bars(replaced)[3], opened(replaced)) == ("G5 whole", [(None, "correction")])
    assert "hints:3: the correction is not used, as it was made on another picture" in replaced.findings[0].message
    assert opened(result(replace(other, page=2)).corrected([item])) == []  # as under --pages 2


@pytest.mark.parametrize(
    ("change", "cause"), [({"down": 0.01}, "no staff was found"), ({"across": [0.1, 0.9]}, "the bar lines there")]
)
def test_a_correction_with_no_place_is_reported(change, cause):
    own = result()
    lost = own.corrected([own.correction((1, 1, 1, 2), notes=["A5 whole"]) | change])
    assert bars(lost) == RIGHT
    assert cause in lost.findings[0].message


@pytest.fixture(scope="module")
def duet(tmp_path_factory):
    rows = ["**kern **kern", "*clefF4 *clefG2", "*M4/4 *M4/4", "2C 1cc", "2D .", "= =", "1E 1dd", "== ==", "*- *-", ""]
    path = tmp_path_factory.mktemp("duet") / "duet.krn"
    path.write_text("\n".join(rows).replace(" ", "\t"))
    return result(read_page(PageTask(from_file(path), 1, 1, load_grammar(), False, TIME_LIMIT)))


def test_staves_change_parts_and_parts_instruments(duet):
    apart = duet.corrected(
        [duet.correction((1, 1, 2, 1), part="Bassoon"), duet.correction((1, 1, 1, 1), instrument="Clarinet in A")]
    )
    parts = [(part.id, part.name, part.staves, part.transposition) for part in apart._joined.score.parts]
    assert parts == [("P1", "Clarinet in A", 1, (-2, -3)), ("P2", "Bassoon", 1, (0, 0))]
    assert bars(apart, 1) == ["C3 half, D3 half", "E3 whole"]


def test_a_system_is_split_and_joined_again(duet):
    split = duet.corrected([duet.correction((1, 1, 2, 1), system="starts")])
    assert [(system.staves, system.measures) for system in split.pages[0].systems] == [(1, (1, 2)), (1, (3, 4))]
    joined = split.corrected([split.correction((1, 2, 1, 1), system="continues")])
    assert bars(joined) == bars(duet)


def test_the_hints_that_a_result_writes_give_the_same_score(tmp_path):
    own = result(without=NO_SIGNS)
    mended = own.corrected(item for question in own.questions for item in question.others[0].corrections)
    mended.write(tmp_path / "tune.hints.yaml")
    hints = read_hints((tmp_path / "tune.hints.yaml").read_bytes(), "")
    assert [correction.notes for correction in hints.corrections] in (
        [(RIGHT[n],) for n in way] for way in ((0, 1), (1, 0))
    )
    assert (
        bars(own._under(json.dumps({"format": 2, "corrections": [c.item() for c in hints.corrections]}).encode(), ""))
        == RIGHT
    )


def test_a_faulty_correction_is_an_error_that_names_the_fault():
    own = result()
    with pytest.raises(rastrum.RastrumError, match="'H4' is no pitch"):
        own.corrected([own.correction((1, 1, 1, 1), notes=["H4 whole"])])
    with pytest.raises(rastrum.RastrumError, match="page 1 has no system 1 with a staff 1 and a bar 9"):
        own.correction((1, 1, 1, 9))


def test_the_simulated_reviewer_ends_with_the_right_score():
    truth = measures_of(fromstring(result()._render(".musicxml")[0]))
    done = review(result(without=("accidental", "dot")), truth)
    assert (done.wrong_before, done.wrong_after) == (done.questions, 0)
    assert done.keys >= done.questions > 0
