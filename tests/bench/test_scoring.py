import json
from collections import Counter
from xml.etree.ElementTree import fromstring

import pytest

from corpus.bench.__main__ import main
from corpus.bench.papers import in_score
from corpus.bench.pieces import Attempt, find_pieces
from corpus.bench.scoring import Tally, score
from rastrum.authoring.truths.notation import measures_of
from rastrum.authoring.truths.pairing import pair_up
from rastrum.export.musicxml import compress

TYPES = {"1": "eighth", "2": "quarter", "3": "quarter", "4": "half"}


def note(text):
    """`C4`, `C#4:1` (a length in quavers, else 2), `r` for a rest, and `gC4` for a grace note."""
    name, _, length = text.partition(":")
    grace, name, length = name[0] == "g", name.removeprefix("g"), length or "2"
    pitch = f"<pitch><step>{name[0]}</step><alter>{name.count('#')}</alter><octave>{name[-1]}</octave></pitch>"
    body = "<rest/>" if name == "r" else pitch
    body = f"<grace/>{body}" if grace else f"{body}<duration>{length}</duration>"
    return f"<note>{body}<type>{TYPES[length]}</type>{'<dot/>' * (length == '3')}</note>"


def musicxml(*parts):
    head, text = "<attributes><divisions>2</divisions></attributes>", ""
    for number, part in enumerate(parts, 1):
        bars = ["".join(map(note, bar.split())) for bar in part.split("|")]
        measures = "".join(f'<measure number="{n + 1}">{head * (not n)}{bar}</measure>' for n, bar in enumerate(bars))
        text += f'<part id="P{number}">{measures}</part>'
    names = "".join(f'<score-part id="P{n + 1}"><part-name/></score-part>' for n in range(len(parts)))
    return f"<score-partwise><part-list>{names}</part-list>{text}</score-partwise>"


def paired(truth, output):
    return pair_up(*(measures_of(fromstring(musicxml(*text.split("/")))) for text in (truth, output)))


def finding(measure, check="beats", status="open", doubt=0.5):
    return {"check": check, "status": status, "part": measure and "P1", "staff": 1, "measure": measure, "doubt": doubt}


def write_piece(folder, name, truth, output=None):
    (folder / f"{name}.truth.mxl").write_bytes(compress(musicxml(truth).encode()))
    if output:
        (folder / f"{name}.musicxml").write_text(musicxml(output))


def row(printed, name):
    line = next(line for line in printed.splitlines() if line.startswith(f"| {name} "))
    return [cell.strip() for cell in line.split("|")[2:-1]]


def test_each_figure_asks_more_than_the_one_before():
    figures = score(paired("C4 D4 E4 F4 / G3 A3 B3 r", "C4 D4 E4:1 r:1 r / G3 A3 B3 F4"), []).figures
    assert [figures.percent(name) for name in ("pitches", "timed", "notes")] == pytest.approx([100, 600 / 7, 500 / 7])
    assert figures.percent("bars") == 0


def test_staves_are_paired_by_their_notes_and_not_by_their_names():
    assert score(paired("C4 D4 / G3 A3", "G3 A3 / C4 D4"), []).figures.percent("notes") == 100


def test_a_missed_bar_line_costs_only_the_bars_that_it_touches():
    scores = score(paired("C4 D4 | E4 F4 | G4 A4 | B4 C5", "C4 D4 E4 F4 | G4 A4 | B4 C5"), [])
    assert (scores.figures.percent("bars"), scores.causes) == (50, {"bar lines": 4})


@pytest.mark.parametrize(
    ("output", "causes"),
    [
        ("C4 D4 E4 F4", {}),
        ("C4 r E4 F4", {"missed": 1}),
        ("C4 D4 E4 F4 G4", {"extra": 1}),
        ("C4 E4 E4 F4", {"step": 1}),
        ("C#4 D4 E4 F4", {"accidental": 1}),
        ("C5 D4 E4 F4", {"octave": 1}),
        ("E4 F4 G4 A4", {"clef": 4}),
        ("C4 D4:1 E4 F4", {"duration": 1, "onset": 2}),
        ("C4 D4 E4 gF4", {"grace": 1}),
        ("C4 D4 E4 r / r r r F4", {"staff": 1}),
    ],
)
def test_causes(output, causes):
    assert score(paired("C4 D4 E4 F4", output), []).causes == Counter(causes)


def test_findings_are_judged_by_the_bars_that_they_fall_on():
    findings = [finding(1), finding(2, doubt=0.9), finding(2, "range"), finding(None, "failed")]
    findings += [finding(bar, "repair", "repaired") for bar in (3, 4, 5)]
    scores = score(paired("C4 | D4 | E4 | F4 | G4", "C4 | D#4 | E#4 | F4 | G4"), findings)
    assert [scores.figures.percent(name) for name in ("caught", "alarms", "silent")] == pytest.approx([50, 100 / 3, 20])
    assert [tally.percent("beats") for tally in (scores.wrong, scores.doubt, scores.alone)] == [50, 70, 0]
    assert scores.repaired.percent("repair") == pytest.approx(200 / 3)
    assert "failed" not in scores.wrong.totals


def test_symbols_heads_and_quavers_each_count_their_own_mistakes():
    truth, output, tally = "C4:1 D4:1 E4:3 F4:1 | G4 r", "C4:1 D4 E4 F4:1 | A4 r", Tally()
    in_score.count_symbols(tally, fromstring(musicxml(truth)), fromstring(musicxml(output)))
    in_score.count_heads(tally, paired(truth, output))
    in_score.count_quavers(tally, paired(truth, output))
    counts = {name: (tally.hits[name], tally.totals[name]) for name in ("symbols", "heads", "quavers")}
    assert counts == {"symbols": (7, 9), "heads": (4, 5), "quavers": (2, 3)}


def test_a_lost_staff_and_a_lost_system_show_on_real_pages():
    pairing, tally = paired("C4 | D4 | E4 / C3 | D3 | E3", "C4 | D4 / C3 | r"), Tally()
    in_score.count_real_layout(tally, Attempt(pairing, [], [{"systems": [{"measures": [1, 1]}, {"measures": [2, 2]}]}]))
    assert (tally.hits, tally.totals) == (
        {"measures": 2, "staves": 3, "systems": 1},
        {"measures": 3, "staves": 4, "systems": 2},
    )


def test_the_held_out_third_does_not_depend_on_the_pieces_chosen(tmp_path):
    for name in ("a", "b", "cx", "d", "ex"):
        write_piece(tmp_path, name, "C4")
    assert [piece.name for piece in find_pieces(tmp_path) if piece.held_out] == ["b", "ex"]
    assert [piece.held_out for piece in find_pieces(tmp_path, "x")] == [False, True]


def test_a_piece_without_output_counts_as_missed_and_is_named(tmp_path, capsys):
    write_piece(tmp_path, "a", "C4 D4", "C4 D4")
    write_piece(tmp_path, "b", "C4 D4")
    (tmp_path / "a.report.json").write_text(json.dumps({"format": 1, "pages": [], "findings": [finding(1)]}))
    assert main([str(tmp_path), "--out", str(tmp_path), "--no-read"]) == 1
    printed = capsys.readouterr()
    assert [row(printed.out, name)[2] for name in ("development", "held out", "ALL")] == ["100.0", "0.0", "66.7"]
    assert row(printed.out, "beats")[:3] == ["1", "50.0", "0.0"]
    assert "b.musicxml: there is no such output" in printed.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "no such folder"),
        ([".", "--only", "z"], "with 'z' in its name"),
        (["."], "a.truth.mxl: it cannot"),
    ],
)
def test_bad_input_is_named(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.truth.mxl").write_text("not music")
    assert main([*arguments, "--no-read"]) == 2
    assert message in capsys.readouterr().err


def test_omr_ned_is_that_of_musicdiff_itself(tmp_path, capsys):
    musicdiff = pytest.importorskip("musicdiff")
    from corpus.bench.omr_ned import distance

    write_piece(
        tmp_path, "a", "C4 D4 E4 F4 | G4:4 A4:4 | B4 r C5:4", "C4 E4 E4 F4 | G4:3 r:1 A4:4 | B4 r D5:4 | C4:4 r:4"
    )
    (piece,) = find_pieces(tmp_path)
    ours = distance(piece, tmp_path, "AllObjects", 600)
    musicdiff.diff(piece.output(tmp_path), piece.truth, visualize_diffs=False, print_omr_ned_output=True)
    theirs = json.loads(capsys.readouterr().out)
    assert 0 < ours.edits / ours.symbols == pytest.approx(float(theirs["OMR-NED"]))
    assert distance(piece, tmp_path, "AllObjects", 1e-6) is None
    missing = distance(piece, tmp_path / "nothing", "AllObjects", 600)
    assert missing.edits == missing.symbols > 0


def test_a_bar_in_the_errata_counts_in_no_figure(tmp_path, capsys):
    write_piece(tmp_path, "a", "C4 D4 | E4 F4", "C4 D4 | E4 G4")
    (tmp_path / "errata.json").write_text(json.dumps({"a": [[2, "P1", 1, "the truth has another pitch"]]}))
    assert main([str(tmp_path), "--out", str(tmp_path), "--no-read"]) == 0
    assert row(capsys.readouterr().out, "ALL")[2] == "100.0"
