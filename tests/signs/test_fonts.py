"""Pages are drawn alike whatever fonts the machine has."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

from rastrum.authoring.fonts import rasterise

ROOT = Path(__file__).parents[2]


def drawn(family, attributes=""):
    text = f'<text y="30" font-size="24" font-family="{family}" {attributes}>Träume, 13</text>'
    png = rasterise(f'<svg xmlns="http://www.w3.org/2000/svg" width="200" height="40">{text}</svg>')
    return np.array(Image.open(io.BytesIO(png)).convert("L"))


def test_a_font_of_the_system_is_not_used_even_if_asked_for():
    usual = drawn("Times, serif")
    assert (usual < 128).sum() > 300
    for family in ("DejaVu Sans", "Liberation Serif", "Arial", "FreeSerif", "sans-serif"):
        assert (drawn(family) == usual).all()


def test_each_style_has_a_face():
    styles = ("", 'font-style="italic"', 'font-weight="bold"', 'font-style="italic" font-weight="bold"')
    assert len({drawn("Times, serif", style).tobytes() for style in styles}) == 4


def test_one_module_alone_draws_svg():
    sources = [file for folder in ("engine", "corpus", "tests") for file in (ROOT / folder).rglob("*.py")]
    assert {file.name for file in sources if b"svg_to_bytes" in file.read_bytes()} == {"fonts.py", "test_fonts.py"}
