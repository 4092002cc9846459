"""The test cases that stand beside a grammar, in `cases/*.yaml`."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Annotated, Any

from msgspec import Struct

from rastrum.api import TIME_LIMIT
from rastrum.authoring import snippets
from rastrum.authoring.notes import marks_in, staves_of, write_bar
from rastrum.authoring.trees import page_data
from rastrum.grammar import Grammar
from rastrum.grammar.folders import BUILT_IN, Folder, built_in_names, usual_spelling
from rastrum.grammar.tables import load_table
from rastrum.language.faults import Faults, Place
from rastrum.model.reading import Joined
from rastrum.music.join import join
from rastrum.page.task import PageTask, read_page
from rastrum.support.errors import GrammarError, RastrumError, warn
from rastrum.support.schema import Flaw, checked, unknown_key, wanted
from rastrum.support.textfiles import MAX_BYTES, line_of

_SOURCES = ("abc", "kern", "score", "image")
_EXPECTATIONS = ("notes", "time", "findings", "tree")
_Text = Annotated[str, wanted("text, in quotes")]
_Texts = Annotated[str | list[str], wanted("text in quotes, or a list of texts")]


class _Keys(Struct, forbid_unknown_fields=True):
    title: _Text
    abc: _Text
    kern: _Text
    score: _Text
    image: _Text
    notes: _Texts
    time: _Text
    findings: _Texts
    tree: Annotated[Any, wanted("the parse")]


@dataclass(frozen=True)
class Case:
    title: str
    file: Path
    line: int
    keys: dict[str, Any]

    def page(self) -> bytes | Path:
        if "abc" in self.keys:
            return snippets.from_abc(self.keys["abc"])
        if "kern" in self.keys:
            return snippets.from_kern(self.keys["kern"])
        path: Path = self.file.parent / (self.keys.get("score") or self.keys["image"])
        return snippets.from_file(path) if "score" in self.keys else path

    def listed(self, key: str) -> list[str]:
        value = self.keys[key]
        return [value] if isinstance(value, str) else list(value)


def load_cases(grammar: Grammar) -> list[Case]:
    """The grammar's own cases, and not those of what it imports."""
    name, faults = grammar.root.name, Faults()
    files = _case_files(BUILT_IN / name if name in built_in_names() else Path(name), faults)
    cases = [case for path in files for case in _cases_in(path, faults)]
    if faults.faults:
        raise GrammarError(str(faults))
    for warning in sorted(faults.warnings):
        warn(str(warning))
    return cases


def _case_files(root: Path, faults: Faults) -> Iterator[Path]:
    for folder in sorted(folder for folder in root.glob("*") if folder.name.lower() in ("cases", "case")):
        for path in sorted(folder.rglob("[!.]*")):
            if not usual_spelling(path.name.lower().removesuffix(".txt")).endswith(".yaml"):
                continue
            if path.parent == folder and folder.name.lower() == "cases" and path.suffix.lower() != ".txt":
                yield path
            else:
                advice = f"cases are read from {root / 'cases'}, in files whose names end in .yaml"
                faults.warn(Place(str(path)), "this file is not read", advice)


def _cases_in(path: Path, faults: Faults) -> list[Case]:
    try:
        with path.open("rb") as file:
            table = load_table(Folder(str(path.parent), ((path.name, file.read(MAX_BYTES + 1)),)), path.name, faults)
    except OSError as error:
        raise GrammarError(f"{path}: {error.strerror}") from error
    if table is None:
        return []
    for key in table.keys() - {"format", "cases"}:
        stray = unknown_key(table, key, ("format", "cases"))
        faults.warn(Place(str(path), stray.line), f"nothing reads the key '{key}'", stray.suggestion)
    items, cases = table.get("cases"), []
    if not isinstance(items, list):
        faults.add(Place(str(path)), "there is no list of cases", "write 'cases:', and start each with '- title:'")
        return []
    for index, item in enumerate(items):
        keys, line = item if isinstance(item, dict) else {}, line_of(items, index)
        for flaw in _flaws_of(keys, line, path.parent):
            faults.add(Place(str(path), flaw.line), flaw.message, flaw.suggestion)
        cases.append(Case(keys.get("title", ""), path, line, keys))
    return cases


def _flaws_of(keys: dict[Any, Any], line: int, folder: Path) -> Iterator[Flaw]:
    flaws: list[Flaw] = []
    for key, value in checked(keys, _Keys, flaws).items():
        if key in ("score", "image") and not os.path.isfile(folder / value):
            yield Flaw(line_of(keys, key), f"there is no file '{value}'", f"put it in {folder}")
    yield from flaws
    if "title" not in keys:
        yield Flaw(line, "the case has no title", "start it with '- title: ...'")
    if len(keys.keys() & _SOURCES) != 1:
        yield Flaw(line, "a case needs one thing to read", f"give it one of {', '.join(_SOURCES)}")
    if not keys.keys() & _EXPECTATIONS:
        yield Flaw(line, "the case expects nothing", f"give it one of {', '.join(_EXPECTATIONS)}")


def run_case(case: Case, grammar: Grammar, page: bytes | Path) -> list[str]:
    """How the reading differs from what the case expects."""
    try:
        reading = read_page(PageTask(page, 1, 1, grammar, True, TIME_LIMIT))
        differences = [trouble["message"] for trouble in reading.troubles]
        if "tree" in case.keys:
            differences += _tree_differences(case.keys["tree"], page_data(reading)["tree"], "tree")
        if any(key in case.keys for key in _EXPECTATIONS if key != "tree"):
            differences += _score_differences(case, join([reading], grammar))
    except RastrumError as error:
        return str(error).splitlines()
    return differences


def _score_differences(case: Case, joined: Joined) -> Iterator[str]:
    if not staves_of(joined.score):
        yield "no music was found"
        return
    if "notes" in case.keys:
        yield from _note_differences(case.listed("notes"), joined)
    times = " ".join(dict.fromkeys(str(bar.time) for bar in joined.score.bars))
    if case.keys.get("time", times) != times:
        yield f"expected the time {case.keys['time']}, read {times}"
    if "findings" in case.keys:
        yield from _finding_differences(case.listed("findings"), joined)


def _note_differences(lines: list[str], joined: Joined) -> Iterator[str]:
    staves, marks = staves_of(joined.score), marks_in(" ".join(lines))
    if len(lines) != len(staves):
        yield f"expected {len(lines)} staves, read {len(staves)}"
    for number, (line, (part, staff)) in enumerate(zip(lines, staves, strict=False), 1):
        expected = [" ".join(bar.split()) for bar in line.strip().strip("|").split("|")]
        read = [write_bar(measure, staff, marks) for measure in part.measures]
        for bar, (written, found) in enumerate(zip_longest(expected, read, fillvalue="no bar"), 1):
            if written != found:
                yield f"staff {number}, bar {bar}: expected {written}, read {found}"


def _finding_differences(expected: list[str], joined: Joined) -> Iterator[str]:
    told = [f"{finding.check}: {finding.message}" for finding in joined.findings if finding.status == "open"]
    for words in expected:
        if not any(words in finding for finding in told):
            yield f"expected a finding with '{words}', and there {'are: ' + '; '.join(told) if told else 'is none'}"
    if not expected:
        yield from (f"expected no finding, and there is {finding}" for finding in told)


def _tree_differences(expected: Any, found: Any, path: str) -> Iterator[str]:
    """A node may have more fields than are expected."""
    if isinstance(expected, dict) and isinstance(found, dict):
        for key, value in expected.items():
            yield from _tree_differences(value, found.get(key), f"{path}.{key}")
    elif isinstance(expected, list) and isinstance(found, list):
        if len(expected) != len(found):
            yield f"{path}: expected {len(expected)} items, read {len(found)}"
        for index, (given, item) in enumerate(zip(expected, found, strict=False)):
            yield from _tree_differences(given, item, f"{path}[{index}]")
    elif expected != found:
        yield f"{path}: expected {json.dumps(expected)[:80]}, read {json.dumps(found)[:80]}"
