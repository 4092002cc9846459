"""What the grammar's checks are about. The fields given here are all that a check can read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rastrum.language.program import Verdict
from rastrum.language.values import Node
from rastrum.model.findings import Finding
from rastrum.model.hints import SignHint, hint_line
from rastrum.model.score import Event, Key, Score
from rastrum.music import nodes
from rastrum.music.checks.company import company
from rastrum.music.checks.doubling import departures
from rastrum.music.headings.doubts import Doubt
from rastrum.music.rhythm.repairs import beats, describe, proposals, was_repaired
from rastrum.music.rhythm.steps import Alignment
from rastrum.music.rules import Rules
from rastrum.music.solutions import QUARTER
from rastrum.music.systems import Cell, Column, System, Written

REPAIR = "repair"  # the check that records a change, and is no witness
_NEAR = 2.5  # staff spaces across, within which a check is told of other heads
_MARGIN = 0.2  # staff spaces around unread ink, in the box that `grammar learn` is to be given


@dataclass
class Subject:
    kind: str
    cells: list[Cell]  # a verdict is reported for each
    fields: Node
    hint: SignHint | None = None
    written: Written | None = None
    doubt: Doubt | None = None

    def finding(self, check: str, verdict: Verdict, doubt: float, cell: Cell, score: Score) -> Finding:
        first = self.cells[0].place()
        cause = (
            f"{check} at page {first['page']}, measure {first['measure']}, {first['part']}" if self.cells[1:] else None
        )
        finding = Finding(
            check=check,
            message=f"{bar_name(cell, score)}: {verdict.message}",
            proposals=verdict.proposals,
            doubt=round(doubt, 3),
            cause=verdict.cause or cause,
            hint=hint_line(self.hint) if self.hint else None,
            **cell.place(),
        )
        if check != REPAIR:
            return finding
        return replace(finding, status="repaired", before=describe(cell.first_reading), after=describe(cell.solution))


def bar_name(cell: Cell, score: Score) -> str:
    part, staff = score.parts[cell.homes[0][0]], cell.homes[0][1]
    return f"{part.name}{f', staff {staff}' * (part.staves > 1)}, bar {score.bars[cell.column.position].number}"


def bar_subjects(column: Column, score: Score, rules: Rules) -> Iterator[Subject]:
    return (Subject("bar", [cell], _bar(cell, score, rules)) for cell in column.cells if not cell.correction)


def note_subjects(column: Column, score: Score, rules: Rules, only: Cell | None = None) -> Iterator[Subject]:
    departed = departures(column, score, rules.fewest_doubled)
    for written, event, around in company(column, score, only):
        fields = _note(written, event, score, departed.get((written.cell, event.onset, written.note.pitch), (0, 0, 0)))
        yield Subject("note", [written.cell], Node("note", fields | around), written=written)


def _bar(cell: Cell, score: Score, rules: Rules) -> Node:
    column, solution, length = cell.column, cell.solution, cell.column.ticks
    complete, first = solution.fills(length), cell.first_reading
    failing = first if complete else solution
    last = max(solution.placements, key=lambda p: p.onset + p.duration, default=None)
    timed = [p for p in solution.placements if p.duration]
    filled = failing.length - sum(end - start for start, end in failing.holes)
    fields = {
        "time": str(column.time),
        "needs": beats(length, column.time),
        "beats": beats(filled, column.time),
        "voice": cell.events[last.item].voice if last and last.item in cell.events else 1,
        "voices": len({p.voice for p in timed}),
        "complete": complete,
        "empty": not cell.events
        and not cell.written
        and not any(signs.repeat or signs.resting for signs in cell.signs),
        "short": column.length < column.time.length,
        "made_up": column.made_up,
        "opening": column.node.opening,
        "closing": column.node.closing,
        "unfinished": column.unfinished and cell is next((own for own in column.cells if own.written), None),
        "broken_tuplet": solution.broken_tuplet,
        "proposals": [] if failing.fills(length) else proposals(cell, failing, rules),
        "first_complete": first.fills(length),
        "dearest": max((p.option.cost for p in solution.placements), default=0),
        "changes": [
            Node("change", {"event": p.item.node, "value": p.option.value / QUARTER}) for p in timed if p.option.cost
        ],
        "unnumbered": any(p.ratio for p in timed)
        and not any(p.ratio for p in first.placements)
        and not cell.tuplets_about,
        "tuplets_near": tuplets_near(cell),
        "misalignment": _misalignment(cell, rules),
        "margin": min(solution.margin, 99),
        "cost": solution.cost,
        "repaired": was_repaired(cell),
        "gaps": _gaps(cell, length),
        "tuplets": sum(bool(p.ratio) for p in timed),
        "notes": len(cell.written),
        "pitches": [max(n.pitch.midi for n in event.notes) for event in cell.events.values() if event.notes],
        "part": score.parts[cell.homes[0][0]].name,
        "line_here": column.node.closing.crossed[cell.staff] if column.node.closing.crossed else 1,
        "bar_line": column.bar_line,
        "looks": 1 + len(cell.looks),
        "dissent": 1 + len(cell.looks) - cell.votes,
        "wavering": sum(not look.agrees for look in cell.looks),
        "outvoted": cell.outvoted,
        "unease": [look.unease for look in cell.looks],
        "left_out": [p.item.node for p in solution.placements if p.option.manner == "absent"],
        "rests": [item.node for item, event in cell.events.items() if not event.notes],
        "graces": sum(event.grace for event in cell.events.values()),
    }
    return Node("bar", fields)


def tuplets_near(cell: Cell) -> int:
    """For a bar with a tuplet, the other such bars of its system."""
    if not any(p.ratio for p in cell.solution.placements):
        return 0
    others = (own for column in cell.column.system.columns for own in column.cells if own is not cell)
    return sum(any(p.ratio for p in own.solution.placements) for own in others)


def _misalignment(cell: Cell, rules: Rules) -> float:
    if cell.misalignment and any(other.correction for other in cell.column.cells):
        return Alignment(cell, rules).worst(cell.solution, cell.column.ticks)
    return cell.misalignment


def _gaps(cell: Cell, length: int) -> int:
    """How many voices leave part of the bar unaccounted for."""
    filled: dict[int, int] = {}
    for p in cell.solution.placements:
        if p.duration:
            filled[p.voice] = filled.get(p.voice, 0) + p.duration
    return sum(ticks < length for ticks in filled.values())


def _note(written: Written, event: Event, score: Score, departure: tuple[float, int, int]) -> dict[str, Any]:
    node, note, cell = written.node, written.note, written.cell
    home = next(home for home in node.homes if home.staff == cell.staff)
    lowest, highest = score.parts[cell.homes[0][0]].compass or (0, 127)
    fields = {"pitch": str(note.pitch), "midi": note.pitch.midi, "lowest": lowest, "highest": highest, "head": node}
    fields |= {"chord": written.item.node, "home": home, "unpitched": note.unpitched, "printed": note.accidental}
    fields |= dict(zip(("departure", "doublers", "siding"), departure, strict=True))
    fields |= {"sign": written.sign, "alter": note.pitch.alter, "in_force": written.in_force, "in_key": written.in_key}
    fields |= {"octaves": note.pitch.octave - written.spelt.octave, "tied": note.tie_stop, "grace": event.grace}
    fields |= {"crosses": note.staff != event.staff, "confirmed": cell.votes - 1 if not cell.rivals else 0}
    near = (other.node for other in cell.written if other is not written and abs(other.node.x - node.x) < _NEAR)
    return fields | {"beside": list(near)}


def ink_subjects(system: System) -> Iterator[Subject]:
    for ink in [*system.node.unclaimed, *(own for own in system.node.marks if isinstance(own, nodes.Ink))]:
        column = next((c for c in system.columns if ink.x < c.node.closing.x), system.columns[-1])
        sides = ink.left - _MARGIN, ink.top - _MARGIN, ink.right + _MARGIN, ink.bottom + _MARGIN
        box = ",".join(map(str, system.reading.box(*sides)))
        cell = column.cells[ink.staff]
        fields = {
            "kind": ink.kind,
            "y": ink.y,
            "height": ink.height,
            **vars(ink),
            "page": system.reading.page,
            "box": box,
        }
        heads = [own.node for own in cell.written if abs(own.node.x - ink.x) < 2 * _NEAR]
        yield Subject("ink", [cell], Node("ink", fields | {"heads": heads}))


def _hint(cell: Cell, whole_system: bool, **sign: Any) -> SignHint:
    system, staff = cell.column.system, None if whole_system else cell.staff + 1
    return SignHint(system.reading.page, system.number, staff, system.columns.index(cell.column) + 1, **sign)


def heading_subjects(doubts: Sequence[Doubt], score: Score, rules: Rules) -> Iterator[Subject]:
    starts = {(doubt.cell, doubt.kind) for doubt in doubts}
    for doubt in doubts:
        row = doubt.cell.column.system.row(doubt.cell.staff)
        row = row[row.index(doubt.cell) :]
        end = next((n for n, cell in enumerate(row) if n and (cell, doubt.kind) in starts), len(row))
        fields = {name: getattr(doubt, name) for name in ("kind", "belief", "unknown")} | {
            "within": doubt.x is not None
        }
        fields |= {"value": str(doubt.value), "before": str(doubt.before), "changed": doubt.value != doubt.before}
        fields |= {"agreeing": 1.0, "others": 0, "unusual": isinstance(doubt.value, Key) and doubt.value.fifths is None}
        signs = [set(own.signs) if isinstance(own, Key) else set() for own in (doubt.value, doubt.before)]
        fields["signs_changed"] = len(signs[0] ^ signs[1])
        if doubt.kind == "key":
            keys = [_sounding(cell, score, rules) for cell in doubt.cell.column.cells if cell is not doubt.cell]
            keys = [key for key in keys if key is not None]
            if (own := _sounding(doubt.cell, score, rules)) is not None and keys:
                fields |= {"agreeing": keys.count(own) / len(keys), "others": len(keys)}
        if cells := [cell for cell in row[:end] if cell.written]:
            hint = _hint(doubt.cell, False, **{doubt.kind: doubt.value}) if doubt.x is None else None
            yield Subject("heading", cells, Node("heading", fields), hint, doubt=doubt)


def _sounding(cell: Cell, score: Score, rules: Rules) -> int | None:
    """The key at concert pitch."""
    _, semitones = score.parts[cell.homes[0][0]].transposition
    if cell.key.fifths is None or not rules.tells_key(len(cell.key.signs), len(cell.column.cells)):
        return None
    return (cell.key.fifths + 7 * semitones) % 12


def system_subjects(system: System, part_doubts: Sequence[tuple[int, str]], score: Score) -> Iterator[Subject]:
    for staff, message in part_doubts:
        cells = [cell for cell in system.row(staff) if cell.written]
        yield Subject("staff", cells, Node("staff", {"assignment": message}))
    for column in system.columns:
        if column.overruled:
            fields = {"printed": str(column.overruled), "time": str(column.time)}
            yield Subject(
                "metre", column.cells[:1], Node("metre", fields), _hint(column.cells[0], True, time=column.time)
            )
