"""A PDF's own letters, from the file to the words of a region."""

import numpy as np
import pytest
from test_page_files import pdf_of

from rastrum.page.evidence.lettering import Lettering
from rastrum.parser.elements import Text
from rastrum_primitives.pages import load_sheet
from rastrum_primitives.scan import prepare
from rastrum_primitives.typeset import level_letters

SPACE = 6  # points
STAVES = b"".join(b"40 %d 320 .6 re f " % (top - SPACE * line) for top in (200, 130, 60) for line in range(5))


def stream(data, more=b""):
    return b"<<%s/Length %d>> stream\n%s\nendstream" % (more, len(data), data)


def sheet(content, page=b"", codes=b""):
    """Font F is for words, and M stands for an older music font. Both have the shapes of Times."""
    mapping = b"<01><E260> <02><ECA5> <03><E0A4> <04><015E> " + codes  # a flat, a metronome's note, a head, a letter
    cmap = b"1 begincodespacerange <00><FF> endcodespacerange %d beginbfchar %s endbfchar"
    font = b"<</Type/Font/Subtype/Type1/BaseFont/Times-%s/Encoding<</Differences[1/b/J/o/S]>>/ToUnicode 7 0 R>>"
    resources = b"/Resources<</Font<</F 5 0 R/M 6 0 R>>/XObject<</I 8 0 R>>>>"
    file = pdf_of(
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 400 300]/Contents 4 0 R%s%s>>" % (resources, page),
        stream(STAVES + content),
        font % b"Roman",
        font % b"Bold",
        stream(cmap % (mapping.count(b"><"), mapping)),
        stream(b"\xff" * 4, b"/Subtype/Image/Width 2/Height 2/ColorSpace/DeviceGray/BitsPerComponent 8"),
    )
    return load_sheet(file, 1)


def line(shown):
    return b"BT /F 12 Tf 60 230 Td %s ET " % shown


def words(page, width=60, seen=None, turns=0):
    """Those of a region that starts where `line` does. `seen` is what the text model makes of it, if not the same."""
    scan = prepare(page.grey, turns=turns)
    scan.take_letters(page.letters)
    rows, columns = np.nonzero(scan.coarse > scan.threshold)
    left, top = columns.min() / 10 + 20 / SPACE, rows.min() / 10
    region = Text((left, top, left + width / SPACE, top + 8.2 / SPACE))
    found = Lettering(scan, [region]).words(region, lambda _: seen or "".join(each.text for each in page.letters))
    return found and [word.text for word in found]


def test_words_have_their_signs_and_no_other_glyphs_of_music():
    assert words(sheet(line(rb"(\004ark in B\001 \003 \002 = 96) Tj")), 100) == ["Şark", "in", "B♭", "♩", "=", "96"]


def test_an_older_music_font_is_known_by_standing_outside_the_writing():
    notes = b"BT /M 12 Tf 60 190 Td (xxxxxxxxxx) Tj ET "
    assert words(sheet(notes + line(b"(Horn in E) Tj /M 12 Tf (b) Tj"))) == ["Horn", "in", "E♭"]
    assert words(sheet(notes + line(b"(Horn in E) Tj /M 12 Tf (x) Tj"))) is None


def test_syllables_keep_a_hyphen_whether_it_is_set_or_drawn():
    assert words(sheet(line(b"(Ky-ri) Tj 40 0 Td (e) Tj") + b"90 233 6 .6 re f")) == ["Ky-", "ri-", "e"]


@pytest.mark.parametrize(("page", "turns"), [(b"/Rotate 180", 2), (b"/Rotate 90", 0), (b"/CropBox[20 10 390 280]", 0)])
def test_letters_follow_a_page_that_is_turned_or_cropped(page, turns):
    assert words(sheet(line(b"(Allegro assai) Tj"), page), turns=turns) == ["Allegro", "assai"]


def test_letters_go_to_their_leaf_and_not_to_a_page_that_is_upside_down():
    letters = sheet(line(b"(A) Tj 200 0 Td (B) Tj")).letters
    beside = np.array([[1, 0, 2100], [0, 1, -3000], [0, 0, 1.0]])
    left, right = (each for each in level_letters(letters, [(0, np.eye(3)), (3000, beside)]) if 0 < each.left < 2100)
    assert (left.text, right.text) == ("A", "B")
    assert (right.start, right.y) == pytest.approx((left.start, left.y + 3000), abs=3)
    assert level_letters(letters, [(0, np.array([[-1, 0, 4200], [0, -1, 3150], [0, 0, 1.0]]))]) == []


def test_text_that_is_invisible_or_under_a_scan_is_ignored():
    scan = b"q 400 0 0 300 0 0 cm /I Do Q "
    page = sheet(line(b"(under) Tj") + scan + line(b"(over) Tj 3 Tr (hidden) Tj"))
    assert "".join(letter.text for letter in page.letters) == "over"


def test_the_model_reads_what_the_letters_do_not_account_for():
    assert words(sheet(line(b"(A) Tj"))) is None
    assert words(sheet(line(b"(Allegro assai) Tj"), codes=b"<6C><08E4>")) is None
    assert words(sheet(line(b"(Doohjur dvvdl) Tj")), seen="Allegroassai") is None
