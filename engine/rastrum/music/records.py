"""What the grammar's definitions are handed and give back, typed. `grammars/music/contract.grammar` explains each."""

from __future__ import annotations

from rastrum.music import nodes
from rastrum.music.conversion import Record


class Instrument(Record):
    name: str
    family: str
    staves: int
    clefs: list[str]


class Seat(Record):
    instruments: list[Instrument]
    numbers: str
    role: str
    clefs: list[str]
    sings: bool
    always_sings: bool
    is_last: bool
    braced: float
    bracketed: float
    barred: float


class ClefPrices(Record):
    change: float
    change_between_systems: float


class KeyPrices(Record):
    missing_sign: float
    extra_sign: float
    other_hand: float
    agreement: float
    change: float
    change_between_systems: float


class KeySigns(Record):
    legible: float
    faintest_match: float
    full_match: float
    least_in_key: float


class Written(Record):
    step: str
    octave: int
    alter: float
    printed: bool
    bar: int
    x: float
    y: float


class Joining(Record):
    name: str
    drawn_as_tie: bool
    across_systems: bool
    from_grace: bool
    adjacent: bool


class MetrePrices(Record):
    against_print: float
    change: float
    change_at_double_bar: float


class TimeSigns(Record):
    clear: float
    least_seen: float
    faintest: float
    after_first_chord: float
    bars_ahead: int


class Reading(Record):
    manner: str
    value: float
    dots: int = 0


class Ratio(Record):
    actual: int
    normal: int


class Beamed(Record):
    chord: nodes.Chord
    tails: int
    tremolo: bool


class Prices(Record):
    voices: int
    readings_kept: int
    beyond_hope: float
    new_voice: float
    same_stems: float
    late_entry: float
    early_exit: float
    broken_beam: float
    syncopation: float
    hole: float
    hole_in_shared_staff: float
    overfull: float
    further_overfull: float
    misaligned: float
    tuplet: float
    unbeamed_tuplet: float
    further_tuplet: float
    tuplet_number: float
    number_at_start: float
    tuplet_in_mid_beam: float
    tuplet_off_the_beat: float
    tuplet_across_beams: float
    tuplet_of_one: float
    rare_tuplet: float
    broken_tuplet: float


class SearchLimits(Record):
    readings: int
    faintest_reading: float
    faintest_number: float
    never: float
    always: float
    plain_beams: int


class Repairs(Record):
    by_length: bool
    across_staves: bool


class Alignment(Record):
    own_trust: float
    doubted_from: float


class ProposalLimits(Record):
    most: int
    dearer_by: float


class MarkReaches(Record):
    own_chord: float
    before_bar_line: float
    ending_overlap: float
    hyphen_overlap: float


class Spelling(Record):
    vowels: str
    diphthongs: list[str]
    onsets: list[str]


class LyricPrices(Record):
    left_out: float
    bare_note: float
    on_held_note: float
    split: float
    split_vowels: float
    unsplit: float
    elision: float
    furthest: float
