"""Teaching a grammar a sign from an example on the user's own page."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import count
from pathlib import Path

from rastrum.authoring.cutting import Box, cut
from rastrum.grammar import Grammar, load_grammar
from rastrum.grammar.folders import Folder, built_in_names, find_folder
from rastrum.support.errors import GrammarError, InputError, UsageError
from rastrum.support.files import write_atomically
from rastrum.support.textfiles import TextFileError
from rastrum.support.yaml_edits import appended
from rastrum_primitives.pages import PageError, load_page

_VOCABULARY = "vocabulary.yaml"
_NAME = re.compile("[a-z][a-z0-9_]{0,59}")


def learn(
    grammar: str | Path, symbol: str, input: str | Path, page: int, box: Box, kind: str | None = None
) -> tuple[Path, Path]:
    """Cut an example of `symbol` from a page, and add it to a dialect. Returns the paths of picture and vocabulary.

    A new symbol is of the `kind` given, or a kind of its own. Nothing is written unless all is well.
    """
    if str(grammar) in built_in_names() and not Path(grammar).is_dir():
        raise UsageError(f"{grammar}: a built-in grammar cannot learn; make a dialect with 'rastrum grammar new'")
    for name in (symbol, kind or symbol):
        if not _NAME.fullmatch(name):
            raise UsageError(f"'{name}' cannot be a name: use small letters, digits and _, and begin with a letter")
    own = find_folder(Path(grammar))
    folder = Path(own.name)
    table = folder / own.spelling(_VOCABULARY)
    file = next(name for n in count(1) if not (folder / (name := f"examples/{symbol}-{n}.png")).exists())
    try:
        loaded, known = _grammar(own, symbol, kind)
        if known and kind not in (None, loaded.signs[symbol]["kind"]):
            raise UsageError(f"{folder}: '{symbol}' is already of the kind '{loaded.signs[symbol]['kind']}'")
        vocabulary = _vocabulary(own) if known else _with_kind(own, symbol, kind)
        vocabulary = appended(vocabulary, str(table), ["signs", symbol, "examples"], [file])
    except TextFileError as error:
        raise GrammarError(str(error)) from error
    kind = loaded.signs[symbol]["kind"] if known else kind or symbol
    try:
        picture = cut(load_page(Path(input), page), loaded, kind, box, f"{input}: page {page}")
    except PageError as error:
        raise InputError(f"{input}: {error}") from error
    write_atomically(folder / file, picture)
    write_atomically(table, vocabulary)
    return folder / file, table


def still_wanted(grammar: Path, symbol: str) -> list[str]:
    """What the user must add before the sign is read, such as an accidental's `alter`."""
    try:
        return [str(warning) for warning in load_grammar(grammar).warnings if f"'{symbol}'" in str(warning)]
    except GrammarError as error:
        return str(error).splitlines()


def _vocabulary(own: Folder) -> bytes:
    return own.get(_VOCABULARY) or b"format: 1\n"


def _with_kind(own: Folder, symbol: str, kind: str | None) -> bytes:
    name = f"{own.name}/{own.spelling(_VOCABULARY)}"
    return appended(_vocabulary(own), name, ["signs", symbol, "kind"], kind or symbol)


def _grammar(own: Folder, symbol: str, kind: str | None) -> tuple[Grammar, bool]:
    """The grammar, and whether it has the symbol. A rule may name the symbol before the vocabulary does."""
    try:
        grammar = Grammar(own)
    except GrammarError as error:
        if not any(f"no sign or kind of sign '{name}'" in str(error) for name in (symbol, kind)):
            raise
        files = {**dict(own.files), own.spelling(_VOCABULARY): _with_kind(own, symbol, kind)}
        return Grammar(replace(own, files=tuple(files.items()))), False
    return grammar, symbol in grammar.signs
