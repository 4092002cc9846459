import pytest
from handmade import Page, across, grammar_of, read, run, sign, upright
from pytest import approx

from rastrum.parser.elements import Component, Text
from rastrum.parser.page import parse
from rastrum.parser.search import Limits

RIGHT = "position right_of(s) = x s.x + 1 .. s.x + 3, y s.y - 1 .. s.y + 1\n"
LEFT = "position left_of(s) = x s.x - 3 .. s.x - 1, y s.y - 1 .. s.y + 1\n"


def test_a_symbol_is_found_by_its_name_or_its_kind():
    for names, found in ("disc", [1]), ("round", [1, 2]), ("ring or star", [2, 3]):
        signs = sign("disc", 1), sign("ring", 2), sign("star", 3)
        assert read(f"page ::= ( s:symbol({names}) -> s.x )*", *signs) == found


def test_a_symbol_pools_the_hypotheses_asked_for_and_has_its_vocabulary_entry():
    found = read("page ::= s:symbol(round) -> [s.name, s.belief, s.size]", sign("star", 1, 1, 0.5, ring=0.3, disc=0.2))
    assert found == ["ring", 0.5, 2]


def test_a_faint_symbol_is_found_only_when_asked_for():
    assert read("page ::= symbol(disc)", sign("disc", 1, belief=0.2)) is None
    assert read("page ::= symbol(disc, belief 0.1 ..)", sign("disc", 1, belief=0.2))["belief"] == 0.2


@pytest.mark.parametrize(("length", "degree"), [(4, 1), (6, 1), (7, 0.5), (3.5, 0.75), (8, None), (1, None)])
def test_a_range_has_soft_edges(length, degree):
    assert read("page ::= segment(across, length 4 .. 6 ~ 2) -> degree", across(5, 0, length)) == degree


def test_a_segment_is_found_wherever_it_crosses_the_zone():
    rules = "position p = x 50 .. 51, y 40 .. 41\npage ::= at p, ( s:segment(across or upright) -> s.length )*"
    assert read(rules, across(40.5, 0, 90), upright(50.5, 0, 95), across(42, 0, 91), across(40.5, 0, 49)) == [90, 95]


@pytest.mark.parametrize("y", [-2, 0, 7.9, 8, 15.9, 16.1, 99, 104])
def test_the_index_loses_nothing_at_its_seams_or_off_the_page(y):
    rules = f"position p = x {y} - 1 .. {y} + 1, y {y} - 7.5 .. {y} + 0.4\npage ::= at p, symbol(disc)"
    assert read(rules, sign("disc", y, y))["y"] == y


def test_text_is_read_only_when_a_rule_takes_it():
    page = Page(texts={Text((0, 0, 5, 1)): "small", Text((0, 5, 5, 9)): "large"})
    assert run("page ::= t:text(height 2 ..) -> t.text", page) == ("large", [])
    assert page.was_read == ["large"]


def test_moving_a_zone_changes_the_result():
    rules = "page ::= a:symbol(star), at {}(a), b:symbol(round) -> b.name"
    for position, name in ("right_of", "ring"), ("left_of", "disc"):
        assert read(RIGHT + LEFT + rules.format(position), sign("disc", 8), sign("star", 10), sign("ring", 12)) == name


def test_near_settles_a_tie():
    for aim in 2, 8:
        rules = f"position p = x 0 .. 10, y 0 .. 20, near {aim}, 10\npage ::= at p, s:symbol(disc) -> s.x"
        assert read(rules, sign("disc", 2), sign("disc", 8)) == aim


def test_a_zone_holds_to_the_end_of_its_brackets():
    rules = RIGHT + "page ::= a:symbol(star), ( at right_of(a), symbol(disc) ), b:symbol(disc) -> b.x"
    assert read(rules, sign("star", 10), sign("disc", 12), sign("disc", 50)) == 50


def test_last_is_the_current_element_and_here_the_zone():
    rules = RIGHT + "page ::= symbol(star), at right_of(last), symbol(disc), at right_of(last), let z = here -> z.left"
    assert read(rules, sign("star", 10), sign("disc", 12)) == 13


def test_a_capture_may_be_called_last():
    assert read("page ::= last:symbol(star), symbol(disc) -> last.name", sign("star", 1), sign("disc", 2)) == "star"


def test_factors_start_from_one_cursor():
    rules = (
        "page ::= symbol(star), ( at right_of(last), a:symbol(round) & at left_of(last), b:symbol(round) ) -> a.x - b.x"
    )
    assert read(RIGHT + LEFT + rules, sign("disc", 8), sign("star", 10), sign("ring", 12)) == 4


def test_a_sequence_backtracks():
    rules = RIGHT + "page ::= a:symbol(star), at right_of(a), symbol(disc) -> a.x"
    assert read(rules, sign("star", 50), sign("star", 10, belief=0.5), sign("disc", 12)) == 10


def test_the_best_choice_wins_and_prefer_tips_it():
    rules = 'page ::= symbol(disc), prefer {} -> "disc" | symbol(star) -> "star"'
    assert read(rules.format(0), sign("disc", 50, belief=0.6), sign("star", 50)) == "star"
    assert read(rules.format(0.5), sign("disc", 50, belief=0.6), sign("star", 50)) == "disc"


def test_a_check_stops_a_match_or_weakens_it():
    assert read("page ::= s:symbol(disc), check s.x > 5", sign("disc", 1)) is None
    assert read("page ::= s:symbol(disc), check s.x in 5 .. ~ 8 -> degree", sign("disc", 1)) == 0.5


def test_option_and_repetition():
    assert read("page ::= a:symbol(star)?, b:symbol(disc)* -> [a, b]") == [None, []]
    assert read("page ::= symbol(disc)+ -> 1") is None
    discs = sign("disc", 9), sign("disc", 3, belief=0.5), sign("disc", 6)
    assert read("page ::= ( d:symbol(disc) )+ -> [s.x for s in d]", *discs) == [3, 6, 9]


def test_repetition_gives_shared_ink_to_the_better_match_and_the_loser_looks_again():
    rules = RIGHT + "page ::= ( a:symbol(star), at right_of(a), b:symbol(disc)? -> [a.x, b and b.x] )*"
    assert read(rules, sign("star", 9, belief=0.5), sign("star", 10), sign("disc", 12)) == [[9, None], [10, 12]]


def test_an_element_is_claimed_once_in_each_role():
    for first, second, found in ("", "", None), ("as a", "as b", 1), ("as a", "as a", None), ("as a", "", None):
        assert read(f"page ::= symbol(disc) {first}, symbol(disc) {second} -> 1", sign("disc", 1)) == found


def test_look_claims_nothing_until_claim_does():
    assert read("page ::= look symbol(disc), symbol(disc) -> 1", sign("disc", 1)) == 1
    assert read("page ::= d:look symbol(disc), claim d, symbol(disc) -> 1", sign("disc", 1)) is None
    assert read("page ::= d:symbol(disc), claim [d] -> 1", sign("disc", 1)) is None


def test_no():
    rules = RIGHT + "page ::= ( a:symbol(star), at right_of(a), no symbol(disc) -> a.x )*"
    assert read(rules, sign("star", 10), sign("disc", 12), sign("star", 30)) == [30]


def test_pick_finds_among_what_rules_have_built():
    rules = """
        position p = x 0 .. 10, y ..
        page ::= let spots = [Spot(x: n * 4, y: 1, n) for n in between(0, 5)],
            at p, a:pick(spots, n 2 ..) as taken, b:( s:pick(spots) as taken -> s.n )* -> [a.n, b]"""
    assert read(rules) == [2, [0, 1]]


def test_map_staff_narrows_the_zone_to_each_band_and_each_does_not():
    rules = "page ::= {}(band in [Band(top: n * 10, bottom: n * 10 + 9) for n in [0, 1, 2]], s:symbol(disc) -> s.y)"
    assert read(rules.format("map_staff"), sign("disc", 5, 25), sign("disc", 5, 5, 0.5)) == [5, None, 25]
    assert read(rules.format("each"), sign("disc", 5, 25), sign("disc", 5, 5, 0.5)) == [25, 5, None]


def test_rules_take_parameters_and_may_recurse_once_they_have_found_something():
    rules = "page ::= s:symbol(star), row(s)\nrow(a) ::= at right_of(a), b:symbol(disc), n:row(b)? -> 1 + (n or 0)"
    assert read(RIGHT + rules, sign("star", 10), *(sign("disc", x) for x in (12, 14, 16, 30))) == 3


def test_backtracking_takes_back_what_was_named():
    discs = sign("disc", 1), sign("disc", 2)
    assert read("page ::= let n = 0, ( symbol(disc), let n = n + 1 -> n )*", *discs) == [1, 1]
    for failing in "let a = 1", "( a:symbol(star) )?", "( a:symbol(star) )*", "look ( a:symbol(star) )":
        assert read(f"page ::= ( {failing}, check false | symbol(star) ) -> [a]", sign("star", 1)) == [None]


def test_a_dialect_replaces_rules_and_adds_to_them():
    base = {"base.grammar": "page ::= thing*\nthing ::= symbol(disc) -> size\ndefine size = 1"}
    for rules, found in [
        ("thing |= symbol(star) -> 9", [1, 9]),
        ("replace thing ::= symbol(star) -> 9", [9]),
        ("replace define size = 2", [2]),
    ]:
        grammar = grammar_of(f"import base\n{rules}", files=base)
        assert parse(grammar.matchers, Page(sign("disc", 1), sign("star", 2)), grammar.signs, Limits())[0] == found


def test_a_rule_that_is_left_out_matches_nothing():
    rules = "page ::= a:one?, b:two? -> [a, b]\none ::= symbol(disc) -> 1\ntwo ::= symbol(star) -> 2"
    assert run(rules, Page(sign("disc", 1), sign("star", 2)), without=("one",)) == ([None, 2], [])


def test_components_appear_when_a_region_is_segmented_afresh():
    page = Page(upright(5, 0, 9), hidden=[Component((1, 1, 2, 2), 0.8), Component((3, 1, 4, 2), 0.1)])
    rules = "page ::= region, ( c:component(area 0.5 ..) -> c.x )*\nregion ::= segment(upright)\n"
    assert run(rules + "wake after region erasing upright", page) == ([1.5], [])


def test_a_check_gives_a_verdict():
    rules = """
        page ::= -> 1
        check large on note when twice > 4 doubt 0.9 say "{twice} is large" propose ["halve it", nothing]
            where twice = 2 * note"""
    (check,) = grammar_of(rules).program.checks
    verdict = check.judge(3)
    assert (verdict.doubt, verdict.message, verdict.proposals) == (approx(0.9), "6 is large", ("halve it",))
    assert check.judge(2) is None
