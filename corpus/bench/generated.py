"""Random scores with an exact truth, engraved and scanned from fixed seeds."""

from __future__ import annotations

import io
from dataclasses import dataclass
from pathlib import Path
from random import Random

from PIL import Image

from corpus.bench.pieces import Piece
from corpus.bench.scanning import Scanner, engrave
from corpus.compose import compose
from rastrum.export.musicxml import compress
from rastrum.support.files import write_atomically

FONTS = ("Leipzig", "Bravura", "Leland", "Gootville")
_STAVES = (1, 2, 3, 4, 6, 8)
_HEADS_A_BAR = 3.5  # at least; a page of long notes and rests costs as much to read, and tells little


@dataclass(frozen=True)
class Print:
    """A score that fits on one page."""

    musicxml: str
    font: str
    svg: str
    scanner: Scanner

    def scan(self) -> Image.Image:
        return self.scanner.scan(self.scanner.render(self.svg))


def make_print(seed: str, staves: int, font: str, single_voice: bool = False, bars_in_all: int = 66) -> Print:
    """Seeds are texts, and those of training are numbers, so no page here is one that the network learned from."""
    rng, bars = Random(seed), bars_in_all // staves
    while True:
        musicxml = compose(rng, bars, staves=staves)
        if musicxml.count("<pitch>") < _HEADS_A_BAR * bars * staves:
            continue
        if single_voice and ("<chord/>" in musicxml or "<backup>" in musicxml):
            continue
        pages = engrave(musicxml, font)
        if len(pages) == 1:
            return Print(musicxml, font, pages[0], Scanner.random(rng))
        bars -= 1 + bars // 8


def write_set(folder: Path, only: str = "") -> None:
    """All the truths are written, so that `only` does not change which pieces are held out."""
    for number, staves in enumerate(_STAVES):
        piece = Piece(folder, f"generated-{staves}-staves")
        page = make_print(piece.name, staves, FONTS[number % len(FONTS)])
        write_atomically(piece.truth, compress(page.musicxml.encode()))
        if only in piece.name:
            pdf = io.BytesIO()
            page.scan().save(pdf, "PDF", resolution=300, creationDate=None, modDate=None)
            write_atomically(piece.pages, pdf.getvalue())
