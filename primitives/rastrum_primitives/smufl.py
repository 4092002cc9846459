"""The names of SMuFL's glyphs, and where the fonts keep them. It is quick to import, as every grammar asks it."""

from __future__ import annotations

import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

FONTS = ("Bravura", "Leipzig", "Leland", "Gootville", "Petaluma")  # Verovio has the glyphs of each that it engraves
_WHOLE_FONTS = Path(__file__).parent / "fonts"  # three of them; Bravura has every glyph


@cache
def _verovio() -> Path:
    """Found without importing Verovio, which is slow."""
    spec = find_spec("verovio")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'verovio'")
    return Path(spec.origin).parent / "data"


@cache
def _index(font: str) -> dict[str, str]:
    index = (_verovio() / f"{font}.xml").read_text("utf-8")
    return {name: code for code, name in re.findall(r'<g c="(\w+)"[^>]* n="(\w+)"', index)}


def outline_file(name: str, font: str) -> Path | None:
    return _verovio() / font / f"{_index(font)[name]}.xml" if name in _index(font) else None


def font_file(font: str) -> Path | None:
    file = _WHOLE_FONTS / f"{font}.otf"
    return file if file.is_file() else None


@cache
def characters() -> dict[str, str]:
    lines = (_WHOLE_FONTS / "smufl.txt").read_text("utf-8").splitlines()[1:]
    return {name: chr(int(code, 16)) for code, name in map(str.split, lines)}


def is_glyph(name: str) -> bool:
    """Verovio adds three names, for the accidentals of Unicode."""
    return name in characters() or name in ("musicFlatSign", "musicNaturalSign", "musicSharpSign")
