"""Primitives turned into the parser's elements."""
