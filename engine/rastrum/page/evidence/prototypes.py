"""What the vocabulary says that signs look like: glyphs of the SMuFL fonts, and example pictures."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from rastrum.grammar import Grammar, stored
from rastrum.support.errors import GrammarError
from rastrum_primitives.components import Pieces
from rastrum_primitives.erasing import remove_line
from rastrum_primitives.glyphs import Glyph, distorted, draw_glyph
from rastrum_primitives.runs import Numbers
from rastrum_primitives.scan import FINE
from rastrum_primitives.shape import Shapes, Table
from rastrum_primitives.smufl import FONTS

UNKNOWN = "unknown"  # the sign whose prototypes stand for what the grammar does not read
ANCHOR = "rastrum-anchor"  # the note in an example's PNG that says how far down its baseline is
LARGEST = 12  # units: the most that a prototype may measure either way
_LEVELS = (0.5, 0.3, 0.14)  # at which a blurred picture is cut: as drawn, and with the ink spread twice
_BLUR = 0.9  # pixels
_LINE = 2  # pixels: the thickness of a ruled line
# Fonts differ most in the rarer signs, so a new one is also drawn in other forms, each with a width and a tilt.
_FORMS = {"narrow": (0.7, 0), "wide": (1.25, 0), "narrow and leaning back": (0.6, -15)}
_HUNG_FORMS = _FORMS | {"tilted": (1.3, 35)}  # a sign on a stem may lean as an oval head does
_COMPACT = 0.4
_FORM_TRUST = 0.99  # a form that no font has must fit a little better


@dataclass(frozen=True)
class Prototypes:
    """Those of sign n are the rows from `firsts[n]` to the next sign's first."""

    names: list[str]
    firsts: Numbers
    signs: Numbers  # each row's
    shapes: Shapes
    extents: Numbers  # width and height, in pixels
    anchors: Table  # from the centre of gravity to the sign's place, in deviations; NaN is the middle of its box
    sources: list[str]  # the glyph and its font, or the example's file
    trust: Table  # a factor on the fit


class _Picture(NamedTuple):
    glyph: Glyph  # whose origin is the sign's place
    source: str
    trust: float = 1.0


def _listed(entry: Mapping[str, Any], key: str) -> list[Any]:
    value = entry.get(key) or []
    return value if isinstance(value, list) else [value]


@lru_cache(maxsize=4)
def prototypes_of(grammar: Grammar, taught: frozenset[str] = frozenset()) -> Prototypes | None:
    """None if no sign has a shape. If the network was taught every sign, only those that shape votes on are drawn."""
    if not (grammar.is_built_in and taught):
        return _drawn(grammar, taught)
    name = f"{grammar.root.name}.prototypes"
    kept: tuple[frozenset[str], Prototypes | None] | None = stored.load(name)
    if kept is None or kept[0] != taught:
        stored.save(name, kept := (taught, _drawn(grammar, taught)))
    return kept[1]


def _drawn(grammar: Grammar, taught: frozenset[str]) -> Prototypes | None:
    shape = grammar.settings["shape"]
    shaped = {name: entry["kind"] for name, entry in grammar.signs.items() if {"glyph", "examples"} & set(entry)}
    shaped = {name: kind for name, kind in shaped.items() if not _is_sighted_only(grammar, name)}
    voted, new = {UNKNOWN, *shape["votes"], *shape["doubted"]}, shaped.keys() - taught
    foreign = new - {UNKNOWN} if taught else set()
    hung = {shaped[name] for name in foreign} & set(shape["attached"])
    rows: list[tuple[str, _Picture, Pieces]] = []
    for name in [name for name, kind in shaped.items() if {name, kind} & voted or new]:
        for picture in _pictures(
            grammar, name, (_HUNG_FORMS if shaped[name] in hung else _FORMS) if name in foreign else {}
        ):
            rows += [(name, picture, cut) for cut in _cuts(picture.glyph.grey, shaped[name] in hung)]
    if not rows:
        return None
    owners, pictures, pieces = map(list, zip(*rows, strict=True))
    names, every = list(dict.fromkeys(owners)), Pieces.together(pieces)
    shapes, firsts = Shapes.of(every), np.array([owners.index(name) for name in names])
    anchors = (np.array([picture.glyph.origin for picture in pictures]) - shapes.centres) / np.exp(shapes.sizes)
    signs = np.searchsorted(firsts, np.arange(len(every)), side="right") - 1
    sources, trust = [picture.source for picture in pictures], np.array([p.trust for p in pictures], np.float32)
    return Prototypes(names, firsts, signs, shapes, every.extents, anchors.astype(np.float32), sources, trust)


def _is_sighted_only(grammar: Grammar, name: str) -> bool:
    """A dialect that states such a sign again wants it sought."""
    named = bool({name, grammar.signs[name]["kind"]} & set(grammar.settings["shape"]["sighted"]))
    return named and grammar.places[name].file.startswith(f"{grammar.folders[0].name}/")


def _cuts(grey: NDArray[np.uint8], ruled: bool) -> Iterator[Pieces]:
    """The picture at each weight of ink. A small sign is also given the scars of the lines that it stood on."""
    blurred = np.array(Image.fromarray(grey).filter(ImageFilter.GaussianBlur(_BLUR)))
    for level in _LEVELS:
        ink = ((blurred > level * 255) | (grey > 100)).view(np.uint8)
        if ink.any():
            yield Pieces.whole(ink)
            yield from (Pieces.whole(own) for own in (_scarred(ink) if ruled else ()) if own.any())


def _scarred(ink: NDArray[np.uint8]) -> Iterator[NDArray[np.uint8]]:
    """On a line, and between two, once the lines are taken out."""
    rows = np.flatnonzero(ink.any(1))
    for first in (0, FINE // 2):
        own = ink.copy()
        for row in range(((rows[0] + rows[-1] + 1) // 2 + first) % FINE, len(ink), FINE):
            own[max(row - _LINE // 2, 0) : row + _LINE // 2] = 1
            remove_line(own, np.array([0.0, ink.shape[1]]), np.array([row, row], float), _LINE)
        yield own


def _pictures(grammar: Grammar, name: str, forms: Mapping[str, tuple[float, float]]) -> Iterator[_Picture]:
    entry = grammar.signs[name]
    anchor = entry.get("anchor", grammar.settings["shape"].get("anchors", {}).get(entry["kind"], "middle"))
    glyphs = _listed(entry, "glyph")
    if name == UNKNOWN:
        read = [glyph for other, own in grammar.signs.items() if other != name for glyph in _listed(own, "glyph")]
        glyphs = [glyph for glyph in glyphs if glyph not in read]
    for glyph, font in product(glyphs, FONTS):
        if drawn := _glyph(glyph, font):
            yield _Picture(_anchored(drawn, anchor), f"{glyph} of {font}")
            for form, measures in forms.items():
                if measures[1] and not _is_compact(drawn):
                    continue
                yield _Picture(
                    _anchored(distorted(drawn, *measures), anchor), f"{glyph} of {font}, {form}", _FORM_TRUST
                )
    for file in _listed(entry, "examples"):
        grey, share = _example(grammar, name, file)
        if anchor == "baseline" and share is None:
            share = _baseline_share(glyphs)
        own = share if anchor == "baseline" and share is not None else anchor
        yield _Picture(_anchored(Glyph(grey, (np.nan, np.nan)), own), file)


def _baseline_share(glyphs: list[str]) -> float | None:
    """How far down a sign's glyphs their baseline is."""
    drawn = [picture for glyph, font in product(glyphs, FONTS) if (picture := _glyph(glyph, font))]
    shares = [(picture.origin[1] - top) / height for picture in drawn for top, height in [_rows(picture)]]
    return float(np.median(shares)) if shares else None


def _rows(glyph: Glyph) -> tuple[int, int]:
    """The first that has ink, and their number."""
    rows = np.flatnonzero(glyph.grey.max(1) > glyph.grey.max() // 2)
    return int(rows[0]), int(rows[-1] + 1 - rows[0])


def _is_compact(glyph: Glyph) -> bool:
    """Whether its outline fills much of its box. Strokes that are tilted look like any other stroke."""
    from scipy import ndimage  # slow to import, and needed only for a dialect's signs

    rows, columns = np.nonzero(filled := ndimage.binary_fill_holes(glyph.grey > 127))
    return bool(filled.any() and len(rows) > _COMPACT * (np.ptp(rows) + 1) * (np.ptp(columns) + 1))


@lru_cache(maxsize=1024)
def _glyph(name: str, font: str) -> Glyph | None:
    return draw_glyph(name, font, FINE)


def _anchored(glyph: Glyph, anchor: str | float) -> Glyph:
    if isinstance(anchor, str):
        x, y = glyph.origin
        return Glyph(glyph.grey, (x if anchor == "origin" else np.nan, np.nan if anchor == "middle" else y))
    top, height = _rows(glyph)
    return Glyph(glyph.grey, (np.nan, top + anchor * height))


def _example(grammar: Grammar, name: str, file: str) -> tuple[NDArray[np.uint8], float | None]:
    """Dark ink on light or clear paper, at FINE pixels a unit unless the entry gives the sign's `height`.

    With it comes the anchor that the picture states, if any.
    """
    try:
        with Image.open(io.BytesIO(grammar.file(file)), formats=["PNG"]) as image:
            paper = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
            stated = re.fullmatch(r"-?[0-9]{1,2}(\.[0-9]+)?", str(image.info.get(ANCHOR)))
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
    return grey, float(stated[0]) if stated else None


def _fault(grammar: Grammar, name: str, cause: str) -> GrammarError:
    return GrammarError(f"{grammar.root.name}/vocabulary.yaml: {name}: {cause}")
