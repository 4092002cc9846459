"""What the page shows, as plain data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from rastrum.model.bar_text import read_bar, voices_of, write_bar
from rastrum.model.hint_values import sign_texts
from rastrum.model.score import Event, Note
from rastrum.music.checks.subjects import bar_name
from rastrum.music.corrections.amending import amended
from rastrum.music.corrections.places import correction_at, correction_within
from rastrum.music.corrections.seats import part_names
from rastrum.music.headings.clefs import pitch_at
from rastrum.music.join import Joiner
from rastrum.music.questions import acceptance, cell_of, id_of
from rastrum.music.systems import Cell, System
from rastrum.review.editing import Editor, Staff
from rastrum.review.pictures import CURSOR, DIFFERENT, Pictures, upright_box, window
from rastrum.review.session import Session
from rastrum.support.errors import UsageError

Data = dict[str, Any]
_LABEL = 22.0, 12.0  # staff spaces before and after a staff's start, in which its name stands
_REST: list[Any] = [None]  # its pitches


class Views:
    def __init__(self, session: Session, pictures: Pictures) -> None:
        self.session, self.pictures = session, pictures

    @property
    def joiner(self) -> Joiner:
        return self.session.result._current()

    def state(self) -> Data:
        result, (done, undone) = self.session.result, self.session.history
        notices = [one for one in result._joined.findings if one.status == "open" and not one.measure]
        return {
            **{"name": result._name, "revision": self.session.revision, "undo": done, "redo": undone},
            "questions": [asdict(question) for question in result.questions],
            "notices": [finding.message for finding in notices],
            **{"wrong_bars_left": result.wrong_bars_left, "answered": len(result._whole.hints.corrections)},
            "pages": sorted({system.reading.page for system in self.joiner.draft.systems}),
        }

    def parts(self) -> Data:
        draft = self.joiner.draft
        parts = draft.seats.parts if draft.systems else []
        firsts = {home[0]: rows[0][0] for home, rows in sorted(draft.rows.items(), reverse=True)}
        listed = [
            {"name": name, "staves": part.staves, "transposition": part.transposition[1]}
            | {"place": correction_at(firsts[index]).item() if index in firsts else None}
            for index, (name, part) in enumerate(zip(part_names(parts), parts, strict=True))
        ]
        instruments = [one.name for one in draft.instruments.all] if draft.systems else []
        return {"parts": listed, "instruments": instruments, "systems": [_system(own) for own in draft.systems]}

    def page(self, number: int) -> Data:
        joiner, bars = self.joiner, []
        systems = [system for system in joiner.draft.systems if system.reading.page == number]
        if not systems:
            raise UsageError(f"page {number} has no music")
        for cell in (cell for system in systems for column in system.columns for cell in column.cells):
            column, staff = cell.column, cell.column.system.node.staves[cell.staff]
            is_open = any(finding.status == "open" for finding in joiner.hearing.doubt(cell)[1])
            box = _box(column.system, column.left, staff.y - 3, column.node.closing.x, staff.y + 3)
            state = "open" if is_open else "corrected" if cell.correction else ""
            bars.append({"id": id_of(cell), "box": box, "state": state, "name": self._name(cell)})
        reading = systems[0].reading
        return {"size": upright_box(reading, (0, 0, reading.width or 0, reading.height or 0))[2:], "bars": bars}

    def bar_line(self, bar: Sequence[int], share: float, change: str) -> Data:
        """The correction for a line so far along a bar. To be removed, it is the nearer of the bar's own."""
        cell = cell_of(self.joiner, bar)
        left, right = cell.column.left, cell.column.node.closing.x
        x = left + (right - left) * (round(share) if change == "remove" else share)
        return correction_within(cell, x, bar_line=change).item()

    def _name(self, cell: Cell) -> str:
        return bar_name(cell, self.session.result._joined.score)

    def bar(self, bar: Sequence[int]) -> Data:
        joiner = self.joiner
        cell = cell_of(joiner, bar)
        (left, top, right, bottom), column = window(cell), cell.column
        choices = [
            {"label": choice.label, "correction": choice.correction} | self._reading(cell, choice.correction["notes"])
            for choice in joiner.choices(cell)
        ]
        findings = [finding for finding in joiner.hearing.doubt(cell)[1] if finding.status == "open"]
        moments = {event.onset: item.node.x for item, event in cell.events.items() if not event.whole_bar}
        moments[column.length] = column.node.closing.x
        return {
            **{"id": id_of(cell), "name": self._name(cell), "box": _box(column.system, left, top, right, bottom)},
            "ends": [(x - left) / (right - left) for x in (column.left, column.node.closing.x)],
            "moments": [[float(onset), (x - left) / (right - left)] for onset, x in sorted(moments.items())],
            "findings": [finding.message.removeprefix(f"{self._name(cell)}: ") for finding in findings],
            "signs": sign_texts(cell.clefs[0][1], cell.key, column.time),
            **{"place": correction_at(cell).item(), "accept": acceptance(cell), "choices": choices},
            **self._reading(cell, write_bar(cell.final)),
        }

    def edit(self, bar: Sequence[int], voices: list[str], cursor: list[int], key: str, text: str) -> Data:
        cell = cell_of(self.joiner, bar)
        staff = Staff(cell.homes[0][1], cell.column.length, cell.key, pitch_at(0, cell.clefs[0][1]))
        editor = Editor(voices, cursor, staff)
        if key:
            editor.press(key, text)
        rows = voices_of(read_bar(editor.voices, staff.number, staff.length))
        voice, index, _ = editor.cursor
        beats = [(row[-1].onset + row[-1].duration) * cell.column.time.beat_type / 4 for row in rows]
        needs = staff.length * cell.column.time.beat_type / 4
        lyric = " | ".join(_with_hyphens(own.text, own.syllabic) for own in rows[voice][index].lyrics)
        own = {"cursor": editor.cursor, "lyric": lyric, "beats": [float(n) for n in beats], "needs": float(needs)}
        return self._reading(cell, editor.voices, editor.cursor) | own

    def _reading(self, cell: Cell, voices: list[str], cursor: list[int] | None = None) -> Data:
        """What differs from the bar as it stands is coloured, and so is the cursor."""
        score = self.session.result._joined.score
        part = score.parts[cell.homes[0][0]]
        events = (
            cell.final if voices == write_bar(cell.final) else amended(cell, voices, part.staves, self.joiner.rules)
        )
        now = {(e.onset, e.duration, pitch) for e in cell.final for pitch in [n.pitch for n in e.notes] or _REST}
        chosen = voices_of(events)[cursor[0]][cursor[1]] if cursor else None

        def colour(event: Event, note: Note | None) -> str | None:
            if cursor and event is chosen and (not note or note is event.notes[min(cursor[2], len(event.notes) - 1)]):
                return CURSOR
            return None if (event.onset, event.duration, note.pitch if note else None) in now else DIFFERENT

        shift = part.transposition[1]
        sound = [[float(e.onset), float(e.duration), n.pitch.midi + shift] for e in events for n in e.notes]
        return {"voices": voices, "svg": self.pictures.engraving(score, cell, events, colour), "sound": sound}


def _with_hyphens(text: str, syllabic: str) -> str:
    return "-" * (syllabic in ("middle", "end")) + text + "-" * (syllabic in ("begin", "middle"))


def _box(system: System, *sides: float) -> tuple[int, ...]:
    return upright_box(system.reading, system.reading.box(*sides))


def _system(system: System) -> Data:
    staves, left = [], system.node.left
    for cell, staff in zip(system.columns[0].cells, system.node.staves, strict=True):
        box = _box(system, left - _LABEL[0], staff.y - 5, left + _LABEL[1], staff.y + 3.5)
        part, number = cell.homes[0]
        staves.append({"box": box, "part": part, "staff": number, "place": correction_at(cell).item()})
    return {"page": system.reading.page, "system": system.number, "staves": staves}
