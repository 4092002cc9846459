"""Lines of lyrics, shared out among the notes of their staff."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from rastrum.model.score import Event, Lyric
from rastrum.music import nodes
from rastrum.music.marks.anchors import Anchors
from rastrum.music.marks.syllables import breaks_in
from rastrum.music.records import Spelling
from rastrum.music.rules import Rules
from rastrum.music.systems import Home

_State = tuple[int, int]  # the pieces and the notes that are dealt with
_BEFORE_ITS_LINE = 1.5  # staff spaces between a syllable and the line that draws it out
_ENOUGH_WORDS = 500  # to tell a language by
_SYLLABIC = {(False, False): "single", (False, True): "begin", (True, True): "middle", (True, False): "end"}


@dataclass(frozen=True)
class _Piece:
    """A syllable as the spelling suggests it. Engravers often leave out the hyphen where there is no room."""

    text: str
    left: float
    right: float
    ends_word: bool
    hyphen: bool
    sure_break: bool = True  # false between two vowels, which are more often one sound, and before a silent ending


@dataclass(frozen=True)
class _Sung:
    x: float
    event: Event
    held: bool  # it continues the note before it: tied, or under its slur or beam
    holds: bool


def add_lyrics(systems: Sequence[Anchors], rules: Rules) -> None:
    in_word: dict[tuple[Home, int], bool] = defaultdict(bool)
    totals: Counter[Home] = Counter()
    lines = [(a, node) for a in systems for node in _lines(a)]
    verses = [1 + sum(other.staff == line.staff and other.y < line.y for other in _lines(a)) for a, line in lines]
    sung: dict[tuple[Home, int], list[str]] = defaultdict(list)  # a verse may be a translation
    for (anchors, line), verse in zip(lines, verses, strict=True):
        totals[anchors.system.homes[line.staff][0]] += line.syllables
        sung[anchors.system.homes[line.staff][0], verse] += [word.text for word in line.words]
    spellings = {own: rules.spelling_of(words[:_ENOUGH_WORDS], rules.spelling) for own, words in sung.items()}
    chords: Counter[Home] = Counter()
    for anchors in systems if lines else ():
        for staff, homes in enumerate(anchors.system.homes):
            chords[homes[0]] += len(anchors.sounding[staff])
    for (anchors, line), verse in zip(lines, verses, strict=True):
        home = anchors.system.homes[line.staff][0]
        if not rules.sings(totals[home], chords[home]):
            for node in line.otherwise:
                anchors.place(node)
            continue
        spelt, melody = _pieces(line, spellings[home, verse], rules), _melody(anchors, line.staff)
        for pieces, event in _underlay(spelt, melody, 1 - line.packed * (1 - rules.lyric_prices.when_packed), rules):
            text = "".join(piece.text + " " * (piece.ends_word and not piece.hyphen) for piece in pieces).strip()
            goes_on = pieces[-1].hyphen or not pieces[-1].ends_word
            drawn_out = not goes_on and any(abs(x - pieces[-1].right) < _BEFORE_ITS_LINE for x in line.extenders)
            event.lyrics.append(Lyric(text, verse, _SYLLABIC[in_word[home, verse], goes_on], drawn_out))
            in_word[home, verse] = goes_on


def _lines(anchors: Anchors) -> list[nodes.Lyric]:
    return [node for node in anchors.system.node.writing if isinstance(node, nodes.Lyric)]


def _pieces(line: nodes.Lyric, spelling: Spelling, rules: Rules) -> list[_Piece]:
    words, pieces = sorted(line.words, key=lambda word: word.left), []
    for index, word in enumerate(words):
        following = words[index + 1].left if index + 1 < len(words) else float("inf")
        text = word.text.rstrip("-")
        hyphen = text[-1].isalpha() and (
            text != word.text
            or any(word.right - rules.mark_reaches.hyphen_overlap < x < following for x in line.hyphens)
        )
        breaks = breaks_in(text, spelling)
        width = (word.right - word.left) / len(text)
        for start, end in pairwise([0, *breaks, len(text)]):
            last = end == len(text)
            left, right = word.left + start * width, word.left + end * width
            pieces.append(_Piece(text[start:end], left, right, last, last and hyphen, breaks.get(end, True)))
    return pieces


def _melody(anchors: Anchors, staff: int) -> list[_Sung]:
    """One note for each moment, from the first voice that has one."""
    moments: dict[object, tuple[float, Event]] = {}
    for x, anchor in anchors.sounding[staff]:
        event = anchor.event
        if (
            event
            and not event.grace
            and (anchor.moment not in moments or event.voice < moments[anchor.moment][1].voice)
        ):
            moments[anchor.moment] = x, event
    notes, held, slurs = sorted(moments.values(), key=lambda note: note[0]), [], set[int | None]()
    for _, event in notes:
        beamed = event.beams[:1] in (["continue"], ["end"])
        held.append(bool(slurs) or beamed or all(note.tie_stop for note in event.notes))
        for mark in (mark for mark in event.marks if mark.path == "slur"):
            slurs = slurs | {mark.span} if ("type", "start") in mark.attributes else slurs - {mark.span}
    return [
        _Sung(x, event, own, after) for (x, event), own, after in zip(notes, held, [*held[1:], False], strict=False)
    ]


def _underlay(pieces: list[_Piece], notes: list[_Sung], trust: float, rules: Rules) -> list[tuple[list[_Piece], Event]]:
    """The cheapest way to give runs of pieces to notes, both in order, by dynamic programming.

    `trust` is that in the pieces' places.
    """
    best: dict[_State, tuple[float, _State]] = {(0, 0): (0.0, (0, 0))}
    for origin in product(range(len(pieces) + 1), range(len(notes) + 1)):
        for target, price in _moves(*origin, pieces, notes, trust, rules):
            if target not in best or best[origin][0] + price < best[target][0]:
                best[target] = best[origin][0] + price, origin
    result, state = [], (len(pieces), len(notes))
    while state != (0, 0):
        origin = best[state][1]
        if origin[0] < state[0] and origin[1] < state[1]:
            result.append((pieces[origin[0] : state[0]], notes[origin[1]].event))
        state = origin
    return result[::-1]


def _moves(
    i: int, j: int, pieces: list[_Piece], notes: list[_Sung], trust: float, rules: Rules
) -> Iterator[tuple[_State, float]]:
    """Leave a piece out, leave a note bare, or give the note a run of pieces."""
    prices = rules.lyric_prices
    if i < len(pieces):
        yield (i + 1, j), prices.left_out
    if j == len(notes):
        return
    note = notes[j]
    yield (i, j + 1), 0 if note.held else prices.bare_note
    price = prices.on_held_note * note.held
    for end, piece in enumerate(pieces[i : i + rules.most_syllables_a_note], i + 1):
        if abs(piece.left - note.x) > prices.furthest:
            break
        misfit = trust * rules.syllable_misfit(pieces[i].left, piece.right, note.x, note.holds)
        split = 0 if piece.ends_word else prices.split if piece.sure_break else prices.split_vowels
        yield (end, j + 1), price + misfit + split
        price += prices.elision if piece.ends_word else prices.unsplit * piece.sure_break
