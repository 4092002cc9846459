"""A compiled grammar held to its contract, so that a faulty replacement is told before any page is read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from rastrum.language.definitions import Definitions
from rastrum.language.faults import Faults
from rastrum.language.records import Contract, Expectation
from rastrum.language.syntax import Statement
from rastrum.language.values import cause_of

Functions = Mapping[str, Callable[..., Any]]
EXPRESSION_ERRORS = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def check_contract(
    contract: Contract, definitions: Definitions, functions: Functions, faults: Faults, names: Iterable[str]
) -> None:
    for name in names:
        expected = contract.expectations[name]
        if name not in functions:
            faults.unknown(expected.place, name, f"'{name}' is expected, and not defined", (), "define it")
        elif name in definitions.measures:
            _check_value(name, definitions.measures[name].statement, expected, contract, functions[name](), faults)
        elif statement := definitions.functions.get(name):
            _check_definition(name, statement, expected, contract, functions[name], faults)


def _check_definition(
    name: str, statement: Statement, expected: Expectation, contract: Contract, function: Any, faults: Faults
) -> None:
    place = statement.place(statement.tree.children[1])
    if len(statement.parameters) != len(expected.parameters):
        wanted = f"{name}({', '.join(expected.parameters)})" if expected.parameters else name
        faults.add(place, f"'{name}' has {len(statement.parameters)} parameters", f"write {wanted}")
    elif not expected.parameters and not faults.faults:
        _check_value(name, statement, expected, contract, constant(name, statement, function, faults), faults)


def _check_value(
    name: str, statement: Statement, expected: Expectation, contract: Contract, value: Any, faults: Faults
) -> None:
    advice = f"see {expected.place.file}:{expected.place.line}"
    if set(expected.result.names) & contract.records.keys():
        advice = f"to change some fields only, write '{name} with (field: value)' in a file of format 2"
    for misfit in contract.misfits(value, expected.result, f"'{name}'"):
        faults.add(statement.place(statement.tree.children[1]), misfit, advice)


def constant(name: str, statement: Statement, function: Callable[[], Any], faults: Faults) -> Any:
    try:
        return function()
    except EXPRESSION_ERRORS as error:
        cause = "it calls itself too often" if isinstance(error, RecursionError) else cause_of(error)
        faults.add(statement.place(statement.tree.children[1]), f"'{name}' has no value: {cause}")
        return None
