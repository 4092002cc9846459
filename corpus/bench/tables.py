"""The benchmark's tables, in Markdown."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from statistics import median
from typing import Any

from corpus.bench.causes import CAUSES
from corpus.bench.omr_ned import Distance
from corpus.bench.pieces import Piece
from corpus.bench.running import Cost
from corpus.bench.scoring import ACCURACY, Scores, Tally
from corpus.bench.variants import VARIANTS
from rastrum.authoring.truths.notation import MARKS

Cell = str | int | float | None
Scored = Mapping[Piece, Scores]


def table(title: str, heads: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    cells = [list(heads), *([_text(cell) for cell in row] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    lines = [" | ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells]
    return "\n".join([title, "", *(f"| {line} |" for line in lines), ""])


def _text(cell: Cell) -> str:
    return "-" if cell is None else f"{cell:.1f}" if isinstance(cell, float) else str(cell)


def pools(pieces: Iterable[Piece]) -> dict[str, list[Piece]]:
    every = list(pieces)
    held, others = [p for p in every if p.held_out], [p for p in every if not p.held_out]
    return ({"development": others, "held out": held} if held and others else {}) | {"ALL": every}


def _rows(pieces: Iterable[Piece]) -> dict[str, list[Piece]]:
    """Each piece alone, and then the pools."""
    every = list(pieces)
    return {piece.name + " *" * piece.held_out: [piece] for piece in every} | pools(every)


def _figures(scores: Scored, pieces: Iterable[Piece]) -> Tally:
    return Tally.pooled(scores[piece].figures for piece in pieces)


def accuracy_table(scores: Scored, costs: Mapping[Piece, Cost | None]) -> str:
    rows: list[list[Cell]] = []
    for name, pieces in _rows(scores).items():
        known = [cost for piece in pieces if (cost := costs[piece])]
        pages = sum(cost.pages for cost in known)
        spent: list[Cell] = [None, None, None]
        if pages:
            spent = [pages, sum(cost.seconds for cost in known) / pages, round(max(cost.megabytes for cost in known))]
        rows.append([name, *map(_figures(scores, pieces).percent, ACCURACY), *spent])
    title = "Accuracy in percent, and cost with start-up (* is held out)"
    return table(title, ["piece", *ACCURACY, "pages", "CPU-s a page", "peak MB"], rows)


def marks_table(scores: Scored) -> str:
    rows: list[list[Cell]] = [[name, *map(_figures(scores, own).percent, MARKS)] for name, own in pools(scores).items()]
    return table("Marks, F1 in percent", ["pieces", *MARKS], rows)


def causes_table(scores: Scored) -> str:
    rows: list[list[Cell]] = []
    for name, pieces in _rows(scores).items():
        causes: Counter[str] = sum((scores[piece].causes for piece in pieces), Counter())
        rows.append([name, *(causes[cause] for cause in CAUSES), causes.total()])
    legend = "".join(f"- {cause}: {meaning}\n" for cause, meaning in CAUSES.items())
    return table("Wrong notes by cause", ["piece", *CAUSES, "all"], rows) + "\n" + legend


def checks_table(scores: Scored) -> str:
    wrong = Tally.pooled(own.wrong for own in scores.values())
    doubt = Tally.pooled(own.doubt for own in scores.values())
    alone = Tally.pooled(own.alone for own in scores.values())
    rows = [
        [check, bars, doubt.percent(check), wrong.percent(check), alone.totals[check], alone.percent(check)]
        for check, bars in wrong.totals.most_common()
    ]
    title = "Open findings: the doubt that a check states, and how often the notes of its bars are wrong"
    return table(title, ["check", "bars", "mean doubt %", "wrong %", "bars that it alone flags", "wrong %"], rows)


def repairs_table(scores: Scored) -> str:
    rows: list[list[Cell]] = []
    for name, pieces in pools(scores).items():
        repaired = Tally.pooled(scores[piece].repaired for piece in pieces)
        bars = repaired.totals.total()
        rows.append([name, bars, 100 * sum(repaired.hits.values()) / bars if bars else None])
    return table("Repaired findings, and how often their bar is right", ["pieces", "findings", "right %"], rows)


def review_table(reviews: Mapping[Piece, Mapping[str, Any] | None]) -> str:
    rows: list[list[Cell]] = []
    for name, pieces in _rows(reviews).items():
        known = [own for piece in pieces if (own := reviews[piece])]
        pages = max(sum(own["pages"] for own in known), 1)
        a_page = [sum(own[key] for own in known) / pages for key in ("questions", "keys", "edits")]
        times = [[seconds for own in known for seconds in own[key]] for key in ("bar_seconds", "wider_seconds")]
        wrong = [sum(own[key] for own in known) for key in ("wrong_before", "wrong_after")]
        rows.append([name, *a_page, *wrong, *(f"{median(own):.2f}" if own else None for own in times)])
    heads = ["piece", "questions", "keys", "edits", "wrong bars", "left", "s after a bar", "s after others"]
    return table("A simulated reviewer: work for each page, wrong bars, and the median wait", heads, rows)


def ablation_table(whole: Scored, variants: Mapping[str, Scored]) -> str:
    groups, base = pools(whole), _figures(whole, whole).percent("notes") or 0
    rows: list[list[Cell]] = []
    for name, scores in {"nothing": whole, **variants}.items():
        figures = _figures(scores, whole)
        change = f"{(figures.percent('notes') or 0) - base:+.2f}"
        notes = [_figures(scores, pieces).percent("notes") for pieces in groups.values()]
        rows.append([name, *notes, change, *map(figures.percent, ("bars", "caught", "alarms"))])
    legend = "".join(f"- {name}: {VARIANTS[name].meaning}\n" for name in variants)
    return (
        table("`notes` with one thing off", ["off", *groups, "change", "bars", "caught", "alarms"], rows)
        + "\n"
        + legend
    )


def omr_ned_table(distances: Mapping[Piece, Distance | str], method: str) -> str:
    """A text in place of a distance says why there is none."""
    rows: list[list[Cell]] = []
    for name, pieces in _rows(distances).items():
        known = [distance for piece in pieces if isinstance(distance := distances[piece], Distance)]
        edits, symbols = sum(d.edits for d in known), sum(d.symbols for d in known)
        rows.append(
            [name, f"{len(known)} of {len(pieces)}", edits, symbols, 100 * edits / symbols if symbols else None]
        )
    left_out = "".join(
        f"\n- {piece.name} is left out: {why}" for piece, why in distances.items() if isinstance(why, str)
    )
    heads = ["piece", "compared", "edits", "symbols", "OMR-NED %"]
    return table(f"OMR-NED ({method}); lower is better", heads, rows) + left_out
