"""First pass: text to a syntax tree for each statement, so that one faulty statement does not hide the next."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import lark

from rastrum.language.faults import Faults, Place, nearest
from rastrum.language.limits import MAX_NESTING, MAX_PARTS, MAX_QUOTED_NESTING

Tree = Any  # lark's trees have children of mixed types
_WORDS = {"NAME": "a name", "KIND": "a node's name", "NUMBER": "a number", "STRING": "quoted text", "$END": "the end"}
_UNSEEN = {"branch", "factors", "sequence", "arguments", "field", "loop", "measures", "measure", "locals", "local"}
_OPENINGS = ("format", "import", "start", "wake", "position", "define", "check", "replace")
_DEFINED = re.compile(r"\s*(?:replace\s+)?(?:(?:position|define|check)\s+)?([a-z][a-z0-9_]*)")
_STRAY = {
    **dict.fromkeys("'“”„‘’", 'write text between plain double quotes: "so"'),
    **dict.fromkeys("–—−", "write a plain minus sign"),
    '"': "close the text with a double quote on the same line",
    "…": "write a range with two full stops: 1 .. 2",
    "→": "write ->",
    "_": "a name starts with a small letter",
    ";": "separate items with commas",
}


@dataclass(frozen=True)
class Statement:
    tree: Tree
    file: str
    first_line: int
    text: str

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def place(self, part: Tree) -> Place:
        token = part if isinstance(part, lark.Token) else next(part.scan_values(lambda v: v is not None), None)
        return self.at(token.line or 1, token.column or 1) if token else self.at(1, 1)

    def source(self, tree: Tree) -> str:
        return " ".join(re.sub("#.*", "", self.text[tree.meta.start_pos : tree.meta.end_pos]).split())

    def at(self, line: int, column: int) -> Place:
        line = min(max(line, 1), len(self.lines))
        return Place(self.file, self.first_line + line - 1, max(column, 1), self.lines[line - 1])


@cache
def _parser() -> lark.Lark:
    syntax = (Path(__file__).parent / "syntax.lark").read_text(encoding="utf-8")
    return lark.Lark(syntax, parser="lalr", start=["statement", "expression"], propagate_positions=True)


def parse_expression(text: str) -> Tree | None:
    try:
        tree = _parser().parse(text, "expression")
    except lark.UnexpectedInput:
        return None
    return None if _excess(tree, MAX_QUOTED_NESTING) else tree


def parse(text: str, file: str, faults: Faults) -> list[Statement]:
    statements, line = [], 1
    for chunk in re.split(r"\n(?=[^\s#])", text):
        code = re.sub(r"#.*", "", chunk)
        if code.strip():
            if statement := _statement(Statement(None, file, line, chunk), faults):
                statements.append(statement)
            elif name := _DEFINED.match(code):
                faults.unread.add(name[1])
        line += chunk.count("\n") + 1
    return statements


def _statement(bare: Statement, faults: Faults) -> Statement | None:
    try:
        tree = _parser().parse(bare.text, "statement")
    except lark.UnexpectedInput as error:
        place = bare.at(error.line, error.column)
        faults.add(place, *_diagnosis(error, place, bare))
        return None
    if excess := _excess(tree, MAX_NESTING):
        faults.add(bare.at(1, 1), f"the statement {excess}", "move some of it into rules or definitions of their own")
        return None
    return Statement(tree, bare.file, bare.first_line, bare.text)


def _excess(tree: Tree, deepest: int) -> str | None:
    """The limit that a tree breaks. The later passes recurse, so this one must not."""
    waiting, parts = [(tree, 0)], 0
    while waiting:
        tree, depth = waiting.pop()
        depth += len(tree.children) - 2 if tree.data == "comprehension" else tree.data not in _UNSEEN
        parts += len(tree.children)
        if depth > deepest:
            return f"is nested more than {deepest} deep"
        if parts > MAX_PARTS:
            return f"has more than {MAX_PARTS:,} parts"
        waiting += [(child, depth) for child in tree.children if isinstance(child, lark.Tree)]
    return None


def _diagnosis(error: lark.UnexpectedInput, place: Place, statement: Statement) -> tuple[str, str]:
    if not isinstance(error, lark.UnexpectedToken):
        letter = place.text[place.column - 1 : place.column]
        advice = "names are written with a to z, digits and _" if letter.isalpha() else "remove it"
        return f"'{letter}' has no meaning here", _STRAY.get(letter, advice)
    if error.token.type == "$END":
        return "the statement ends too early", "close its brackets, and indent its further lines"
    patterns = {terminal.name: f"'{terminal.pattern.value}'" for terminal in _parser().terminals}
    accepted = error.accepts or error.expected
    expected = sorted(_WORDS.get(name) or patterns[name] for name in accepted if name != "COMPARE")
    suggestion = "expected " + " or ".join(expected[:6])
    before = place.text[: place.column - 1]
    if error.token in _OPENINGS and before and not before.strip() and error.token != "check":
        suggestion = "a statement starts in the first column"
    elif place.column == 1 or (error.line == 1 and "'::='" in expected):
        otherwise = "a rule is written NAME ::= ..., and its further lines are indented"
        suggestion = nearest(statement.text.split()[0], _OPENINGS, otherwise, 0.75)
    elif error.token in ("::=", "|=") or (not before.strip() and re.match(r"[^#]*(::=|\|=)", place.text)):
        suggestion = "a rule starts in the first column"
    elif error.token == "=" and "COMPARE" in accepted:
        suggestion = "write == to compare"
    elif error.token.type == "KIND" and "NAME" in accepted:
        suggestion = "a name is written in small letters"
    elif "','" in expected and error.token.type in _WORDS | dict.fromkeys(("AT", "CHECK", "LET", "SYMBOL", "SEGMENT")):
        suggestion = "a comma may be missing before it"
    return f"'{error.token[:40]}' is not expected here", suggestion
