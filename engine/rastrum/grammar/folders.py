"""The files of a grammar, read from its folder."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

import rastrum_grammars

from rastrum.language.faults import nearest
from rastrum.support.errors import GrammarError
from rastrum.support.textfiles import TextFileError, decode, load_yaml

BUILT_IN = Path(rastrum_grammars.__file__).parent
ENTRY = "main.grammar"
TABLES = ("settings.yaml", "vocabulary.yaml", "instruments.yaml")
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

    @classmethod
    def read(cls, path: Path, name: str, entry: str = ENTRY) -> Folder:
        """The rule files, the tables and what those name. Scans and results that lie beside them are left alone."""
        files: dict[str, bytes] = {}
        room = MAX_BYTES
        try:
            waiting = [file.relative_to(path).as_posix() for file in (*_rule_files(path), *path.glob("*.yaml"))]
            for file in waiting:
                if file in files or not os.path.isfile(path / file):
                    continue
                room -= (path / file).stat().st_size
                if room < 0 or len(files) == MAX_FILES:
                    limit = f"{MAX_FILES:,} files and {MAX_BYTES // 1_000_000} MB"
                    raise GrammarError(f"{path / file}: a grammar may have at most {limit}")
                files[file] = (path / file).read_bytes()
                waiting += _named_files(files[file]) if file in TABLES else []
        except OSError as error:
            raise GrammarError(f"{error.filename}: {error.strerror}") from error
        return cls(name, tuple(sorted(({entry: _ONLY_TABLES} | files).items())), entry)

    @cached_property
    def _by_name(self) -> dict[str, bytes]:
        return dict(self.files)

    def get(self, file: str) -> bytes | None:
        return self._by_name.get(_plain(file))

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "files": self.files, "entry": self.entry}


def _plain(file: str) -> str:
    return str(PurePosixPath(file.replace("\\", "/")))


def _rule_files(path: Path) -> list[Path]:
    """Those in the folder, and those one folder down. A leading dot marks an editor's or a system's own file."""
    found = [*path.glob("*.grammar"), *path.glob("*/*.grammar")]
    return sorted(file for file in found if "/." not in "/" + file.relative_to(path).as_posix())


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
    if os.path.isfile(path) and (path.suffix == ".grammar" or path.name in TABLES):
        folder, entry = path.parent, ENTRY if path.name in TABLES else path.name
    if not os.path.isdir(folder):
        suggestion = nearest(str(path), built_in_names(), f"the built-in ones are {', '.join(built_in_names())}")
        raise GrammarError(f"{path}: not a built-in grammar, nor a folder or a .grammar file; {suggestion}")
    if not os.path.isfile(folder / entry):
        entry = _entry_of(folder)
    return Folder.read(folder, f"./{folder}" if str(folder) in built_in_names() else str(folder), entry)


def _entry_of(folder: Path) -> str:
    """Without a main.grammar, a folder's only rule file is the first. With tables alone, it is a dialect of music."""
    names = [file.name for file in _rule_files(folder) if file.parent == folder]
    if len(names) > 1:
        raise GrammarError(f"{folder}: there is no {ENTRY}; write one that imports {', '.join(names)}, or name a file")
    if not names and os.path.isfile(folder / f"{ENTRY}.txt"):
        raise GrammarError(f"{folder / ENTRY}.txt: the editor has added .txt to the name; rename it to {ENTRY}")
    if not names and not any(os.path.isfile(folder / table) for table in TABLES):
        raise GrammarError(f"{folder}: there is no {ENTRY} in this folder; 'rastrum grammar new' makes a grammar")
    return names[0] if names else ENTRY
