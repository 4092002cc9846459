"""A grammar folder, loaded and compiled."""

from rastrum.grammar.compiled import Grammar, load_grammar

__all__ = ["Grammar", "load_grammar"]
