"""Phrases of text on a page, and their words when a rule asks for them."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rastrum.language.values import Node
from rastrum.page.evidence.lettering import Lettering
from rastrum.parser.elements import Text
from rastrum.support.errors import GrammarError
from rastrum_primitives.scan import COARSE, FINE, Scan
from rastrum_primitives.text import ABOVE, BELOW, TextModelError, TextReader, phrases, text_regions, usual_rows

_BESIDE = 0.3  # units


class _Word(NamedTuple):
    text: str
    belief: float
    left: float
    right: float
    spellings: tuple[tuple[str, float], ...] = ()


@cache
def _reader(models: str | None) -> TextReader:
    return TextReader(Path(models) if models else None)


class Writing:
    def __init__(self, scan: Scan, mask: NDArray[np.bool_] | None, models: str | None) -> None:
        regions = [] if mask is None else phrases(text_regions(mask, COARSE))
        self.texts = [Text((a / COARSE, b / COARSE, c / COARSE, d / COARSE)) for a, b, c, d in regions]
        rows = [] if mask is None else [usual_rows(mask, region) for region in regions]
        self._rows = dict(zip(self.texts, rows, strict=True))
        self._scan, self._models = scan, models
        self._read: set[Text] = set()
        self._lettering = Lettering(scan, self.texts)

    def read(self, text: Text) -> None:
        if text in self._read:
            return
        self._read.add(text)
        if (typeset := self._lettering.words(text, self._letters_seen)) is not None:
            words = [_Word(word.text, 1.0, word.left, word.right) for word in typeset]
        else:
            words = self._recognise(text)
        text.words = [Node("Word", word._asdict()) for word in words]
        text.text = " ".join(word.text for word in words)
        text.belief = sum(word.belief * len(word.text) for word in words) / max(
            sum(len(word.text) for word in words), 1
        )

    def _letters_seen(self, text: Text) -> str:
        return "".join(word.text for word in self._recognise(text))

    def crop(self, text: Text) -> NDArray[np.uint8]:
        high, low = (row / COARSE for row in self._rows[text])
        edges = high - ABOVE * (low - high), low + BELOW * (low - high), text.right + _BESIDE
        top, bottom, right = (max(round(edge * FINE), 0) for edge in edges)
        return self._scan.fine[top:bottom, _left_of(text) : right]

    def _recognise(self, text: Text) -> list[_Word]:
        try:
            words = _reader(self._models).read_words(self.crop(text))
        except TextModelError as error:
            raise GrammarError(str(error)) from error
        left = _left_of(text)
        return [_Word(w.text, w.belief, (left + w.left) / FINE, (left + w.right) / FINE, w.spellings) for w in words]


def _left_of(text: Text) -> int:
    return max(round((text.left - _BESIDE) * FINE), 0)
