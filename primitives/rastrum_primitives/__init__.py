"""Pixels in, unlabelled evidence out."""

from rastrum_primitives.compiled import find_cache

find_cache()
