"""A grammar's settings and vocabulary: checked, laid over those that it imports, and filled in with defaults."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from msgspec import Struct

from rastrum.grammar import keys
from rastrum.grammar.folders import BUILT_IN, Folder
from rastrum.grammar.mentions import SLIP, Mention, mentions_in, warn_of_unknown_names, warn_of_unsought_signs, words_of
from rastrum.language.faults import Faults, Place
from rastrum.support.schema import Flaw, Table, checked, defaults, meant
from rastrum.support.textfiles import TextFileError, decode, line_of, load_yaml

_NEEDED = ("alter", "value", "tails", "digit", "beats", "beat_type", "lines")  # by a sign, if all of its kind have it


def load_table(folder: Folder, file: str, faults: Faults) -> Table | None:
    name, data = f"{folder.name}/{folder.spelling(file)}", folder.get(file)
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
        self.settings: Table = defaults(keys.Settings)
        self.signs: dict[str, Table] = {}
        self.places: dict[str, Place] = {}  # where each sign is last entered
        self.traits: set[str] = set()
        self._folders, self._fields, self._faults = folders, fields, faults
        self._layers: set[str] = set()
        self._keys: set[str] = set()  # the built-in grammars answer for the keys that they use
        self._mentions: list[Mention] = []
        self._use_is_stated = False
        for folder in folders:
            self._lay(folder)
        if self._mentions and not (faults.unread_tables or faults.incomplete):
            warn_of_unknown_names(self._mentions, self.settings, self.signs, folders, faults)
        self._warn_if_shapes_go_unseen()

    def _lay(self, folder: Folder) -> None:
        self._is_built_in = (BUILT_IN / folder.name / folder.entry).is_file() and folder.name.isidentifier()
        self._own_words = set() if self._is_built_in else words_of(folder)
        for file, advice in folder.strays:
            self._faults.warn(Place(f"{folder.name}/{file}"), "this file is not read", advice)
        for file, lay in ("settings.yaml", self._settings), ("vocabulary.yaml", self._vocabulary):
            self._file = f"{folder.name}/{folder.spelling(file)}"
            if (table := load_table(folder, file, self._faults)) is not None:
                lay(table)
            elif folder.get(file) is not None:
                self._faults.unread_tables = True

    def _place(self, table: object, key: object) -> Place:
        return Place(self._file, line_of(table, key))

    def _checked(self, table: Table, declaration: type[Struct], others: Collection[str] = ()) -> Table:
        """An unknown key is kept, unless it is a misspelling. One of the `others` is fine if own rules name it."""
        flaws: list[Flaw] = []
        kept = checked(table, declaration, flaws)
        for flaw in flaws:
            place, key = Place(self._file, flaw.line), flaw.stray
            if key is None or not re.fullmatch(keys.NAME, key):
                self._faults.add(place, flaw.message, flaw.suggestion)
            elif self._is_built_in:
                self._keys.add(key)
            elif key in self._keys or (key in others and key in self._own_words):
                continue
            elif key not in others and (slip := meant(key, flaw.keys, SLIP)):
                self._faults.add(place, flaw.message, slip)
            else:
                self._faults.warn(place, f"nothing reads the key '{key}'", flaw.suggestion)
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
                slip = meant(name, into, SLIP) if entry is None else ""
                self._faults.add(place, f"'{name}' has no keys", slip or f"write {name}: {example}")
                self._faults.unread.add(name)

    def _find(self, file: str, place: Place) -> bytes:
        for folder in reversed(self._folders):
            if (data := folder.get(file)) is not None:
                return data
        suggestion = "give its path from that folder, with its suffix"
        self._faults.add(place, f"the file '{file}' is not in the grammar's folder", suggestion)
        return b""

    def _note_mentions(self, settings: Table) -> None:
        self._mentions += () if self._is_built_in else mentions_in(settings, self._file)

    def _settings(self, table: Table) -> None:
        own = self._checked(table, keys.Settings)
        self._note_mentions(own)
        if "network" in own:
            own.setdefault("quick_network", None)  # the imported one was taught by another network
        for key in filter(own.get, ("network", "quick_network")):
            self._read_labels(own[key], self._place(table, key))
        self._use_is_stated |= "use" in own.get("shape", ())
        self._add_traits(own.get("shape", {}).get("traits", {}))
        strokes = self.settings["strokes"]
        for name, entry, place in self._entries(own.pop("strokes", {}), strokes, "{direction: horizontal}"):
            strokes[name] = self._stroke(name, entry, place)
        self.settings = _overlaid(self.settings, own)

    def _add_traits(self, traits: Table) -> None:
        for trait in () if self._is_built_in else traits:
            if trait not in self.traits and trait not in self._fields:
                suggestion = meant(trait, self.traits) or "measure it in a rule, or leave it out"
                self._faults.warn(self._place(traits, trait), f"nothing reads the trait '{trait}'", suggestion)
        self.traits.update(map(str, traits))

    def _stroke(self, name: str, entry: Table, place: Place) -> Table:
        strokes, own = self.settings["strokes"], self._checked(entry, keys.Stroke)
        self._note_mentions(own)
        if "layer" in own and self._layers and own["layer"] not in self._layers:
            suggestion = meant(own["layer"], self._layers) or "leave it out, to follow the stroke in the ink"
            self._faults.add(self._place(entry, "layer"), f"the network has no layer '{own['layer']}'", suggestion)
        if name not in strokes and "direction" not in entry:
            suggestion = meant(name, strokes, SLIP) or "add 'direction: horizontal' or vertical"
            self._faults.add(place, f"the stroke '{name}' has no direction", suggestion)
        stroke = _overlaid(strokes.get(name) or defaults(keys.Stroke), own)
        if stroke["thinnest"] > stroke["thickest"]:
            self._faults.add(place, f"no line can fit the stroke '{name}'", "make 'thickest' more than 'thinnest'")
        return stroke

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
        entries = self._checked(table, keys.Vocabulary).get("signs", {})
        needs = _shared_keys(self.signs)
        imported, kinded = {*self.signs, *needs}, {}
        for name, entry, place in self._entries(entries, self.signs, "{kind: ...}"):
            sign = self._sign(name, entry, place)
            self._ask_for_keys(name, {**entry, **sign}, place, needs)
            self.signs[name], self.places[name] = sign, place
            if sign.setdefault("kind", "") and "kind" in entry:
                kinded[name] = place
        if not self._is_built_in and not self._faults.incomplete:
            warn_of_unsought_signs(kinded, self.signs, imported, self._own_words, self._fields, self._faults)

    def _sign(self, name: str, entry: Table, place: Place) -> Table:
        own = self._checked(entry, keys.Sign, self._fields)
        sign = _overlaid(self.signs.get(name, {}), own)
        if "mask" in own:
            sign["mask"] = defaults(keys.Mask) | sign["mask"]
            if not {"width", "height"} <= {*sign["mask"], *entry["mask"]}:
                self._faults.add(place, f"the mask of '{name}' has no size", "give it a 'width' and a 'height'")
        examples = own.get("examples", [])
        for file in [examples] if isinstance(examples, str) else examples:
            self._find(file, self._place(entry, "examples"))
        return sign

    def _ask_for_keys(self, name: str, sign: Table, place: Place, needs: dict[str, set[str]]) -> None:
        if "kind" not in sign:
            kinds = ", ".join(needs) or "any name that a rule asks for"
            slips = [f"did you mean 'kind' for '{key}'?" for key in sign if meant(key, ["kind"])]
            suggestion = slips[0] if slips else meant(name, self.signs, SLIP) or f"add 'kind:' with one of: {kinds}"
            self._faults.add(place, f"the sign '{name}' has no kind", suggestion)
            return
        for key in sorted(needs.get(str(sign["kind"]), set()) - set(sign)):
            message, suggestion = f"the sign '{name}' has no '{key}'", f"add it, as each {sign['kind']} has one"
            if key in _NEEDED:
                self._faults.add(place, message, suggestion)
            elif key == "musicxml":
                self._faults.warn(place, message, suggestion)

    def _warn_if_shapes_go_unseen(self) -> None:
        shaped = [name for name, sign in self.signs.items() if {"glyph", "examples", "mask"} & set(sign)]
        if shaped and not self._use_is_stated and not self._faults.unread_tables:
            suggestion = "write 'shape: {use: true}' in settings.yaml"
            self._faults.warn(self.places[shaped[0]], f"nothing looks for the shape of '{shaped[0]}'", suggestion)


def _shared_keys(signs: Mapping[str, Table]) -> dict[str, set[str]]:
    shared: dict[str, set[str]] = {}
    for sign in signs.values():
        shared[sign["kind"]] = shared.get(sign["kind"], set(sign)) & set(sign)
    return shared


def _overlaid(under: Mapping[str, Any], over: Table) -> Table:
    merged = dict(under)
    for key, value in over.items():
        below = under.get(key)
        merged[key] = _overlaid(below if isinstance(below, dict) else {}, value) if isinstance(value, dict) else value
    return merged
