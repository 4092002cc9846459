"""Engrave the sample and make it look scanned: `python -m corpus.samples.minuet` (needs the extra `train`)."""

from __future__ import annotations

import io
from pathlib import Path

import numpy as np
import verovio
from music21 import bar, clef, converter, dynamics, key, layout, metadata, stream
from music21.musicxml.m21ToXml import GeneralObjectExporter
from PIL import Image, ImageFilter

from rastrum.authoring.fonts import rasterise
from rastrum.export.musicxml import compress

# In music21's tinyNotation, a line for each half.
PARTS = {
    ("Flute", "Fl.", "treble"): """
        d''2 b'4  a'2 r4  g'8 a' b' c'' d''4  e''2 c''4  b'4. a'8 g'4  c''4 a' r  c''#4 e'' g'  f'#2 r4
        r2.  r4 b'8 a' g'4  g'#2 b'4  c''4 a' r  e''4. d''8 c''4  b'4 d'' g'  a'2 f'#4  g'2.""",
    ("Oboe", "Ob.", "treble"): """
        b2 d'4  f'#2 r4  d'2 g'4  g'2 e'4  d'2.  e'4 c' r  e'4 c'# e'  d'2 r4
        a8 b c' d' e' f'#  g'4 d' r  e'2 d'4  c'4 e' r  g'2 e'4  d'2 b4  c'2 a4  b2.""",
    ("Violin I", "Vl. I", "treble"): """
        g'4 d'8 c' b4  a4 d' f'#  g'4. f'#8 g'4  c'8 d' e' f'# g'4  g'4 d' b  a8 b c'4 e'  a'4 g'8 f'# e'4  d'2 r4
        f'#4 a' c'  b8. c'16 d'4 g'  b4 e' g'#  a'4 e'8 d' c'4  c'4 e' g'  g'8 f'# g'4 d'  f'#8 e' d'4 c'  b2.""",
    ("Violin II", "Vl. II", "treble"): """
        b4 g g  f#4 a a  b2 d'4  g4 c' c'  b4 g g  e2 a4  c'#2 a4  a2 r4
        a4 f# a  g2 b4  g#2 b4  a2 e4  g2 c'4  b4 g b  a2 f#4  g2.""",
    ("Viola", "Vla.", "alto"): """
        d4 d d  d2 c4  d4 g g  e2 g4  d2.  c2 e4  g4 e c#  f#2 r4
        d2 f#4  d2.  d2 e4  e4 c A  e2.  d2 g4  d4 A d  d2.""",
    ("Violoncello", "Vc.", "bass"): """
        G4 GG BB  D2 r4  G4 D BB  C2.  BB4 D G  A2 C4  AA2.  D4 DD r
        D4 r D  G4 GG r  E2 EE4  AA4 C E  C8 D E4 C  D2 BB4  D2 DD4  GG2.""",
}


def compose() -> bytes:
    score = stream.Score([metadata.Metadata(title="Minuet", composer="")])
    for (name, short, sign), notes in PARTS.items():
        part = stream.Part()
        for item in (
            converter.parse(f"tinyNotation: 3/4 {notes}").flatten().getElementsByClass(["GeneralNote", "TimeSignature"])
        ):
            part.append(item)
        part.partName, part.partAbbreviation = name, short
        part.insert(0, clef.clefFromString(sign))
        part.insert(0, key.KeySignature(1))
        part.insert(0, dynamics.Dynamic("p"))
        part.makeNotation(inPlace=True)
        bars = list(part.getElementsByClass(stream.Measure))
        bars[7].rightBarline = bar.Repeat(direction="end")
        bars[8].insert(0, layout.SystemLayout(isNew=True))
        score.insert(0, part)
    for group in (score.parts[:2], score.parts[2:]):
        score.insert(0, layout.StaffGroup(list(group), symbol="bracket", barTogether=True))
    return GeneralObjectExporter(score).parse()


def scan(musicxml: bytes) -> Image.Image:
    """A4 at 300 dpi in black and white, a little askew and rough at the edges."""
    toolkit = verovio.toolkit()
    margins = {f"pageMargin{side}": 110 for side in ("Left", "Right", "Top", "Bottom")}
    toolkit.setOptions({"breaks": "line", "footer": "none", "spacingSystem": 24, "staffLineWidth": 0.22, **margins})
    toolkit.loadData(musicxml.decode())
    png = rasterise(toolkit.renderToSVG(1), 2480)
    page = Image.open(io.BytesIO(png)).convert("L").rotate(0.4, Image.Resampling.BICUBIC, fillcolor=255)
    grey = np.asarray(page.filter(ImageFilter.GaussianBlur(0.8)))
    return Image.fromarray(grey + np.random.default_rng(1).normal(0, 12, grey.shape) > 160)


if __name__ == "__main__":
    truth = compose()
    Path(__file__).with_suffix(".truth.mxl").write_bytes(compress(truth))
    scan(truth).save(Path(__file__).with_suffix(".pdf"), resolution=300, creationDate=None, modDate=None)
