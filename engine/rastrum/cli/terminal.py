"""What all commands share: exit statuses, and errors and warnings as lines."""

from __future__ import annotations

import errno
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, TextIO

import typer

from rastrum.support.errors import GrammarError, RastrumError, RastrumWarning, UsageError


class Status(IntEnum):
    OK = 0
    UNREAD = 1  # an input or a page could not be read, or a result could not be written
    USAGE = 2
    FINDINGS = 3
    INTERRUPTED = 130


@contextmanager
def errors_as_statuses(interrupted: str = "Stopped.") -> Iterator[None]:
    """Print a RastrumError or Ctrl-C, and end the command with its status."""
    try:
        with _warnings_as_lines():
            yield
    except RastrumError as error:
        say(str(error).splitlines(), sys.stderr)
        raise typer.Exit(Status.USAGE if isinstance(error, UsageError | GrammarError) else Status.UNREAD) from error
    except KeyboardInterrupt as error:
        say([interrupted], sys.stderr)
        raise typer.Exit(Status.INTERRUPTED) from error


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    with warnings.catch_warnings():
        show_others = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
            if category is RastrumWarning:
                say(str(message).splitlines(), sys.stderr)
            else:
                show_others(message, category, *where, **more)

        warnings.simplefilter("always", RastrumWarning)
        warnings.showwarning = show
        yield


def say(lines: Iterable[str], stream: TextIO) -> None:
    """Print lines that may hold any file's name. If `head` closes the pipe, the work still goes on."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    try:
        for line in lines:
            shown = "".join(letter if letter.isprintable() or letter == "\t" else "?" for letter in line)
            print(shown.encode(encoding, "replace").decode(encoding), file=stream)
        stream.flush()
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is a closed pipe on Windows
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
