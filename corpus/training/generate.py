"""Write shards of labelled tiles: python -m corpus.training.generate DIR [--scores DIR] [--fonts DIR]."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from random import Random

import numpy as np
import verovio

from corpus.compose import compose
from corpus.training.copyist import Copyist
from corpus.training.engraving import read_svg
from corpus.training.everyday import modernise
from corpus.training.glyphs import VEROVIO_FONTS, Fonts
from corpus.training.labels import ODD_HEADS, ODD_SIGNS
from corpus.training.manuscript import rewrite
from corpus.training.marks import Sheet, Sign
from corpus.training.shards import TILES_A_SHARD, write_shard
from corpus.training.tile import SIZE, Press, Tile
from corpus.training.variation import vary
from corpus.training.wear import wear

_TILES_A_SHEET = 24


def sheets(scores: list[Path], rng: Random, hand: float) -> Iterator[tuple[Sheet, bool]]:
    """Sheets, each with whether it is to be written with a pen."""
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    while True:
        font, penned = rng.choice(VEROVIO_FONTS[:4]), rng.random() < hand
        toolkit.setOptions(
            {
                **{"font": font, "pageWidth": rng.randint(1700, 3000), "pageHeight": 2400, "header": "none"},
                **{"footer": "none", "spacingLinear": rng.uniform(0.08, 0.28), "spacingStaff": rng.randint(2, 11)},
                **{"spacingNonLinear": rng.uniform(0.4, 0.6), "spacingSystem": rng.randint(2, 10)},
                **{"beamMaxSlope": rng.randint(4, 20), "graceFactor": rng.uniform(0.58, 0.76)},
                **{"slurCurveFactor": rng.uniform(0.8, 2), "measureMinWidth": rng.randint(6, 15)},
                **{"rightMarginAccid": rng.uniform(0, 0.5), "leftMarginNote": rng.uniform(0.2, 1)},
                **{"rightMarginClef": rng.uniform(0, 1), "leftMarginKeySig": rng.uniform(0, 1)},
                **{"leftMarginClef": rng.uniform(0.2, 2), "leftMarginMeterSig": rng.uniform(0, 1.5)},
            }
        )
        if penned:  # a pen needs more room than a punch
            toolkit.setOptions({"leftMarginNote": rng.uniform(0.6, 2), "spacingStaff": rng.randint(5, 11)})
        if scores and rng.random() < 0.6:
            toolkit.loadFile(str(rng.choices(scores, [p.stat().st_size ** 0.3 for p in scores])[0]))
        else:
            toolkit.loadData(compose(rng, bars=20, wild=not penned or rng.random() < 0.5))
        count = toolkit.getPageCount()
        for page in rng.sample(range(1, count + 1), min(count, 4 + count // 4, 14)):
            sheet = read_svg(toolkit.renderToSVG(page), font)
            if sheet.signs and sheet.staves:
                vary(sheet, rng)
                (rewrite if penned else modernise)(sheet, rng)
                yield sheet, penned


def _rarity(sign: Sign) -> float:
    if sign.name in ODD_SIGNS:
        return 8 if sign.name.startswith(("accidental", "breath", "strings")) else 60
    if sign.name in ("head_breve", "rest_breve", "rest_long", "rest_multi", "bar_repeat", "arpeggio"):
        return 40
    if sign.name.startswith("time") or sign.name in ODD_HEADS:
        return 8
    return 4 if sign.name.startswith("clef") or sign.traits & {"tuplet", "shaped"} else 1


def tiles(scores: list[Path], fonts: Fonts, rng: Random, hand: float) -> Iterator[Tile]:
    back = np.zeros((SIZE, SIZE), np.uint8)
    for sheet, penned in sheets(scores, rng, hand):
        weights = [_rarity(sign) for sign in sheet.signs]
        for sign in rng.choices(
            sheet.signs, None if penned else weights, k=min(_TILES_A_SHEET, 1 + len(weights) // 22)
        ):
            centre = sign.x + rng.uniform(-7, 7), sign.y + rng.uniform(-7, 7)
            tile = (Copyist if penned else Press)(fonts, rng, centre).print(sheet)
            back = tile.ink = wear(tile.ink, back, rng, 0.45 if penned else 1)
            yield tile


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--scores", type=Path, help="a folder of .mxl scores to engrave besides random ones")
    parser.add_argument("--fonts", type=Path, help="a folder of further fonts: SMuFL, Emmentaler or text")
    parser.add_argument("--shards", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--hand", type=float, default=0.08, help="the share of tiles that imitate handwriting")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    scores = sorted(args.scores.rglob("*.mxl")) if args.scores else []
    source = tiles(scores, Fonts(args.fonts), Random(args.seed), args.hand)
    for number in range(args.shards):
        write_shard(args.out / f"{args.seed}-{number}.npz", [next(source) for _ in range(TILES_A_SHARD)])


if __name__ == "__main__":
    main()
