"""The contract of `music`, its typed side in Python, and the style of the built-in grammars."""

import dataclasses
import re
from typing import get_args

import pytest

from rastrum.grammar import load_grammar
from rastrum.grammar.folders import built_in, built_in_names
from rastrum.language.values import Node
from rastrum.music import nodes, records
from rastrum.music.conversion import MisfitError, Record, typed
from rastrum.music.rules import expected
from rastrum.page import second_look

CONTRACT = load_grammar().program.contract


def typed_records(module):
    return [kind for kind in vars(module).values() if isinstance(kind, type) and issubclass(kind, Record)]


def test_python_calls_just_what_the_contract_declares():
    arities = {name: get_args(kind)[0] if "Callable" in str(kind) else [] for name, kind in expected().items()}
    assert {name: len(own) for name, own in arities.items()} | {second_look.PLACES: 1, second_look.GOES_ON: 2} == {
        name: len(own.parameters) for name, own in CONTRACT.expectations.items()
    }


def test_the_typed_records_have_the_declared_fields():
    for kind in set(typed_records(records)) - {Record}:
        assert [field.name for field in dataclasses.fields(kind)] == list(CONTRACT.records[kind.type])
    for kind in set(typed_records(nodes)) - {Record, nodes.Event, nodes.Symbol}:
        needed = {field.name for field in dataclasses.fields(kind) if field.default is dataclasses.MISSING}
        assert needed <= set(CONTRACT.records[kind.type]), kind


def test_each_expectation_is_explained():
    text = built_in("music").get("contract.grammar").decode()
    assert len(re.findall(r"^# .+\nexpect ", text, re.MULTILINE)) == len(CONTRACT.expectations)


def test_a_node_that_does_not_fit_is_told_with_the_way_to_it():
    group = Node("Time", {"x": 1, "belief": 1, "options": [[Node("Metre", {"beats": "three", "beat_type": 4}), 1]]})
    with pytest.raises(MisfitError, match="options.beats is three, and must be a whole number"):
        typed(group, nodes.Time)


@pytest.mark.parametrize("name", built_in_names())
def test_no_position_in_a_list_has_a_meaning_and_no_threshold_is_nameless(name):
    found = load_grammar(name).definitions
    statements = [*(s for own in found.rules.values() for s in own), *found.functions.values(), *found.checks.values()]
    for statement in (statement for statement in statements if statement.grammar == name):
        where = f"{statement.file}:{statement.first_line}"
        assert not re.search(r"[\w)\]]\[-?\d+\]", statement.text), where
        assert {str(node.children[0]) for node in statement.tree.find_data("node")} <= found.records.keys(), where
        if statement.tree.data != "position":
            assert not re.search(r"(?<![\d.])(?<!: )(?<!: -)\d+\.\d", re.sub("#.*", "", statement.text)), where
