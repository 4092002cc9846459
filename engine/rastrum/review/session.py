"""One score under review. Its hint file is the state: each answer is written there before it is shown."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rastrum.api import Result
from rastrum.model.hint_file import NEW_FILE, with_corrections
from rastrum.model.hints import read_hint_file
from rastrum.support.errors import RastrumError
from rastrum.support.files import write_atomically


class StaleError(RastrumError):
    """The answer was given to a state that has since changed."""


class Session:
    def __init__(self, result: Result, file: Path) -> None:
        self.file, self._data = file, b""
        self._undone: list[bytes] = []
        self._done: list[bytes] = []
        self.result = result
        self.refresh()

    @property
    def revision(self) -> str:
        return hashlib.sha256(self._data).hexdigest()[:16]

    @property
    def history(self) -> tuple[int, int]:
        """The steps that can be undone, and redone."""
        return len(self._done), len(self._undone)

    def refresh(self) -> None:
        """Take up what another program has written. If that is faulty, the UsageError has its line."""
        data = read_hint_file(self.file) if self.file.exists() else NEW_FILE
        if data != self._data:
            self.result, self._data = self.result._under(data, str(self.file)), data
            self._done, self._undone = [], []  # going back would lose that

    def answer(self, revision: str, corrections: Sequence[Mapping[str, Any]], remark: str = "") -> None:
        self._check(revision)
        before = self._data
        self._become(with_corrections(before, str(self.file), corrections, remark))
        self._done, self._undone = [*self._done, before], []

    def undo(self, revision: str) -> None:
        self._step(revision, "_done", "_undone")

    def redo(self, revision: str) -> None:
        self._step(revision, "_undone", "_done")

    def _step(self, revision: str, source: str, target: str) -> None:
        self._check(revision)
        if states := getattr(self, source):
            now = self._data
            self._become(states[-1])
            states.pop()
            getattr(self, target).append(now)

    def _check(self, revision: str) -> None:
        self.refresh()
        if revision != self.revision:
            raise StaleError(f"{self.file.name} was changed in another tab or program; look again, and then answer")

    def _become(self, data: bytes) -> None:
        """What cannot be joined is not written, and what cannot be written is not shown."""
        result = self.result._under(data, str(self.file))
        write_atomically(self.file.resolve(), data)
        self.result, self._data = result, data
