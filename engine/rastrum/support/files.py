"""Writing files so that a reader finds the old content or the new, and never a part."""

from __future__ import annotations

import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rastrum.support.errors import OutputError

_PAUSES = (0.05, 0.2, 0.75) if os.name == "nt" else ()  # seconds


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal into an error that names `path`."""
    try:
        yield
    except (FileExistsError, NotADirectoryError) as error:
        raise OutputError(f"{path}: it cannot be written: a file stands where a folder should be") from error
    except OSError as error:
        raise OutputError(f"{path}: it cannot be written: {error.strerror or error}") from error


def write_atomically(path: Path, data: bytes, drafts: Path | None = None) -> None:
    """The draft is made in `drafts`, a folder on the same disk, so that a kill leaves none among the results."""
    draft = (drafts or path.parent) / f".{uuid.uuid4().hex}.part"
    try:
        with writing(path):
            draft.parent.mkdir(parents=True, exist_ok=True)
            with open(draft, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            _replace(draft, path)
    finally:
        with suppress(OSError):  # after success there is no draft, and after failure the first error is the one to tell
            draft.unlink()


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while another program, such as a virus scanner, has either file open."""
    for pause in _PAUSES:
        try:
            return os.replace(draft, path)
        except PermissionError:
            time.sleep(pause)
    return os.replace(draft, path)
