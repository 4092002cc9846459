"""The order, the speed and the pedalling with which the bars are played."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise

from rastrum.export.attributes import passes
from rastrum.export.marks import marks_in
from rastrum.export.movements import movement_ranges
from rastrum.export.voices import ZERO
from rastrum.model.score import Bar, Mark, Measure, Part, Score

DEFAULT_TEMPO = 100.0  # quarter notes a minute
SLOWEST = 4  # a longer quarter does not fit MIDI's three bytes
_JUMPS = ("dacapo", "dalsegno", "segno", "fine", "tocoda", "coda")

Signs = set[tuple[str, str]]  # the attributes of a bar's <sound> elements and its repeat's count, as names and values


def playing_order(score: Score, losses: Counter[str]) -> list[int]:
    """The indexes of the bars as they are played, with repeats, endings and jumps taken within each movement."""
    order = []
    for span in movement_ranges(score.bars):
        signs = [{pair for mark in marks_in(_measures(score, index)) for pair in _signs(mark)} for index in span]
        order += [span[index] for index in _Road(score.bars[span.start : span.stop], signs, losses).travel()]
    return order


def tempos(score: Score) -> list[dict[Fraction, float]]:
    """For each bar, the quarter notes a minute from its start and from each change on."""
    found = []
    for span in movement_ranges(score.bars):
        tempo = DEFAULT_TEMPO
        for index in span:
            changes = {
                max(onset, ZERO): new for onset, mark in _timed(_measures(score, index)) if (new := _tempo(mark))
            }
            found.append(dict(sorted(({ZERO: tempo} | changes).items())))
            tempo = found[-1][max(found[-1])]
    return found


def pedalling(part: Part, order: list[int], lengths: list[Fraction]) -> Iterator[tuple[Fraction, Fraction]]:
    """When the pedal goes down and up. One that no sign releases is held to the end of its bar."""
    signs, start = [], ZERO
    for index in order:
        end = start + lengths[index]
        marks = ((onset, mark) for onset, mark in _timed(part.measures[index : index + 1]) if mark.path == "pedal")
        signs += [(start + onset, dict(mark.attributes).get("type", "start"), end) for onset, mark in marks]
        start = end
    signs.sort(key=lambda sign: (sign[0], sign[1] != "stop"))
    for (down, kind, end), (up, following, _) in pairwise([*signs, (start, "start", start)]):
        if kind in ("start", "change"):
            yield down, min(up, end) if following == "start" else up


def is_followed(mark: Mark) -> bool:
    """Whether a mark sets a tempo or belongs to a jump."""
    return _tempo(mark) is not None or any(name in (*_JUMPS, "times") for name, _ in _signs(mark))


def _signs(mark: Mark) -> Iterator[tuple[str, str]]:
    yield from _sound(mark)
    if mark.path.endswith("repeat/@times") and re.fullmatch("[0-9]{1,2}", mark.text or ""):
        yield "times", str(mark.text)


def _measures(score: Score, index: int) -> list[Measure]:
    return [part.measures[index] for part in score.parts if index < len(part.measures)]


def _timed(measures: list[Measure]) -> Iterator[tuple[Fraction, Mark]]:
    for measure in measures:
        yield from ((direction.onset, direction.mark) for direction in measure.directions)
        yield from ((event.onset, mark) for event in measure.events for mark in marks_in([Measure([event])]))


def _sound(mark: Mark) -> Iterator[tuple[str, str]]:
    """The attributes that a mark gives to <sound>, in whichever way its paths spell them."""
    steps = mark.path.split("/")
    if steps[-1] == "sound":
        yield from mark.attributes
    elif steps[-2:-1] == ["sound"] and steps[-1].startswith("@"):
        yield steps[-1][1:], mark.text or ""
    for child in mark.children:
        yield from _sound(replace(child, path=f"{mark.path}/{child.path}"))


def _tempo(mark: Mark) -> float | None:
    text = dict(_sound(mark)).get("tempo", "")
    return float(text) if re.fullmatch(r"[0-9]{1,4}(\.[0-9]+)?", text) and float(text) >= SLOWEST else None


class _Road:
    """The way through one movement. A jump or a Fine acts at the end of its bar, a segno or a coda at its start."""

    def __init__(self, bars: list[Bar], signs: list[Signs], losses: Counter[str]) -> None:
        self.bars, self.signs, self.losses = bars, signs, losses
        self.endings: list[list[int]] = []  # for each bar, the passes on which it is played, if not on all
        for index, bar in enumerate(bars):
            carried = index and not (bars[index - 1].ending_stop or bars[index - 1].repeat_end or bar.repeat_start)
            self.endings.append(passes(bar.ending_start) if bar.ending_start else self.endings[-1] if carried else [])

    def travel(self) -> list[int]:
        """A jump is taken once, when its bar's repeats are done. Each step moves on in those, so the way ends."""
        repeated = self._with_repeats()
        last_time = {index: position for position, index in enumerate(repeated)}
        order: list[int] = []
        onward = 0  # the bars before this one are passed over on the way to a coda
        for position, index in enumerate(repeated):
            if index < onward:
                continue
            order.append(index)
            onward = 0
            if position == last_time[index] and (target := self._target(index)) is not None:
                again, onward = self._replay(target, index)
                order += again
        return order

    def _with_repeats(self) -> list[int]:
        bars, endings = self.bars, self.endings
        order: list[int] = []
        index, start, turn = 0, 0, 1
        while index < len(bars):
            if index > start and (bars[index].repeat_start or (endings[index - 1] and not endings[index])):
                start, turn = index, 1
            # A later ending whose repeat sign was not read is played all the same.
            if not endings[index] or turn <= max(endings[index]):
                order.append(index)
                again = max(map(int, self._values(index, "times")), default=2) - 1
                if bars[index].repeat_end and turn <= max(endings[index], default=again):
                    index, turn = start, turn + 1
                    continue
                if bars[index].repeat_end:
                    start, turn = index + 1, 1
            index += 1
        return order

    def _values(self, index: int, name: str) -> list[str]:
        return sorted(value for sign, value in self.signs[index] if sign == name)

    def _find(self, name: str, values: list[str], among: range) -> int | None:
        found = next((n for n in among if any((name, value) in self.signs[n] for value in values)), None)
        if found is None:
            self.losses[f"a jump is not taken, as its movement has no {name} for it"] += 1
        return found

    def _target(self, index: int) -> int | None:
        if names := self._values(index, "dalsegno"):
            return self._find("segno", names, range(index, -1, -1))
        return 0 if ("dacapo", "yes") in self.signs[index] else None

    def _replay(self, target: int, jump: int) -> tuple[list[int], int]:
        """The bars after a jump, without repeats, and the bar from which to go on."""
        played = []
        for index in self._last_time_through(range(target, jump + 1)):
            played.append(index)
            if self._values(index, "fine"):
                return played, len(self.bars)
            names = self._values(index, "tocoda")
            if names and (coda := self._find("coda", names, range(jump + 1, len(self.bars)))) is not None:
                return played, coda
        return played, 0

    def _last_time_through(self, span: range) -> Iterator[int]:
        """Of neighbouring endings only the last is played, unless an earlier one leads out."""
        for ending, run in groupby(span, lambda index: self.endings[index]):
            indexes = list(run)
            following = self.endings[indexes[-1] + 1] if indexes[-1] + 1 < span.stop else []
            leads_out = any(self._values(index, name) for index in indexes for name in ("fine", "tocoda"))
            if not ending or max(following, default=0) <= max(ending) or leads_out:
                yield from indexes
