"""Text is drawn in STIX, a face like Times in Matplotlib's wheel, so that a page looks the same on every machine."""

from __future__ import annotations

from functools import cache
from importlib.util import find_spec
from pathlib import Path

_FAMILY = "STIXGeneral"


@cache
def text_font(style: str = "") -> Path:
    """The style is `Italic`, `Bol` or `BolIta`. The file is found without importing Matplotlib, which is slow."""
    spec = find_spec("matplotlib")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'matplotlib'")
    return (Path(spec.origin).parent / f"mpl-data/fonts/ttf/{_FAMILY}{style}.ttf").resolve(strict=True)


def rasterise(svg: str, width: int | None = None) -> bytes:
    """A PNG on white, for which no font of the system is loaded."""
    import resvg_py

    png = resvg_py.svg_to_bytes(
        svg_string=svg,
        width=width,
        background="white",
        skip_system_fonts=True,
        font_files=[str(text_font(style)) for style in ("", "Italic", "Bol", "BolIta")],
        font_family=_FAMILY,
        serif_family=_FAMILY,
        sans_serif_family=_FAMILY,
    )
    return bytes(png)
