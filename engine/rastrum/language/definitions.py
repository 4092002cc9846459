"""Second pass: statements to one table of definitions, with a dialect's replacements and additions applied."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from rastrum.language.faults import Faults
from rastrum.language.measures import Amount, Units
from rastrum.language.syntax import FORMAT, Statement, Tree

_EARLIER = "_Replaced"  # no name of a grammar's has a capital


@dataclass
class Definitions:
    grammars: Sequence[str]  # what is imported comes first
    units: Units
    rules: dict[str, list[Statement]] = field(default_factory=dict)  # the rule, then its extensions
    functions: dict[str, Statement] = field(default_factory=dict)  # positions and defines
    measures: dict[str, Amount] = field(default_factory=dict)
    records: dict[str, Statement] = field(default_factory=dict)
    expectations: dict[str, Statement] = field(default_factory=dict)
    checks: dict[str, Statement] = field(default_factory=dict)
    start: Statement | None = None
    wakes: dict[str, Statement] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)  # the grammar that first named each function and measure
    earlier: dict[tuple[Statement, str], str] = field(default_factory=dict)  # what a replacement builds on

    def sees(self, statement: Statement, name: str) -> bool:
        """A dialect's own names mean nothing to the grammar that it imports, which may use them for captures."""
        return name in self.origins and self._rank(self.origins[name]) <= self._rank(statement.grammar)

    def _rank(self, grammar: str) -> int:
        return self.grammars.index(grammar) if grammar in self.grammars else len(self.grammars)


def written_name(name: str) -> str:
    """That of a rule or a definition which lives on within its replacement."""
    return name.partition(_EARLIER)[0]


def collect(statements: Sequence[Statement], grammars: Sequence[str], faults: Faults) -> Definitions:
    units = Units([statement for statement in statements if statement.tree.data == "unit"], faults)
    collector = _Collector(Definitions(grammars, units), faults)
    for statement in statements:
        if statement.tree.data != "unit":
            getattr(collector, statement.tree.data)(statement, *statement.tree.children)
    return collector.found


class _Collector:
    """One method for each sort of statement, which is handed its parts."""

    def __init__(self, found: Definitions, faults: Faults) -> None:
        self.found, self.faults = found, faults

    def format(self, statement: Statement, number: Tree) -> None:
        if float(number) not in range(1, FORMAT + 1):
            message = f"format {number} is not known to this version"
            self.faults.add(statement.place(number), message, f"upgrade Rastrum, or write format {FORMAT}")

    def start(self, statement: Statement, *_: Tree) -> None:
        self.found.start = statement

    def wake(self, statement: Statement, rule: Tree, *_: Tree) -> None:
        self.found.wakes[rule] = statement

    def extension(self, statement: Statement, name: Tree, *_: Tree) -> None:
        if name in self.found.rules:
            self.found.rules[name].append(statement)
        else:
            message = f"there is no rule '{name}' to add to"
            self.faults.unknown(statement.place(name), name, message, self.found.rules, "write ::= for a new rule")

    def rule(self, statement: Statement, replaces: Tree, name: Tree, *_: Tree) -> None:
        rules = self.found.rules
        self._admit(statement, replaces, name, rules[name][0] if name in rules else None, rules)
        if replaces and name in rules and (earlier := self._builds_on(statement, name, ["use"])):
            rules[earlier] = rules[name]
        rules[str(name)] = [statement]

    def define(self, statement: Statement, replaces: Tree, name: Tree, *_: Tree) -> None:
        functions = self.found.functions
        if name in self.found.measures:
            message = f"'{name}' is a measure"
            return self.faults.add(statement.place(name), message, "write 'replace measure', or rename it")
        self._admit(statement, replaces, name, functions.get(name), functions)
        if replaces and name in functions and (earlier := self._builds_on(statement, name, ["name", "call", "method"])):
            functions[earlier] = functions[name]
        functions[str(name)] = statement
        self.found.origins.setdefault(str(name), statement.grammar)

    position = define

    def check(self, statement: Statement, replaces: Tree, name: Tree, *_: Tree) -> None:
        self._admit(statement, replaces, name, self.found.checks.get(name), self.found.checks)
        self.found.checks[str(name)] = statement

    def amounts(self, statement: Statement, replaces: Tree, *amounts: Tree) -> None:
        measures = self.found.measures
        for name, value in (amount.children for amount in amounts):
            if name in self.found.functions:
                self.faults.add(
                    statement.place(name), f"'{name}' is no measure", "write 'replace define', or rename it"
                )
                continue
            before = measures.get(name)
            self._admit(statement, replaces, name, before.statement if before else None, measures)
            measures[str(name)] = self.found.units.amount(statement, name, value, before)
            self.found.origins.setdefault(str(name), statement.grammar)

    def record(self, statement: Statement, name: Tree, *_: Tree) -> None:
        self._once(statement, name, self.found.records)

    def expect(self, statement: Statement, name: Tree, *_: Tree) -> None:
        self._once(statement, name, self.found.expectations)

    def _once(self, statement: Statement, name: Tree, table: dict[str, Statement]) -> None:
        if (other := table.setdefault(str(name), statement)) is not statement:
            message = f"'{name}' is already declared at {other.file}:{other.first_line}"
            self.faults.add(statement.place(name), message, "rename it")

    def _admit(
        self, statement: Statement, replaces: Tree, name: Tree, other: Statement | None, table: Mapping[str, object]
    ) -> None:
        if other and not replaces:
            message = f"'{name}' is already defined at {other.file}:{other.first_line}"
            self.faults.add(statement.place(name), message, "write 'replace' before it, or rename it")
        elif replaces and not other:
            message = f"there is no '{name}' to replace"
            self.faults.unknown(statement.place(name), name, message, table, "leave out 'replace'")

    def _builds_on(self, statement: Statement, name: str, kinds: Iterable[str]) -> str | None:
        """Within a replacement, its own name stands for what it replaces. In format 1 it calls itself."""
        uses = (use for kind in kinds for use in statement.tree.find_data(kind))
        if statement.format == 1 or not any(name in use.children for use in uses):
            return None
        self.found.earlier[statement, str(name)] = earlier = f"{name}{_EARLIER}{len(self.found.earlier)}"
        return earlier
