"""Hands pages out to a pool, a few at a time, and takes their readings back."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rastrum.batch.inputs import Book, Page
from rastrum.batch.jobs import Failure, Packer
from rastrum.batch.pool import Pool
from rastrum.batch.resume import key_of, pack_reading
from rastrum.model.reading import PageReading
from rastrum.page.task import PageTask, failed_page, read_page
from rastrum_primitives.pages import PageError, extract_page

if TYPE_CHECKING:
    from rastrum.grammar import Grammar

HARD_LIMIT = 1.5  # times the time limit; by then a page that has not given up by itself is stopped


@dataclass(frozen=True)
class Reader:
    """How pages are read."""

    grammar: Grammar
    text: bool
    time_limit: float
    read: Callable[[PageTask], PageReading] = read_page
    quick: bool = False

    def task(self, page: Page) -> PageTask:
        how = self.grammar, self.text, self.time_limit
        return PageTask(page.source(), page.number, page.place, *how, quick=self.quick, light=self.quick)

    def keys(self, book: Book) -> list[str]:
        """The name under which each page's reading is kept."""
        files = {page.path for page in book.pages if not page.fault and not page.remote}
        contents = {path: _digest(path) for path in files}
        how = self.grammar.digest, self.text, self.quick
        return [key_of(page.remote or contents.get(page.path), page.number, page.place, how) for page in book.pages]


def _digest(path: Path) -> str | None:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None  # its pages will fail, and say why


class Dispatcher:
    """Callbacks run in the caller's thread, during `read`, `make_room` and `drain`."""

    def __init__(self, pool: Pool, reader: Reader) -> None:
        self._pool, self._reader, self._packer = pool, reader, Packer(reader.grammar)
        self._pending: dict[Future[Any], Callable[[Any], None]] = {}

    def read(self, page: Page, then: Callable[[bytes, bool], None]) -> None:
        """`then` gets the packed reading, and whether the page failed."""

        def deliver(answer: tuple[bytes, bool] | Failure) -> None:
            if isinstance(answer, Failure):
                answer = pack_reading(failed_page(page.place, answer.cause)), True
            then(*answer)

        if page.fault:
            return deliver(Failure(page.fault))
        self.make_room()
        try:
            task = self._reader.task(page)
            if not self._pool.shares_disk and not page.remote:
                task = replace(task, source=extract_page(page.path, page.number), number=1)
        except PageError as error:
            return deliver(Failure(str(error)))
        self.submit(deliver, HARD_LIMIT * task.time_limit, _read_packed, self._reader.read, task)

    def submit(
        self,
        then: Callable[[Any], None],
        limit: float,
        function: Callable[..., object],
        *given: object,
        fresh: bool = False,
    ) -> None:
        """`then` gets what the function returned, or a Failure."""
        self._pending[self._pool.submit(self._packer.pack(function, *given), limit, fresh)] = then

    def make_room(self) -> None:
        while len(self._pending) > self._pool.width():  # one job waits, so that a free worker is not kept idle
            self._collect()

    def drain(self) -> None:
        while self._pending:
            self._pool.width()  # raises if no worker is left
            self._collect()

    def _collect(self) -> None:
        for future in wait(self._pending, timeout=1, return_when=FIRST_COMPLETED).done:
            self._pending.pop(future)(self._pool.result(future))


def _read_packed(read: Callable[[PageTask], PageReading], task: PageTask) -> tuple[bytes, bool]:
    reading = read(task)
    return pack_reading(reading), reading.status == "failed"
