"""The points for giving one staff to one seat."""

from __future__ import annotations

import math
from difflib import SequenceMatcher

from rastrum.music.parts.harmony import Points
from rastrum.music.parts.instrument_table import Weights
from rastrum.music.parts.instruments import Label
from rastrum.music.parts.roster import Seat, Staff
from rastrum.music.parts.spelling import fold
from rastrum.music.records import SeatPoints


def _singers_names(seat: Seat) -> list[Label]:
    """Over a staff that sings, an instrument's name is a syllable of the words, such as "tam"."""
    clear = [label for label in seat.labels if label.clear]
    if not seat.sung:
        return clear
    return [own for own in clear if own.beside or any(one.family == "voice" for p in own.players for one in p.best)]


class Likeness:
    def __init__(self, weights: Weights, prices: SeatPoints, common: Points) -> None:
        """`common` is the share of each instrument among all the score's staves."""
        self.weights, self.prices, self._common = weights, prices, common

    def of_names(self, staff: Staff, seat: Seat) -> float:
        """The odds that both are one instrument, against those of two staves taken at random."""
        weights = self.weights
        odds = float((staff.beliefs * seat.beliefs / self._common).sum())
        points = min(math.log(max(odds, 0) + math.exp(weights.other_name / 2)), weights.name)
        if staff.label.beside and seat.named and not staff.label.points[seat.beliefs.argmax()]:
            points = weights.other_name
        elif staff.label.clear and staff.facts.lyrics and not seat.hint and (names := _singers_names(seat)):
            # A singer is named once, so the many staves with no name must not water that down.
            named = any(label.points[staff.beliefs.argmax()] for label in names)
            points = points if named else weights.other_name / 2
        if staff.label.numbers and seat.numbers:
            # A staff that two players share is rather the first one's.
            share = (bool(staff.label.numbers & seat.numbers) + (min(staff.label.numbers) in seat.numbers)) / 2
            points += self.prices.numbers * (share * weights.number + (1 - share) * weights.other_number)
        points += self.prices.first_player * (min(seat.numbers, default=1) == 1)
        return points + self._of_roles(staff, seat)

    def _of_roles(self, staff: Staff, seat: Seat) -> float:
        """Names that no table holds. A short one may be the other's abbreviation."""
        names = [label.text for label in ([seat.hint] if seat.hint else seat.labels) if label.unknown]
        if not staff.label.unknown or not names:
            return 0
        pairs = (sorted((fold(staff.label.text), fold(name)), key=len) for name in names)
        if any(SequenceMatcher(None, a, b[: len(a) + 1]).ratio() >= self.prices.alike_roles for a, b in pairs):
            return self.prices.role
        return -self.prices.other_role * staff.facts.lyrics  # elsewhere, they are more likely two misreadings

    def of_looks(self, staff: Staff, seat: Seat) -> float:
        if not seat.seen:
            return 0
        facts, weights = staff.facts, self.weights
        points = self._of_heading(staff, seat)
        points += weights.lyrics * ((1 if seat.sung else -1) if facts.lyrics else -seat.sung / seat.seen)
        points += weights.other_lines * (facts.lines not in seat.lines)
        points += weights.other_size * (abs(facts.space - seat.space) > weights.size_tolerance * seat.space)
        if staff.brace_place is not None and seat.brace_places:
            points += weights.brace if staff.brace_place in seat.brace_places else -weights.brace
        if staff.height is not None and seat.height is not None:
            points += self.prices.compass * (1 - min(abs(staff.height - seat.height) / self.prices.usual_distance, 2))
        return points

    def _of_heading(self, staff: Staff, seat: Seat) -> float:
        weights, points = self.weights, 0.0
        if staff.clef in seat.clefs:
            points += weights.clef
        elif staff.clef and seat.clefs:
            usual = staff.beliefs @ seat.beliefs > self.prices.one_instrument
            points += weights.usual_clef if usual else weights.other_clef
        if staff.facts.fifths is not None and seat.fifths:
            keyless = staff.facts.fifths == 0 and set(seat.fifths) == {0}  # horns and drums, in any key
            points += weights.key if keyless or staff.key_offset in seat.key_offsets else weights.other_key
        return points

    def of_neighbours(self, staff: Staff, seat: Seat, system: int, same_size: bool) -> float:
        """What carries on over the breaks before and after the staff's system. `same_size`: as the one before."""
        before, after = seat.staves.get(system - 1), seat.staves.get(system + 1)
        points = (self._carried(before, staff) if before else 0) + (self._carried(staff, after) if after else 0)
        sings_on = same_size and before and before.facts.lyrics and staff.facts.lyrics and not staff.label.text
        return points + self.prices.sings_on * bool(sings_on)

    def _carried(self, first: Staff, second: Staff) -> float:
        prices, ends, starts = self.prices, first.facts.melody.bars[-1:], second.facts.melody.bars[:1]
        points = prices.stays + prices.carried_on * (first.facts.leaves and second.facts.enters)
        if any(ends) and any(starts):
            leap = min(abs(a - b) for a in ends[0][-2:] for b in starts[0][:2])
            points += prices.melody * (1 - min(leap / prices.usual_distance, 2))
        return points
