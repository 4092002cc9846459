"""A grammar's statements, with each import replaced by what it brings in."""

from __future__ import annotations

from rastrum.grammar import format_1
from rastrum.grammar.folders import Folder, built_in, built_in_names
from rastrum.language.faults import Faults, Place, nearest
from rastrum.language.limits import MAX_IMPORT_DEPTH, MAX_TEXT
from rastrum.language.syntax import FORMAT, Statement, parse, stated_format
from rastrum.support.textfiles import TextFileError, decode


class Imports:
    def __init__(self, root: Folder, faults: Faults, frozen: bool = False) -> None:
        """With `frozen`, built-in grammars bring the rules of format 1."""
        self.folders: list[Folder] = []  # what is imported comes first
        self._faults, self._room, self._frozen = faults, MAX_TEXT, frozen
        self._loaded: set[str] = set()
        self._open: list[str] = []
        self.statements = self._file(root, root.entry, FORMAT)
        for file, _ in root.files if root.entry.lower() == "main.grammar" and not faults.faults else ():
            if file.endswith(".grammar") and f"{root.name}/{file}" not in self._loaded:
                suggestion = f'write: import "{file.removesuffix(".grammar")}"'
                faults.warn(Place(f"{root.name}/{file}"), "no file imports this one", suggestion)

    def _file(self, folder: Folder, file: str, format: int) -> list[Statement]:
        name, statements = f"{folder.name}/{file}", []
        self._loaded.add(name)
        self._open.append(name)
        for statement in self._own(folder, file, format):
            statements += self._imported(statement, folder) if statement.tree.data == "import_" else [statement]
        self._open.pop()
        if file == folder.entry:
            self.folders.append(folder)
        return statements

    def _own(self, folder: Folder, file: str, format: int) -> list[Statement]:
        """A file that states no format has that of the file which imports it."""
        name, data = f"{folder.name}/{file}", folder.get(file)
        if self._frozen and folder.name in built_in_names() and (rules := format_1.frozen_rules(folder.name)):
            name, data = f"{folder.name}/{format_1.ENTRY}", rules
        try:
            text = decode(data or b"", name)
        except TextFileError as error:
            return self._lost(Place(name, error.line), error.cause)
        self._room -= len(text)
        if self._room < 0:
            return self._lost(Place(name), f"a grammar's rule files may hold at most {MAX_TEXT:,} characters in all")
        own = parse(Statement(None, name, 1, text, stated_format(text) or format, folder.name), self._faults)
        self._faults.incomplete |= "import" in self._faults.unread
        stated = "format" in self._faults.unread or any(statement.tree.data == "format" for statement in own)
        if file == folder.entry and not stated:
            self._faults.add(Place(name), "the format is missing", f"write 'format {FORMAT}' at the top")
        return own

    def _lost(self, place: Place, message: str, suggestion: str = "") -> list[Statement]:
        self._faults.incomplete = True
        self._faults.add(place, message, suggestion)
        return []

    def _imported(self, statement: Statement, folder: Folder) -> list[Statement]:
        token = statement.tree.children[0]
        name, place = token.strip('"').replace("\\", "/").removesuffix(".grammar"), statement.place(token)
        file = f"{name}.grammar"
        # A dialect's music.grammar may import the built-in grammar of its own name.
        if name in built_in_names() and (folder.get(file) is None or f"{folder.name}/{file}" == statement.file):
            folder = built_in(name)
            file = folder.entry
        elif folder.get(file) is None:
            known = [*built_in_names(), *(file.removesuffix(".grammar") for file, _ in folder.files)]
            suggestion = nearest(name, known, f"put {file} in the grammar's folder")
            return self._lost(place, f"there is no grammar '{name}' to import", suggestion)
        path = f"{folder.name}/{file}"
        if path in self._open:
            cycle = " -> ".join([*self._open[self._open.index(path) :], path])
            self._faults.add(place, f"the imports form a cycle ({cycle})", "remove this import")
        elif len(self._open) > MAX_IMPORT_DEPTH:
            return self._lost(place, f"imports are nested more than {MAX_IMPORT_DEPTH} deep", "import from one file")
        return [] if path in self._loaded else self._file(folder, file, statement.format)
