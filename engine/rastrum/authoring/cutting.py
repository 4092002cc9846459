"""An example of a sign, cut from a page."""

from __future__ import annotations

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from rastrum.grammar import Grammar
from rastrum.page.evidence.gathering import PageEvidence
from rastrum.page.evidence.prototypes import ANCHOR, LARGEST, UNKNOWN, prototypes_of
from rastrum.page.evidence.shapes import SURE
from rastrum.page.recognition import recognise
from rastrum.page.task import UPRIGHT
from rastrum.support.errors import InputError, UsageError
from rastrum_primitives.components import Pieces
from rastrum_primitives.perspective import project
from rastrum_primitives.scan import FINE, Scan, prepare
from rastrum_primitives.shape import Shapes

Box = tuple[float, float, float, float]  # x, y, width and height in the input's pixels

_LEEWAY = 2  # pixels at FINE by which a box may be too tight
_MOSTLY = 0.7  # a piece with less of its ink in the box belongs to a neighbour
_CRUMB = 0.02  # of the sign's ink
_BESIDE = 2.0  # units from a sign to the one that it is level with


def cut(grey: NDArray[np.uint8], grammar: Grammar, kind: str, box: Box, place: str) -> bytes:
    """A PNG of the ink in the box. If signs of this kind point at a height, the picture says at which."""
    x, y, width, height = box
    if not (width > 0 and height > 0 and 0 <= x + width / 2 < grey.shape[1] and 0 <= y + height / 2 < grey.shape[0]):
        raise UsageError(f"{place}: the box is empty or off the page, which is {grey.shape[1]} × {grey.shape[0]}")
    scan = _upright(grey, grammar)
    if scan is None:
        raise InputError(f"{place}: there are no ruled lines by which to measure the sign")
    left, top, right, bottom = _on_scan(scan, np.array([(x, y), (x + width, y + height)]))
    if max(right - left, bottom - top) > LARGEST * FINE:
        raise UsageError(f"{place}: the box is more than {LARGEST} spaces across; draw it around one sign")
    evidence, boxed = PageEvidence(scan, grammar), np.zeros(scan.fine.shape, np.uint8)
    boxed[max(top, 0) : max(bottom, 0), max(left, 0) : max(right, 0)] = 1
    sign = _in_box(_ink_of(evidence, kind), boxed)
    if sign is None:
        raise UsageError(f"{place}: there is no ink in the box but ruled lines")
    return _picture(sign, _anchor(evidence, kind, sign))


def _ink_of(evidence: PageEvidence, kind: str) -> Pieces:
    """As reading will see it: a head is without its stem."""
    shape = evidence.settings["shape"]
    if kind not in shape["attached"]:
        return evidence.ink.pieces
    return evidence.ink.without_upright(s for s in evidence.segments() if s.vertical and s.stroke in shape["touching"])


def _in_box(pieces: Pieces, boxed: NDArray[np.uint8]) -> Pieces | None:
    """As one piece, with nothing from beyond the box, and without the neighbours that only reach into it."""
    shares = pieces.share_under(boxed)
    inside = shares * pieces.areas
    if not inside.any():
        return None
    own = shares > _MOSTLY
    if inside[own].sum() < inside.sum() / 2:  # the sign touches something, and the box must part them
        own |= inside > inside.max() / 2
    pieces = pieces.take(own).without(1 - boxed)
    pieces = pieces.take(pieces.areas >= min(_CRUMB * pieces.areas.sum(), pieces.areas.max()))
    return pieces.merged(np.arange(len(pieces))[None])


def _anchor(evidence: PageEvidence, kind: str, sign: Pieces) -> float | None:
    """The share of the sign's height at which it points, as the bowl of a flat does."""
    shape = evidence.settings["shape"]
    if shape["anchors"].get(kind) != "baseline":
        return None
    _, top, _, bottom = sign.boxes[0] / FINE
    y = _level_of_neighbour(evidence, shape["level_with"].get(kind), sign)
    y = _level_by_likeness(evidence, kind, sign) if y is None else y
    return None if y is None else round(float((y - top) / (bottom - top)), 3)


def _level_of_neighbour(evidence: PageEvidence, kind: str | None, sign: Pieces) -> float | None:
    _, top, right, bottom = sign.boxes[0] / FINE
    names = {name for name, entry in evidence.grammar.signs.items() if entry["kind"] == kind}
    beside = [
        symbol
        for symbol in evidence.symbols()
        if right < symbol.x < right + _BESIDE
        and top < symbol.y < bottom
        and sum(belief for name, belief in symbol.hypotheses if name in names) > SURE
    ]
    return beside[0].y if len(beside) == 1 else None


def _level_by_likeness(evidence: PageEvidence, kind: str, sign: Pieces) -> float | None:
    """Where the most similar sign of its kind would point, moved to the nearest line or space."""
    prototypes, signs = prototypes_of(evidence.grammar), evidence.grammar.signs
    if prototypes is None:
        return None
    akin = np.array([name == UNKNOWN or signs[name]["kind"] == kind for name in prototypes.names])[prototypes.signs]
    shapes = Shapes.of(sign)
    fits = shapes.fit(prototypes.shapes)[0] * akin * ~np.isnan(prototypes.anchors[:, 1])
    x, y = shapes.centres[0] / FINE
    if fits.any():
        y += prototypes.anchors[fits.argmax(), 1] * np.exp(shapes.sizes[0, 1]) / FINE
    ruled = evidence.settings["shape"]["ruled"]
    lines = [line.at(x) for line in evidence.segments() if line.stroke in ruled and line.left <= x <= line.right]
    line = min(lines, key=lambda line: abs(line - y), default=y)
    return float(line + round(2 * (y - line)) / 2)


def _picture(sign: Pieces, anchor: float | None) -> bytes:
    (left, top, right, bottom), data, notes = sign.boxes[0], io.BytesIO(), PngInfo()
    paper = np.full((bottom - top, right - left), 255, np.uint8)
    for row, first, end in sign.runs - [top, left, left]:
        paper[row, first:end] = 0
    if anchor is not None:
        notes.add_text(ANCHOR, str(anchor))
    Image.fromarray(np.pad(paper, 4, constant_values=255)).save(data, "PNG", pnginfo=notes)
    return data.getvalue()


def _upright(grey: NDArray[np.uint8], grammar: Grammar) -> Scan | None:
    """The page the way up that reading takes it."""
    best, best_rank = None, -1.0
    for turns in (0, 2):
        if best_rank < UPRIGHT and (scan := prepare(grey, grammar.settings["unit"], turns)):
            found = recognise(scan, grammar, text=False)
            if (rank := found.upright if found.tree else 0.0) > best_rank:
                best, best_rank = scan, rank
    return best


def _on_scan(scan: Scan, corners: NDArray[np.float64]) -> list[int]:
    """Left, top, right and bottom at FINE, on the leaf of a spread that holds them."""
    first, *later = scan.leaves or [(0, np.vstack([scan.to_input, [0, 0, 1]]))]
    own = project(np.linalg.inv(first[1]).astype(float), corners)
    for top, to_input in later:
        places = project(np.linalg.inv(to_input).astype(float), corners)
        own = places if (places.mean(0) > (0, top)).all() else own
    return [round(side) for side in (*(own.min(0) * FINE - _LEEWAY), *(own.max(0) * FINE + _LEEWAY))]
