"""Verovio, and MusicXML as it can take it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from lxml import etree

from rastrum.export.layout import without_layout
from rastrum.export.musicxml import write_musicxml
from rastrum.model.findings import Finding
from rastrum.model.score import Score

_SHAPES = {"do": "TriangleUp", "re": "Moon", "fa": "TriangleRight", "la": "Square", "ti": "TriangleRound"}


def verovio_toolkit(**options: object) -> Any:
    """A quiet toolkit that reads MusicXML and makes the same identifiers on every run."""
    import verovio

    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit(False)
    toolkit.setResourcePath(str(files("verovio") / "data"))  # the default path holds only in the importing thread
    toolkit.setOptions({"inputFrom": "musicxml", "xmlIdSeed": 1, **options})
    return toolkit


def for_verovio(score: Score, losses: Counter[str] | None = None, marked: Sequence[Finding] = ()) -> str:
    """The MusicXML, with the glyphs of shape notes named, and without what Verovio crashes on."""
    losses = Counter() if losses is None else losses
    data = write_musicxml(without_layout(score), losses, marked)
    if b"<principal-voice" not in data and b"<notehead" not in data:
        return data.decode()
    root, is_open = etree.fromstring(data), False
    for head in (head for head in root.iter("notehead") if head.text in _SHAPES):
        is_hollow = head.getparent().findtext("type") in ("half", "whole", "breve")
        head.set("smufl", f"noteShape{_SHAPES[head.text]}{'White' if is_hollow else 'Black'}")
    for sign in root.xpath("//principal-voice"):
        starts = sign.get("type") == "start"
        if not starts and not is_open:
            losses["the end of a principal voice that has no start is left out"] += 1
            sign.getparent().remove(sign)
        is_open = starts
    return str(etree.tostring(root, encoding="unicode"))
