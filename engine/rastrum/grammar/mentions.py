"""Warnings for names in a user's tables that stand for nothing, and for entries that nothing will use."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from rastrum.grammar.folders import Folder
from rastrum.language.faults import Faults, Place
from rastrum.support.schema import Table, meant
from rastrum.support.textfiles import TextFileError, decode, line_of

SLIP = 0.75  # an unknown name that is this like a known one is a misspelling

_STROKE, _SIGN, _KIND, _RULE = "stroke", "sign or kind of sign", "kind of sign", "rule"
_NAMED_BY = {
    **dict.fromkeys(("ruled", "carried"), (_STROKE,)),
    **dict.fromkeys(("attached", "doubted", "votes", "stacked", "apart_from"), (_SIGN,)),
    "touching": (_STROKE, _SIGN),
    **dict.fromkeys(("anchors", "kin"), (_KIND,)),
    "text_rules": (_RULE,),
}


class Mention(NamedTuple):
    place: Place
    key: str
    name: str


def mentions_in(settings: Table, file: str) -> Iterable[Mention]:
    """The names in the lists of some checked settings, at any depth."""
    for key, value in settings.items():
        if key in _NAMED_BY and isinstance(value, list | dict):
            for index, name in enumerate(value):
                line = line_of(value, name if isinstance(value, dict) else index)
                yield Mention(Place(file, line), key, str(name))
        elif key in ("shape", "in_ink") and isinstance(value, dict):
            yield from mentions_in(value, file)


def warn_of_unknown_names(
    mentions: Iterable[Mention], settings: Table, signs: dict[str, Table], folders: Sequence[Folder], faults: Faults
) -> None:
    kinds = {sign["kind"] for sign in signs.values()}
    rules = _found(r"(?m)^(?:replace\s+)?(\w+)", folders)  # a statement starts in the first column
    known = {_STROKE: set(settings["strokes"]), _SIGN: {*signs, *kinds}, _KIND: kinds, _RULE: rules}
    for place, key, name in mentions:
        names = {name for sort in _NAMED_BY[key] for name in known[sort]}
        if name not in names:
            message = f"'{key}' names '{name}', and there is no such {', '.join(_NAMED_BY[key])}"
            faults.warn(place, message, meant(name, names) or "see 'rastrum grammar show'")


def warn_of_unsought_signs(
    own: dict[str, Place],
    signs: dict[str, Table],
    imported: Collection[str],
    own_words: Collection[str],
    words: Collection[str],
    faults: Faults,
) -> None:
    """`own` are the signs to which the folder gives a kind, `imported` the signs and kinds from before it."""
    sought = {*imported, *own_words}
    kinds = {sign["kind"] for sign in signs.values() if sign["kind"] in sought and sign["kind"] in words}
    for name, place in own.items():
        kind = signs[name]["kind"]
        if kind in sought:
            continue
        slip = meant(kind, kinds, SLIP)
        suggestion = slip or f"write a rule with symbol({kind})"
        if imported and name not in sought:
            faults.warn(place, f"no rule looks for the sign '{name}' or its kind", suggestion)
        elif slip or name in imported:
            faults.warn(place, f"no rule looks for the kind '{kind}'", suggestion)


def words_of(folder: Folder) -> set[str]:
    """The names in a folder's own rules."""
    return _found(r"#.*|\w+", [folder])


def _found(pattern: str, folders: Sequence[Folder]) -> set[str]:
    found: set[str] = set()
    for name, data in (file for folder in folders for file in folder.files):
        try:
            found.update(re.findall(pattern, decode(data, name)) if name.lower().endswith(".grammar") else ())
        except TextFileError:
            continue  # it is told where the file is imported
    return found
