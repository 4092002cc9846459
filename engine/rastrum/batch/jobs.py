"""A job is a call packed as bytes. This module packs one, and is the worker process that runs them."""

from __future__ import annotations

import faulthandler
import gc
import importlib
import io
import os
import pickle
import queue
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

from rastrum.support.errors import RastrumError

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
# glibc would hand each picture's memory back to the system, and fault the next one in page by page.
KEEP_MEMORY = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(2**27)}
KEEP_MEMORY["GLIBC_TUNABLES"] = "glibc.malloc.hugetlb=1"  # and in large pages there are fewer to look up
RETURN_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**17)}  # for a long join, which makes no pictures
_LITTER = 200_000  # objects, of some 25 MB, that jobs may leave behind before their cycles are sought
_shared: dict[bytes, Any] = {}


@dataclass(frozen=True)
class Failure:
    """What a job gives in place of its result."""

    cause: str

    @classmethod
    def of(cls, error: Exception) -> Failure:
        if isinstance(error, RastrumError):
            return cls(str(error))
        if isinstance(error, MemoryError):
            return cls("there is not enough memory")
        if os.environ.get("RASTRUM_DEBUG"):
            traceback.print_exception(error)
        frame = traceback.extract_tb(error.__traceback__)[-1]
        what = " ".join(f"{type(error).__name__}: {error}".split())
        return cls(f"a fault in Rastrum ({what:.300}, at {Path(frame.filename).name}:{frame.lineno})")


class _Pickler(pickle.Pickler):
    def reducer_override(self, item: object) -> Any:
        """A worker on another system could not make a path of this one's kind."""
        return (Path, (item.as_posix(),)) if isinstance(item, Path) else NotImplemented


class Packer:
    """Packs calls that all mention one costly object. A worker rebuilds that once, and keeps what it has compiled."""

    def __init__(self, shared: object) -> None:
        data = io.BytesIO()
        _Pickler(data).dump(shared)
        self._shared, self._pickled = shared, data.getvalue()

    def pack(self, function: Callable[..., object], *arguments: object) -> bytes:
        shared, pickled = self._shared, self._pickled

        class Pickler(_Pickler):
            def reducer_override(self, item: object) -> Any:
                return (_unpack_shared, (pickled,)) if item is shared else super().reducer_override(item)

        job = io.BytesIO()
        Pickler(job).dump((function, arguments))
        return job.getvalue()


def _unpack_shared(pickled: bytes) -> Any:
    if pickled not in _shared:
        _shared.clear()
        _shared[pickled] = pickle.loads(pickled)
    return _shared[pickled]


class _Pieces(list[bytes]):
    """A pickle that holds no copy of the files in it."""

    write = list.append

    @classmethod
    def of(cls, answer: object) -> _Pieces:
        pickle.dump(answer, pieces := cls())
        return pieces


def getting_ready(grammar: str) -> Iterator[None]:
    """Load what reading a page needs, step by step, while the parent still checks its options."""
    from rastrum_primitives.compiled import start_without_blas

    start_without_blas()
    from rastrum.grammar import load_grammar
    from rastrum.grammar.folders import built_in_names

    yield
    import numpy as np

    from rastrum.page.evidence.sightings import Eye
    from rastrum_primitives.grids import shrunk

    importlib.import_module("rastrum.page.recognition")
    yield
    if grammar in built_in_names() and (loaded := load_grammar(grammar)).settings.get("network"):
        yield
        Eye(loaded)
    yield
    shrunk(np.zeros((2, 2), np.uint8), 2)  # numba sets itself up at its first call


def serve(grammar: str | None = None) -> NoReturn:
    """Answer the jobs that come on standard input until it closes. With a grammar, it first gets ready for pages."""
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)  # on Windows, loading numpy hangs while a thread waits on standard input
    os.dup2(2, 1)  # whatever a library prints must not mix with the answers
    gc.disable()  # a job makes millions of small objects, and hardly any cycles among those that it drops
    jobs: queue.SimpleQueue[tuple[bytes, float]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(questions, jobs), daemon=True).start()
    for _ in () if grammar is None else getting_ready(grammar):
        if not jobs.empty():
            break
    gc.freeze()
    loaded = len(sys.modules)
    while True:
        if gc.get_count()[0] > _LITTER:
            gc.collect()
            if loaded < (loaded := len(sys.modules)):
                gc.freeze()  # what has been imported and compiled stays, and need not be searched again
        job, limit = jobs.get()
        # This watchdog needs no interpreter lock, so it also ends a job that hangs in compiled code.
        faulthandler.dump_traceback_later(limit, exit=True)
        try:
            function, arguments = pickle.loads(job)
            del job
            answer = _Pieces.of(function(*arguments))
        except Exception as error:
            answer = _Pieces.of(Failure.of(error))
        faulthandler.cancel_dump_traceback_later()
        answers.writelines(answer)
        answer.clear()
        answers.flush()


def _listen(source: BinaryIO, jobs: queue.SimpleQueue[tuple[bytes, float]]) -> None:
    try:
        while True:
            jobs.put(pickle.load(source))
    finally:
        os._exit(0)  # the parent has finished or died, and nobody waits for the job in hand
