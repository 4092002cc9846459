"""A cell's decided reading as events of the score model."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction

from rastrum.model.score import Event, Mark, Note
from rastrum.music.rhythm.voices import QUARTER, Item, Placement
from rastrum.music.systems import Cell, Column


def write_events(column: Column) -> None:
    """Fill each cell's `events`."""
    notes: dict[Item, list[Note]] = defaultdict(list)
    for written in (written for cell in column.cells for written in cell.written):
        if not any((n.pitch, n.staff) == (written.note.pitch, written.note.staff) for n in notes[written.item]):
            notes[written.item].append(written.note)
    for cell in column.cells:
        placements = _with_graces_placed(cell.solution.placements)
        numbers = _voice_numbers(placements)
        for p in placements:
            whole_bar, grace = p.option.manner == "whole_bar", p.option.manner == "grace"
            cell.events[p.item] = Event(
                onset=Fraction(0 if whole_bar else p.onset, QUARTER),
                duration=column.length if whole_bar else Fraction(p.duration, QUARTER),
                value=Fraction(p.option.value, QUARTER),
                notes=sorted(notes[p.item], key=lambda note: note.pitch.midi),
                dots=p.option.dots,
                voice=numbers[p.voice],
                staff=cell.homes[0][1],
                stem={1: "up", -1: "down"}.get(p.item.node.way),
                tuplet=(2, 1) if p.option.manner == "tremolo" else p.ratio,
                grace=grace,
                slashed=grace and p.item.node.slashed > 0.5,
                whole_bar=whole_bar,
            )
        _beam(cell)


def _with_graces_placed(placements: list[Placement]) -> list[Placement]:
    """A grace note takes the onset and voice of the note that it leads to; a whole-bar rest has a voice to itself."""
    result, rested = [], False
    for index, p in enumerate(placements):
        if p.option.manner == "grace":
            timed = [q for q in placements[index:] if q.duration and q.item.notes]
            led = next(
                (q for q in timed if q.onset == timed[0].onset and q.item.node.way == 1), timed[0] if timed else None
            )
            before = next((q for q in reversed(placements[:index]) if q.duration), p)
            onset, voice = (led.onset, led.voice) if led else (before.onset + before.duration, before.voice)
            result.append(p._replace(onset=onset, voice=voice))
        elif p.option.manner == "whole_bar" and not rested:
            result, rested = [*result, p._replace(voice=-1)], True
        elif p.duration:
            result.append(p)
    return result


def _voice_numbers(placements: list[Placement]) -> dict[int, int]:
    """The voice whose stems point up most, or else the higher one, comes first."""
    nodes = defaultdict(list)
    for p in placements:
        nodes[p.voice].append(p.item.node)
    order = sorted(nodes, key=lambda voice: sum(n.y - 3 * n.way for n in nodes[voice]) / len(nodes[voice]))
    return {voice: number for number, voice in enumerate(order, 1)}


def _beam(cell: Cell) -> None:
    groups: dict[tuple[int, int, bool], list[tuple[Item, Event]]] = defaultdict(list)
    for item, event in cell.events.items():
        if item.node.beam and (event.value < 1 or event.tuplet == (2, 1)):
            groups[item.node.beam, event.voice, event.grace].append((item, event))
    for group in groups.values():
        events = [event for _, event in group]
        if [event.tuplet for event in events] == [(2, 1)] * 2:
            strokes = str(max(group[0][0].node.tails[0][0], 1))
            for event, end in zip(events, ("start", "stop"), strict=True):
                event.marks.append(Mark("ornaments/tremolo", strokes, (("type", end),)))
        elif len(events) > 1:
            levels = [0, *((event.value.denominator).bit_length() - 1 for event in events), 0]
            for event, before, own, after in zip(events, levels, levels[1:], levels[2:], strict=False):
                hook = "backward hook" if before else "forward hook"
                names = {(True, True): "continue", (True, False): "end", (False, True): "begin", (False, False): hook}
                event.beams = [names[before > level, after > level] for level in range(own)]
