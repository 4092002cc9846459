"""Checks what a vocabulary says in `musicxml` against MusicXML's schema."""

from __future__ import annotations

from collections.abc import Mapping

from rastrum.grammar.folders import Folder, built_in, built_in_names
from rastrum.language.faults import Faults, Place

# The kinds of sign whose `musicxml` is a value and not a path, with the schema's enumerations.
_VALUES = {"accidental": "accidental-value", "head": "notehead-value", "clef": "clef-sign", "time_sign": "time-symbol"}
_MARKS = ("articulation", "ornament", "dynamic", "direction", "span")


def check_musicxml_names(
    root: Folder, signs: Mapping[str, Mapping[str, object]], places: Mapping[str, Place], faults: Faults
) -> None:
    """These are warnings, as the grammar reads pages all the same: only the sign's element is left out."""
    if root.name in built_in_names() and root is built_in(root.name):  # a test checks those
        return
    for name, sign in signs.items():
        if "musicxml" in sign and (fault := _fault(sign)):
            message, _, suggestion = fault.partition("; ")
            faults.warn(places[name], f"the sign '{name}' will be left out of the score: {message}", suggestion)


def _fault(sign: Mapping[str, object]) -> str | None:
    from rastrum.model.musicxml import mark_fault, path_fault, value_fault  # a built-in grammar loads without lxml
    from rastrum.model.score import Mark

    name, kind, attributes = str(sign["musicxml"]), str(sign["kind"]), sign.get("attributes")
    if kind in _VALUES:
        return value_fault(_VALUES[kind], name)
    given = {str(key): value for key, value in attributes.items()} if isinstance(attributes, dict) else {}
    if fault := path_fault(name, given):
        # A dialect's own kind may serve as a head or an accidental.
        is_value = any(value_fault(values, name) is None for values in _VALUES.values())
        return None if is_value and kind not in _MARKS else fault
    element = name.partition("/@")[0]
    for key, value in given.items():
        text = ("yes" if value else "no") if isinstance(value, bool) else str(value)  # YAML reads a bare yes as true
        path = f"{'barline' if key == 'location' and 'barline' in name.split('/') else element}/@{key}"
        if fault := mark_fault(Mark(path, text)):
            return fault
    return None
