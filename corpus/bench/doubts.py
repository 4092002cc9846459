"""How good the doubts are: `caught` against `alarms` as the threshold moves, and whether they are probabilities."""

from __future__ import annotations

import io
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from corpus.bench.tables import Cell, Scored, table

_THRESHOLDS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7)
_BINS = (0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 1.01)


def _bars(scores: Scored) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    doubts, wrong = np.array([bar for own in scores.values() for bar in own.bars]).reshape(-1, 2).T
    return doubts, wrong > 0


def _share(hits: NDArray[np.bool_]) -> float | None:
    return 100 * float(hits.mean()) if len(hits) else None


def _curve(scores: Scored, thresholds: tuple[float, ...]) -> list[list[Cell]]:
    doubts, wrong = _bars(scores)
    return [
        [f"{p:g}", _share(doubts[wrong] >= p), _share(doubts[~wrong] >= p), _share(wrong & (doubts < p))]
        for p in thresholds
    ]


def _calibration(scores: Scored) -> list[list[Cell]]:
    doubts, wrong = _bars(scores)
    bins = {f"{low:g} to {min(high, 1):g}": (doubts >= low) & (doubts < high) for low, high in pairwise(_BINS)}
    return [
        [name, int(own.sum()), 100 * float(doubts[own].mean()), _share(wrong[own])]
        for name, own in bins.items()
        if own.any()
    ]


def curve_table(scores: Scored) -> str:
    return table("As --doubt moves", ["doubt", "caught", "alarms", "silent"], _curve(scores, _THRESHOLDS))


def calibration_table(scores: Scored) -> str:
    return table("Calibration", ["doubt", "bars", "mean doubt %", "wrong %"], _calibration(scores))


def chart(scores: Scored) -> str:
    """Both, as SVG."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure, data = Figure(figsize=(8, 3.2), layout="constrained"), io.StringIO()
    curve, calibration = figure.subplots(1, 2)
    points, bins = _curve(scores, tuple(np.geomspace(0.005, 0.99, 80))), _calibration(scores)
    curve.plot([row[2] or 0 for row in points], [row[1] or 0 for row in points])
    for threshold, caught, alarms, _ in _curve(scores, (0.05, 0.1, 0.2, 0.5)):
        curve.annotate(f"• {threshold}", (alarms or 0, caught or 0), (-3, -3), textcoords="offset points")
    curve.set(xlabel="alarms, %", ylabel="caught, %", xlim=(0, 20), ylim=(0, 100), title="As --doubt moves")
    calibration.plot([0, 100], [0, 100], ":", color="grey")
    calibration.plot([row[2] for row in bins], [row[3] for row in bins], "o-")
    calibration.set(xlabel="doubt, %", ylabel="bars that are wrong, %", title="Calibration")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "rastrum"}):
        figure.savefig(data, format="svg", metadata={"Date": None, "Creator": None})
    return data.getvalue()
