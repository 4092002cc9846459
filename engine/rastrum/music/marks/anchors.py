"""Where in the score the grammar's marks fall: on an event that they name, or at the moment that stands at their x."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from rastrum.language.faults import nearest
from rastrum.language.values import words
from rastrum.model.musicxml import path_fault
from rastrum.model.score import Direction, Event, Mark
from rastrum.music import nodes
from rastrum.music.rules import Rules
from rastrum.music.systems import Cell, System, Written
from rastrum.support.errors import GrammarError


@dataclass(frozen=True, eq=False, slots=True)
class Anchor:
    cell: Cell
    onset: Fraction
    event: Event | None = None
    head: Written | None = None

    @property
    def moment(self) -> tuple[int, Fraction, bool]:
        column = self.cell.column
        onset = column.offset + self.onset if column.offset else self.onset  # a sum of fractions is slow
        return column.position, onset, not (self.event and self.event.grace)

    @property
    def end(self) -> Anchor:
        return Anchor(self.cell, self.onset + (self.event.duration if self.event else 0))

    def add(self, mark: Mark, above: bool = True) -> None:
        if self.event is None:
            self.cell.directions.append(Direction(mark, self.onset, self.cell.homes[0][1], above))
        elif mark not in self.event.marks:
            self.event.marks.append(mark)


class Anchors:
    """The events of one system, by the ids of their nodes and by their places."""

    def __init__(self, system: System, rules: Rules) -> None:
        self.system, self.rules = system, rules
        self.rows: list[list[tuple[float, Anchor]]] = [[] for _ in system.node.staves]
        self._events: dict[int, Anchor] = {}
        self._heads: dict[tuple[int, int], Anchor] = {}
        for column in system.columns:
            anchors = {}
            for cell in column.cells:
                for item, event in cell.events.items():
                    self._events[item.node.id] = anchors[item] = Anchor(cell, event.onset, event)
                    if not event.whole_bar:
                        self.rows[cell.staff].append((item.node.x, anchors[item]))
            # Stemless heads are chords of their own until they are gathered into one.
            chords = {id(note): chord.id for chord in column.node.chords for note in chord.notes}
            for head in (head for cell in column.cells for head in cell.written if head.item in anchors):
                anchor, chord = anchors[head.item], chords.get(id(head.node), head.item.node.id)
                self._events[chord] = anchor
                self._heads[chord, head.node.id] = Anchor(anchor.cell, anchor.onset, anchor.event, head)
        self.sounding = [[(x, own) for x, own in row if own.event and own.event.notes] for row in self.rows]

    def named(self, event: int, note: int | None = None) -> Anchor | None:
        """None if the bar was decided without it."""
        return self._heads.get((event, note or 0)) or self._events.get(event)

    def at(self, staff: int, x: float) -> Anchor:
        columns, reaches = self.system.columns, self.rules.mark_reaches
        near = [(abs(at - x), anchor) for at, anchor in self.sounding[staff] if abs(at - x) < reaches.own_chord]
        column = next(
            (column for column in columns if x < column.node.closing.x - reaches.before_bar_line), columns[-1]
        )
        near = near or [
            (abs(at - x), anchor) for row in self.rows for at, anchor in row if anchor.cell.column is column
        ]
        if not near:
            return Anchor(column.cells[staff], Fraction(0))
        anchor = min(near, key=lambda pair: pair[0])[1]
        return Anchor(anchor.cell.column.cells[staff], anchor.onset)

    def place(self, node: nodes.Mark | nodes.Direction) -> None:
        if isinstance(node, nodes.Direction):
            self.at(node.staff, node.x).add(mark_of(node, self.rules), node.above)
        elif (anchor := self.named(node.event, node.note)) and anchor.head:
            own = self.rules.mark_at_pitch(node, anchor.head.note.pitch.midi) if node.about else node
            anchor.head.note.marks.append(mark_of(own, self.rules))
        elif anchor:
            anchor.add(mark_of(node, self.rules))


def mark_of(node: nodes.Mark | nodes.Direction | nodes.Span, rules: Rules) -> Mark:
    """Its name is that of a sign, or else a MusicXML path."""
    sign = rules.signs.get(node.name, {"musicxml": node.name})
    if "musicxml" not in sign:
        raise GrammarError(f"{rules.grammar.places[node.name]}: a rule marks '{node.name}'; give it a 'musicxml'")
    if node.name not in rules.signs and (fault := path_fault(node.name)):
        advice = nearest(node.name, rules.signs, fault)
        raise GrammarError(f"{rules.grammar.root.name}: a rule marks '{node.name}', which is no sign; {advice}")
    attributes = tuple((str(key), _attribute(value)) for key, value in sign.get("attributes", {}).items())
    text = _text(node.text) or sign.get("text")
    return Mark(sign["musicxml"], text, attributes, children=_children(node.content))


def _children(content: Sequence[nodes.Element]) -> tuple[Mark, ...]:
    return tuple(Mark(element.path, _text(element.text), children=_children(element.content)) for element in content)


def _text(value: object) -> str | None:
    return None if value is None else _attribute(value) if isinstance(value, bool) else words(value)


def _attribute(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)  # YAML reads a bare yes as true
