"""The whole of a grammar checked, with the parts that reading would only come upon later."""

from __future__ import annotations

from collections.abc import Callable

from rastrum.authoring.cases import load_cases
from rastrum.grammar import load_grammar
from rastrum.music.parts.instrument_table import merge_tables
from rastrum.page.evidence.prototypes import prototypes_of
from rastrum.support.errors import GrammarError


def check_grammar(name: str) -> list[str]:
    """The warnings and a summary. A GrammarError lists the faults."""
    grammar = load_grammar(name)
    loaders: list[Callable[[], object]] = [lambda: load_cases(grammar)]
    if grammar.settings.get("shape", {}).get("use"):
        loaders.append(lambda: prototypes_of(grammar))
    if any(folder.get("instruments.yaml") for folder in grammar.folders):
        loaders.append(lambda: merge_tables(grammar.instrument_tables))
    faults, warnings = [], [line for warning in grammar.warnings for line in str(warning).split("\n")]
    for load in loaders:
        try:
            load()
        except GrammarError as error:
            faults.append(str(error))
    if faults:
        raise GrammarError("\n".join(faults + warnings))
    program = grammar.program
    sizes = f"{len(program.rules)} rules, {len(program.checks)} checks and {len(grammar.signs)} signs"
    return [*warnings, f"{name}: no faults in {sizes}"]
