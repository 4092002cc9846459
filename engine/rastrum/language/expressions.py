"""Expressions to Python source.

Only this module writes the source, from tokens that the lexer has confined to lower-case names, numbers and quoted
text. No name can start with an underscore and only listed functions can be called, so a grammar cannot reach Python.
"""

from __future__ import annotations

import keyword
import re
from collections.abc import Mapping

from rastrum.language.faults import Fault, nearest
from rastrum.language.syntax import Statement, Tree, parse_expression

Scope = Mapping[str, str]  # a grammar's name to its Python source
Arities = Mapping[str, tuple[int, int]]  # the fewest and the most arguments

_CONSTANTS = {"true": "True", "false": "False", "nothing": "None"}
_FORMS = {
    "conditional": "({0} if {1} else {2})",
    "or_": "({0} or {1})",
    "and_": "({0} and {1})",
    "not_": "(not {0})",
    "within": "_within({0}, {1})",
    "member": "({0} in {1})",
    "negative": "(-{0})",
    "index": "{0}[{1}]",
}


class Writer:
    """Writes the expressions of one statement."""

    def __init__(self, statement: Statement, arities: Arities, faults: list[Fault]) -> None:
        self.statement, self.arities, self.faults = statement, arities, faults
        self._quoted: Tree | None = None

    def fault(self, part: Tree, message: str, suggestion: str) -> str:
        self.faults.append(Fault(self.statement.place(self._quoted or part), message, suggestion))
        return "None"

    def source(self, tree: Tree, scope: Scope) -> str:
        kind, parts = tree.data, tree.children
        if kind in _FORMS:
            return _FORMS[kind].format(*(self.source(part, scope) for part in parts))
        match kind:
            case "number":
                return f"({float(parts[0]) if '.' in parts[0] else int(parts[0])!r})"
            case "string":
                return self._string(parts[0], scope)
            case "name":
                return scope.get(parts[0]) or _CONSTANTS.get(parts[0]) or self._call(parts[0], [], scope)
            case "call":
                return self._call(parts[0], parts[1].children, scope)
            case "binary":
                return f"({self.source(parts[0], scope)} {parts[1]} {self.source(parts[2], scope)})"
            case "attribute" if keyword.iskeyword(parts[1]):
                return f"_field({self.source(parts[0], scope)}, '{parts[1]}')"
            case "attribute":
                return f"{self.source(parts[0], scope)}.{parts[1]}"
            case "list" | "arguments":
                return f"[{', '.join(self.source(part, scope) for part in parts)}]"
            case "range":
                defaults = ("-_FAR", "_FAR", "0")
                return ", ".join(self.source(p, scope) if p else d for p, d in zip(parts, defaults, strict=True))
            case "zone":
                return f"_Zone({', '.join(self.source(part, scope) for part in parts if part)})"
            case "node":
                return f"_Node('{parts[0]}', {{{', '.join(self._field(field, scope) for field in parts[1:])}}})"
        return self._comprehension(parts, dict(scope))

    def _field(self, field: Tree, scope: Scope) -> str:
        name, value = field.children
        return f"'{name}': {self.source(value, scope) if value else scope.get(name) or self._call(name, [], scope)}"

    def _comprehension(self, parts: list[Tree], scope: dict[str, str]) -> str:
        loops = ""
        for loop in parts[1:-1]:
            name, items = loop.children
            loops += f" for v_{name} in {self.source(items, scope)}"
            scope[name] = f"v_{name}"
        condition = f" if {self.source(parts[-1], scope)}" if parts[-1] else ""
        return f"[{self.source(parts[0], scope)}{loops}{condition}]"

    def _call(self, name: Tree, arguments: list[Tree], scope: Scope) -> str:
        if name not in self.arities:
            suggestion = nearest(name, [*self.arities, *scope], "capture it first, or define it")
            return self.fault(name, f"'{name}' is not a known name, position or function", suggestion)
        fewest, most = self.arities[name]
        if not fewest <= len(arguments) <= most:
            return self.fault(name, f"'{name}' is given {len(arguments)} arguments", f"it takes {fewest}")
        return f"f_{name}({', '.join(self.source(argument, scope) for argument in arguments)})"

    def _string(self, token: Tree, scope: Scope) -> str:
        pieces = re.split(r"\{([^{}]*)\}", token[1:-1])
        sources = [repr(piece) for piece in pieces]
        self._quoted = token
        for index in range(1, len(pieces), 2):
            if tree := parse_expression(pieces[index]):
                sources[index] = f"_words({self.source(tree, scope)})"
            else:
                self.fault(token, f"{{{pieces[index]}}} is not an expression", "write a name between the braces")
        self._quoted = None
        return f"({' + '.join(sources)})"
