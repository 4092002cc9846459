"""OMR-NED: the symbols to insert and delete to turn an output into its truth, over the symbols of both (musicdiff)."""

from __future__ import annotations

import copy
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple
from unittest.mock import patch

from corpus.bench.pieces import Piece
from rastrum.support.errors import UsageError

LEVELS = ("AllObjects", "DecoratedNotesAndRests", "NotesAndRests")  # the first is musicdiff's default
TIME_LIMIT = 20  # CPU-seconds a piece


class Distance(NamedTuple):
    edits: int
    symbols: int


class _OutOfTime(BaseException):
    """No Exception, because music21 catches those and goes on."""


def musicdiff_version() -> str:
    try:
        return version("musicdiff")
    except PackageNotFoundError:
        raise UsageError("OMR-NED needs musicdiff: pip install 'rastrum[bench]'") from None


def distance(piece: Piece, out: Path, level: str, limit: float) -> Distance | None:
    """None if it takes more than `limit` CPU-seconds. With no output, every symbol is missing."""
    import converter21
    from music21 import converter, stream
    from musicdiff import AnnScore, Comparison, DetailLevel, comparison

    def annotated(path: Path) -> Any:
        return AnnScore(
            converter.parse(path, forceSource=True) if path.exists() else stream.Score(), DetailLevel[level]
        )

    converter21.register()
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 10_000))  # the comparison recurses once for each measure
    quick_copies = patch.object(comparison, "copy", SimpleNamespace(copy=copy.copy, deepcopy=_copy_of_answer))
    try:
        with _cpu_limit(limit), quick_copies, warnings.catch_warnings(action="ignore"):
            output, truth = annotated(piece.output(out)), annotated(piece.truth)
            edits = Comparison.annotated_scores_diff(output, truth)[1]
    except _OutOfTime:
        return None
    return Distance(edits, output.notation_size() + truth.notation_size())


def _copy_of_answer(answer: tuple[list[Any], int]) -> tuple[list[Any], int]:
    """musicdiff spends most of its time on deep copies of remembered edit lists, to which it only ever appends."""
    return list(answer[0]), answer[1]


@contextmanager
def _cpu_limit(seconds: float) -> Iterator[None]:
    def stop(*_: object) -> None:
        raise _OutOfTime

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)
