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
from corpus.training.second_engraver import engrave, find_musescore
from corpus.training.shards import TILES_A_SHARD, write_shard
from corpus.training.tile import SIZE, Press, Tile
from corpus.training.variation import vary
from corpus.training.wear import wear

_TILES_A_SHEET = 24
_LARGEST_FOR_MUSESCORE = 50_000  # bytes; it lays out every page, and takes minutes over a symphony


def _by_verovio(toolkit: verovio.toolkit, score: Path | str, penned: bool, rng: Random) -> Iterator[Sheet]:
    font = rng.choice(VEROVIO_FONTS[:4])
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
    toolkit.loadData(score) if isinstance(score, str) else toolkit.loadFile(str(score))
    count = toolkit.getPageCount()
    for page in rng.sample(range(1, count + 1), min(count, 4 + count // 4, 14)):
        yield read_svg(toolkit.renderToSVG(page), font)


def sheets(scores: list[Path], rng: Random, hand: float, second: float = 0) -> Iterator[tuple[Sheet, bool]]:
    """Sheets, each with whether it is to be written with a pen. `second` is MuseScore's share of the scores."""
    verovio.enableLog(verovio.LOG_OFF)
    toolkit, musescore = verovio.toolkit(), find_musescore()
    while True:
        penned = rng.random() < hand
        other = musescore if not penned and rng.random() < second else None
        fit = [score for score in scores if not other or score.stat().st_size < _LARGEST_FOR_MUSESCORE]
        score: Path | str
        if fit and rng.random() < 0.6:
            score = rng.choices(fit, [path.stat().st_size ** 0.3 for path in fit])[0]
        else:
            score = compose(rng, bars=40 if other else 20, wild=not penned or rng.random() < 0.5)
        for sheet in engrave(other, score, rng) if other else _by_verovio(toolkit, score, penned, rng):
            if sheet.signs and sheet.staves:
                vary(sheet, rng)
                (rewrite if penned else modernise)(sheet, rng)
                yield sheet, penned


def _rarity(sign: Sign) -> float:
    if sign.name.startswith(("metNote", "quindicesima", "repeat2Bars", "clef_percussion")):
        return 15
    if sign.unsure or sign.name in ("rest_quarter", "rest_half", "head_half"):  # these are misread the most
        return 3
    if sign.name in ODD_SIGNS:
        return 12 if sign.name.startswith(("accidental", "breath", "strings", "keyboard")) else 60
    if sign.name in ("head_breve", "rest_breve", "rest_long", "rest_multi", "bar_repeat", "arpeggio", "double_slash"):
        return 40
    if sign.name.startswith("time") or sign.name in ODD_HEADS:
        return 8
    if sign.name in ("flat", "natural", "sharp") and sign.scale < 0.85:
        return 5
    return 4 if sign.name.startswith("clef") or sign.traits & {"tuplet", "shaped"} else 1


def tiles(scores: list[Path], fonts: Fonts, rng: Random, hand: float, second: float = 0) -> Iterator[Tile]:
    back = np.zeros((SIZE, SIZE), np.uint8)
    for sheet, penned in sheets(scores, rng, hand, second):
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
    parser.add_argument("--musescore", type=float, default=0.5, help="the share of scores that it lays out, if found")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    scores = sorted(args.scores.rglob("*.mxl")) if args.scores else []
    source = tiles(scores, Fonts(args.fonts), Random(args.seed), args.hand, args.musescore)
    for number in range(args.shards):
        write_shard(args.out / f"{args.seed}-{number}.npz", [next(source) for _ in range(TILES_A_SHARD)])


if __name__ == "__main__":
    main()
