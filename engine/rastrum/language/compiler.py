"""Third pass: definitions to a program. Names are resolved here, and every fault is collected."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from rastrum.language.analysis import analyse
from rastrum.language.contract import check_contract, constant
from rastrum.language.definitions import Definitions, written_name
from rastrum.language.expressions import Names, Writer
from rastrum.language.faults import Faults, nearest
from rastrum.language.functions import FUNCTIONS
from rastrum.language.program import Check, Program
from rastrum.language.records import declare
from rastrum.language.rules import Known, RuleCompiler, distinct_parameters, is_known
from rastrum.language.scopes import Scopes
from rastrum.language.syntax import Statement, Tree
from rastrum.language.workshop import ALLOWANCE, Rehearsal, Workshop


def compile_program(definitions: Definitions, known: Known, faults: Faults) -> Program:
    functions = {**FUNCTIONS, **known.functions}
    contract = declare(definitions.records, definitions.expectations, definitions.units.spellings, faults)
    names = Names(definitions, {name: _arity(f) for name, f in functions.items()}, contract, Scopes(), faults)
    start = _Compiler(names, known, Rehearsal({})).program().start
    entries = [name for name in known.entries if name in definitions.rules]
    roots = [*(("rule", name) for name in (start, *entries)), *(("check", name) for name in definitions.checks)]
    names.scopes.settle({*roots, *(("function", name) for name in contract.expectations)}, faults)
    with warnings.catch_warnings(action="ignore", category=SyntaxWarning):  # `3[0]` fails where it is evaluated
        program = _Compiler(names, known, Workshop(known.functions)).program()
    analyse(program, entries, faults)
    for name, statement in definitions.functions.items():
        if not faults.faults and _is_constant(name, statement, names):
            constant(written_name(name), statement, program.functions[name], faults)
    check_contract(contract, definitions, program.functions, faults, contract.expectations)
    return program


def _arity(function: Any) -> tuple[int, int]:
    if function in (min, max):  # they have no signature
        return 1, 99
    parameters = inspect.signature(function).parameters.values()
    fewest = sum(p.default is p.empty and p.kind is not p.VAR_POSITIONAL for p in parameters)
    return fewest, 99 if any(p.kind is p.VAR_POSITIONAL for p in parameters) else len(parameters)


def _is_constant(name: str, statement: Statement, names: Names) -> bool:
    """Format 1 makes its value anew each time."""
    return statement.format > 1 and not statement.parameters and not names.scopes.needs(("function", name))


class _Compiler:
    def __init__(self, names: Names, known: Known, workshop: Workshop) -> None:
        self.names, self.known, self.workshop = names, known, workshop
        self.definitions, self.faults = names.definitions, names.faults

    def program(self) -> Program:
        program, definitions = Program(contract=self.names.contract), self.definitions
        for name, statement in definitions.functions.items():
            program.functions[name] = self.workshop.afresh(self._function(name, statement))
        for name, amount in definitions.measures.items():
            program.functions[name] = partial(_same, amount.numbers if amount.is_range else amount.numbers[0])
        program.checks = [self._check(name, statement) for name, statement in definitions.checks.items()]
        for name, statements in definitions.rules.items():
            program.rules[name] = RuleCompiler(name, statements, self.names, self.known, self.workshop).rule()
        for name, statement in definitions.wakes.items():
            program.wakes[str(name)] = self._erased(statement)
        program.start = self._start(definitions.start) if definitions.start else ""
        return program

    def _erased(self, statement: Statement) -> frozenset[str]:
        rule, *erased = statement.tree.children
        is_known(rule, self.definitions.rules, "rule", statement, self.faults)
        for name in erased:
            is_known(name, [*self.known.strokes, *self.known.signs], "stroke or sign", statement, self.faults)
        return frozenset(map(str, erased))

    def _start(self, statement: Statement) -> str:
        first, rules = statement.tree.children[0], self.definitions.rules
        if is_known(first, rules, "rule", statement, self.faults) and rules[first][0].parameters:
            message = f"the first rule, '{first}', has parameters"
            self.faults.add(statement.place(first), message, "start with a rule that has none")
        return str(first)

    def _function(self, name: str, statement: Statement) -> Callable[..., Any]:
        writer = Writer(statement, ("function", name), self.names)
        parameters = {parameter: f"v_{parameter}" for parameter in distinct_parameters(writer)}
        handed_down = {need: f"h_{need}" for need in self.names.scopes.needs(writer.owner)}
        scope = writer.opening_scope(parameters, handed_down)
        body = ["_work.left -= 1", "_work.left < 0 and _work.stop()", *_locals(writer, scope)]
        body.append(f"return {writer.source(statement.tree.children[3], scope)}")
        head, place = ", ".join([*parameters.values(), *handed_down.values()]), statement.at(1, 1)
        return self.workshop.define(
            f"f_{name}", head, "; ".join(body), place, _is_constant(name, statement, self.names)
        )

    def _check(self, name: str, statement: Statement) -> Check:
        writer, (_, _, subject, *clauses, _) = Writer(statement, ("check", name), self.names), statement.tree.children
        is_known(subject, self.known.subjects, "subject", statement, self.faults)
        self._check_fields(statement, subject)
        scope = {str(subject): f"v_{subject}"}
        body, said = [ALLOWANCE, *_locals(writer, scope)], {}
        for word, value in (clause.children for clause in clauses):
            if word in said:
                writer.fault(word, f"the check '{name}' has two lines with '{word}'", "join them into one")
            said[str(word)] = writer.source(value, scope)
            if word == "doubt":
                self._check_doubt(statement, value)
        for word in sorted({"when", "say"} - set(said)):
            writer.fault(subject, f"the check '{name}' has no '{word}'", f"add a line that starts with '{word}'")
        fields = [said.get("doubt", "0.5"), *(said.get(word, "None") for word in ("say", "propose", "cause"))]
        body.append(f"return _verdict({', '.join(fields)}) if {said.get('when')} else None")
        place = statement.at(1, 1)
        return Check(name, str(subject), self.workshop.define("judge", f"v_{subject}", "; ".join(body), place), place)

    def _object(self, statement: Statement, part: Tree, message: str, suggestion: str) -> None:
        """A fault, unless the statement is of format 1, which was let through with it."""
        (self.faults.add if statement.format > 1 else self.faults.warn)(statement.place(part), message, suggestion)

    def _check_doubt(self, statement: Statement, tree: Tree) -> None:
        if tree.data == "conditional":
            for branch in tree.children[::2]:
                self._check_doubt(statement, branch)
        elif (amount := self.definitions.units.literal(statement, tree)) and not 0 <= amount.numbers[0] <= 1:
            doubt = amount.numbers[0]
            suggestion = f"did you mean {doubt / 100:g}?" if 1 < doubt <= 100 else "write a number from 0 to 1"
            self._object(statement, tree, f"a doubt lies between 0 and 1, and this is {doubt:g}", suggestion)

    def _check_fields(self, statement: Statement, subject: str) -> None:
        slots = self.names.contract.records.get(self.known.subjects.get(subject, ""))
        for thing, name in (field.children for field in statement.tree.find_data("attribute")) if slots else ():
            if slots and thing.data == "name" and thing.children == [subject] and name not in (*slots, "type"):
                suggestion = nearest(name, slots, f"its fields are {', '.join(slots)}")
                self._object(statement, name, f"a {subject} has no field '{name}'", suggestion)


def _same(value: object) -> object:
    return value


def _locals(writer: Writer, scope: dict[str, str]) -> list[str]:
    lines = []
    for name, value in (local.children for local in writer.statement.tree.children[-1].children):
        lines.append(f"v_{name} = {writer.source(value, scope)}")
        scope[name] = f"v_{name}"
    return lines
