"""Short pieces of notation, engraved by Verovio as a page to read."""

from __future__ import annotations

import re
from pathlib import Path

from rastrum.authoring.fonts import rasterise
from rastrum.export.verovio import verovio_toolkit
from rastrum.support.errors import InputError

_OPTIONS = {
    "header": "none",
    "footer": "none",
    "adjustPageHeight": True,
    "staffLineWidth": 0.2,
    "spacingSystem": 20,
    "spacingLinear": 0.3,
    "scale": 120,  # a staff space of about 22 pixels
    **{f"pageMargin{side}": 100 for side in ("Left", "Right", "Top", "Bottom")},
}


def from_abc(tune: str) -> bytes:
    """The tune may leave out its header, or give it inline as in `[M:3/4] [K:G]`. The unit is then a quarter note."""
    fields = {"X": "1", "T": "", "M": "4/4", "L": "1/4", "K": "C"}
    while field := re.match(r"\s*(?:\[([A-Z]):([^]]*)\]|([A-Z]):(.*))", tune):
        fields[field[1] or field[3]] = (field[2] or field[4] or "").strip()
        tune = tune[field.end() :]
    # Verovio takes a chord's length from its notes alone, and not from behind its bracket.
    tune = re.sub(r"\[([A-Ga-g^_=,']+)\]([0-9/]+)", _length_inside, tune)
    fields["K"] = fields.pop("K")  # it ends the header
    return _engraved("".join(f"{name}:{value}\n" for name, value in fields.items()) + tune.strip() + "\n", "abc")


def _length_inside(chord: re.Match[str]) -> str:
    return "[" + re.sub("[A-Ga-g][,']*", lambda note: note[0] + chord[2], chord[1]) + "]"


def from_kern(tokens: str) -> bytes:
    """One voice of Humdrum's **kern, with spaces for its line ends."""
    return _engraved("\n".join(["**kern", *tokens.split(), "*-", ""]), "humdrum")


def from_file(path: Path) -> bytes:
    """MusicXML, MEI, Humdrum, ABC or Plaine and Easie."""
    return _engraved(path, "auto")


def _engraved(source: str | Path, notation: str) -> bytes:
    toolkit = verovio_toolkit(**_OPTIONS, inputFrom=notation)
    loaded = toolkit.loadFile(str(source)) if isinstance(source, Path) else toolkit.loadData(source)
    if not loaded or not toolkit.getPageCount():
        raise InputError("Verovio cannot engrave the notation")
    if toolkit.getPageCount() > 1:
        raise InputError("the notation takes more than one page")
    return rasterise(toolkit.renderToSVG(1))
