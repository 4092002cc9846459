"""Regions of text on a page, and their words when a rule asks for them."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rastrum.errors import GrammarError
from rastrum.parser.elements import Text
from rastrum_primitives.scan import COARSE, FINE, Scan
from rastrum_primitives.text import TextModelError, TextReader, text_regions


@cache
def _reader(models: str | None) -> TextReader:
    return TextReader(Path(models) if models else None)


class Writing:
    def __init__(self, scan: Scan, mask: NDArray[np.bool_] | None, models: str | None) -> None:
        regions = [] if mask is None else text_regions(mask, COARSE)
        self.texts = [Text((a / COARSE, b / COARSE, c / COARSE, d / COARSE)) for a, b, c, d in regions]
        self._scan, self._models = scan, models
        self._read: set[Text] = set()

    def read(self, text: Text) -> None:
        if text in self._read:
            return
        self._read.add(text)
        # A region runs from the baseline to the capitals' height; accents and descenders lie outside it.
        rows = slice(
            max(round((text.top - 0.3 * text.height) * FINE), 0), round((text.bottom + 0.4 * text.height) * FINE)
        )
        columns = slice(max(round((text.left - 0.3) * FINE), 0), round((text.right + 0.3) * FINE))
        try:
            text.text, text.belief = _reader(self._models).read(self._scan.fine[rows, columns])
        except TextModelError as error:
            raise GrammarError(str(error)) from error
