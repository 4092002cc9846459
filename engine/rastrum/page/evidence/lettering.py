"""The words of a region of writing, from a PDF's own letters."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from rastrum.parser.elements import Text
from rastrum_primitives.scan import FINE, Scan
from rastrum_primitives.text import HYPHENS
from rastrum_primitives.typeset import UNKNOWN, LevelLetter

_HALF, _WHOLE = "\U0001d15e", "\U0001d15d"
# The signs that stand in a line of text, by their codes in SMuFL, and in the older fonts that follow Adobe's Sonata.
_SMUFL = {
    code: sign
    for sign, codes in {
        _WHOLE: "\ueca2\ue1d2",
        _HALF: "\ueca3\ue1d3",
        "♩": "\ueca5\ue1d5",
        "♪": "\ueca7\ue1d7",
        ".": "\uecb7\ue1e7",
        "♭": "\ue260\ued60",
        "♮": "\ue261\ued61",
        "♯": "\ue262\ued62",
    }.items()
    for code in codes
}
_SONATA = {"h": _HALF, "q": "♩", "e": "♪", "b": "♭", "n": "♮", "#": "♯"}
_SYMBOL_PAGE = 0xF000  # where a symbol font's codes may lie

_IN_WRITING = 0.3  # a font with a smaller share of its glyphs in regions of writing is one of music
_COVER = 0.5  # of a region's width; where glyphs span less, the rest is drawn in some other way
_BESIDE = 0.3  # units
_ABOVE, _BELOW, _SPACE, _TRACKING, _BEAT = 0.15, 0.3, 0.12, 0.3, 2.5  # in heights of the region
_ODD = 0.1  # a font with a larger share of lone accents and unassigned codes does not know its letters
_SAMPLE, _SHORTEST_SAMPLE, _AGREEMENT = 12, 4, 0.4


class SetWord(NamedTuple):
    text: str
    left: float
    right: float


class Lettering:
    def __init__(self, scan: Scan, regions: Sequence[Text]) -> None:
        self._scan = scan
        self._truthful: dict[int, bool] = {}
        letters = sorted(scan.letters, key=lambda letter: letter.left + letter.right)
        self._within = {region: _held(region, letters) for region in regions}
        written = Counter(letter.font for held in self._within.values() for letter in held)
        fonts = Counter(letter.font for letter in letters)
        self._music_fonts = {font for font, count in fonts.items() if written[font] < _IN_WRITING * count}

    def words(self, region: Text, recognise: Callable[[Text], str]) -> list[SetWord] | None:
        """None where the file's letters do not account for the region, or do not say what they are."""
        glyphs = self._within.get(region)
        if not glyphs or glyphs[-1].right - glyphs[0].left < _COVER * region.width:
            return None
        letters = [glyph._replace(text=text) for glyph in glyphs if (text := self._meaning(glyph))]
        if not letters or any(letter.text == UNKNOWN for letter in letters):
            return None
        for font in {letter.font for letter in letters} - self._music_fonts:
            if font not in self._truthful:
                self._truthful[font] = self._is_truthful(font, recognise)
            if not self._truthful[font]:
                return None
        runs = _runs(letters, region.height)
        limits = [*(run[0].left for run in runs[1:]), region.right + _BESIDE]
        words: list[SetWord] = []
        for run, limit in zip(runs, limits, strict=True):
            if inked := [letter for letter in run if letter.text not in HYPHENS]:
                hyphen = len(inked) < len(run) or self._has_dash(region, run[-1].right, limit)
                words.append(SetWord(_spelled(inked) + "-" * hyphen, inked[0].left, inked[-1].right))
        return words

    def _is_truthful(self, font: int, recognise: Callable[[Text], str]) -> bool:
        """Some files give a font's glyphs the wrong codes. The text model checks one phrase, if it is in Latin."""
        phrases = {region: "".join(x.text for x in held if x.font == font) for region, held in self._within.items()}
        kinds = [unicodedata.category(letter) for phrase in phrases.values() for letter in phrase]
        if sum(kind in ("Mn", "Cn") for kind in kinds) > _ODD * len(kinds):
            return False
        whole = [region for region, phrase in phrases.items() if len(phrase) == len(self._within[region])]
        fit = [region for region in whole if len(phrases[region]) >= _SHORTEST_SAMPLE and phrases[region].isascii()]
        if not fit:
            return True
        sample = min(fit, key=lambda region: abs(len(phrases[region]) - _SAMPLE))
        return SequenceMatcher(None, phrases[sample], recognise(sample)).ratio() >= _AGREEMENT

    def _meaning(self, glyph: LevelLetter) -> str:
        """Nothing for a sign that has no place among words. An older music font's glyph may be anything."""
        if sign := _sign(glyph):
            return sign
        code = ord(glyph.text)
        if 0xE000 <= code < 0xEF00:  # SMuFL
            return ""
        if glyph.font in self._music_fonts:
            return _SONATA.get(chr(code - _SYMBOL_PAGE) if code >> 8 == _SYMBOL_PAGE >> 8 else glyph.text, UNKNOWN)
        return UNKNOWN if unicodedata.category(glyph.text).startswith("C") else glyph.text

    def _has_dash(self, region: Text, left: float, right: float) -> bool:
        """Notation programs draw the hyphen between two syllables as a line."""
        rows = slice(max(round(region.top * FINE), 0), round((region.bottom - 0.12 * region.height) * FINE))
        columns = slice(max(round(left * FINE) + 2, 0), max(round(right * FINE) - 2, 0))
        ink = self._scan.fine[rows, columns] > self._scan.threshold
        inked = np.flatnonzero(ink.any(axis=1))
        if not inked.size or inked[0] < 0.25 * len(ink):
            return False
        return bool(2 * (np.ptp(inked) + 1) <= min(ink.any(axis=0).sum(), 0.5 * len(ink)))


def _held(region: Text, letters: list[LevelLetter]) -> list[LevelLetter]:
    """A region may stop short of a flat at its end, and of the note of a metronome mark."""
    top, bottom = region.top - _ABOVE * region.height, region.bottom + _BELOW * region.height
    line = [letter for letter in letters if top <= letter.y <= bottom]
    held = [
        letter
        for letter in line
        for x in [letter.left if _sign(letter) else (letter.left + letter.right) / 2]
        if region.left - _BESIDE <= x <= region.right + _BESIDE
    ]
    if held and "=" in (held[0].text, *(second.text for second in held[1:2] if _sign(held[0]))):
        before = [letter for letter in line if 0 < held[0].left - letter.left < _BEAT * region.height]
        return [letter for letter in before if _sign(letter)] + held
    return held


def _sign(glyph: LevelLetter) -> str | None:
    return glyph.text if glyph.text in _SMUFL.values() else _SMUFL.get(glyph.text)


def _runs(letters: list[LevelLetter], height: float) -> list[list[LevelLetter]]:
    """The letters of each word or syllable, with the hyphens after it."""
    gaps = [second.start - first.end for first, second in pairwise(letters)]
    tracking = min(max(median(gaps), 0), _TRACKING * height) if len(gaps) > 2 else 0  # of a spaced-out title
    runs, space = [letters[:1]], _SPACE * height + tracking
    for letter in letters[1:]:
        last = runs[-1][-1]
        apart = letter.after_space or letter.start - last.end > space or last.text in HYPHENS
        if apart and letter.text not in HYPHENS:
            runs.append([])
        runs[-1].append(letter)
    return runs


def _spelled(letters: list[LevelLetter]) -> str:
    texts = [
        unicodedata.normalize("NFKC", each.text) if "ﬀ" <= each.text <= "\ufeff" else each.text for each in letters
    ]
    if any(unicodedata.bidirectional(text[0]) in ("R", "AL") for text in texts):
        texts.reverse()
    return "".join(texts)
