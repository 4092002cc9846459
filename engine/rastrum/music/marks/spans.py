"""Ties, slurs and other spans, with their halves joined from system to system."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, product

from rastrum.model.score import Mark
from rastrum.music import nodes
from rastrum.music.marks.anchors import Anchor, Anchors, mark_of
from rastrum.music.records import Joining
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

    node: nodes.Span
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

    def add(self, anchors: Anchors, spans: Sequence[nodes.Span]) -> None:
        waiting, self._open = self._open, []
        homes = [own[0] for own in anchors.system.homes]
        # Octave lines go first, as ties compare pitches; and a chain of ties hands its alteration on from the left.
        for node in sorted(spans, key=lambda n: (not self._octaves(n), n.first.x if n.first else 0)):
            half = self._other_half(node, anchors, waiting) if self._may_continue(node, anchors) else None
            waiting = [other for other in waiting if other is not half]
            self._take(node, half, anchors)
        for half in waiting:
            self._close(half, anchors.sounding[homes.index(half.home)] if half.home in homes else [])
        self._before = {home: row[-1][1] for n, home in enumerate(homes) if (row := anchors.sounding[n])}

    def _take(self, node: nodes.Span, half: _Half | None, anchors: Anchors) -> None:
        """`half` is the span of the system before that this one goes on from."""
        home = anchors.system.homes[node.staff][0]
        if self._octaves(node) and (node.first or half):
            _shift(anchors, node, self._octaves(half.node if half else node))
        first, final = self._ends(node, anchors)
        if half:
            first = half.first
        elif not node.first:
            first = self._before.get(home) if _on_notes(node) else None
        if first and final and node.final:
            self._join(node, first, final, guessed=not node.first and not half)
        elif first and final:
            self._open.append(_Half(node, home, first, final))

    def finish(self) -> list[Tie]:
        for half in self._open:
            self._close(half, [])
        return self._ties

    def _octaves(self, node: nodes.Span) -> int:
        return int(self._rules.signs.get(node.name, {}).get("octaves", 0))

    def _goes_on(self, earlier: nodes.Span, node: nodes.Span) -> bool:
        """A line that does not repeat its sign does not say by how many octaves it moves the notes."""
        return earlier.name == node.name or (not node.first and self._octaves(earlier) * self._octaves(node) > 0)

    def _may_continue(self, node: nodes.Span, anchors: Anchors) -> bool:
        """A line that starts before the system's first note goes on from the system before."""
        return not node.first or (not _on_notes(node) and all(x > node.first.x for x, _ in anchors.rows[node.staff]))

    def _ends(self, node: nodes.Span, anchors: Anchors) -> tuple[Anchor | None, Anchor | None]:
        """An open end is the staff's first or last chord."""
        row = anchors.sounding[node.staff]
        if _on_notes(node):
            last = row[-1][1] if row else None
            return _named(node.first, anchors), _named(node.final, anchors) if node.final else last
        start, stop = _reach(node)
        under = [anchor for x, anchor in row if start <= x <= stop]
        first = (
            Anchor(under[0].cell, under[0].onset) if under and self._octaves(node) else anchors.at(node.staff, start)
        )
        last = under[-1] if under else next((anchor for x, anchor in reversed(row) if x < stop), None)
        return first, last and last.end

    def _other_half(self, node: nodes.Span, anchors: Anchors, waiting: list[_Half]) -> _Half | None:
        home, final = anchors.system.homes[node.staff][0], self._ends(node, anchors)[1]
        halves = [half for half in waiting if half.home == home and self._goes_on(half.node, node)]

        def fit(half: _Half) -> tuple[bool, bool]:
            return bool(final and self._held(half.first, final)), half.node.above == node.above

        return max(halves, key=fit, default=None)

    def _close(self, half: _Half, row: list[tuple[float, Anchor]]) -> None:
        """The second half of an arc is short and easily missed, so the arc ends on the next chord if one follows."""
        if _on_notes(half.node) and row and _adjacent(half.fallback, row[0][1]):
            self._join(half.node, half.first, row[0][1], guessed=True)
        else:
            self._join(half.node, half.first, half.fallback, guessed=True)

    def _join(self, node: nodes.Span, first: Anchor, final: Anchor, guessed: bool) -> None:
        start, stop = first.moment, final.moment
        if start > stop or (first.event is final.event and start == stop):
            return
        if first.cell.homes[0][0] != final.cell.homes[0][0]:
            return
        broken = first.cell.column.system is not final.cell.column.system
        if broken and guessed and not node.first and not _adjacent(first, final) and final.head:
            return
        if self._tie(node, first, final, guessed):
            return
        if first.event and final.event:
            if (key := (id(first.event), id(final.event))) in self._slurs and node.name == "slur":
                return
            self._slurs.add(key)
        mark, span = mark_of(node, self._rules), next(self._numbers)
        attributes = tuple(({"type": "start"} | dict(mark.attributes)).items())
        first.add(replace(mark, attributes=attributes, span=span), node.above)
        final.add(Mark(mark.path, None, (("type", "stop"),), span), node.above)

    def _tie(self, node: nodes.Span, first: Anchor, final: Anchor, guessed: bool) -> bool:
        """Whether the span is a tie. If it is, its notes are tied."""
        rules, broken = self._rules, first.cell.column.system is not final.cell.column.system
        from_grace = bool(first.event and first.event.grace)
        if not rules.may_tie(
            Joining(node.name, isinstance(node, nodes.Tie), broken, from_grace, _adjacent(first, final))
        ):
            return False
        start, stop = self._held(first, final) or ((None, None) if guessed else (first.head, final.head))
        if not start or not stop:
            return False
        self._ties.append(Tie(start, stop, broken))
        if not rules.is_tie(start.record, stop.record):
            return False
        others = product(_heads(replace(first, head=None)), _heads(replace(final, head=None)))
        for a, b in (start, stop), *(pair for pair in others if rules.tied_along(pair[0].record, pair[1].record)):
            b.note.pitch = replace(b.note.pitch, alter=rules.tied_alter(a.record, b.record))
            a.note.tie_start = b.note.tie_stop = True
        return True

    def _held(self, first: Anchor, final: Anchor) -> tuple[Written, Written] | None:
        """The heads at one height that an arc would tie. One of its ends must lie at a head."""
        pairs = ((a, b) for a in _heads(first) for b in _heads(final)) if first.head or final.head else ()
        return next(((a, b) for a, b in pairs if self._rules.same_place(a.record, b.record)), None)


def _named(end: nodes.End | None, anchors: Anchors) -> Anchor | None:
    return None if not end or end.event is None else anchors.named(end.event, end.note)


def _reach(node: nodes.Span) -> tuple[float, float]:
    return node.first.x if node.first else -1, node.final.x if node.final else math.inf


def _on_notes(node: nodes.Span) -> bool:
    return any(end and end.event is not None for end in (node.first, node.final))


def _adjacent(first: Anchor, final: Anchor) -> bool:
    """Whether one event ends its bar and the other opens the next."""
    column = first.cell.column
    return (
        not final.onset
        and final.cell.column.position == column.position + (not final.cell.column.offset)
        and first.end.onset >= column.length
    )


def _heads(anchor: Anchor) -> list[Written]:
    if anchor.head:
        return [anchor.head]
    cells = anchor.cell.column.cells
    return [head for cell in cells for head in cell.written if anchor.cell.events.get(head.item) is anchor.event]


def _shift(anchors: Anchors, node: nodes.Span, octaves: int) -> None:
    start, stop = _reach(node)
    for head in (head for cell in anchors.system.row(node.staff) for head in cell.written):
        if start <= head.item.node.x <= stop:
            head.note.pitch = replace(head.note.pitch, octave=head.note.pitch.octave + octaves)
