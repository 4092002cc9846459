"""Measures that compare places: the detector's segments, the mask's ovals and the parse, against a page's geometry.

Each counts what is there (`NAME`), and what was found where nothing is (`extra NAME`). Distances are in staff spaces.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from corpus.bench.papers.geometry import Chord, Geometry, points_of
from corpus.bench.scanning import Points
from corpus.bench.scoring import Tally
from corpus.training.marks import Sign
from rastrum.parser.elements import Segment, Symbol

Place = Callable[[Points], Points]  # from the sheet to the reader's frame
Node = dict[str, Any]

# For each stroke: how near a segment must run, and over what share of the true line.
_FOLLOWED = {"staff": (0.25, 0.95), "beam": (0.3, 0.75), "curve": (0.4, 0.8)}
_HEAD_REACH = (0.5, 0.25)  # across and down; heads a step apart differ by 0.5
_BELIEVED = 0.5


def count_lines(tally: Tally, name: str, layer: str, truth: Sequence[Points], segments: Sequence[Segment]) -> None:
    """A line is found if ONE segment follows it: a staff line within 0.25 over 95% of its length, a beam within 0.3
    over 75%, a slur within 0.4 over 80%. Each level of a beamed group is a beam, and so is each hook. A line that is
    found in pieces counts as missed, though the grammar may join them. A segment is extra if less than half of it lies
    on true lines of its kind.
    """
    reach, share = _FOLLOWED[layer]
    own = [segment for segment in segments if segment.stroke == layer]
    on_truth = dict.fromkeys(own, 0.0)
    for xs, ys in (line.T for line in truth):
        best, top, bottom = 0.0, ys.min() - reach, ys.max() + reach
        for segment in (s for s in own if s.top < bottom and s.bottom > top and s.left < xs[-1] and s.right > xs[0]):
            near = np.abs(np.interp(xs, segment.along, segment.across, np.inf, np.inf) - ys) < reach
            best = max(best, near.mean())
            on_truth[segment] += near.mean() * (xs[-1] - xs[0])
        tally.count(name, float(best >= share))
    tally.count(f"extra {name}", sum(length < segment.length / 2 for segment, length in on_truth.items()))


def _centres(heads: Sequence[Sign], place: Place) -> Points:
    return place(np.array([(head.x, head.y) for head in heads]))


def _nearest(truth: Points, found: Sequence[tuple[float, float]]) -> list[int | None]:
    """For each found head, the true one within 0.5 across and 0.25 down."""
    tree = cKDTree(truth / _HEAD_REACH)
    distances, rows = tree.query(np.reshape(found, (-1, 2)) / _HEAD_REACH, p=np.inf)
    return [int(row) if distance <= 1 else None for distance, row in zip(distances, rows, strict=True)]


def count_ovals(tally: Tally, geometry: Geometry, place: Place, ovals: Sequence[Symbol]) -> None:
    """A head is found if an oval with a belief above one half stands at it and is of its kind: black, half or whole.
    No rule has judged the ovals yet, so those in clefs, beams and letters are all counted as extra.
    """
    heads, believed = geometry.heads, [o for o in ovals if sum(belief for _, belief in o.hypotheses) > _BELIEVED]
    rows = _nearest(_centres(heads, place), [(oval.x, oval.y) for oval in believed])
    right = {r for r, o in zip(rows, believed, strict=True) if r is not None and heads[r].name == o.hypotheses[0][0]}
    tally.count("ovals", len(right), len(heads))
    tally.count("extra ovals", len(believed) - len(right))


def count_constructs(tally: Tally, geometry: Geometry, place: Place, systems: Sequence[Node]) -> None:
    """A construct is a beamed group, or a note or chord outside one. It is rebuilt if the parse has exactly its heads,
    on the same stems, under one beam, and each stem's first reading has the right number of flags or beams. That is
    before the bar's length can correct anything. What the parse builds with no true head in it is extra.
    """
    rows = {id(head): row for row, head in enumerate(geometry.heads)}
    centres = _centres(geometry.heads, place)
    true: dict[object, list[Chord]] = defaultdict(list)
    for chord in geometry.chords:
        true[chord.beam or id(chord)].append(chord)
    built = _constructs(systems, centres)
    for chords in true.values():
        stems = [(frozenset(rows[id(head)] for head in chord.heads), chord.tails) for chord in chords]
        if chords[0].heads[0].name == "head_whole":
            rebuilt = all(frozenset([(frozenset([row]), 0)]) in built for row in stems[0][0])
        else:
            rebuilt = frozenset(stems) in built
        tally.count("constructs", rebuilt)
        if chords[0].beam:
            tally.count("beamed groups", rebuilt)
    stray = [stems for stems in built if all(heads == {None} for heads, _ in stems)]
    tally.count("extra constructs", len(stray))
    tally.count("extra beamed groups", sum(len(stems) > 1 for stems in stray))


def _constructs(systems: Sequence[Node], centres: Points) -> set[frozenset[tuple[frozenset[int | None], int]]]:
    """The stems of each, as their true heads and their number of tails."""
    read: dict[object, set[tuple[frozenset[int | None], int]]] = defaultdict(set)
    for node in (c for system in systems for bar in system["bars"] for c in bar["chords"] if c["belief"] > _BELIEVED):
        heads = frozenset(_nearest(centres, [(note["x"], note["y"]) for note in node["notes"]]))
        # Semibreves have no stem, and become a chord only when the pages are joined.
        read[node["beam"] or id(node)].add((heads, node["tails"][0][0]))
    return {frozenset(stems) for stems in read.values()}


def count_layout(tally: Tally, geometry: Geometry, place: Place, systems: Sequence[Node]) -> None:
    """A staff is found if a parsed one of five lines has both ends within 2 of its own, and its middle line within 0.25
    all along. A system is found if a parsed one holds exactly its staves, and a bracket if that system has exactly one
    group, over them all.
    """
    parsed = [(n, staff) for n, system in enumerate(systems) for staff in system["staves"]]
    staves = whole = 0
    for system in geometry.systems:
        middles = [place(points_of(staff[2])) for staff in system.staves]
        homes = [next((n for n, staff in parsed if _is_staff(staff, middle)), None) for middle in middles]
        found = sum(home is not None for home in homes)
        own = systems[homes[0]] if homes[0] is not None and len(set(homes)) == 1 else None
        right = own is not None and len(own["staves"]) == len(homes)
        tally.count("staves", found, len(homes))
        tally.count("systems", right)
        if system.bracketed:
            groups = [(group["first"], group["final"]) for group in own["groups"]] if own and right else []
            tally.count("groups", groups == [(0, len(homes) - 1)])
        staves, whole = staves + found, whole + right
    tally.count("extra staves", len(parsed) - staves)
    tally.count("extra systems", len(systems) - whole)


def _is_staff(staff: Node, middle: Points) -> bool:
    band, (xs, ys) = staff["band"], middle.T
    read = np.interp(xs, np.linspace(band["left"], band["right"], len(band["ys"])), band["ys"])
    ends = max(abs(staff["left"] - xs[0]), abs(staff["right"] - xs[-1]))
    return bool(staff["lines"] == 5 and ends < 2 and np.abs(read - ys).max() < 0.25)
