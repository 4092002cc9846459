"""Humdrum's **kern, at sounding pitch. Verovio's converter is not used, as it crashes on bars that do not add up."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from rastrum.export import kern_tokens as tokens
from rastrum.export.instruments import instruments_of
from rastrum.export.marks import marks_in
from rastrum.export.voices import ZERO, Voice, bar_lengths, lay_out
from rastrum.model.score import Measure, Part, Score

_Moment = tuple[Fraction, int]  # an onset, and how many lines before it a grace note stands, below 0


@dataclass(eq=False)
class _Staff:
    """A **kern spine, split for its voices, and to its right those of its dynamics and verses."""

    part: Part
    number: int  # within the part
    voices: int = 1

    def __post_init__(self) -> None:
        self.intervals = [own.transposition for own in instruments_of(self.part)]
        events = (event for measure in self.part.measures for event in measure.events if event.staff == self.number)
        self.verses = sorted({lyric.verse for event in events for lyric in event.lyrics})
        self.has_dynamics = any(self.dynamics(measure) for measure in self.part.measures)

    @property
    def companions(self) -> list[str]:
        return ["**dynam"] * self.has_dynamics + ["**text"] * len(self.verses)

    def dynamics(self, measure: Measure) -> dict[Fraction, str]:
        own = (item for item in measure.directions if item.staff == self.number)
        return {item.onset: item.mark.path[9:] for item in own if item.mark.path.startswith("dynamics/")}


def write_kern(score: Score, losses: Counter[str]) -> bytes:
    _count_losses(score, losses)
    credits = {"COM": score.composer, "OTL": score.title}
    lines = [f"!!!{code}: {tokens.plain(text)}" for code, text in credits.items() if text]
    lines += _Spines(score, losses).lines() if score.parts and score.bars else ["**kern", "*-"]
    return "\n".join([*lines, ""]).encode()


class _Spines:
    def __init__(self, score: Score, losses: Counter[str]) -> None:
        self.score, self.losses = score, losses
        self.staves = [_Staff(part, number) for part in score.parts for number in range(1, part.staves + 1)][::-1]

    def lines(self) -> Iterator[str]:
        staves, parts, bars = self.staves, self.score.parts, self.score.bars
        yield "\t".join(name for staff in staves for name in ("**kern", *staff.companions))
        yield self._across(lambda staff: f"*part{[part.id for part in parts].index(staff.part.id) + 1}")
        yield self._across(lambda staff: f"*staff{len(staves) - staves.index(staff)}")
        yield from self._told({staff: f'*I"{name}' for staff in staves if (name := tokens.plain(staff.part.name))})
        yield from self._told({staff: "*stria1" for staff in staves if staff.part.lines == 1})
        yield from self._heading(0)
        for index, length in enumerate(bar_lengths(self.score)):
            if index or not bars[0].implicit:
                yield self._all(tokens.bar_line(bars[index - 1] if index else None, bars[index]))
            yield from self._heading(index) if index else ()
            laid = {part.id: lay_out(part.measures[index], part.staves, bars[index], length) for part in parts}
            voices = {staff: [own for own in laid[staff.part.id] if own.staff == staff.number] for staff in staves}
            yield from self._split({staff: len(own) for staff, own in voices.items()})
            yield from self._notes(index, voices)
            yield from self._split(dict.fromkeys(staves, 1))
        yield from (self._all(tokens.bar_line(bars[-1], None)), self._all("*-"))

    def _all(self, token: str) -> str:
        return self._across(lambda _: token)

    def _across(self, token: Callable[[_Staff], str]) -> str:
        return "\t".join(token(staff) for staff in self.staves for _ in range(staff.voices + len(staff.companions)))

    def _line(self, own: Mapping[_Staff, list[str]], null: str) -> str:
        """Each staff's tokens, filled up with null ones."""
        widths = ((own.get(staff, []), staff.voices + len(staff.companions)) for staff in self.staves)
        return "\t".join(token for given, width in widths for token in given + [null] * (width - len(given)))

    def _told(self, signs: Mapping[_Staff, str]) -> Iterator[str]:
        if signs:
            yield self._line({staff: [sign] * staff.voices for staff, sign in signs.items()}, "*")

    def _heading(self, index: int) -> Iterator[str]:
        bar, staves = self.score.bars[index], self.staves
        if bar.movement and bar.movement.title:
            yield f"!!!OMD: {tokens.plain(bar.movement.title)}"
        yield from self._clefs(index, lambda onset: onset <= 0)
        moved = [staff for staff in staves if staff.intervals[index] != [(0, 0), *staff.intervals][index]]
        yield from self._told({staff: "*ITrd{}c{}".format(*(-n for n in staff.intervals[index])) for staff in moved})
        keys = {}
        for staff in (own for own in staves if own in moved or own.number in own.part.measures[index].keys):
            earlier = (measure.keys.get(staff.number) for measure in staff.part.measures[index::-1])
            if key := next(filter(None, earlier), None):
                keys[staff] = tokens.key(key, staff.intervals[index])
        yield from self._told(keys)
        for sign in tokens.time(bar.time) if not index or bar.time != self.score.bars[index - 1].time else ():
            yield from self._told(dict.fromkeys(staves, sign))

    def _clefs(self, index: int, is_due: Callable[[Fraction], bool]) -> Iterator[str]:
        changes = ((staff, own) for staff in self.staves for own in staff.part.measures[index].clefs)
        return self._told(
            {s: tokens.clef(own.clef) for s, own in changes if own.staff == s.number and is_due(own.onset)}
        )

    def _split(self, wanted: Mapping[_Staff, int]) -> Iterator[str]:
        """One staff to a line, because neighbouring joins would run together."""
        for staff in self.staves:
            while staff.voices != wanted[staff]:
                more = staff.voices < wanted[staff]
                signs = ["*"] * (staff.voices - 1) + ["*^"] if more else ["*"] * (staff.voices - 2) + ["*v"] * 2
                yield self._line({staff: signs}, "*")
                staff.voices += 1 if more else -1

    def _notes(self, index: int, voices: Mapping[_Staff, list[Voice]]) -> Iterator[str]:
        rows: dict[_Moment, dict[_Staff, list[str]]] = defaultdict(dict)

        def put(moment: _Moment, staff: _Staff, place: int, token: str) -> None:
            rows[moment].setdefault(staff, ["."] * (staff.voices + len(staff.companions)))[place] = token

        for staff, own in voices.items():
            for place, voice in enumerate(own):
                for moment, slot in zip(_moments(voice), voice.slots, strict=True):
                    put(moment, staff, place, tokens.token(slot, staff.intervals[index], self.losses))
                    for lyric in (lyric for lyric in slot.event.lyrics if lyric.verse in staff.verses):
                        put(moment, staff, staff.verses.index(lyric.verse) - len(staff.verses), tokens.syllable(lyric))
        onsets = [onset for onset, early in rows if not early]
        for staff in self.staves:
            for onset, name in staff.dynamics(staff.part.measures[index]).items():
                put((max((own for own in onsets if own <= onset), default=ZERO), 0), staff, staff.voices, name)
        last = ZERO
        for moment in sorted(rows):
            yield from self._clefs(index, lambda onset: last < onset <= moment[0])  # noqa: B023 (called at once)
            yield self._line(rows[moment], ".")
            last = moment[0]
        yield from self._clefs(index, lambda onset: last < onset)


def _moments(voice: Voice) -> list[_Moment]:
    moments: list[_Moment] = []
    now, early = sum((slot.event.duration for slot in voice.slots if not slot.event.grace), ZERO), 0
    for slot in reversed(voice.slots):
        now, early = (now, early - 1) if slot.event.grace else (now - slot.event.duration, 0)
        moments.append((now, early))
    return moments[::-1]


def _count_losses(score: Score, losses: Counter[str]) -> None:
    measures = [measure for part in score.parts for measure in part.measures]
    events = [event for measure in measures for event in measure.events]
    paths = {mark.path for mark in marks_in(measures)} - {*tokens.SIGNS, "slur", "tuplet"}
    names = {path.rpartition("/")[2] for path in paths if not path.startswith("dynamics/")}
    present = {
        "endings": any(bar.ending_start for bar in score.bars),
        "the groups of a time signature": any(bar.time.groups for bar in score.bars),
        "the shapes of heads": any(note.head for event in events for note in event.notes),
        "the small size of cues": any(event.cue for event in events),
        "the crossing of staves": any(note.staff != event.staff for event in events for note in event.notes),
    }
    if names := names | {name for name, is_present in present.items() if is_present}:
        losses[f"not written: {', '.join(sorted(names))}"] += 1
