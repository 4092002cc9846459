"""Ties, slurs and other spans, with their halves joined from system to system."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from rastrum.model.score import Mark
from rastrum.music.marks.anchors import Anchor, Anchors, mark_of
from rastrum.music.rules import Rules
from rastrum.music.systems import Home, Written


@dataclass(frozen=True)
class Tie:
    """An arc that is printed as a tie. Between different pitches it is written as a slur."""

    first: Written
    final: Written
    across_systems: bool


@dataclass(eq=False)
class _Half:
    """A span that has left a system. `fallback` is its last event there."""

    node: Any
    home: Home
    first: Anchor
    fallback: Anchor


class Spans:
    """Takes the systems in order."""

    def __init__(self, rules: Rules) -> None:
        self._rules, self._numbers = rules, count(1)
        self._open: list[_Half] = []
        self._before: dict[Home, Anchor] = {}  # each staff's last chord in the system before
        self._slurs: set[tuple[int, int]] = set()
        self._ties: list[Tie] = []

    def add(self, anchors: Anchors, nodes: Sequence[Any]) -> None:
        waiting, self._open = self._open, []
        homes = [own[0] for own in anchors.system.homes]
        # Octave lines go first, as ties compare pitches; and a chain of ties hands its alteration on from the left.
        for node in sorted(nodes, key=lambda n: (not self._octaves(n), n.first.x if n.first else 0)):
            half = self._other_half(node, anchors, waiting) if self._may_continue(node, anchors) else None
            waiting = [other for other in waiting if other is not half]
            if self._octaves(node) and (node.first or half):
                _shift(anchors, node, self._octaves(node))
            first, final = self._ends(node, anchors)
            if half:
                first = half.first
            elif not node.first:
                first = self._before.get(homes[node.staff]) if _on_notes(node) else None
            if first and final and node.final:
                self._join(node, first, final, guessed=not node.first and not half)
            elif first and final:
                self._open.append(_Half(node, homes[node.staff], first, final))
        for half in waiting:
            self._close(half, anchors.sounding(homes.index(half.home)) if half.home in homes else [])
        self._before = {home: row[-1][1] for n, home in enumerate(homes) if (row := anchors.sounding(n))}

    def finish(self) -> list[Tie]:
        for half in self._open:
            self._close(half, [])
        return self._ties

    def _octaves(self, node: Any) -> int:
        return int(self._rules.signs.get(node.name, {}).get("octaves", 0))

    def _may_continue(self, node: Any, anchors: Anchors) -> bool:
        """A line that repeats its sign before the system's first note goes on from the system before."""
        return not node.first or bool(
            self._octaves(node) and all(x > node.first.x for x, _ in anchors.rows[node.staff])
        )

    def _ends(self, node: Any, anchors: Anchors) -> tuple[Anchor | None, Anchor | None]:
        """An open end is the staff's first or last chord."""
        start, stop = node.first.x if node.first else -1, node.final.x if node.final else 1e9
        row = anchors.sounding(node.staff)
        if _on_notes(node):
            first = node.first and anchors.named(node.first.event, node.first.note)
            return first, anchors.named(node.final.event, node.final.note) if node.final else row[-1][
                1
            ] if row else None
        under = [anchor for x, anchor in row if start <= x <= stop]
        first = (
            Anchor(under[0].cell, under[0].onset) if under and self._octaves(node) else anchors.at(node.staff, start)
        )
        last = under[-1] if under else next((anchor for x, anchor in reversed(row) if x < stop), None)
        return first, last and last.end

    def _other_half(self, node: Any, anchors: Anchors, waiting: list[_Half]) -> _Half | None:
        home, final = anchors.system.homes[node.staff][0], self._ends(node, anchors)[1]
        halves = [half for half in waiting if (half.home, half.node.name) == (home, node.name)]

        def fit(half: _Half) -> tuple[bool, bool]:
            return bool(final and _held(half.first, final)), half.node.above == node.above

        return max(halves, key=fit, default=None)

    def _close(self, half: _Half, row: list[tuple[float, Anchor]]) -> None:
        """The second half of an arc is short and easily missed, so the arc ends on the next chord if one follows."""
        if _on_notes(half.node) and row and _adjacent(half.fallback, row[0][1]):
            self._join(half.node, half.first, row[0][1], guessed=True)
        else:
            self._join(half.node, half.first, half.fallback, guessed=True)

    def _join(self, node: Any, first: Anchor, final: Anchor, guessed: bool) -> None:
        if first.moment > final.moment or (first.moment == final.moment and first.event is final.event):
            return
        if first.cell.homes[0][0] != final.cell.homes[0][0]:
            return
        broken = first.cell.column.system is not final.cell.column.system
        if broken and guessed and not node.first and not _adjacent(first, final) and final.head:
            return
        if node.type == "Tie" or (broken and node.name == "slur" and _adjacent(first, final)):
            pair = _held(first, final) or (None if guessed else (first.head, final.head))
            if pair and pair[0] and pair[1] and not (first.event and first.event.grace):
                self._ties.append(Tie(pair[0], pair[1], broken))
                if _tie(pair[0], pair[1]):
                    return
        if first.event and final.event:
            if (key := (id(first.event), id(final.event))) in self._slurs and node.name == "slur":
                return
            self._slurs.add(key)
        mark = replace(mark_of(node.name, self._rules), span=next(self._numbers))
        first.add(replace(mark, attributes=tuple(({"type": "start"} | dict(mark.attributes)).items())), node.above)
        final.add(Mark(mark.path, None, (("type", "stop"),), mark.span), node.above)


def _on_notes(node: Any) -> bool:
    return any(end and end.event is not None for end in (node.first, node.final))


def _adjacent(first: Anchor, final: Anchor) -> bool:
    """Whether one event ends its bar and the other opens the next."""
    column = first.cell.column
    return first.end.onset >= column.length and not final.onset and final.cell.column.position == column.position + 1


def _heads(anchor: Anchor) -> list[Written]:
    if anchor.head:
        return [anchor.head]
    cells = anchor.cell.column.cells
    return [head for cell in cells for head in cell.written if anchor.cell.events.get(head.item) is anchor.event]


def _held(first: Anchor, final: Anchor) -> tuple[Written, Written] | None:
    """The heads at one height that an arc would tie. One of its ends must lie at a head."""
    pairs = ((a, b) for a in _heads(first) for b in _heads(final)) if first.head or final.head else ()
    return next(((a, b) for a, b in pairs if replace(a.note.pitch, alter=0) == replace(b.note.pitch, alter=0)), None)


def _tie(first: Written, final: Written) -> bool:
    pitch = final.note.pitch if final.note.accidental else replace(final.note.pitch, alter=first.note.pitch.alter)
    if pitch != first.note.pitch:
        return False
    final.note.pitch = pitch
    first.note.tie_start = final.note.tie_stop = True
    return True


def _shift(anchors: Anchors, node: Any, octaves: int) -> None:
    for head in (head for cell in anchors.system.row(node.staff) for head in cell.written):
        if (not node.first or node.first.x <= head.item.node.x) and (
            not node.final or head.item.node.x <= node.final.x
        ):
            head.note.pitch = replace(head.note.pitch, octave=head.note.pitch.octave + octaves)
