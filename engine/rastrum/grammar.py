"""A grammar folder, with all that it imports, loaded and compiled."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import rastrum_grammars
from rastrum.errors import GrammarError
from rastrum.language.compiler import compile_program
from rastrum.language.definitions import collect
from rastrum.language.faults import Fault, Place, nearest
from rastrum.language.syntax import Statement, parse
from rastrum.language.values import Node
from rastrum.parser.patterns import Matchers
from rastrum.textfiles import TextFileError, decode, line_of, load_yaml

BUILT_IN = Path(rastrum_grammars.__file__).parent
SUBJECTS = ("bar", "note", "ink", "heading", "tie")  # what `music` offers to checks
_ENTRY = "main.grammar"
_SUFFIXES = (".grammar", ".yaml", ".png", ".onnx")


@dataclass(frozen=True)
class Folder:
    """A grammar's own files. They travel with it, so that a worker needs no shared disk."""

    name: str
    files: tuple[tuple[str, bytes], ...]

    @classmethod
    def read(cls, path: Path, name: str) -> Folder:
        try:
            paths = sorted(p for p in path.rglob("*") if p.suffix.lower() in _SUFFIXES and p.is_file())
            return cls(name, tuple((p.relative_to(path).as_posix(), p.read_bytes()) for p in paths))
        except OSError as error:
            raise GrammarError(f"{error.filename}: {error.strerror}") from error

    def get(self, file: str) -> bytes | None:
        return dict(self.files).get(file)


def built_in_names() -> list[str]:
    return sorted(path.parent.name for path in BUILT_IN.glob(f"*/{_ENTRY}"))


@lru_cache
def _built_in(name: str) -> Folder:
    return Folder.read(BUILT_IN / name, name)


class Grammar:
    def __init__(self, root: Folder, without: tuple[str, ...] = ()) -> None:
        self.root, self.without = root, without
        self.folders: list[Folder] = []  # what is imported comes first
        self._faults: list[Fault] = []
        self._loaded: set[tuple[str, str]] = set()
        self.definitions = collect(self._statements(root, _ENTRY), self._faults)
        self.settings = self._merged("settings.yaml")
        self.signs: dict[str, dict[str, Any]] = self._merged("vocabulary.yaml").get("signs", {})
        entries = {name: Node("Sign", {"name": name, **entry}) for name, entry in self.signs.items()}
        kinds = {entry["kind"] for entry in self.signs.values()}
        known = {"segment": self.settings.get("strokes", {}), "symbol": {*self.signs, *kinds}, "check": SUBJECTS}
        self.program = compile_program(self.definitions, known, {"sign": lambda name: entries[name]}, self._faults)
        if not self.program.start and not self._faults:
            self._faults.append(Fault(Place(f"{root.name}/{_ENTRY}"), "no rule is the first", "write: start RULE"))
        if self._faults:
            raise GrammarError("\n".join(map(str, sorted(set(self._faults)))))
        for name in set(without) - set(self.program.rules):
            suggestion = nearest(name, self.program.rules, "see 'rastrum grammar show'")
            raise GrammarError(f"{root.name}: there is no rule '{name}' to leave out; {suggestion}")
        self.matchers = Matchers(self.program, without)

    def matchers_without(self, rules: Sequence[str]) -> Matchers:
        return Matchers(self.program, {*self.without, *rules})

    def __reduce__(self) -> tuple[Any, ...]:
        built_in = self.root.name in built_in_names() and self.root is _built_in(self.root.name)
        return _compiled, (self.root.name if built_in else self.root, self.without)

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(repr(self.without).encode())
        for name, data in (file for folder in self.folders for file in folder.files):
            digest.update(name.encode() + data)
        return digest.hexdigest()

    def file(self, name: str) -> bytes:
        """A file that the settings or the vocabulary name; a dialect's hides that of the grammar it imports."""
        for folder in reversed(self.folders):
            if (data := folder.get(name)) is not None:
                return data
        raise GrammarError(f"{self.root.name}: the file '{name}' is not in the grammar's folder")

    def tables(self, file: str) -> list[dict[str, Any]]:
        """The YAML files of this name, from the first imported grammar to the dialect."""
        tables = []
        for folder in self.folders:
            if (data := folder.get(file)) is None:
                continue
            name = f"{folder.name}/{file}"
            try:
                table = load_yaml(decode(data, name), name)
            except TextFileError as error:
                self._faults.append(Fault(Place(name, error.line), error.cause))
                continue
            if isinstance(table, dict) and table.get("format") == 1:
                tables.append(table)
            else:
                place = Place(name, line_of(table, "format"))
                self._faults.append(Fault(place, "the format is missing or not known", "write 'format: 1' at the top"))
        return tables

    def _merged(self, file: str) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for table in self.tables(file):
            merged = _overlaid(merged, table)
        return merged

    def _statements(self, folder: Folder, file: str) -> list[Statement]:
        name, statements = f"{folder.name}/{file}", []
        self._loaded.add((folder.name, file))
        try:
            own = parse(decode(folder.get(file) or b"", name), name, self._faults)
        except TextFileError as error:
            own = []
            self._faults.append(Fault(Place(name, error.line), error.cause))
        for statement in own:
            statements += self._imported(statement, folder) if statement.tree.data == "import_" else [statement]
        if file == _ENTRY:
            self.folders.append(folder)
        return statements

    def _imported(self, statement: Statement, folder: Folder) -> list[Statement]:
        token = statement.tree.children[0]
        name = token.strip('"').removesuffix(".grammar")
        if folder.get(f"{name}.grammar") is not None:
            source, file = folder, f"{name}.grammar"
        elif name in built_in_names():
            source, file = _built_in(name), _ENTRY
        else:
            known = [*built_in_names(), *(file.removesuffix(".grammar") for file, _ in folder.files)]
            suggestion = nearest(name, known, f"put {name}.grammar beside this file")
            self._faults.append(Fault(statement.place(token), f"there is no grammar '{name}' to import", suggestion))
            return []
        return [] if (source.name, file) in self._loaded else self._statements(source, file)


def _overlaid(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    merged = dict(under)
    for key, value in over.items():
        merged[key] = _overlaid(under.get(key) or {}, value) if isinstance(value, dict) else value
    return merged


@lru_cache(maxsize=4)
def _compiled(root: Folder | str, without: tuple[str, ...]) -> Grammar:
    return Grammar(_built_in(root) if isinstance(root, str) else root, without)


def load_grammar(name_or_path: str | Path = "music", without: Sequence[str] = ()) -> Grammar:
    """A built-in grammar by its name, or a user's by its folder."""
    if isinstance(name_or_path, str) and name_or_path in built_in_names():
        return _compiled(name_or_path, tuple(without))
    path = Path(name_or_path)
    if not (path / _ENTRY).is_file():
        suggestion = nearest(str(path), built_in_names(), f"the built-in ones are {', '.join(built_in_names())}")
        raise GrammarError(f"{path}: not a built-in grammar, nor a folder with a {_ENTRY}; {suggestion}")
    name = f"./{path}" if str(path) in built_in_names() else str(path)
    return _compiled(Folder.read(path, name), tuple(without))
