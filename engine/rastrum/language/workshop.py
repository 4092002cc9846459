"""Where generated source becomes functions. It sees no built-in of Python's, only what is listed here."""

from __future__ import annotations

import marshal
import pickle
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from types import CodeType, FrameType
from typing import Any

from rastrum.language import alternatives, limits, values
from rastrum.language.faults import Place
from rastrum.language.functions import FUNCTIONS
from rastrum.language.program import Expression, Verdict

ALLOWANCE = f"_work.left = {limits.MAX_WORK}"
LINES = "_lines"  # in the namespace: the grammar's line for each line of a branch's source, by the id of its code


def works(source: str) -> bool:
    """Whether an expression needs an allowance."""
    return "_loop(" in source or "f_" in source


class Workshop:
    def __init__(self, functions: Mapping[str, Callable[..., Any]]) -> None:
        """`functions` come on top of the language's own."""
        self.work, self._functions = limits.Work(), functions
        self._namespace: dict[str, Any] = {
            "__builtins__": {},
            "_FAR": values.FAR,
            "_Zone": values.Zone,
            "_zone_from": values.zone_from,
            "_Node": values.Node,
            "_changed": values.changed,
            "_field": getattr,
            "_type": type,
            "_refuse": values.refuse,
            "_listed": values.listed,
            "_degree": values.degree_of,
            LINES: {},
            "_within": values.within,
            "_words": values.words,
            "_role": values.role_of,
            "_weighted": alternatives.weighted,
            "_verdict": _verdict,
            "_plus": limits.plus,
            "_times": limits.times,
            "_remainder": limits.remainder,
            "_work": self.work,
            "_loop": self.work.loop,
            **{f"_view_{name}": view for name, view in alternatives.VIEWS.items()},
            **{f"b_{name}": function for name, function in {**FUNCTIONS, **functions}.items()},
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return Workshop, (self._functions,)

    def define(self, name: str, head: str, body: str, place: Place, constant: bool = False) -> Callable[..., Any]:
        # On the grammar's own file and line, so that a failure at run time can name them.
        module = compile(f"def {name}({head}): {body}", place.file, "exec")
        return self._make(name, _on_line(module, place.line), constant)

    def _make(self, name: str, module: CodeType, constant: bool) -> Callable[..., Any]:
        exec(module, self._namespace)
        if constant:
            self._namespace[name] = cache(self._namespace[name])
        return _with_recipe(self._namespace[name], Workshop._make, self, name, module, constant)

    def branch(self, lines: Sequence[tuple[str, int]], place: Place) -> Callable[..., Any]:
        module = compile("\n".join(code for code, _ in lines), place.file, "exec")
        return self._make_branch(module, [line for _, line in lines])

    def _make_branch(self, module: CodeType, lines: list[int]) -> Callable[..., Any]:
        exec(module, self._namespace)
        self._namespace[LINES] |= {id(code): lines for code in _codes(module)}
        return _with_recipe(self._namespace.pop("make"), Workshop._make_branch, self, module, lines)

    def afresh(self, function: Callable[..., Any]) -> Callable[..., Any]:
        return _with_recipe(self.work.afresh(function), Workshop.afresh, self, function)

    def expressions(self, sources: Mapping[str, str], place: Place) -> dict[str, Expression]:
        return {name: self.expression(source, place) for name, source in sources.items()}

    def expression(self, source: str, place: Place) -> Expression:
        body = f"{ALLOWANCE}; return ({source})" if works(source) else f"return ({source})"
        return Expression(source, place, self.define("evaluate", "f, here, last", body, place))


class Rehearsal(Workshop):
    """Makes nothing. The first run over a grammar only finds what is in scope."""

    def define(self, name: str, head: str, body: str, place: Place, constant: bool = False) -> Callable[..., Any]:
        return lambda *_: None

    def branch(self, lines: Sequence[tuple[str, int]], place: Place) -> Callable[..., Any]:
        return lambda *_: None


class ProgramPickler(pickle.Pickler):
    """Pickles what a workshop has made as the call that makes it again."""

    def reducer_override(self, item: object) -> Any:
        if isinstance(item, CodeType):
            return marshal.loads, (marshal.dumps(item),)
        return getattr(item, "recipe", NotImplemented) if callable(item) else NotImplemented


def _with_recipe(function: Callable[..., Any], maker: Callable[..., Any], *given: object) -> Callable[..., Any]:
    vars(function)["recipe"] = maker, given
    return function


def _codes(code: CodeType) -> list[CodeType]:
    return [code, *(inner for part in code.co_consts if isinstance(part, CodeType) for inner in _codes(part))]


def grammar_line(frame: FrameType, line: int) -> int:
    lines: list[int] | None = frame.f_globals.get(LINES, {}).get(id(frame.f_code))
    return lines[line - 1] if lines else line


def _on_line(code: CodeType, line: int) -> CodeType:
    inner = tuple(_on_line(part, line) if isinstance(part, CodeType) else part for part in code.co_consts)
    return code.replace(co_firstlineno=line, co_consts=inner)


def _verdict(doubt: float, message: Any, proposals: Any, cause: Any) -> Verdict:
    listed = proposals if isinstance(proposals, list | tuple) else [proposals]
    return Verdict(float(doubt), values.words(message), tuple(str(p) for p in listed if p), cause and str(cause))
