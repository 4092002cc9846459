"""From a prepared scan to its parse."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from rastrum.grammar import Grammar
from rastrum.language.contract import EXPRESSION_ERRORS
from rastrum.page.evidence.gathering import PageEvidence
from rastrum.page.second_look import look_again
from rastrum.page.task import UPRIGHT
from rastrum.parser.page import parse
from rastrum.parser.search import Limits, Trouble, explain
from rastrum.parser.tree import to_data
from rastrum_primitives.scan import Scan

_ASTRAY = 0.15  # the logarithm of a scale from which a page is worth reading again


@dataclass
class Recognition:
    tree: Any  # None if the grammar found nothing
    troubles: list[dict[str, Any]]
    upright: float  # the grammar's belief that the page is the right way up
    scale: float = 1.0  # the size of the unit that it would rather have


def recognise(
    scan: Scan,
    grammar: Grammar,
    *,
    text: bool = True,
    quick: bool = True,
    light: bool = False,
    deadline: float | None = None,
    may_rescale: bool = False,
) -> Recognition:
    """`quick` leaves the second look out, and `light` takes the grammar's quick network and less of shape."""
    matchers = grammar.matchers if text else grammar.matchers_without(grammar.settings.get("text_rules", []))
    limits = Limits(**grammar.settings.get("search", {}), deadline=deadline)
    evidence = PageEvidence(scan, grammar, light)
    value, troubles = parse(matchers, evidence, grammar.signs, limits)
    fields = getattr(value, "__dict__", {})
    tree, upright = to_data(value), fields.get("upright", 1.0)
    scale = float(fields.get("scale", 1)) if may_rescale else 1.0
    scale = scale if _ASTRAY < abs(math.log(max(scale, 1e-3))) < 1 else 1.0
    if not quick and "looks" in fields and upright >= UPRIGHT and scale == 1:
        try:
            looks, more = look_again(evidence, value, matchers, limits)
        except EXPRESSION_ERRORS as error:
            looks, more = [], [Trouble(f"the second look failed: {explain(error)}", (0, 0, 0, 0))]
        tree["looks"], troubles = to_data(looks), troubles + more
    return Recognition(tree, [{"message": t.message, "box": list(t.bounds)} for t in troubles], upright, scale)
