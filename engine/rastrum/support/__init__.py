"""Errors, files and the version."""
