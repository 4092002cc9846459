"""Heights on the staff to pitches, under the clef, the key and the accidentals earlier in the bar."""

from __future__ import annotations

from dataclasses import replace

from rastrum.model.score import Note, Pitch
from rastrum.music.headings.clefs import pitch_at
from rastrum.music.rules import Rules
from rastrum.music.systems import Column, Written


def spell(column: Column, rules: Rules) -> None:
    """Fill each cell's `written`."""
    heads = [
        (node, home, p.item)
        for cell in column.cells
        for p in cell.solution.placements
        if p.option.manner != "absent"
        for node, home in p.item.notes
    ]
    carried: dict[tuple[int, Pitch], float] = {}
    # A head that two voices share has its accidental once, so that reading goes first.
    for node, home, item in sorted(heads, key=lambda head: (head[0].x - 1.4 * bool(head[0].accidental), head[0].y)):
        cell = column.cells[home.staff]
        clef, lines = cell.clef_at(item.node.x), column.system.node.staves[home.staff].lines
        natural, unpitched = pitch_at(home.heights[0][0], clef), clef.sign == "percussion" or lines == 1
        in_key = next((sign.alter for sign in cell.key.signs if sign.step == natural.step), 0)
        alter, printed = carried.get((home.staff, natural), in_key), None
        if node.accidental and (name := rules.accidental_of(node.accidental, alter, in_key)):
            alter, printed = rules.signs[name]["alter"], rules.signs[name].get("musicxml")
            carried[home.staff, natural] = alter
        pitch = natural if unpitched else replace(natural, alter=alter)
        note = Note(pitch, cell.homes[0][1], printed, rules.signs[node.name].get("musicxml"), unpitched)
        cell.written.append(Written(node, item, note, cell))
