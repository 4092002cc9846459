import shutil

import numpy as np
import pytest

from corpus.bench.pieces import Piece, find_pieces, load_attempt
from corpus.bench.running import load_cost, read_piece, variant_folder
from corpus.bench.scoring import Tally, score
from corpus.bench.sharing import shared_primitives
from corpus.bench.variants import dialect
from rastrum.grammar import load_grammar
from rastrum.parser.elements import Segment
from rastrum.support.errors import InputError
from rastrum_primitives import scan


def test_a_variant_changes_one_setting_of_a_users_dialect_and_keeps_the_rest(tmp_path):
    (tmp_path / "settings.yaml").write_text("format: 1\nsearch: {steps: 1234}\n")
    whole = load_grammar(tmp_path)
    changed = dialect(whole, "delay")
    assert changed.settings == whole.settings | {"search": whole.settings["search"] | {"delay": False}}
    assert changed.settings["search"]["steps"] == 1234


def test_a_piece_is_read_whole_and_without_repair(sample_pdf, tmp_path):
    piece, grammar = Piece(sample_pdf.parent, sample_pdf.stem), load_grammar()
    assert read_piece(piece, grammar, tmp_path, ["repair"]) == []
    for folder in (tmp_path, variant_folder(tmp_path, "repair")):
        assert score(load_attempt(piece, folder).pairing, []).figures.percent("notes") > 90
    repairs = dialect(grammar, "repair").program.functions["repairs"]()
    assert not repairs.by_length and not repairs.across_staves
    assert load_cost(piece, tmp_path) is None


def test_an_old_output_is_not_scored_for_a_piece_that_cannot_be_read(sample_pdf, tmp_path):
    shutil.copy(sample_pdf.with_suffix(".truth.mxl"), tmp_path)
    (piece,) = find_pieces(tmp_path)
    piece.output(tmp_path).write_text("old")
    with pytest.raises(InputError, match="minuet.pdf"):
        read_piece(piece, load_grammar(), tmp_path, [])
    assert not piece.output(tmp_path).exists()


def test_shared_work_is_done_once_and_handed_out_as_copies(monkeypatch):
    calls = []
    monkeypatch.setattr(scan, "prepare", lambda grey: calls.append(grey) or [int(grey.sum())])
    with shared_primitives():
        scan.prepare(np.ones(3)).clear()
        assert [scan.prepare(np.ones(3)), scan.prepare(np.zeros(3))] == [[3], [0]]
    assert len(calls) == 2


@pytest.fixture(scope="module")
def printed():
    from corpus.bench.generated import make_print
    from corpus.bench.papers.geometry import read_geometry

    page = make_print("test", 2, "Leipzig", bars_in_all=16)
    return page, read_geometry(page.svg, page.font)


def test_the_geometry_lies_on_the_ink_of_the_scan(printed):
    page, geometry = printed
    paper = np.asarray(page.scan())
    points = [*((head.x, head.y) for head in geometry.heads if head.name == "head_black")]
    points += [line[len(line) // 2] for line in geometry.lines("beam")]
    xs, ys = page.scanner.place(np.array(points)).astype(int).T
    assert len(points) > 20 and not paper[ys, xs].any() and paper.mean() > 0.9
    assert sum(len(chord.heads) for chord in geometry.chords) == page.musicxml.count("<pitch>")
    assert {len(system.staves) for system in geometry.systems} == {2}


def test_a_line_in_pieces_is_missed_and_a_stray_one_is_extra(printed):
    from corpus.bench.papers.on_page import count_lines

    truth = [np.linspace((0, y), (10, y), 50) for y in (0, 1)]
    spans = [(0, 10, 0.1), (0, 5, 1), (5, 10, 1), (0, 10, 3)]
    tally = Tally()
    count_lines(tally, "beams", "beam", truth, [Segment("beam", False, [a, b], [y, y], 0.5) for a, b, y in spans])
    assert (tally.percent("beams"), tally.hits["extra beams"]) == (50, 1)


def test_one_wrong_stem_spoils_its_beamed_group(printed):
    from corpus.bench.papers.on_page import count_constructs

    _, geometry = printed
    chords = [
        {"belief": 1, "beam": chord.beam, "tails": [[chord.tails, 1]], "notes": [{"x": h.x, "y": h.y} for h in heads]}
        for chord in geometry.chords
        for heads in ([[head] for head in chord.heads] if chord.heads[0].name == "head_whole" else [chord.heads])
    ]
    next(chord for chord in chords if chord["beam"])["tails"][0][0] += 1
    tally = Tally()
    count_constructs(tally, geometry, lambda points: points, [{"bars": [{"chords": chords}]}])
    assert [tally.totals[name] - tally.hits[name] for name in ("beamed groups", "constructs")] == [1, 1]
