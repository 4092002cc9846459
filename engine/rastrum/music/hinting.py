"""A user's hints, held against what was read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from rastrum.model.findings import Finding
from rastrum.model.hints import Hints, hint_line
from rastrum.music.systems import Cell, System
from rastrum.support.errors import UsageError


def hinted_signs(systems: Sequence[System], hints: Hints, kind: str) -> dict[Cell, Any]:
    """The clefs, keys or times, by the cells from which they hold."""
    cells, pages = {}, {system.reading.page for system in systems}
    for hint in (hint for hint in hints.signs if getattr(hint, kind) is not None and hint.page in pages):
        system = next((s for s in systems if (s.reading.page, s.number) == (hint.page, hint.system)), None)
        if not system or hint.bar > len(system.columns) or (hint.staff or 1) > len(system.homes):
            cause = f"a hint names a system, staff or bar that page {hint.page} lacks"
            raise UsageError(f"{hints.file}:{hint.line}: {cause}: {hint_line(hint)}")
        for cell in system.columns[hint.bar - 1].cells:
            if hint.staff in (None, cell.staff + 1):
                cells[cell] = getattr(hint, kind)
    return cells


def unfit_parts(systems: Sequence[System], hints: Hints) -> list[Finding]:
    """A list of parts may be longer than any system, where each hides some staves, but then all must be seen."""
    most = max(len(system.homes) for system in systems)
    seen = len({home for system in systems for homes in system.homes for home in homes})
    if not hints.parts or most <= len(hints.parts) <= seen:
        return []
    message = (
        f"{hints.file}:{hints.parts_line}: `parts` has {len(hints.parts)} names, and the fullest system has {most} "
        "staves; give one name for each staff, and repeat it for the two staves of a keyboard"
    )
    return [Finding(check="hints", page=systems[0].reading.page, message=message)]
