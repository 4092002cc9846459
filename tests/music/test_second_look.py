"""Further looks, the vote among them, and doubts as probabilities."""

import copy
from fractions import Fraction as F
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from rastrum.api import TIME_LIMIT
from rastrum.authoring.fitting import Example, fit, weights_file
from rastrum.authoring.snippets import from_abc
from rastrum.grammar import Grammar, load_grammar
from rastrum.grammar.doubts import Weight, Weights
from rastrum.grammar.folders import Folder
from rastrum.model.bar_text import write_bar
from rastrum.model.score import Event, Note, Pitch
from rastrum.music.choices import _keep_crossing
from rastrum.music.join import join
from rastrum.page.task import PageTask, read_page
from rastrum.support.errors import GrammarError

TUNE = "G (^F A) B | c d e f |]"
RIGHT = "G4 quarter, F#4 quarter, A4 quarter, B4 quarter"


def dialect(rules="", **tables):
    files = {"main.grammar": f"format 2\nimport music\n{rules}\n"} | {
        f"{name}.yaml": own for name, own in tables.items()
    }
    return Grammar(Folder("own", tuple((name, text.encode()) for name, text in files.items())))


@cache
def looked_at(quick=False):
    """Each bar has all its looks, and each look keeps what it read."""
    grammar = dialect(
        "replace define same_things(some, others) = false\nreplace measure least_unease = 0%",
        settings="format: 1\nsecond_look:\n  views: [[1.1, 2, 9], [0.95, 5, 9], [1, 7, 9]]",
    )
    return read_page(PageTask(from_abc(TUNE), 1, 1, grammar, False, TIME_LIMIT, quick))


def with_slips(*looks):
    """The sharp is missed by these looks, of which 0 is the first."""
    reading = copy.deepcopy(looked_at())
    bars = [reading.tree["systems"][0]["bars"][0], *(look for look in reading.tree["looks"] if look["bar"] == 0)]
    for look in looks:
        bars[look]["chords"][1]["notes"][0]["accidental"] = None
    return reading


def first_bar(joined):
    return write_bar(joined.score.parts[0].measures[0].events)[0]


def test_each_view_reads_the_same_notes_at_the_same_places():
    tree = looked_at().tree
    assert (len(tree["looks"]), looked_at(quick=True).tree["looks"]) == (6, [])
    for look in tree["looks"]:
        first = tree["systems"][0]["bars"][look["bar"]]["chords"]
        assert np.array([(c["x"], c["y"]) for c in look["chords"]]) == pytest.approx(
            np.array([(c["x"], c["y"]) for c in first]), abs=0.15
        )
    assert not join([looked_at()], load_grammar()).findings


def test_the_first_look_is_outvoted_and_its_marks_stay():
    joined = join([with_slips(0)], load_grammar())
    assert first_bar(joined) == RIGHT
    assert [mark.path for event in joined.score.parts[0].measures[0].events for mark in event.marks] == ["slur"] * 2


def test_a_divided_vote_is_reported_with_the_loser_as_a_choice():
    joined = join([with_slips(1, 2)], load_grammar())
    assert first_bar(joined) == RIGHT
    assert (joined.findings[0].check, joined.findings[0].choices[0].label) == ("second_look", "F4 on beat 2")


def test_the_threshold_moves_bars_between_the_report_and_those_to_expect():
    strict, lax = (join([with_slips(1, 2)], load_grammar(), doubt=doubt) for doubt in (0.01, 0.999))
    assert not lax.findings
    assert lax.wrong_bars_left == pytest.approx(strict.wrong_bars_left + strict.findings[0].doubt, abs=0.1)


def test_a_check_that_a_dialect_writes_is_taken_at_its_word():
    rule = 'replace check second_look on bar when bar.dissent > 0 doubt 45% say "divided"'
    assert "second_look" in load_grammar().weights.checks and "second_look" not in dialect(rule).weights.checks
    assert join([with_slips(1)], dialect(rule)).findings[0].doubt == pytest.approx(0.45, abs=0.02)


def test_a_fit_finds_how_often_a_check_is_right():
    rng, truth = np.random.default_rng(0), Weights({"beats": Weight(0.3, 1), "range": Weight(2, 0.6)})
    examples = []
    for n in range(6000):
        check, doubt = ("beats", "range")[n % 2], rng.choice([0.02, 0.2, 0.6])
        wrong = rng.random() < truth.doubt(check, [doubt])
        examples.append(Example(str(n % 5), {check: [doubt]}, wrong) if n % 3 else Example(str(n % 5), {}, False))
    fitted = dialect(doubts=weights_file(fit(examples, Weights({})), examples)).weights
    for check in truth.checks:
        assert fitted.doubt(check, [0.3]) == pytest.approx(truth.doubt(check, [0.3]), abs=0.04)


def test_faulty_weights_get_their_line():
    with pytest.raises(GrammarError, match="doubts.yaml:3:1: 'weight' cannot be -1"):
        dialect(doubts="format: 1\nchecks:\n  beats: {weight: -1}")
    assert "did you mean 'beats'" in str(dialect(doubts="format: 1\nchecks:\n  beets: {weight: 1}").warnings[0])


def test_a_choice_keeps_the_heads_that_its_chords_have_on_the_other_staff():
    low, high = Note(Pitch("F", 3), 2), Note(Pitch("D", 4), 1)
    cell = SimpleNamespace(homes=[(0, 2)], final=[Event(F(0), F(1), F(1), [low, high])])
    same_length, longer = [Event(F(0), F(1), F(1), [low])], [Event(F(0), F(2), F(2), [low])]
    assert _keep_crossing(same_length, cell) and same_length[0].notes == [low, high]
    assert not _keep_crossing(longer, cell)
