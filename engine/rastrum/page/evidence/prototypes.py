"""What the vocabulary says that signs look like: glyphs of the SMuFL fonts, and example pictures."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from rastrum.grammar import Grammar
from rastrum.support.errors import GrammarError
from rastrum_primitives.components import Pieces
from rastrum_primitives.glyphs import Glyph, draw_glyph
from rastrum_primitives.runs import Numbers
from rastrum_primitives.scan import FINE
from rastrum_primitives.shape import Shapes, Table
from rastrum_primitives.smufl import FONTS

UNKNOWN = "unknown"  # the sign whose prototypes stand for what the grammar does not read
LARGEST = 12  # units: the most that a prototype may measure either way
_LEVELS = (0.5, 0.3, 0.14)  # at which a blurred picture is cut: as drawn, and with the ink spread twice
_BLUR = 0.9  # pixels


@dataclass(frozen=True)
class Prototypes:
    """Those of sign n are the rows from `firsts[n]` to the next sign's first."""

    names: list[str]
    firsts: Numbers
    signs: Numbers  # each row's
    shapes: Shapes
    extents: Numbers  # width and height, in pixels
    anchors: Table  # from the centre of gravity to the sign's place, in deviations; NaN is the middle of its box


def _listed(entry: Mapping[str, Any], key: str) -> list[Any]:
    value = entry.get(key) or []
    return value if isinstance(value, list) else [value]


@lru_cache(maxsize=4)
def prototypes_of(grammar: Grammar, taught: frozenset[str] = frozenset()) -> Prototypes | None:
    """None if no sign has a shape. If the network was taught every sign, only those that shape votes on are drawn."""
    pieces: list[Pieces] = []
    names, firsts, points = [], [], []
    shaped = {name: entry["kind"] for name, entry in grammar.signs.items() if {"glyph", "examples"} & set(entry)}
    voted = {UNKNOWN, *grammar.settings["shape"]["votes"], *grammar.settings["shape"]["doubted"]}
    for name in [name for name, kind in shaped.items() if {name, kind} & voted or shaped.keys() - taught]:
        own = [cut for glyph in _pictures(grammar, name) for cut in _cuts(glyph)]
        if own:
            names.append(name)
            firsts.append(len(pieces))
            pieces += [piece for piece, _ in own]
            points += [point for _, point in own]
    if not names:
        return None
    every = Pieces.together(pieces)
    shapes = Shapes.of(every)
    anchors = ((np.array(points) - shapes.centres) / np.exp(shapes.sizes)).astype(np.float32)
    signs = np.searchsorted(firsts, np.arange(len(every)), side="right") - 1
    return Prototypes(names, np.array(firsts), signs, shapes, every.extents, anchors)


def _cuts(glyph: Glyph) -> Iterator[tuple[Pieces, tuple[float, float]]]:
    blurred = np.array(Image.fromarray(glyph.grey).filter(ImageFilter.GaussianBlur(_BLUR)))
    for level in _LEVELS:
        yield Pieces.whole(((blurred > level * 255) | (glyph.grey > 100)).view(np.uint8)), glyph.origin


def _pictures(grammar: Grammar, name: str) -> Iterator[Glyph]:
    """A sign's pictures, each with the sign's place as its origin."""
    entry = grammar.signs[name]
    anchor = entry.get("anchor", grammar.settings["shape"].get("anchors", {}).get(entry["kind"], "middle"))
    glyphs = _listed(entry, "glyph")
    if name == UNKNOWN:
        read = [glyph for other, own in grammar.signs.items() if other != name for glyph in _listed(own, "glyph")]
        glyphs = [glyph for glyph in glyphs if glyph not in read]
    for glyph in glyphs:
        yield from (_anchored(picture, anchor) for font in FONTS if (picture := _glyph(glyph, font)))
    for file in _listed(entry, "examples"):
        yield _anchored(Glyph(_example(grammar, name, str(file)), (np.nan, np.nan)), anchor)


@lru_cache(maxsize=1024)
def _glyph(name: str, font: str) -> Glyph | None:
    return draw_glyph(name, font, FINE)


def _anchored(glyph: Glyph, anchor: str | float) -> Glyph:
    if isinstance(anchor, str):
        x, y = glyph.origin
        return Glyph(glyph.grey, (x if anchor == "origin" else np.nan, np.nan if anchor == "middle" else y))
    rows = np.flatnonzero(glyph.grey.max(1) > 127)
    return Glyph(glyph.grey, (np.nan, rows[0] + anchor * (rows[-1] + 1 - rows[0])))


def _example(grammar: Grammar, name: str, file: str) -> NDArray[np.uint8]:
    """Dark ink on light or clear paper, at FINE pixels a unit unless the entry gives the sign's `height`."""
    try:
        with Image.open(io.BytesIO(grammar.file(file)), formats=["PNG"]) as image:
            paper = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise _fault(grammar, name, f"'{file}' is not a PNG picture that can be read") from error
    ink = paper.convert("L").point(lambda grey: 255 - grey)
    ink = ink.crop(ink.point(lambda grey: grey > 127).getbbox() or (0, 0, 1, 1))
    height = grammar.signs[name].get("height", ink.height / FINE)
    if not isinstance(height, int | float) or not 0 < height * max(ink.width / ink.height, 1) <= LARGEST:
        raise _fault(grammar, name, f"'{file}' must be at most {LARGEST} units each way; give the sign's true 'height'")
    size = [max(round(side * height * FINE / ink.height), 1) for side in ink.size]
    grey = np.pad(np.array(ink.resize((size[0], size[1]), Image.Resampling.HAMMING)), 4)
    if grey.max() <= 127:
        raise _fault(grammar, name, f"'{file}' shows no ink; draw the sign in black on white")
    return grey


def _fault(grammar: Grammar, name: str, cause: str) -> GrammarError:
    return GrammarError(f"{grammar.root.name}/vocabulary.yaml: {name}: {cause}")
