"""The findings as JSON, for programs."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import asdict

from rastrum.findings import Finding
from rastrum.reading import Joined

FORMAT = 1


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """Open findings before repaired ones, the most doubtful first, and equals in the order of the score."""
    return sorted(findings, key=lambda f: (f.status != "open", -f.doubt, f.page, f.measure or 0))


def json_report(joined: Joined) -> str:
    findings = [asdict(finding) | {"doubt": round(float(finding.doubt), 3)} for finding in ranked(joined.findings)]
    report = {"format": FORMAT, "pages": [asdict(page) for page in joined.pages], "findings": findings}
    text = json.dumps(report, ensure_ascii=False, indent=1)
    # A file name that is not UTF-8 brings lone surrogates, which only an escape can carry.
    return text.encode("utf-8", "backslashreplace").decode("utf-8") + "\n"
