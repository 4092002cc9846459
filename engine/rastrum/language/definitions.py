"""Second pass: statements to one table of definitions, with a dialect's replacements and additions applied."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from rastrum.language.faults import Faults
from rastrum.language.syntax import Statement

FORMAT = 1


@dataclass
class Definitions:
    rules: dict[str, list[Statement]] = field(default_factory=dict)  # the rule, then its extensions
    functions: dict[str, Statement] = field(default_factory=dict)  # positions and defines
    checks: dict[str, Statement] = field(default_factory=dict)
    start: Statement | None = None
    wakes: dict[str, Statement] = field(default_factory=dict)


def collect(statements: Iterable[Statement], faults: Faults) -> Definitions:
    found = Definitions()
    rules: dict[str, Statement] = {}
    tables = {"rule": rules, "position": found.functions, "define": found.functions, "check": found.checks}
    for statement in statements:
        kind, first = statement.tree.data, statement.tree.children[0]
        if kind == "format" and float(first) != FORMAT:
            message = f"format {first} is not known to this version"
            faults.add(statement.place(first), message, f"upgrade Rastrum, or write format {FORMAT}")
        elif kind == "start":
            found.start = statement
        elif kind == "wake":
            found.wakes[first] = statement
        elif kind == "extension" and first in rules:
            found.rules[first].append(statement)
        elif kind == "extension":
            message = f"there is no rule '{first}' to add to"
            faults.unknown(statement.place(first), first, message, rules, "write ::= for a new rule")
        elif kind in tables:
            name, table = statement.tree.children[1], tables[kind]
            if name in table and not first:
                message = f"'{name}' is already defined at {table[name].file}:{table[name].first_line}"
                faults.add(statement.place(name), message, "write 'replace' before it, or rename it")
            elif name not in table and first:
                message = f"there is no '{name}' to replace"
                faults.unknown(statement.place(name), name, message, table, "leave out 'replace'")
            table[str(name)] = statement
            if kind == "rule":
                found.rules[str(name)] = [statement]
    return found
