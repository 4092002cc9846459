"""Any grammar's parse of a file, as JSON."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from rastrum.api import TIME_LIMIT
from rastrum.batch.inputs import find_books
from rastrum.grammar import Grammar
from rastrum.model.reading import PageReading
from rastrum.page.task import PageTask, failed_page, read_page
from rastrum.support.errors import InputError
from rastrum_primitives.pages import PageError

FORMAT = 1
_SIDES = ("left", "top", "right", "bottom")


def readings_of(path: Path, grammar: Grammar, wanted: Sequence[range] | None = None) -> Iterator[PageReading]:
    """One page after the other, in this process."""
    (book,) = find_books([path], join=True, wanted=wanted)
    if not book.pages:
        raise InputError("\n".join(book.faults))
    for page in book.pages:
        try:
            task = PageTask(page.source(), page.number, page.place, grammar, True, TIME_LIMIT)
        except PageError as error:
            raise InputError(f"{page.label}: {error}") from error
        yield failed_page(page.place, page.fault) if page.fault else read_page(task)


def parse_file(path: Path, grammar: Grammar, wanted: Sequence[range] | None = None) -> dict[str, Any]:
    pages = [page_data(reading) for reading in readings_of(path, grammar, wanted)]
    return {"format": FORMAT, "grammar": grammar.root.name, "pages": pages}


def page_data(reading: PageReading) -> dict[str, Any]:
    status = "no match" if reading.status == "no music" else reading.status
    placed = reading.status == "read"
    troubles = [
        {"message": trouble["message"], "box": reading.box(*trouble["box"]) if placed and "box" in trouble else None}
        for trouble in reading.troubles
    ]
    size = {"width": reading.width, "height": reading.height}
    tree = _boxed(reading.tree, reading) if placed else None
    return {"page": reading.page, "status": status, **size, "tree": tree, "troubles": troubles}


def _boxed(data: Any, reading: PageReading) -> Any:
    """Whatever has four sides in the grammar's unit also gets a `box` in the input's pixels."""
    if isinstance(data, list):
        return [_boxed(item, reading) for item in data]
    if not isinstance(data, dict):
        return None if isinstance(data, float) and not math.isfinite(data) else data  # JSON has no infinity
    node = {name: _boxed(item, reading) for name, item in data.items()}
    if all(isinstance(node.get(side), int | float) for side in _SIDES):
        node.setdefault("box", list(reading.box(*(node[side] for side in _SIDES))))
    return node
