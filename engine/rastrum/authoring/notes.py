"""A score as lines of text, one for each staff: what a test case expects, and what `explain` shows."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from fractions import Fraction

from rastrum.model.score import Event, Measure, Note, Part, Score

_ALTERS = {0: "", 1: "#", -1: "b", 2: "##", -2: "bb"}
_LONG = {8: "breve", 16: "long"}


def staves_of(score: Score) -> list[tuple[Part, int]]:
    return [(part, staff) for part in score.parts for staff in range(1, part.staves + 1)]


def marks_in(text: str) -> set[str]:
    return {name for names in re.findall(r"\[([^]]*)\]", text) for name in names.split(",")}


def write_bar(measure: Measure, staff: int, marks: Collection[str] | None = None) -> str:
    """Voices are parted by `&`. Only the heads and marks named in `marks` are shown, or with None all."""
    events = [event for event in measure.events if event.staff == staff]
    voices = sorted({event.voice for event in events})
    return " & ".join(" ".join(_voice([e for e in events if e.voice == voice], marks)) for voice in voices) or "R"


def _voice(events: list[Event], marks: Collection[str] | None) -> Iterator[str]:
    end = Fraction(0)
    for event in events:
        if event.onset > end:
            yield f"@{event.onset}"
        end = event.onset + event.duration
        yield _event(event, marks)


def _event(event: Event, wanted: Collection[str] | None) -> str:
    text = "+".join(map(_note, sorted(event.notes, key=lambda note: note.pitch.midi))) or "r"
    text += f"/{_LONG.get(int(event.value)) or 4 / event.value}{'.' * event.dots}"
    text += f":{event.tuplet[0]}" if event.tuplet else ""
    text += "~" * any(note.tie_start for note in event.notes)
    names = {mark.path.rpartition("/")[2] for mark in event.marks if mark.path != "tuplet"}
    names |= {note.head for note in event.notes if note.head} | ({"grace"} if event.grace else set())
    shown = sorted(name for name in names if wanted is None or name in wanted or name == "grace")
    return ("R" if event.whole_bar else text) + (f"[{','.join(shown)}]" if shown else "")


def _note(note: Note) -> str:
    pitch = note.pitch
    alter = _ALTERS[int(pitch.alter)] if pitch.alter in _ALTERS else f"({pitch.alter:+g})"
    return f"{pitch.step}{alter}{pitch.octave}"
