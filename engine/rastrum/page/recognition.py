"""From a prepared scan to its parse."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from rastrum.grammar import Grammar
from rastrum.page.evidence.gathering import PageEvidence
from rastrum.parser.page import parse
from rastrum.parser.search import Limits
from rastrum.parser.tree import to_data
from rastrum_primitives.scan import Scan


@dataclass
class Recognition:
    tree: Any  # None if the grammar found nothing
    troubles: list[dict[str, Any]]
    upright: float  # the grammar's belief that the page is the right way up


def recognise(scan: Scan, grammar: Grammar, *, text: bool = True, deadline: float | None = None) -> Recognition:
    matchers = grammar.matchers if text else grammar.matchers_without(grammar.settings.get("text_rules", []))
    limits = Limits(**grammar.settings.get("search", {}), deadline=deadline)
    value, troubles = parse(matchers, PageEvidence(scan, grammar), grammar.signs, limits)
    upright = vars(value).get("upright", 1.0) if hasattr(value, "__dict__") else 1.0
    return Recognition(to_data(value), [{"message": t.message, "box": list(t.bounds)} for t in troubles], upright)
