"""The test cases that stand beside a grammar, in `cases/*.yaml`."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

from rastrum.api import TIME_LIMIT
from rastrum.authoring import snippets
from rastrum.authoring.notes import marks_in, staves_of, write_bar
from rastrum.authoring.trees import page_data
from rastrum.grammar import Grammar
from rastrum.grammar.folders import BUILT_IN, Folder, built_in_names
from rastrum.grammar.tables import load_table
from rastrum.language.faults import Faults, Place, nearest
from rastrum.model.reading import Joined
from rastrum.music.join import join
from rastrum.page.task import PageTask, read_page
from rastrum.support.errors import GrammarError, RastrumError
from rastrum.support.textfiles import MAX_BYTES, line_of

_SOURCES = ("abc", "kern", "score", "image")
_EXPECTATIONS = ("notes", "time", "findings", "tree")
_KEYS = ("title", *_SOURCES, *_EXPECTATIONS)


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
    name = grammar.root.name
    folder, faults, cases = (BUILT_IN / name if name in built_in_names() else Path(name)) / "cases", Faults(), []
    for path in sorted(folder.glob("[!.]*.yaml")):
        try:
            with path.open("rb") as file:
                table = load_table(Folder(str(folder), ((path.name, file.read(MAX_BYTES + 1)),)), path.name, faults)
        except OSError as error:
            raise GrammarError(f"{path}: {error.strerror}") from error
        if table is not None and not isinstance(table.get("cases"), list):
            faults.add(Place(str(path)), "there is no list of cases", "write 'cases:', and start each with '- title:'")
        elif table is not None:
            for index, keys in enumerate(table["cases"]):
                line = line_of(table["cases"], index)
                keys = keys if isinstance(keys, dict) else {}
                for key, message, suggestion in _faults_of(keys, folder):
                    faults.add(Place(str(path), line_of(keys, key, line)), message, suggestion)
                cases.append(Case(keys.get("title", ""), path, line, keys))
    if faults.faults:
        raise GrammarError(str(faults))
    return cases


def _faults_of(keys: dict[Any, Any], folder: Path) -> Iterator[tuple[Any, str, str]]:
    for key, value in keys.items():
        texts = value if key in ("notes", "findings") and isinstance(value, list) else [value]
        if key not in _KEYS:
            yield key, f"the key '{key}' is not known", nearest(str(key), _KEYS, f"the keys are {', '.join(_KEYS)}")
        elif key != "tree" and not all(isinstance(text, str) for text in texts):
            yield key, f"'{key}' must be text", "put it in quotes"
        elif key in ("score", "image") and not os.path.isfile(folder / value):
            yield key, f"there is no file '{value}'", f"put it in {folder}"
    if "title" not in keys:
        yield None, "the case has no title", "start it with '- title: ...'"
    if sum(key in keys for key in _SOURCES) != 1:
        yield None, "a case needs one thing to read", f"give it one of {', '.join(_SOURCES)}"
    if not any(key in keys for key in _EXPECTATIONS):
        yield None, "the case expects nothing", f"give it one of {', '.join(_EXPECTATIONS)}"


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
    staves = staves_of(joined.score)
    if not staves:
        yield "no music was found"
        return
    if "notes" in case.keys:
        lines = case.listed("notes")
        marks = marks_in(" ".join(lines))
        if len(lines) != len(staves):
            yield f"expected {len(lines)} staves, read {len(staves)}"
        for number, (line, (part, staff)) in enumerate(zip(lines, staves, strict=False), 1):
            expected = [" ".join(bar.split()) for bar in line.strip().strip("|").split("|")]
            read = [write_bar(measure, staff, marks) for measure in part.measures]
            for bar, (wanted, found) in enumerate(zip_longest(expected, read, fillvalue="no bar"), 1):
                if wanted != found:
                    yield f"staff {number}, bar {bar}: expected {wanted}, read {found}"
    times = " ".join(dict.fromkeys(str(bar.time) for bar in joined.score.bars))
    if case.keys.get("time", times) != times:
        yield f"expected the time {case.keys['time']}, read {times}"
    if "findings" in case.keys:
        told = [f"{finding.check}: {finding.message}" for finding in joined.findings if finding.status == "open"]
        for words in case.listed("findings"):
            if not any(words in finding for finding in told):
                yield f"expected a finding with '{words}', and there {'are: ' + '; '.join(told) if told else 'is none'}"
        if not case.listed("findings"):
            yield from (f"expected no finding, and there is {finding}" for finding in told)


def _tree_differences(expected: Any, found: Any, path: str) -> Iterator[str]:
    """A node may have more fields than are expected."""
    if isinstance(expected, dict) and isinstance(found, dict):
        for key, value in expected.items():
            yield from _tree_differences(value, found.get(key), f"{path}.{key}")
    elif isinstance(expected, list) and isinstance(found, list):
        if len(expected) != len(found):
            yield f"{path}: expected {len(expected)} items, read {len(found)}"
        for index, (wanted, item) in enumerate(zip(expected, found, strict=False)):
            yield from _tree_differences(wanted, item, f"{path}[{index}]")
    elif expected != found:
        yield f"{path}: expected {json.dumps(expected)[:80]}, read {json.dumps(found)[:80]}"
