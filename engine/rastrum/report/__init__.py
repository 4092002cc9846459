"""Findings as text, JSON and HTML."""

from rastrum.report.data import json_report
from rastrum.report.html import html_report
from rastrum.report.text import finding_lines

__all__ = ["finding_lines", "html_report", "json_report"]
