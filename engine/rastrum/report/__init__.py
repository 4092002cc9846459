"""Findings as text, JSON and HTML."""

from rastrum.report.data import json_report
from rastrum.report.text import finding_lines

__all__ = ["finding_lines", "json_report"]
