"""A grammar's settings and vocabulary: checked, laid over those that it imports, and filled in with defaults."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rastrum.grammar.folders import BUILT_IN, Folder
from rastrum.language.faults import Faults, Place, nearest
from rastrum.support.textfiles import TextFileError, decode, line_of, load_yaml

Table = dict[str, Any]


class Value(NamedTuple):
    """What a key may hold."""

    description: str
    fits: Callable[[Any], object]


def _number(lowest: float, highest: float, whole: bool = False) -> Value:
    kinds = (int,) if whole else (int, float)
    description = f"a {'whole ' * whole}number from {lowest:,} to {highest:,}"
    return Value(description, lambda value: type(value) in kinds and lowest <= value <= highest)


def _list_of(description: str, item: Value) -> Value:
    return Value(description, lambda value: isinstance(value, list) and all(map(item.fits, value)))


def _matching(description: str, pattern: str) -> Value:
    return Value(description, lambda value: isinstance(value, str) and re.fullmatch(pattern, value))


def _one_or_more(description: str) -> Value:
    return Value(description, lambda value: _TEXT.fits(value) or _list_of("", _TEXT).fits(value))


def _or_null(other: Value) -> Value:
    return Value(f"{other.description}, or null", lambda value: value is None or other.fits(value))


_TEXT = _matching("text", ".+")
_NAME = _matching("a name of small letters, digits and _", "[a-z][a-z0-9_]*")
_PATH = _matching("a MusicXML name or path, such as articulations/accent", r"[A-Za-z][\w -]*(/[A-Za-z][\w-]*)*")
_NAMES = _list_of("a list of strokes, signs and kinds of sign", _NAME)
_TRUTH = Value("true or false", lambda value: isinstance(value, bool))
_MAP = Value("a list of 'key: value'", lambda value: isinstance(value, dict))
_LENGTH, _SHARE, _STEPS = _number(0, 1000), _number(0, 1), _number(1, 1_000_000_000, whole=True)
_FRACTION_OF_PAGE = _number(0.002, 0.5)

SETTINGS = {
    "format": _number(1, 1),
    "unit": Value(
        "ruling, or a fraction of the page's longer side from 0.002 to 0.5",
        lambda value: value == "ruling" or _FRACTION_OF_PAGE.fits(value),
    ),
    "network": _or_null(_TEXT),
    "adapt": _TRUTH,
    "search": _MAP,
    "shape": _MAP,
    "strokes": _MAP,
    "text_rules": _list_of("a list of rules", _NAME),
    "text_models": _or_null(_TEXT),
}
SEARCH = {"belief": _SHARE, "steps": _STEPS, "page_steps": _STEPS, "delay": _TRUTH}
STROKE_LIMITS = {
    "thinnest": 0.03,
    "thickest": 0.5,
    "shortest": 2,
    "gap": 0.3,
    "overlap": 1,
    "steepest": 0.3,
    "bend": 0.01,
}
IN_INK = dict.fromkeys((*STROKE_LIMITS, "least_bow", "fused"), _LENGTH) | {
    "without_signs": _TRUTH,
    "apart_from": _NAMES,
}
STROKE = IN_INK | {
    "direction": _matching("horizontal or vertical", "horizontal|vertical"),
    "layer": _NAME,
    "level": _number(0.01, 0.99),
    "in_ink": _MAP,
}
_ANCHOR = Value(
    "middle, baseline, origin or a number",
    lambda value: value in ("middle", "baseline", "origin") or _number(-100, 100).fits(value),
)
_RISING = Value(
    "two rising numbers from 0 to 1",
    lambda value: _list_of("", _SHARE).fits(value) and len(value) == 2 and value[0] < value[1],
)
SHAPE = dict.fromkeys(("ruled", "touching", "attached", "doubted", "votes", "stacked", "carried"), _NAMES) | {
    "use": _TRUTH,
    "speck": _LENGTH,
    "gap": _LENGTH,
    "lead": _SHARE,
    "fit": _RISING,
    "wins": _RISING,
    "anchors": Value("an anchor for each kind", lambda v: _MAP.fits(v) and all(map(_ANCHOR.fits, v.values()))),
    "traits": Value(
        "a number from 0 to 1 for each trait", lambda v: _MAP.fits(v) and all(map(_SHARE.fits, v.values()))
    ),
}
VOCABULARY = {"format": _number(1, 1), "signs": _MAP}
SIGN = {
    "kind": _NAME,
    "glyph": _one_or_more("a SMuFL name, or a list of them"),
    "examples": _one_or_more("a list of image files, such as [a.png, b.png]"),
    "anchor": _ANCHOR,
    "height": _number(0.1, 12),
    "wins": _RISING,
    "mask": _MAP,
    "octaves": _number(-3, 3, whole=True),
    "musicxml": _PATH,
    "attributes": _MAP,
    "text": Value("text", lambda value: isinstance(value, str)),
    "alter": _number(-12, 12),
    "value": _number(1 / 256, 64),
    "tails": _number(0, 8, whole=True),
    "digit": _number(0, 9, whole=True),
    "beats": _number(1, 128, whole=True),
    "beat_type": _number(1, 128, whole=True),
    "lines": Value("a list of five weights", lambda value: _list_of("", _LENGTH).fits(value) and len(value) == 5),
}
MASK = {"width": _number(0.2, 12), "height": _number(0.2, 12), "tilt": _number(-90, 90), "hollow": _TRUTH}
_NEEDED = ("alter", "value", "tails", "digit", "beats", "beat_type", "lines")  # by a sign, if all of its kind have it
_FRACTIONAL = ("unit", "alter", "value")
_SLIP = 0.75  # an unknown key that is this like a known one is a misspelling


def load_table(folder: Folder, file: str, faults: Faults) -> Table | None:
    name, data = f"{folder.name}/{file}", folder.get(file)
    if data is None:
        return None
    try:
        table = load_yaml(decode(data, name), name)
    except TextFileError as error:
        faults.add(Place(name, error.line), error.cause)
        return None
    if not isinstance(table, dict) or table.get("format") != 1:
        faults.add(Place(name, line_of(table, "format")), "the format is missing or not known", "write 'format: 1'")
    return table if isinstance(table, dict) else None


class Tables:
    """`fields` are the names that the rules read, which a sign may therefore have."""

    def __init__(self, folders: Sequence[Folder], fields: Collection[str], faults: Faults) -> None:
        self.settings: Table = {"unit": "ruling", "strokes": {}}
        self.signs: dict[str, Table] = {}
        self.places: dict[str, Place] = {}  # where each sign is last entered
        self.traits: set[str] = set()
        self._folders, self._fields, self._faults = folders, fields, faults
        self._layers: set[str] = set()
        self._keys: set[str] = set()  # the built-in grammars answer for the keys that they use
        for folder in folders:
            self._is_built_in = (BUILT_IN / folder.name / folder.entry).is_file() and folder.name.isidentifier()
            for file, lay in ("settings.yaml", self._settings), ("vocabulary.yaml", self._vocabulary):
                self._file = f"{folder.name}/{file}"
                if (table := load_table(folder, file, faults)) is not None:
                    lay(table)
                elif folder.get(file) is not None:
                    faults.unread_tables = True

    def _place(self, table: object, key: object) -> Place:
        return Place(self._file, line_of(table, key))

    def _checked(self, table: Table, allowed: Mapping[str, Value], others: Collection[str] | None = ()) -> Table:
        """The keys that hold what they should. With `others` None, no unknown key is let through."""
        kept = {}
        for key, value in table.items():
            place = self._place(table, key)
            if key in allowed:
                value = _fraction(value) if key in _FRACTIONAL else value
                if allowed[key].fits(value):
                    kept[key] = value
                elif key != "format":
                    shown = json.dumps(value, ensure_ascii=False)[:40]
                    self._faults.add(place, f"'{key}' cannot be {shown}", f"write {allowed[key].description}")
                continue
            message, keys = f"the key '{key}' is not known", f"the keys are {', '.join(allowed)}"
            if others is None or not _NAME.fits(key):
                self._faults.add(place, message, nearest(str(key).lower(), allowed, keys))
                continue
            kept[key] = value
            if self._is_built_in:
                self._keys.add(key)
            elif key not in others and key not in self._keys:
                if meant := nearest(key, allowed, "", _SLIP):
                    self._faults.add(place, message, meant)
                else:
                    self._faults.warn(place, f"nothing reads the key '{key}'", keys)
        return kept

    def _entries(self, table: Table, into: Table, example: str) -> Iterator[tuple[str, Table, Place]]:
        """An entry of null takes back one that was imported."""
        for name, entry in table.items():
            place = self._place(table, name)
            if not isinstance(name, str):
                self._faults.add(place, f"{name} cannot be a name", "start it with a letter")
            elif isinstance(entry, dict):
                yield name, entry, place
            elif entry is None and name in into:
                del into[name]
            else:
                self._faults.add(place, f"'{name}' has no keys", f"write {name}: {example}")
                self._faults.unread.add(name)

    def _find(self, file: str, place: Place) -> bytes:
        for folder in reversed(self._folders):
            if (data := folder.get(file)) is not None:
                return data
        suggestion = "give its path from that folder, with its suffix"
        self._faults.add(place, f"the file '{file}' is not in the grammar's folder", suggestion)
        return b""

    def _settings(self, table: Table) -> None:
        own = self._checked(table, SETTINGS)
        if own.get("network"):
            self._read_labels(own["network"], self._place(table, "network"))
        if "search" in own:
            own["search"] = self._checked(own["search"], SEARCH, None)
        if "shape" in own:
            own["shape"] = self._checked(own["shape"], SHAPE)
            self.traits.update(map(str, own["shape"].get("traits", ())))
        strokes = self.settings["strokes"]
        for name, entry, place in self._entries(own.pop("strokes", {}), strokes, "{direction: horizontal}"):
            stroke = self._checked(entry, STROKE)
            if "in_ink" in stroke:
                stroke["in_ink"] = self._checked(stroke["in_ink"], IN_INK)
            if "layer" in stroke and self._layers and stroke["layer"] not in self._layers:
                suggestion = nearest(stroke["layer"], self._layers, "leave it out, to follow the stroke in the ink")
                self._faults.add(
                    self._place(entry, "layer"), f"the network has no layer '{stroke['layer']}'", suggestion
                )
            if name not in strokes and "direction" not in entry:
                self._faults.add(
                    place, f"the stroke '{name}' has no direction", "add 'direction: horizontal' or vertical"
                )
            strokes[name] = _overlaid(strokes.get(name, STROKE_LIMITS), stroke)
            if strokes[name]["thinnest"] > strokes[name]["thickest"]:
                self._faults.add(place, f"no line can fit the stroke '{name}'", "make 'thickest' more than 'thinnest'")
        self.settings = _overlaid(self.settings, own)

    def _read_labels(self, file: str, place: Place) -> None:
        """The names of the network's traits and layers, from the model's metadata, without starting its runtime."""
        weights = self._find(file, place)
        field = re.search(rb"\n\x07rastrum\x12[\x80-\xff]*[\x00-\x7f]", weights)
        try:
            labels = json.JSONDecoder().raw_decode(weights[field.end() :].decode("latin-1") if field else "")[0]
            self.traits.update(map(str, labels["traits"]))
            self._layers.update(map(str, labels["layers"]))
        except (ValueError, LookupError, TypeError, RecursionError):
            if weights:
                self._faults.add(place, f"'{file}' is not a network of Rastrum's", "name another file, or write null")

    def _vocabulary(self, table: Table) -> None:
        if table.get("signs", 0) is None:  # a list that is still empty
            del table["signs"]
        signs = self._checked(table, VOCABULARY).get("signs", {})
        needs = _shared_keys(self.signs)
        for name, entry, place in self._entries(signs, self.signs, "{kind: ...}"):
            sign = _overlaid(self.signs.get(name, {}), self._checked(entry, SIGN, self._fields))
            if "mask" in entry and "mask" in sign:
                self._checked(entry["mask"] if _MAP.fits(entry["mask"]) else {}, MASK)
                if not {"width", "height"} <= set(sign["mask"]):
                    self._faults.add(place, f"the mask of '{name}' has no size", "give it a 'width' and a 'height'")
            examples = sign.get("examples", []) if "examples" in entry else []
            for file in [examples] if isinstance(examples, str) else examples:
                self._find(file, self._place(entry, "examples"))
            if "kind" not in sign and "kind" not in entry:
                kinds = ", ".join(needs) or "any name that a rule asks for"
                self._faults.add(place, f"the sign '{name}' has no kind", f"add 'kind:' with one of: {kinds}")
            for key in sorted(needs.get(sign.setdefault("kind", ""), set()) - {*sign, *entry}):
                message, suggestion = f"the sign '{name}' has no '{key}'", f"add it, as each {sign['kind']} has one"
                if key in _NEEDED:
                    self._faults.add(place, message, suggestion)
                elif key == "musicxml":
                    self._faults.warn(place, message, suggestion)
            self.signs[name] = sign
            self.places[name] = place


def _shared_keys(signs: Mapping[str, Table]) -> dict[str, set[str]]:
    shared: dict[str, set[str]] = {}
    for sign in signs.values():
        shared[sign["kind"]] = shared.get(sign["kind"], set(sign)) & set(sign)
    return shared


def _fraction(value: object) -> object:
    """`-1/2` as a number."""
    parts = re.fullmatch(r"([-+]?[0-9]{1,9}) ?/ ?([0-9]{1,9})", value) if isinstance(value, str) else None
    return value if not parts else int(parts[1]) / int(parts[2]) if int(parts[2]) else math.inf


def _overlaid(under: Mapping[str, Any], over: Table) -> Table:
    merged = dict(under)
    for key, value in over.items():
        below = under.get(key)
        merged[key] = _overlaid(below if isinstance(below, dict) else {}, value) if isinstance(value, dict) else value
    return merged
