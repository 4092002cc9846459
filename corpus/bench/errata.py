"""Bars in which the truth is at fault, and that no figure counts.

A folder's errata.json lists them by piece, each as its measure from 1, part, staff and reason. The part `?` stands for
every staff of the output that the truth lacks.
"""

from __future__ import annotations

import json
from pathlib import Path

from rastrum.authoring.truths.notation import Measure, Staff
from rastrum.authoring.truths.pairing import Pairing, pair_up
from rastrum.support.errors import InputError

Errata = frozenset[tuple[Staff, int]]


def load_errata(folder: Path, name: str) -> Errata:
    path = folder / "errata.json"
    try:
        rows = json.loads(path.read_bytes()).get(name, []) if path.exists() else []
        return frozenset(((part, staff), measure - 1) for measure, part, staff, _ in rows)
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: it must give each piece a list of [measure, part, staff, reason]") from error


def paired_without(errata: Errata, truth: list[Measure], output: list[Measure]) -> Pairing:
    pairing, places = pair_up(truth, output), {id(measure): n for n, measure in enumerate(truth)}
    true_staves = {staff for measure in truth for staff in measure}
    for pair in pairing.pairs:
        place, staves = places.get(id(pair.truth)), {*pair.truth, *pair.output}
        faulty = {staff for staff in staves if (staff if staff in true_staves else ("?", 1), place) in errata}
        pair.truth, pair.output = (
            {staff: bar for staff, bar in own.items() if staff not in faulty} for own in (pair.truth, pair.output)
        )
    return pairing
