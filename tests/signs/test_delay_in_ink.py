"""Delay and merging on real ink, with shape as the only witness."""

import pytest

from rastrum.page.evidence.gathering import PageEvidence
from rastrum.page.recognition import recognise
from rastrum.parser.elements import Component
from signs.drawn_music import Sheet, accidentals, bars_of, dialect


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return dialect(tmp_path_factory.mktemp("alone"), "network: null")


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    return dialect(tmp_path_factory.mktemp("hasty"), "network: null\nsearch: {delay: false}")


def sharp_on_its_head(sheet):
    sheet.note(20, 8.5)
    sheet.glyph("accidentalSharp", 19.3, 8.5)
    return (19.7, 8.5), ["sharp"]


def flat_on_a_beam(sheet):
    sheet.note(16, 9.5, stem=3.2)
    sheet.note(21, 8.5, stem=2.2)
    sheet.line((17.15, 6.5), (22.25, 6.5), thickness=0.5)
    sheet.glyph("accidentalFlat", 19.8, 8.5)
    return (20.1, 8.4), [None, "flat"]


def natural_on_another_stem(sheet):
    sheet.note(18, 10.5, stem=4.5)
    sheet.glyph("accidentalNatural", 19.25, 7.5)
    sheet.note(20.3, 7.5, stem=-3.5)
    return (19.6, 7.5), [None, "natural"]


def components(sheet, grammar, monkeypatch):
    found, afresh = [], PageEvidence.segment_afresh

    def noting(*arguments):
        elements = afresh(*arguments)
        found.extend(element for element in elements if isinstance(element, Component))
        return elements

    with monkeypatch.context() as patch:
        patch.setattr(PageEvidence, "segment_afresh", noting)
        recognise(sheet.scan(), grammar, text=False)
    return found


def around(found, x, y):
    return [c for c in found if c.left < x < c.right and c.top < y < c.bottom and c.area > 0.1]


@pytest.mark.parametrize("draw", [sharp_on_its_head, flat_on_a_beam, natural_on_another_stem])
def test_a_touching_accidental_is_read_only_with_delay(draw, alone, hasty, monkeypatch):
    sheet = Sheet().staff()
    place, expected = draw(sheet)
    [before], [after] = (around(components(sheet, grammar, monkeypatch), *place) for grammar in (hasty, alone))
    assert before.width > 1.8 and after.width < 1.1
    assert accidentals(sheet, alone) == expected
    assert accidentals(sheet, hasty) == [None] * len(expected)


def test_a_sign_broken_by_staff_removal_is_merged_where_a_rule_expects_it(alone, tmp_path, monkeypatch):
    sheet = Sheet().staff()
    sheet.note(20, 8.5)
    sheet.glyph("accidentalNatural", 19, 8.5)
    sheet.line((19.3, 7.5), (19.3, 9.5), thickness=0.15, ink=0)  # worn, so that only the staff's lines join its halves
    sheet.staff()
    halves = [c for c in components(sheet, alone, monkeypatch) if 18.7 < c.x < 19.9 and c.height > 1]
    assert len(halves) == 2
    assert accidentals(sheet, alone) == ["natural"]
    assert accidentals(sheet, dialect(tmp_path / "a", "network: null", without=["accidental"])) == [None]
    assert accidentals(sheet, dialect(tmp_path / "b", "network: null\nshape: {gap: 0}")) != ["natural"]


def test_stacked_heads_and_fused_beams_are_split_by_their_thickness(alone):
    sheet = Sheet().staff()
    for y in (7.5, 8.5, 9.5):
        sheet.note(12, y, stem=y - 4)
    for x in (20, 25):
        sheet.note(x, 8.5, stem=5)
    sheet.line((21.15, 4.1), (26.25, 4.1), thickness=1.25)
    chords = sorted(bars_of(sheet, alone)[0]["chords"], key=lambda chord: chord["x"])
    assert [(len(chord["notes"]), chord["tails"][0][0]) for chord in chords] == [(3, 0), (1, 2), (1, 2)]


def test_a_speck_is_faint_but_a_rule_can_claim_it(alone):
    sheet = Sheet().staff()
    sheet.note(20, 8.5)
    sheet.line((21.7, 8.5), (21.9, 8.5), thickness=0.25)
    [speck] = [s for s in PageEvidence(sheet.scan(), alone).symbols() if 21.5 < s.x < 22]
    assert speck.hypotheses[0][0] == "dot" and speck.hypotheses[0][1] <= 0.2
    assert bars_of(sheet, alone)[0]["chords"][0]["notes"][0]["dot"]["belief"] > 0.1


def test_overlapping_regions_give_each_component_once_and_say_what_is_explained(alone):
    sheet = Sheet().staff()
    sheet.note(20, 8.5)
    sheet.line((26, 12.5), (27.5, 14), (29, 12.5), (26, 12.5), thickness=0.05)
    sheet.line((26, 1), (28, 3), thickness=0.9)
    evidence = PageEvidence(sheet.scan(), alone)
    found = [*evidence.segment_afresh((10, 0, 30, 16), []), *evidence.segment_afresh((15, 0, 35, 16), [])]
    found = [element for element in found if isinstance(element, Component)]
    [note], [smear] = around(found, 20.5, 8.5), around(found, 27, 2)
    assert note.explained > 0.9 and smear.explained < 0.5
