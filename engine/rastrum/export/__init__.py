"""The score as a file: MusicXML, and the formats that are made from it or beside it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from rastrum.export.kern import write_kern
from rastrum.export.mei import write_mei
from rastrum.export.musicxml import compress, write_musicxml
from rastrum.export.streams import to_music21
from rastrum.model.findings import Finding
from rastrum.model.score import Score
from rastrum.support.errors import UsageError

__all__ = ["SUFFIXES", "render", "to_music21"]

SUFFIXES = {"musicxml": ".musicxml", "mxl": ".mxl", "midi": ".mid", "braille": ".brl", "mei": ".mei", "kern": ".krn"}


def render(score: Score, format: str, marked: Sequence[Finding] = ()) -> tuple[bytes, list[str]]:
    """The file's bytes, and warnings that name what it cannot hold. The bars of open `marked` findings are coloured."""
    if format not in SUFFIXES:
        raise UsageError(f"unknown format {format!r}; the formats are {', '.join(SUFFIXES)}")
    losses: Counter[str] = Counter()
    # music21 is slow to import, so the modules that need it are loaded only when they are asked for.
    if format == "midi":
        from rastrum.export.midi import write_midi

        data = write_midi(score, losses)
    elif format == "braille":
        from rastrum.export.braille import write_braille

        data = write_braille(score, losses)
    elif format == "mei":
        data = write_mei(score, losses, marked)
    elif format == "kern":
        data = write_kern(score, losses)
    else:
        data = write_musicxml(score, losses, marked)
        data = compress(data) if format == "mxl" else data
    return data, [f"{format}: {loss}" + (f" ({count} times)" if count > 1 else "") for loss, count in losses.items()]
