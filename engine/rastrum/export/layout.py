"""The pages, systems and staves as they were printed: MusicXML's <defaults>, <credit> and <print>."""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate, pairwise

from rastrum.export.elements import Element, add
from rastrum.export.fitting import A4, Fit, fit
from rastrum.model.score import PrintedStaff, Score, SystemLayout

_MARGIN = 10.0  # millimetres
_SAME_SIZE = 0.08  # staves that differ by less are of one size, measured twice


def without_layout(score: Score) -> Score:
    """For readers that lay the music out for themselves."""
    return replace(score, layout=None, bars=[replace(bar, system=None) for bar in score.bars])


class Pages:
    """Writes a score's layout. Where the staves must be smaller than printed, each keeps its place on the paper."""

    def __init__(self, score: Score) -> None:
        self.score = score
        self.systems = {n: bar.system for n, bar in enumerate(score.bars) if bar.system and bar.system.staves}
        self._before = {later: self.systems[earlier] for earlier, later in pairwise(self.systems)}
        self._fit: Fit | None = None
        self._sizes: dict[tuple[int, int], int] = {}
        self._hidden: set[tuple[int, int]] = set()
        if page := score.layout:
            printed = page.millimetres or min(A4) / min(page.width, page.height)
            self._fit = fit(score, page.width * printed, page.height * printed, printed)
            self._zoom = self._fit.enlargement * printed / self._fit.millimetres
            self._width, self._height = page.width * self._zoom, page.height * self._zoom
            self._margin = _MARGIN / self._fit.millimetres

    def add_defaults(self, root: Element) -> None:
        if self._fit is None:
            return
        defaults = add(root, "defaults")
        scaling = add(defaults, "scaling")
        add(scaling, "millimeters", f"{4 * self._fit.millimetres:.3f}")
        add(scaling, "tenths", 40)
        page = add(defaults, "page-layout")
        _add_length(page, "page-height", self._height)
        _add_length(page, "page-width", self._width)
        margins = add(page, "page-margins", None, {"type": "both"})
        for side in ("left", "right", "top", "bottom"):
            _add_length(margins, f"{side}-margin", self._margin)
        _add_length(add(defaults, "system-layout"), "system-distance", self._fit.system_distance)
        _add_length(add(defaults, "staff-layout"), "staff-distance", self._fit.staff_distance)

    def add_credits(self, root: Element) -> None:
        """A subtitle, and verses under the music. A reader that finds any credit looks among them for the title too."""
        score = self.score
        if not score.subtitle and not any(bar.stanzas for bar in score.bars):
            return
        heads = (
            ("title", score.title, "center"),
            ("subtitle", score.subtitle, "center"),
            ("composer", score.composer, "right"),
            ("lyricist", score.poet, "left"),
        )
        for kind, text, side in (head for head in heads if head[1]):
            credit = add(root, "credit", None, {"page": 1})
            add(credit, "credit-type", kind)
            across = {"left": 0.1, "center": 0.5, "right": 0.9}[side]
            place = self._place(across, {"title": 0.03, "subtitle": 0.06}.get(kind, 0.08))
            add(credit, "credit-words", text, {**place, "justify": side, "valign": "top"})
        for bar, turns in zip(score.bars, accumulate(bar.new_page for bar in score.bars), strict=True):
            for text, x, y in bar.stanzas:
                place = self._place(x / score.layout.width, y / score.layout.height) if score.layout else {}
                add(add(root, "credit", None, {"page": turns + 1}), "credit-words", text, {**place, "valign": "top"})

    def _place(self, across: float, down: float) -> dict[str, int]:
        """From shares of the page. MusicXML counts from its foot."""
        if self._fit is None:
            return {}
        return {"default-x": round(10 * self._width * across), "default-y": round(10 * self._height * (1 - down))}

    def add_print(self, measure: Element, index: int, part: int) -> None:
        bar, element = self.score.bars[index], add(measure, "print")
        if index and (bar.new_page or bar.new_system or index in self.systems):
            element.set("new-page" if bar.new_page else "new-system", "yes")
        if self._fit and (system := self.systems.get(index)):
            if part in (0, system.staves[0].part):
                self._add_system(element, system, None if bar.new_page else self._before.get(index))
            for upper, staff in pairwise(system.staves):
                if staff.part == part:
                    layout = add(element, "staff-layout", None, {"number": staff.staff})
                    _add_length(layout, "staff-distance", self._gap(upper, staff))
        if len(element) == 0 and not element.attrib:
            measure.remove(element)

    def change(self, index: int, part: int, staff: int) -> tuple[bool | None, int | None]:
        """Whether a staff is shown from this bar on, and its size in percent; None for what stays. Ask in order."""
        if index not in self.systems:
            return None, None
        key = part, staff
        printed = next((each for each in self.systems[index].staves if (each.part, each.staff) == key), None)
        hidden = printed is None and self._rests(index, part, staff)
        shown = None if hidden == (key in self._hidden) else not hidden
        self._hidden = self._hidden | {key} if hidden else self._hidden - {key}
        if printed is None or abs(printed.size - self._sizes.get(key, 100) / 100) < _SAME_SIZE:
            return shown, None
        self._sizes[key] = 100 if abs(printed.size - 1) < _SAME_SIZE else round(100 * printed.size)
        return shown, self._sizes[key]

    def _rests(self, start: int, part: int, staff: int) -> bool:
        """A staff that was not printed may still hold notes, as where two parts share one. Those must be seen."""
        stop = next((index for index in self.systems if index > start), None)
        events = (event for measure in self.score.parts[part].measures[start:stop] for event in measure.events)
        return not any(note.staff == staff for event in events for note in event.notes)

    def _add_system(self, element: Element, system: SystemLayout, above: SystemLayout | None) -> None:
        layout = add(element, "system-layout")
        margins = add(layout, "system-margins")
        _add_length(margins, "left-margin", system.left * self._zoom - self._margin)
        _add_length(margins, "right-margin", self._width - system.right * self._zoom - self._margin)
        if above:
            _add_length(layout, "system-distance", self._gap(above.staves[-1], system.staves[0]))
        else:
            _add_length(layout, "top-system-distance", system.staves[0].top * self._zoom - self._margin)

    def _gap(self, upper: PrintedStaff, lower: PrintedStaff) -> float:
        return (lower.top - upper.top) * self._zoom - (self.score.parts[upper.part].lines - 1) * upper.size


def _add_length(parent: Element, tag: str, spaces: float) -> None:
    add(parent, tag, max(round(10 * spaces), 0))
