"""What each staff shows of the part that it belongs to."""

from __future__ import annotations

from rastrum.music import nodes
from rastrum.music.headings.clefs import opening_clef
from rastrum.music.headings.keys import signature_of
from rastrum.music.parts.assignment import StaffFacts
from rastrum.music.rules import Rules
from rastrum.music.systems import System


def staff_facts(system: System, rules: Rules) -> list[StaffFacts]:
    node, facts, barred = system.node, [], 0
    lines = [column.node.closing.through for column in system.columns if column.node.closing.through]
    for index, (staff, label) in enumerate(zip(node.staves, node.labels, strict=True)):
        beliefs = opening_clef(system, index, rules)
        clef = max(beliefs, key=beliefs.__getitem__, default=None)
        if index and 2 * sum(through[index - 1] for through in lines) <= len(lines):
            barred += 1
        facts.append(
            StaffFacts(
                name=label.name if label else "",
                name_above=label.above if label else "",
                clef=clef,
                fifths=signature_of(system.columns[0].cells[index], clef, rules).best.fifths if clef else None,
                lines=staff.lines,
                bracket=_group(node.groups, "bracket", index),
                brace=_group(node.groups, "brace", index),
                barred=barred,
                lyrics=any(
                    isinstance(t, nodes.Lyric) and t.staff == index and rules.sings(t.syllables, 0)
                    for t in node.writing
                ),
                space=staff.space,
            )
        )
    return facts


def _group(groups: list[nodes.Group], kind: str, staff: int) -> int | None:
    return min((g.first for g in groups if g.kind == kind and g.first <= staff <= g.final), default=None)
