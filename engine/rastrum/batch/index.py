"""The list of a batch's scores, worst first: a page to browse and a CSV to sort."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from rastrum.batch.outcome import Outcome
from rastrum.support.files import write_atomically

FORMAT = 1
COLUMNS = ("name", "source", "status", "pages", "pages_read", "bars", "doubtful_bars", "open_findings", "repaired")
STATUSES = ("failed", "partly read", "no music", "read")


def write_index(out: Path, outcomes: Sequence[Outcome]) -> None:
    ranked = sorted(outcomes, key=lambda item: (STATUSES.index(item.status), -item.doubt, -item.open_findings))
    # A file's name need not be valid Unicode. The mark at the start tells a spreadsheet that the text is UTF-8.
    write_atomically(out / "index.csv", _table(ranked).encode("utf-8-sig", "replace"))
    write_atomically(out / "index.html", _page(ranked).encode("utf-8", "replace"))


def _table(outcomes: Sequence[Outcome]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow([*COLUMNS, "errors", "format"])
    for outcome in outcomes:
        cells = [*(getattr(outcome, column) for column in COLUMNS), "; ".join(outcome.errors), FORMAT]
        writer.writerow(_as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue()


def _as_text(cell: str) -> str:
    """A spreadsheet would run =A1 as a formula, and turn 007 or 1-2 into a number or a date."""
    return f"'{cell}" if cell and not cell[0].isalpha() and cell[0] != "/" else cell


def _page(outcomes: Sequence[Outcome]) -> str:
    from jinja2 import Environment, PackageLoader

    environment = Environment(loader=PackageLoader("rastrum.batch", ""), autoescape=True, trim_blocks=True)
    counts = {status: sum(outcome.status == status for outcome in outcomes) for status in STATUSES}
    return environment.get_template("index.html").render(outcomes=outcomes, counts=counts)
