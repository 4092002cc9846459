"""What each staff shows of the part that it belongs to."""

from __future__ import annotations

from dataclasses import dataclass, field

from rastrum.model.score import Clef
from rastrum.music import nodes
from rastrum.music.headings.clefs import opening_clef
from rastrum.music.headings.keys import signature_of
from rastrum.music.parts.harmony import Melody, Points, fit_of_transpositions, melodies
from rastrum.music.rules import Rules
from rastrum.music.systems import System


@dataclass(frozen=True)
class StaffFacts:
    """What was seen of one staff of one system. Any of it may be missing or wrong."""

    captions: tuple[nodes.Caption, ...] = ()
    clef: Clef | None = None
    fifths: int | None = None
    lines: int = 5
    bracket: int | None = None  # neighbours with one number share a bracket
    brace: int | None = None  # likewise
    barred: int | None = None  # likewise: bar lines run through
    lyrics: bool = False
    space: float = 1.0  # staff size, relative to the page's main one
    melody: Melody = field(default_factory=Melody)
    harmony: Points | None = None  # how well it fits the other staves, for each transposition in semitones
    enters: bool = False  # a tie, a slur or a line comes in from the system before
    leaves: bool = False  # or runs on into the next


def staff_facts(system: System, rules: Rules) -> list[StaffFacts]:
    node, staves = system.node, range(len(system.node.staves))
    beliefs = [opening_clef(system, staff, rules) for staff in staves]
    clefs = [max(own, key=own.__getitem__, default=None) for own in beliefs]
    keys = [
        signature_of(cell, clef, rules).best if clef else None
        for cell, clef in zip(system.columns[0].cells, clefs, strict=True)
    ]
    tunes = melodies(system, clefs, keys, rules)
    fifths = [key.fifths if key else None for key in keys]
    harmony, barred = fit_of_transpositions(tunes, fifths, rules.naming), _barred(system)
    chords = [tune.chordal / max(len(tune.notes), 1) for tune in tunes]
    spans = [mark for mark in node.marks if isinstance(mark, nodes.Span)]
    sung = {row.staff for row in node.writing if isinstance(row, nodes.Lyric) and rules.sings(row.syllables, 0)}
    return [
        StaffFacts(
            captions=tuple(rules.captions_of(label, chords[staff])) if (label := node.labels[staff]) else (),
            clef=clefs[staff],
            fifths=fifths[staff],
            lines=node.staves[staff].lines,
            bracket=_group(node.groups, "bracket", staff),
            brace=_group(node.groups, "brace", staff),
            barred=barred[staff],
            lyrics=staff in sung,
            space=node.staves[staff].space,
            melody=tunes[staff],
            harmony=harmony[staff],
            enters=any(span.staff == staff and not span.first for span in spans),
            leaves=any(span.staff == staff and not span.final for span in spans),
        )
        for staff in staves
    ]


def _barred(system: System) -> list[int]:
    lines = [column.node.closing.through for column in system.columns if column.node.closing.through]
    numbers = [0]
    for gap in range(len(system.node.staves) - 1):
        numbers.append(numbers[-1] + (2 * sum(through[gap] for through in lines) <= len(lines)))
    return numbers


def _group(groups: list[nodes.Group], kind: str, staff: int) -> int | None:
    return min((g.first for g in groups if g.kind == kind and g.first <= staff <= g.final), default=None)
