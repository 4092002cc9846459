"""Hint files: what the user knows about a score, such as its parts or a clef that was misread."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated, Any

from msgspec import Struct

from rastrum.model.corrections import Correction, read_correction
from rastrum.model.hint_values import ClefHint, Count, KeyHint, Name, TimeHint, sign_texts
from rastrum.model.score import Clef, Key, Time
from rastrum.support.errors import UsageError
from rastrum.support.schema import Flaw, checked, entry, misfit, wanted
from rastrum.support.textfiles import MAX_BYTES, TextFileError, decode, line_of, load_yaml

FORMAT = 2  # the first had no corrections
SUFFIX = ".hints.yaml"  # of the file that belongs to a score, in its output folder
_SIGNS = ("clef", "key", "time")


@dataclass(frozen=True)
class SignHint:
    """The clef, key or time signature that holds from the start of a bar. All numbers count from 1."""

    page: int
    system: int
    staff: int | None = None  # from the top of the system; None is every staff
    bar: int = 1  # within the system
    clef: Clef | None = None
    key: Key | None = None
    time: Time | None = None
    line: int = field(default=0, compare=False)  # in the hint file


@dataclass(frozen=True)
class Hints:
    parts: tuple[str, ...] = ()  # one name for each staff of a full system; neighbours with one name are one part
    signs: tuple[SignHint, ...] = ()
    corrections: tuple[Correction, ...] = ()
    file: str = field(default="hints", compare=False)  # as the user named it
    parts_line: int = field(default=0, compare=False)


def load_hints(path: str | os.PathLike[str]) -> Hints:
    """Read a hint file. A UsageError lists all its faults, each with its line."""
    return read_hints(read_hint_file(path), os.fspath(path))


def read_hint_file(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UsageError(f"{os.fspath(path)}: the hint file cannot be read: {error.strerror}") from error


def read_hints(data: bytes, name: str) -> Hints:
    try:
        document = load_yaml(decode(data, name), name)
    except TextFileError as error:
        raise UsageError(str(error)) from error
    flaws: list[Flaw] = []
    hints = _hints(document, name, flaws) if _has_format(document, flaws) else Hints()
    if flaws:
        raise UsageError("\n".join(f"{name}:{flaw.line}: {flaw}" for flaw in sorted(flaws, key=lambda flaw: flaw.line)))
    return hints


def hint_line(hint: SignHint) -> str:
    """The hint as one item for the list `signs` of a hint file."""
    fields = {
        "page": hint.page,
        "system": hint.system,
        "staff": hint.staff,
        "bar": hint.bar if hint.bar != 1 else None,
        **sign_texts(hint.clef, hint.key, hint.time),
    }
    texts = {name: f"[{', '.join(own)}]" if isinstance(own, list) else own for name, own in fields.items()}
    return "- {" + ", ".join(f"{name}: {value}" for name, value in texts.items() if value is not None) + "}"


_Items = Annotated[list[Any] | None, wanted("a list: start each item on a new line with '- '")]


class _File(Struct, forbid_unknown_fields=True):
    format: Annotated[Any, wanted(f"1 or {FORMAT}")]
    parts: _Items
    corrections: _Items
    signs: _Items


class _Sign(Struct, forbid_unknown_fields=True):
    page: Count
    system: Count
    staff: Count
    bar: Count
    clef: ClefHint
    key: KeyHint
    time: TimeHint


def _has_format(document: object, flaws: list[Flaw]) -> bool:
    """Whether the rest of the file is worth checking."""
    if not isinstance(document, dict):
        flaws.append(Flaw(line_of(document), f"a hint file holds 'format: {FORMAT}', then lists such as 'signs:'", ""))
        return False
    if document.get("format") is None:
        flaws.append(Flaw(line_of(document), f"the line 'format: {FORMAT}' is missing", ""))
    elif str(document["format"]) not in ("1", str(FORMAT)):
        advice = f"this version of Rastrum reads formats 1 and {FORMAT}"
        flaws.append(Flaw(line_of(document, "format"), f"format {document['format']!r:.40} is unknown", advice))
        return False
    return True


def _hints(document: dict[Any, Any], file: str, flaws: list[Flaw]) -> Hints:
    lists = checked(document, _File, flaws)
    names, items = lists.get("parts") or [], lists.get("signs") or []
    parts = [name for index in range(len(names)) for name in entry(names, index, Name, flaws, "a part").values()]
    signs = [sign for index in range(len(items)) if (sign := _sign(items, index, flaws))]
    flaws += _contradictions(signs)
    told = lists.get("corrections") or []
    if told and str(document.get("format")) == "1":
        flaws.append(Flaw(line_of(document, "corrections"), "format 1 has no corrections", f"write 'format: {FORMAT}'"))
    corrections = [own for index in range(len(told)) if (own := read_correction(told, index, flaws))]
    return Hints(tuple(parts), tuple(signs), tuple(corrections), file, line_of(document, "parts"))


def _sign(items: list[Any], index: int, flaws: list[Flaw]) -> SignHint | None:
    item, line, before = items[index], line_of(items, index), len(flaws)
    if not isinstance(item, dict):
        flaws.append(misfit(items, index, "it as in '- {page: 1, system: 2, staff: 3, clef: alto}'", "a sign"))
        return None
    fields = checked(item, _Sign, flaws)
    if item.keys() <= set(_Sign.__struct_fields__):  # a misspelt key is not also told as a missing one
        flaws += [Flaw(line, f"'{key}' is missing", "") for key in ("page", "system") if key not in item]
        if not item.keys() & _SIGNS:
            flaws.append(Flaw(line, "the hint gives no clef, key or time", ""))
    return SignHint(**fields, line=line) if len(flaws) == before else None


def _contradictions(signs: list[SignHint]) -> Iterator[Flaw]:
    given: dict[tuple[object, ...], SignHint] = {}
    for hint in signs:
        for key in (key for key in _SIGNS if getattr(hint, key) is not None):
            first = given.setdefault((hint.page, hint.system, hint.staff, hint.bar, key), hint)
            if getattr(first, key) != getattr(hint, key):
                yield Flaw(hint.line, f"line {first.line} gives another {key} for the same place", "")
