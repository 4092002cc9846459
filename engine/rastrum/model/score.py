"""The score as read. Times are exact fractions of a quarter note, and pitches are written pitches."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

STEPS = "CDEFGAB"
SHARP_ORDER = "FCGDAEB"


@dataclass(frozen=True, slots=True)
class Pitch:
    step: str
    octave: int
    alter: float = 0

    @property
    def midi(self) -> float:
        return 12 * (self.octave + 1) + (0, 2, 4, 5, 7, 9, 11)[STEPS.index(self.step)] + self.alter

    def __str__(self) -> str:
        sign = {0: "", 1: "♯", -1: "♭", 2: "♯♯", -2: "♭♭"}.get(self.alter, f"({self.alter:+g})")  # type: ignore[call-overload]
        return f"{self.step}{sign}{self.octave}"


@dataclass(frozen=True)
class Clef:
    sign: str  # G, F, C or percussion
    line: int  # from the bottom line, which is 1
    octave: int = 0

    def __str__(self) -> str:
        octave = f"{self.octave * 8:+}" if self.octave else ""
        return self.sign if self.sign == "percussion" else f"{self.sign}{self.line}{octave}"


@dataclass(frozen=True)
class KeySign:
    step: str
    alter: float
    accidental: str | None = field(default=None, compare=False)  # MusicXML's name


@dataclass(frozen=True)
class Key:
    signs: tuple[KeySign, ...] = ()
    mode: str | None = field(default=None, compare=False)  # major or minor

    @classmethod
    def of_fifths(cls, fifths: int) -> Key:
        steps = SHARP_ORDER[:fifths] if fifths >= 0 else SHARP_ORDER[::-1][:-fifths]
        return cls(tuple(KeySign(step, 1 if fifths > 0 else -1) for step in steps))

    def __hash__(self) -> int:
        """Keys are looked up very often, and this tells the usual ones apart."""
        return hash((len(self.signs), self.signs[0].alter if self.signs else 0))

    @cached_property
    def fifths(self) -> int | None:
        """None for a key that the circle of fifths does not hold."""
        count = len(self.signs) * (-1 if self.signs and self.signs[0].alter < 0 else 1)
        steps = SHARP_ORDER[:: -1 if count < 0 else 1]
        plain = all(
            sign.step == step and sign.alter * abs(count) == count
            for sign, step in zip(self.signs, steps, strict=False)
        )
        return count if plain and abs(count) <= len(steps) else None

    def __str__(self) -> str:
        return " ".join(str(Pitch(sign.step, 0, sign.alter))[:-1] for sign in self.signs) or "no sharps or flats"


@dataclass(frozen=True)
class Time:
    beats: int
    beat_type: int
    symbol: str | None = None  # common or cut
    printed: bool = field(default=True, compare=False)
    groups: tuple[int, ...] = ()  # they add up to `beats`: (3, 2) for 3+2/8

    @cached_property
    def length(self) -> Fraction:
        return Fraction(4 * self.beats, self.beat_type)

    @property
    def numerator(self) -> str:
        return "+".join(map(str, self.groups or (self.beats,)))

    def __str__(self) -> str:
        return f"{self.numerator}/{self.beat_type}"


@dataclass(frozen=True, slots=True)
class Mark:
    """A MusicXML element, named by its path below <notations> or <direction-type>, or from its home.

    Examples: `articulations/staccato`, `dynamics/ff`, `slur`, `note/notehead`, `harmony`, `barline/bar-style`.
    A path that ends in `@name`, such as `measure/@width`, sets that attribute to `text`.
    The two ends of a span share `span`, which is unique in the score; the exporter turns it into `number`.
    """

    path: str
    text: str | None = None
    attributes: tuple[tuple[str, str], ...] = ()
    span: int | None = None
    children: tuple[Mark, ...] = ()  # their paths start below this element


@dataclass(slots=True)
class Lyric:
    text: str
    verse: int = 1
    syllabic: str = "single"
    extended: bool = False  # a line draws it out


@dataclass(slots=True)
class Note:
    pitch: Pitch
    staff: int = 1  # within the part; it differs from the event's where a chord crosses staves
    accidental: str | None = None  # MusicXML's name for the printed sign
    head: str | None = None  # MusicXML's name for an unusual head
    unpitched: bool = False  # `pitch` is then its height: the middle line, or a lone one, is B4 under a percussion clef
    tie_start: bool = False
    tie_stop: bool = False
    marks: list[Mark] = field(default_factory=list)  # those of this note alone; the chord's are the event's
    drum: tuple[str, int] | None = None  # what an unpitched note strikes in a kit: its name, and General MIDI's key


@dataclass(slots=True)
class Event:
    """A note, a chord or, with no notes, a rest."""

    onset: Fraction
    duration: Fraction  # 0 for a grace note, which stands in the list before the event that it leads to
    value: Fraction  # as written, without dots: 1/2 is an eighth
    notes: list[Note] = field(default_factory=list)
    dots: int = 0
    voice: int = 1  # within the staff; the events of a voice never overlap, but may leave gaps
    staff: int = 1
    stem: str | None = None  # up or down
    beams: list[str] = field(default_factory=list)  # MusicXML's value for each level
    tuplet: tuple[int, int] | None = None  # actual and normal notes; the bracket's ends are marks
    inner_tuplet: tuple[int, int] | None = None  # a further one, within that
    grace: bool = False
    slashed: bool = False
    cue: bool = False
    whole_bar: bool = False  # a rest that fills the bar, whatever its length
    marks: list[Mark] = field(default_factory=list)
    lyrics: list[Lyric] = field(default_factory=list)


@dataclass(slots=True)
class Direction:
    mark: Mark
    onset: Fraction = Fraction(0)
    staff: int = 1
    above: bool = False


@dataclass
class ClefChange:
    clef: Clef
    onset: Fraction = Fraction(0)
    staff: int = 1


@dataclass(frozen=True)
class InstrumentChange:
    """What a part plays from the start of a measure, after "muta in A" or "to Picc.". The fields are `Part`'s."""

    name: str
    program: int | None
    transposition: tuple[int, int]
    drum: int | None = None


@dataclass(slots=True)
class Measure:
    """One part's share of a bar. A staff with no events rests."""

    events: list[Event] = field(default_factory=list)
    directions: list[Direction] = field(default_factory=list)
    clefs: list[ClefChange] = field(default_factory=list)
    keys: dict[int, Key] = field(default_factory=dict)  # by staff, where the key changes
    times: dict[int, Time] = field(default_factory=dict)  # by staff, where it has another time of the bar's length
    repeats_bar: int = 0  # printed as a sign that repeats so many bars; the events are written out
    instrument: InstrumentChange | None = None


@dataclass(frozen=True)
class Movement:
    title: str | None = None


@dataclass(frozen=True)
class PrintedStaff:
    part: int  # an index of the score's parts
    staff: int  # within the part, from 1
    top: float  # of its top line
    size: float = 1.0  # its staff space over the main one


@dataclass(frozen=True)
class SystemLayout:
    """Places are in staff spaces from the page's top left corner. A staff that is not listed is hidden."""

    left: float
    right: float
    staves: tuple[PrintedStaff, ...]  # from the top


@dataclass(frozen=True)
class PageLayout:
    width: float  # in staff spaces
    height: float
    millimetres: float | None = None  # of one staff space


class Stanza(NamedTuple):
    """A verse that is printed as text. Its top left corner is in staff spaces from that of the page."""

    text: str
    x: float
    y: float


class Zone(NamedTuple):
    """A box on a page, in the input's pixels."""

    page: int
    x: int
    y: int
    width: int
    height: int


class Surface(NamedTuple):
    """A page of the input."""

    page: int
    width: int
    height: int
    address: str | None  # of its picture


@dataclass
class Bar:
    """What all parts share. A failing voice may be longer or shorter than `length`."""

    number: int  # as a musician counts: an upbeat is 0
    length: Fraction
    time: Time
    implicit: bool = False  # an upbeat, or the second half of a split bar
    new_system: bool = False
    new_page: bool = False
    style: str | None = None  # MusicXML's bar-style for the closing bar line
    repeat_start: bool = False
    repeat_end: bool = False
    ending_start: str | None = None  # such as "1" or "1, 2"
    ending_stop: str | None = None
    multi_rest: int = 0  # on the first of that many bars
    movement: Movement | None = None  # on the first bar of each, if there are several; numbers may start again
    system: SystemLayout | None = None  # on the first bar of each printed system
    zones: tuple[Zone, ...] = ()  # where it stands, with all its staves
    stanzas: tuple[Stanza, ...] = ()  # on the last bar of their page


@dataclass
class Part:
    id: str
    name: str
    abbreviation: str = ""
    staves: int = 1
    lines: int = 5
    program: int | None = None  # General MIDI, from 1
    transposition: tuple[int, int] = (0, 0)  # steps and semitones from written to sounding, octaves included
    group: int | None = None  # neighbours with one number share a bracket
    compass: tuple[int, int] | None = None  # lowest and highest written note, as MIDI numbers
    measures: list[Measure] = field(default_factory=list)  # one for each of the score's bars
    drum: int | None = None  # General MIDI's percussion key, 35 to 81, for unpitched notes


@dataclass
class Score:
    parts: list[Part] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    title: str | None = None
    composer: str | None = None
    layout: PageLayout | None = None
    surfaces: list[Surface] = field(default_factory=list)
    poet: str | None = None
    subtitle: str | None = None
