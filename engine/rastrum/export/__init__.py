"""The score as a file: MusicXML, and the formats that are made from it or beside it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from rastrum.errors import UsageError
from rastrum.export.musicxml import compress, write_musicxml
from rastrum.findings import Finding
from rastrum.music.model import Score

SUFFIXES = {"musicxml": ".musicxml", "mxl": ".mxl", "midi": ".mid", "braille": ".brl", "mei": ".mei"}


def render(score: Score, format: str, marked: Sequence[Finding] = ()) -> tuple[bytes, list[str]]:
    """The file's bytes, and warnings that name what it cannot hold. The bars of open `marked` findings are coloured."""
    if format not in SUFFIXES:
        raise UsageError(f"unknown format {format!r}; the formats are {', '.join(SUFFIXES)}")
    losses: Counter[str] = Counter()
    data = write_musicxml(score, losses, marked)
    if format == "mxl":
        data = compress(data)
    return data, [f"{format}: {loss}" + (f" ({count} times)" if count > 1 else "") for loss, count in losses.items()]
