"""Measures that compare the written score with its truth. They judge the whole reader, and need no geometry."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from difflib import SequenceMatcher
from xml.etree.ElementTree import Element

from corpus.bench.pieces import Attempt
from corpus.bench.scoring import Tally
from rastrum.authoring.truths.notation import QUARTER, Bar, Staff, pitch_of
from rastrum.authoring.truths.pairing import Pairing

_SHORT = ("eighth", "16th", "32nd", "64th", "128th")


def _heights(bar: Bar) -> Counter[int]:
    """Two voices may share a head."""
    return Counter(height for _, height in {(note.onset, note.pitch.height) for note in bar.notes})


def count_heads(tally: Tally, pairing: Pairing) -> None:
    """A head is found if the output has one on its line or space, in its bar of its staff, whatever its alteration and
    time. A wrong clef or a lost bar line therefore costs heads that were seen. Grace notes are left out.
    """
    for _, true, read in (bars for pair in pairing.pairs for bars in pair.bars()):
        wanted, found = _heights(true), _heights(read)
        tally.count("heads", (wanted & found).total(), wanted.total())
        tally.count("extra heads", (found - wanted).total())


def count_quavers(tally: Tally, pairing: Pairing) -> None:
    """Of the true notes under a crotchet in a single voice, those that are written with exactly their length, dots and
    tuplets included. A bar's notes are matched in order by their height, and one that has no match counts as wrong.
    """
    for _, true, read in (bars for pair in pairing.pairs for bars in pair.bars()):
        wanted, found = sorted(true.notes), sorted(read.notes)
        heights = [note.pitch.height for note in wanted], [note.pitch.height for note in found]
        runs = SequenceMatcher(None, *heights, autojunk=False).get_matching_blocks()
        lengths = {run.a + n: found[run.b + n].duration for run in runs for n in range(run.size)}
        for index, note in enumerate(wanted):
            if note.duration < QUARTER:
                tally.count("quavers", lengths.get(index) == note.duration)


def count_symbols(tally: Tally, truth: Element, output: Element) -> None:
    """The symbols of a single voice, in order: clefs, keys and times where they change, accidentals, heads (their kind
    and height), rests (their value), dots and bar lines. Each that must be changed, added or removed to turn the output
    into the truth costs one. Flags and beams are left to the quaver lengths, and marks and words are not counted.
    """
    wanted = _symbols(truth)
    tally.count("symbols", max(len(wanted) - _edit_distance(wanted, _symbols(output)), 0), len(wanted))


def _symbols(score: Element) -> list[Hashable]:
    symbols: list[Hashable] = []
    for measure in score.iterfind("part/measure"):
        for item in measure:
            if item.tag == "attributes":
                signs = (sign for tag in ("clef", "key", "time") for sign in item.iterfind(tag))
                symbols += [(sign.tag, *"".join(f"{part.text} " for part in sign).split()) for sign in signs]
            elif item.tag == "note" and item.get("print-object") != "no":
                symbols += [sign.text for sign in item.iterfind("accidental")]
                value, pitch = item.findtext("type", "whole"), pitch_of(item)
                symbols.append((pitch.height, "quarter" if value in _SHORT else value) if pitch else ("rest", value))
                symbols += ["dot" for _ in item.iterfind("dot")]
        symbols.append("bar line")
    return symbols


def _edit_distance(first: Sequence[Hashable], second: Sequence[Hashable]) -> int:
    row = list(range(len(second) + 1))
    for a in first:
        above, row = row, [row[0] + 1]
        for n, b in enumerate(second):
            row.append(min(above[n] + (a != b), above[n + 1] + 1, row[n] + 1))
    return row[-1]


def count_real_layout(tally: Tally, attempt: Attempt) -> None:
    """A truth does not say where its systems break or which silent staves are printed, so these are weaker measures.

    A true measure is placed if it is paired with one of the output: a lost system, or two taken for one, leaves a run
    that is not. In each system of the output, every true staff with notes there should have been printed; it is found
    if its partner in the output has at least a third of its heads in that system. A system is whole if all are.
    So a staff under a wrong clef or in the wrong part counts as lost, and a lost silent staff goes unnoticed.
    """
    pairs = attempt.pairing.pairs
    for pair in pairs:
        if any(bar.notes for bar in pair.truth.values()):
            tally.count("measures", pair.paired)
    for first, final in (system["measures"] for page in attempt.pages for system in page["systems"]):
        wanted: Counter[Staff] = Counter()
        found: Counter[Staff] = Counter()
        for pair in (pair for pair in pairs if pair.paired and first <= pair.position + 1 <= final):
            for staff, true, read in pair.bars():
                wanted[staff] += _heights(true).total()
                found[staff] += (_heights(true) & _heights(read)).total()
        seen = [3 * found[staff] >= heads for staff, heads in wanted.items() if heads]
        tally.count("staves", sum(seen), len(seen))
        if seen:
            tally.count("systems", all(seen))
