"""What was changed to make a bar add up, and what a person might change where the print gives no ground for it."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from rastrum.language.values import words
from rastrum.model.score import Time
from rastrum.music.rhythm.steps import Alignment
from rastrum.music.rules import Rules
from rastrum.music.solutions import QUARTER, Option, Placement, Solution
from rastrum.music.systems import Cell, Column

_VALUES = {2: "half", 4: "quarter", 8: "eighth", 1: "whole", 32: "32nd"}
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")


def beats(ticks: int, time: Time) -> Fraction:
    return Fraction(ticks * time.beat_type, 4 * QUARTER)


def _value(option: Option) -> str:
    share = Fraction(4 * QUARTER, option.value)
    name = _VALUES.get(int(share), f"{share}th") if share >= 1 else "breve"
    return ("", "dotted ", "double-dotted ")[option.dots] + name


def describe(solution: Solution) -> str:
    names = []
    for p in solution.placements:
        if p.option.manner != "absent":
            manner = "grace " if p.option.manner == "grace" else "tuplet " if p.ratio else ""
            names.append(manner + _value(p.option) + ("" if p.item.notes else " rest"))
    return ", ".join(names)


def was_repaired(cell: Cell) -> bool:
    """Whether a runner-up replaced a first reading, or the other staves moved a note."""
    pairs = list(zip(cell.first_reading.placements, cell.solution.placements, strict=True))
    if all((a.onset, a.duration) == (b.onset, b.duration) for a, b in pairs if a.item.notes):
        return False
    return any(a.option != b.option for a, b in pairs) or not any(p.ratio for p in cell.solution.placements)


class Proposal(NamedTuple):
    cost: float
    text: str
    placements: list[Placement]  # of the whole bar, with the change made
    rest: tuple[int, int, int] | None = None  # one that is added: its onset, duration and voice


def proposals(cell: Cell, solution: Solution, rules: Rules) -> list[str]:
    found, limits = fillings(cell, solution, rules), rules.proposal_limits
    return [own.text for own in found[: limits.most] if own.cost < found[0].cost + limits.dearer_by]


def fillings(cell: Cell, solution: Solution, rules: Rules) -> list[Proposal]:
    """Single changes that would fill the bar, those that fit the other staves and the spacing first."""
    alignment, voices = Alignment(cell, rules), {p.voice for p in solution.placements if p.duration}
    found = (own for voice in voices for own in _for_voice(solution, voice, cell.column, alignment, rules))
    return sorted(found, key=lambda own: own[:2])


def taken_in(solution: Solution, rules: Rules) -> Iterator[tuple[float, list[Placement]]]:
    """A chord that found no time of its own may sound with one beside it. With each comes the belief in that step."""
    placements = solution.placements
    voice = max((p.voice for p in placements), default=0) + 1
    for spare in (p for p in placements if p.item.notes and not p.duration):
        for host in (p for p in placements if p.item.notes and p.duration):
            if belief := rules.share_step(host.item.node, spare.item.node):
                yield belief, [host._replace(item=p.item, voice=voice) if p is spare else p for p in placements]


def _for_voice(
    solution: Solution, voice: int, column: Column, alignment: Alignment, rules: Rules
) -> Iterator[Proposal]:
    own = [p for p in solution.placements if p.duration and p.voice == voice]
    onsets = list(accumulate((p.duration for p in own), initial=0))
    lack = column.ticks - onsets[-1]

    def price(kind: str, index: int, moved_from: int, ticks: int, witnessed: bool) -> float:
        misfit = sum(alignment.misfit(p.item, onsets[n] + lack * (n >= moved_from)) for n, p in enumerate(own))
        return rules.proposal_price(kind, misfit, Fraction(onsets[index], QUARTER), Fraction(ticks, QUARTER), witnessed)

    def placed(moved_from: int, option: Option | None = None) -> list[Placement]:
        moved = {p.item: p._replace(onset=onsets[n] + lack * (n >= moved_from)) for n, p in enumerate(own)}
        if option:
            item = own[moved_from - 1].item
            moved[item] = moved[item]._replace(option=option, duration=option.ticks)
        return [moved.get(p.item, p) for p in solution.placements]

    for index, p in enumerate(own if lack else ()):
        for kind, text, option in _changes(p, lack, _ordinal(own, index)):
            yield Proposal(price(kind, index, index + 1, p.duration + lack, False), text, placed(index + 1, option))
    for index, onset in enumerate(onsets if lack > 0 else ()):
        beams = [p.item.node.beam for p in own[max(index - 1, 0) : index + 1]]
        kind = "beamed rest" if len(beams) == 2 and beams[0] and beams[0] == beams[1] else "rest"
        text = f"add a rest at beat {words(1 + beats(onset, column.time))}"
        cost = price(kind, index, index, lack, alignment.has_onset(onset))
        yield Proposal(cost, text, placed(index), (onset, lack, voice))


def _ordinal(placements: list[Placement], index: int) -> str:
    is_note = bool(placements[index].item.notes)
    number = sum(bool(p.item.notes) == is_note for p in placements[:index])
    kind = "note" if is_note else "rest"
    return f"the {_ORDINALS[number]} {kind}" if number < len(_ORDINALS) else f"{kind} {number + 1}"


def _changes(p: Placement, lack: int, name: str) -> list[tuple[str, str, Option]]:
    option, tail = p.option, "beam" if p.item.node.beam else "flag"
    candidates = [
        ("dot", f"dot {name}", option._replace(dots=option.dots + 1)),
        ("dot", f"take the dot from {name}", option._replace(dots=max(option.dots - 1, 0))),
    ]
    for value, words_ in (
        (option.value // 2, f"add a {tail} to {name}"),
        (option.value * 2, f"take a {tail} from {name}"),
    ):
        other = option._replace(value=value)
        if p.item.notes and max(value, option.value) <= QUARTER:
            candidates.append((tail, words_, other))
        else:
            candidates.append(("value", f"read {name} as {_value(other._replace(dots=min(other.dots, 2)))}", other))
    return [own for own in candidates if not p.ratio and own[2].ticks - option.ticks == lack]
