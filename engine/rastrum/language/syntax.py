"""First pass: text to a syntax tree for each statement, so that one faulty statement does not hide the next."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import lark

from rastrum.language.faults import Fault, Place

Tree = Any  # lark's trees have children of mixed types
_WORDS = {"NAME": "a name", "KIND": "a node's name", "NUMBER": "a number", "STRING": "quoted text", "$END": "the end"}


@dataclass(frozen=True)
class Statement:
    tree: Tree
    file: str
    first_line: int
    text: str

    def place(self, part: Tree) -> Place:
        token = part if isinstance(part, lark.Token) else next(part.scan_values(lambda v: v is not None), None)
        return self.at(token.line, token.column) if token else self.at(1, 1)

    def at(self, line: int, column: int) -> Place:
        lines = self.text.split("\n")
        line = min(max(line, 1), len(lines))
        return Place(self.file, self.first_line + line - 1, max(column, 1), lines[line - 1])


@cache
def _parser() -> lark.Lark:
    syntax = (Path(__file__).parent / "syntax.lark").read_text(encoding="utf-8")
    return lark.Lark(syntax, parser="lalr", start=["statement", "expression"])


def parse_expression(text: str) -> Tree | None:
    try:
        return _parser().parse(text, "expression")
    except lark.UnexpectedInput:
        return None


def parse(text: str, file: str, faults: list[Fault]) -> list[Statement]:
    statements, line = [], 1
    for chunk in re.split(r"\n(?=[^\s#])", text):
        if re.sub(r"#.*", "", chunk).strip():
            try:
                statements.append(Statement(_parser().parse(chunk, "statement"), file, line, chunk))
            except lark.UnexpectedInput as error:
                faults.append(_fault(error, Statement(None, file, line, chunk)))
        line += chunk.count("\n") + 1
    return statements


def _fault(error: lark.UnexpectedInput, statement: Statement) -> Fault:
    place = statement.at(error.line, error.column)
    if not isinstance(error, lark.UnexpectedToken):
        return Fault(place, f"'{place.text[place.column - 1 : place.column]}' has no meaning here", "remove it")
    patterns = {terminal.name: f"'{terminal.pattern.value}'" for terminal in _parser().terminals}
    expected = sorted(
        _WORDS.get(name) or patterns[name] for name in error.accepts or error.expected if name != "COMPARE"
    )
    suggestion = "a comma may be missing before it" if "','" in expected else "expected " + " or ".join(expected[:6])
    if error.token.type == "$END":
        return Fault(place, "the statement ends too early", "close its brackets, and indent its further lines")
    return Fault(place, f"'{error.token}' is not expected here", suggestion)
