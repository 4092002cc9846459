"""The syntactic level of the grammar, as `music` calls on it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from rastrum.grammar import Grammar
from rastrum.support.errors import GrammarError


class Rules:
    """Each `define` of the grammar is a method."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar, self.signs = grammar, grammar.signs
        vars(self).update({name: f for name, f in grammar.program.functions.items() if name not in vars(self)})
        vars(self).update({name: cache(f) for name, f in vars(self).items() if name.endswith("prices")})

    def __getattr__(self, name: str) -> Callable[..., Any]:
        raise GrammarError(f"{self.grammar.root.name}: '{name}' is not defined; import music, or use 'rastrum parse'")
