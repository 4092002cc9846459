"""`rastrum grammar fit`: the weights of the checks, from scans whose right scores are known.

A bar's slips are taken to come at random, so it is right with the probability exp(-h), where the hazard h is the sum
over its verdicts of weight * hazard(doubt) ** power. Each piece adds a hazard of its own for the faults of its truth,
which is fitted too and then dropped.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from rastrum.api import TIME_LIMIT
from rastrum.authoring.truths.marking import mark_bars
from rastrum.authoring.truths.notation import Measure, read_measures
from rastrum.batch.dispatch import Dispatcher, Reader
from rastrum.batch.finish import page_errors
from rastrum.batch.inputs import Book, find_books
from rastrum.batch.pool import open_pool
from rastrum.batch.resume import unpack_reading
from rastrum.grammar import Grammar
from rastrum.grammar.doubts import Weight, Weights, hazard
from rastrum.model.hints import Hints
from rastrum.model.reading import PageReading
from rastrum.music.checks.subjects import REPAIR
from rastrum.music.join import Joiner
from rastrum.support.errors import UsageError, warn

TRUTHS = (".truth.mxl", ".truth.musicxml")
FEWEST_BARS, _FEWEST_VERDICTS = 200, 10
# How far the logarithms of a weight, a power and a truth's hazard may be expected to stray
_SPREADS, _TRUTH_FAULTS = (1.5, 0.4, 1.2), 0.004
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Example:
    piece: str
    stated: dict[str, list[float]]  # the doubts of each check's verdicts
    wrong: bool


def examples_of(
    name: str, readings: Sequence[PageReading], truth: list[Measure], grammar: Grammar
) -> Iterator[Example]:
    joiner = Joiner(readings, grammar)
    score = joiner.join(Hints(), with_choices=False).score
    marks = mark_bars(score, truth) if score.parts else {}
    for cell, stated in joiner.hearing.stated() if marks else ():
        place = (score.parts[cell.homes[0][0]].id, cell.homes[0][1]), cell.column.position
        if place in marks:
            yield Example(name, {check: own for check, own in stated.items() if check != REPAIR}, marks[place])


def gather(paths: Sequence[Path], grammar: Grammar, jobs: int | None, tell: Callable[[str], None]) -> list[Example]:
    """Read each scan that has a truth beside it."""
    scans = [scan for path in paths for scan in _scans(path)]
    truths = {scan: read_measures(truth) for scan, truth in scans}  # a faulty one shows before the long part
    examples: list[Example] = []

    def keep(book: Book, readings: list[PageReading], packed: bytes, failed: bool) -> None:
        readings.append(unpack_reading(packed))
        if len(readings) == len(book.pages):
            readings.sort(key=lambda reading: reading.page)
            for error in page_errors(book, readings):
                warn(error)
            own = list(examples_of(book.name, readings, truths[book.pages[0].path], grammar))
            tell(f"{book.source}: {len(own)} bars compared, {sum(example.wrong for example in own)} wrong")
            examples.extend(own)
            readings.clear()

    with closing(open_pool(jobs, None)) as pool:
        dispatcher = Dispatcher(pool, Reader(grammar, True, TIME_LIMIT))
        for book in find_books(list(truths)):
            for fault in book.faults:
                warn(fault)
            then = partial(keep, book, [])
            for page in book.pages:
                dispatcher.read(page, then)
        dispatcher.drain()
    return sorted(examples, key=lambda example: example.piece)


def _scans(path: Path) -> list[tuple[Path, Path]]:
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    scans = [file for file in files if file.suffix.lower() not in (".mxl", ".musicxml", ".json", ".md", ".yaml")]
    pairs = [(scan, truth) for scan in scans for end in TRUTHS if (truth := scan.with_suffix(end)).is_file()]
    if not pairs:
        raise UsageError(f"{path}: no scan has its right score beside it, as NAME{' or NAME'.join(TRUTHS)}")
    return list(dict(pairs).items())


def fit(examples: Sequence[Example], known: Weights) -> Weights:
    """The likeliest weights, drawn towards the `known` ones. A check that seldom spoke keeps what it had."""
    if len(examples) < FEWEST_BARS:
        raise UsageError(f"only {len(examples)} bars could be compared with their truths; a fit needs {FEWEST_BARS}")
    heard = Counter(check for example in examples for check in example.stated)
    checks = sorted(heard)
    pieces = np.unique([example.piece for example in examples], return_inverse=True)[1]
    verdicts = [
        (n, check, doubt) for n, own in enumerate(examples) for check in own.stated for doubt in own.stated[check]
    ]
    table = np.array([(n, checks.index(check), hazard(doubt)) for n, check, doubt in verdicts if doubt]).reshape(-1, 3)
    bars, kinds, logs = table[:, 0].astype(int), table[:, 1].astype(int), np.log(table[:, 2])
    wrong, sizes = np.array([example.wrong for example in examples]), (len(checks), len(checks), pieces.max() + 1)
    before = np.array([known.checks.get(check, Weight()) for check in checks], float).reshape(-1, 2)
    centre = np.log([*np.maximum(before.T.ravel(), 1e-4), *[_TRUTH_FAULTS] * sizes[2]])
    spread = np.repeat(_SPREADS, sizes)

    def misfit(logarithms: Floats) -> tuple[float, Floats]:
        weights, powers, faults = np.split(np.exp(logarithms), np.cumsum(sizes)[:2])
        terms = weights[kinds] * np.exp(powers[kinds] * logs)
        total = np.minimum(np.bincount(bars, terms, len(wrong)) + faults[pieces], 30)
        slope, strayed = np.where(wrong, -1 / np.expm1(total), 1), (logarithms - centre) / spread
        by_weight = np.bincount(kinds, slope[bars] * terms, len(checks))
        by_power = np.bincount(kinds, slope[bars] * terms * logs, len(checks)) * powers
        gradient = np.concatenate([by_weight, by_power, np.bincount(pieces, slope) * faults]) + strayed / spread
        return float(np.where(wrong, -np.log(-np.expm1(-total)), total).sum() + strayed @ strayed / 2), gradient

    bounds = [(-9, 6)] * sizes[0] + [(-2, 2)] * sizes[1] + [(-12, 2)] * sizes[2]
    found = np.exp(minimize(misfit, centre, jac=True, method="L-BFGS-B", bounds=bounds).x).tolist()
    fitted = {
        check: Weight(weight, power)
        for check, weight, power in zip(checks, found, found[len(checks) :], strict=False)
        if heard[check] >= _FEWEST_VERDICTS and check not in known.unfitted
    }
    return Weights(dict(known.checks) | fitted, known.unfitted)


def weights_file(weights: Weights, examples: Sequence[Example]) -> str:
    pieces, wrong = len({example.piece for example in examples}), sum(example.wrong for example in examples)
    lines = [
        "# Written by `rastrum grammar fit`. Each check's doubts are scaled by its weight, and bent by its power.",
        "format: 1",
        "fitted_on: " + json.dumps(f"{len(examples)} bars of {pieces} pieces, {wrong} of them wrong"),
        f"unfitted: [{', '.join(sorted(weights.unfitted))}]",
        "checks:" if weights.checks else "checks: {}",
    ]
    lines += [
        f"  {name}: {{weight: {w:.3g}, power: {power:.3g}}}" for name, (w, power) in sorted(weights.checks.items())
    ]
    return "\n".join(lines) + "\n"
