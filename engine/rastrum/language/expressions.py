"""Expressions to Python source.

Only this module writes the source, from tokens that the lexer has confined to lower-case names, numbers and quoted
text. No name can start with an underscore and only listed functions can be called, so a grammar cannot reach Python.
"""

from __future__ import annotations

import keyword
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rastrum.language.alternatives import VIEWS
from rastrum.language.definitions import Definitions
from rastrum.language.faults import Faults, Place, nearest
from rastrum.language.measures import Amount
from rastrum.language.records import Contract, Slot, listed
from rastrum.language.scopes import Owner, Scopes
from rastrum.language.syntax import Statement, Tree, parse_expression
from rastrum.language.values import DIRECTIONS

Scope = Mapping[str, str]  # a grammar's name to its Python source
HANDED_DOWN = "^"  # before a name in a scope: the value that came from above, whatever the statement binds itself

_CONSTANTS = {"true": "True", "false": "False", "nothing": "None"}
_FORMS = {
    "conditional": "({0} if {1} else {2})",
    "or_": "({0} or {1})",
    "and_": "({0} and {1})",
    "not_": "(not {0})",
    "negative": "(-{0})",
    "index": "{0}[{1}]",
    "weighted": "[{0}, {1}]",
}
_GUARDS = {"+": "_plus", "*": "_times", "%": "_remainder"}


@dataclass(frozen=True)
class Names:
    """All that the expressions of one grammar may name."""

    definitions: Definitions
    arities: Mapping[str, tuple[int, int]]  # the fewest and the most arguments of each function of the language
    contract: Contract
    scopes: Scopes
    faults: Faults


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
    """Writes the expressions of one statement. Each sort of expression has a method, which is handed its parts."""

    def __init__(self, statement: Statement, owner: Owner, names: Names) -> None:
        self.statement, self.owner, self.names = statement, owner, names
        self._definitions = names.definitions
        self._quoted: Tree | None = None

    def place(self, part: Tree) -> Place:
        return self.statement.place(self._quoted or part)

    def fault(self, part: Tree, message: str, suggestion: str) -> str:
        self.names.faults.add(self.place(part), message, suggestion)
        return "None"

    def opening_scope(self, parameters: Mapping[str, str], handed_down: Mapping[str, str]) -> dict[str, str]:
        hidden = {HANDED_DOWN + name: source for name, source in handed_down.items()}
        return {**(handed_down if self.statement.format > 1 else {}), **hidden, **parameters}

    def hand_down(self, used: Owner, scope: Scope) -> list[str]:
        """The further arguments of a rule or a definition. What a statement of format 1 binds stays its own."""
        own = scope if self.statement.format > 1 else {}
        self.names.scopes.use(self.owner, used, own)
        return [own.get(name) or scope.get(HANDED_DOWN + name, "None") for name in self.names.scopes.needs(used)]

    def source(self, tree: Tree, scope: Scope) -> str:
        if amount := self._definitions.units.literal(self.statement, tree):
            return f"({amount.numbers[0]!r})"
        if tree.data in _FORMS:
            return _FORMS[tree.data].format(*(self.source(part, scope) for part in tree.children))
        return str(getattr(self, f"_{tree.data}")(scope, *tree.children))

    def named_range(self, name: Tree, scope: Scope) -> str | None:
        amount = self._measure(name, scope)
        return ", ".join(map(repr, amount.numbers)) if amount and amount.is_range else None

    def _measure(self, name: str, scope: Scope) -> Amount | None:
        seen = name not in scope and self._definitions.sees(self.statement, name)
        return self._definitions.measures.get(name) if seen else None

    def _amount(self, tree: Tree, scope: Scope) -> Amount | None:
        if tree.data == "name":
            return self._measure(tree.children[0], scope)
        return self._definitions.units.literal(self.statement, tree)

    def _all(self, trees: Sequence[Tree], scope: Scope) -> list[str]:
        return [self.source(tree, scope) for tree in trees]

    # Names and calls

    def _name(self, scope: Scope, name: Tree) -> str:
        if source := scope.get(name) or _CONSTANTS.get(name):
            return source
        if amount := self._measure(name, scope):
            if amount.is_range:
                return self.fault(name, f"'{name}' is a range", f"write 'VALUE in {name}'")
            return f"({amount.numbers[0]!r})"
        function = self._function(name)
        if self.statement.format == 1 or (function and not function[1]):
            return self.call(name, [], scope)
        if name in DIRECTIONS:
            return f"({DIRECTIONS[name]})"
        self.names.scopes.read(self.owner, name, self.place(name), self._known(scope))
        return "None"

    def _known(self, scope: Scope) -> list[str]:
        return [*self.names.arities, *self._definitions.origins, *(name for name in scope if name[0] != HANDED_DOWN)]

    def _function(self, name: str) -> tuple[str | None, int, int] | None:
        """Its name among the grammar's definitions, if it is one, and the fewest and the most arguments."""
        definitions = self._definitions
        if name in definitions.functions and definitions.sees(self.statement, name):
            own = definitions.earlier.get((self.statement, name), name)
            own = own if own in definitions.functions else name
            count = len(definitions.functions[own].parameters)
            return str(own), count, count
        return (None, *self.names.arities[name]) if name in self.names.arities else None

    def call(self, name: Tree, arguments: list[str], scope: Scope) -> str:
        if not (function := self._function(name)):
            message, advice = f"'{name}' is not a known name, position or function", "capture it first, or define it"
            self.names.faults.unknown(self.place(name), name, message, self._known(scope), advice)
            return "None"
        own, fewest, most = function
        if not fewest <= len(arguments) <= most:
            wanted = fewest if fewest == most else f"at least {fewest}"
            return self.fault(name, f"'{name}' is given {len(arguments)} arguments", f"it takes {wanted}")
        if own is None:
            return f"b_{name}({', '.join(arguments)})"
        return f"f_{own}({', '.join(arguments + self.hand_down(('function', own), scope))})"

    def _call(self, scope: Scope, name: Tree, arguments: Tree) -> str:
        return self.call(name, self._all(arguments.children, scope), scope)

    def _method(self, scope: Scope, first: Tree, name: Tree, arguments: Tree) -> str:
        return self.call(name, self._all([first, *arguments.children], scope), scope)

    def _attribute(self, scope: Scope, thing: Tree, name: Tree) -> str:
        source = self.source(thing, scope)
        if name in VIEWS and self.statement.format > 1:
            return f"_view_{name}({source})"
        return f"_field({source}, '{name}')" if keyword.iskeyword(name) else f"{source}.{name}"

    # Operators

    def _binary(self, scope: Scope, left: Tree, operator: Tree, right: Tree) -> str:
        first, second = self._all([left, right], scope)
        amounts = [amount for side in (left, right) if (amount := self._amount(side, scope))]
        units = list(dict.fromkeys(amount.unit for amount in amounts if amount.unit))
        if len(units) > 1 and operator not in "*/":
            return self.fault(operator, f"{units[0]} and {units[1]} do not go together", "give both in one unit")
        adds_number = operator == "+" and amounts
        scales = operator == "*" and any(isinstance(amount.numbers[0], float) for amount in amounts)
        if operator in _GUARDS and not adds_number and not scales:
            return f"{_GUARDS[operator]}({first}, {second})"
        return f"({first} {operator} {second})"

    def _member(self, scope: Scope, item: Tree, items: Tree) -> str:
        if items.data == "name" and (limits := self.named_range(items.children[0], scope)):
            return _within(self.source(item, scope), *limits.split(", "))
        return f"({self.source(item, scope)} in {self.source(items, scope)})"

    def _within(self, scope: Scope, value: Tree, limits: Tree) -> str:
        return _within(self.source(value, scope), *self._limits(scope, limits.children))

    def _range(self, scope: Scope, *parts: Tree) -> str:
        return ", ".join(self._limits(scope, parts))

    def _limits(self, scope: Scope, parts: Sequence[Tree]) -> list[str]:
        return [self.source(p, scope) if p else d for p, d in zip(parts, ("-_FAR", "_FAR", "0"), strict=True)]

    def _zone(self, scope: Scope, *parts: Tree) -> str:
        return f"_Zone({', '.join(self.source(part, scope) for part in parts if part)})"

    def _zone_from(self, scope: Scope, point: Tree, way: Tree, zone: Tree) -> str:
        turned = self.source(way, scope) if way else DIRECTIONS["up"]
        return f"_zone_from({self.source(point, scope)}, {turned}, {self.source(zone, scope)})"

    def _string(self, scope: Scope, token: Tree) -> str:
        pieces = re.split(r"\{([^{}]*)\}", token[1:-1])
        sources = [repr(piece) for piece in pieces]
        self._quoted = token
        for index in range(1, len(pieces), 2):
            if tree := parse_expression(pieces[index], self.statement.format):
                sources[index] = self.source(tree, scope)
            else:
                self.fault(token, f"{{{pieces[index][:40]}}} is not an expression", "write a name between the braces")
        self._quoted = None
        return f"_words([{', '.join(sources)}], '')" if len(sources) > 1 else f"({sources[0]})"

    # Lists and alternatives

    def _list(self, scope: Scope, *items: Tree) -> str:
        return f"[{', '.join(self._all(items, scope))}]"

    _arguments = _list

    def _comprehension(self, scope: Scope, value: Tree, *parts: Tree) -> str:
        inner, loops = dict(scope), ""
        for name, items in (loop.children for loop in parts[:-1]):
            loops += f" for v_{name} in _loop({self.source(items, inner)})"
            inner[name] = f"v_{name}"
        condition = f" if {self.source(parts[-1], inner)}" if parts[-1] else ""
        return f"[{self.source(value, inner)}{loops}{condition}]"

    def _weigh(self, scope: Scope, value: Tree, *parts: Tree) -> str:
        ranges = [part.children for part in parts if part.data == "loop"]
        if not ranges:
            if value.data != "member" or value.children[0].data != "name":
                return self.fault(value, "there is nothing to weigh", "write 'weigh NAME in ALTERNATIVES by WEIGHT'")
            value, items = value.children
            ranges = [[value.children[0], items]]
        inner, loops, weights = dict(scope), "", []
        for index, (name, items) in enumerate(ranges):
            loops += f" for v_{name}, w_{index} in _weighted(_loop({self.source(items, inner)}))"
            inner[name] = f"v_{name}"
            weights.append(f"w_{index}")
        for factor, condition in (part.children for part in parts if part.data == "factor"):
            weight = self.source(factor, inner)
            weights.append(f"({weight} if {self.source(condition, inner)} else 1)" if condition else weight)
        return f"[[{self.source(value, inner)}, 1.0 * {' * '.join(weights)}]{loops}]"

    # Records

    def _node(self, scope: Scope, kind: Tree, fields: Tree) -> str:
        slots = self.names.contract.records.get(kind)
        checked = slots if self.statement.format > 1 else None  # in format 1 any node may bear a record's name
        given = self._fields(scope, fields.children, checked)
        for name, slot in (slots or {}).items():
            if name not in given and slot.default is not None:
                given[name] = Writer(self._definitions.records[kind], self.owner, self.names).source(slot.default, {})
        if checked and (missing := [name for name in checked if name not in given]):
            self.fault(kind, f"this {kind} lacks {listed(missing)}", "give each field, or change a record with 'with'")
        return f"_Node('{kind}', {_dictionary(given)})"

    def _with_(self, scope: Scope, record: Tree, fields: Tree) -> str:
        return f"_changed({self.source(record, scope)}, {_dictionary(self._fields(scope, fields.children, None))})"

    def _fields(self, scope: Scope, fields: Sequence[Tree], slots: Mapping[str, Slot] | None) -> dict[str, str]:
        """A bare name gives the field of that name. Any other bare value gives the field at its place."""
        given: dict[str, str] = {}
        for index, field in enumerate(fields):
            name, value = field.children if field.data == "field" else (None, field)
            if field.data == "name" and (slots is None or field.children[0] in slots):
                name = field.children[0]
            name = name or next(iter(list(slots or ())[index:]), None)
            if fault := _field_fault(name, given if self.statement.format > 1 else {}, slots):
                self.fault(field, *fault)
            given[str(name)] = self.source(value, scope)
        return given


def _within(value: str, lowest: str, highest: str, slack: str) -> str:
    if slack in ("0", "0.0"):
        return f"(1.0 if {lowest} <= {value} <= {highest} else 0.0)"
    return f"_within({value}, {lowest}, {highest}, {slack})"


def _field_fault(
    name: str | None, given: Mapping[str, str], slots: Mapping[str, Slot] | None
) -> tuple[str, str] | None:
    if name is None:
        return "this value has no field", "write 'field: value'"
    if name in ("type", "claims"):
        return f"the field '{name}' is filled in by the parser", "choose another name"
    if name in given:
        return f"the field '{name}' is given twice", "write 'field: value' for each"
    if slots is not None and name not in slots:
        return f"the record has no field '{name}'", nearest(name, slots, f"it has {listed(slots)}")
    return None


def _dictionary(fields: Mapping[str, str]) -> str:
    return "{" + ", ".join(f"'{name}': {source}" for name, source in fields.items()) + "}"
