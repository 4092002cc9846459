"""Write worn pages with their truths, to fit the doubts on: python -m corpus.training.exercises DIR SCORE...

The real scans with truths are all of orchestras and quartets. Songs bring the voices of a piano part.
"""

from __future__ import annotations

import argparse
import zipfile
from pathlib import Path
from random import Random

from lxml import etree

from corpus.bench.generated import FONTS
from corpus.bench.scanning import Scanner, engrave
from rastrum.export.musicxml import compress

_MOST_BARS = 22


def opening_page(score: Path, font: str) -> tuple[str, str]:
    """As many of its first bars as fill one page, as MusicXML and as SVG."""
    with zipfile.ZipFile(score) as archive:
        root = etree.fromstring(archive.read(max(archive.infolist(), key=lambda member: member.file_size)))
    etree.strip_elements(root, "print")
    for bars in range(_MOST_BARS, 0, -3):
        for measure in root.xpath(f"part/measure[position() > {bars}]"):
            measure.getparent().remove(measure)
        musicxml = etree.tostring(root, encoding="unicode")
        if len(pages := engrave(musicxml, font)) == 1:
            break
    return musicxml, pages[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("scores", type=Path, nargs="+")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    for score in args.scores:
        rng = Random(score.name)
        musicxml, svg = opening_page(score, rng.choice(FONTS))
        level = rng.choice([rng.uniform(125, 150), rng.uniform(175, 200)])  # starved, or flooded
        scanner = Scanner(rng.uniform(10.5, 14), rng.uniform(-0.01, 0.01), 0.3, level, rng.getrandbits(32))
        scanner.scan(scanner.render(svg)).save(args.out / f"{score.stem}.pdf", resolution=200)
        (args.out / f"{score.stem}.truth.mxl").write_bytes(compress(musicxml.encode()))


if __name__ == "__main__":
    main()
