"""Cut lines of text from real scans: python -m corpus.training.text.cuttings DIR SCAN... [--teacher MODELS]

A line is kept, with its reading, if the teacher is sure of it and reads it alike when it is drawn wider.
"""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random

import cv2
import numpy as np

from corpus.training.text.phrases import reading_of
from corpus.training.text.typesetting import HEIGHT, Image, Line, worn
from rastrum.grammar import Grammar, load_grammar
from rastrum.page.evidence.sightings import Eye
from rastrum.page.evidence.writing import Writing
from rastrum_primitives.pages import count_pages, load_page
from rastrum_primitives.scan import prepare
from rastrum_primitives.text import TextReader

_SURE = 0.96


class Cuttings:
    """A folder's lines. Files are picked up as they appear, and a text counts by the root of how often it is there."""

    def __init__(self, folder: Path, rng: Random) -> None:
        self._folder, self._rng = folder, rng
        self._files: dict[Path, list[tuple[Image, str]]] = {}
        self._next: list[tuple[Image, str]] = []

    def line(self) -> Line | None:
        self._next = self._next or self._deal()
        if not self._next:
            return None
        (ink, text), rng = self._next.pop(), self._rng
        scale = rng.uniform(0.92, 1.08)
        wide = scale * rng.uniform(0.85, 1.15)
        moved = np.array([(wide, 0, rng.uniform(0, 6)), (0, scale, HEIGHT * (1 - scale) + rng.gauss(0, 1.5))])
        size = 2 * round(ink.shape[1] * wide / 2 + 4), 2 * HEIGHT
        return Line(worn(np.asarray(cv2.warpAffine(ink, moved, size), np.uint8), rng, 0.6), text, [])

    def _deal(self) -> list[tuple[Image, str]]:
        for path in set(self._folder.glob("*.npz")) - set(self._files):
            with np.load(path) as file:
                inks = np.split(file["ink"], np.cumsum(file["widths"])[:-1], 1)
                self._files[path] = list(zip(inks, file["texts"].tolist(), strict=True))
        every = [cutting for own in self._files.values() for cutting in own]
        counts = Counter(text for _, text in every)
        return self._rng.choices(every, [counts[text] ** -0.5 for _, text in every], k=2000) if every else []


def _reading(teacher: TextReader, ink: Image) -> str:
    words = teacher.read_words(ink)
    text = " ".join(word.text for word in words)
    return reading_of(text) if all(word.belief > _SURE for word in words) and not text.endswith("-") else ""


def cuttings_of(scan: Path, number: int, grammar: Grammar, teacher: TextReader) -> Iterator[tuple[Image, str]]:
    if not (page := prepare(load_page(scan, number), grammar.settings["unit"])):
        return
    eye = Eye(grammar)
    writing = Writing(page, eye.see(page.coarse, ())[2] >> eye.layers.index("text") & 1 > 0, None)
    for ink in map(writing.crop, writing.texts):
        if text := _reading(teacher, ink):
            width = round(ink.shape[1] * 2 * HEIGHT / len(ink))
            ink = np.asarray(cv2.resize(ink, (width, 2 * HEIGHT)), np.uint8)
            if width < 1000 and _reading(teacher, np.asarray(cv2.resize(ink, None, fx=1.3, fy=1), np.uint8)) == text:
                yield ink, text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("scans", type=Path, nargs="+")
    parser.add_argument("--teacher", type=Path, help="a folder with a text model; by default Rastrum's own")
    parser.add_argument("--pages", type=int, default=4, help="the most to take from one scan")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    grammar, teacher = load_grammar(), TextReader(args.teacher)
    for scan in args.scans:
        numbers = range(1, min(count_pages(scan), args.pages) + 1)
        if found := [cutting for number in numbers for cutting in cuttings_of(scan, number, grammar, teacher)]:
            inks, texts = zip(*found, strict=True)
            with (draft := args.out / f"{scan.stem}.draft").open("wb") as file:
                np.savez(file, ink=np.hstack(inks), widths=[ink.shape[1] for ink in inks], texts=texts)
            draft.rename(draft.with_suffix(".npz"))


if __name__ == "__main__":
    main()
