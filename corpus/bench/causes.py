"""Wrong notes, sorted by their likely cause.

A missed and an extra note that differ in one respect are one error of that kind. This is a guess from the two files
alone: a wrong key counts once for each note that it alters, and a missed rest once for each note that it moves.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from rastrum.authoring.truths.notation import Bar, Note, Pitch
from rastrum.authoring.truths.pairing import Pair

CAUSES = {
    "missed": "a true note with nothing like it in the output",
    "extra": "a note of the output with nothing like it in the truth",
    "step": "one line or space too high or low",
    "accidental": "the right line or space, with another alteration (a sign or the key)",
    "octave": "whole octaves off",
    "clef": "at the right time, and two or more steps off (mostly a clef)",
    "duration": "the right pitch, with another length",
    "onset": "the right pitch and length, at another time",
    "grace": "a grace note taken for a full one, or the reverse",
    "staff": "right, but on another staff",
    "bar lines": "in a measure that has no partner, or missed, extra or moved in the one beside it",
}

_Test = tuple[str, Callable[[Note, Note], bool]]


def _time(note: Note) -> tuple[int, int]:
    return note.onset, note.duration


def _apart(a: Note, b: Note) -> int | None:
    """The steps between two notes that sound at the same time."""
    return abs(a.pitch.height - b.pitch.height) if _time(a) == _time(b) else None


_SPELLING: list[_Test] = [
    ("accidental", lambda a, b: _apart(a, b) == 0),
    ("octave", lambda a, b: _apart(a, b) in (7, 14, 21)),
]
_HEIGHT: list[_Test] = [("step", lambda a, b: _apart(a, b) == 1), ("clef", lambda a, b: _apart(a, b) is not None)]
_RHYTHM: list[_Test] = [
    ("duration", lambda a, b: (a.pitch, a.onset) == (b.pitch, b.onset)),
    ("onset", lambda a, b: (a.pitch, a.duration) == (b.pitch, b.duration)),
    ("duration", lambda a, b: a.pitch.height == b.pitch.height),
]


def count_causes(pairs: Sequence[Pair]) -> Counter[str]:
    causes: Counter[str] = Counter()
    for index, pair in enumerate(pairs):
        own = _in_measure(pair)
        if not any(other.paired for other in pairs):  # with no output at all, the bar lines are not to blame
            causes += own
            continue
        near = [other.paired for other in pairs[max(index - 1, 0) : index + 2]]
        for cause, count in own.items():
            causes["bar lines" if not all(near) and cause in ("missed", "extra", "onset") else cause] += count
    return +causes


def _in_measure(pair: Pair) -> Counter[str]:
    causes: Counter[str] = Counter()
    bars = [
        (true, read, sorted(true.notes - read.notes), sorted(read.notes - true.notes)) for _, true, read in pair.bars()
    ]
    for _, _, missed, _ in bars:
        for _, _, _, extra in bars:
            causes["staff"] += _take(missed, extra, Note.__eq__)
    for true, read, missed, extra in bars:
        # Where the rhythm is right throughout, a pitch that recurs at another time is chance.
        in_time = sorted(map(_time, missed)) == sorted(map(_time, extra))
        for cause, alike in _SPELLING + (_HEIGHT if in_time else _RHYTHM + _HEIGHT):
            causes[cause] += _take(missed, extra, alike)
        for cause, notes, graces in (
            ("missed", missed, _graces(read) - _graces(true)),
            ("extra", extra, _graces(true) - _graces(read)),
        ):
            mistaken = (Counter(note.pitch for note in notes) & graces).total()
            causes["grace"] += mistaken
            causes[cause] += len(notes) - mistaken
    return causes


def _graces(bar: Bar) -> Counter[Pitch]:
    return Counter(mark.value for mark in bar.marks if mark.kind == "grace" and isinstance(mark.value, Pitch))


def _take(missed: list[Note], extra: list[Note], alike: Callable[[Note, Note], bool]) -> int:
    """Remove the notes that pair off, and count the pairs."""
    before = len(missed)
    for note in list(missed):
        if partner := next((other for other in extra if alike(note, other)), None):
            missed.remove(note)
            extra.remove(partner)
    return before - len(missed)
