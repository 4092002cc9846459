"""A correction: a place on a page, and what a person says stands there."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from msgspec import Struct

from rastrum.model.bar_text import BarTextError, read_bar
from rastrum.model.hint_values import ClefHint, Count, KeyHint, Name, TimeHint, sign_texts
from rastrum.model.score import Clef, Key, Time
from rastrum.support.schema import Flaw, checked, misfit, wanted, whole
from rastrum.support.textfiles import line_of

ANSWERS = ("notes", "clef", "key", "time", "part", "instrument", "transposition", "system", "bar_line", "accepted")
_NEEDED = ("page", "across", "down")


@dataclass(frozen=True)
class Correction:
    page: int
    across: tuple[float, ...]  # a bar's two ends, or one point, as shares of the page's width
    down: float  # the staff's middle line, as a share of its height
    fingerprint: str | None = None  # of the page
    notes: tuple[str, ...] | None = None  # a line for each voice
    accepted: bool = False  # nothing more is to be said of the bar
    clef: Clef | None = None
    key: Key | None = None
    time: Time | None = None
    part: str | None = None  # that the staff belongs to in this system
    staff: int | None = None  # of that part
    instrument: str | None = None  # of the staff's whole part
    transposition: int | None = None  # semitones from written to sounding
    system: Literal["starts", "continues"] | None = None  # at this staff
    bar_line: Literal["add", "remove"] | None = None
    line: int = field(default=0, compare=False)  # in the hint file

    @property
    def is_of_one_bar(self) -> bool:
        """It changes nothing in how the rest is read."""
        return not self.item().keys() & set(ANSWERS) - {"notes", "accepted"}

    def item(self) -> dict[str, Any]:
        """As the list `corrections` of a hint file holds it."""
        fields = vars(self) | sign_texts(self.clef, self.key, self.time) | {"accepted": self.accepted or None}
        fields |= {"across": list(self.across) if self.across[1:] else self.across[0], "line": None}
        fields |= {"notes": None if self.notes is None else list(self.notes)}
        return {name: value for name, value in fields.items() if value is not None}


def _listed(value: object) -> object:
    return tuple(value) if isinstance(value, list) else (value,)


def _are_ends(ends: tuple[float, ...]) -> bool:
    return len(ends) in (1, 2) and sorted(set(ends)) == list(ends) and ends[0] >= 0 and ends[-1] <= 1


class _Item(Struct, forbid_unknown_fields=True):
    page: Count
    across: Annotated[tuple[float, ...], wanted("shares of the page's width, as in [0.31, 0.45]", _listed, _are_ends)]
    down: Annotated[float, wanted("a share of the page's height, as in 0.27", ge=0, le=1)]
    fingerprint: Annotated[str, wanted("it as Rastrum gave it, or leave it out", pattern=r"\Ap[0-9a-f]{16}\Z")]
    notes: Annotated[tuple[str, ...], wanted("a line of text for each voice", _listed, max_length=8)]
    accepted: Annotated[bool, wanted("true or false")]
    clef: ClefHint
    key: KeyHint
    time: TimeHint
    part: Name
    staff: Count
    instrument: Name
    transposition: Annotated[int, whole(-36, 36)]
    system: Annotated[Literal["starts", "continues"], wanted("starts or continues")]
    bar_line: Annotated[Literal["add", "remove"], wanted("add or remove")]


def read_correction(items: list[Any], index: int, flaws: list[Flaw]) -> Correction | None:
    item, line, before = items[index], line_of(items, index), len(flaws)
    if not isinstance(item, dict):
        example = "it as in '- {page: 1, across: 0.4, down: 0.27, notes: [C4 whole]}'"
        flaws.append(misfit(items, index, example, "a correction"))
        return None
    fields = checked(item, _Item, flaws)
    if item.keys() <= set(_Item.__struct_fields__):  # a misspelt key is not also told as a missing one
        flaws += [Flaw(line, f"'{key}' is missing", "") for key in _NEEDED if key not in item]
        if not item.keys() & ANSWERS:
            flaws.append(Flaw(line, "the correction says nothing", f"give one of: {', '.join(ANSWERS)}"))
    for number, voice in enumerate(fields.get("notes", ())):
        try:
            read_bar([voice])
        except BarTextError as error:
            flaws.append(Flaw(line_of(item["notes"], number, line_of(item, "notes")), str(error), ""))
    return Correction(**fields, line=line) if len(flaws) == before else None
