"""Teaching a grammar a sign from an example on the user's own page."""

from __future__ import annotations

import io
import re
from itertools import count
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from rastrum.authoring.yaml_edits import appended
from rastrum.grammar import Grammar
from rastrum.grammar.folders import Folder
from rastrum.page.evidence.gathering import PageEvidence
from rastrum.page.evidence.prototypes import LARGEST
from rastrum.page.recognition import recognise
from rastrum.page.task import UPRIGHT
from rastrum.support.errors import GrammarError, InputError, UsageError
from rastrum.support.files import write_atomically
from rastrum.support.textfiles import TextFileError
from rastrum_primitives.components import Pieces
from rastrum_primitives.pages import PageError, load_page
from rastrum_primitives.perspective import project
from rastrum_primitives.scan import FINE, Scan, prepare

_VOCABULARY = "vocabulary.yaml"
_NAME = re.compile("[a-z][a-z0-9_]{0,59}")
_LEEWAY = 2  # pixels at FINE by which a box may be too tight
_MOSTLY = 0.7  # a piece with less of its ink in the box belongs to a neighbour
_CRUMB = 0.02  # of the sign's ink


def learn(
    folder: str | Path,
    symbol: str,
    input: str | Path,
    page: int,
    box: tuple[float, float, float, float],
    kind: str | None = None,
) -> Path:
    """Cut an example of `symbol` from a page, add it to the folder's vocabulary, and return the picture's path.

    `box` is x, y, width and height in the input's pixels. A new symbol is of the `kind` given, or a kind of its own.
    Nothing is written unless all is well.
    """
    folder = Path(folder)
    if not (folder / "main.grammar").is_file():
        raise UsageError(f"{folder}: not a grammar's folder; make one with 'rastrum grammar new'")
    for name in (symbol, kind or symbol):
        if not _NAME.fullmatch(name):
            raise UsageError(f"'{name}' cannot be a name: use small letters, digits and _, and begin with a letter")
    file = next(name for n in count(1) if not (folder / (name := f"examples/{symbol}-{n}.png")).exists())
    own = Folder.read(folder, str(folder))
    vocabulary = own.get(_VOCABULARY) or b"format: 1\n"
    try:
        grammar, known = _grammar(own, vocabulary, symbol, kind)
        if not known:
            vocabulary = _with_kind(own, vocabulary, symbol, kind)
        elif kind not in (None, grammar.signs[symbol]["kind"]):
            raise UsageError(f"{folder}: '{symbol}' is already of the kind '{grammar.signs[symbol]['kind']}'")
        vocabulary = appended(vocabulary, f"{folder}/{_VOCABULARY}", ["signs", symbol, "examples"], [file])
    except TextFileError as error:
        raise GrammarError(str(error)) from error
    try:
        picture = _cut(load_page(Path(input), page), grammar, box, f"{input}: page {page}")
    except PageError as error:
        raise InputError(f"{input}: {error}") from error
    write_atomically(folder / file, picture)
    write_atomically(folder / _VOCABULARY, vocabulary)
    return folder / file


def _with_kind(own: Folder, vocabulary: bytes, symbol: str, kind: str | None) -> bytes:
    return appended(vocabulary, f"{own.name}/{_VOCABULARY}", ["signs", symbol, "kind"], kind or symbol)


def _grammar(own: Folder, vocabulary: bytes, symbol: str, kind: str | None) -> tuple[Grammar, bool]:
    """The grammar, and whether it has the symbol. A rule may name the symbol before the vocabulary does."""
    try:
        grammar = Grammar(own)
    except GrammarError as error:
        if f"'{symbol}'" not in str(error):
            raise
        files = {**dict(own.files), _VOCABULARY: _with_kind(own, vocabulary, symbol, kind)}
        return Grammar(Folder(own.name, tuple(files.items()))), False
    return grammar, symbol in grammar.signs


def _cut(grey: NDArray[np.uint8], grammar: Grammar, box: tuple[float, float, float, float], place: str) -> bytes:
    x, y, width, height = box
    if not (width > 0 and height > 0 and 0 <= x + width / 2 < grey.shape[1] and 0 <= y + height / 2 < grey.shape[0]):
        raise UsageError(f"{place}: the box is empty or off the page, which is {grey.shape[1]} × {grey.shape[0]}")
    scan = _upright(grey, grammar)
    if scan is None:
        raise InputError(f"{place}: there are no ruled lines by which to measure the sign")
    left, top, right, bottom = _on_scan(scan, np.array([(x, y), (x + width, y + height)]))
    if max(right - left, bottom - top) > LARGEST * FINE:
        raise UsageError(f"{place}: the box is more than {LARGEST} spaces across; draw it around one sign")
    ink = PageEvidence(scan, grammar).ink
    boxed = np.zeros_like(ink.image)
    boxed[max(top, 0) : max(bottom, 0), max(left, 0) : max(right, 0)] = 1
    pieces, clipped = ink.pieces.take(ink.pieces.share_under(boxed) > _MOSTLY), Pieces.of(ink.image & boxed)
    if not len(clipped):
        raise UsageError(f"{place}: there is no ink in the box but ruled lines")
    if pieces.areas.sum() < clipped.areas.sum() / 2:  # the sign touches something, and the box must part them
        pieces = clipped
    runs = pieces.take(pieces.areas >= min(_CRUMB * pieces.areas.sum(), pieces.areas.max())).runs
    runs = runs - [runs[:, 0].min(), runs[:, 1].min(), runs[:, 1].min()]
    paper, data = np.full((runs[:, 0].max() + 1, runs[:, 2].max()), 255, np.uint8), io.BytesIO()
    for row, first, end in runs:
        paper[row, first:end] = 0
    Image.fromarray(np.pad(paper, 4, constant_values=255)).save(data, "PNG")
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
