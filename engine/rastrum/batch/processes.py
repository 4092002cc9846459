"""How a worker comes to be: as a new interpreter, or as a fork of one that has got ready and does no job itself.

The caller's own process is never forked, as it may have threads, and its script is never imported.
"""

from __future__ import annotations

import gc
import itertools
import os
import select
import signal
import socket
import subprocess
import sys
import threading
import traceback
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, Any, NoReturn

from rastrum.batch.jobs import KEEP_MEMORY, ONE_THREAD, getting_ready, serve

CAN_FORK = sys.platform == "linux"  # the libraries of macOS do not survive it
_PATIENCE = 5  # seconds for a template to end its forks
_KILLED = -9


def _interpreter(code: str, memory: Mapping[str, str], **streams: Any) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code],
        env={**memory, **os.environ, **ONE_THREAD, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # Ctrl-C is for the parent alone
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same, on Windows
        **streams,
    )


class Spawned:
    def __init__(self, log: IO[bytes] | None, grammar: str | None, memory: Mapping[str, str] = KEEP_MEMORY) -> None:
        code = f"from rastrum.batch.jobs import serve; serve({grammar!a})"
        self._process = _interpreter(code, memory, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log)
        assert self._process.stdin and self._process.stdout
        self.questions, self.answers = self._process.stdin, self._process.stdout

    def kill(self) -> None:
        self._process.kill()

    def end(self) -> int:
        """Gives its status."""
        with suppress(OSError), self._process:  # a broken pipe, which Windows calls an invalid argument
            self._process.kill()
        return self._process.returncode


class Forked:
    def __init__(self, log: IO[bytes] | None, template: Template) -> None:
        (asked, questions), (answers, answered) = os.pipe(), os.pipe()
        self.questions, self.answers = os.fdopen(questions, "wb"), os.fdopen(answers, "rb")
        try:
            self._template, self._number = template, template.fork([asked, answered, log.fileno() if log else 2])
        finally:
            os.close(asked)
            os.close(answered)

    def kill(self) -> None:
        self._template.kill(self._number)

    def end(self) -> int:
        status = self._template.end(self._number)
        with suppress(OSError), self.answers:  # a broken pipe
            self.questions.close()
        return status


class Template:
    """It gets ready once for all workers. If it is lost, so are the forks that it still owed, and it is not `alive`."""

    def __init__(self, grammar: str) -> None:
        self._line, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._lock, self._numbers, self._used, self.alive = threading.Lock(), itertools.count(), False, True
        with theirs:
            code = f"from rastrum.batch.processes import serve_forks; serve_forks({grammar!a})"
            # What keeps it from getting ready is met again, and told, by the worker that is spawned instead.
            quiet = None if os.environ.get("RASTRUM_DEBUG") else subprocess.DEVNULL
            self._process = _interpreter(code, KEEP_MEMORY, stdin=theirs, stdout=subprocess.DEVNULL, stderr=quiet)

    def fork(self, streams: list[int]) -> int:
        """Gives the fork's number at once. Its job waits in the pipe."""
        number, self._used = next(self._numbers), True
        self._tell("fork", number, streams)
        return number

    def kill(self, number: int) -> None:
        self._tell("kill", number, [])

    def end(self, number: int) -> int:
        with self._lock:
            self._tell("end", number, [])
            try:
                return int(self._line.recv(64))
            except (OSError, ValueError):
                self.alive = False
                return _KILLED

    def _tell(self, order: str, number: int, streams: list[int]) -> None:
        try:
            socket.send_fds(self._line, [f"{order} {number}".encode()], streams)
        except OSError:
            self.alive = False

    def close(self) -> None:
        """Its forks end with it. It waits for them, so that their time is counted as the run's."""
        self.alive = False
        self._line.shutdown(socket.SHUT_WR)
        if self._used:
            hang_up = select.poll()
            hang_up.register(self._line, select.POLLHUP)  # `wait` would look only now and then
            hang_up.poll(1000 * _PATIENCE)
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        with self._lock:
            self._line.close()


def serve_forks(grammar: str) -> None:
    """Obey a Template, which is at the other end of standard input."""
    gc.disable()
    line, forks = socket.socket(fileno=0), dict[bytes, int]()
    for _ in getting_ready(grammar):
        pass
    gc.freeze()
    with suppress(ConnectionError):  # the parent has died
        while (message := socket.recv_fds(line, 64, 3))[0]:
            (order, number), streams = message[0].split(), message[1]
            if order == b"fork":
                forks[number] = os.fork() or _work(line, streams)
                for stream in streams:
                    os.close(stream)
            elif number in forks:
                os.kill(forks[number], signal.SIGKILL)
            if order == b"end":
                line.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(forks.pop(number), 0)[1]))
    for fork in forks.values():
        os.kill(fork, signal.SIGKILL)
    for fork in forks.values():
        os.waitpid(fork, 0)
    os._exit(0)


def _work(line: socket.socket, streams: list[int]) -> NoReturn:
    try:
        line.detach()
        for target, stream in enumerate(streams):
            os.dup2(stream, target)
            os.close(stream)
        serve()
    except BaseException:
        traceback.print_exc()  # its last words
    finally:
        os._exit(1)  # it must never go on as the template
