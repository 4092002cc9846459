"""What a true score says is printed in each bar, and which of its bars a bar that was read stands for."""

from __future__ import annotations

import zipfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree

_TYPES = ("long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")
_VALUES = {name: Fraction(16, 2**n) for n, name in enumerate(_TYPES)}


@dataclass(eq=False)
class Printed:
    """A note or a rest. One that was read also has its places, in staff spaces."""

    onset: Fraction
    value: Fraction  # as written, in quarter notes
    dots: int = 0
    step: int = 0  # white keys above the lowest C
    alter: float = 0
    accidental: bool = False
    grace: bool = False
    place: tuple[float, float] = (0, 0)
    tip: tuple[float, float] = (0, 0)
    way: int = 0  # 1 for a stem that points up, -1 down


@dataclass
class Bar:
    notes: list[Printed] = field(default_factory=list)
    rests: list[Printed] = field(default_factory=list)


def read_truth(path: Path) -> list[list[Bar]]:
    """The staves of each measure of a compressed MusicXML file."""
    with zipfile.ZipFile(path) as archive:
        name = etree.fromstring(archive.read("META-INF/container.xml")).find(".//{*}rootfile").get("full-path")
        score = etree.fromstring(archive.read(name))
    measures: dict[int, list[Bar]] = defaultdict(list)
    for part in score.iterfind("part"):
        divisions = Fraction(1)
        for index, measure in enumerate(part.iterfind("measure")):
            divisions = Fraction(measure.findtext("attributes/divisions") or divisions)
            measures[index] += _staves(measure, divisions)
    return list(measures.values())


def _staves(measure: Any, divisions: Fraction) -> list[Bar]:
    bars: dict[str, Bar] = defaultdict(Bar)
    now = onset = Fraction(0)
    for item in measure.iterchildren("note", "backup", "forward"):
        if item.find("chord") is None:
            length = Fraction(item.findtext("duration") or 0) / divisions
            onset, now = now, now + (-length if item.tag == "backup" else length)
        if item.findtext("type") not in _VALUES or item.get("print-object") == "no":
            continue
        bar = bars[item.findtext("staff") or "1"]
        printed = Printed(onset, _VALUES[item.findtext("type")], len(item.findall("dot")))
        if step := item.findtext("pitch/step"):
            printed.step = 7 * int(item.findtext("pitch/octave")) + "CDEFGAB".index(step)
            printed.alter = float(item.findtext("pitch/alter") or 0)
            printed.accidental, printed.grace = (item.find(tag) is not None for tag in ("accidental", "grace"))
            bar.notes.append(printed)
        elif item.find("rest") is not None:
            bar.rests.append(printed)
    return list(bars.values())


def _features(bars: Sequence[Bar]) -> Counter[tuple[object, ...]]:
    notes = [note for bar in bars for note in bar.notes]
    return Counter([(n.step,) for n in notes] + [(n.step, n.alter, n.onset, n.value, n.dots) for n in notes])


def pair_measures(read: Sequence[Sequence[Bar]], truth: Sequence[Sequence[Bar]]) -> dict[int, int]:
    """The true measure of each that was read, kept in order so that they share the most notes."""
    theirs = [_features(measure) for measure in truth]
    best = np.zeros((len(read) + 1, len(truth) + 1))
    for row, ours in enumerate(map(_features, read), 1):
        shared = np.array([(ours & other).total() + 0.25 for other in theirs])
        best[row, 1:] = np.maximum.accumulate(np.maximum(best[row - 1, :-1] + shared, best[row - 1, 1:]))
    pairs, row, column = {}, len(read), len(truth)
    while row and column:
        if best[row, column] == best[row - 1, column]:
            row -= 1
        elif best[row, column] == best[row, column - 1]:
            column -= 1
        else:
            row, column = row - 1, column - 1
            pairs[row] = column
    return pairs


def likeliest(read: Bar, staves: Sequence[Bar]) -> Bar | None:
    """The staff of a true measure that shares the most with a bar, if that is a fair part of both."""
    ours = _features([read])

    def likeness(bar: Bar) -> float:
        theirs = _features([bar])
        return 2 * (ours & theirs).total() / max(ours.total() + theirs.total(), 1)

    return max((bar for bar in staves if likeness(bar) >= 0.4), key=likeness, default=None)


@dataclass
class Match:
    pairs: list[tuple[Printed, Printed]]  # read, and true
    extra: list[Printed]
    missed: list[Printed]

    @property
    def edits(self) -> int:
        """A chord's length counts once, and so does an accidental that holds for several notes."""
        lengths = {read.tip for read, true in self.pairs if (read.value, read.dots) != (true.value, true.dots)}
        pitches = {read.step for read, true in self.pairs if (read.step, read.alter) != (true.step, true.alter)}
        return len(lengths) + len(pitches) + len(self.extra) + len(self.missed)


def match(read: Bar, truth: Bar) -> Match:
    """Notes are paired by their step and their order, since one wrong length moves all later onsets."""
    result = Match([], [], [])
    for step in {note.step for note in read.notes + truth.notes}:
        ours, theirs = ([n for n in bar.notes if n.step == step] for bar in (read, truth))
        ours, theirs = (list({_order(n): n for n in sorted(notes, key=_order)}.values()) for notes in (ours, theirs))
        if len(ours) == len(theirs):
            result.pairs += zip(ours, theirs, strict=True)
            continue
        by_time = {_order(note): note for note in theirs}
        result.extra += [note for note in ours if _order(note) not in by_time]
        result.pairs += [(note, by_time.pop(_order(note))) for note in ours if _order(note) in by_time]
        result.missed += by_time.values()
    if len(result.extra) == len(result.missed) == 1:
        [extra], [missed] = result.extra, result.missed
        if abs(extra.step - missed.step) == 1 and _order(extra) == _order(missed):
            return Match([*result.pairs, (extra, missed)], [], [])
    return result


def _order(note: Printed) -> tuple[Fraction, bool, Fraction, int]:
    return note.onset, not note.grace, note.value, note.dots
