"""A grammar folder, with all that it imports, loaded and compiled."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any

from rastrum.grammar import format_1, stored
from rastrum.grammar.doubts import load_weights
from rastrum.grammar.folders import Folder, built_in, built_in_names, find_folder
from rastrum.grammar.glyph_names import check_glyphs
from rastrum.grammar.imports import Imports
from rastrum.grammar.musicxml_names import check_musicxml_names
from rastrum.grammar.tables import Tables, load_table
from rastrum.language import kept
from rastrum.language.compiler import compile_program
from rastrum.language.definitions import Definitions, collect
from rastrum.language.faults import Faults, Place, nearest
from rastrum.language.rules import Known
from rastrum.language.values import Node
from rastrum.parser.patterns import Matchers
from rastrum.parser.terminals import MEASURES
from rastrum.support.collector import without_collecting
from rastrum.support.errors import GrammarError

# What `music` offers to checks, with the record that declares the fields of each. Ink has those that its rule gave it.
SUBJECTS = {name: f"Checked{name.title()}" for name in ("bar", "note", "heading", "staff", "metre", "tie", "numbering")}
SUBJECTS |= {"ink": ""}
SECOND_LOOK = "second_look"  # the rule that reads an unsure place again
TITLE_PAGE = "title_page"  # and that which reads a page with no music
_STORED = ("settings", "signs", "places", "program", "weights", "warnings")


class Grammar:
    def __init__(self, root: Folder, without: tuple[str, ...] = ()) -> None:
        self.root, self.without = root, without
        faults = self._compile(frozen=False)
        if faults.faults and self._is_dialect_of_format_1:
            faults = self._compile_as_written_for(faults)
        if faults.faults:
            raise GrammarError(str(faults))
        self.warnings = sorted(faults.warnings)
        for name in set(without) - set(self.program.rules):
            suggestion = nearest(name, self.program.rules, "see 'rastrum grammar show'")
            raise GrammarError(f"{root.name}: there is no rule '{name}' to leave out; {suggestion}")

    @classmethod
    def _restored(cls, root: Folder, without: tuple[str, ...]) -> Grammar | None:
        if (state := stored.load(root.name)) is None or not set(without) <= set(state["program"].rules):
            return None
        grammar = cls.__new__(cls)
        vars(grammar).update(state, root=root, without=without, folders=[*map(built_in, state["folders"])])
        return grammar

    def _store(self) -> None:
        state = {name: getattr(self, name) for name in _STORED}
        stored.save(self.root.name, state | {"folders": [folder.name for folder in self.folders]})

    @cached_property
    def definitions(self) -> Definitions:
        """Compiling leaves them here. They are not stored, as reading has no need of them."""
        return Grammar(self.root).definitions

    @cached_property
    def matchers(self) -> Matchers:
        return Matchers(self.program, self.without)

    @without_collecting()
    def _compile(self, frozen: bool) -> Faults:
        root, faults = self.root, Faults()
        imports = Imports(root, faults, frozen)
        self.folders = imports.folders  # what is imported comes first
        formats = {statement.format for statement in imports.statements if statement.grammar == root.name}
        self._is_dialect_of_format_1 = formats == {1} and len(self.folders) > 1
        self.definitions = collect(imports.statements, [folder.name for folder in self.folders], faults)
        words = {word for statement in imports.statements for word in re.findall(r"#.*|\w+", statement.text)}
        tables = Tables(self.folders, words, faults)
        check_glyphs(tables, faults)
        self.settings, self.signs, self.places = tables.settings, tables.signs, tables.places
        self.program = compile_program(self.definitions, self._known(tables), faults)
        if format_1.lacks_contract(self.program):
            format_1.adopt_contract(self.program, self.definitions, load_grammar().program, faults)
        authors = {check.name: self._author(check.name) for check in self.program.checks}
        self.weights = load_weights(self.folders, authors, faults)
        if not self.program.start and not faults.incomplete and "start" not in faults.unread:
            suggestion = "write 'import music' for a dialect, or 'start RULE' for a grammar of your own"
            faults.add(Place(f"{root.name}/{root.entry}"), "no rule is the first", suggestion)
        if not faults.faults:
            check_musicxml_names(root, self.signs, self.places, faults)
        return faults

    def _author(self, check: str) -> str:
        """A dialect's name. Frozen rules count as the dialect's own, as no weight was fitted to their checks."""
        statement = self.definitions.checks.get(check)
        return statement.grammar if statement and statement.format > 1 else self.root.name

    def _compile_as_written_for(self, misfits: Faults) -> Faults:
        """A dialect that does not fit today's rules gets those of its release. If it fits neither, the nearer speak."""
        faults = self._compile(frozen=True)
        if faults.faults:
            return min(misfits, faults, key=lambda found: len(found.faults))
        own = min(misfits.faults, key=lambda fault: (not fault.place.file.startswith(self.root.name), fault))
        message = f"this dialect reads with the rules of release 0.1, as it does not fit today's: {own.message}"
        faults.warn(own.place, message, "to gain what is new, write 'format 2' and mend what 'grammar check' tells")
        return faults

    def place_of(self, definition: str) -> str:
        measure = self.definitions.measures.get(definition)
        statement = measure.statement if measure else self.definitions.functions.get(definition)
        return f"{statement.file}:{statement.first_line}" if statement else self.root.name

    def _known(self, tables: Tables) -> Known:
        entries = {name: Node("Sign", {"name": name, **entry}) for name, entry in self.signs.items()}
        keys = {key for entry in self.signs.values() for key, value in entry.items() if isinstance(value, int | float)}
        return Known(
            strokes=self.settings["strokes"],
            signs={*self.signs, *(entry["kind"] for entry in self.signs.values())},
            subjects=SUBJECTS,
            measures=MEASURES | {"symbol": (*MEASURES["symbol"], *tables.traits, *keys)},
            functions={"sign": partial(_sign, entries)},
            entries=(SECOND_LOOK, TITLE_PAGE),
        )

    def matchers_without(self, rules: Sequence[str]) -> Matchers:
        return Matchers(self.program, {*self.without, *rules})

    @property
    def is_built_in(self) -> bool:
        return self.root.name in built_in_names() and self.root is built_in(self.root.name)

    def __reduce__(self) -> tuple[Any, ...]:
        return _compiled, (self.root.name if self.is_built_in else self.root, self.without)

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(repr((self.root.entry, self.without)).encode())
        for name, data in (file for folder in self.folders for file in folder.files):
            digest.update(name.encode(errors="replace") + data)
        return digest.hexdigest()

    def file(self, name: str) -> bytes:
        """A file that the settings or the vocabulary name; a dialect's hides that of the grammar it imports."""
        for folder in reversed(self.folders):
            if (data := folder.get(name)) is not None:
                return data
        raise GrammarError(f"{self.root.name}: the file '{name}' is not in the grammar's folder")

    @cached_property
    def instrument_tables(self) -> dict[str, dict[str, Any]]:
        """By their paths, from the first imported grammar to the dialect."""
        faults, file = Faults(), "instruments.yaml"
        tables = {f"{folder.name}/{file}": load_table(folder, file, faults) for folder in self.folders}
        if faults.faults:
            raise GrammarError(str(faults))
        return {path: table for path, table in tables.items() if table is not None}


def _sign(entries: dict[str, Node], name: str) -> Node:
    if name not in entries:
        raise ValueError(f"there is no sign '{name}'")
    return entries[name]


@lru_cache(maxsize=4)
def _compiled(root: Folder | str, without: tuple[str, ...]) -> Grammar:
    if not isinstance(root, str):
        return Grammar(root, without)
    if grammar := Grammar._restored(built_in(root), without):
        return grammar
    kept.forget_fresh()  # nothing of a user's grammar is stored
    grammar = Grammar(built_in(root), without)
    kept.keep()
    grammar._store()
    return grammar


def load_grammar(name_or_path: str | Path = "music", without: Sequence[str] = ()) -> Grammar:
    """A built-in grammar by its name, or a user's by its folder or its first file."""
    if isinstance(name_or_path, str) and name_or_path in built_in_names():
        return _compiled(name_or_path, tuple(without))
    return _compiled(find_folder(Path(name_or_path)), tuple(without))
