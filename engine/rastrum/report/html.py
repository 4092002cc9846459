"""The report for proofreading: one HTML file that works offline.

The file holds its findings as data, and its script draws only those on view, so a long score opens as a short one does.
"""

from __future__ import annotations

import base64
import hashlib
import io
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from functools import cache
from importlib.resources import files
from itertools import chain
from typing import Any

import jinja2

from rastrum.model.findings import Finding
from rastrum.model.reading import Joined, PageReading
from rastrum.report.engraving import Engraver
from rastrum.report.items import grouped, printable

_DATA_ELEMENT = b'<script id="data" type="application/json">'


def html_report(name: str, joined: Joined, readings: Iterable[PageReading]) -> bytes:
    score = joined.score
    engraver = Engraver(score)
    data = _data(name, joined, readings, engraver)
    script = _asset("report.js")
    frame: str = _template().render(
        name=printable(name),
        heading=" · ".join(printable(text) for text in (score.title, score.composer) if text),
        sizes=[(len(joined.pages), "page"), (len(score.parts), "part"), (len(score.bars), "bar")],
        wrong_bars_left=f"{joined.wrong_bars_left:g}",
        style=_asset("report.css"),
        script=script,
        script_digest=_digest(script),
        glyphs="".join(engraver.glyphs.values()),
    )
    before, opening, after = frame.encode("ascii", "xmlcharrefreplace").partition(_DATA_ELEMENT)
    file = io.BytesIO()  # a long score's data is tens of megabytes, and is held only here
    file.writelines(chain([before, opening], _for_script_element(data), [after]))
    return file.getvalue()


@cache
def _template() -> jinja2.Template:
    return jinja2.Environment(autoescape=True).from_string(_asset("report.html"))


def _data(name: str, joined: Joined, readings: Iterable[PageReading], engraver: Engraver) -> dict[str, Any]:
    places = dict.fromkeys((f.part, f.measure, f.staff) for f in joined.findings if f.part and f.measure)
    positions: dict[object, int] = {place: index for index, place in enumerate(places)}
    shown = {page.page for page in joined.pages}
    pictures = {each.page: each.picture for each in readings if each.picture and each.page in shown}
    items = [
        [_entry(finding, joined, positions.get((finding.part, finding.measure, finding.staff))) for finding in item]
        for item in grouped(joined.findings)
    ]
    return {
        "id": _digest(json.dumps([name, items])),  # ticks belong to one reading of one score
        "items": items,
        "engravings": [engraver.engrave(*place) for place in places],
        "pages": [asdict(page) | {"picture": pictures.get(page.page)} for page in joined.pages],
        "parts": [{"id": part.id, "name": printable(part.name or part.id)} for part in joined.score.parts],
    }


def _entry(finding: Finding, joined: Joined, engraving: int | None) -> dict[str, Any]:
    entry = {
        key: value for key, value in vars(finding).items() if value is not None and key not in ("cause", "choices")
    }
    entry |= {key: printable(value) for key, value in entry.items() if isinstance(value, str)}
    if finding.measure and finding.measure <= len(joined.score.bars):
        entry["bar"] = joined.score.bars[finding.measure - 1].number
    proposals = [printable(own) for own in finding.proposals or [choice.label for choice in finding.choices]]
    return entry | {"doubt": round(float(finding.doubt), 2), "proposals": proposals, "engraving": engraving}


def _for_script_element(data: object) -> Iterator[bytes]:
    """JSON in pieces that cannot close their element or open a comment. SVG is too full of `<` to escape them all."""
    pieces = json.JSONEncoder(separators=(",", ":"), default=_data_url).iterencode(data)
    return (piece.replace("</", "<\\/").replace("<!", "\\u003c!").encode() for piece in pieces)


def _data_url(picture: bytes) -> str:
    kind = "webp" if picture.startswith(b"RIFF") else "png" if picture.startswith(b"\x89PNG") else "jpeg"
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"


def _digest(text: str) -> str:
    return base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _asset(name: str) -> str:
    return (files("rastrum.report") / name).read_text("utf-8")
