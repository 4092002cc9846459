"""What is wrong with a grammar, and where."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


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
            lines += ["    " + self.place.text.replace("\t", " "), "    " + "^".rjust(self.place.column)]
        return "\n".join(lines)


def nearest(name: str, known: Iterable[str], otherwise: str) -> str:
    close = difflib.get_close_matches(name, sorted(known), 1)
    return f"did you mean '{close[0]}'?" if close else otherwise
