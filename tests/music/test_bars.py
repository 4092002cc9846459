"""The decision of a bar, on hand-made evidence."""

from fractions import Fraction

import pytest

from rastrum.grammar import load_grammar
from rastrum.language.values import Node
from rastrum.music.paths import cheapest_path
from rastrum.music.rhythm.repairs import taken_in
from rastrum.music.rhythm.voices import Search, Setting
from rastrum.music.rules import Rules
from rastrum.music.solutions import QUARTER, Item, Option, Placement, Solution


def note(x, value, way=1, beam=None, runner_up=None, figure=None):
    y = 2.0 - 2 * way
    place = {"x": x, "y": y, "top": y - 2, "bottom": y + 2}
    node = Node("Chord", {**place, "way": way, "beam": beam, "heads": [["head_black", 1]]})
    options = [Option(0, "plain", int(value * QUARTER))]
    options += [Option(1.5, "plain", int(runner_up * QUARTER))] if runner_up else []
    return Item(node, options, notes=[None], figures={figure: 0.9} if figure else {})


def solve(items, beats, **setting):
    return Search(items, Rules(load_grammar()), Setting(beats and int(beats * QUARTER), **setting)).solve()


def rhythm(solution):
    return " ".join(f"{Fraction(p.onset, QUARTER)}+{Fraction(p.duration, QUARTER)}" for p in solution.placements)


def test_a_runner_up_is_taken_only_when_the_bar_needs_it():
    items = [note(0, 1), note(4, 1, runner_up=0.5), note(7, 0.5)]
    assert rhythm(solve(items, 2.5)) == "0+1 1+1 2+1/2"
    assert rhythm(solve(items, 2)) == "0+1 1+1/2 3/2+1/2"


def test_a_chord_that_was_taken_for_a_grace_note_may_sound_with_the_one_in_line_with_it():
    solution = solve([note(0, 1), note(4, 1)], 2)
    solution.placements.append(Placement(note(4.2, 1), Option(0, "grace", QUARTER), QUARTER))
    [(belief, placements)] = taken_in(solution, Rules(load_grammar()))
    assert (belief, rhythm(Solution(placements=placements))) == (1, "0+1 1+1 1+1")
    assert [p.voice for p in placements] == [0, 0, 1]


def test_a_short_bar_stays_short():
    solution = solve([note(0, 1), note(4, 1)], 3)
    assert rhythm(solution) == "0+1 1+1"
    assert not solution.fills(3 * QUARTER)


def test_notes_in_line_are_two_voices():
    solution = solve([note(0, 1), note(0.1, 2, way=-1), note(4, 1)], 2)
    assert rhythm(solution) == "0+1 0+2 1+1"
    assert [p.voice for p in solution.placements] == [0, 1, 0]


def test_a_voice_may_enter_in_the_middle_of_the_bar():
    assert rhythm(solve([note(0, 1), note(4, 1), note(4.1, 1, way=-1)], 2)) == "0+1 1+1 1+1"


def test_beamed_triplets_need_no_number():
    items = [note(2 * n, 0.5, beam=1 + n // 3) for n in range(6)]
    assert {p.ratio for p in solve(items, 2).placements} == {(3, 2)}
    assert {p.ratio for p in solve(items, 3).placements} == {None}


def test_a_number_names_a_rare_tuplet():
    items = [note(2 * n, 0.25, beam=1, figure=5 if n == 2 else None) for n in range(5)]
    assert rhythm(solve(items, 1)) == "0+1/5 1/5+1/5 2/5+1/5 3/5+1/5 4/5+1/5"


def test_a_fingering_makes_no_tuplet_of_a_full_bar():
    items = [note(2 * n, 0.5, beam=1, figure=3 if n == 1 else None) for n in range(4)]
    assert {p.ratio for p in solve(items, 2).placements} == {None}


def test_other_staves_say_where_a_rest_is_missing():
    items = [note(4, 1), note(8, 1)]
    heard = {items[0]: QUARTER, items[1]: 2 * QUARTER}
    solution = solve(items, 3, misfit=lambda item, onset: onset != heard[item], onsets=lambda item: [heard[item]])
    assert rhythm(solution) == "1+1 2+1"
    assert solution.holes == [(0, QUARTER)]


def test_the_margin_tells_a_close_call():
    either = [note(0, 1, runner_up=0.5), note(4, 1, runner_up=0.5)]
    assert solve(either, 1.5).margin == pytest.approx(0, abs=1.1)
    assert solve(either, 2).margin > 4


@pytest.mark.parametrize(("seen", "taken"), [("aabaa", "aaaaa"), ("aaabbbb", "aaabbbb")])
def test_one_misread_heading_is_outvoted_and_a_lasting_change_is_not(seen, taken):
    path = cheapest_path(len(seen), "ab", lambda step, state: state != seen[step], lambda *_: 1.5)
    assert "".join(path) == taken
