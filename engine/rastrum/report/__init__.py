"""Findings as text, JSON and HTML."""

from rastrum.report.data import json_report

__all__ = ["json_report"]
