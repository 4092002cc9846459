"""Time and memory beside an older Rastrum, in one run. Nothing else should be running, and it needs a POSIX system."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import pypdfium2 as pdfium

from corpus.bench.command import run
from corpus.bench.tables import Cell, table
from rastrum.api import Result, read
from rastrum.support.errors import InputError

_SAMPLE = Path(__file__).parents[1] / "samples/minuet.pdf"
_ANSWERS = 7


class Cost(NamedTuple):
    cpu: float  # seconds, of all processes
    wall: float
    megabytes: int  # of the largest process


def cost(command: list[str], *words: object) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        started, line = time.monotonic(), [*command, "read", *map(str, words), "-o", out]
        process = subprocess.Popen(line, stdout=subprocess.DEVNULL, env=os.environ | {"ORT_DISABLE_TELEMETRY": "1"})
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise InputError(f"{' '.join(line)}: it ended with status {process.returncode}")
    megabytes = usage.ru_maxrss // (1024**2 if sys.platform == "darwin" else 1024)
    return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - started, megabytes)


def _twice_at_once(once: Callable[[], Cost]) -> Cost:
    """The share of each of two runs side by side. No way of spreading one run over two cores can take less time."""
    with ThreadPoolExecutor(2) as threads:
        cpu, wall, megabytes = zip(*threads.map(lambda _: once(), range(2)), strict=True)
    return Cost(mean(cpu), mean(wall) / 2, max(megabytes))


def _repeated(movement: Path, pages: int, folder: str) -> Path:
    path = Path(folder, f"{pages}.pdf")
    with pdfium.PdfDocument(movement) as source, pdfium.PdfDocument.new() as book:
        book.import_pages(source, [n % len(source) for n in range(pages)])
        book.save(path)
    return path


def answers(result: Result) -> list[list[Cell]]:
    """What a review waits for: from an answer to the next list of questions."""
    waits: dict[str, list[float]] = {"a bar": [], "a clef": []}
    for kind, own in waits.items():
        for question in [question for question in result.questions if question.kind == "bar"][:_ANSWERS]:
            clef = [result.correction(question.bars[0], clef="tenor")]
            started = time.monotonic()
            result = result.corrected(question.accept.corrections if kind == "a bar" else clef)
            if result.questions:
                own.append(time.monotonic() - started)
    return [[kind, f"{median(own):.2f}"] for kind, own in waits.items() if own]


def _row(name: str, costs: Sequence[Cost]) -> list[Cell]:
    cpu, wall, megabytes = zip(*costs, strict=True)
    return [name, median(cpu), median(wall), min(wall), max(wall), max(megabytes)]


def _compare(options: argparse.Namespace) -> int:
    old, new = [str(options.older)], [sys.executable, "-m", "rastrum"]
    runs: dict[str, Callable[[], Cost]] = {}
    for name, command in ("older", old), ("this", new):
        runs[f"one page, {name}"] = partial(cost, command, _SAMPLE)
        runs[f"the scores, {name}"] = partial(cost, command, *options.scores, "--jobs", 1)
    runs["the scores, --quick"] = partial(cost, new, *options.scores, "--jobs", 1, "--quick")
    for movement in options.movement:
        runs[f"{movement.stem}, --jobs 1"] = alone = partial(cost, new, movement, "--jobs", 1)
        runs[f"{movement.stem}, --jobs 2"] = partial(cost, new, movement, "--jobs", 2)
        runs[f"{movement.stem}, half of two runs at once"] = partial(_twice_at_once, alone)
    # In turns, as a shared machine's speed drifts.
    rounds = [[own() for own in runs.values()] for _ in range(options.rounds)]
    rows = [_row(name, costs) for name, *costs in zip(runs, *rounds, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        for pages in options.lengths if options.movement else ():
            book = _repeated(options.movement[0], pages, folder)
            rows.append(_row(f"{options.movement[0].stem}, repeated to {pages} pages", [cost(new, book)]))
    print(table("Cost", ["run", "CPU-seconds", "seconds", "least", "most", "peak MB"], rows))
    if options.movement:
        print(
            table(
                f"The median wait in a review of {options.movement[0].stem}",
                ["after an answer about", "seconds"],
                answers(read(options.movement[0])),
            )
        )
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m corpus.bench.speed", description=__doc__)
    parser.add_argument("older", type=Path, help="the `rastrum` command of another environment")
    parser.add_argument("scores", type=Path, nargs="+")
    parser.add_argument(
        "--movement", type=Path, nargs="+", default=[], help="PDFs that are read on one core and on two"
    )
    parser.add_argument(
        "--lengths", type=int, nargs="*", default=[], metavar="N", help="the first, repeated to N pages"
    )
    parser.add_argument("--rounds", type=int, default=1, metavar="N", help="give the medians of N runs")
    return run(_compare, parser.parse_args())


if __name__ == "__main__":
    sys.exit(main())
