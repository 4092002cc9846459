"""What can be said of a run before its first page is read."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rastrum.model.hints import SUFFIX, Hints, load_hints
from rastrum.support.errors import warn
from rastrum.support.files import writing

if TYPE_CHECKING:
    from rastrum.batch.inputs import Book
    from rastrum.grammar import Grammar


def check_grammar(grammar: Grammar) -> None:
    """Tell its warnings, and the faults of a user's instrument table, which only the joining would come upon."""
    for warning in grammar.warnings:
        if warning.place.file.startswith(f"{grammar.root.name}/"):  # an imported rule that goes unused is no slip
            warn(str(warning))
    if len(grammar.folders) > 1 and grammar.root.get("instruments.yaml") is not None:
        from rastrum.music.parts.instrument_table import merge_tables

        merge_tables(grammar.instrument_tables)


def check_hints(hints: Hints | None, books: Sequence[Book]) -> None:
    """A hint for a page that `--pages` leaves out is in order. One for a page beyond the last is a slip."""
    if hints is None:
        return
    places = [(own.page, own.line) for own in hints.signs] + [(own.page, own.line) for own in hints.corrections]
    for book in books:
        for page, line in places:
            if book.length is not None and page > book.length:
                cause = f"{book.source} has no page {page}; its last is {book.length}"
                warn(f"{hints.file}:{line}: warning: the hint is not used, as {cause}")


def own_hints(out: Path, books: Sequence[Book], given: Hints | None) -> dict[str, Hints]:
    """By the books' names, their hint files in the output folder. A file that the user names takes their place."""
    found = {}
    for book in (book for book in books if book.pages and (out / (book.name + SUFFIX)).is_file()):
        file = out / (book.name + SUFFIX)
        if given is None:
            found[book.name] = load_hints(file)
            check_hints(found[book.name], [book])
        elif not file.samefile(given.file):
            warn(f"{file}: it is not used, as --hints names another file")
    return found


def check_writable(out: Path) -> None:
    with writing(out):
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
