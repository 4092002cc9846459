"""Reading a piece in a worker process, and what that costs."""

from __future__ import annotations

import json
import re
import resource
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from corpus.bench.errata import load_errata
from corpus.bench.pieces import Piece, load_record
from corpus.bench.variants import VARIANTS, dialect
from rastrum.api import TIME_LIMIT, Result
from rastrum.authoring.truths.notation import read_measures
from rastrum.batch.finish import page_errors
from rastrum.batch.inputs import Book, find_books
from rastrum.batch.jobs import Failure, Packer
from rastrum.batch.pool import LocalPool
from rastrum.grammar import Grammar
from rastrum.model.reading import PageReading
from rastrum.page.task import PageTask, failed_page, read_page
from rastrum.support.errors import InputError
from rastrum.support.files import write_atomically, writing

PIECE_LIMIT = 3600.0  # seconds by the clock, after which a worker counts as hung
_pieces_begun = count()


@dataclass(frozen=True)
class Cost:
    """From the PDF to the score and both reports. A worker's first piece also pays for its start-up."""

    pages: int
    seconds: float  # of CPU
    megabytes: float  # the worker's peak resident memory


def variant_folder(out: Path, name: str) -> Path:
    return out / f"without-{name}"


def load_cost(piece: Piece, out: Path) -> Cost | None:
    record = load_record(piece.cost(out), "pages", "seconds", "megabytes")
    return Cost(record["pages"], record["seconds"], record["megabytes"]) if record else None


def in_workers(
    function: Callable[..., Any], pieces: Sequence[Piece], jobs: int, shared: object, *more: object
) -> Iterator[tuple[Piece, Any]]:
    """What `function(piece, shared, *more)` gives for each piece, or a Failure. A worker uses one core."""
    packer = Packer(shared)
    with closing(LocalPool(jobs)) as pool:
        futures = [pool.submit(packer.pack(function, piece, shared, *more), PIECE_LIMIT) for piece in pieces]
        for piece, future in zip(pieces, futures, strict=True):
            yield piece, pool.result(future)


def read_piece(piece: Piece, grammar: Grammar, out: Path, variants: Sequence[str], reviewed: bool = False) -> list[str]:
    """Write the piece's files, and each variant's in its own folder. Returns what went wrong."""
    from corpus.bench.reviewer import review  # only a worker needs the engine
    from corpus.bench.sharing import shared_primitives

    for folder in (out, *(variant_folder(out, name) for name in variants)):
        for stale in (piece.output(folder), piece.report(folder), piece.cost(folder), piece.review(folder)):
            with writing(stale):
                stale.unlink(missing_ok=True)
    (book,) = find_books([piece.pages], join=True, wanted=None)
    if not book.pages:
        raise InputError("\n".join(book.faults))
    _forget_peak()
    started = time.process_time() if next(_pieces_begun) else 0.0
    with shared_primitives() if variants else nullcontext():
        readings = _read_pages(book, grammar)
        result = write_outputs(piece, readings, grammar, out)
        result.write(out / f"{piece.name}.report.html")
        cost = Cost(len(readings), time.process_time() - started, _peak_megabytes())
        if not variants:  # what is kept for them would count as the reader's time and memory
            write_atomically(piece.cost(out), json.dumps({"format": 1, **vars(cost)}).encode())
        if reviewed and result._joined.score.parts:
            done = review(result, read_measures(piece.truth), load_errata(piece.folder, piece.name))
            write_atomically(piece.review(out), json.dumps({"format": 1, **vars(done)}).encode())
        faults = page_errors(book, readings)
        for name in variants:
            try:
                changed = dialect(grammar, name)
                own = _read_pages(book, changed) if VARIANTS[name].settings else readings
                write_outputs(piece, own, changed, variant_folder(out, name))
                faults += [f"without {name}: {fault}" for fault in page_errors(book, own)]
            except Exception as error:
                faults.append(f"{piece.pages}: without {name}: {Failure.of(error).cause}")
    return faults


def write_outputs(piece: Piece, readings: list[PageReading], grammar: Grammar, out: Path) -> Result:
    result = Result._of(piece.name, readings, grammar, None)
    joined, joiner = result._joined, result._current()
    cells = [cell for column in joiner.draft.columns for cell in column.cells]
    bars = [(f"P{c.homes[0][0] + 1}", c.homes[0][1], c.column.position + 1, joiner.hearing.doubt(c)[0]) for c in cells]
    write_atomically(piece.doubts(out), json.dumps({"format": 1, "bars": bars}).encode())
    result.write(piece.report(out))
    if joined.score.parts:
        result.write(piece.output(out))
    return result


def _read_pages(book: Book, grammar: Grammar) -> list[PageReading]:
    """As in a batch run, a page that fails costs only itself."""
    readings = []
    for page in book.pages:
        try:
            readings.append(read_page(PageTask(page.path, page.number, page.place, grammar, True, TIME_LIMIT, False)))
        except Exception as error:
            readings.append(failed_page(page.place, Failure.of(error).cause))
    return readings


def _forget_peak() -> None:
    """Linux can do that. Elsewhere a piece's peak is that of its worker so far."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists() and (peak := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(peak[1]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
