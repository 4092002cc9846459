"""Worker processes on this machine. Each has its own pipes, so one that dies or hangs costs only its job.

The pools of pebble and loky cannot start within a Dask worker, which is a daemon, and their workers outlive a parent
that is killed.
"""

from __future__ import annotations

import os
import pickle
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Protocol

from rastrum.batch.jobs import RETURN_MEMORY, Failure
from rastrum.batch.processes import CAN_FORK, Forked, Spawned, Template


class Pool(Protocol):
    shares_disk: bool

    def width(self) -> int:
        """How many jobs can run at once."""

    def submit(self, job: bytes, limit: float, fresh: bool = False) -> Future[Any]:
        """Start a job that may take `limit` seconds. A `fresh` worker holds no network, and nothing of any page."""

    def result(self, future: Future[Any]) -> Any:
        """What a finished job returned, or a Failure."""

    def close(self) -> None: ...


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    def __init__(self, start: Callable[..., Spawned | Forked], *how: object) -> None:
        self.log = tempfile.TemporaryFile()  # noqa: SIM115 (closed in `end`)
        self.process = start(None if os.environ.get("RASTRUM_DEBUG") else self.log, *how)

    def ask(self, job: bytes, limit: float) -> Any:
        self.log.seek(0)
        self.log.truncate()
        pickle.dump((job, limit), self.process.questions)
        self.process.questions.flush()
        return pickle.load(self.process.answers)

    def end(self) -> str:
        """Returns how it ended, with its last words."""
        status = self.process.end()
        with self.log:
            self.log.seek(0)
            words = self.log.read().decode(errors="replace").strip().splitlines()[-1:]
        return ": ".join([f"signal {-status}" if status < 0 else f"status {status}", *words])[:300]


_spares: list[_Worker | Template] = []


def _getting_ready(grammar: str) -> _Worker | Template:
    return Template(grammar) if CAN_FORK else _Worker(Spawned, grammar)


def start_spare(grammar: str) -> None:
    """For the first crew that gets ready. If none does, it ends with this process."""
    with suppress(OSError):  # the first job tries again, and tells the cause
        _spares.append(_getting_ready(grammar))


class Crew:
    """Runs each caller's job on an idle worker, or on a new one."""

    def __init__(self, grammar: str | None = None) -> None:
        """With the name of a grammar, a process starts at once to get ready for its pages."""
        self._lock, self._grammar = threading.Lock(), grammar
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._template: Template | None = None
        self._dismissed = False
        if grammar is not None:
            with suppress(OSError):  # the first job tries again, and tells the cause
                if isinstance(first := _spares.pop() if _spares else _getting_ready(grammar), Template):
                    self._template = first
                else:
                    self._idle.append(first)

    def run(self, job: bytes, limit: float, fresh: bool = False) -> Any:
        """A job whose worker dies is tried once more, because the cause may have been another job's memory."""
        for _ in range(2):
            with self._lock:
                if self._dismissed:
                    return Failure("the run was stopped")
                try:
                    worker = self._worker(fresh)
                except OSError as error:
                    return Failure(f"no worker process can be started ({error.strerror})")
                self._busy.add(worker)
            started = time.monotonic()
            try:
                answer = worker.ask(job, limit)
            except (EOFError, OSError, pickle.UnpicklingError):
                with self._lock:
                    self._busy.remove(worker)
                ending = worker.end()
                if time.monotonic() - started >= limit:
                    return Failure(f"it ran past the time limit, and was stopped after {limit:g} seconds")
            else:
                with self._lock:
                    self._busy.remove(worker)
                    self._idle += [] if fresh else [worker]
                if fresh:
                    worker.end()  # only so does the system get its memory back
                return answer
        return Failure(f"its worker died twice ({ending})")

    def _worker(self, fresh: bool) -> _Worker:
        if fresh:
            if self._idle:
                self._idle.pop().end()
            return _Worker(Spawned, None, RETURN_MEMORY)
        if self._idle:
            return self._idle.pop(0)
        if self._template and self._template.alive:
            return _Worker(Forked, self._template)
        return _Worker(Spawned, self._grammar)

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            for worker in (*self._busy, *self._idle):  # all at once, as each takes a while to give its memory back
                worker.process.kill()
            if self._template:
                self._template.close()
                self._template = None
            while self._idle:
                self._idle.pop().end()


class LocalPool:
    shares_disk = True

    def __init__(self, jobs: int | None, grammar: str | None = None) -> None:
        self._width = jobs or cores()
        self._crew, self._threads = Crew(grammar), ThreadPoolExecutor(self._width)

    def width(self) -> int:
        return self._width

    def submit(self, job: bytes, limit: float, fresh: bool = False) -> Future[Any]:
        return self._threads.submit(self._crew.run, job, limit, fresh)

    def result(self, future: Future[Any]) -> Any:
        return future.result()

    def close(self) -> None:
        self._crew.dismiss()
        self._threads.shutdown(cancel_futures=True)
        self._crew.dismiss()  # a worker that answered in the meantime


def open_pool(jobs: int | None, scheduler: str | None, grammar: str = "") -> Pool:
    if scheduler is None:
        return LocalPool(jobs, grammar)
    from rastrum.batch.cluster import ClusterPool

    return ClusterPool(scheduler, jobs)
