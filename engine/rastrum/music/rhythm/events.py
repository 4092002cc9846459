"""A cell's decided reading as events of the score model."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache

from rastrum.language.values import DIRECTIONS
from rastrum.model.score import Event, Mark, Note
from rastrum.music import nodes
from rastrum.music.records import Beamed
from rastrum.music.rhythm.voices import closes
from rastrum.music.rules import Rules
from rastrum.music.solutions import QUARTER, Item, Placement, Ratio
from rastrum.music.systems import Cell, Column, Written

_STEMS = {way: name for name, way in DIRECTIONS.items()}
_ALTERNATING = (2, 1)  # the ratio of each note of a tremolo between two


@lru_cache(maxsize=4096)
def _quarters(ticks: int) -> Fraction:
    return Fraction(ticks, QUARTER)


def write_events(column: Column, rules: Rules) -> None:
    """Fill each cell's `events`."""
    written = [written for cell in column.cells for written in cell.written]
    for cell in column.cells:
        cell.events = events_of(cell, cell.solution.placements, written, rules)


def events_of(cell: Cell, placements: list[Placement], written: list[Written], rules: Rules) -> dict[Item, Event]:
    placements, events = _with_graces_placed(placements, rules), {}
    numbers = _voice_numbers(placements, rules)
    notes: dict[Item, dict[object, Note]] = {p.item: {} for p in placements}
    for own in (own for own in written if own.item in notes):
        notes[own.item].setdefault((own.note.pitch, own.note.staff), own.note)
    for p in placements:
        whole_bar, grace = p.option.manner == "whole_bar", p.option.manner == "grace"
        events[p.item] = Event(
            onset=_quarters(0 if whole_bar else p.onset),
            duration=cell.column.length if whole_bar else _quarters(p.duration),
            value=_quarters(p.option.value),
            notes=sorted(notes[p.item].values(), key=lambda note: note.pitch.midi),
            dots=p.option.dots,
            voice=numbers[p.voice],
            staff=cell.homes[0][1],
            stem=_STEMS.get(p.item.node.way) if p.option.value < 4 * QUARTER else None,
            tuplet=_ALTERNATING if p.option.manner == "tremolo" else p.ratio,
            inner_tuplet=p.item.inner,
            grace=grace,
            slashed=grace and bool(rules.is_slashed(p.item.node)),
            whole_bar=whole_bar,
        )
    _beam(events, rules)
    _number_tuplets(placements, events, rules)
    return events


def _number_tuplets(placements: list[Placement], events: dict[Item, Event], rules: Rules) -> None:
    """A tuplet shows its number where the print has one."""
    groups: dict[tuple[int, Ratio], list[Placement]] = defaultdict(list)
    for p in placements:
        if p.ratio and p.duration:
            (group := groups[p.voice, p.ratio]).append(p)
            ticks = [own.option.ticks for own in group]
            if closes(sum(ticks), p.ratio, min(ticks[-2:])):
                numbers = (own for member in groups.pop((p.voice, p.ratio)) for own in member.item.figures.items())
                named = [
                    ratio for number, belief in numbers if rules.shows_number(belief) for ratio in rules.ratios(number)
                ]
                if any(ratio.actual == p.ratio[0] for ratio in named):
                    events[group[0].item].marks.append(Mark("tuplet", None, (("type", "start"),)))


def _with_graces_placed(placements: list[Placement], rules: Rules) -> list[Placement]:
    """A whole-bar rest has a voice to itself."""
    result, rested = [], False
    for index, p in enumerate(placements):
        if p.option.manner == "grace":
            result.append(_grace(p, placements[:index], placements[index:], rules))
        elif p.option.manner == "whole_bar" and not rested:
            result, rested = [*result, p._replace(voice=-1)], True
        elif p.duration:
            result.append(p)
    return result


def _grace(grace: Placement, before: list[Placement], after: list[Placement], rules: Rules) -> Placement:
    """It takes the onset and voice of the note that it leads to, or else follows the note before it."""
    timed = [p for p in after if p.duration and p.item.notes]
    if step := {p.item.node: p for p in timed if p.onset == timed[0].onset}:
        led = step.get(rules.grace_leads_to(list(step)), timed[0])
        return grace._replace(onset=led.onset, voice=led.voice)
    last = next((p for p in reversed(before) if p.duration), grace)
    return grace._replace(onset=last.onset + last.duration, voice=last.voice)


def _voice_numbers(placements: list[Placement], rules: Rules) -> dict[int, int]:
    events = defaultdict(list)
    for p in placements:
        events[p.voice].append(p.item.node)
    order = sorted(events, key=lambda voice: rules.voice_rank(events[voice]))
    return {voice: number for number, voice in enumerate(order, 1)}


def _beam(events: dict[Item, Event], rules: Rules) -> None:
    groups: dict[tuple[int, int, bool], list[tuple[Beamed, Event]]] = defaultdict(list)
    for item, event in events.items():
        tails, tremolo = event.value.denominator.bit_length() - 1, event.tuplet == _ALTERNATING
        if isinstance(item.node, nodes.Chord) and item.node.beam and (tails or tremolo):
            groups[item.node.beam, event.voice, event.grace].append((Beamed(item.node, tails, tremolo), event))
    for group in groups.values():
        members, own = [member for member, _ in group], [event for _, event in group]
        if strokes := rules.tremolo_strokes(members):
            for event, end in (own[0], "start"), (own[-1], "stop"):
                event.marks.append(Mark("ornaments/tremolo", str(strokes), (("type", end),)))
        else:
            for event, beams in zip(own, rules.beams_of(members), strict=False):
                event.beams = beams
