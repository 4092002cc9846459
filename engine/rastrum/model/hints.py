"""Hint files: what the user knows about a score, such as its parts or a clef that was misread."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

from rastrum.model.score import Clef, Key, KeySign, Time
from rastrum.support.errors import UsageError
from rastrum.support.textfiles import MAX_BYTES, TextFileError, decode, line_of, load_yaml

FORMAT = 1
_CLEFS = {
    "treble": Clef("G", 2),
    "bass": Clef("F", 4),
    "alto": Clef("C", 3),
    "tenor": Clef("C", 4),
    "soprano": Clef("C", 1),
    "percussion": Clef("percussion", 3),
}
_TIMES = {"common": Time(4, 4, "common"), "cut": Time(2, 2, "cut")}
_ACCIDENTALS = {1: "sharp", -1: "flat", 0.5: "quarter-sharp", -0.5: "quarter-flat"}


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
    checker = _Checker()
    hints = checker.hints(document)
    if checker.faults:
        raise UsageError("\n".join(f"{name}:{line}: {cause}" for line, cause in sorted(checker.faults)))
    return replace(hints, file=name, parts_line=line_of(document, "parts"))


def hint_line(hint: SignHint) -> str:
    """The hint as one item for the list `signs` of a hint file."""
    fields = {
        "page": hint.page,
        "system": hint.system,
        "staff": hint.staff,
        "bar": hint.bar if hint.bar != 1 else None,
        "clef": hint.clef and next((name for name, clef in _CLEFS.items() if clef == hint.clef), hint.clef),
        "key": hint.key and _key_text(hint.key),
        "time": hint.time and next((name for name, time in _TIMES.items() if time == hint.time), hint.time),
    }
    return "- {" + ", ".join(f"{name}: {value}" for name, value in fields.items() if value is not None) + "}"


def _key_text(key: Key) -> str:
    if key.fifths is None:
        signs = (f"{sign.step}{float(sign.alter):+g} {sign.accidental or ''}".strip() for sign in key.signs)
        return f"[{', '.join(signs)}]"
    count = abs(key.fifths)
    return f"{count} {'sharp' if key.fifths > 0 else 'flat'}{'s' if count > 1 else ''}" if count else "0"


def _number(value: object) -> int | None:
    return int(str(value)) if re.fullmatch("[1-9][0-9]{0,5}", str(value)) else None


def _clef(value: object) -> Clef | None:
    if match := re.fullmatch(r"([GFC])([1-5])([-+](?:8|15|16))?", str(value).upper()):
        return Clef(match[1], int(match[2]), round(int(match[3] or 0) / 8))
    return _CLEFS.get(str(value).lower())


def _key(value: object) -> Key | None:
    if isinstance(value, list):
        signs = [_key_sign(item) for item in value]
        return None if None in signs else Key(tuple(sign for sign in signs if sign))
    if match := re.fullmatch(r"([0-7]) *(sharp|flat)s?", str(value).lower()):
        return Key.of_fifths(int(match[1]) * (1 if match[2] == "sharp" else -1))
    return Key.of_fifths(int(str(value))) if re.fullmatch("[-+]?[0-7]", str(value)) else None


def _key_sign(value: object) -> KeySign | None:
    match = re.fullmatch(r"([A-G])(?:([#♯b♭])|([-+][0-2](?:\.[0-9]+)?))(?: +([a-z][a-z0-9-]*))?", str(value))
    if not match:
        return None
    alter = float(match[3]) if match[3] else 1 if match[2] in "#♯" else -1
    return KeySign(match[1], alter, match[4] or _ACCIDENTALS.get(alter))


def _time(value: object) -> Time | None:
    if match := re.fullmatch("([1-9][0-9]?) */ *(1|2|4|8|16|32|64)", str(value)):
        return Time(int(match[1]), int(match[2]))
    return _TIMES.get(str(value).lower())


_COUNT = _number, "a whole number from 1"
_FIELDS: dict[str, tuple[Callable[[object], Any], str]] = {
    "page": _COUNT,
    "system": _COUNT,
    "staff": _COUNT,
    "bar": _COUNT,
    "clef": (_clef, f"{', '.join(_CLEFS)}, or a sign and its line such as C2 or G2-8"),
    "key": (_key, "up to 7 signs such as `2 sharps` or `1 flat`, 0, or a list such as [B-0.5, F#]"),
    "time": (_time, "common, cut, or a signature such as 3/4"),
}


class _Checker:
    def __init__(self) -> None:
        self.faults: list[tuple[int, str]] = []
        self.given: dict[tuple[object, ...], tuple[object, int]] = {}  # each place's sign, and its line

    def hints(self, document: object) -> Hints:
        if not isinstance(document, dict):
            self.faults.append((line_of(document), f"a hint file holds `format: {FORMAT}`, then `parts:` or `signs:`"))
            return Hints()
        if document.get("format") is None:
            self.faults.append((line_of(document), f"the line `format: {FORMAT}` is missing"))
        elif str(document["format"]) != str(FORMAT):
            cause = f"format {document['format']!r} is unknown; this version of Rastrum reads format {FORMAT}"
            self.faults.append((line_of(document, "format"), cause))
            return Hints()
        self.known_keys(document, ("format", "parts", "signs"))
        parts = [self.part(*item) for item in self.items(document, "parts")]
        signs = [self.sign(*item) for item in self.items(document, "signs")]
        return Hints(tuple(parts), tuple(sign for sign in signs if sign))

    def known_keys(self, mapping: dict[Any, Any], known: Collection[str]) -> None:
        for key in mapping:
            if key not in known:
                close = get_close_matches(str(key).lower(), known, 1)
                advice = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}"
                advice = "put a space after the colon" if ":" in str(key) else advice
                self.faults.append((line_of(mapping, key), f"unknown key {key!r}; {advice}"))

    def items(self, document: dict[Any, Any], key: str) -> list[tuple[object, int]]:
        items = document.get(key)
        if isinstance(items, list):
            return [(item, line_of(items, index)) for index, item in enumerate(items)]
        if items is not None:
            self.faults.append((line_of(document, key), f"`{key}` is a list: start each item on a new line with `- `"))
        return []

    def part(self, item: object, line: int) -> str:
        if isinstance(item, bool) or not isinstance(item, str | int) or not str(item).strip():
            self.faults.append((line, "a part is a name, such as Violin I; put one that holds a colon in quotes"))
        return str(item).strip()

    def sign(self, item: object, line: int) -> SignHint | None:
        if not isinstance(item, dict):
            self.faults.append((line, "a sign looks like `- {page: 1, system: 2, staff: 3, clef: alto}`"))
            return None
        faults_before = len(self.faults)
        self.known_keys(item, _FIELDS)
        if len(self.faults) == faults_before:  # a misspelt key is not also reported as a missing one
            self.faults += [(line, f"`{key}` is missing") for key in ("page", "system") if key not in item]
            if not item.keys() & {"clef", "key", "time"}:
                self.faults.append((line, "the hint gives no clef, key or time"))
        fields = {key: parse(item[key]) for key, (parse, _) in _FIELDS.items() if key in item}
        for key in (key for key, value in fields.items() if value is None):
            found = "empty" if item[key] is None else f"{item[key]!r:.40}"
            self.faults.append((line_of(item, key), f"`{key}` is {found}; it must be {_FIELDS[key][1]}"))
        if len(self.faults) > faults_before:
            return None
        hint = SignHint(**fields, line=line)
        for key in fields.keys() & {"clef", "key", "time"}:
            place = hint.page, hint.system, hint.staff, hint.bar, key
            value, first = self.given.setdefault(place, (fields[key], line))
            if value != fields[key]:
                self.faults.append((line, f"line {first} gives another {key} for the same place"))
        return hint
