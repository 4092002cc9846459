"""Pixels in, unlabelled evidence out."""
