"""The statements of one rule to its patterns."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from rastrum.language.expressions import Names, Writer, terms_of
from rastrum.language.faults import Faults, Place
from rastrum.language.program import (
    DEGREE,
    Branch,
    Capture,
    Choice,
    Each,
    Effect,
    Expression,
    Item,
    Measure,
    Pattern,
    Role,
    Rule,
    Source,
    Terminal,
    Use,
    Wrapped,
)
from rastrum.language.sequences import branch_lines
from rastrum.language.syntax import Statement, Tree
from rastrum.language.workshop import Workshop

_CURSOR = {"here": "here", "last": "last", "degree": f"f[{DEGREE}]"}
_ADVICE = {
    "rule": "write it, or check the imports",
    "stroke": "add it to the strokes in settings.yaml",
    "sign or kind of sign": "add it to vocabulary.yaml",
}


@dataclass(frozen=True)
class Known:
    """The names that come from outside the rule files."""

    strokes: Collection[str]
    signs: Collection[str]  # and their kinds
    subjects: Mapping[str, str]  # with the record that declares the fields of each
    measures: Mapping[str, Collection[str]]  # for each kind of terminal
    functions: Mapping[str, Callable[..., Any]]
    entries: Collection[str] = ()  # rules that are called from outside, besides the first


def is_known(name: Tree, known: Collection[str], what: str, statement: Statement, faults: Faults) -> bool:
    if name not in known and not (faults.unread_tables and what not in ("rule", "subject")):
        otherwise = _ADVICE.get(what) or f"choose from {', '.join(sorted(known)[:30])}"
        faults.unknown(statement.place(name), name, f"there is no {what} '{name}'", known, otherwise)
    return name in known


def distinct_parameters(writer: Writer) -> list[str]:
    names = writer.statement.parameters
    if len(set(names)) < len(names):
        writer.fault(writer.statement.tree, "two parameters have one name", "rename one")
    return names


@dataclass(frozen=True)
class _Terms:
    """What a condition compares."""

    workshop: Workshop
    writer: Writer
    scope: dict[str, str]
    tree: Tree

    def _written(self) -> tuple[dict[str, str], Place]:
        statement = self.writer.statement
        sources = {statement.source(term): self.writer.source(term, self.scope) for term in terms_of(self.tree)}
        return sources, statement.place(self.tree)

    def __call__(self) -> dict[str, Expression]:
        return self.workshop.expressions(*self._written())

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (Workshop.expressions, self.workshop, *self._written())


class RuleCompiler:
    def __init__(self, name: str, statements: list[Statement], names: Names, known: Known, workshop: Workshop) -> None:
        self.name, self.statements, self.names, self.known, self.workshop = name, statements, names, known, workshop
        self.writer = Writer(statements[0], ("rule", name), names)
        self.slots: dict[str, int] = {}
        self.bound: dict[str, str] = {}
        self.captured: list[int] = []
        self.size = 0

    def rule(self) -> Rule:
        branches: list[Branch] = []
        count, needs = len(self.statements[0].parameters), self.names.scopes.needs(self.writer.owner)
        handed_down = {name: f"f[{slot}]" for slot, name in enumerate(needs, DEGREE + 1 + count)}
        self.size = DEGREE + 1 + count + len(needs)
        for statement in self.statements:
            self.writer = Writer(statement, self.writer.owner, self.names)
            if len(statement.parameters) != count:
                self.writer.fault(statement.tree, f"the rule '{self.name}' has {count} parameters", "repeat them here")
            self.slots = {name: slot for slot, name in enumerate(distinct_parameters(self.writer), DEGREE + 1)}
            parameters = {name: f"f[{slot}]" for name, slot in self.slots.items()}
            self.bound = self.writer.opening_scope(_CURSOR | parameters, handed_down)
            branches += self._choice(statement.tree.children[-1]).branches
        return Rule(self.name, Choice(tuple(branches)), self.size, self.statements[0].at(1, 1))

    def _slot(self, name: str | None) -> int:
        if name is None or name not in self.slots:
            self.slots[name or ""], self.size = self.size, self.size + 1
        if name:
            self.bound[name] = f"f[{self.slots[name]}]"
            self.captured.append(self.slots[name])
        return self.slots[name or ""]

    def _is_known(self, name: Tree, known: Collection[str], what: str) -> bool:
        return is_known(name, known, what, self.writer.statement, self.names.faults)

    def _source(self, tree: Tree | str, at: Tree = None) -> Source:
        code = tree if isinstance(tree, str) else self.writer.source(tree, self.bound)
        return Source(code, self.writer.statement.place(at or tree))

    def _expression(self, tree: Tree | str, at: Tree = None) -> Expression:
        return self._compiled(self._source(tree, at))

    def _compiled(self, source: Source) -> Expression:
        return self.workshop.expression(source.code, source.place)

    def _choice(self, tree: Tree) -> Choice:
        before, after, branches = self.bound, dict(self.bound), []
        for branch in tree.children:
            self.bound = dict(before)
            branches.append(self._branch(branch))
            after |= {name: source for name, source in self.bound.items() if source != before.get(name)}
        self.bound = after
        return Choice(tuple(branches))

    def _branch(self, tree: Tree) -> Branch:
        sequences, action = tree.children
        factors = [[self._item(item) for item in sequence.children] for sequence in sequences.children]
        result = "None"
        valued = [(items, n) for items in factors for n, item in enumerate(items) if _has_value(item)]
        if valued and not action:
            items, n = valued[-1]
            item, slot = items[n], self._slot(None)
            assert not isinstance(item, Effect)
            items[n] = Capture((*item.slots, slot), item.body) if isinstance(item, Capture) else Capture((slot,), item)
            result = f"f[{slot}]"
        place = self.writer.statement.place(tree)
        lines = branch_lines(factors, self._source(action or result, action or tree), place)
        return Branch(tuple(map(tuple, factors)), self.workshop.branch(lines, place))

    def _item(self, tree: Tree) -> Item:
        kind, parts = tree.data, tree.children
        if kind == "condition":
            terms = _Terms(self.workshop, self.writer, dict(self.bound), parts[0])
            return Effect(kind, self._source(parts[0]), text=self.writer.statement.source(tree), terms=terms)
        if kind in ("at", "prefer"):
            return Effect(kind, self._source(parts[0]))
        if kind == "claim":
            return Effect(kind, self._source(parts[0]), role=self._role(parts[1]))
        if kind in ("let", "one_of"):
            return Effect(kind, self._source(parts[1]), self._slot(parts[0]))
        if kind == "capture":
            body = self._pattern(parts[1])
            return Capture((self._slot(parts[0]),), body)
        return self._pattern(tree)

    def _role(self, role: Tree) -> str | Source:
        if role is None or isinstance(role, str):
            return str(role or "")
        return self._source(f"_role({self.writer.source(role, self.bound)})", role)

    def _pattern(self, tree: Tree) -> Pattern:
        kind, parts = tree.data, tree.children
        if kind == "choice":
            return self._choice(tree)
        if kind == "use":
            return self._use(*parts)
        if kind in ("terminal", "plain_terminal", "pick"):
            return self._terminal(tree)
        outside, mark = dict(self.bound), len(self.captured)
        result: Pattern
        if kind == "each":
            items = self._expression(parts[2])
            result = Each(parts[0] == "map_staff", self._slot(parts[1]), items, self._pattern(parts[3]))
        else:
            body = self._pattern(parts[0])
            result = Wrapped(kind, body, tuple(dict.fromkeys(self.captured[mark:])), self.writer.statement.place(tree))
        if kind in ("each", "delay", "no"):
            self.bound, self.captured[mark:] = outside, []
        return result

    def _terminal(self, tree: Tree) -> Terminal:
        first, *middle, role = tree.children
        source = "pick" if tree.data == "pick" else str(first)
        written = middle if tree.data == "plain_terminal" else middle[-1].children
        measures = tuple(self._measure(source, measure) for measure in written)
        claimed = self._role(role)
        own: Role = claimed if isinstance(claimed, str) else self._compiled(claimed)
        found = Terminal(source, (), measures, own, self.writer.statement.place(tree))
        if source == "pick":
            return replace(found, among=self._expression(first), role=role and found.role)
        names = middle[0].children if tree.data == "terminal" else ()
        for name in names:
            if source == "segment":
                self._is_known(name, self.known.strokes, "stroke")
            else:
                self._is_known(name, self.known.signs, "sign or kind of sign")
        return replace(found, names=tuple(map(str, names)))

    def _measure(self, source: str, tree: Tree) -> Measure:
        name, limits = tree.children
        if isinstance(limits, str):
            limits = self.writer.named_range(limits, self.bound) or self.writer.fault(
                limits, f"'{limits}' is not a range", f"write '{limits} ..' for at least so much, or '.. {limits}'"
            )
        own, definition = self.known.measures.get(source, ()), self.names.definitions.functions.get(name)
        if source != "pick" and name not in own and definition and len(definition.parameters) == 1:
            value = self._expression(self.writer.call(name, ["last"], self.bound), tree)
            return Measure(str(name), self._expression(limits, tree), value)
        if source != "pick":
            self._is_known(name, own, "measure")
        return Measure(str(name), self._expression(limits, tree))

    def _use(self, name: Tree, arguments: Tree) -> Use:
        definitions, given = self.names.definitions, arguments.children if arguments else []
        rule = definitions.earlier.get((self.writer.statement, name), str(name))
        rule = rule if rule in definitions.rules else str(name)
        if name not in definitions.rules and name in definitions.functions:
            advice = "write 'at' before a position, and 'check' before a test"
            self.writer.fault(name, f"'{name}' is not a rule", advice)
        elif self._is_known(name, definitions.rules, "rule"):
            wanted = definitions.rules[rule][0].parameters
            if len(given) != len(wanted):
                advice = f"write {name}({', '.join(wanted)})" if wanted else f"write {name}"
                self.writer.fault(name, f"'{name}' is given {len(given)} arguments", advice)
        sources = [self.writer.source(argument, self.bound) for argument in given]
        sources += self.writer.hand_down(("rule", rule), self.bound)
        return Use(
            rule,
            self._expression(f"[{', '.join(['None', *sources])}]", name),
            len(sources),
            self.writer.statement.place(name),
        )


def _has_value(item: Item) -> bool:
    return not isinstance(item, Effect) and not (isinstance(item, Wrapped) and item.kind == "no")
