"""Clefs and keys, and the pitches under them."""
