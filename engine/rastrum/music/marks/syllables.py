"""Where a word may be divided, by the grammar's spelling of its language."""

from __future__ import annotations

import re
import unicodedata
from itertools import pairwise

from rastrum.music.records import Spelling


def breaks_in(word: str, spelling: Spelling) -> dict[int, bool]:
    """Each place, and whether a syllable is sure to start there."""
    plain = "".join(unicodedata.normalize("NFD", letter.lower())[0] for letter in word)
    vowels = [index for index, letter in enumerate(plain) if letter in spelling.vowels]
    vowels = [index for index in vowels if plain[max(index - 1, 0) : index + 1] != "qu"]
    breaks = {}
    for before, after in pairwise(vowels):
        between = plain[before + 1 : after]
        if stop := re.search(r"[,.;:!?]+|(?<=.)(?=.['’]$)", between):
            breaks[before + 1 + stop.end()] = True
        elif between:
            capital = next((n for n in range(before + 1, after + 1) if word[n].isupper() and word[n - 1].islower()), 0)
            place = capital or _start(plain, before + 1, after, spelling)
            is_heard = plain[place:after] in spelling.heard_after
            breaks[place] = is_heard or _rest(word.lower(), after) not in spelling.silent
        elif _rest(plain, after) in set(spelling.suffixes) - set(spelling.silent):
            breaks[after] = True
        elif plain[before : after + 1] not in spelling.diphthongs:
            breaks[after] = False
    return breaks


def _rest(word: str, start: int) -> str:
    return re.split(r"\W", word[start:])[0]


def _start(plain: str, first: int, vowel: int, spelling: Spelling) -> int:
    """Of a syllable, among the consonants from `first` to its vowel."""
    between = plain[first:vowel]
    if suffix := next((n for n in range(first, vowel + 1) if _rest(plain, n) in spelling.suffixes), None):
        return suffix - (suffix == vowel and between[-2:] in spelling.doubled)
    if between in spelling.codas:
        return vowel
    return vowel - max((len(onset) for onset in spelling.onsets if between.endswith(onset)), default=1)
