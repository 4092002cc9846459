"""doubts.yaml: the fitted weights that make probabilities of the doubts which the checks state."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from msgspec import Struct

from rastrum.grammar.folders import Folder
from rastrum.grammar.keys import Format, Map
from rastrum.grammar.tables import load_table
from rastrum.language.faults import Faults, Place
from rastrum.support.schema import Flaw, checked, meant, misfit, number, wanted
from rastrum.support.textfiles import line_of

FILE = "doubts.yaml"
_SUREST = 1 - 1e-6


class Weight(NamedTuple):
    weight: float = 1
    power: float = 1


def hazard(doubt: float) -> float:
    """The number of slips to expect where there is at least one so often. Hazards add up, as doubts do not."""
    return -math.log1p(-min(doubt, _SUREST))


def any_of(doubts: Iterable[float]) -> float:
    return -math.expm1(-sum(map(hazard, doubts)))


@dataclass(frozen=True)
class Weights:
    checks: Mapping[str, Weight]
    unfitted: frozenset[str] = frozenset()  # they speak of what the notes of a truth cannot show

    def doubt(self, check: str, stated: Sequence[float]) -> float:
        """From a check's verdicts on one bar. One that was never fitted is taken at the word of its strongest."""
        if check not in self.checks:
            return max(stated)
        weight, power = self.checks[check]
        return -math.expm1(-weight * sum(hazard(doubt) ** power for doubt in stated))


class _File(Struct, forbid_unknown_fields=True):
    format: Format
    fitted_on: Annotated[Any, wanted("text")]
    unfitted: Annotated[list[str], wanted("a list of checks")]
    checks: Map


class _Weight(Struct, forbid_unknown_fields=True):
    weight: Annotated[float, number(0, 1000)]
    power: Annotated[float, number(0.1, 10)]


def load_weights(folders: Sequence[Folder], authors: Mapping[str, str], faults: Faults) -> Weights:
    """`authors` has the grammar that last wrote each check. Weights from before that were fitted to another check."""
    weights: dict[str, Weight] = {}
    unfitted: frozenset[str] = frozenset()
    for folder in folders:
        weights = {check: weight for check, weight in weights.items() if authors[check] != folder.name}
        if (table := load_table(folder, FILE, faults)) is not None:
            own = _weights(table, f"{folder.name}/{folder.spelling(FILE)}", authors, folder is folders[-1], faults)
            weights, unfitted = weights | dict(own.checks), own.unfitted if "unfitted" in table else unfitted
    return Weights({check: weight for check, weight in weights.items() if check not in unfitted}, unfitted)


def _weights(table: dict[str, Any], file: str, known: Collection[str], is_own: bool, faults: Faults) -> Weights:
    flaws: list[Flaw] = []
    fields, weights = checked(table, _File, flaws), {}
    entries, unfitted = fields.get("checks", {}), fields.get("unfitted", [])
    for check, entry in entries.items():
        if not isinstance(entry, dict):
            flaws.append(misfit(entries, check, "{weight: 1, power: 1}"))
        elif check in known:
            weights[check] = Weight(**checked(entry, _Weight, flaws))
    for check in (check for check in (*entries, *unfitted) if is_own and check not in known):
        line = line_of(entries, check) if check in entries else line_of(table, "unfitted")
        faults.warn(Place(file, line), f"there is no check '{check}'", meant(check, known) or "leave it out")
    for flaw in flaws:
        faults.add(Place(file, flaw.line), flaw.message, flaw.suggestion)
    return Weights(weights, frozenset(unfitted))
