"""Engraved pages through the whole reader: what the grammar drives, and what the checks and hints do."""

import copy
from functools import cache

import pytest

import rastrum
from rastrum.api import TIME_LIMIT
from rastrum.authoring.snippets import from_abc, from_file
from rastrum.grammar import load_grammar
from rastrum.model.hints import Hints, SignHint
from rastrum.model.score import Clef, Key, Time
from rastrum.music.join import join
from rastrum.page.task import PageTask, read_page
from signs.drawn_music import Sheet

TUNE = "G3/2 ^F/ A/B/ c | _B2 A G | c d e f | g4 |]"


@cache
def engraved(tune):
    return from_abc(tune)


def parse(page, grammar=None):
    return read_page(PageTask(page, 1, 1, grammar or load_grammar(), False, TIME_LIMIT))


@cache
def parsed(tune):
    return parse(engraved(tune))


def joined(reading, hints=None):
    return join([copy.deepcopy(reading)], load_grammar(), hints)


def written(result, part=0):
    bars = [[e for e in measure.events if e.notes] for measure in result.score.parts[part].measures]
    return " | ".join(" ".join(f"{e.notes[0].pitch}/{4 / e.value}{'.' * e.dots}" for e in bar) for bar in bars)


def quartet(folder, *bars, hints=None):
    """Each bar is a list of rows, with a token of **kern for each staff from the bottom."""
    count = len(bars[0][0].split())
    rows = [" ".join([token] * count) for token in ("**kern", "*clefG2", "*M4/4")]
    for bar in bars:
        rows += [*bar, " ".join(["="] * count)]
    path = folder / "score.krn"
    path.write_text("\n".join([*rows, " ".join(["*-"] * count), ""]).replace(" ", "\t"))
    return joined(parse(from_file(path)), hints)


def open_findings(result, check):
    return [f for f in result.findings if f.status == "open" and f.check == check]


@pytest.mark.parametrize(
    ("rule", "first_bars"),
    [
        (None, "G4/4. F♯4/8 A4/8 B4/8 C5/4 | B♭4/2 A4/4 G4/4"),
        ("beam", "G4/4. F♯4/8 A4/4 B4/4 C5/4 | B♭4/2 A4/4 G4/4"),
        ("accidental", "G4/4. F4/8 A4/8 B4/8 C5/4 | B4/2 A4/4 G4/4"),
        ("dot", "G4/4 F♯4/8 A4/8 B4/8 C5/4 | B♭4/2 A4/4 G4/4"),
    ],
)
def test_without_a_rule_just_its_notation_goes_unread(rule, first_bars):
    grammar = load_grammar("music", [rule] if rule else [])
    assert written(join([parse(engraved(TUNE), grammar)], grammar)).startswith(first_bars + " | C5/4 D5/4")


def test_moving_a_zone_changes_what_is_read(tmp_path):
    (tmp_path / "main.grammar").write_text(
        "format 1\nimport music\nreplace position left_of(h) = x h.left - 9 .. h.left - 8, y h.y .. h.y\n"
    )
    grammar = load_grammar(tmp_path)
    assert written(join([parse(engraved(TUNE), grammar)], grammar)).startswith("G4/4. F4/8 A4/8 B4/8 C5/4 | B4/2")


def test_hints_fix_a_clef_a_key_and_a_time():
    hint = SignHint(1, 1, 1, 3, clef=Clef("F", 4), key=Key.of_fifths(1), time=Time(2, 2))
    result = joined(parsed(TUNE), Hints(signs=(hint,)))
    assert written(result).endswith("A4/4 G4/4 | E3/4 F♯3/4 G3/4 A3/4 | B3/1")
    assert [str(bar.time) for bar in result.score.bars] == ["4/4", "4/4", "2/2", "2/2"]


def test_a_hinted_time_holds_against_the_one_that_every_staff_prints(tmp_path):
    hints = Hints(signs=(SignHint(1, 1, None, 1, time=Time(2, 2)),))
    result = quartet(tmp_path, *[["2g 2b", "2a 2cc"]] * 4, hints=hints)
    assert {str(bar.time) for bar in result.score.bars} == {"2/2"}
    assert not any(measure.times for part in result.score.parts for measure in part.measures)


def test_a_hint_for_a_bar_that_is_not_there_is_an_error():
    with pytest.raises(rastrum.RastrumError, match="page 1 lacks"):
        joined(parsed(TUNE), Hints(signs=(SignHint(1, 1, 1, 9, clef=Clef("F", 4)),)))


def test_a_time_that_the_bars_do_not_bear_out_is_one_finding():
    result = joined(parsed("[M:4/4] " + "G A B | c B A | " * 6 + "G3 |]"))
    assert {str(bar.time) for bar in result.score.bars} == {"3/4"}
    assert [f.check for f in result.findings] == ["metre"]
    assert "time" in result.findings[0].hint


def test_a_missing_bar_line_is_put_in_and_reported():
    result = joined(parsed("G A B c | d c B A G A B c | d e f d | c4 |]"))
    assert [len(measure.events) for measure in result.score.parts[0].measures] == [4, 4, 4, 4, 1]
    assert [f.measure for f in open_findings(result, "bar_line")] == [2]


def test_a_false_bar_line_is_taken_out():
    result = joined(parsed("G A B c | d c B | A | G A B c | c4 |]"))
    assert [len(measure.events) for measure in result.score.parts[0].measures] == [4, 4, 4, 1]


def test_a_rest_missing_from_the_print_stays_open_and_moves_no_note(tmp_path):
    full = ["4g 4b 4dd", "4a 4cc 4ee", "4g 4b 4dd", "4f 4a 4cc"]
    result = quartet(tmp_path, full, ["4g 4b 4dd", "4a 4ryy 4ee", "4g 4b 4dd", "4f 4a 4cc"], full)
    [finding] = open_findings(result, "beats")
    assert (finding.part, finding.measure, finding.proposals[0]) == ("P2", 2, "add a rest at beat 2")
    assert [event.onset for event in result.score.parts[1].measures[1].events] == [0, 2, 3]


def test_a_note_that_leaves_its_doublers_is_reported(tmp_path):
    rows = ["4g 4g 4g", "4a 4a 4a", "4b 4b- 4b", "8ccL 8ccL 8ccL", "8ddJ 8ddJ 8ddJ"]
    [finding] = open_findings(quartet(tmp_path, rows, ["1g 1g 1g"]), "doubling")
    assert (finding.part, finding.measure, finding.proposals) == ("P2", 1, ("read B♭4 a semitone higher",))


def test_real_scans_are_read_with_most_bars_complete(real_pages):
    for path in sorted((real_pages / "scans").glob("*.pdf"))[::21]:
        result = joined(read_page(PageTask(path, 1, 1, load_grammar(), False, TIME_LIMIT)))
        bars = sum(len(part.measures) * part.staves for part in result.score.parts)
        assert len(open_findings(result, "beats")) < 0.2 * bars


@pytest.mark.parametrize(("with_a_note", "systems"), [(False, 1), (True, 2)])
def test_a_short_ruling_with_no_sign_on_it_is_no_staff(tmp_path, with_a_note, systems):
    sheet = Sheet(width=60, height=40).staff(30)
    for n in range(8):
        sheet.note(10 + 6 * n, 31)
    for n in range(5):
        sheet.line((20, 6 + n), (36, 6 + n))
    for x in (20, 28, 36):
        sheet.line((x, 6), (x, 10), thickness=0.15)
    if with_a_note:
        sheet.note(23, 9)
    assert len(parse(sheet.save(tmp_path / "page.png")).tree["systems"]) == systems
