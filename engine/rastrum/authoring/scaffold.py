"""A new dialect."""

from __future__ import annotations

import os
from pathlib import Path

from rastrum.grammar import load_grammar
from rastrum.grammar.folders import BUILT_IN, ENTRY, built_in_names
from rastrum.language.faults import nearest
from rastrum.support.errors import UsageError
from rastrum.support.files import write_atomically

_MAIN = """\
# A dialect of the built-in grammar '{base}'. To see what it inherits: rastrum grammar show --grammar {base}
format 2

import {base}

"""
_MUSIC_EXAMPLE = """\
# An example: a check of your own. Its findings join the others in the report. Change it, or delete it.
check stratosphere on note
    when note.midi > 108    # the top C of a piano
    doubt 90%
    say "{note.pitch} is higher than any piano goes"
"""
_OTHER_EXAMPLE = """\
# An example: take out the # before the last line, and the first rule finds nothing. `|=` adds to a rule instead.
# replace {start} ::= check false
"""
_VOCABULARY = """\
# Your own signs. `rastrum grammar learn` adds those that you cut from a page. One from a music font looks like this:
#   half_flat: {kind: accidental, glyph: accidentalQuarterToneFlatStein, alter: -1/2, musicxml: quarter-flat}
format: 1

signs:
"""
_MUSIC_CASE = """\
# `rastrum grammar test` engraves each snippet, reads it with this grammar and compares the notes.
format: 1

cases:
  - title: A scale in three-four time
    abc: "[M:3/4] G A B | c2 d | e3 |]"
    notes: G4/4 A4/4 B4/4 | C5/2 D5/4 | E5/2.
"""


def new_dialect(folder: Path, base: str) -> list[Path]:
    """Write its files, but never over any that are there."""
    if base not in built_in_names():
        suggestion = nearest(base, built_in_names(), f"the built-in ones are {', '.join(built_in_names())}")
        raise UsageError(f"--from: '{base}' is not a built-in grammar; {suggestion}")
    grammar, main = load_grammar(base), _MAIN.format(base=base)
    if any(imported.name == "music" for imported in grammar.folders):
        texts = {ENTRY: main + _MUSIC_EXAMPLE, "vocabulary.yaml": _VOCABULARY, "cases/first.yaml": _MUSIC_CASE}
        files = {name: text.encode() for name, text in texts.items()}
    else:
        files = {ENTRY: (main + _OTHER_EXAMPLE.format(start=grammar.program.start)).encode()}
        files |= {f"cases/{path.name}": path.read_bytes() for path in sorted((BUILT_IN / base).glob("cases/*.*"))}
    for name in files:
        if os.path.lexists(folder / name):
            raise UsageError(f"{folder / name}: it exists already; name a new folder")
    for name, data in files.items():
        write_atomically(folder / name, data)
    return [folder / name for name in files]
