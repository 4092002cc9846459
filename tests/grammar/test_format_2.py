"""Measures, records, alternatives, points and scope."""

import pytest
from handmade import Page, grammar_of, read, run, sign, upright

from rastrum.support.errors import GrammarError

UNITS = "\nunit inch, inches\nunit hour, hours"
SPOT = "\nrecord Spot(x: number, y: number = 7)"


def test_a_measure_is_a_number_or_a_range():
    rules = """
        measure least = 2 inches, usual = 2 .. 4 ~ 2 inches, half = 50%, rare = 1 in 4
        page ::= lines:segment(upright, length usual)* -> [count(lines), least * half, rare, 5 in usual]
        unit inch, inches
    """
    assert read(rules, upright(1, 0, 3), upright(2, 0, 9)) == [1, 1, 0.25, 0.5]


def test_a_replaced_measure_holds_everywhere():
    assert read("measure n = 1\ndefine twice = 2 * n\nreplace measure n = 4\npage ::= -> twice") == 8


def test_a_record_takes_fields_by_name_or_place_and_has_defaults():
    spots = read("page ::= let y = 1 -> [Spot(x: 2), Spot(3, 4), Spot(5, y), Spot(6) with (y)]" + SPOT)
    assert [(spot["x"], spot["y"]) for spot in spots] == [(2, 7), (3, 4), (5, 1), (6, 1)]


def test_with_leaves_the_record_as_it_was_and_unclaimed():
    rules = "page ::= let a = Spot(1), claim a, let b = a with (x: 2), claim b -> [a.x, b.x]"
    assert read(rules + SPOT) == [1, 2]


def test_hypotheses_are_alternatives():
    rules = 'page ::= s:symbol(round) -> [s.hypotheses.best, (weigh n in s.hypotheses by 1 in 4 if n == "ring").best]'
    assert read(rules, sign("ring", 1, belief=0.6, disc=0.3)) == ["ring", "disc"]


def test_the_best_of_alternatives_pools_equal_values():
    assert read("page ::= -> [[1 by 3, 2 by 2, 2 by 2].best, [].best, Spot(best: 4).best]") == [2, None, 4]


def test_one_rule_serves_both_directions():
    rules = """
        page ::= found:flagged* -> found
        flagged ::= way in [up, down], disc:symbol(disc) as (way), at beside, symbol(star) -> [disc.x, way]
        position beside = from disc turned way, x 1 .. 2, y -4 .. -2
    """
    signs = sign("disc", 10), sign("star", 11, 7), sign("star", 9, 13), sign("disc", 30), sign("star", 31, 13)
    assert sorted(read(rules, *signs)) == [[10, -1], [10, 1]]


def test_a_direction_as_a_role_is_the_role_of_its_name():
    assert read("page ::= symbol(disc) as up, symbol(disc) as (up)", sign("disc", 1)) is None
    assert read("page ::= symbol(disc) as up, symbol(disc) as (down)", sign("disc", 1))


def test_a_definition_can_measure():
    rules = "page ::= ( s:symbol(round, twice 3 ..) -> s.name )*\ndefine twice(s) = 2 * s.size"
    assert read(rules, sign("disc", 1), sign("ring", 2)) == ["ring"]


def test_captures_are_in_scope_below_and_the_nearest_wins():
    rules = """
        page ::= let n = 1, a:middle, b:inner, c:each(n in [5], inner) -> [a, b, c]
        middle ::= let n = 2, inner
        inner ::= -> deep
        define deep = 10 * n
    """
    assert read(rules) == [20, 10, [50]]


def test_scope_reaches_through_recursion_and_delay():
    rules = """
        page ::= let step = 2, total:delay count_down(3) -> [total]
        count_down(n) ::= check n == 0 -> 0 | check n > 0, rest:count_down(n - 1) -> rest + step
    """
    assert read(rules) == [6]


def test_a_replacement_builds_on_what_it_replaces():
    rules = """
        page ::= found:wanted* -> [count(found), n]
        wanted ::= symbol(round)
        define n = 1
        replace wanted ::= s:wanted, check s.size > 1
        replace define n = n + 1
        replace define n = n * 5
    """
    assert read(rules, sign("disc", 1), sign("ring", 2)) == [1, 10]


def test_with_on_a_field_that_is_not_there_is_told_with_its_line():
    _, (trouble,) = run("page ::= -> Spot(1) with (z: 1)" + SPOT, Page())
    assert trouble.message.startswith("g/main.grammar:1: Spot has no field 'z'")


OK = "page ::= -> 1\n"
BAD = [
    ("page ::= -> 2 inchs" + UNITS, "1:15", "no unit 'inchs'; did you mean 'inches'?"),
    ("page ::= -> 2 inches + 1 hour" + UNITS, "1:22", "inches and hours do not go together"),
    (OK + "measure a = 1 inch\nreplace measure a = 2 hours" + UNITS, "3:21", "is in inches, not in hours"),
    (OK + "measure a = 30%\nreplace measure a = 40", "3:21", "is a share"),
    (OK + "measure a = 1 .. 2\nreplace measure a = 4", "3:21", "is a range"),
    (OK + "measure a = 1\nreplace define a = 4", "3:16", "write 'replace measure'"),
    (OK + "measure a = 1 + 1", "2:13", "is not a number"),
    (OK + "measure a = 1 in 0", "2:13", "is no share"),
    ("page ::= -> a\nmeasure a = 1 .. 2", "1:13", "is a range"),
    ("page ::= segment(across, length a)\nmeasure a = 1", "1:33", "write 'a ..'"),
    ("page ::= -> Spot(y: 1)" + SPOT, "1:13", "this Spot lacks the field x"),
    ("page ::= -> Spot(1, yy: 1)" + SPOT, "1:21", "no field 'yy'; did you mean 'y'?"),
    ("page ::= -> Spot(1, 2, 3)" + SPOT, "1:24", "has no field"),
    (OK + "record Spot(x: numbr)", "2:16", "did you mean 'number'?"),
    ("page ::= -> weigh 1 by 2", "1:19", "nothing to weigh"),
    ("page ::= a, b\na ::= let n = 1, c\nb ::= c\nc ::= -> n", "4:10", "not in scope on the way page -> b -> c"),
    ("page ::= let width = 1, a\na ::= -> widht", "2:10", "did you mean 'width'?"),
    (OK + "define a = 1 / 0", "2:8", "'a' has no value"),
    (OK + "expect f(a: number): number", "2:1", "is expected, and not defined"),
    (OK + "expect f(a: number): number\ndefine f(a, b) = 1", "3:8", "write f(a)"),
    (OK + 'expect s: Spot\ndefine s = Spot("left")' + SPOT, "3:8", "'x' of 's' is left, and must be: number"),
    (OK + "expect s: Spot\ndefine s = Spit(y: 1)" + SPOT, "3:8", "lacks the field x"),
    (OK + 'check c on note when true doubt 90 say "a"', "2:33", "did you mean 0.9?"),
    (OK + 'record CheckedNote(midi: number)\ncheck c on note when note.mdi say "a"', "3:27", "did you mean 'midi'?"),
]


@pytest.mark.parametrize(("rules", "place", "words"), BAD, ids=[row[2] for row in BAD])
def test_fault(rules, place, words):
    with pytest.raises(GrammarError) as caught:
        grammar_of(rules)
    (fault,) = [line for line in str(caught.value).splitlines() if line.startswith("g/") and "warning:" not in line]
    assert fault.startswith(f"g/main.grammar:{place}: ")
    assert words in fault
