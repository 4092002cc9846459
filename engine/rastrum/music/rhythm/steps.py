"""Steps: what lines up across a system sounds together (Coüasnon and Camillerapp 1995), so staves mend each other."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from dataclasses import replace

from rastrum.music.rhythm.voices import Search, Setting
from rastrum.music.rules import Rules
from rastrum.music.solutions import Item, Solution
from rastrum.music.systems import Cell, Column, Home

_Witness = tuple[float, list[tuple[int, float, float, bool]]]  # a staff's trust; onset, may, must, lies to the left


class Alignment:
    """What the other staves of a column say about the onsets of one."""

    def __init__(self, cell: Cell, rules: Rules) -> None:
        length = cell.column.ticks
        self._own_trust = rules.alignment.own_trust
        self._witnesses: dict[Item, list[_Witness]] = {item: [] for item in cell.items}
        self._misfits: dict[tuple[Item, int], float] = {}
        self._onsets: set[int] = set()
        for other in cell.column.cells:
            timed = [p for p in other.solution.placements if 0 < p.duration < length]
            if other.staff == cell.staff or not timed or _is_retimed(other):
                continue
            trust = rules.trust(other.solution.fills(length), other.solution.cost, other.solution.margin)
            self._onsets |= {p.onset for p in timed}
            xs = [p.item.node.x for p in timed]
            for item, witnesses in self._witnesses.items():
                node, after = item.node, bisect(xs, item.node.x)
                neighbours = [
                    (p.onset, rules.may_line_up(n, node), rules.line_up(n, node), n.x < node.x)
                    for p in timed[max(after - 1, 0) : after + 1]
                    for n in (p.item.node,)
                ]
                witnesses.append((trust, neighbours))

    def onsets(self, item: Item) -> list[int]:
        return list({onset for _, near in self._witnesses[item] for onset, _, must, _ in near if must})

    def has_onset(self, onset: int) -> bool:
        return onset in self._onsets

    def misfit(self, item: Item, onset: int) -> float:
        if (item, onset) not in self._misfits:
            against = total = 0.0
            for trust, near in self._witnesses[item]:
                if not any(other == onset and must for other, _, must, _ in near):
                    against += trust * max(
                        1 - may if other == onset else must if (other < onset) == left else 1.0
                        for other, may, must, left in near
                    )
                total += trust
            self._misfits[item, onset] = against / (total + self._own_trust)
        return self._misfits[item, onset]

    def total(self, solution: Solution) -> float:
        return sum(self.misfit(p.item, p.onset) for p in solution.placements if p.duration)

    def worst(self, solution: Solution, length: int) -> float:
        timed = [p for p in solution.placements if 0 < p.duration < length and p.item.notes]
        return max((self.misfit(p.item, p.onset) for p in timed), default=0.0)


def _is_retimed(cell: Cell) -> bool:
    """The user has given it other onsets, so those that were read are no witness."""
    return cell.amended is not None and {e.onset for e in cell.amended} != {e.onset for e in cell.events.values()}


def read_alone(column: Column, rules: Rules) -> None:
    """Each cell's first reading, before any length is known."""
    for cell in column.cells:
        cell.first_reading = cell.solution = Search(cell.items, rules, Setting()).solve()


def _is_shared(cell: Cell) -> bool:
    part, staff = cell.homes[0]
    return any(home[0] == part and home[1] != staff for homes in cell.column.system.homes for home in homes)


def setting_of(cell: Cell, alignment: Alignment | None = None) -> Setting:
    setting = Setting(cell.column.ticks, cell.tuplets_about, _is_shared(cell))
    if alignment:
        setting.misfit, setting.onsets = alignment.misfit, alignment.onsets
    return setting


def settle(column: Column, rules: Rules, tuplets: frozenset[Home]) -> None:
    """Decide each cell under the bar's length, then under the other staves. `tuplets`: staves that just had some."""
    cells = [cell for cell in column.cells if cell.items]
    parts: dict[int, list[Cell]] = defaultdict(list)
    for cell in cells:
        cell.tuplets_about = cell.homes[0] in tuplets
        _settle_by_length(cell, rules)
        parts[cell.homes[0][0]].append(cell)
    across = rules.repairs.across_staves
    apart = [cell for own in parts.values() if not (across and _settle_together(own, rules)) for cell in own]
    apart.sort(key=lambda cell: (cell.solution.fills(column.ticks), cell.solution.margin, cell.staff))
    doubted = [cell for cell in apart if len(cells) > 1 and _settle_in_line(cell, rules)]
    for cell in doubted:
        cell.misalignment = Alignment(cell, rules).worst(cell.solution, column.ticks)
    for cell in cells:
        cell.tuplets_after = _tuplets_go_on(cell, rules)


def settle_afresh(cell: Cell, rules: Rules) -> None:
    """Decide one cell whose items have changed, in a column that is settled."""
    cell.first_reading = cell.solution = Search(cell.items, rules, Setting()).solve()
    _settle_by_length(cell, rules)
    cells = [other for other in cell.column.cells if other.items]
    hands = [other for other in cells if other.homes[0][0] == cell.homes[0][0]]
    cell.misalignment = 0.0
    if rules.repairs.across_staves and _settle_together(hands, rules):
        return
    if len(cells) > 1 and _settle_in_line(cell, rules):
        cell.misalignment = Alignment(cell, rules).worst(cell.solution, cell.column.ticks)


def _settle_by_length(cell: Cell, rules: Rules) -> None:
    length = cell.column.ticks
    if cell.solution.fills(length) and _is_plain(cell.solution, length):
        # Its rivals were not held to the bar's length, which they would break.
        cell.solution = replace(cell.solution, margin=cell.solution.margin + rules.prices.hole / 2)
    elif rules.repairs.by_length:
        cell.solution = Search(cell.items, rules, setting_of(cell)).solve()


def _settle_in_line(cell: Cell, rules: Rules) -> bool:
    """Whether the other staves gave a reason to decide it again."""
    length, alignment, alone = cell.column.ticks, Alignment(cell, rules), cell.solution
    is_clear = alone.margin >= rules.alignment.clear_margin
    if alone.fills(length) and is_clear and alignment.worst(alone, length) <= rules.alignment.doubted_from:
        return False
    if rules.repairs.across_staves:
        aligned = Search(cell.items, rules, setting_of(cell, alignment)).solve()
        aligned.cost -= rules.prices.misaligned * alignment.total(aligned)
        if not alone.fills(length) or (aligned.fills(length) and rules.gives_way(alone.cost, aligned.cost)):
            cell.solution = aligned
    return True


def _tuplets_go_on(cell: Cell, rules: Rules) -> bool:
    if cell.solution.fills(cell.column.ticks) and any(p.ratio for p in cell.solution.placements):
        return True
    return cell.tuplets_about and sum(bool(item.node.beam) for item in cell.items) <= rules.search_limits.plain_beams


def _settle_together(cells: list[Cell], rules: Rules) -> bool:
    """Where a hand's staff adds up badly or not at all, try voices that pass between the part's staves."""
    length = cells[0].column.ticks if cells else 0
    plain = (cell.solution.fills(length) and cell.solution.cost < rules.prices.hole for cell in cells)
    if len(cells) != 2 or not _is_shared(cells[0]) or all(plain):
        return False
    items = sorted((item for cell in cells for item in cell.items), key=lambda item: (item.node.x, item.node.y))
    joint = Search(items, rules, Setting(length, any(cell.tuplets_about for cell in cells))).solve()
    if not joint.fills(length) or not rules.better_together(joint.cost, sum(cell.solution.cost for cell in cells)):
        return False
    for cell in cells:
        cell.solution = replace(joint, placements=[p for p in joint.placements if p.item in cell.items])
    return True


def _is_plain(solution: Solution, length: int) -> bool:
    """Whether every voice runs to the bar's end, so that knowing the length could change nothing."""
    ends = {p.voice: p.onset + p.duration for p in solution.placements if p.duration}
    return all(end == length for end in ends.values())
