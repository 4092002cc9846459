"""Systems split or joined by hand. What was read stays with its staff, and is shared out among the new bars."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence
from statistics import median
from typing import Any

from rastrum.language.values import Node, changed
from rastrum.music import nodes
from rastrum.music.conversion import typed
from rastrum.music.rules import Rules

Row = tuple[nodes.System, int]  # a staff of a system as it was read


def regrouped(rows: Sequence[Row], rules: Rules) -> nodes.System:
    """The system that these staves make."""
    sources = list(dict.fromkeys(system for system, _ in rows))
    numbers = {system: {staff: n for n, (own, staff) in enumerate(rows) if own is system} for system in sources}
    staves = [system.staves[staff] for system, staff in rows]

    def pooled(things: Any) -> list[Any]:
        return [new for system in sources for thing in things(system) for new in _moved(thing, numbers[system])]

    chords = pooled(lambda system: [chord for bar in system.bars for chord in bar.chords])
    rests = pooled(lambda system: [rest for bar in system.bars for rest in bar.rests])
    tuplets = [tuplet for system in sources for bar in system.bars for tuplet in bar.tuplets]
    lines = _bar_lines(rows, rules)
    inner, bars = [typed(line, nodes.BarLine).x for line in lines[1:-1]], []
    for number, (opening, closing) in enumerate(zip(lines, lines[1:], strict=False)):
        fields: dict[str, Any] = {"opening": opening, "closing": closing, "tuplets": tuplets}
        fields["chords"] = [chord for chord in chords if bisect(inner, chord.x) == number]
        fields["rests"] = [rest for rest in rests if bisect(inner, rest.x) == number]
        bars.append(Node("Bar", fields | {"signs": [_signs(row, inner, number) for row in rows]}))
    fields = {"staves": staves, "bars": bars, "top": staves[0].top, "bottom": staves[-1].bottom}
    fields |= {name: pooled(lambda system, name=name: getattr(system, name)) for name in _WITH_STAVES}
    fields |= {
        "labels": [system.labels[staff] for system, staff in rows],
        "title": None if rows[0][1] else sources[0].title,
    }
    fields |= {"crossings": [system.crossings[staff] if system.crossings else [] for system, staff in rows]}
    return typed(Node("System", vars(sources[0]) | fields), nodes.System)


_WITH_STAVES = ("groups", "marks", "writing", "unclaimed")


def _moved(thing: Any, numbers: dict[int, int]) -> Iterator[Any]:
    """With the new number of its staff, or not at all if that is in another system."""
    if isinstance(thing, nodes.Chord):
        notes = [
            changed(note, {"homes": [h for own in note.homes for h in _moved(own, numbers)]}) for note in thing.notes
        ]
        if thing.notes[0].homes[0].staff in numbers:
            yield changed(thing, {"notes": [note for note in notes if vars(note)["homes"]]})
    elif isinstance(thing, nodes.Group):
        if len(held := [numbers[staff] for staff in range(thing.first, thing.final + 1) if staff in numbers]) > 1:
            yield changed(thing, {"first": held[0], "final": held[-1]})
    elif isinstance(thing, nodes.Ending | nodes.BarNumber):
        yield from [thing] if numbers.get(0) == 0 else []
    elif not isinstance(thing, Node) or "staff" not in vars(thing):
        yield thing
    elif vars(thing)["staff"] in numbers:
        fields: dict[str, Any] = {"staff": numbers[vars(thing)["staff"]]}
        if isinstance(thing, nodes.Lyric):
            fields["otherwise"] = [new for own in thing.otherwise for new in _moved(own, numbers)]
        yield changed(thing, fields)


def _bar_lines(rows: Sequence[Row], rules: Rules) -> list[Node]:
    """The lines that the grammar finds among the staves' crossings, or else those that were read."""
    first = rows[0][0]
    read = [bar.closing for system in dict.fromkeys(system for system, _ in rows) for bar in system.bars]
    crossings = [system.crossings[staff] if system.crossings else [] for system, staff in rows]
    right = median(system.right for system, _ in rows)
    xs = rules.shared_bar_lines(crossings, first.left, right) if first.crossings else [b.closing.x for b in first.bars]
    lines: list[Node] = [first.bars[0].opening]
    for x in xs:
        line = next((line for line in read if abs(line.x - x) < 1), None) or changed(rules.edge(x), {"share": 1})
        lines.append(changed(line, {"crossed": [], "through": []}))
    return lines


def _signs(row: Row, inner: list[float], number: int) -> Node:
    system, staff = row
    read = [(bar, signs) for bar in system.bars for signs in bar.signs[staff : staff + 1] if signs]
    fields: dict[str, Any] = {
        name: [sign for _, signs in read for sign in getattr(signs, name) if bisect(inner, sign.x) == number]
        for name in ("clefs", "key", "times")
    }
    here = [signs for bar, signs in read if bisect(inner, (bar.opening.x + bar.closing.x) / 2) == number]
    fields |= {name: next((getattr(s, name) for s in here if getattr(s, name)), None) for name in ("repeat", "resting")}
    return Node("Signs", fields)
