"""Which measure and staff of an output stand for which of the truth."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from rastrum.authoring.truths.notation import Bar, Measure, Note, Pitch, Staff


@dataclass
class Pair:
    """A true measure and its reading, both under the truth's names for staves. One is empty if it has no partner."""

    truth: Measure
    output: Measure
    position: int  # in the output, from 0; a missed measure has that of the one before
    paired: bool

    def bars(self) -> Iterator[tuple[Staff, Bar, Bar]]:
        for staff in sorted({*self.truth, *self.output}):
            yield staff, self.truth.get(staff, Bar()), self.output.get(staff, Bar())


@dataclass
class Pairing:
    pairs: list[Pair]
    staves: dict[Staff, Staff]  # from the output's to the truth's

    def true_staff(self, staff: Staff) -> Staff:
        return self.staves.get(staff, (f"unpaired {staff[0]}", staff[1]))


def notes_in(measure: Measure) -> Counter[Note]:
    return Counter(note for bar in measure.values() for note in bar.notes)


def pitches_in(measure: Measure) -> Counter[Pitch]:
    return Counter(note.pitch for bar in measure.values() for note in bar.notes)


def pair_up(truth: list[Measure], output: list[Measure]) -> Pairing:
    path = _best_path(truth, output)
    both = [(truth[t], output[o]) for t, o in path if t is not None and o is not None]
    pairing, position = Pairing([], _pair_staves(both)), 0
    for t, o in path:
        position = position if o is None else o
        read = {} if o is None else {pairing.true_staff(staff): bar for staff, bar in output[o].items()}
        pairing.pairs.append(Pair({} if t is None else truth[t], read, position, None not in (t, o)))
    return pairing


def _content(measure: Measure) -> set[tuple[object, int]]:
    """Repeats are numbered, so that sets can stand for multisets."""
    tallies = (*notes_in(measure).items(), *pitches_in(measure).items())
    return {(thing, repeat) for thing, count in tallies for repeat in range(count)}


def _best_path(truth: list[Measure], output: list[Measure]) -> list[tuple[int | None, int | None]]:
    """The order-keeping pairing that shares most. A pair is worth a quarter of a note, so silent measures pair too."""
    read = [_content(measure) for measure in output]
    worth = [[0] * (len(output) + 1)]
    for content in map(_content, truth):
        above, row = worth[-1], [0]
        for o, other in enumerate(read):
            row.append(max(above[o + 1], row[o], above[o] + 4 * len(content & other) + 1))
        worth.append(row)
    path: list[tuple[int | None, int | None]] = []
    t, o = len(truth), len(output)
    while t or o:
        missed = t > 0 and worth[t - 1][o] == worth[t][o]
        extra = not missed and worth[t][o - 1] == worth[t][o]
        t, o = t - (not extra), o - (not missed)
        path.append((None if extra else t, None if missed else o))
    return path[::-1]


def _pair_staves(measures: list[tuple[Measure, Measure]]) -> dict[Staff, Staff]:
    """Greedily by shared notes; of equals, the pair that is met first."""
    shared: dict[tuple[Staff, Staff], int] = {}
    for truth, output in measures:
        for true, read in product(truth, output):
            shared[true, read] = shared.get((true, read), 0) + len(truth[true].notes & output[read].notes)
    staves: dict[Staff, Staff] = {}
    for true, read in sorted(shared, key=lambda pair: -shared[pair]):
        if true not in staves.values():
            staves.setdefault(read, true)
    return staves
