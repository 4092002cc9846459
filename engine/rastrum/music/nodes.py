"""The parse of a page, typed. `grammars/music/contract.grammar` says what each field means."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from rastrum.music.conversion import Record

_Value = TypeVar("_Value")
Alternatives = list[tuple[_Value, float]]


class Page(Record):
    systems: list[System]
    titles: Titles | None = None
    stanzas: Sequence[Stanza] = ()
    looks: Sequence[Look] = ()


class Titles(Record):
    title: str
    composer: str | None
    poet: str | None = None
    subtitle: str | None = None


class Stanza(Record):
    lines: list[str]
    x: float
    y: float


class System(Record):
    staves: list[Staff]
    bars: list[Bar]
    groups: list[Group]
    labels: list[Label | None]
    marks: list[Mark | Direction | Span | Tie | Ending | Ink | object]  # a rule may take ink and make nothing of it
    writing: list[Direction | Lyric | BarNumber | Mark | Span | object]
    unclaimed: list[Ink]
    left: float
    right: float
    top: float
    bottom: float
    x: float
    title: str | None = None
    crossings: Sequence[Sequence[float]] = ()
    ossias: Sequence[Ossia] = ()


class Ossia(Record):
    staff: int
    bars: list[Bar]


class Staff(Record):
    lines: int
    space: float
    top: float
    bottom: float
    y: float


class Group(Record):
    kind: str
    first: int
    final: int


class Caption(Record):
    spellings: Alternatives[str]
    claim: float
    beside: bool


class Label(Record):
    name: str
    above: str
    captions: Sequence[Caption] = ()


class Ink(Record):
    staff: int
    x: float
    left: float
    top: float
    right: float
    bottom: float
    kind: str = ""
    y: float = 0
    height: float = 0


class Bar(Record):
    opening: BarLine
    closing: BarLine
    chords: list[Chord]
    rests: list[Rest]
    signs: list[Signs | None]
    tuplets: list[Tuplet]


class BarLine(Record):
    x: float
    crossed: list[float]
    through: list[bool]
    starts_repeat: bool
    ends_repeat: bool
    style: str | None = None


class Signs(Record):
    clefs: list[Clef]
    key: list[KeySign]
    times: list[Time]
    repeat: object
    resting: MultiRest | None
    bars_back: int = 1


class Clef(Record):
    options: Alternatives[ClefOn]
    octave: int
    belief: float
    x: float
    opens: bool


class ClefOn(Record):
    name: str
    line: int


class Symbol(Record):
    kind: str
    belief: float
    hypotheses: Alternatives[str]
    in_key: float = 0
    alter: float = 0
    musicxml: str | None = None


class KeySign(Record):
    sign: Symbol
    height: float
    x: float


class Time(Record):
    options: Alternatives[Metre]
    belief: float
    x: float


class Metre(Record):
    beats: int
    beat_type: int
    symbol: str | None = None
    groups: Sequence[int] = ()


class MultiRest(Record):
    bars: int | None


class Event(Record):
    """What chords and rests have in common."""

    id: int
    way: int
    beam: int | None
    x: float
    y: float
    top: float
    bottom: float


class Chord(Event):
    notes: list[Note]
    stem_seen: float


class Rest(Event):
    staff: int


class Note(Record):
    id: int
    name: str
    homes: list[Home]
    accidental: object
    x: float
    y: float
    kinship: float = 1


class Home(Record):
    staff: int
    weight: float
    heights: Alternatives[int]


class Tuplet(Record):
    event: int
    numbers: Alternatives[int]
    inner: bool = False


class Look(Record):
    system: int
    bar: int
    staff: int
    unease: float
    agrees: bool
    chords: list[Chord]
    rests: list[Rest]
    tuplets: list[Tuplet]


class Element(Record):
    path: str
    text: object = None
    content: Sequence[Element] = ()


class Mark(Record):
    name: str
    event: int
    text: object = None
    content: Sequence[Element] = ()
    note: int | None = None
    about: object = None


class Direction(Record):
    name: str
    staff: int
    x: float
    above: bool
    text: object = None
    content: Sequence[Element] = ()


class Span(Record):
    name: str
    staff: int
    above: bool
    first: End | None
    final: End | None
    text: object = None
    content: Sequence[Element] = ()


class Tie(Span):
    """A span that is drawn as a tie."""


class End(Record):
    x: float
    event: int | None = None
    note: int | None = None


class Ending(Record):
    numbers: list[int]
    left: float
    right: float


class BarNumber(Record):
    number: int


class Lyric(Record):
    staff: int
    y: float
    words: list[SungWord]
    hyphens: list[float]
    syllables: int
    otherwise: list[Direction]
    packed: float = 0
    extenders: Sequence[float] = ()


class SungWord(Record):
    text: str
    left: float
    right: float
