"""The text model with eight bits: python -m corpus.training.text.export WEIGHTS OUT [--fonts DIR]."""

from __future__ import annotations

import argparse
from pathlib import Path
from random import Random

from corpus.training.quantising import narrow
from corpus.training.text.phrases import Phrasebook
from corpus.training.text.recogniser import FRAME, export, restore
from corpus.training.text.typesetting import Compositor

_LINES = 300


def quantise(weights: Path, out: Path, fonts: Path | None = None) -> None:
    rng = Random(0)
    book, compositor = Phrasebook(None, rng), Compositor(fonts, rng)
    export(restore(weights), out)
    inks = (compositor.set(*book.phrase()).ink for _ in range(_LINES))
    narrow(out, (ink[:, : ink.shape[1] // FRAME * FRAME] for ink in inks), lambda node: "/body/" in node.name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weights", type=Path, help="as training wrote them")
    parser.add_argument("out", type=Path)
    parser.add_argument("--fonts", type=Path, help="a folder of text fonts to calibrate on")
    args = parser.parse_args()
    quantise(args.weights, args.out, args.fonts)


if __name__ == "__main__":
    main()
