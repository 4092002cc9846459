"""Third pass: definitions to a program. Names are resolved here, and every fault is collected."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from types import CodeType
from typing import Any

from rastrum.language import limits, values
from rastrum.language.analysis import analyse
from rastrum.language.definitions import Definitions
from rastrum.language.expressions import Writer, terms_of
from rastrum.language.faults import Faults, Place
from rastrum.language.functions import FUNCTIONS
from rastrum.language.program import (
    DEGREE,
    Branch,
    Capture,
    Check,
    Choice,
    Each,
    Effect,
    Expression,
    Measure,
    Pattern,
    Program,
    Rule,
    Terminal,
    Use,
    Verdict,
    Wrapped,
)
from rastrum.language.syntax import Statement, Tree

Functions = Mapping[str, Callable[..., Any]]
_CURSOR = {"here": "here", "last": "last", "degree": f"f[{DEGREE}]"}
_ADVICE = {
    "rule": "write it, or check the imports",
    "stroke": "add it to the strokes in settings.yaml",
    "sign or kind of sign": "add it to vocabulary.yaml",
}
_ALLOWANCE = f"_work.left = {limits.MAX_WORK}"


@dataclass(frozen=True)
class Known:
    """The names that come from outside the rule files."""

    strokes: Collection[str]
    signs: Collection[str]  # and their kinds
    subjects: Collection[str]
    measures: Mapping[str, Collection[str]]  # for each kind of terminal
    functions: Functions


def compile_program(definitions: Definitions, known: Known, faults: Faults) -> Program:
    with warnings.catch_warnings(action="ignore", category=SyntaxWarning):  # `3[0]` fails where it is evaluated
        program = _Compiler(definitions, known, {**FUNCTIONS, **known.functions}, faults).program()
    analyse(program, faults)
    return program


def _parameters(statement: Statement) -> list[str]:
    return [str(name) for name in statement.tree.children[1 if statement.tree.data == "extension" else 2].children]


def _arity(function: Any) -> tuple[int, int]:
    parameters = inspect.signature(function).parameters.values()
    fewest = sum(p.default is p.empty and p.kind is not p.VAR_POSITIONAL for p in parameters)
    return fewest, 99 if any(p.kind is p.VAR_POSITIONAL for p in parameters) else len(parameters)


class _Compiler:
    def __init__(self, definitions: Definitions, known: Known, functions: Functions, faults: Faults) -> None:
        self.definitions, self.known, self.faults = definitions, known, faults
        self.arities = {name: _arity(function) for name, function in functions.items()}
        self.arities |= {name: (len(_parameters(s)), len(_parameters(s))) for name, s in definitions.functions.items()}
        self.work = limits.Work()
        self.namespace: dict[str, Any] = {
            "__builtins__": {},
            "_FAR": values.FAR,
            "_Zone": values.Zone,
            "_Node": values.Node,
            "_field": getattr,
            "_within": values.within,
            "_words": values.words,
            "_verdict": _verdict,
            "_plus": limits.plus,
            "_times": limits.times,
            "_remainder": limits.remainder,
            "_work": self.work,
            "_loop": self.work.loop,
            **{f"f_{name}": function for name, function in functions.items()},
        }

    def program(self) -> Program:
        program, definitions = Program(), self.definitions
        for name, statement in definitions.functions.items():
            program.functions[name] = self.work.afresh(self.function(name, statement))
        program.checks = [self.check(name, statement) for name, statement in definitions.checks.items()]
        for name, statements in definitions.rules.items():
            program.rules[name] = _RuleCompiler(self, statements).rule(name)
        for name, statement in definitions.wakes.items():
            self.rule_is_known(name, statement)
            program.wakes[str(name)] = frozenset(map(str, statement.tree.children[1:]))
            for erased in statement.tree.children[1:]:
                self.is_known(erased, [*self.known.strokes, *self.known.signs], "stroke or sign", statement)
        if definitions.start:
            first = definitions.start.tree.children[0]
            program.start = str(first)
            if self.rule_is_known(first, definitions.start) and _parameters(definitions.rules[first][0]):
                message = f"the first rule, '{first}', has parameters"
                self.faults.add(definitions.start.place(first), message, "start with a rule that has none")
        return program

    def is_known(self, name: Tree, known: Collection[str], what: str, statement: Statement) -> bool:
        if name not in known and not (self.faults.unread_tables and what not in ("rule", "subject")):
            otherwise = _ADVICE.get(what) or f"choose from {', '.join(sorted(known)[:30])}"
            self.faults.unknown(statement.place(name), name, f"there is no {what} '{name}'", known, otherwise)
        return name in known

    def rule_is_known(self, name: Tree, statement: Statement) -> bool:
        return self.is_known(name, self.definitions.rules, "rule", statement)

    def define(self, name: str, head: str, body: str, place: Place) -> Any:
        # On the grammar's own file and line, so that a failure at run time can name them.
        module = compile(f"def {name}({head}): {body}", place.file, "exec")
        exec(_on_line(module, place.line), self.namespace)
        return self.namespace[name]

    def _locals(self, writer: Writer, scope: dict[str, str]) -> list[str]:
        lines = []
        for local in writer.statement.tree.children[-1].children:
            name, value = local.children
            lines.append(f"v_{name} = {writer.source(value, scope)}")
            scope[name] = f"v_{name}"
        return lines

    def function(self, name: str, statement: Statement) -> Any:
        writer = Writer(statement, self.arities, self.faults)
        scope = {parameter: f"v_{parameter}" for parameter in _distinct_parameters(writer)}
        head = ", ".join(scope.values())
        body = ["_work.left -= 1", "_work.left < 0 and _work.stop()", *self._locals(writer, scope)]
        body.append(f"return {writer.source(statement.tree.children[3], scope)}")
        return self.define(f"f_{name}", head, "; ".join(body), statement.at(1, 1))

    def check(self, name: str, statement: Statement) -> Check:
        writer, (_, _, subject, *clauses, _) = Writer(statement, self.arities, self.faults), statement.tree.children
        self.is_known(subject, self.known.subjects, "subject", statement)
        scope = {str(subject): f"v_{subject}"}
        body, said = [_ALLOWANCE, *self._locals(writer, scope)], {}
        for word, value in (clause.children for clause in clauses):
            if word in said:
                writer.fault(word, f"the check '{name}' has two lines with '{word}'", "join them into one")
            said[str(word)] = writer.source(value, scope)
        for word in sorted({"when", "say"} - set(said)):
            writer.fault(subject, f"the check '{name}' has no '{word}'", f"add a line that starts with '{word}'")
        fields = [said.get("doubt", "0.5"), *(said.get(word, "None") for word in ("say", "propose", "cause"))]
        body.append(f"return _verdict({', '.join(fields)}) if {said.get('when')} else None")
        place = statement.at(1, 1)
        return Check(name, str(subject), self.define("judge", f"v_{subject}", "; ".join(body), place), place)


def _on_line(code: CodeType, line: int) -> CodeType:
    inner = tuple(_on_line(part, line) if isinstance(part, CodeType) else part for part in code.co_consts)
    return code.replace(co_firstlineno=line, co_consts=inner)


def _distinct_parameters(writer: Writer) -> list[str]:
    names = _parameters(writer.statement)
    if len(set(names)) < len(names):
        writer.fault(writer.statement.tree, "two parameters have one name", "rename one")
    return names


def _verdict(doubt: float, message: Any, proposals: Any, cause: Any) -> Verdict:
    listed = proposals if isinstance(proposals, list | tuple) else [proposals]
    return Verdict(float(doubt), values.words(message), tuple(str(p) for p in listed if p), cause and str(cause))


class _RuleCompiler:
    def __init__(self, compiler: _Compiler, statements: list[Statement]) -> None:
        self.compiler, self.statements = compiler, statements
        self.writer = Writer(statements[0], compiler.arities, compiler.faults)
        self.slots: dict[str, int] = {}
        self.bound: dict[str, str] = {}
        self.captured: list[int] = []
        self.size = 0

    def rule(self, name: str) -> Rule:
        branches: list[Branch] = []
        for statement in self.statements:
            self.writer = Writer(statement, self.compiler.arities, self.compiler.faults)
            count = len(_parameters(self.statements[0]))
            if len(_parameters(statement)) != count:
                self.writer.fault(statement.tree, f"the rule '{name}' has {count} parameters", "repeat them here")
            self.slots = {name: DEGREE + 1 + n for n, name in enumerate(_distinct_parameters(self.writer))}
            self.size = max(self.size, DEGREE + 1 + count)
            self.bound = _CURSOR | {name: f"f[{slot}]" for name, slot in self.slots.items()}
            branches += self.choice(statement.tree.children[-1]).branches
        return Rule(name, Choice(tuple(branches)), self.size, self.statements[0].at(1, 1))

    def slot(self, name: str | None) -> int:
        if name is None or name not in self.slots:
            self.slots[name or ""], self.size = self.size, self.size + 1
        if name:
            self.bound[name] = f"f[{self.slots[name]}]"
            self.captured.append(self.slots[name])
        return self.slots[name or ""]

    def expression(self, tree: Tree | str, at: Tree = None) -> Expression:
        source = tree if isinstance(tree, str) else self.writer.source(tree, self.bound)
        return self.compiled(source, self.writer.statement.place(at or tree))

    def terms(self, writer: Writer, scope: dict[str, str], tree: Tree) -> dict[str, Expression]:
        place = writer.statement.place(tree)
        return {writer.statement.source(t): self.compiled(writer.source(t, scope), place) for t in terms_of(tree)}

    def compiled(self, source: str, place: Place) -> Expression:
        works = "_loop(" in source or "f_" in source
        body = f"{_ALLOWANCE}; return ({source})" if works else f"return ({source})"
        return Expression(self.compiler.define("evaluate", "f, here, last", body, place), place)

    def choice(self, tree: Tree) -> Choice:
        before, after, branches = self.bound, dict(self.bound), []
        for branch in tree.children:
            self.bound = dict(before)
            branches.append(self.branch(branch))
            after |= {name: source for name, source in self.bound.items() if source != before.get(name)}
        self.bound = after
        return Choice(tuple(branches))

    def branch(self, tree: Tree) -> Branch:
        sequences, action = tree.children
        factors = [[self.item(item) for item in sequence.children] for sequence in sequences.children]
        result = "None"
        valued = [(items, n) for items in factors for n, item in enumerate(items) if _has_value(item)]
        if valued and not action:
            items, n = valued[-1]
            items[n] = capture = Capture(self.slot(None), items[n])  # type: ignore[arg-type]
            result = f"f[{capture.slot}]"
        return Branch(tuple(map(tuple, factors)), self.expression(action or result, action or tree))

    def item(self, tree: Tree) -> Pattern | Effect:
        kind, parts = tree.data, tree.children
        if kind == "condition":
            terms = partial(self.terms, self.writer, dict(self.bound), parts[0])
            return Effect(kind, self.expression(parts[0]), text=self.writer.statement.source(tree), terms=terms)
        if kind in ("at", "prefer"):
            return Effect(kind, self.expression(parts[0]))
        if kind == "claim":
            return Effect(kind, self.expression(parts[0]), role=str(parts[1] or ""))
        if kind == "let":
            return Effect(kind, self.expression(parts[1]), self.slot(parts[0]))
        if kind == "capture":
            body = self.pattern(parts[1])
            return Capture(self.slot(parts[0]), body)
        return self.pattern(tree)

    def pattern(self, tree: Tree) -> Pattern:
        kind, parts, statement = tree.data, tree.children, self.writer.statement
        if kind == "choice":
            return self.choice(tree)
        if kind == "use":
            return self.use(*parts)
        if kind == "terminal":
            known = self.compiler.known
            what, names = ("stroke", known.strokes) if parts[0] == "segment" else ("sign or kind of sign", known.signs)
            for name in parts[1].children:
                self.compiler.is_known(name, names, what, statement)
            found = self.terminal(tree, str(parts[0]), parts[2].children, str(parts[3] or ""))
            return replace(found, names=tuple(map(str, parts[1].children)))
        if kind == "plain_terminal":
            return self.terminal(tree, str(parts[0]), parts[1:-1], str(parts[-1] or ""))
        if kind == "pick":
            found = self.terminal(tree, "pick", parts[1].children, parts[2] and str(parts[2]))
            return replace(found, among=self.expression(parts[0]))
        outside, mark = dict(self.bound), len(self.captured)
        result: Pattern
        if kind == "each":
            items = self.expression(parts[2])
            result = Each(parts[0] == "map_staff", self.slot(parts[1]), items, self.pattern(parts[3]))
        else:
            body = self.pattern(parts[0])
            result = Wrapped(kind, body, tuple(dict.fromkeys(self.captured[mark:])), statement.place(tree))
        if kind in ("each", "delay", "no"):
            self.bound, self.captured[mark:] = outside, []
        return result

    def terminal(self, tree: Tree, source: str, measures: list[Tree], role: str | None) -> Terminal:
        for measure in measures if source != "pick" else ():
            known = self.compiler.known.measures[source]
            self.compiler.is_known(measure.children[0], known, "measure", self.writer.statement)
        compiled = [Measure(str(m.children[0]), self.expression(m.children[1], m)) for m in measures]
        return Terminal(source, (), tuple(compiled), role, self.writer.statement.place(tree))

    def use(self, name: Tree, arguments: Tree) -> Use:
        if name not in self.compiler.definitions.rules and name in self.compiler.definitions.functions:
            self.writer.fault(
                name, f"'{name}' is not a rule", "write 'at' before a position, and 'check' before a test"
            )
        elif self.compiler.rule_is_known(name, self.writer.statement):
            wanted = _parameters(self.compiler.definitions.rules[name][0])
            given = len(arguments.children) if arguments else 0
            if given != len(wanted):
                self.writer.fault(name, f"'{name}' is given {given} arguments", f"write {name}({', '.join(wanted)})")
        return Use(str(name), self.expression(arguments or "[]", name), self.writer.statement.place(name))


def _has_value(item: Pattern | Effect) -> bool:
    return not isinstance(item, Effect) and not (isinstance(item, Wrapped) and item.kind == "no")
