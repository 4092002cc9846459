"""The instrument tables of a grammar, merged and checked."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Annotated, Any

from msgspec import Struct, defstruct

from rastrum.model.score import Pitch
from rastrum.support.errors import GrammarError
from rastrum.support.schema import Flaw, checked, entry, keys_of, matching, meant, misfit, wanted, whole
from rastrum.support.textfiles import line_of

FORMAT = 1
NOTE = re.compile(r"([A-G])([#b]?)(\d)")
WORD_LISTS = ("before_key", "high_crook", "low_crook", "ignored", "change")
_NAMING = ("name", "abbreviation", "names")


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
    usual_keys: Sequence[str] = ()
    usual: float = 0.1
    desks: int = 1
    keyless: bool = False
    anywhere: bool = False
    drum: int | None = None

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


def _midi(note: str) -> int:
    return int(Pitch(note[0], int(note[-1]), ("#" in note) - ("b" in note)).midi)


_Text = Annotated[str, wanted("a name", pattern=r"[^\W_]")]
_Texts = Annotated[list[_Text], wanted("a list of names or words")]
_Number = Annotated[float, wanted("a number", gt=-1e6, lt=1e6)]
_Map = Annotated[dict[Any, Any], wanted("'key: value' under it")]
_Clef = Annotated[str, matching("a clef", "[GFC][1-5]|percussion")]
_Compass = Annotated[
    list[Annotated[str, matching("a note", NOTE.pattern)]],
    wanted("a low and a high note such as [Bb3, G6]", holds=lambda v: len(v) == 2 and _midi(v[0]) < _midi(v[1])),
]


class _Entry(Struct, forbid_unknown_fields=True):
    name: _Text
    abbreviation: _Text
    family: _Text
    order: _Number
    names: _Texts
    clefs: Annotated[list[_Clef], wanted("a list of clefs such as [G2, F4, percussion]")]
    staves: Annotated[int, wanted("a whole number from 1", ge=1)]
    players: Annotated[int, whole(1, 9)]
    program: Annotated[int, whole(1, 128)]
    compass: _Compass
    transposition: Annotated[tuple[int, int], wanted("steps and semitones such as [-1, -2]")]
    crooks: Annotated[int, wanted("a whole number of semitones")]
    treble_octave: Annotated[int, wanted("a whole number of octaves")]
    usual_keys: _Texts
    usual: Annotated[float, wanted("a number above 0 and below 1", gt=0, lt=1)]
    desks: Annotated[int, whole(1, 9)]
    anywhere: Annotated[bool, wanted("true or false")]
    keyless: Annotated[bool, wanted("true or false")]
    drum: Annotated[int, whole(27, 87)]


def _section(name: str, keys: Iterable[str], type_: object) -> type[Struct]:
    return defstruct(name, [(key, type_) for key in keys], forbid_unknown_fields=True)


_WEIGHTS = [weight.name for weight in fields(Weights)]
_File = defstruct(
    "File",
    [
        ("format", Annotated[Any, wanted(str(FORMAT))]),
        ("instruments", _Map),
        ("keys", _Map),
        ("numbers", _Map),
        ("words", _section("Words", WORD_LISTS, _Texts)),
        ("unnamed", _section("Unnamed", ("sung", "braced", "pedal", "hymn", "one_line"), _Text)),
        ("weights", _section("Weights", _WEIGHTS, _Number)),
    ],
    forbid_unknown_fields=True,
)
_NUMBERED = {"keys": range(-7, 8), "numbers": range(1, 10)}  # a key goes by its fifths


def merge_tables(tables: Mapping[str, dict[str, Any]]) -> Table:
    """A later table adds to lists of names and words, and replaces other values."""
    merged: dict[str, dict[Any, Any]] = {section: {} for section in keys_of(_File) if section != "format"}
    tables = {getattr(table, "file", file): table for file, table in tables.items()}  # as the user spells them
    faults: list[str] = []
    for file, table in tables.items():
        faults += [f"{file}:{flaw.line}: {flaw}" for flaw in sorted(_merge(table, merged), key=lambda flaw: flaw.line)]
    faults += [f"{_source(tables, section, key)}: {fault}" for section, key, fault in _missing(merged, bool(faults))]
    if faults:
        raise GrammarError("\n".join(faults))
    instruments = {key: _instrument(own) for key, own in merged["instruments"].items()}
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
    sections = {file: table.get(section) for file, table in tables.items() if isinstance(table, dict)}
    places = [f"{file}:{line_of(own, key)}" for file, own in sections.items() if isinstance(own, dict) and key in own]
    return places[-1] if places else next(reversed(list(tables)), "instruments.yaml")


def _merge(table: Any, merged: dict[str, dict[Any, Any]]) -> list[Flaw]:
    if not isinstance(table, dict) or table.get("format") != FORMAT:
        return [Flaw(1, "the format is missing or not known", f"write 'format: {FORMAT}'")]
    flaws: list[Flaw] = []
    sections = checked(table, _File, flaws)
    del sections["format"]
    _merge_instruments(sections.pop("instruments", {}), merged["instruments"], flaws)
    for section, entries in sections.items():
        for key, value in (_numbered(section, entries, flaws) if section in _NUMBERED else entries).items():
            merged[section][key] = merged[section].get(key, []) + value if isinstance(value, list) else value
    return flaws


def _numbered(section: str, entries: dict[Any, Any], flaws: list[Flaw]) -> dict[Any, Any]:
    kept: dict[Any, Any] = {}
    span = _NUMBERED[section]
    for key in entries:
        if type(key) is int and key in span:
            kept |= entry(entries, key, _Texts, flaws)
        else:
            advice = f"write a number from {span[0]} to {span[-1]}"
            flaws.append(Flaw(line_of(entries, key), f"'{key}' cannot stand under '{section}'", advice))
    return kept


def _merge_instruments(entries: dict[Any, Any], merged: dict[str, dict[str, Any]], flaws: list[Flaw]) -> None:
    for key, given in entries.items():
        if not isinstance(key, str):
            flaws.append(Flaw(line_of(entries, key), f"{key} cannot be a name", "start it with a letter"))
        elif not isinstance(given, dict):
            flaws.append(misfit(entries, key, "its keys, as in {name: Oud, family: plucked, order: 425}"))
        else:
            own = checked(given, _Entry, flaws)
            known = merged.setdefault(key, {})
            # A name that is replaced is still recognised.
            names = [[value] if name != "names" else value for name, value in own.items() if name in _NAMING]
            known |= {**given, **own, "names": sum(names, known.get("names") or [])}


def _missing(merged: dict[str, dict[Any, Any]], faulty: bool) -> Iterator[tuple[str, object, str]]:
    """Each fault, after the section and the key that it is about. A faulty value is not missing too."""
    known = merged["instruments"]
    for key, own in known.items():
        if lacking := [name for name in ("name", "family", "order") if name not in own]:
            advice = meant(key, known.keys() - {key}, 0.75) or "a new instrument needs a name, a family and an order"
            yield "instruments", key, f"'{key}' has no {' and no '.join(lacking)}; {advice}"
    for case, key in merged["unnamed"].items():
        if key not in known:
            yield "unnamed", case, f"there is no instrument '{key}'; {meant(key, known) or 'add it to the instruments'}"
    if not faulty and (absent := [name for name in _WEIGHTS if name not in merged["weights"]]):
        yield "weights", None, f"no weight is given for {', '.join(absent)}"


def _instrument(own: dict[str, Any]) -> Instrument:
    values = {name: tuple(value) if isinstance(value, list) else value for name, value in own.items()}
    if "compass" in values:
        values["compass"] = tuple(map(_midi, own["compass"]))
    return Instrument(**values)  # type: ignore[arg-type]
