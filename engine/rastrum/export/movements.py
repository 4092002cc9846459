"""The movements of a score: each as a score of its own, or all in one file without one leading into another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from lxml import etree

from rastrum.export.elements import Element
from rastrum.export.instruments import instruments_of
from rastrum.model.score import Bar, Clef, ClefChange, Direction, Key, Mark, Measure, Part, Score

_TITLE = (("font-size", "14"), ("font-weight", "bold"))
_NAMED = ("segno", "dalsegno", "coda", "tocoda")


def movement_ranges(bars: Sequence[Bar]) -> list[range]:
    """The indexes of each movement's bars."""
    starts = [index for index, bar in enumerate(bars) if bar.movement or index == 0]
    return [range(start, stop) for start, stop in pairwise([*starts, len(bars)])]


def split_movements(score: Score) -> list[Score]:
    """A whole score for each movement, without the parts that are neither heard nor printed in it."""
    score = _restated(score, with_clefs=True)
    return [_movement(score, span) for span in movement_ranges(score.bars)]


def _movement(score: Score, span: range) -> Score:
    bars = score.bars[span.start : span.stop]
    parts = [_share(part, span) for part in score.parts]
    printed = {staff.part for bar in bars if bar.system for staff in bar.system.staves}
    kept = [n for n, part in enumerate(parts) if not printed or n in printed or _is_heard(part)]
    title = bars[0].movement.title if bars[0].movement else None
    bars = [_with_parts(bar, kept) for bar in bars]
    bars[0] = replace(bars[0], movement=None, new_system=False, new_page=False)
    pages = {zone.page for bar in bars for zone in bar.zones}
    surfaces = [surface for surface in score.surfaces if surface.page in pages]
    return replace(score, parts=[parts[n] for n in kept], bars=bars, title=title or score.title, surfaces=surfaces)


def _share(part: Part, span: range) -> Part:
    measures = part.measures[span.start : span.stop]
    if not measures:
        return replace(part, measures=[])
    held = instruments_of(part)[span.start]
    return replace(
        part,
        **vars(held),
        abbreviation=part.abbreviation if held.program == part.program else "",
        measures=[replace(measures[0], instrument=None), *measures[1:]],
    )


def _is_heard(part: Part) -> bool:
    return any(event.notes for measure in part.measures for event in measure.events)


def _with_parts(bar: Bar, kept: list[int]) -> Bar:
    if bar.system is None:
        return bar
    staves = tuple(replace(staff, part=kept.index(staff.part)) for staff in bar.system.staves)
    return replace(bar, system=replace(bar.system, staves=staves))


def _restated(score: Score, with_clefs: bool) -> Score:
    """A copy in which every movement opens with the keys in force, and perhaps the clefs."""
    starts = {span.start for span in movement_ranges(score.bars)[1:]}
    parts = [replace(part, measures=list(_with_signs(part, starts, with_clefs))) for part in score.parts]
    return replace(score, parts=parts)


def _with_signs(part: Part, starts: set[int], with_clefs: bool) -> Iterator[Measure]:
    clefs: dict[int, Clef] = {}
    keys: dict[int, Key] = {}
    for index, measure in enumerate(part.measures):
        keys = keys | measure.keys
        if index in starts:
            stated = {change.staff for change in measure.clefs if change.onset <= 0}
            carried = [ClefChange(clef, staff=staff) for staff, clef in clefs.items() if staff not in stated]
            yield replace(measure, keys=keys, clefs=[*carried, *measure.clefs] if with_clefs else measure.clefs)
        else:
            yield measure
        clefs |= {change.staff: change.clef for change in sorted(measure.clefs, key=lambda change: change.onset)}


def open_movements(score: Score) -> Score:
    """A copy in which each movement has its title, its signs and a new system, and its repeats start within it."""
    if not any(bar.movement for bar in score.bars):
        return score
    # Every system shows its clefs. MuseScore would draw one that is stated again beside that.
    score = replace(_restated(score, with_clefs=False), bars=list(score.bars))
    for span in movement_ranges(score.bars):
        bar = score.bars[span.start]
        if span.start:
            repeats = (score.bars[n] for n in span if score.bars[n].repeat_start or score.bars[n].repeat_end)
            unopened = not next((first.repeat_start for first in repeats), True)
            score.bars[span.start] = replace(bar, new_system=True, repeat_start=bar.repeat_start or unopened)
        if bar.movement and bar.movement.title and (span.start or bar.movement.title != score.title):
            top = bar.system.staves[0].part if bar.system and bar.system.staves else 0
            measures = score.parts[top].measures
            title = Direction(Mark("words", bar.movement.title, _TITLE), above=True)
            # Of two texts at one place, MuseScore sets the later one higher.
            measures[span.start] = replace(measures[span.start], directions=[*measures[span.start].directions, title])
    return score


def confine_jumps(part: Element, bars: Sequence[Bar]) -> None:
    """Keep the jumps of a written part's later movements from leading into earlier ones."""
    measures = part.findall("measure")
    for number, span in enumerate(movement_ranges(bars)[1:], 2):
        sounds = [sound for index in span for sound in measures[index].iter("sound")]
        for sound in sounds:
            for name in _NAMED:
                if name in sound.attrib:
                    sound.set(name, f"{sound.get(name)}-{number}")
        returns = [sound for sound in sounds if sound.get("dacapo") == "yes"]
        for sound in returns:
            del sound.attrib["dacapo"]
            sound.set("dalsegno", f"movement-{number}")
        if returns:
            measures[span.start].find("note").addprevious(etree.Element("sound", segno=f"movement-{number}"))
        for sound in sounds:
            if "dalsegno" in sound.attrib and sound.getparent().tag == "direction":
                _hide_from_musescore(sound)


def _hide_from_musescore(sound: Element) -> None:
    """It takes a jump from a direction's words or sound, ignores the target, and would go to the first movement."""
    direction = sound.getparent()
    for words in direction.iter("words"):
        words.text = f"{words.text or ''}\N{NO-BREAK SPACE}"
    direction.addnext(sound)
