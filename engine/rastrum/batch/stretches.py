"""The share of a join that needs only some pages in a row, and how it goes from one worker to another."""

from __future__ import annotations

import io
import pickle
import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from rastrum.batch.resume import unpack_reading
from rastrum.model.reading import PageReading
from rastrum.support.collector import without_collecting

if TYPE_CHECKING:
    from rastrum.grammar import Grammar
    from rastrum.music.memory import Memory

LONG = 16  # pages, from which room counts for more than time
_LONGEST_STRETCH = 12  # pages; the worker that prepares them also holds the network


class Prepared(NamedTuple):
    data: bytes


def stretches(pages: int, workers: int) -> Iterator[range]:
    """A long one knows more of what came before each bar. They grow shorter, so that the workers end together."""
    first = 0
    while first < pages:
        yield (own := range(first, first + min(-((first - pages) // workers), _LONGEST_STRETCH)))
        first = own.stop


def prepare_stretch(packed: list[bytes], grammar: Grammar, long: bool) -> Prepared:
    # The process that only hands jobs out is spared such imports.
    from rastrum.music.compaction import CompactPickler
    from rastrum.music.join import prepare, rules_of

    with without_collecting():
        readings, file = [*map(unpack_reading, packed)], io.BytesIO()
        (CompactPickler if long else pickle.Pickler)(file).dump((readings, prepare(readings, rules_of(grammar), long)))
        return Prepared(zlib.compress(file.getbuffer(), level=int(long)))


def opened(page: bytes | Prepared, grammar: Grammar, long: bool) -> tuple[list[PageReading], Memory]:
    """A prepared stretch, or a page as it was packed."""
    from rastrum.music.compaction import CompactUnpickler
    from rastrum.music.join import rules_of, typed_pages

    if not isinstance(page, Prepared):
        return (readings := [unpack_reading(page)]), typed_pages(readings, rules_of(grammar), long)
    readings, memory = CompactUnpickler(io.BytesIO(zlib.decompress(page.data))).load()
    return readings, memory
