"""A page with no music, read for its words by the grammar's rule `title_page`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rastrum.grammar import Grammar
from rastrum.grammar.compiled import TITLE_PAGE
from rastrum.page.evidence.gathering import PageEvidence
from rastrum.parser.page import Parser
from rastrum.parser.search import Limits
from rastrum.parser.tree import to_data
from rastrum_primitives.scan import prepare


def read_title_page(grey: NDArray[np.uint8], grammar: Grammar, deadline: float) -> Any:
    """Its parse, or None. With no ruling to measure, the unit is a share of the page."""
    unit = grammar.settings.get("title_page_unit")
    if not unit or TITLE_PAGE not in grammar.program.rules or not (scan := prepare(grey, unit, 0, 1)):
        return None
    evidence, limits = PageEvidence(scan, grammar), Limits(**grammar.settings.get("search", {}), deadline=deadline)
    return to_data(Parser(grammar.matchers, evidence, grammar.signs, limits).match(TITLE_PAGE, evidence.width))
