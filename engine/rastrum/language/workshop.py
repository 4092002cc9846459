"""Where generated source becomes functions. It sees no built-in of Python's, only what is listed here."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from types import CodeType
from typing import Any

from rastrum.language import alternatives, limits, values
from rastrum.language.faults import Place
from rastrum.language.program import Expression, Verdict

ALLOWANCE = f"_work.left = {limits.MAX_WORK}"


class Workshop:
    def __init__(self, functions: Mapping[str, Callable[..., Any]]) -> None:
        self.work = limits.Work()
        self._namespace: dict[str, Any] = {
            "__builtins__": {},
            "_FAR": values.FAR,
            "_Zone": values.Zone,
            "_zone_from": values.zone_from,
            "_Node": values.Node,
            "_changed": values.changed,
            "_field": getattr,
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
            **{f"b_{name}": function for name, function in functions.items()},
        }

    def define(self, name: str, head: str, body: str, place: Place, constant: bool = False) -> Callable[..., Any]:
        # On the grammar's own file and line, so that a failure at run time can name them.
        module = compile(f"def {name}({head}): {body}", place.file, "exec")
        exec(_on_line(module, place.line), self._namespace)
        if constant:
            self._namespace[name] = cache(self._namespace[name])
        function: Callable[..., Any] = self._namespace[name]
        return function

    def expression(self, source: str, place: Place) -> Expression:
        works = "_loop(" in source or "f_" in source
        body = f"{ALLOWANCE}; return ({source})" if works else f"return ({source})"
        return Expression(self.define("evaluate", "f, here, last", body, place), place)


class Rehearsal(Workshop):
    """Makes nothing. The first run over a grammar only finds what is in scope."""

    def define(self, name: str, head: str, body: str, place: Place, constant: bool = False) -> Callable[..., Any]:
        return lambda *_: None


def _on_line(code: CodeType, line: int) -> CodeType:
    inner = tuple(_on_line(part, line) if isinstance(part, CodeType) else part for part in code.co_consts)
    return code.replace(co_firstlineno=line, co_consts=inner)


def _verdict(doubt: float, message: Any, proposals: Any, cause: Any) -> Verdict:
    listed = proposals if isinstance(proposals, list | tuple) else [proposals]
    return Verdict(float(doubt), values.words(message), tuple(str(p) for p in listed if p), cause and str(cause))
