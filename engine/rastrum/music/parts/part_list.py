"""From seats to parts: which staves are one keyboard, and each part's instrument, name and transposition."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from rastrum.model.score import Part
from rastrum.music import records
from rastrum.music.parts.instrument_table import Instrument
from rastrum.music.parts.instruments import CLEAR, ROMAN, Instruments, Player
from rastrum.music.parts.roster import JOINS, Roster, Seat
from rastrum.music.rules import Rules

KEY_NAMES = ("C♭", "G♭", "D♭", "A♭", "E♭", "B♭", "F", "C", "G", "D", "A", "E", "B", "F♯", "C♯")
LATE_NAME = 0.8  # the summed belief needed to name a part that began with no name: it may be dirt or other words


def list_parts(
    roster: Roster, instruments: Instruments, rules: Rules
) -> tuple[list[Part], dict[Seat, tuple[int, int]]]:
    """The parts, and for each seat the index of its part and its staff in that part, from 1."""
    named: dict[Seat, list[Instrument]] = {}
    for index, seat in enumerate(roster.seats):
        above = named[roster.seats[index - 1]] if index else []
        below = [one for other in roster.seats[index + 1 : index + 2] for p in other.players for one in p.best]
        named[seat] = _instruments_of(seat, above or below, rules)
    groups: list[list[Seat]] = []
    for seat in roster.seats:
        if groups and _continues(groups[-1], seat, named, roster, rules):
            groups[-1].append(seat)
        else:
            groups.append([seat])
    parts = [_part(number, seats, named, instruments, rules) for number, seats in enumerate(groups, 1)]
    _bracket(parts, groups, roster)
    return parts, {seat: (index, staff) for index, seats in enumerate(groups) for staff, seat in enumerate(seats, 1)}


def _instruments_of(seat: Seat, neighbours: Sequence[Instrument], rules: Rules) -> list[Instrument]:
    """One for each player. All the seat's labels vote; clef, lyrics and neighbours settle "Basso" and "Alto"."""
    initial = seat.sings and seat.players and not seat.label.unknown  # S, A, T or B
    needed = CLEAR if seat.named_at_once else LATE_NAME
    support = (
        sum(player.belief for label in seat.labels for player in label.players if instrument in player.best)
        for own in seat.players
        for instrument in own.best
    )
    if not (seat.hinted or initial) and max(support, default=0) < needed:
        return []
    if seat.sings and seat.label.unknown:  # a role that is spelt a little like an instrument
        return []
    clef = max(seat.clefs, key=seat.clefs.__getitem__, default=None)
    families = {instrument.family for instrument in neighbours}

    def context(instrument: Instrument) -> float:
        return rules.instrument_fit(_record(instrument), clef, bool(seat.sung), list(families))

    def choose(player: Player, voters: Sequence[Player]) -> Instrument:
        votes: dict[Instrument, float] = {}
        for voter in voters or [player]:
            for instrument in voter.best:
                votes[instrument] = votes.get(instrument, 0.0) + voter.belief / max(len(voters), 1)
        return max(votes, key=lambda instrument: votes[instrument] + context(instrument))

    voters = [label.players[0] for label in seat.labels] if len(seat.players) == 1 else []
    chosen: list[Instrument] = []
    for player in seat.players:
        chosen.append(choose(player, voters))
        families = {chosen[0].family}
    return chosen


@lru_cache(maxsize=1000)  # the grammar compares records by identity
def _record(instrument: Instrument) -> records.Instrument:
    return records.Instrument(instrument.name, instrument.family, instrument.staves, list(instrument.clefs))


def _continues(
    group: list[Seat], seat: Seat, named: dict[Seat, list[Instrument]], roster: Roster, rules: Rules
) -> bool:
    """Whether a seat is a further staff of the part above it."""
    upper = group[-1]
    if seat.hinted or upper.hinted:
        return seat.hinted and upper.hinted and seat.label.text == upper.label.text

    def record(own: Seat) -> records.Seat:
        joins = [roster.joined(upper, own, join) or roster.joined(own, upper, join) or 0 for join in JOINS]
        return records.Seat(
            [_record(instrument) for instrument in named[own]],
            " ".join(map(str, sorted(own.players[0].numbers if own.players else ()))),
            own.label.text if own.label.unknown else "",
            list(own.clefs),
            own.sings,
            own.sung == own.seen > 1,
            own is roster.seats[-1],
            *joins,
        )

    others = [record(other) for other in roster.seats if other is not seat and other not in group]
    return rules.one_player([record(member) for member in group], record(seat), others)


def _part(
    number: int, seats: list[Seat], named: dict[Seat, list[Instrument]], instruments: Instruments, rules: Rules
) -> Part:
    seat = next((seat for seat in seats if named[seat]), seats[0])
    chosen = named[seat]
    if len(seats) > 1 and not seat.hinted:
        chosen = [one for member in seats for one in named[member] if one.staves > 1][:1] or chosen
    lines = max(seat.lines, key=seat.lines.__getitem__, default=5)
    part = Part(f"P{number}", f"Part {number}", staves=len(seats), lines=lines)
    if chosen:
        same = len(chosen) == len(seat.players)
        players = [_with_key(player, seat) for player in seat.players] if same else [Player({chosen[0]: 1.0})]
        pairs = list(zip(chosen, players, strict=True))
        part.name = ", ".join(_title(one.name, p, one.crooks is not None) for one, p in pairs)
        part.abbreviation = ", ".join(_title(one.abbreviation or one.name, p, False) for one, p in pairs)
        _tune(part, chosen, players[0], seat, rules)
    elif default := instruments.unnamed.get("braced" if len(seats) > 1 else "sung" if seat.sings else ""):
        part.name, part.abbreviation, part.program = default.name, default.abbreviation, default.program
        part.compass = default.compass
    if seat.hinted or (not chosen and len(seats) == 1 and seat.label.unknown):
        part.name = seat.label.text
    return part


def _with_key(player: Player, seat: Seat) -> Player:
    """The key may be named only in a later system."""
    later = (other for label in seat.labels for other in label.players if set(other.best) & set(player.best))
    keyed = next((other for other in (player, *later) if other.key is not None), player)
    return replace(player, key=keyed.key, high=keyed.high)


def _title(name: str, player: Player, with_key: bool) -> str:
    numbers = "/".join(ROMAN[number - 1] for number in sorted(player.numbers) if number <= len(ROMAN))
    key = f"in {KEY_NAMES[player.key + 7]}" if with_key and player.key is not None else ""
    return " ".join(filter(None, (name, numbers, key)))


def _tune(part: Part, chosen: list[Instrument], player: Player, seat: Seat, rules: Rules) -> None:
    instrument = chosen[0]
    part.program = instrument.program
    key = player.key
    if key is None:
        key = rules.crook_by_signature(list(seat.fifths.items()), list(seat.key_offsets.items()))
    steps, semitones = instrument.transposition_in(key, player.high)
    octave = max(seat.octaves, key=seat.octaves.__getitem__, default=0)
    shift = 0
    if octave and semitones == 12 * octave:  # the clef already says it
        steps, semitones, shift = 0, 0, semitones
    elif not octave and instrument.treble_octave and 2 * seat.clefs["G2"] > seat.clefs.total():
        octave = instrument.treble_octave
        steps, semitones, shift = steps + 7 * octave, semitones + 12 * octave, -12 * octave
    part.transposition = steps, semitones
    compasses = [one.compass for one in chosen if one.compass]
    if len(compasses) == len(chosen):
        part.compass = min(low for low, _ in compasses) + shift, max(high for _, high in compasses) + shift


def _bracket(parts: list[Part], groups: list[list[Seat]], roster: Roster) -> None:
    number, start = 0, 0
    while start < len(parts):
        end = start
        for index in range(start + 1, len(parts)):
            shares = [roster.joined(seats[-1], groups[index][0], "bracket") for seats in groups[start : end + 1]]
            known = [share for share in shares if share is not None]
            if known and known[-1] < 0.5:
                break
            if known:
                end = index
        if end > start:
            number += 1
            for part in parts[start : end + 1]:
                part.group = number
        start = end + 1
