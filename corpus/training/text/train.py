"""Train the text model: python -m corpus.training.text.train OUT.onnx [--start WEIGHTS.onnx] [--minutes N]."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from random import Random

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from corpus.training.learner import SAVE_EVERY, Learner, fast_arithmetic
from corpus.training.text.cuttings import Cuttings
from corpus.training.text.phrases import Phrasebook
from corpus.training.text.recogniser import FRAME, LETTERS, Recogniser, export, restore
from corpus.training.text.typesetting import HEIGHT, Compositor, Line

_COLUMNS = 7000  # of a batch's lines together
_POOL = 1500  # lines that are sorted by their width
_STEP = 16  # columns; few shapes of batch keep the convolutions' plans in their cache
_WIDEST = 512
_REAL = 0.12  # the share of lines that are cut from scans
_CODES = {letter: code for code, letter in enumerate(LETTERS)}


def lines(book: Phrasebook, compositor: Compositor, real: Cuttings | None) -> Iterator[Line]:
    while True:
        line = (real and book.rng.random() < _REAL and real.line()) or compositor.set(*book.phrase())
        if line.ink.shape[1] <= _WIDEST:
            yield line


def _batches(source: Iterator[Line], rng: Random) -> Iterator[list[Line]]:
    while True:
        batches: list[list[Line]] = [[]]
        for line in sorted(islice(source, _POOL), key=lambda line: line.ink.shape[1]):
            if len(batches[-1]) * line.ink.shape[1] > _COLUMNS:
                batches.append([])
            batches[-1].append(line)
        yield from rng.sample(batches, len(batches))


def losses(network: Recogniser, batch: Sequence[Line]) -> Tensor:
    """That of CTC, and one that keeps each letter's frame over its middle, so that words can be placed."""
    width = -(-max(line.ink.shape[1] for line in batch) // _STEP) * _STEP
    ink = np.zeros((len(batch), 1, HEIGHT, width), np.float32)
    for row, line in zip(ink, batch, strict=True):
        row[0, :, : line.ink.shape[1]] = line.ink
    with fast_arithmetic():
        logits = network(torch.tensor(ink / 255))
    odds = logits.float().log_softmax(2)
    targets = torch.tensor([_CODES[letter] for line in batch for letter in line.text], dtype=torch.long)
    frames, lengths = [width // FRAME] * len(batch), [len(line.text) for line in batch]
    read = functional.ctc_loss(odds.transpose(0, 1), targets, frames, lengths, reduction="sum", zero_infinity=True)
    middles = [(n, int(x / FRAME), _CODES[letter]) for n, line in enumerate(batch) for letter, x in line.centres]
    rows, columns, codes = torch.tensor(middles, dtype=torch.long).reshape(-1, 3).T
    placed = -odds[rows, columns.clamp(0, frames[0] - 1), codes].sum()
    return torch.stack([read, 0.15 * placed]) * 14 / _COLUMNS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help=f"written every {SAVE_EVERY} steps")
    parser.add_argument("--start", type=Path, help="weights to go on from")
    parser.add_argument("--scores", type=Path, help="a folder of .mxl scores whose words are set")
    parser.add_argument("--fonts", type=Path, help="a folder of text fonts")
    parser.add_argument("--cuttings", type=Path, help="a folder that corpus.training.text.cuttings fills")
    parser.add_argument("--minutes", type=float, default=90)
    parser.add_argument("--rates", type=float, nargs=2, default=(0.003, 0.0), help="first and last learning rate")
    args = parser.parse_args()
    torch.set_num_threads(1)
    rng = Random()

    def keep(network: Recogniser) -> list[Tensor]:
        export(network, args.out)
        return []

    real = args.cuttings and Cuttings(args.cuttings, rng)
    source = lines(Phrasebook(args.scores, rng), Compositor(args.fonts, rng), real)
    learner = Learner(restore(args.start) if args.start else Recogniser(), losses)
    learner.train(_batches(source, rng), args.minutes, args.rates, keep)


if __name__ == "__main__":
    main()
