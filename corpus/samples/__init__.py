"""A small full score, written for Rastrum, with its truth."""
