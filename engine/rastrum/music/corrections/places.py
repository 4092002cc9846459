"""From a bar to its place on the page, and from a correction's place back to what stands there."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from rastrum.model.corrections import Correction
from rastrum.model.findings import Finding
from rastrum.model.reading import PageReading
from rastrum.music.systems import Cell, Column, System

_SAME_BAR = 0.7  # the share of their joint width that two readings of one bar have in common
_OFF_THE_STAFF = 3.0  # staff spaces from its middle line
_NEAR_A_LINE = 2.0


def point(system: System, staff: int, x: float) -> tuple[float, float]:
    """On a staff's middle line, in shares of the page."""
    reading, y = system.reading, system.node.staves[staff].y
    left, top, _, _ = reading.box(x, y, x, y)
    return left / (reading.width or 1), top / (reading.height or 1)


def correction_at(cell: Cell, **answer: Any) -> Correction:
    column, reading = cell.column, cell.column.system.reading
    ends = [point(column.system, cell.staff, x) for x in (column.left, column.node.closing.x)]
    along, side = (1, 0) if _lies_on_its_side(reading) else (0, 1)
    across = tuple(sorted({round(end[along], 4) for end in ends}))
    down = round((ends[0][side] + ends[1][side]) / 2, 4)
    return Correction(reading.page, across, down, reading.fingerprint, **answer)


def correction_within(cell: Cell, x: float, **answer: Any) -> Correction:
    """At one point of the bar."""
    reading = cell.column.system.reading
    across, down = point(cell.column.system, cell.staff, x)[:: -1 if _lies_on_its_side(reading) else 1]
    return Correction(reading.page, (round(across, 4),), round(down, 4), reading.fingerprint, **answer)


def _lies_on_its_side(reading: PageReading) -> bool:
    """`across` then runs down the image, as the staves do."""
    return abs(reading.to_input[3]) > abs(reading.to_input[0])


class Places:
    """Finds the places of corrections, and keeps a finding for each that has none."""

    def __init__(self, readings: Sequence[PageReading], file: str) -> None:
        self._readings, self._file = readings, file
        self.lost: dict[Correction, Finding] = {}

    def cell(self, correction: Correction, systems: Sequence[System], whole: bool = False) -> Cell | None:
        """With `whole`, the bar must be the very one that was corrected."""
        found = self.spot(correction, systems)
        if not found:
            return None
        system, staff, xs = found
        column = next((c for c in system.columns if sum(xs) / len(xs) < c.node.closing.x), system.columns[-1])
        if whole and xs[1:] and _overlap(column, *xs) < _SAME_BAR:
            self.lose(correction, "the bar lines there are read otherwise now")
            return None
        return column.cells[staff]

    def spot(self, correction: Correction, systems: Sequence[System]) -> tuple[System, int, list[float]] | None:
        """A staff of a system, and the places along it in staff spaces."""
        reading = self._page(correction)
        if not reading:
            return None
        spots = []
        for system in (system for system in systems if system.reading is reading):
            for staff in range(len(system.node.staves)):
                xs, off = _along(correction, system, staff)
                inside = system.node.left - _NEAR_A_LINE < sum(xs) / len(xs) < system.node.right + _NEAR_A_LINE
                spots += [(off, system, staff, xs)] if inside and off < _OFF_THE_STAFF else []
        if not spots:
            self.lose(correction, "no staff was found there")
        return min(spots, key=lambda spot: spot[0])[1:] if spots else None

    def line(self, correction: Correction, system: System, x: float) -> int | None:
        """The number of the column that follows the bar line at x."""
        off, number = min(((abs(c.left - x), n) for n, c in enumerate(system.columns) if n), default=(_NEAR_A_LINE, 0))
        if off >= _NEAR_A_LINE:
            self.lose(correction, "no bar line was found there")
        return number if off < _NEAR_A_LINE else None

    def _page(self, correction: Correction) -> PageReading | None:
        """The page may have another number by now. One that is not among those read is no loss."""
        named = next((reading for reading in self._readings if reading.page == correction.page), None)
        if not correction.fingerprint or (named and named.is_page(correction.fingerprint)):
            return named
        same = [reading for reading in self._readings if reading.is_page(correction.fingerprint)]
        if named and len(same) != 1:
            self.lose(correction, "it was made on another picture of the page")
        return same[0] if len(same) == 1 else None

    def lose(self, correction: Correction, cause: str) -> None:
        message = f"{self._file}:{correction.line}: the correction is not used, as {cause}"
        self.lost[correction] = Finding(check="correction", page=correction.page, message=message)


def _along(correction: Correction, system: System, staff: int) -> tuple[list[float], float]:
    """Where it falls along a staff, and how far off that it lies, both in staff spaces."""
    reading, node = system.reading, system.node
    along, side = (1, 0) if _lies_on_its_side(reading) else (0, 1)
    start, end = (point(system, staff, x) for x in (node.left + 1, node.right - 1))
    run = (end[along] - start[along]) or 1e-9
    shares = [(across - start[along]) / run for across in correction.across]
    for _ in range(2):  # a photographed staff is foreshortened
        misses = (
            across - point(system, staff, node.left + 1 + share * (node.right - node.left - 2))[along]
            for across, share in zip(correction.across, shares, strict=True)
        )
        shares = [share + miss / run * (0 <= share <= 1) for share, miss in zip(shares, misses, strict=True)]
    xs = sorted(node.left + 1 + share * (node.right - node.left - 2) for share in shares)
    sizes = reading.width or 1, reading.height or 1
    space = abs(run) * sizes[along] / max(node.right - node.left - 2, 1)
    return xs, abs(point(system, staff, sum(xs) / len(xs))[side] - correction.down) * sizes[side] / space


def _overlap(column: Column, left: float, right: float) -> float:
    start, end = column.left, column.node.closing.x
    return (min(right, end) - max(left, start)) / (max(right, end) - min(left, start))
