import random

import numpy as np
import pytest
import typer
from PIL import Image
from typer.testing import CliRunner

from rastrum.authoring.learning import learn
from rastrum.cli.learn import learn as command
from rastrum.grammar import load_grammar
from rastrum.page.evidence.gathering import PageEvidence
from rastrum.page.recognition import recognise
from rastrum.support.yaml_edits import appended
from rastrum_primitives.scan import FINE
from signs.drawn_music import Sheet, accidentals, bars_of, dialect

RULE = "accidental(h) |= sign:symbol(trident) -> Accidental(options: sign.hypotheses, belief: sign.belief, fit: 1)\n"


def page(staves, seed):
    """Ten notes a staff have a sign that no font has, never twice alike; the others have a flat, a sharp or none."""
    sheet, boxes, rng = Sheet(width=100, height=12 * staves + 4), [], random.Random(seed)
    for middle in range(8, 12 * staves, 12):
        sheet.staff(middle)
        for n in range(15):
            x, y = 12 + 5.6 * n, middle + rng.randint(-4, 4) / 2
            sheet.note(x + 1.2, y, stem=3.5 if y > middle else -3.5)
            if n % 3 < 2:
                wide, tall, weight = rng.uniform(0.5, 0.6), rng.uniform(1, 1.2), rng.choice([0.15, 0.2])
                sheet.line((x, y - tall), (x, y + tall), thickness=weight)
                fork = (x - wide, y - 0.8 * tall), (x - wide, y - 0.2), (x, y + 0.3), (x + wide, y - 0.2)
                sheet.line(*fork, (x + wide, y - 0.8 * tall), thickness=weight)
                boxes.append(tuple(FINE * side for side in (x - 0.9, y - 1.4, 1.8, 2.8)))
            elif glyph := rng.choice(["accidentalFlat", "accidentalSharp", None]):
                sheet.glyph(glyph, x, y)
    return sheet, boxes


def notes_of(sheet, grammar):
    tree = recognise(sheet.scan(), grammar, text=False).tree
    chords = [chord for system in tree["systems"] for bar in system["bars"] for chord in bar["chords"]]
    return {
        (round(note["x"], 1), round(note["y"], 1), chord["tails"][0][0]): (note["accidental"] or {}).get("options")
        for chord in chords
        for note in chord["notes"]
    }


def test_a_sign_that_no_font_has_is_learnt_from_three_examples_and_one_rule(tmp_path):
    folder, (lesson, examples), (sheet, boxes) = tmp_path / "mine", page(1, 1), page(5, 2)
    before = notes_of(sheet, dialect(folder))
    (folder / "main.grammar").write_text(f"format 1\nimport music\n{RULE}")
    for box in examples[:3]:
        picture, _ = learn(folder, "trident", lesson.save(tmp_path / "page.png"), 1, box)
        assert (np.array(Image.open(picture)) == 0).sum(1).max() < 28  # no staff line is left in it
    after = notes_of(sheet, load_grammar(folder))

    def is_marked(x, y, _):
        return any(abs(left / FINE + 2.7 - x) < 0.5 and abs(top / FINE + 1.4 - y) < 0.3 for left, top, _, _ in boxes)

    found = [note for note, options in after.items() if options and options[0][0] == "trident"]
    assert len(boxes) == 50 and len(found) >= 48 and all(is_marked(*note) for note in found)
    others = [{n: o and o[0][0] for n, o in notes.items() if not is_marked(*n)} for notes in (before, after)]
    assert others[0] == others[1] and len(others[1]) == 25


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("format: 1  # mine\n", "format: 1  # mine\nsigns:\n  x: {examples: [b.png]}\n"),
        ("signs:  # none yet\n# end\n", "signs:  # none yet\n  x: {examples: [b.png]}\n# end\n"),
        ("signs: {}\n", "signs: {x: {examples: [b.png]}}\n"),
        ("signs:\n    y: {a: 1}  # y\n\n# end\n", "signs:\n    y: {a: 1}  # y\n    x: {examples: [b.png]}\n\n# end\n"),
        ("signs:\n  x:\n    a: 1\n  y: {}\n", "signs:\n  x:\n    a: 1\n    examples: [b.png]\n  y: {}\n"),
        ("signs:\n  x: {examples: a.png}\n", "signs:\n  x: {examples: [a.png, b.png]}\n"),
        ("signs:\n  x: {examples: [a.png], a: 1}\n", "signs:\n  x: {examples: [a.png, b.png], a: 1}\n"),
        ("signs:\n x:\n  examples:\n   - a.png\n", "signs:\n x:\n  examples:\n   - a.png\n   - b.png\n"),
    ],
)
@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_the_vocabulary_keeps_its_comments_layout_and_encoding(before, after, encoding, end):
    edited = appended(before.replace("\n", end).encode(encoding), "v.yaml", ["signs", "x", "examples"], ["b.png"])
    assert edited == after.replace("\n", end).encode(encoding)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("mine odd page.png --box 1,2,3", 2, "four numbers"),
        ("mine odd page.png --box 9000,0,20,20", 2, "off the page"),
        ("mine odd page.png --box 150,110,40,100", 2, "no ink"),
        ("mine odd page.png --box 0,0,900,300", 2, "around one sign"),
        ("mine ../odd page.png --box 1,2,3,4", 2, "cannot be a name"),
        ("mine flat page.png --box 1,2,3,4 --kind rest", 2, "already"),
        ("nowhere odd page.png --box 1,2,3,4", 2, "nowhere"),
        ("mine odd missing.png --box 1,2,3,4", 1, "missing.png"),
        ("mine odd page.png --box 1,2,3,4 --page 2", 1, "page.png"),
    ],
)
def test_a_wrong_request_is_explained_and_changes_nothing(arguments, status, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dialect(tmp_path / "mine")
    page(1, 1)[0].save("page.png")
    files, app = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}, typer.Typer()
    app.command()(command)
    result = CliRunner().invoke(app, arguments.split())
    assert (result.exit_code, message in result.output) == (status, True)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == files


def inked(picture):
    """Width and height in staff spaces."""
    return tuple((np.ptp(places) + 1) / FINE for places in np.nonzero(np.array(Image.open(picture)).T == 0))


def test_nothing_from_beyond_the_box_is_learnt(tmp_path):
    sheet = Sheet().staff()
    sheet.note(12, 9)
    sheet.glyph("coda", 20, 4)
    sheet.line((20.5, 3), (25, 3.6), thickness=0.2)
    dialect(tmp_path)
    picture, _ = learn(tmp_path, "odd", sheet.save(tmp_path / "page.png"), 1, (395, 10, 70, 100))
    assert 3 < inked(picture)[0] <= 3.5 + 0.2


@pytest.mark.parametrize("name", ["vocabulary.yaml", "Vocabulary.yml"])
def test_a_dialect_that_is_only_a_vocabulary_learns_and_is_told_what_the_sign_lacks(name, tmp_path):
    (tmp_path / name).write_text("format: 1\n")
    sheet, boxes = page(1, 1)
    app, box = typer.Typer(), ",".join(map(str, boxes[0]))
    app.command()(command)
    arguments = [str(tmp_path), "trident", str(sheet.save(tmp_path / "a.png")), "--box", box, "--kind", "accidental"]
    result = CliRunner().invoke(app, arguments)
    assert (result.exit_code, "the sign 'trident' has no 'alter'" in result.output) == (0, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted([name, "a.png", "examples"])
    assert "examples/trident-1.png" in (tmp_path / name).read_text()


def hook(sheet, x, y):
    """An accidental that points with its top, far from its middle."""
    sheet.line((x - 0.6, y - 0.3), (x + 0.3, y - 0.3), (x + 0.3, y + 0.3), (x - 0.6, y + 0.3), thickness=0.2)
    sheet.line((x + 0.3, y - 0.3), (x + 0.3, y + 2.3), (x - 0.3, y + 1.8), thickness=0.2)


def test_a_learnt_accidental_points_where_its_example_did(tmp_path):
    sheet, heights = Sheet(width=50).staff(), [7, 8.5, 6.5, 9, 7.5]
    for n, y in enumerate(heights):
        hook(sheet, 14 + 7 * n, y)
        sheet.note(14.8 + 7 * n, y)
    dialect(tmp_path, signs="hook: {kind: accidental, alter: 0.5, musicxml: sori}")
    learn(tmp_path, "hook", sheet.save(tmp_path / "page.png"), 1, (262, 128, 30, 64))
    assert accidentals(sheet, load_grammar(tmp_path)) == ["hook"] * 5


def test_a_learnt_sign_with_no_note_after_it_points_like_its_nearest_kin(tmp_path):
    sheet = Sheet(width=50).staff()
    sheet.glyph("accidentalBakiyeFlat", 8, 8)
    for n, y in enumerate([7, 8.5, 9]):
        sheet.glyph("accidentalBakiyeFlat", 18 + 7 * n, y)
        sheet.note(19.4 + 7 * n, y)
    dialect(tmp_path, signs="slashed: {kind: accidental, alter: -0.5, musicxml: slash-flat}")
    learn(tmp_path, "slashed", sheet.save(tmp_path / "page.png"), 1, (145, 115, 45, 65))
    symbols = PageEvidence(sheet.scan(), load_grammar(tmp_path)).symbols()
    found = sorted((s.x, s.y) for s in symbols if s.hypotheses and s.hypotheses[0][0] == "slashed")
    assert [y for _, y in found] == pytest.approx([8, 7, 8.5, 9], abs=0.12)


def test_a_learnt_head_is_without_its_stem_and_keeps_its_pitch(tmp_path):
    sheet, heights = Sheet(width=50).staff(), [9, 8.5, 7, 6.5]
    for n, y in enumerate(heights):
        sheet.glyph("noteheadSquareBlack", 14 + 7 * n, y, "Bravura")
        side = 14 + 7 * n + (1.2 if y > 8 else 0.05)
        sheet.line((side, y), (side, y + (-3.5 if y > 8 else 3.5)))
    dialect(tmp_path, signs="square: {kind: head, value: 1, musicxml: square}")
    picture, _ = learn(tmp_path, "square", sheet.save(tmp_path / "page.png"), 1, (270, 100, 50, 100))
    assert inked(picture)[1] < 1.3
    found = [note for bar in bars_of(sheet, load_grammar(tmp_path)) for c in bar["chords"] for note in c["notes"]]
    found = sorted(found, key=lambda note: note["x"])
    assert [note["name"] for note in found] == ["square"] * 4
    assert [note["y"] for note in found] == pytest.approx(heights, abs=0.12)
