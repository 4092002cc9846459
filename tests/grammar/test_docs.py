"""The reference's examples are run."""

import re
from pathlib import Path

import pytest
from handmade import Page

from rastrum.grammar import Grammar
from rastrum.grammar.compiled import SUBJECTS
from rastrum.grammar.folders import Folder
from rastrum.language.functions import FUNCTIONS
from rastrum.parser.page import parse
from rastrum.parser.search import Limits
from rastrum.parser.terminals import MEASURES

DOCS = Path(__file__).parents[2] / "docs"
REFERENCE = (DOCS / "language.md").read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.fixture(scope="module")
def examples():
    """The reference as one dialect, whose first rule gives the pairs of an example and its stated value."""
    rows = [
        re.findall(r"`([^`]+)`", row) for row in REFERENCE.split("## The contract")[0].splitlines() if row[:1] == "|"
    ]
    start = next(n for n, row in enumerate(rows) if row[:1] == ["(1 + 2) * 3 / 2 - 7 % 4"])
    values = [row[-2:] for row in rows[start:] if len(row) > 1 and "line" not in row[0]]
    operators = re.findall(
        r"^\| `[^|]*(?:\\\|)?` \| `(.*?)` \|", REFERENCE.split("### Operators")[1].split("###")[0], re.M
    )
    rules = [f"example_{n} ::= " + example.replace("\\|", "|") for n, example in enumerate(operators)]
    rules += [f"values ::= -> [{', '.join(f'[{a}, {b}]' for a, b in values)}]", "start values"]
    main = "\n".join(blocks(REFERENCE, "grammar") + rules)
    files = {"main.grammar": main}
    assert len(operators) > 15
    return Grammar(Folder("docs", tuple((name, text.encode()) for name, text in files.items())))


def test_the_examples_have_the_values_given(examples):
    pairs, troubles = parse(examples.matchers, Page(), examples.signs, Limits())
    assert not troubles
    assert len(pairs) > 25
    assert [found for found, _ in pairs] == [stated for _, stated in pairs]


def test_the_reference_names_every_function_measure_and_subject():
    keys = [*MEASURES.values(), SUBJECTS]
    assert [name for name in FUNCTIONS if f"{name}(" not in REFERENCE] == []
    assert [name for names in keys for name in names if f"`{name}`" not in REFERENCE] == []
