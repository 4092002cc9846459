"""Hint files: what the user knows about a score, such as its parts or a clef that was misread."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated, Any

from msgspec import Struct

from rastrum.model.hint_values import CLEFS, TIMES, read_clef, read_key, read_time
from rastrum.model.score import Clef, Key, Time
from rastrum.support.errors import UsageError
from rastrum.support.schema import Flaw, checked, entry, misfit, wanted
from rastrum.support.textfiles import MAX_BYTES, TextFileError, decode, line_of, load_yaml

FORMAT = 1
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
    file: str = field(default="hints", compare=False)  # as the user named it
    parts_line: int = field(default=0, compare=False)


def load_hints(path: str | os.PathLike[str]) -> Hints:
    """Read a hint file. A UsageError lists all its faults, each with its line."""
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            document = load_yaml(decode(file.read(MAX_BYTES + 1), name), name)
    except OSError as error:
        raise UsageError(f"{name}: the hint file cannot be read: {error.strerror}") from error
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
        "clef": {clef: name for name, clef in CLEFS.items()}.get(hint.clef, hint.clef) if hint.clef else None,
        "key": _key_text(hint.key) if hint.key else None,
        "time": {time: name for name, time in TIMES.items()}.get(hint.time, hint.time) if hint.time else None,
    }
    return "- {" + ", ".join(f"{name}: {value}" for name, value in fields.items() if value is not None) + "}"


def _key_text(key: Key) -> str:
    if key.fifths is None:
        signs = (f"{sign.step}{float(sign.alter):+g} {sign.accidental or ''}".strip() for sign in key.signs)
        return f"[{', '.join(signs)}]"
    count = abs(key.fifths)
    return f"{count} {'sharp' if key.fifths > 0 else 'flat'}{'s' if count > 1 else ''}" if count else "0"


def _read_count(value: object) -> int | None:
    return int(str(value)) if re.fullmatch("[1-9][0-9]{0,5}", str(value)) else None


def _read_name(value: object) -> str | None:
    return str(value).strip() if type(value) in (str, int) else None


_Count = Annotated[int, wanted("a whole number from 1", _read_count)]
_Items = Annotated[list[Any] | None, wanted("a list: start each item on a new line with '- '")]
_Part = Annotated[str, wanted("a name such as Violin I, in quotes if it holds a colon", _read_name, min_length=1)]


class _File(Struct, forbid_unknown_fields=True):
    format: Annotated[Any, wanted(str(FORMAT))]
    parts: _Items
    signs: _Items


class _Sign(Struct, forbid_unknown_fields=True):
    page: _Count
    system: _Count
    staff: _Count
    bar: _Count
    clef: Annotated[Clef, wanted(f"{', '.join(CLEFS)}, or a sign and its line such as C2 or G2-8", read_clef)]
    key: Annotated[Key, wanted("Eb major, c minor, 2 sharps, 3b or 0, up to 7 signs; or [B-0.5, F#]", read_key)]
    time: Annotated[Time, wanted("C, C|, or a signature such as 3/4 or 3+2/8", read_time)]


def _has_format(document: object, flaws: list[Flaw]) -> bool:
    """Whether the rest of the file is worth checking."""
    if not isinstance(document, dict):
        flaws.append(Flaw(line_of(document), f"a hint file holds 'format: {FORMAT}', then 'parts:' or 'signs:'", ""))
        return False
    if document.get("format") is None:
        flaws.append(Flaw(line_of(document), f"the line 'format: {FORMAT}' is missing", ""))
    elif str(document["format"]) != str(FORMAT):
        advice = f"this version of Rastrum reads format {FORMAT}"
        flaws.append(Flaw(line_of(document, "format"), f"format {document['format']!r:.40} is unknown", advice))
        return False
    return True


def _hints(document: dict[Any, Any], file: str, flaws: list[Flaw]) -> Hints:
    lists = checked(document, _File, flaws)
    names, items = lists.get("parts") or [], lists.get("signs") or []
    parts = [name for index in range(len(names)) for name in entry(names, index, _Part, flaws, "a part").values()]
    signs = [sign for index in range(len(items)) if (sign := _sign(items, index, flaws))]
    flaws += _contradictions(signs)
    return Hints(tuple(parts), tuple(signs), file, line_of(document, "parts"))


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
