"""What is wrong with a grammar, and where."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from rastrum.language.limits import MAX_FAULTS
from rastrum.support.errors import GrammarError
from rastrum.support.schema import meant

_WIDEST = 160  # characters of a line that are shown


@dataclass(frozen=True, order=True)
class Place:
    file: str
    line: int = 1
    column: int = 1
    text: str = ""  # the whole line

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True, order=True)
class Fault:
    place: Place
    message: str
    suggestion: str = ""

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.message}" + (f"; {self.suggestion}" if self.suggestion else "")]
        if self.place.text:
            start = max(self.place.column - _WIDEST + 20, 0)
            shown = self.place.text[start : start + _WIDEST].replace("\t", " ")
            lines += ["    " + shown, "    " + "^".rjust(self.place.column - start)]
        return "\n".join(lines)


class Faults:
    """Collects the faults, which stop a grammar from loading, and the warnings, which do not."""

    def __init__(self) -> None:
        self.faults: set[Fault] = set()
        self.warnings: set[Fault] = set()
        self.unread: set[str] = set()  # names whose own statement is faulty: their uses are not faults too
        self.incomplete = False  # a whole file is missing, so that any name may be in it
        self.unread_tables = False  # likewise, but only for the names of signs and strokes

    def add(self, place: Place, message: str, suggestion: str = "") -> None:
        self.faults.add(Fault(place, message, suggestion))
        if len(self.faults) >= MAX_FAULTS:
            raise GrammarError(f"{self}\nThe check stops at {MAX_FAULTS} faults.")

    def unknown(self, place: Place, name: str, message: str, known: Iterable[str], otherwise: str) -> None:
        if name not in self.unread and not self.incomplete:
            self.add(place, message, nearest(name, known, otherwise))

    def warn(self, place: Place, message: str, suggestion: str) -> None:
        self.warnings.add(Fault(place, f"warning: {message}", suggestion))

    def __str__(self) -> str:
        return "\n".join(map(str, [*sorted(self.faults), *sorted(self.warnings)]))


def nearest(name: str, known: Iterable[str], otherwise: str, likeness: float = 0.6) -> str:
    return meant(name, known, likeness) or otherwise
