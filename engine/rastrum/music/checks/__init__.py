"""Subjects, and verdicts as findings."""
