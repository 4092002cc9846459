"""The score as a music21 stream."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from rastrum.export.musicxml import write_musicxml
from rastrum.model.score import Score

if TYPE_CHECKING:
    import music21


def to_music21(score: Score) -> music21.stream.Score:
    from music21.musicxml.xmlToM21 import MusicXMLImporter

    importer = MusicXMLImporter()
    importer.xmlText = write_musicxml(score, Counter()).decode()
    importer.parseXMLText()
    return importer.stream
