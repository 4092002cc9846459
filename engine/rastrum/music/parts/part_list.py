"""From seats to parts: which staves are one keyboard, and each part's instrument, name and transposition."""

from __future__ import annotations

from collections import Counter
from functools import lru_cache, reduce
from itertools import pairwise, takewhile
from operator import add

from rastrum.model.score import Part
from rastrum.music import records
from rastrum.music.parts.harmony import FIFTH, OCTAVE
from rastrum.music.parts.instrument_table import Instrument
from rastrum.music.parts.instruments import ROMAN, Label, Player
from rastrum.music.parts.naming import Evidence, Link, Namer
from rastrum.music.parts.roster import JOINS, Roster, Seat
from rastrum.music.rules import Rules

_HINTED = 10  # a factor that lets a hint's name outweigh all that the page shows
KEY_NAMES = ("C♭", "G♭", "D♭", "A♭", "E♭", "B♭", "F", "C", "G", "D", "A", "E", "B", "F♯", "C♯")


class PartList:
    def __init__(self, roster: Roster, namer: Namer, rules: Rules) -> None:
        self._roster, self._namer, self._rules = roster, namer, rules
        self._evidence = {seat: self._pooled(seat) for seat in roster.seats}
        self.named = dict(zip(roster.seats, self._names() if roster.seats else (), strict=True))
        roster.number_players(list(self.named.values()))
        self._crooks: dict[Instrument, int] = {}  # that of each one's lowest staff so far
        groups: list[list[Seat]] = []
        for seat in roster.seats:
            if groups and self._continues(groups[-1], seat):
                groups[-1].append(seat)
            else:
                groups.append([seat])
        self.instruments = [self._instrument(seats) for seats in groups]
        self.parts = [self._part(number, seats) for number, seats in enumerate(groups, 1)]
        self.places = {seat: (n, staff) for n, seats in enumerate(groups) for staff, seat in enumerate(seats, 1)}
        self._bracket(groups)

    def title(self, seat: Seat | None) -> str:
        if seat not in self.places:
            return "a part of its own"
        index, staff = self.places[seat]
        return f"staff {staff} of {self.parts[index].name}" if self.parts[index].staves > 1 else self.parts[index].name

    def _pooled(self, seat: Seat) -> Evidence:
        """What is misread in one system is misread in the next too, so their evidence does not simply add up."""
        nothing = self._roster.instruments.nothing.points
        staves, fading = list(seat.staves.values()), self._rules.naming.fading
        pooled = reduce(add, (staff.evidence for staff in staves), Evidence(nothing, nothing, nothing[:, None]))
        pooled *= max(len(staves), 1) ** (fading - 1)
        # Later it may have changed its crook.
        playing = [
            seat.staves[system]
            for system in sorted(seat.staves)
            if seat.staves[system].notes or seat.staves[system].label.key is not None
        ]
        keys = [staff.label.key for staff in playing if staff.label.key is not None]
        opening = (
            list(takewhile(lambda staff: staff.label.key in (None, *keys[:1]), playing))[
                : self._rules.naming.opening_systems
            ]
            or staves
        )
        tunings = sum((staff.evidence.tunings for staff in opening), nothing[:, None]) * max(len(opening), 1) ** (
            fading - 1
        )
        if seat.hint:
            return Evidence(seat.hint.points * _HINTED, pooled.looks, tunings)
        # Many editions name the parts on the first page only, so the systems with no name do not weaken it.
        captioned = sum(bool(staff.label.points.any()) for staff in staves)
        first = seat.staves[min(seat.staves)].label
        factor = (len(staves) / max(captioned, 1)) ** (1 - fading) if first.points.any() else 1
        return Evidence(pooled.names * factor, pooled.looks, tunings)

    def _names(self) -> list[Instrument | None]:
        seats, rules = self._roster.seats, self._rules
        shares = [[self._roster.joined(a, b, join) or 0 for join in JOINS] for a, b in pairwise(seats)]
        links = [Link(brace >= rules.one_bracket, max(others) >= rules.one_bracket) for brace, *others in shares]
        beliefs = self._namer.beliefs([self._evidence[seat] for seat in seats], [Link(), *links])
        best, least = [int(own.argmax()) for own in beliefs], rules.label_prices.clear_points
        captioned = [self._evidence[seat].names[index] >= least for seat, index in zip(seats, best, strict=True)]
        others_named = sum(captioned) > 1
        for lower, link in enumerate(links, 1):  # a name at a brace is that of all its staves
            if link.braced and best[lower] == best[lower - 1]:
                captioned[lower] = captioned[lower - 1] = captioned[lower] or captioned[lower - 1]
        named: list[Instrument | None] = []
        for seat, own, index, has_caption in zip(seats, beliefs, best, captioned, strict=True):
            one = self._namer.all[index]
            has_caption = has_caption or (
                self._sings(seat) and self._evidence[seat].names[index] > 0 and not _role(seat)
            )
            sure = rules.is_named(_record(one), float(own[index]), bool(has_caption), len(seats), others_named)
            named.append(one if (seat.hint.players if seat.hint else sure) else None)
        return named

    def _sings(self, seat: Seat) -> bool:
        return bool(self._rules.is_singer(seat.sung, seat.seen))

    def _continues(self, group: list[Seat], seat: Seat) -> bool:
        """Whether a seat is a further staff of the part above it."""
        upper = group[-1]
        if seat.hint or upper.hint:
            return bool(seat.hint and upper.hint and seat.hint.text == upper.hint.text)
        others = [self._seat(other, upper) for other in self._roster.seats if other is not seat and other not in group]
        return self._rules.one_player([self._seat(member, upper) for member in group], self._seat(seat, upper), others)

    def _seat(self, seat: Seat, beside: Seat) -> records.Seat:
        one, roster, staves = self.named[seat], self._roster, seat.staves.values()
        return records.Seat(
            [_record(one)] if one else [],
            " ".join(map(str, sorted(seat.numbers))),
            _role(seat) or "",
            list(seat.clefs),
            self._sings(seat),
            seat.sung == seat.seen > 1,
            seat is roster.seats[-1],
            _commonest(seat.lines, 5),
            sum(staff.facts.melody.chordal for staff in staves) / max(sum(len(staff.notes) for staff in staves), 1),
            *(roster.joined(beside, seat, join) or roster.joined(seat, beside, join) or 0 for join in JOINS),
        )

    def _instrument(self, seats: list[Seat]) -> Instrument | None:
        named = [one for seat in seats if (one := self.named[seat])]
        return next((one for one in named if one.staves > 1), named[0] if named else None)

    def _part(self, number: int, seats: list[Seat]) -> Part:
        instrument = self._instrument(seats)
        seat = next(seat for seat in seats if self.named[seat] is instrument)
        part = Part(f"P{number}", f"Part {number}", staves=len(seats), lines=_commonest(seat.lines, 5))
        case = self._rules.unnamed_case([self._seat(own, above) for above, own in pairwise([seat, *seats])])
        if instrument:
            self._name(part, instrument, seat)
        elif default := self._roster.instruments.unnamed.get(case):
            part.name, part.abbreviation, part.program = default.name, default.abbreviation, default.program
            part.compass, part.drum = default.compass, default.drum
        if seat.hint or (not instrument and len(seats) == 1 and _role(seat)):
            part.name = seat.hint.text if seat.hint else _role(seat) or ""
        return part

    def _name(self, part: Part, instrument: Instrument, seat: Seat) -> None:
        labels = [label for label in _labels(seat) if any(instrument in player.best for player in label.players)]
        players = [player for label in labels for player in label.players if instrument in player.best]
        key = self._key(instrument, seat, players)
        # Others are named beside it only if they share the staff throughout.
        others = [[p for p in label.players if instrument not in p.best] for label in labels]
        guests = [(_like(player, instrument), player) for player in min(others, key=len, default=[])]
        part.name = ", ".join(
            [title(instrument.name, seat.numbers, key), *(title(o.name, p.numbers) for o, p in guests)]
        )
        short = [(instrument, seat.numbers), *((one, player.numbers) for one, player in guests)]
        part.abbreviation = ", ".join(title(one.abbreviation or one.name, numbers) for one, numbers in short)
        part.program, part.drum = instrument.program, instrument.drum
        shift = _tune(part, instrument, key, any(player.high for player in players), seat)
        compasses = [one.compass for one, _ in short if one.compass]
        if len(compasses) == len(short):
            part.compass = min(low for low, _ in compasses) + shift, max(high for _, high in compasses) + shift

    def _key(self, instrument: Instrument, seat: Seat, players: list[Player]) -> int | None:
        """In fifths. It is left unsaid where it is the instrument's own and no label gives it."""
        named = [player.key for player in players if player.key is not None]
        if instrument.crooks is None or seat.hint and named:
            return named[0] if named and instrument.crooks is not None else None
        semitones = self._namer.semitones(self._evidence[seat], instrument, self._crooks.get(instrument))
        self._crooks[instrument] = semitones
        usual = None if semitones == instrument.transposition[1] % OCTAVE else (FIFTH * semitones + 5) % OCTAVE - 5
        return next((key for key in named if FIFTH * key % OCTAVE == semitones), usual)

    def _bracket(self, groups: list[list[Seat]]) -> None:
        number, start = 0, 0
        while start < len(groups):
            end = start
            for index in range(start + 1, len(groups)):
                shares = [
                    self._roster.joined(seats[-1], groups[index][0], "bracket") for seats in groups[start : end + 1]
                ]
                known = [share for share in shares if share is not None]
                if known and known[-1] < self._rules.one_bracket:
                    break
                end = index if known else end
            number += end > start
            for part in self.parts[start : end + 1] if end > start else ():
                part.group = number
            start = end + 1


@lru_cache(maxsize=1000)  # the grammar compares records by identity
def _record(instrument: Instrument) -> records.Instrument:
    return records.Instrument(instrument.name, instrument.family, instrument.staves, list(instrument.clefs))


def _commonest(votes: Counter[int], otherwise: int) -> int:
    return max(votes, key=votes.__getitem__, default=otherwise)


def _labels(seat: Seat) -> list[Label]:
    return [seat.hint] if seat.hint else [seat.staves[system].label for system in sorted(seat.staves)]


def _role(seat: Seat) -> str | None:
    """A name that no table holds. It is given in full where the part first stands."""
    labels = _labels(seat)
    unknown = [label.text for label in labels if label.unknown]
    return unknown[0].rstrip(".:,") if unknown and (labels[0].unknown or len(unknown) > 1) else None


def _like(player: Player, instrument: Instrument) -> Instrument:
    """The "Basso" that shares the cellos' staff is no voice."""
    return next((one for one in player.best if one.family == instrument.family), player.best[0])


def title(name: str, numbers: frozenset[int] = frozenset(), key: int | None = None) -> str:
    players = "/".join(ROMAN[number - 1] for number in sorted(numbers) if number <= len(ROMAN))
    return " ".join(filter(None, (name, players, "" if key is None else f"in {KEY_NAMES[key + 7]}")))


def _tune(part: Part, instrument: Instrument, key: int | None, high: bool, seat: Seat) -> int:
    """Sets the transposition. Gives the semitones by which the clef moves the written compass."""
    steps, semitones = instrument.transposition_in(key, high)
    clefs = [staff.facts.clef for staff in seat.staves.values() if staff.facts.clef]
    octave, shift = _commonest(Counter(clef.octave for clef in clefs), 0), 0
    if octave and semitones == OCTAVE * octave:  # the clef already says it
        steps, semitones, shift = 0, 0, semitones
    elif not octave and instrument.treble_octave and 2 * seat.clefs["G2"] > seat.clefs.total():
        octave = instrument.treble_octave
        steps, semitones, shift = steps + 7 * octave, semitones + OCTAVE * octave, -OCTAVE * octave
    part.transposition = steps, semitones
    return shift
