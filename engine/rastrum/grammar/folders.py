"""The files of a grammar, read from its folder."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

import rastrum_grammars

from rastrum.language.faults import nearest
from rastrum.support import textfiles
from rastrum.support.errors import GrammarError
from rastrum.support.textfiles import TextFileError, decode, load_yaml

BUILT_IN = Path(rastrum_grammars.__file__).parent
ENTRY = "main.grammar"
TABLES = ("settings.yaml", "vocabulary.yaml", "instruments.yaml", "doubts.yaml")
MAX_FILES = 2_000
MAX_BYTES = 100_000_000
_NAMED = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".onnx", ".otf", ".ttf")  # read only if a table names them
_ONLY_TABLES = b"format 1\nimport music\n"


@dataclass(frozen=True)
class Folder:
    """A grammar's own files. They travel with it, so that a worker needs no shared disk."""

    name: str
    files: tuple[tuple[str, bytes], ...]
    entry: str = ENTRY
    strays: tuple[tuple[str, str], ...] = ()  # files that look as if meant for the grammar, each with some advice

    @classmethod
    def read(cls, path: Path, name: str, entry: str = ENTRY) -> Folder:
        """The rule files, the tables and what those name. Scans and results that lie beside them are left alone."""
        files: dict[str, bytes] = {}
        room = MAX_BYTES
        try:
            names = _names(path)
            tables = [file for table in TABLES if (file := _spelling(table, names)) in names]
            waiting = [entry, *_rule_files(path), *tables]
            for file in waiting:
                if file in files or not os.path.isfile(path / file):
                    continue
                room -= (path / file).stat().st_size
                if room < 0 or len(files) == MAX_FILES:
                    limit = f"{MAX_FILES:,} files and {MAX_BYTES // 1_000_000} MB"
                    raise GrammarError(f"{path / file}: a grammar may have at most {limit}")
                files[file] = (path / file).read_bytes()
                waiting += _named_files(files[file]) if file in tables else []
            strays = tuple(_strays(path, names, files))
        except OSError as error:
            raise GrammarError(f"{error.filename}: {error.strerror}") from error
        return cls(name, tuple(sorted(({entry: _ONLY_TABLES} | files).items())), entry, strays)

    @cached_property
    def _by_name(self) -> dict[str, bytes]:
        return dict(self.files)

    def spelling(self, file: str) -> str:
        """A table's name as this folder has it, such as Vocabulary.yml."""
        return _spelling(file, self._by_name) if file in TABLES else file

    def get(self, file: str) -> bytes | None:
        return self._by_name.get(self.spelling(_plain(file)))

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "files": self.files, "entry": self.entry, "strays": self.strays}


def usual_spelling(file: str) -> str:
    return re.sub(r"\.yml$", ".yaml", file.lower())


def _spelling(usual: str, names: Collection[str]) -> str:
    return usual if usual in names else min((name for name in names if usual_spelling(name) == usual), default=usual)


def _plain(file: str) -> str:
    return str(PurePosixPath(file.replace("\\", "/")))


def _names(path: Path) -> list[str]:
    """The files in the folder itself. A leading dot marks an editor's or a system's own."""
    return sorted(file.name for file in path.glob("[!.]*") if os.path.isfile(file))


def _rule_files(path: Path) -> list[str]:
    """Those in the folder, and those one folder down."""
    found = [*path.glob("[!.]*.grammar"), *path.glob("[!.]*/[!.]*.grammar")]
    return sorted(file.relative_to(path).as_posix() for file in found)


def _strays(path: Path, names: list[str], read: Collection[str]) -> Iterator[tuple[str, str]]:
    for name in names:
        if name not in read and (advice := _advice(path / name, read)):
            yield name, advice


def _advice(file: Path, read: Collection[str]) -> str:
    """How to mend a file that is not read, if it looks as if it should be. An editor may have added .txt."""
    stem, _, suffix = usual_spelling(file.name.lower().removesuffix(".txt")).partition(".")
    if suffix == "grammar":
        return f"rename it to {file.name.partition('.')[0]}.grammar"
    likeness = 0.6 if suffix == "yaml" else 1 if suffix in ("", "json", "toml") else None
    close = likeness and get_close_matches(stem, [table.removesuffix(".yaml") for table in TABLES], 1, likeness)
    if close:
        table = _spelling(f"{close[0]}.yaml", read)
        return f"move what it holds into {table}" if table in read else f"rename it to {table}"
    if suffix == "yaml" and _is_table(file):
        return f"the tables are {', '.join(TABLES)}, and cases go in the folder 'cases'"
    return ""


def _is_table(file: Path) -> bool:
    """Whether it has a table's keys. A hint file has `signs` too, but as a list."""
    try:
        with file.open("rb") as stream:
            table = load_yaml(decode(stream.read(textfiles.MAX_BYTES + 1), ""), "")
    except (OSError, TextFileError):
        return False  # nothing says that it is the grammar's
    if not isinstance(table, dict):
        return False
    return isinstance(table.get("signs"), dict) or bool(table.keys() & {"strokes", "shape", "instruments", "cases"})


def _named_files(table: bytes) -> list[str]:
    try:
        names = [_plain(text) for text in _texts(load_yaml(decode(table, ""), "")) if text.lower().endswith(_NAMED)]
    except TextFileError:
        return []  # the fault is told when the table is loaded
    return [name for name in names if not os.path.isabs(name) and ".." not in name.split("/")]


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def built_in_names() -> list[str]:
    return sorted(path.parent.name for path in BUILT_IN.glob(f"*/{ENTRY}"))


@lru_cache
def built_in(name: str) -> Folder:
    return Folder.read(BUILT_IN / name, name)


def find_folder(path: Path) -> Folder:
    """A user's grammar, from its folder or from one of its files."""
    folder, entry = path, ENTRY
    if os.path.isfile(path) and usual_spelling(path.name) in TABLES:
        folder = path.parent
    elif os.path.isfile(path) and path.suffix.lower() == ".grammar":
        folder, entry = path.parent, path.name
    if not os.path.isdir(folder):
        suggestion = nearest(str(path), built_in_names(), f"the built-in ones are {', '.join(built_in_names())}")
        raise GrammarError(f"{path}: not a built-in grammar, nor a folder or a .grammar file; {suggestion}")
    if entry == ENTRY:
        entry = _entry_of(folder)
    return Folder.read(folder, f"./{folder}" if str(folder) in built_in_names() else str(folder), entry)


def _entry_of(folder: Path) -> str:
    """Without a main.grammar, a folder's only rule file is the first. With tables alone, it is a dialect of music."""
    files = _names(folder)
    if (entry := _spelling(ENTRY, files)) in files:
        return entry
    names = [file for file in files if file.endswith(".grammar")]
    if len(names) > 1:
        raise GrammarError(f"{folder}: there is no {ENTRY}; write one that imports {', '.join(names)}, or name a file")
    if not names and (text := _spelling(f"{ENTRY}.txt", files)) in files:
        raise GrammarError(f"{folder / text}: the editor has added .txt to the name; rename it to {ENTRY}")
    if not names and set(TABLES).isdisjoint(map(usual_spelling, files)):
        lines = [f"{folder / file}:1:1: this file is not read; {advice}" for file, advice in _strays(folder, files, ())]
        lines.append(f"{folder}: there is no {ENTRY} in this folder; 'rastrum grammar new' makes a grammar")
        raise GrammarError("\n".join(lines))
    return names[0] if names else ENTRY
