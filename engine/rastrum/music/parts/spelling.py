"""Edit distance from a garbled word to every entry of a word list at once (Wagner and Fischer 1974)."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

SAME_SHAPE = str.maketrans({"l": "i", "1": "i", "|": "i", "!": "i", "0": "o", "œ": "oe"})
NEAR_SHAPES = ("ce", "bh", "nu", "it", "ij", "vy", "s5", "b8", "g9", "ao", "co")


def plain(text: str) -> str:
    """Lower case, with no accents, spaces or punctuation."""
    signs = unicodedata.normalize("NFKD", text.replace("♭", "b").replace("♯", "#").casefold())
    return "".join(sign for sign in signs if sign.isalnum() or sign in "#|!")


def fold(text: str) -> str:
    """`plain`, with one letter for all those that OCR cannot tell apart."""
    return plain(text).translate(SAME_SHAPE)


class Lexicon:
    def __init__(self, words: Sequence[str], slip: float) -> None:
        """`slip` is the cost of a letter of a near shape, and of a stray first letter; any other edit costs 1."""
        self._slip = slip
        self.lengths = np.array([len(word) for word in words], int)
        self.longest = int(self.lengths.max(initial=0))
        self._letters = np.zeros((self.longest, len(words)), np.int32)
        for index, word in enumerate(words):
            self._letters[: len(word), index] = [ord(letter) for letter in word]
        self._costs: dict[str, NDArray[np.float32]] = {}

    def distances(self, pieces: Sequence[str]) -> Iterator[NDArray[np.float32]]:
        """The distance of each entry from the first piece, then from the first two joined, and so on."""
        entries = np.arange(len(self.lengths))
        row = np.zeros((self.longest + 1, len(entries)), np.float32)  # less its place, so that leaving out is free
        stray = self._slip
        for piece in pieces:
            for letter in piece:
                last, row = row, row + 1
                row[0], stray = last[0] + stray, 1
                np.minimum(row[1:], last[:-1] + self._substitution(letter), out=row[1:])
                for place in range(self.longest):
                    np.minimum(row[place + 1], row[place], out=row[place + 1])
            yield row[self.lengths, entries] + self.lengths.astype(np.float32)

    def _substitution(self, letter: str) -> NDArray[np.float32]:
        if letter not in self._costs:
            near = [ord(other) for pair in NEAR_SHAPES if letter in pair for other in pair]
            costs = np.where(np.isin(self._letters, near), self._slip, 1) * (self._letters != ord(letter))
            self._costs[letter] = costs.astype(np.float32) - 1
        return self._costs[letter]
