"""Text: the boxes of a text mask, and a line recogniser decoded by CTC (Graves et al. 2006)."""

from __future__ import annotations

import unicodedata
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from rastrum_primitives.grids import Box, blobs, blobs_as_mask, dilated
from rastrum_primitives.runtime import open_session

SHIPPED = Path(__file__).with_name("letters.onnx")
NUMERALS = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0x2160, 0x216C)}  # Ⅲ is one character
FOREIGN = "\ufffd"  # a letter of another script
HYPHENS = "-_–—"  # old plates set the hyphen of a lyric on the baseline
INK = 96  # the grey level from which a pixel counts as ink

# A region runs from the baseline to the capitals' height. Its crop reaches this share of it further.
ABOVE, BELOW = 0.35, 0.4

# In heights of the ink of a crop.
MARGIN = 0.12
WORD_GAP = 0.7  # a wider gap always parts two words, and is shortened to this, because paper costs as much as ink
LONGEST = 120  # a PaddleOCR model's attention is quadratic in the width, so a longer line is squeezed

INTRUSION = 0.36  # of a crop's height: what enters by its edge and ends within this is not of its line
PHRASE_GAP = 1.5  # between the words of a phrase, in heights of their capitals

SQUEEZE = 0.7  # time is proportional to the width; such a model starts to drop hyphens at 0.5, and letters at 0.4

FAINTEST_RIVAL, MOST_SPELLINGS = 0.01, 6
SURE_ON_PAPER = 0.8  # a fainter letter far from any ink is imagined

# In staff spaces.
LOWEST_TEXT = 0.45
NARROWEST_TEXT = 0.25
TALL_TEXT = 2.5

WAIST = 0.4  # of a blob's widest row: narrower rows lie between lines
USUAL = 0.25  # the same, for a row that belongs to its line
ONE_LINE = 0.7  # of a blob's height


class TextModelError(Exception):
    """The recognition model is missing or unfit. The message names the file and the cause."""


class Word(NamedTuple):
    text: str
    belief: float
    left: int
    right: int
    spellings: tuple[tuple[str, float], ...] = ()  # with one letter read otherwise, and the odds of that


class _Letter(NamedTuple):
    text: str
    belief: float
    x: int
    rivals: tuple[tuple[str, float], ...] = ()  # the empty text among them stands for no letter


class _Model:
    """A line of fixed height goes in, and a distribution over letters comes out for each frame.

    Rastrum's own takes a crop as it is cut. One in PaddleOCR's form takes three planes, with the ink at full height.
    """

    def __init__(self, path: Path) -> None:
        try:  # no memory pattern, because every crop has its own width
            self.session = open_session(str(path), enable_mem_pattern=False, log_severity_level=4)
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise TextModelError(f"{path}: not a model that ONNX Runtime can load: {error}") from error
        given, result = self.session.get_inputs()[0], self.session.get_outputs()[0]
        if len(given.shape) != 4 or len(result.shape) != 3:
            raise TextModelError(f"{path}: not a text recognition model")
        self.input, self.own = given.name, "rastrum" in self.session.get_modelmeta().custom_metadata_map
        self.height = given.shape[2] if isinstance(given.shape[2], int) else 48
        self.letters = [letter.translate(NUMERALS) for letter in ("", *self._alphabet(path), " ")]
        if isinstance(result.shape[2], int) and result.shape[2] != len(self.letters):
            raise TextModelError(
                f"{path}: it tells {result.shape[2] - 2} characters, but {len(self.letters) - 2} are listed"
            )

    def _alphabet(self, path: Path) -> list[str]:
        listed: str | None = self.session.get_modelmeta().custom_metadata_map.get("character")
        if listed is None:
            beside = path.with_suffix(".txt")
            try:
                listed = beside.read_text("utf-8")
            except (OSError, UnicodeDecodeError) as error:
                raise TextModelError(f"{path}: it lists no characters, and {beside} cannot be read: {error}") from error
        return listed.removesuffix("\n").split("\n")

    def frames(self, line: NDArray[np.uint8]) -> NDArray[np.float32]:
        aspect = line.shape[1] / line.shape[0]
        width = (aspect if self.own else min(aspect * SQUEEZE, LONGEST)) * self.height
        size = (4 * max(2, round(width / 4)) if self.own else 8 * max(3, round(width / 8)), self.height)
        ink = np.asarray(Image.fromarray(line).resize(size, Image.Resampling.BILINEAR), np.float32)[None, None]
        planes = ink / np.float32(255) if self.own else np.repeat(1 - ink / np.float32(127.5), 3, axis=1)
        frames: NDArray[np.float32] = self.session.run(None, {self.input: planes})[0][0]
        return frames

    def letter(self, frame: NDArray[np.float32], x: int) -> _Letter:
        best, *others = sorted(np.flatnonzero(frame >= FAINTEST_RIVAL * frame.max()), key=lambda n: -frame[n])
        rivals = tuple((self.letters[n], float(frame[n] / frame[best])) for n in others[:MOST_SPELLINGS])
        return _Letter(self.letters[best], float(frame[best]), x, rivals)


class TextReader:
    """Reads crops of one line, with ink 255 and paper 0. The model is loaded for the first crop that has ink.

    `models` is a folder with a recognition model for another script. Without it, only Latin letters are read.
    """

    def __init__(self, models: Path | None = None) -> None:
        self.path = _recogniser_in(models) if models else SHIPPED

    @cached_property
    def _model(self) -> _Model:
        return _Model(self.path)

    def read_words(self, ink: NDArray[np.uint8]) -> list[Word]:
        """Each word or syllable, with its columns in the crop. A syllable keeps the hyphen after it, as "-"."""
        runs: list[list[_Letter]] = [[]]
        hyphenated = set()
        whole, ink = ink, without_intruders(ink)
        for letter in self._letters(ink, whole):
            if letter.text != " " and letter.text not in HYPHENS:
                runs[-1].append(letter)
                continue
            if runs[-1]:
                runs.append([])
            if letter.text != " ":
                hyphenated.add(len(runs) - 2)
        blots = [slice(*run) for run in _runs((ink >= INK).any(axis=0))]
        words = []
        for index, run in enumerate(runs):
            if run:
                text = "".join(letter.text for letter in run) + "-" * (index in hyphenated)
                words.append(Word(text, _belief(run), *_extent(run, blots, ink.shape[0]), _spellings(run, text)))
        return words

    def _letters(self, ink: NDArray[np.uint8], whole: NDArray[np.uint8]) -> list[_Letter]:
        rows = np.flatnonzero((ink >= INK).any(axis=1))
        if not rows.size:
            return []
        ink = ink[rows[0] : rows[-1] + 1]
        height = max(ink.shape[0], 6)
        inked = (ink >= INK).any(axis=0)
        reach = round(WORD_GAP * height / 2)
        near = np.convolve(inked, np.ones(2 * reach + 1))[reach : reach + ink.shape[1]] > 0
        line, columns = (whole, np.arange(ink.shape[1])) if self._model.own else _tight(ink, near, height)
        frames = self._model.frames(line)
        best = frames.argmax(axis=1)
        letters: list[_Letter] = []
        for frame in np.flatnonzero((best != 0) & (np.diff(best, prepend=0) != 0)):
            x = int(columns[int((frame + 0.5) * len(columns) / len(frames))])
            letter = self._model.letter(frames[frame], x)
            if not near[x] and letter.belief < SURE_ON_PAPER:
                continue
            if letters and not near[letters[-1].x : x].all():
                letters.append(_Letter(" ", 1.0, x))
            if letters and _one_numeral(letters[-1], letter, height):
                letter = max(letters.pop(), letter, key=lambda one: (len(one.text) > 1, one.belief))
            letters.append(letter)
        return letters


def _tight(ink: NDArray[np.uint8], near: NDArray[np.bool_], height: int) -> tuple[NDArray[np.uint8], NDArray[np.intp]]:
    """The line with its wide gaps shortened and a narrow margin, and the crop's column for each of its own."""
    first, last = np.flatnonzero((ink >= INK).any(axis=0))[[0, -1]]
    columns, margin = first + np.flatnonzero(near[first : last + 1]), round(MARGIN * height)
    line = np.pad(ink[:, columns], ((margin, margin), (2 * margin, 2 * margin)))
    return line, np.pad(columns, 2 * margin, mode="edge")


def _spellings(run: list[_Letter], text: str) -> tuple[tuple[str, float], ...]:
    found, start = [], 0
    for letter in run:
        end = start + len(letter.text)
        others = [(other, odds) for other, odds in letter.rivals if other.lower() != letter.text.lower()]
        found += [(text[:start] + other + text[end:], odds) for other, odds in others]
        start = end
    return tuple(sorted(found, key=lambda spelling: -spelling[1])[:MOST_SPELLINGS])


def _one_numeral(first: _Letter, second: _Letter, height: int) -> bool:
    """The model may report a numeral as one character, and a stroke of it once more."""
    both = first.text + second.text
    return len(both) > 2 and set(both) == {"I"} and second.x - first.x < 0.8 * height


def _runs(flags: Any) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _belief(letters: list[_Letter]) -> float:
    beliefs = [letter.belief * (letter.text != FOREIGN) for letter in letters if letter.text != " "]
    return sum(beliefs) / len(beliefs) if beliefs else 0.0


def _extent(run: list[_Letter], blots: list[slice], reach: int) -> tuple[int, int]:
    """A frame points somewhere into its letter; the nearest run of inked columns gives the edge."""

    def blot_at(x: int) -> slice:
        return min(blots, key=lambda blot: max(blot.start - x, x + 1 - blot.stop))

    left = max(blot_at(run[0].x).start, run[0].x - reach // 2)
    return left, max(left + 1, min(blot_at(run[-1].x).stop, run[-1].x + reach // 2))


def _recogniser_in(folder: Path) -> Path:
    models = sorted(folder.glob("*.onnx"))
    if len(models) > 1:
        models = [model for model in models if "rec" in model.stem.lower()]
    if len(models) != 1:
        raise TextModelError(
            f"{folder}: expected one .onnx file, or one with 'rec' in its name, and found {len(models)}"
        )
    return models[0]


def without_intruders(ink: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """A crop without what reaches a little way in at its edges: the tip of a stem would pass for an accent."""
    height, width = ink.shape

    def is_foreign(box: Box) -> bool:
        left, top, _, bottom = box
        beside = bottom - top > 0.8 * height and left > width - INTRUSION * height
        above = not top and bottom < INTRUSION * height
        return bool(above or beside or (bottom == height and top > (1 - INTRUSION) * height))

    foreign = blobs_as_mask(ink >= INK, is_foreign)
    return np.where(dilated(foreign), np.uint8(0), ink) if foreign.any() else ink


def text_regions(mask: NDArray[np.bool_], unit: int) -> list[Box]:
    """The box of each blob large enough for a letter; `unit` is a staff space."""

    def is_large(box: Box) -> bool:
        return box[3] - box[1] >= LOWEST_TEXT * unit and box[2] - box[0] >= NARROWEST_TEXT * unit

    lines = ((x, y, line) for (x, y, _, _), blob in blobs(mask, is_large) for line in _lines_of(blob, unit))
    return [(x + line[0], y + line[1], x + line[2], y + line[3]) for x, y, line in lines if is_large(line)]


def _lines_of(blob: NDArray[np.bool_], unit: int) -> list[Box]:
    """A tall blob may be two lines that touch, or one that has leaked into the next."""
    whole = [(0, 0, blob.shape[1], len(blob))]
    if len(blob) < TALL_TEXT * unit:
        return whole
    widths = blob.sum(axis=1)
    lines = _runs(widths >= WAIST * widths.max())
    if max(low - high for high, low in lines) > ONE_LINE * len(blob):
        return whole
    spans = [np.flatnonzero(blob[high:low].any(axis=0)) for high, low in lines]
    return [(int(own[0]), high, int(own[-1]) + 1, low) for own, (high, low) in zip(spans, lines, strict=True)]


def usual_rows(mask: NDArray[np.bool_], box: Box) -> tuple[int, int]:
    """The top and bottom of a line in most of its columns. Its box may reach into the next line in one place."""
    left, top, right, bottom = box
    widths = mask[top:bottom, left:right].sum(axis=1)
    if not widths.any() or right - left < 3 * (bottom - top):  # the blob of a few letters is round
        return top, bottom
    high, low = max(_runs(widths >= USUAL * widths.max()), key=lambda run: run[1] - run[0])
    return top + high, top + low


def phrases(boxes: list[Box]) -> list[Box]:
    """Boxes that follow each other closely on one baseline, joined."""
    joined: list[Box] = []
    for left, top, right, bottom in sorted(boxes):
        for index, (start, high, end, low) in enumerate(joined):
            tall, short = sorted((bottom - top, low - high), reverse=True)
            if left - end < PHRASE_GAP * short and min(bottom, low) - max(top, high) > max(0.6 * tall, 0.75 * short):
                joined[index] = start, min(top, high), max(right, end), max(bottom, low)
                break
        else:
            joined.append((left, top, right, bottom))
    return joined
