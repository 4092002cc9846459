"""A run: every page of every book goes through the pool, and each score is written as soon as it is whole."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import partial
from pathlib import Path

from rastrum.batch import resume
from rastrum.batch.dispatch import HARD_LIMIT, Dispatcher, Reader
from rastrum.batch.finish import Finished, Share, Wishes, finish, together, warm_up
from rastrum.batch.index import write_index
from rastrum.batch.inputs import Book
from rastrum.batch.jobs import Failure
from rastrum.batch.outcome import Outcome
from rastrum.batch.pool import Pool
from rastrum.batch.preflight import check_writable
from rastrum.batch.splitting import movement_prefixes
from rastrum.batch.stretches import LONG, Prepared, prepare_stretch, stretches
from rastrum.model.hints import Hints
from rastrum.support.files import write_atomically

FINISH_SECONDS = 120  # to join and write a score, on top of its pages' time limits


@dataclass
class Run:
    out: Path
    reader: Reader
    wishes: Wishes
    pool: Pool
    on_pages: Callable[[int], None] = lambda count: None  # told how many more are done
    on_score: Callable[[Outcome], None] = lambda outcome: None  # called in the order of the books
    hints: Mapping[str, Hints] = field(default_factory=dict)  # by a book's name, in place of those of the wishes

    def read(self, books: Sequence[Book]) -> list[Outcome]:
        """Only an OutputError or the loss of a cluster ends a run early, and then it can be resumed."""
        check_writable(self.out)
        dispatcher = Dispatcher(self.pool, self.reader)
        outcomes: list[Outcome] = []
        early: dict[int, Outcome] = {}

        def conclude(index: int, outcome: Outcome) -> None:
            early[index] = outcome
            while len(outcomes) in early:
                outcomes.append(early.pop(len(outcomes)))
                self.on_score(outcomes[-1])
                outcomes[-1].findings = []  # a library's worth of them would fill the memory

        prefixes = movement_prefixes([book.name for book in books])
        later = sum(len(book.pages) for book in books)
        for index, book in enumerate(books):
            if book.pages:
                later -= len(book.pages)
                _Score(self, dispatcher, book, prefixes[index], partial(conclude, index)).start(later)
            else:
                conclude(index, Outcome(book.name, book.source, errors=book.faults))
        dispatcher.drain()
        if len(books) > 1:
            write_index(self.out, outcomes)
        succeeded = not any(outcome.errors for outcome in outcomes)
        resume.clear(self.out, [book.name for book in books] if succeeded else [])
        return outcomes


class _Score:
    """One book on its way."""

    def __init__(
        self, run: Run, dispatcher: Dispatcher, book: Book, prefix: str, conclude: Callable[[Outcome], None]
    ) -> None:
        self.run, self.dispatcher, self.book, self.conclude = run, dispatcher, book, conclude
        self.prefix, self.wishes = prefix, replace(run.wishes, hints=run.hints.get(book.name, run.wishes.hints))
        self.store = resume.Store(run.out, book.name)
        self.pages: dict[int, bytes] = {}  # those that are read, until their stretch is whole
        self.stretches: list[range] = []  # those that wait for pages
        self.ready: dict[range, Sequence[bytes | Prepared]] = {}
        self.helped = False  # the join is spread over the workers
        self.held: list[range] | None = []  # to be prepared once every page is under way
        self.shares: dict[Share, Finished | Failure] = {}
        self.keys = run.reader.keys(book)
        self.key = resume.key_of(self.keys, book.source, prefix, astuple(self.wishes))

    def start(self, later: int) -> None:
        """`later` counts the pages of the books after it."""
        if outcome := self.store.outcome(self.key):
            self.run.on_pages(len(self.book.pages))
            return self.conclude(outcome)
        self.store.forget_outcome()
        # Spreading a join costs some time, which is lost while later pages would keep the other workers busy.
        count, width = len(self.keys), self.run.pool.width()
        self.helped = min(count, width) > 1 and count * (width - 1) > later
        self.stretches = [*stretches(count, width)] if self.helped else [range(count)]
        for index, page in enumerate(self.book.pages):
            if packed := self.store.page(self.keys[index]):
                self._add(index, packed)
            else:
                self.dispatcher.read(page, partial(self._keep, index))
        if count < width and not later and self.stretches:  # if this fails, so does the join, which tells the cause
            self.dispatcher.submit(lambda _: None, FINISH_SECONDS, warm_up, self.run.reader.grammar)
        while self.held:
            self.dispatcher.make_room()
            self._prepare(self.held.pop(0))
        self.held = None

    def _keep(self, index: int, packed: bytes, failed: bool) -> None:
        if not failed:  # a failed page gets another chance in the next run
            self.store.keep_page(self.keys[index], packed)
        self._add(index, packed)

    def _add(self, index: int, packed: bytes) -> None:
        self.run.on_pages(1)
        self.pages[index] = packed
        stretch = next(own for own in self.stretches if index in own)
        if all(number in self.pages for number in stretch):
            self.stretches.remove(stretch)
            if not self.helped:
                self._gather(stretch, [self.pages.pop(number) for number in stretch])
            elif self.held is None:
                self._prepare(stretch)
            else:
                self.held.append(stretch)

    def _prepare(self, stretch: range) -> None:
        def deliver(answer: Prepared | Failure) -> None:
            self._gather(stretch, packed if isinstance(answer, Failure) else [answer])  # the join meets the fault too

        reader, packed = self.run.reader, [self.pages.pop(number) for number in stretch]
        limit = HARD_LIMIT * reader.time_limit * len(stretch)
        self.dispatcher.submit(deliver, limit, prepare_stretch, packed, reader.grammar, len(self.keys) >= LONG)

    def _gather(self, stretch: range, own: Sequence[bytes | Prepared]) -> None:
        self.ready[stretch], count = own, len(self.keys)
        if sum(map(len, self.ready)) == count:
            pages = [page for one in sorted(self.ready, key=min) for page in self.ready.pop(one)]
            limit = FINISH_SECONDS + count * self.run.reader.time_limit * HARD_LIMIT
            given = self.book, pages, self.run.reader.grammar, self.wishes, self.prefix
            for share in self.wishes.shares if self.helped else ("all",):
                self.dispatcher.submit(partial(self._collect, share), limit, finish, *given, share, fresh=count >= LONG)

    def _collect(self, share: Share, answer: Finished | Failure) -> None:
        self.shares[share] = answer
        if share == "all":
            self._write(answer)
        elif len(self.shares) == len(self.wishes.shares):
            scores, reports = self.shares["scores"], self.shares["reports"]
            if isinstance(scores, Failure) or isinstance(reports, Failure):
                return self._write(reports if isinstance(reports, Failure) else scores)
            self._write(together(scores, reports))

    def _write(self, answer: Finished | Failure) -> None:
        if isinstance(answer, Failure):
            error = f"{self.book.source}: its pages cannot be joined: {answer.cause}"
            return self.conclude(Outcome(self.book.name, self.book.source, len(self.keys), errors=[error]))
        outcome, files = answer
        for name, data in files.items():
            write_atomically(self.run.out / name, data, drafts=self.store.folder)
        if not outcome.errors:
            self.store.keep_outcome(self.key, outcome)
        elif not any(self.store.folder.glob("*.page")):
            resume.clear(self.run.out, [self.book.name])
        self.conclude(outcome)
