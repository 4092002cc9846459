"""Staves drawn stroke by stroke, so that a test says exactly what touches what. Places are in staff spaces."""

import numpy as np
from PIL import Image, ImageDraw

from rastrum.grammar import load_grammar
from rastrum.page.recognition import recognise
from rastrum_primitives.glyphs import draw_glyph
from rastrum_primitives.scan import FINE, Scan


class Sheet:
    def __init__(self, width=40, height=16):
        self.image = Image.new("L", (width * FINE, height * FINE))
        self.width = width

    def line(self, *points, thickness=0.1, ink=255):
        ImageDraw.Draw(self.image).line([(x * FINE, y * FINE) for x, y in points], ink, round(thickness * FINE))

    def glyph(self, name, x, y, font="Leipzig"):
        grey, (left, top) = draw_glyph(name, font, FINE)
        self.image.paste(255, (round(x * FINE - left), round(y * FINE - top)), Image.fromarray(grey))

    def staff(self, middle=8):
        for y in range(middle - 2, middle + 3):
            self.line((2, y), (self.width - 2, y))
        self.line((self.width - 2, middle - 2), (self.width - 2, middle + 2), thickness=0.15)
        self.glyph("gClef", 3, middle + 1)
        return self

    def note(self, x, y, stem=3.5):
        """A black head whose left edge is at x. A negative stem points down."""
        self.glyph("noteheadBlack", x, y)
        side = x + (1.2 if stem > 0 else 0.05)
        self.line((side, y), (side, y - stem))

    def scan(self):
        return Scan(np.array(self.image.reduce(2)), np.array(self.image), 127, 0.1, np.eye(3)[:2] * FINE)

    def save(self, path):
        Image.fromarray(255 - np.array(self.image)).save(path)
        return path


def dialect(folder, settings="", rules="", signs="", base="music", without=()):
    folder.mkdir(exist_ok=True)
    (folder / "main.grammar").write_text(f"format 2\nimport {base}\n{rules}")
    (folder / "settings.yaml").write_text(f"format: 1\n{settings}")
    (folder / "vocabulary.yaml").write_text("format: 1\n" + (f"signs:\n  {signs}\n" if signs else ""))
    return load_grammar(folder, without)


def bars_of(sheet, grammar):
    found = recognise(sheet.scan(), grammar, text=False)
    assert not found.troubles
    return [bar for system in found.tree["systems"] for bar in system["bars"]]


def accidentals(sheet, grammar):
    """For each note from the left, the name of its accidental or None."""
    notes = [note for bar in bars_of(sheet, grammar) for chord in bar["chords"] for note in chord["notes"]]
    return [note["accidental"] and note["accidental"]["options"][0][0] for note in sorted(notes, key=lambda n: n["x"])]
