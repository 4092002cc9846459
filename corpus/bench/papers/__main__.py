"""Measure what the papers report, on generated pages with known geometry and, as far as a truth allows, on real ones.

The measures are defined in the docstrings of on_page.py and in_score.py.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from corpus.bench.command import positive, run
from corpus.bench.papers import in_score
from corpus.bench.pieces import find_pieces, load_attempt
from corpus.bench.running import in_workers, read_piece
from corpus.bench.scoring import Tally
from corpus.bench.tables import Cell, table
from rastrum.batch.jobs import Failure
from rastrum.batch.pool import cores
from rastrum.grammar import load_grammar

_STAVES = (1, 4, 1, 2, 1, 6, 1, 8, 3)
Row = tuple[str, str, str]  # what it is, its name in the tally, and the paper's own result
_PRINT: list[Row] = [
    ("staff lines", "staff", "100 (Poulain d'Andecy 1995)"),
    ("  in the ink, with no network", "staff in ink", ""),
    ("beams", "beam", "about 100"),
    ("  in the ink, with no network", "beam in ink", ""),
    ("slurs, each as one segment", "curve", "87"),
    ("  in the ink, with no network", "curve in ink", ""),
    ("  their ends in the output, F1", "slur ends", ""),
    ("beamed groups rebuilt", "beamed groups", "96"),
    ("systems", "systems", "no figure (Azarenko 2012)"),
    ("bracketed groups", "groups", ""),
    ("staves", "staves", ""),
    ("heads, by the whole reader", "heads", ""),
    ("heads, by the elliptical mask alone", "ovals", ""),
    ("symbols, on single-voice pages", "symbols", "98.55 (Rossant 2005)"),
    ("quaver lengths, on single-voice pages", "quavers", "99.3"),
    ("notes, F1", "notes", ""),
]
_HAND: list[Row] = [
    ("staves", "staves", "100 (Felfel 1999)"),
    ("constructs", "constructs", "80"),
    ("notes, F1", "notes", ""),
]
_REAL: list[Row] = [
    ("true measures placed in a system", "measures", ""),
    ("systems with all their sounding staves", "systems", ""),
    ("sounding staves", "staves", ""),
    ("heads, by the whole reader", "heads", ""),
]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m corpus.bench.papers", description=__doc__)
    add = parser.add_argument
    add("folder", nargs="?", type=Path, metavar="DIR", help="measure NAME.pdf and NAME.truth.mxl there instead")
    add("--hand", action="store_true", help="generate hand-like pages instead (needs the extra `train`)")
    add("--grammar", metavar="NAME_OR_PATH", help="default: music, or with --hand, handwritten")
    add("--pages", type=positive, default=9, metavar="N", help="how many to generate (default: %(default)s)")
    add("--jobs", type=positive, default=cores(), metavar="N", help="pages read at once, each on one core")
    add("--out", type=Path, default=Path("out/bench"), help="where pages and outputs go (default: %(default)s)")
    add("--no-read", action="store_true", help="with DIR: measure the outputs that are in OUT already")
    return parser


def _table(title: str, rows: Sequence[Row], tally: Tally) -> str:
    cells: list[list[Cell]] = []
    for label, name, paper in rows:
        percent, extra = tally.percent(name), tally.hits.get(f"extra {name}")
        counts = [round(tally.hits.get(name, 0)), tally.totals[name], None if extra is None else round(extra)]
        cells.append([label, None if percent is None else f"{percent:.2f}", *counts, paper])
    return table(title, ["measure", "%", "right", "of", "extra", "the paper's own, on its pages"], cells)


def _generated(options: argparse.Namespace, faults: list[str]) -> str:
    from corpus.bench.generated import FONTS
    from corpus.bench.papers.trial import Trial, run_trial

    name = options.grammar or ("handwritten" if options.hand else "music")
    kind, tallies = "hand-like" if options.hand else "printed", []
    trials = [
        # Each font comes twice in a row, so that it has a single-voice page and a score.
        Trial(
            options.out / kind,
            f"{kind}-{n + 1}",
            False,
            _STAVES[n % len(_STAVES)],
            FONTS[n // 2 % len(FONTS)],
            options.hand,
        )
        for n in range(options.pages)
    ]
    for trial, answer in in_workers(run_trial, trials, options.jobs, load_grammar(name)):
        if isinstance(answer, Failure):
            faults.append(f"{trial.name} is left out: {answer.cause}")
        else:
            tallies.append(answer)
    title = f"{len(tallies)} of {len(trials)} generated {kind} pages, with the grammar {name}"
    return _table(title, _HAND if options.hand else _PRINT, Tally.pooled(tallies))


def _real(options: argparse.Namespace, faults: list[str]) -> str:
    pieces, tally = find_pieces(options.folder), Tally()
    if not options.no_read:
        grammar = load_grammar(options.grammar or "music")
        for piece, answer in in_workers(read_piece, pieces, options.jobs, grammar, options.out, ()):
            faults += [f"{piece.name}: {answer.cause}"] if isinstance(answer, Failure) else answer
    doubtful = ""
    for piece in pieces:
        attempt, own = load_attempt(piece, options.out), Tally()
        faults += [attempt.fault] if attempt.fault else []
        in_score.count_real_layout(own, attempt)
        in_score.count_heads(own, attempt.pairing)
        lost = {name: round(own.totals[name] - own.hits.get(name, 0)) for name in ("measures", "staves")}
        if any(lost.values()):
            doubtful += f"\n- {piece.name}: measures not placed: {lost['measures']}; staves not found: {lost['staves']}"
        tally = Tally.pooled([tally, own])
    return _table(f"{len(pieces)} pieces in {options.folder}", _REAL, tally) + doubtful


def _measure(options: argparse.Namespace) -> int:
    faults: list[str] = []
    print(_real(options, faults) if options.folder else _generated(options, faults))
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.hand if options.folder else options.no_read:
        parser.error("--hand is for generated pages, and --no-read for a DIR")
    return run(_measure, options)


if __name__ == "__main__":
    sys.exit(main())
