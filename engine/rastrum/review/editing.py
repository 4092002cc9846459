"""The keys of the bar's editor. A voice is a row of notes, rests and gaps, so a change moves what follows it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from rastrum.model.bar_text import read_bar, voices_of, write_bar
from rastrum.model.score import STEPS, Event, Key, Lyric, Note, Pitch
from rastrum.support.errors import UsageError

_VALUES = {str(key): Fraction(2**key, 32) for key in range(1, 9)}  # as in MuseScore, where 5 is a quarter
_TUPLETS = (None, (3, 2), (2, 3), (5, 4), (7, 4), (4, 3))
_MOST_VOICES = 4


@dataclass
class Staff:
    """What a bar's surroundings say."""

    number: int
    length: Fraction
    key: Key
    middle: Pitch


class Editor:
    def __init__(self, voices: list[str], cursor: list[int], staff: Staff) -> None:
        self._staff, self._rows = staff, voices_of(read_bar(voices, staff.number, staff.length))
        self._rows = self._rows or [[Event(Fraction(0), staff.length, Fraction(4), staff=staff.number, whole_bar=True)]]
        self._gaps = {
            id(event): event.onset - (before.onset + before.duration if before else 0)
            for row in self._rows
            for before, event in zip([None, *row], row, strict=False)
        }
        self._voice, self._index, self._head = cursor
        self._settle()

    @property
    def voices(self) -> list[str]:
        return write_bar(event for row in self._rows for event in row)

    @property
    def cursor(self) -> list[int]:
        """The voice, the place in it, and the head of a chord from below, all from 0."""
        return [self._voice, self._index, self._head]

    @property
    def _event(self) -> Event:
        return self._rows[self._voice][self._index]

    def press(self, key: str, text: str = "") -> None:
        actions: dict[str, Callable[[], None]] = {
            **{name: partial(self._move, 0, way, 0) for name, way in (("left", -1), ("right", 1))},
            **{name: partial(self._move, 0, 0, way) for name, way in (("lower head", -1), ("higher head", 1))},
            "next voice": partial(self._move, 1, 0, 0),
            **{name: partial(self._step, by) for name, by in (("up", 1), ("down", -1))},
            **{name: partial(self._step, by) for name, by in (("octave up", 7), ("octave down", -7))},
            **{step.lower(): partial(self._name, step, False) for step in STEPS},
            **{step: partial(self._name, step, True) for step in STEPS},
            **{name: partial(self._alter, by) for name, by in (("+", 1), ("-", -1), ("=", 0))},
            **{name: partial(self._set, value=value) for name, value in _VALUES.items()},
            ".": partial(self._set, dots=(self._event.dots + 1) % 3),
            "/": partial(self._set, grace=bool(self._event.notes) and not self._event.grace, slashed=False),
            **{"u": self._tuplet, "t": self._tie, "0": self._rest, "v": self._to_next_voice},
            **{"insert": partial(self._insert, 1), "insert before": partial(self._insert, 0), "delete": self._delete},
            **{"close gap": self._close_gap, "lyric": partial(self._sing, text)},
        }
        if key not in actions:
            raise UsageError(f"the editor has no key {key[:20]!r}")
        actions[key]()
        self._settle()

    def _settle(self) -> None:
        """Onsets follow from the lengths, and the cursor stands on something."""
        rest = Event(Fraction(0), self._staff.length, Fraction(4), staff=self._staff.number, whole_bar=True)
        self._rows = [row for row in self._rows if row] or [[rest]]
        for number, row in enumerate(self._rows, 1):
            now = Fraction(0)
            for event in row:
                event.voice, event.onset = number, now + self._gaps.get(id(event), 0)
                actual, normal = event.tuplet or (1, 1)
                written = event.value * (2 - Fraction(1, 2**event.dots)) * normal / actual
                event.duration = self._staff.length if event.whole_bar else written * (not event.grace)
                now = event.onset + event.duration
        self._voice %= len(self._rows)
        self._index = min(max(self._index, 0), len(self._rows[self._voice]) - 1)
        self._head = max(min(self._head, len(self._event.notes) - 1), 0)

    def _move(self, voices: int, events: int, heads: int) -> None:
        self._voice, self._index, self._head = self._voice + voices, self._index + events, self._head + heads

    def _set(self, **fields: object) -> None:
        for name, value in (fields | {"whole_bar": False}).items():
            setattr(self._event, name, value)

    def _at(self, height: int) -> Pitch:
        """The note of the key, or as it was last altered in this bar."""
        octave, step = divmod(min(max(height, 0), 69), 7)
        earlier = [e for row in self._rows for e in row if e.onset < self._event.onset]
        level = [n.pitch for e in sorted(earlier, key=lambda e: e.onset) for n in e.notes if _height(n.pitch) == height]
        alter = next((sign.alter for sign in self._staff.key.signs if sign.step == STEPS[step]), 0)
        return level[-1] if level else Pitch(STEPS[step], octave, alter)

    def _put(self, pitch: Pitch, beside: bool = False) -> None:
        event = self._event
        if beside or not event.notes:
            event.notes.append(note := Note(pitch, self._staff.number))
        else:
            note = event.notes[self._head]
        note.pitch, event.whole_bar = pitch, False
        event.notes.sort(key=lambda own: own.pitch.midi)
        self._head = next(n for n, own in enumerate(event.notes) if own is note)

    def _near(self) -> Pitch:
        before = [event for event in self._rows[self._voice][: self._index + 1] if event.notes]
        return before[-1].notes[self._head if before[-1] is self._event else -1].pitch if before else self._staff.middle

    def _step(self, by: int) -> None:
        if self._event.notes:
            pitch = self._at(_height(self._near()) + by)
            self._put(replace(pitch, alter=self._near().alter) if abs(by) == 7 else pitch)

    def _name(self, step: str, beside: bool) -> None:
        """The nearest note of that name; one that is added to a chord goes above."""
        near, beside = _height(self._near()), beside and bool(self._event.notes)
        rise = (STEPS.index(step) - near) % 7
        self._put(self._at(near + ((rise or 7) if beside else rise - 7 * (rise > 3))), beside)

    def _alter(self, by: int) -> None:
        if self._event.notes:
            self._put(replace(self._near(), alter=min(max(self._near().alter + by, -2), 2) if by else 0))

    def _tuplet(self) -> None:
        known = self._event.tuplet if self._event.tuplet in _TUPLETS else _TUPLETS[-1]
        self._set(tuplet=_TUPLETS[(_TUPLETS.index(known) + 1) % len(_TUPLETS)])

    def _tie(self) -> None:
        for note in self._event.notes[self._head : self._head + 1]:
            note.tie_start = not note.tie_start

    def _rest(self) -> None:
        self._set(notes=[], lyrics=[], grace=False, slashed=False)

    def _insert(self, after: int) -> None:
        model = self._event
        if not model.whole_bar:
            new = Event(model.onset, model.duration, model.value, staff=model.staff, tuplet=model.tuplet)
            pitch, self._index = self._near(), self._index + after
            self._rows[self._voice].insert(self._index, new)
            self._put(pitch)
        else:
            self._set(value=Fraction(1))
            self._put(self._staff.middle)

    def _delete(self) -> None:
        if len(self._event.notes) > 1:
            del self._event.notes[self._head]
        else:
            self._take_out(Fraction(0))

    def _take_out(self, room: Fraction) -> Event:
        """The next one keeps this one's gap, and so much more."""
        row = self._rows[self._voice]
        event = row.pop(self._index)
        for following in row[self._index : self._index + 1]:
            self._gaps[id(following)] += self._gaps.pop(id(event)) + room
        return event

    def _close_gap(self) -> None:
        self._gaps[id(self._event)] = Fraction(0)

    def _to_next_voice(self) -> None:
        """It keeps its onset. From a chord only the one head goes."""
        event, own = self._event, self._voice
        if len(event.notes) > 1:
            event = replace(event, notes=[event.notes.pop(self._head)], lyrics=[])
        else:
            self._take_out(event.duration)
        grows = len(self._rows) == own + 1 < _MOST_VOICES and (self._rows[own] or not own) and own < 1
        self._rows += [[]] * bool(grows)
        self._voice = (own + 1) % len(self._rows)
        row = self._rows[self._voice]
        self._index = sum(other.onset < event.onset for other in row)
        if twin := next((e for e in row if e.notes and (e.onset, e.duration) == (event.onset, event.duration)), None):
            twin.notes = sorted(twin.notes + event.notes, key=lambda note: note.pitch.midi)
            return
        row.insert(self._index, event)
        for before, other in zip([None, *row], row, strict=False):
            self._gaps[id(other)] = max(other.onset - (before.onset + before.duration if before else 0), Fraction(0))

    def _sing(self, text: str) -> None:
        """Verses are parted by `|`, and a hyphen at either end shows that the word goes on."""
        verses = [verse.strip() for verse in text.split("|")]
        kinds = {(False, False): "single", (False, True): "begin", (True, True): "middle", (True, False): "end"}
        self._event.lyrics = [
            Lyric(verse.strip("-"), number, kinds[verse.startswith("-"), verse.endswith("-")])
            for number, verse in enumerate(verses, 1)
        ]


def _height(pitch: Pitch) -> int:
    return 7 * pitch.octave + STEPS.index(pitch.step)
