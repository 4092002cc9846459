"""Expressions to Python source.

Only this module writes the source, from tokens that the lexer has confined to lower-case names, numbers and quoted
text. No name can start with an underscore and only listed functions can be called, so a grammar cannot reach Python.
"""

from __future__ import annotations

import keyword
import re
from collections.abc import Mapping

from rastrum.language.faults import Faults
from rastrum.language.limits import MAX_DIGITS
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
_GUARDS = {"+": "_plus", "*": "_times", "%": "_remainder"}


def _is_decimal(tree: Tree) -> bool:
    return bool(tree.data == "number" and "." in tree.children[0])


def terms_of(tree: Tree) -> list[Tree]:
    """The values that a condition compares."""
    if tree.data in ("and_", "or_", "not_"):
        return [term for part in tree.children for term in terms_of(part)]
    sides = [tree]
    if tree.data in ("within", "member"):
        sides = tree.children[:1]
    elif tree.data == "binary" and tree.children[1].type == "COMPARE":
        sides = tree.children[::2]
    return [side for side in sides if any(side.find_data("name")) or any(side.find_data("call"))]


class Writer:
    """Writes the expressions of one statement."""

    def __init__(self, statement: Statement, arities: Arities, faults: Faults) -> None:
        self.statement, self.arities, self.faults = statement, arities, faults
        self._quoted: Tree | None = None

    def fault(self, part: Tree, message: str, suggestion: str) -> str:
        self.faults.add(self.statement.place(self._quoted or part), message, suggestion)
        return "None"

    def source(self, tree: Tree, scope: Scope) -> str:
        kind, parts = tree.data, tree.children
        if kind in _FORMS:
            return _FORMS[kind].format(*(self.source(part, scope) for part in parts))
        match kind:
            case "number" if len(parts[0]) > MAX_DIGITS:
                return self.fault(tree, f"a number has more than {MAX_DIGITS} digits", "round it")
            case "number":
                return f"({float(parts[0]) if '.' in parts[0] else int(parts[0])!r})"
            case "string":
                return self._string(parts[0], scope)
            case "name":
                return scope.get(parts[0]) or _CONSTANTS.get(parts[0]) or self._call(parts[0], [], scope)
            case "call":
                return self._call(parts[0], parts[1].children, scope)
            case "binary":
                return self._binary(parts[0], parts[1], parts[2], scope)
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

    def _binary(self, left: Tree, operator: str, right: Tree, scope: Scope) -> str:
        first, second = self.source(left, scope), self.source(right, scope)
        adds_number = operator == "+" and "number" in (left.data, right.data)
        scales = operator == "*" and (_is_decimal(left) or _is_decimal(right))
        if operator in _GUARDS and not adds_number and not scales:
            return f"{_GUARDS[operator]}({first}, {second})"
        return f"({first} {operator} {second})"

    def _field(self, field: Tree, scope: Scope) -> str:
        name, value = field.children
        if name in ("type", "claims"):
            self.fault(name, f"the field '{name}' is filled in by the parser", "choose another name")
        return f"'{name}': {self.source(value, scope) if value else scope.get(name) or self._call(name, [], scope)}"

    def _comprehension(self, parts: list[Tree], scope: dict[str, str]) -> str:
        loops = ""
        for loop in parts[1:-1]:
            name, items = loop.children
            loops += f" for v_{name} in _loop({self.source(items, scope)})"
            scope[name] = f"v_{name}"
        condition = f" if {self.source(parts[-1], scope)}" if parts[-1] else ""
        return f"[{self.source(parts[0], scope)}{loops}{condition}]"

    def _call(self, name: Tree, arguments: list[Tree], scope: Scope) -> str:
        if name not in self.arities:
            message, known = f"'{name}' is not a known name, position or function", [*self.arities, *scope]
            place = self.statement.place(self._quoted or name)
            self.faults.unknown(place, name, message, known, "capture it first, or define it")
            return "None"
        fewest, most = self.arities[name]
        if not fewest <= len(arguments) <= most:
            wanted = fewest if fewest == most else f"at least {fewest}"
            return self.fault(name, f"'{name}' is given {len(arguments)} arguments", f"it takes {wanted}")
        return f"f_{name}({', '.join(self.source(argument, scope) for argument in arguments)})"

    def _string(self, token: Tree, scope: Scope) -> str:
        pieces = re.split(r"\{([^{}]*)\}", token[1:-1])
        sources = [repr(piece) for piece in pieces]
        self._quoted = token
        for index in range(1, len(pieces), 2):
            if tree := parse_expression(pieces[index]):
                sources[index] = self.source(tree, scope)
            else:
                self.fault(token, f"{{{pieces[index][:40]}}} is not an expression", "write a name between the braces")
        self._quoted = None
        return f"_words([{', '.join(sources)}], '')" if len(sources) > 1 else f"({sources[0]})"
