"""A grammar with one idea switched off, as a dialect that is built in memory."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache
from typing import Any

import yaml

from rastrum.grammar import Grammar
from rastrum.grammar.folders import Folder

_ENTRY, _SETTINGS = "variant.grammar", "settings.yaml"

# Several readings may come to the same value, and their weights then add up.
_LIKELIEST = """
define alike(a, b) = a.value == b.value and a.manner == b.manner and a.dots == b.dots
define likeliest(readings) =
    [(weigh one in readings.values by (weigh other in readings by alike(one, other)).total).best by 1]
replace define chord_readings(chord) = likeliest(chord_readings(chord))
replace define rest_readings(rest, alone) = likeliest(rest_readings(rest, alone))
"""


@dataclass(frozen=True)
class Variant:
    meaning: str
    settings: dict[str, Any] = field(default_factory=dict)  # with none, the parse is that of the whole grammar
    repairs_off: tuple[str, ...] = ()
    first_readings: bool = False


VARIANTS = {
    "second-look": Variant("no bar is read again", {"second_look": {"views": []}}),
    "kin": Variant("signs are not held against their like on the page", {"shape": {"kin": []}}),
    "delay": Variant("goals wake with nothing erased", {"search": {"delay": False}}),
    "network": Variant("shape is the only witness, and no text is read", {"network": None}),
    "shape": Variant("the network is the only witness", {"shape": {"use": False}}),
    "adaptation": Variant("signs are not judged by how they look on this page", {"adapt": False}),
    "length": Variant("the metre mends neither bars nor bar lines", repairs_off=("by_length",)),
    "fuzzy": Variant("the same, and a sign has only its first reading", {}, ("by_length",), first_readings=True),
    "cross-staff": Variant("staves do not mend each other", repairs_off=("across_staves",)),
    "repair": Variant("neither fuzzy nor cross-staff", {}, ("by_length", "across_staves"), first_readings=True),
}


@cache
def dialect(grammar: Grammar, name: str) -> Grammar:
    """The grammar's own folder, with changed settings and a new first file that imports the old."""
    variant, root = VARIANTS[name], grammar.root
    settings = yaml.safe_load(root.get(_SETTINGS) or b"format: 1")
    for key, value in variant.settings.items():
        settings[key] = settings.get(key, {}) | value if isinstance(value, dict) else value
    rules = ["format 2", f'import "{root.entry}"']
    rules += [f"replace define repairs = repairs with ({switch}: false)" for switch in variant.repairs_off]
    rules += [_LIKELIEST] * variant.first_readings
    changed = {_ENTRY: "\n".join(rules).encode() + b"\n", _SETTINGS: yaml.safe_dump(settings, sort_keys=False).encode()}
    return Grammar(Folder(f"{root.name}-without-{name}", tuple((dict(root.files) | changed).items()), _ENTRY))
