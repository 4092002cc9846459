import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from rastrum.authoring.fonts import text_font
from rastrum_primitives.text import TextModelError, TextReader, phrases, text_regions, without_intruders


@pytest.fixture(scope="module")
def reader():
    return TextReader()


def printed(*placed):
    """A line of type at 24 px, from pairs of x and text."""
    line = Image.new("L", (600, 40))
    for x, text in placed:
        ImageDraw.Draw(line).text((x, 28), text, 255, ImageFont.truetype(text_font(), 24), anchor="ls")
    return np.asarray(line)


@pytest.mark.parametrize("text", ["Träume", "Kontrabaß", "Allegro modéré", "Op. 13"])
def test_reads_accents_and_digits(reader, text):
    words = reader.read_words(printed((10, text)))
    assert [word.text for word in words] == text.split()
    assert min(word.belief for word in words) > 0.8


def test_syllables_keep_their_hyphens_and_places(reader):
    words = reader.read_words(printed((20, "Früh"), (120, "-"), (200, "ling"), (400, "kom-me")))
    assert [word.text for word in words] == ["Früh-", "ling", "kom-", "me"]
    assert [word.left for word in words] == pytest.approx([20, 200, 400, 451], abs=8)
    assert words[0].right == pytest.approx(66, abs=8)


def test_paper_and_specks(reader):
    for shape in ((20, 50), (0, 0)):
        assert reader.read_words(np.zeros(shape, np.uint8)) == []
    assert len(reader.read_words(np.full((1, 1), 255, np.uint8))) <= 1


def test_a_folder_of_models(reader, tmp_path):
    with pytest.raises(TextModelError, match="found 0"):
        TextReader(tmp_path)
    model = tmp_path / "mine.onnx"
    model.write_text("not a model")
    with pytest.raises(TextModelError, match=r"mine\.onnx"):
        TextReader(tmp_path).read_words(printed((10, "dolce")))
    model.write_bytes(reader.path.read_bytes())
    assert TextReader(tmp_path).read_words(printed((10, "dolce")))[0].text == "dolce"


def test_regions_leave_out_specks():
    mask = np.zeros((60, 100), bool)
    mask[0:12, 5:40] = mask[4:14, 50:100] = mask[50:60, 0:9] = mask[30:32, 30:32] = True
    assert text_regions(mask, 10) == [(5, 0, 40, 12), (50, 4, 100, 14), (0, 50, 9, 60)]
    assert text_regions(np.zeros((5, 5), bool), 10) == []


def test_two_lines_whose_masks_touch_are_two_regions():
    mask = np.zeros((40, 120), bool)
    mask[0:16, 0:100], mask[16:20, 30:36], mask[20:34, 10:70] = True, True, True
    assert text_regions(mask, 10) == [(0, 0, 100, 16), (10, 20, 70, 34)]


def test_a_phrase_keeps_to_its_baseline_and_ends_at_a_wide_gap():
    near, far, lower = (30, 1, 50, 11), (80, 0, 90, 10), (22, 8, 40, 18)
    assert phrases([far, near, lower, (0, 0, 20, 10)]) == [(0, 0, 50, 11), lower, far]


def test_the_tip_of_a_stem_is_taken_out_and_an_accent_stays():
    ink = np.zeros((20, 20), np.uint8)
    ink[7:15, 2:18] = ink[2:5, 10:13] = 255
    clean = ink.copy()
    ink[0:5, 4] = 255
    assert (without_intruders(ink) == clean).all()
