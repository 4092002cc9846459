"""Grammars that are not music, from an image to JSON."""

import json

import pytest
from drawn_tables import CELLS, SIZE, corners, draw_tables, turned
from PIL import Image, ImageDraw
from typer.testing import CliRunner

from rastrum.cli import app

GRID = """\
format 1
start grid
position on(line) = x line.left - 1 .. line.right + 1, y line.top - 1 .. line.bottom + 1
grid ::= rows:row+, columns:column+
    -> Grid(rows: count(rows) - 1, columns: count(columns) - 1)
row ::= line:segment(level, length 20 ..) as row,
    at on(line), crossing:look segment(upright)+, check count(crossing) > 1
column ::= line:segment(upright, length 20 ..),
    at on(line), crossing:look ( segment(level) as crossed )+,
    check count(crossing) > 1
"""


def parsed(image, grammar, tmp_path):
    image.save(tmp_path / "page.png")
    result = CliRunner().invoke(app, ["parse", str(tmp_path / "page.png"), "--grammar", str(grammar)])
    assert result.exit_code == 0, result.output
    data = json.loads(result.stdout)
    assert data["format"] == 1
    return data["pages"][0]


def test_a_grammar_of_ten_lines_reads_a_ruled_grid(tmp_path):
    (tmp_path / "main.grammar").write_text(GRID)
    strokes = "strokes: {level: {direction: horizontal}, upright: {direction: vertical}}"
    (tmp_path / "settings.yaml").write_text(f"format: 1\nunit: 0.01\n{strokes}")
    image = Image.new("L", (1000, 700), 255)
    pen = ImageDraw.Draw(image)
    for y in 100, 200, 300, 400, 600:  # the last crosses nothing
        pen.line((100, y, 900, y), 0, 2)
    for x in range(100, 901, 160):
        pen.line((x, 100, x, 400), 0, 2)
    assert parsed(image, tmp_path, tmp_path)["tree"] == {"type": "Grid", "rows": 3, "columns": 5}


@pytest.mark.parametrize(("degrees", "seed", "shifts"), [(3, 1, [0]), (-4.5, 2, [0, 700]), (0.4, 3, [0])])
def test_every_cell_of_a_skewed_table_with_broken_rules_and_merged_cells(degrees, seed, shifts, tmp_path):
    page = parsed(draw_tables(degrees, seed, shifts), "table", tmp_path)
    assert (page["status"], page["width"], page["height"], page["troubles"]) == ("read", *SIZE, [])
    for table, shift in zip(page["tree"]["tables"], shifts, strict=True):
        assert [(c["row"], c["column"], c["row_span"], c["column_span"]) for c in table["cells"]] == CELLS
        for cell, true in zip(table["cells"], CELLS, strict=True):
            left, top, right, bottom = corners(true, shift)
            xs, ys = zip(*(turned(x, y, degrees) for x in (left, right) for y in (top, bottom)), strict=True)
            assert cell["box"] == pytest.approx([min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)], abs=4)


def test_a_table_may_be_open_at_its_sides(tmp_path):
    image = Image.new("L", (1000, 700), 255)
    for line in (100, 200, 900, 200), (400, 100, 400, 500):
        ImageDraw.Draw(image).line(line, 0, 2)
    (table,) = parsed(image, "table", tmp_path)["tree"]["tables"]
    assert (table["rows"], table["columns"], len(table["cells"])) == (2, 2, 4)


def test_a_page_with_no_table_and_a_file_with_no_page(tmp_path):
    page = parsed(draw_tables(0, 0, []), "table", tmp_path)
    assert (page["status"], page["tree"]) == ("no match", None)
    result = CliRunner().invoke(app, ["parse", str(tmp_path / "missing.png"), "--grammar", "table"])
    assert (result.exit_code, result.stdout) == (1, "")
    assert "missing.png" in result.stderr
