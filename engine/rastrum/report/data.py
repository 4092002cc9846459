"""The findings as JSON, for programs."""

from __future__ import annotations

import json
from dataclasses import asdict

from rastrum.model.reading import Joined
from rastrum.report.items import ranked

FORMAT = 1


def json_report(joined: Joined) -> str:
    findings = [asdict(finding) | {"doubt": round(float(finding.doubt), 3)} for finding in ranked(joined.findings)]
    report = {"format": FORMAT, "pages": [asdict(page) for page in joined.pages], "findings": findings}
    report["wrong_bars_left"] = joined.wrong_bars_left
    text = json.dumps(report, ensure_ascii=False, indent=1)
    # A file name that is not UTF-8 brings lone surrogates, which only an escape can carry.
    return text.encode("utf-8", "backslashreplace").decode("utf-8") + "\n"
