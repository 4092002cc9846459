"""The instrument tables of a grammar, merged and checked."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from rastrum.model.score import Pitch
from rastrum.support.errors import GrammarError
from rastrum.support.textfiles import line_of

FORMAT = 1
NOTE = re.compile(r"([A-G])([#b]?)(\d)")
WORD_LISTS = ("before_key", "high_crook", "low_crook", "ignored")


@dataclass(frozen=True, eq=False)
class Instrument:
    name: str
    family: str
    order: float
    abbreviation: str = ""
    names: Sequence[str] = field(default=(), repr=False)
    clefs: Sequence[str] = ()
    staves: int = 1
    players: int = 1
    program: int | None = None
    compass: tuple[int, int] | None = None
    transposition: tuple[int, int] = (0, 0)
    crooks: int | None = None
    treble_octave: int = 0

    def transposition_in(self, key: int | None, high: bool = False) -> tuple[int, int]:
        """Steps and semitones from written to sounding, when built in the key with that many fifths."""
        if key is None or self.crooks is None:
            return self.transposition
        octaves = (7 * key - self.crooks) // 12
        if high and 7 * key - 12 * octaves <= -12:
            octaves -= 1
        return 4 * key - 7 * octaves, 7 * key - 12 * octaves


@dataclass(frozen=True)
class Weights:
    """instruments.yaml says what each one means."""

    name: float
    near_name: float
    other_name: float
    above: float
    number: float
    other_number: float
    clef: float
    usual_clef: float
    other_clef: float
    key: float
    other_key: float
    other_lines: float
    other_size: float
    size_tolerance: float
    lyrics: float
    brace: float
    bracket: float
    barred: float
    presence: float
    full_system: float
    spread: float
    spread_braced: float
    spread_unnamed: float
    moved: float
    new_part: float
    new_name: float
    doubt: float


@dataclass(frozen=True)
class Table:
    instruments: dict[str, Instrument]
    keys: dict[int, list[str]]
    numbers: dict[int, list[str]]
    words: dict[str, list[str]]
    unnamed: dict[str, Instrument]
    weights: Weights


def _whole(value: Any) -> bool:
    return type(value) is int


def _number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e6


def _text(value: Any) -> bool:
    return isinstance(value, str) and any(letter.isalnum() for letter in value)


def _texts(value: Any, pattern: str = ".+") -> bool:
    return isinstance(value, list) and all(_text(item) and re.fullmatch(pattern, item) for item in value)


def _midi(note: str) -> int:
    return int(Pitch(note[0], int(note[-1]), ("#" in note) - ("b" in note)).midi)


_FIELDS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "name": (_text, "a name"),
    "abbreviation": (_text, "a name"),
    "family": (_text, "a word"),
    "order": (_number, "a number"),
    "names": (_texts, "a list of names"),
    "clefs": (lambda v: _texts(v, "[GFC][1-5]|percussion"), "a list of clefs such as [G2, F4, percussion]"),
    "staves": (lambda v: _whole(v) and v > 0, "a whole number from 1"),
    "players": (lambda v: _whole(v) and 0 < v < 10, "a whole number from 1 to 9"),
    "program": (lambda v: _whole(v) and 1 <= v <= 128, "a whole number from 1 to 128"),
    "compass": (
        lambda v: _texts(v, NOTE.pattern) and len(v) == 2 and _midi(v[0]) < _midi(v[1]),
        "a low and a high note such as [Bb3, G6]",
    ),
    "transposition": (
        lambda v: isinstance(v, list) and len(v) == 2 and all(map(_whole, v)),
        "steps and semitones such as [-1, -2]",
    ),
    "crooks": (_whole, "a whole number of semitones"),
    "treble_octave": (_whole, "a whole number of octaves"),
}
_WEIGHTS = [weight.name for weight in fields(Weights)]
_SECTIONS: dict[str, tuple[Callable[[Any, Any], bool], str]] = {
    "instruments": (lambda k, v: _text(k) and isinstance(v, dict), "an instrument's fields"),
    "keys": (lambda k, v: _whole(k) and abs(k) <= 7 and _texts(v), "fifths from -7 to 7 with a list of names"),
    "numbers": (lambda k, v: _whole(k) and 0 < k < 10 and _texts(v), "a number from 1 to 9 with a list of words"),
    "words": (lambda k, v: k in WORD_LISTS and _texts(v), f"one of {', '.join(WORD_LISTS)} with a list of words"),
    "unnamed": (lambda k, v: k in ("sung", "braced") and _text(v), "sung or braced with an instrument"),
    "weights": (lambda k, v: k in _WEIGHTS and _number(v), "a known weight with a number"),
}


def merge_tables(tables: Mapping[str, dict[str, Any]]) -> Table:
    """A later table adds to lists of names and words, and replaces other values."""
    merged: dict[str, dict[Any, Any]] = {section: {} for section in _SECTIONS}
    faults: list[str] = []
    for file, table in tables.items():
        faults += [f"{file}:{line}: {fault}" for line, fault in _merge(table, merged)]
    if not faults:
        faults = [f"{_source(tables, section, key)}: {fault}" for section, key, fault in _missing(merged)]
    if faults:
        raise GrammarError("\n".join(faults))
    instruments = {key: _instrument(entry) for key, entry in merged["instruments"].items()}
    return Table(
        instruments,
        merged["keys"],
        merged["numbers"],
        {name: merged["words"].get(name, []) for name in WORD_LISTS},
        {case: instruments[key] for case, key in merged["unnamed"].items()},
        Weights(**merged["weights"]),
    )


def _source(tables: Mapping[str, dict[str, Any]], section: str, key: object) -> str:
    """The last file that has an entry, and its line there."""
    places = [f"{file}:{line_of(t[section], key)}" for file, t in tables.items() if key in t.get(section, ())]
    return places[-1] if places else next(reversed(list(tables)), "instruments.yaml")


def _merge(table: Any, merged: dict[str, dict[Any, Any]]) -> list[tuple[int, str]]:
    if not isinstance(table, dict) or table.get("format") != FORMAT:
        return [(1, f"it must start with 'format: {FORMAT}'")]
    faults = []
    for section, entries in table.items():
        if section == "format":
            continue
        if section not in _SECTIONS or not isinstance(entries, dict):
            faults.append(
                (line_of(table, section), f"{section}: expected a mapping under one of {', '.join(_SECTIONS)}")
            )
            continue
        valid, expected = _SECTIONS[section]
        for key, value in entries.items():
            line = line_of(entries, key)
            if not valid(key, value):
                faults.append((line, f"{section}: {key}: expected {expected}, found {value!r}"))
            elif section == "instruments":
                faults += [
                    (line, f"{key}: {fault}") for fault in _merge_fields(value, merged[section].setdefault(key, {}))
                ]
            else:
                merged[section][key] = merged[section].get(key, []) + value if isinstance(value, list) else value
    return faults


def _merge_fields(given: dict[Any, Any], entry: dict[str, Any]) -> list[str]:
    faults = []
    for name, value in given.items():
        if name not in _FIELDS:
            faults.append(f"{name} is not one of {', '.join(_FIELDS)}")
        elif not _FIELDS[name][0](value):
            faults.append(f"{name} must be {_FIELDS[name][1]}, not {value!r}")
        elif name not in ("name", "abbreviation", "names"):
            entry[name] = value
        else:
            # A name that is replaced is still recognised.
            entry[name] = value if name != "names" else entry.get(name, [])
            entry["names"] = entry.get("names", []) + (value if name == "names" else [value])
    return faults


def _missing(merged: dict[str, dict[Any, Any]]) -> list[tuple[str, object, str]]:
    """Each fault, after the section and the key that it is about."""
    known = merged["instruments"]
    lacking = [(key, name) for key in known for name in ("name", "family", "order") if name not in known[key]]
    faults: list[tuple[str, object, str]] = [("instruments", key, f"{key} has no {name}") for key, name in lacking]
    for case, key in merged["unnamed"].items():
        faults += [] if key in known else [("unnamed", case, f"unnamed: there is no instrument {key}")]
    if absent := [name for name in _WEIGHTS if name not in merged["weights"]]:
        faults.append(("weights", None, f"no weight is given for {', '.join(absent)}"))
    return faults


def _instrument(entry: dict[str, Any]) -> Instrument:
    values = {name: tuple(value) if isinstance(value, list) else value for name, value in entry.items()}
    if "compass" in values:
        values["compass"] = tuple(map(_midi, entry["compass"]))
    return Instrument(**values)  # type: ignore[arg-type]
