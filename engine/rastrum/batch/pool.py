"""Worker processes on this machine. Each has its own pipes, so one that dies or hangs costs only its job.

The pools of pebble and loky cannot start within a Dask worker, which is a daemon, and their workers outlive a parent
that is killed.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Protocol

from rastrum.batch.jobs import KEEP_MEMORY, ONE_THREAD, RETURN_MEMORY, Failure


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
    """A fresh interpreter rather than a fork: it inherits no threads, and does not import the caller's script."""

    def __init__(self, grammar: str | None, memory: Mapping[str, str] = KEEP_MEMORY) -> None:
        self.log = tempfile.TemporaryFile()  # noqa: SIM115 (closed in `end`)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from rastrum.batch.jobs import serve; serve({grammar!a})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("RASTRUM_DEBUG") else self.log,
            env={**memory, **os.environ, **ONE_THREAD, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # Ctrl-C is for the parent alone
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same, on Windows
        )

    def ask(self, job: bytes, limit: float) -> Any:
        assert self.process.stdin and self.process.stdout
        self.log.seek(0)
        self.log.truncate()
        pickle.dump((job, limit), self.process.stdin)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)

    def end(self) -> str:
        """Returns how it ended, with its last words."""
        with suppress(OSError), self.process:  # a broken pipe, which Windows calls an invalid argument
            self.process.kill()
        with self.log:
            self.log.seek(0)
            words = self.log.read().decode(errors="replace").strip().splitlines()[-1:]
        status = self.process.returncode
        return ": ".join([f"signal {-status}" if status < 0 else f"status {status}", *words])[:300]


_spares: list[_Worker] = []


def start_spare(grammar: str) -> None:
    """A worker for the first crew that hires one. If none does, it ends with this process."""
    with suppress(OSError):  # the first job tries again, and tells the cause
        _spares.append(_Worker(grammar))


class Crew:
    """Runs each caller's job on an idle worker, or on a new one."""

    def __init__(self, grammar: str | None = None) -> None:
        self._lock, self._grammar = threading.Lock(), grammar
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._dismissed = False

    def hire(self) -> None:
        """A worker that gets ready while it waits."""
        with self._lock, suppress(OSError):  # the first job tries again, and tells the cause
            self._idle.append(_spares.pop() if _spares else _Worker(self._grammar))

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
        if not fresh:
            return self._idle.pop(0) if self._idle else _Worker(self._grammar)
        if self._idle:
            self._idle.pop().end()
        return _Worker(None, RETURN_MEMORY)

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            for worker in (*self._busy, *self._idle):  # all at once, as each takes a while to give its memory back
                worker.process.kill()
            while self._idle:
                self._idle.pop().end()


class LocalPool:
    shares_disk = True

    def __init__(self, jobs: int | None, grammar: str | None = None) -> None:
        """With the name of a grammar, the first worker starts at once, while the caller prepares its jobs."""
        self._width = jobs or cores()
        self._crew, self._threads = Crew(grammar), ThreadPoolExecutor(self._width)
        if grammar is not None:
            self._crew.hire()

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
