"""From a score's pages to its session: what was read before is taken up again, and the results are written."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from rastrum.api import Result
from rastrum.batch import resume
from rastrum.batch.dispatch import Dispatcher, Reader
from rastrum.batch.finish import Wishes, finish_joined, page_errors
from rastrum.batch.inputs import REVIEWED, Book
from rastrum.batch.pool import Pool
from rastrum.model.reading import PageReading
from rastrum.support.errors import InputError
from rastrum.support.files import write_atomically


def kept_readings(
    book: Book, reader: Reader, out: Path, open_pool: Callable[[], Pool], on_pages: Callable[[int], None]
) -> list[PageReading]:
    """A page is read only if the output folder has no reading of it under the same grammar and options."""
    store, keys = resume.Store(out, book.name, REVIEWED), reader.keys(book)
    packed = {key: page for key in keys if (page := store.page(key))}
    on_pages(len(packed))

    def keep(key: str, page: bytes, failed: bool) -> None:
        packed[key] = page
        if not failed:
            store.keep_page(key, page)
        on_pages(1)

    if wanted := [(key, page) for key, page in zip(keys, book.pages, strict=True) if key not in packed]:
        with closing(open_pool()) as pool:
            dispatcher = Dispatcher(pool, reader)
            for key, source in wanted:
                dispatcher.read(source, partial(keep, key))
            dispatcher.drain()
    if len(book.pages) == book.length:
        store.keep_only(keys)
    readings = [resume.unpack_reading(packed[key]) for key in keys]
    book.locate(readings)
    if all(reading.status == "failed" for reading in readings):
        raise InputError("\n".join(page_errors(book, readings)))
    return readings


def write_results(result: Result, book: Book, wishes: Wishes, out: Path) -> Iterator[str]:
    """The files that `rastrum read` would write. Gives what there is to say about them."""
    outcome, files = finish_joined(book, list(result._readings), result._with_choices(), wishes, f"{book.name}-")
    for name, data in files.items():
        write_atomically(out / name, data)
    yield from outcome.warnings + outcome.errors
    yield f"Wrote {', '.join(str(out / name) for name in files)}"
