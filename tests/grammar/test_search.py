"""Delay, budgets and failures."""

import pytest
from handmade import Page, read, run, sign, upright

REGIONS = """
page ::= each(left in [0, 30, 60], at strip(left), region)
position strip(left) = x left .. left + 29, y ..
position left_of(s) = x s.x - 1 .. s.x - 1 ~ 5, y s.y - 1 .. s.y + 1
wake after region erasing round, upright
"""
PAIRS = REGIONS + "region ::= ( d:symbol(round), at left_of(d), s:delay star -> [d.x, s] )*\n"
STAR = "star ::= s:symbol(star) -> s.x\n"


def test_a_goal_sees_what_erasing_uncovers():
    def page():
        return Page(sign("disc", 10), hidden=[sign("star", 9)])

    assert run(PAIRS + STAR, page())[0] == [[[10, 9]], [], []]
    assert run(PAIRS.replace("delay star", "star?") + STAR, page())[0] == [[[10, None]], [], []]
    assert run(PAIRS + STAR, page(), delay=False)[0] == [[[10, None]], [], []]


def test_only_what_is_claimed_and_listed_is_erased():
    page = Page(sign("disc", 10), sign("ring", 12), sign("star", 14), upright(16, 0, 20))
    run(REGIONS + "region ::= symbol(disc), look symbol(ring), symbol(star), segment(upright)", page)
    assert [[element.x for element in erased] for erased in page.erasures] == [[10, 16]]


def test_a_goal_waits_for_the_rules_that_follow_it():
    rules = REGIONS + "region ::= a:delay star, b:star -> [a, b]\n" + STAR
    assert read(rules, sign("star", 5))[0] == [None, 5]


def test_the_goal_that_fits_best_is_served_first_and_the_loser_looks_again():
    discs = [sign("disc", 12), sign("disc", 10, belief=0.5)]
    assert read(PAIRS + STAR, *discs, sign("star", 9))[0] == [[10, 9], [12, None]]
    discs = [sign("disc", 12), sign("disc", 10, belief=0.5)]
    assert read(PAIRS + STAR, *discs, sign("star", 9), sign("star", 7))[0] == [[10, 9], [12, 7]]


def test_the_goals_of_a_match_that_lost_never_wake():
    rules = (
        REGIONS + "region ::= a:( symbol(disc), delay star | symbol(disc), prefer 1 -> 0 ), b:delay star -> [a, b]\n"
    )
    assert read(rules + STAR, sign("disc", 5), sign("star", 9))[0] == [0, 9]


def test_a_goal_may_delay_another_and_the_page_wakes_what_is_left():
    rules = "page ::= a:delay ( d:symbol(disc), s:delay star -> Pair(x: d.x, s) ) -> [a]\n" + STAR
    assert read(rules, sign("disc", 1), sign("star", 2)) == [{"type": "Pair", "x": 1, "s": 2}]


def test_a_region_that_runs_out_of_steps_costs_only_itself():
    crowd = [sign("disc", 31 + n) for n in range(25)]
    rules = REGIONS + f"region ::= {'look symbol(disc), ' * 12} d:symbol(disc) -> d.x"
    value, troubles = run(rules, Page(sign("disc", 5), *crowd, sign("disc", 65)), steps=500)
    assert value == [5, None, 65]
    assert [(trouble.message, trouble.bounds) for trouble in troubles] == [
        ("the search ran out of steps", (30, 0, 59, 100))
    ]


def test_choices_that_find_nothing_use_up_steps_too():
    value, troubles = run("page ::= " + ", ".join(["( -> 1 | -> 2 )"] * 60), Page(), page_steps=1000)
    assert (value, troubles[0].message) == (None, "the search ran out of steps")


def test_a_failing_region_costs_only_itself_and_gives_back_its_ink():
    rules = """
        page ::= a:each(n in [1, 0], ratio(n)), left_over:symbol(disc)* -> [a, count(left_over)]
        ratio(n) ::= symbol(disc)
            -> [1 / n for k in [1]]"""
    value, (trouble,) = run(rules, Page(sign("disc", 1), sign("disc", 2)))
    assert value == [[[1], None], 1]
    assert trouble.message == "g/main.grammar:3: division by zero"


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("at 3, symbol(disc)", "'at' needs a position"),
        ("pick(3)", "a list is needed here"),
        ("each(n in 3, symbol(disc))", "a list is needed here"),
        ("claim 3", "only elements and nodes can be claimed"),
        ("symbol(round or star, size 1 ..)", "'size' cannot be measured"),
        ("check true, page", "calls itself too often"),
        ('-> sign("moon")', "there is no sign 'moon'"),
        ("-> Spot(x: 1).y", "Spot has no field 'y'"),
    ],
)
def test_a_failure_names_the_line_of_the_grammar(rule, cause):
    _, (trouble,) = run(f"page ::= {rule}", Page(sign("star", 1)))
    assert trouble.message.startswith("g/main.grammar:1: ")
    assert cause in trouble.message


def test_a_long_branch_matches_to_its_end_and_names_the_line_that_fails():
    steps = "page ::= let n0 = 0,\n" + "".join(f"    let n{n + 1} = n{n} + 1, look symbol(star),\n" for n in range(40))
    assert run(steps + "    check n40 > 0 -> n40", Page(sign("star", 1))) == (40, [])
    _, (trouble,) = run(steps + "    pick(n40)", Page(sign("star", 1)))
    assert trouble.message.startswith("g/main.grammar:42: ")


def test_the_deadline_stops_a_page():
    with pytest.raises(TimeoutError):
        run("page ::= symbol(disc)", Page(), deadline=0)
