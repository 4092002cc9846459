"""First pass: text to a syntax tree for each statement, so that one faulty statement does not hide the next."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import lark

from rastrum.language import kept
from rastrum.language.faults import Faults, Place, nearest
from rastrum.language.limits import MAX_NESTING, MAX_PARTS, MAX_QUOTED_NESTING

Tree = Any  # lark's trees have children of mixed types
FORMAT = 2
_WORDS = {
    **{"NAME": "a name", "KIND": "a record's name", "NUMBER": "a number", "PERCENT": "a percentage"},
    **{"STRING": "quoted text", "$END": "the end"},
}
_UNSEEN = {
    *("branch", "factors", "sequence", "arguments", "fields", "field", "loop", "measures", "measure", "locals", "local")
}
_OPENINGS = ("format", "import", "start", "wake", "position", "define", "check", "replace")
_OPENINGS_SINCE_2 = ("unit", "measure", "record", "expect")
_DEFINED = re.compile(r"\s*(?:replace\s+)?(?:(?:position|define|check|measure|record|unit)\s+(?=\w))?(\w+)")
_STATED_FORMAT = re.compile(r"^format\s+([0-9]{1,9})", re.MULTILINE)
_STRAY = {
    **dict.fromkeys("'“”„‘’", 'write text between plain double quotes: "so"'),
    **dict.fromkeys("–—−", "write a plain minus sign"),
    '"': "close the text with a double quote on the same line",
    "…": "write a range with two full stops: 1 .. 2",
    "→": "write ->",
    "_": "a name starts with a small letter",
    ";": "separate items with commas",
}


@dataclass(frozen=True, eq=False)
class Statement:
    tree: Tree
    file: str
    first_line: int
    text: str
    format: int
    grammar: str  # the name of the folder that it stands in

    @property
    def parameters(self) -> list[str]:
        """Of a rule, a position or a definition."""
        return [str(name) for name in self.tree.children[1 if self.tree.data == "extension" else 2].children]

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
def _parser(format: int) -> lark.Lark:
    syntax = kept.SYNTAX.read_text(encoding="utf-8")
    if format == 1:
        syntax = re.sub(r".*// since 2\n", "", syntax)
    return lark.Lark(syntax, parser="lalr", start=["statement", "expression"], propagate_positions=True)


def stated_format(text: str) -> int | None:
    """An unknown one is a fault of its statement, and the rest is parsed as the latest."""
    stated = _STATED_FORMAT.search(text)
    return None if not stated else 1 if int(stated[1]) == 1 else FORMAT


def parse_expression(text: str, format: int) -> Tree | None:
    return kept.tree_of(format, "expression", text, lambda: _expression(text, format))


def _expression(text: str, format: int) -> Tree | None:
    try:
        tree = _parser(format).parse(text, "expression")
    except lark.UnexpectedInput:
        return None
    return None if _excess(tree, MAX_QUOTED_NESTING) else tree


def parse(whole: Statement, faults: Faults) -> list[Statement]:
    """`whole` holds the text of a file, and no tree."""
    statements, line = [], 1
    for chunk in re.split(r"\n(?=[^\s#])", whole.text):
        code = re.sub(r"#.*", "", chunk)
        if code.strip():
            if statement := _statement(replace(whole, first_line=line, text=chunk), faults):
                statements.append(statement)
            elif name := _DEFINED.match(code):
                faults.unread.update([name[1], *re.findall(r"(\w+) *= ", code) * code.startswith("measure")])
        line += chunk.count("\n") + 1
    return statements


def _statement(bare: Statement, faults: Faults) -> Statement | None:
    tree = kept.tree_of(bare.format, "statement", bare.text, lambda: _tree(bare, faults))
    return None if tree is None else replace(bare, tree=tree)


def _tree(bare: Statement, faults: Faults) -> Tree | None:
    try:
        tree = _parser(bare.format).parse(bare.text, "statement")
    except lark.UnexpectedInput as error:
        place = bare.at(error.line, error.column)
        faults.add(place, *_diagnosis(error, place, bare))
        return None
    if excess := _excess(tree, MAX_NESTING):
        faults.add(bare.at(1, 1), f"the statement {excess}", "move some of it into rules or definitions of their own")
        return None
    return tree


def _excess(tree: Tree, deepest: int) -> str | None:
    """The limit that a tree breaks. The later passes recurse, so this one must not."""
    waiting, parts = [(tree, 0)], 0
    while waiting:
        tree, depth = waiting.pop()
        depth += len(tree.children) - 2 if tree.data in ("comprehension", "weigh") else tree.data not in _UNSEEN
        parts += len(tree.children)
        if depth > deepest:
            return f"is nested more than {deepest} deep"
        if parts > MAX_PARTS:
            return f"has more than {MAX_PARTS:,} parts"
        waiting += [(child, depth) for child in tree.children if isinstance(child, lark.Tree)]
    return None


def _diagnosis(error: lark.UnexpectedInput, place: Place, statement: Statement) -> tuple[str, str]:
    if statement.format < FORMAT and _parses(statement.text, FORMAT):
        return f"this statement is not known to format {statement.format}", f"write 'format {FORMAT}' at the top"
    if not isinstance(error, lark.UnexpectedToken):
        letter = place.text[place.column - 1 : place.column]
        advice = "names are written with a to z, digits and _" if letter.isalpha() else "remove it"
        return f"'{letter}' has no meaning here", _STRAY.get(letter, advice)
    if error.token.type == "$END":
        return "the statement ends too early", "close its brackets, and indent its further lines"
    return f"'{error.token[:40]}' is not expected here", _advice(error, place, statement)


def _parses(text: str, format: int) -> bool:
    try:
        _parser(format).parse(text, "statement")
    except lark.UnexpectedInput:
        return False
    return True


def _advice(error: lark.UnexpectedToken, place: Place, statement: Statement) -> str:
    patterns = {terminal.name: f"'{terminal.pattern.value}'" for terminal in _parser(statement.format).terminals}
    accepted, token = error.accepts or error.expected, error.token
    expected = sorted(_WORDS.get(name) or patterns[name] for name in accepted if name != "COMPARE")
    openings = _OPENINGS + _OPENINGS_SINCE_2 * (statement.format > 1)
    before = place.text[: place.column - 1]
    if token in openings and before and not before.strip() and token != "check":
        return "a statement starts in the first column"
    if place.column == 1 or (error.line == 1 and "'::='" in expected):
        otherwise = "a rule is written NAME ::= ..., and its further lines are indented"
        return nearest(statement.text.split()[0], openings, otherwise, 0.75)
    if token in ("::=", "|=") or (not before.strip() and re.match(r"[^#]*(::=|\|=)", place.text)):
        return "a rule starts in the first column"
    if token == "=" and "COMPARE" in accepted:
        return "write == to compare"
    if token.type == "KIND" and "NAME" in accepted:
        return "a name is written in small letters"
    if "','" in expected and token.type in {*_WORDS, "AT", "CHECK", "LET", "SYMBOL", "SEGMENT"}:
        return "a comma may be missing before it"
    return "expected " + " or ".join(expected[:6])
