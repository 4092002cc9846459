"""What a grammar holds, and which file each part comes from."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import takewhile

import yaml

from rastrum.grammar import Grammar
from rastrum.grammar.folders import ENTRY, built_in, built_in_names
from rastrum.language.definitions import written_name
from rastrum.language.faults import nearest
from rastrum.language.syntax import Statement
from rastrum.support.errors import UsageError
from rastrum.support.textfiles import decode

_KINDS = {"extension": "rule", "amounts": "measure", "expect": "expectation"}


def built_in_grammars() -> Iterator[str]:
    """Each with the first sentence of its opening comment."""
    width = max(map(len, built_in_names()))
    for name in built_in_names():
        comment = " ".join(line.lstrip("# ") for line in takewhile(_is_comment, _lines(built_in(name).get(ENTRY))))
        yield f"{name:{width}}  {re.split(r'(?<=[.]) ', comment)[0]}"


def contents(grammar: Grammar) -> Iterator[str]:
    files: dict[str, dict[str, list[str]]] = {}
    for name, statement in sorted(_statements(grammar), key=lambda pair: pair[1].first_line):
        kind = _KINDS.get(statement.tree.data, statement.tree.data)
        files.setdefault(statement.file, {}).setdefault(kind, []).append(name)
    for file, kinds in sorted(files.items()):
        yield file
        yield from (f"  {kind}s: {' '.join(names)}" for kind, names in kinds.items())
    if grammar.signs:
        yield f"kinds of sign: {' '.join(dict.fromkeys(sign['kind'] for sign in grammar.signs.values()))}"
    yield f"strokes: {' '.join(grammar.settings['strokes'])}"


def show(grammar: Grammar, name: str) -> Iterator[str]:
    """Everything of this name: a rule with its additions, a position, a measure, a record, signs, and so on."""
    statements = [statement for own, statement in _statements(grammar) if own == name]
    signs = {own: sign for own, sign in grammar.signs.items() if name in (own, sign["kind"])}
    strokes = {own: stroke for own, stroke in grammar.settings["strokes"].items() if own == name}
    if not (statements or signs or strokes):
        known = [*(own for own, _ in _statements(grammar)), *grammar.signs, *grammar.settings["strokes"]]
        suggestion = nearest(name, known, "leave the name out to see what there is")
        raise UsageError(f"{grammar.root.name}: nothing is called '{name}'; {suggestion}")
    for statement in statements:
        yield f"# {statement.file}:{statement.first_line}"
        yield from _with_comment(grammar, statement)
        yield ""
    for file, entries in ("vocabulary.yaml", signs), ("settings.yaml", strokes):
        if entries:
            files = [f"{folder.name}/{file}" for folder in grammar.folders if folder.get(file) is not None]
            yield f"# {', '.join(files)}"
            yield from yaml.safe_dump(_plain(entries), default_flow_style=None, sort_keys=False, width=116).splitlines()


def _plain(value: object) -> object:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, list) else value


def _statements(grammar: Grammar) -> list[tuple[str, Statement]]:
    found = grammar.definitions
    rules = [(name, statement) for name, statements in found.rules.items() for statement in statements]
    measures = [(name, amount.statement) for name, amount in found.measures.items()]
    tables = found.expectations, found.functions, found.records, found.checks
    return [
        (written_name(name), s)
        for name, s in (*rules, *(item for table in tables for item in table.items()), *measures)
    ]


def _lines(data: bytes | None) -> list[str]:
    return decode(data or b"", "").split("\n")


def _is_comment(line: str) -> bool:
    return line.startswith("#")


def _with_comment(grammar: Grammar, statement: Statement) -> list[str]:
    """A statement's text runs on to the next one, so it ends with that one's comment and lacks its own."""
    files = {f"{folder.name}/{file}": data for folder in grammar.folders for file, data in folder.files}
    above = takewhile(_is_comment, reversed(_lines(files.get(statement.file))[: statement.first_line - 1]))
    lines = list(statement.lines)
    while _is_comment(lines[-1]) or not lines[-1].strip():
        lines.pop()
    return [*reversed(list(above)), *lines]
