"""YAML mappings checked against msgspec declarations, key by key, so that every fault is found and has its line."""

from __future__ import annotations

import difflib
import json
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

import msgspec
from msgspec import Meta, Struct

from rastrum.support.textfiles import line_of

Table = dict[str, Any]


class Flaw(NamedTuple):
    line: int
    message: str
    suggestion: str
    stray: str | None = None  # an unknown key that its declaration does not forbid, and that has been kept
    keys: tuple[str, ...] = ()  # those that are known in its place

    def __str__(self) -> str:
        return f"{self.message}; {self.suggestion}" if self.suggestion else self.message


def wanted(
    description: str,
    read: Callable[[Any], object] = lambda value: value,
    holds: Callable[[Any], object] = lambda value: True,
    **bounds: Any,
) -> Meta:
    """`read` turns what is typed into the value, and `holds` tests what no bound can. A message quotes the rest."""
    return Meta(description=description, extra={"read": read, "holds": holds}, **bounds)


def number(lowest: float, highest: float, **more: Any) -> Meta:
    return wanted(f"a number from {lowest:,} to {highest:,}", ge=lowest, le=highest, **more)


def whole(lowest: int, highest: int, **more: Any) -> Meta:
    return wanted(f"a whole number from {lowest:,} to {highest:,}", ge=lowest, le=highest, **more)


def matching(description: str, pattern: str) -> Meta:
    return wanted(description, pattern=rf"\A(?:{pattern})\Z")


@cache
def keys_of(declaration: type[Struct]) -> dict[str, Any]:
    """Each key with its type."""
    return {field.name: field.type for field in msgspec.structs.fields(declaration)}


def defaults(declaration: type[Struct]) -> Table:
    """The keys that have a default, as plain data."""
    found = {}
    for field in msgspec.structs.fields(declaration):
        if not field.required:
            found[field.name] = field.default_factory() if callable(field.default_factory) else field.default
    plain: Table = msgspec.json.decode(msgspec.json.encode(found))
    return plain


def checked(table: Mapping[Any, Any], declaration: type[Struct], flaws: list[Flaw]) -> Table:
    """The keys that hold what they should. None is required here, as a table may be laid over another."""
    kept, types = {}, keys_of(declaration)
    for key, value in table.items():
        if key not in types:
            flaw = unknown_key(table, key, types)
            if isinstance(key, str) and not declaration.__struct_config__.forbid_unknown_fields:
                kept[key], flaw = value, flaw._replace(stray=key)
            flaws.append(flaw)
        elif not isinstance(types[key], type):
            kept |= entry(table, key, types[key], flaws)
        elif isinstance(value, dict):  # a declaration within a declaration
            kept[key] = checked(value, types[key], flaws)
        else:
            flaws.append(misfit(table, key, f"'key: value' under it; the keys are {', '.join(keys_of(types[key]))}"))
    return kept


def entry(table: Any, key: Any, annotated: Any, flaws: list[Flaw], name: str = "") -> dict[Any, Any]:
    """One key or index with its value, or nothing if that is not of the type."""
    meta = annotated.__metadata__[-1]
    value = meta.extra["read"](table[key])
    try:
        msgspec.convert(value, annotated)  # its result would have 2.0 for 2, and no lines
        fits = meta.extra["holds"](value)
    except msgspec.ValidationError:
        fits = False
    if not fits:
        flaws.append(misfit(table, key, meta.description, name))
    return {key: value} if fits else {}


def misfit(table: Any, key: object, description: str, name: str = "") -> Flaw:
    found = "is empty" if table[key] is None else f"cannot be {json.dumps(table[key], ensure_ascii=False):.40}"
    if "number" in description and isinstance(table[key], str) and re.fullmatch(r"[-+]?[0-9]*\.?[0-9]+", table[key]):
        description += ", without quotes"
    return Flaw(line_of(table, key), f"{name or repr(str(key))} {found}", f"write {description}")


def unknown_key(table: object, key: object, known: Iterable[str]) -> Flaw:
    keys = tuple(known)
    advice = "put a space after the colon" if ":" in str(key) else meant(key, keys) or f"the keys are {', '.join(keys)}"
    return Flaw(line_of(table, key), f"the key '{key}' is not known", advice, keys=keys)


def meant(word: object, known: Iterable[str], likeness: float = 0.6) -> str:
    """A question that offers the nearest known word, if one is near."""
    names = {name.lower()[:80]: name for name in sorted(known)}
    close = difflib.get_close_matches(str(word).lower()[:80], names, 1, likeness)
    return f"did you mean '{names[close[0]]}'?" if close else ""
