"""Read a folder of NAME.pdf and NAME.truth.mxl, or a generated set, and print accuracy, cost and errors by cause."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from corpus.bench import doubts, omr_ned, tables
from corpus.bench.command import positive, run
from corpus.bench.pieces import Piece, find_pieces, load_attempt, load_record
from corpus.bench.running import in_workers, load_cost, read_piece, variant_folder
from corpus.bench.scoring import Scores, score
from corpus.bench.variants import VARIANTS, dialect
from rastrum.authoring.truths.notation import read_measures
from rastrum.batch.jobs import Failure
from rastrum.batch.pool import cores
from rastrum.grammar import load_grammar
from rastrum.support.files import write_atomically


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m corpus.bench", description=__doc__)
    add = parser.add_argument
    add("folder", nargs="?", type=Path, metavar="DIR", help="without it, a seeded set is generated in OUT/pages")
    add("--grammar", default="music", metavar="NAME_OR_PATH")
    add("--only", default="", metavar="TEXT", help="the pieces with this in their name")
    add("--jobs", type=positive, default=cores(), metavar="N", help="pieces read at once, each on one core")
    add("--out", type=Path, default=Path("out/bench"), help="where the outputs go (default: %(default)s)")
    add("--no-read", action="store_true", help="score the outputs that are in OUT already")
    add("--ablate", action="store_true", help="also read with each idea off in turn; cost is then not measured")
    add("--off", action="append", choices=VARIANTS, help="as --ablate, for this idea only; may be repeated")
    add("--review", action="store_true", help="also let a simulated reviewer answer the questions")
    add("--omr-ned", action="store_true", help="add OMR-NED, from musicdiff")
    add("--detail", choices=omr_ned.LEVELS, default=omr_ned.LEVELS[0], help="its level (default: %(default)s)")
    add("--limit", type=positive, default=omr_ned.TIME_LIMIT, help="its CPU-seconds a piece (default: %(default)s)")
    return parser


def _bench(options: argparse.Namespace) -> int:
    out, variants = options.out, list(dict.fromkeys(options.off or (VARIANTS if options.ablate else ())))
    method = f"musicdiff {omr_ned.musicdiff_version()}, detail level {options.detail}" if options.omr_ned else ""
    if options.folder is None and not options.no_read:
        from corpus.bench.generated import write_set

        write_set(out / "pages", options.only)
    pieces = find_pieces(options.folder or out / "pages", options.only)
    faults = [] if options.no_read else _read(pieces, options, variants)
    scores = _score(pieces, out, faults)
    print(tables.accuracy_table(scores, {piece: load_cost(piece, out) for piece in pieces}))
    for make in (tables.marks_table, tables.causes_table, tables.checks_table, tables.repairs_table):
        print(make(scores), flush=True)
    print(doubts.curve_table(scores), doubts.calibration_table(scores), sep="\n")
    write_atomically(out / "doubts.svg", doubts.chart(scores).encode())
    if options.review:
        print(tables.review_table({piece: load_record(piece.review(out), "keys") for piece in pieces}))
    if variants:
        changed = {name: _score(pieces, variant_folder(out, name), faults) for name in variants}
        print(tables.ablation_table(scores, changed), flush=True)
    if options.omr_ned:
        distances = {}
        for piece, answer in in_workers(omr_ned.distance, pieces, options.jobs, out, options.detail, options.limit):
            late = f"it took more than {options.limit} CPU-seconds"
            distances[piece] = answer.cause if isinstance(answer, Failure) else answer or late
        print(tables.omr_ned_table(distances, method))
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


def _read(pieces: Sequence[Piece], options: argparse.Namespace, variants: Sequence[str]) -> list[str]:
    # A faulty grammar or truth should show before the long part of the run.
    grammar = load_grammar(options.grammar)
    for name in variants:
        dialect(grammar, name)
    for piece in pieces:
        read_measures(piece.truth)
    faults: list[str] = []
    answers = in_workers(read_piece, pieces, options.jobs, grammar, options.out, variants, options.review)
    for number, (piece, answer) in enumerate(answers, 1):
        print(f"{number}/{len(pieces)} {piece.name}", file=sys.stderr)
        faults += [f"{piece.name}: {answer.cause}"] if isinstance(answer, Failure) else answer
    return faults


def _score(pieces: Sequence[Piece], out: Path, faults: list[str]) -> dict[Piece, Scores]:
    scores = {}
    for piece in pieces:
        attempt = load_attempt(piece, out)
        scores[piece] = score(attempt.pairing, attempt.findings, attempt.doubts)
        faults += [attempt.fault] if attempt.fault else []
    return scores


def main(arguments: Sequence[str] | None = None) -> int:
    return run(_bench, _parser().parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
