"""A grammar with one idea switched off, as a dialect that is built in memory."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import yaml

from rastrum.grammar import Grammar
from rastrum.grammar.folders import Folder
from rastrum.support.errors import GrammarError

_ENTRY, _SETTINGS = "variant.grammar", "settings.yaml"

# Several readings may come to the same value, and their weights then add up.
_LIKELIEST = """
define likeliest_reading(readings) = sorted_by([reading(r.manner, r.value, r.dots, sum(
        [o.weight for o in readings if o.value == r.value and o.manner == r.manner and o.dots == r.dots]))
    for r in readings if r.weight >= least], "weight")[-1]
    where least = 0.2 * max([r.weight for r in readings])
"""


@dataclass(frozen=True)
class Variant:
    meaning: str
    settings: dict[str, Any] = field(default_factory=dict)  # with none, the parse is that of the whole grammar
    repairs_off: tuple[str, ...] = ()
    first_readings: bool = False


VARIANTS = {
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
    rules = ["format 1", f'import "{root.entry}"']
    if variant.repairs_off:
        repairs = _definition(grammar, "repairs")
        for switch in variant.repairs_off:
            repairs, found = re.subn(rf"\b{switch}: *\w+", f"{switch}: false", repairs)
            if not found:
                raise GrammarError(f"{root.name}: 'repairs' has no switch '{switch}' to turn off")
        rules.append(f"replace {repairs}")
    if variant.first_readings:
        rules.append(_LIKELIEST)
        for readings in ("chord_readings", "rest_readings"):
            text = _definition(grammar, readings)
            call = text.removeprefix("define").partition("=")[0].strip()
            rules.append(text.replace(readings, f"all_{readings}", 1))
            rules.append(f"replace define {call} = [likeliest_reading(all_{call})]")
    changed = {_ENTRY: "\n".join(rules).encode() + b"\n", _SETTINGS: yaml.safe_dump(settings, sort_keys=False).encode()}
    return Grammar(Folder(f"{root.name}-without-{name}", tuple((dict(root.files) | changed).items()), _ENTRY))


def _definition(grammar: Grammar, name: str) -> str:
    if name not in grammar.definitions.functions:
        raise GrammarError(f"{grammar.root.name}: there is no definition '{name}' to change; import music")
    return grammar.definitions.functions[name].text.strip().removeprefix("replace").strip()
