"""What the grammar's definitions are handed and give back, typed. `grammars/music/contract.grammar` explains each."""

from __future__ import annotations

from collections.abc import Sequence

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
    lines: int
    chords: float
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


class Drum(Record):
    name: str
    key: int
    height: int
    head: str


class Respelling(Record):
    height: int
    accidental: str | None
    there: bool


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
    uneven_tuplet: float = 0
    beamed_pair: float = 0
    silent_pair: float = 0
    at_new_value: float = 1
    long_syncopation: float = 0
    odd_gap: float = 0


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
    clear_margin: float = 0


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
    codas: Sequence[str] = ()
    suffixes: Sequence[str] = ()
    doubled: Sequence[str] = ()
    silent: Sequence[str] = ()
    heard_after: Sequence[str] = ()


class LyricPrices(Record):
    left_out: float
    bare_note: float
    on_held_note: float
    split: float
    split_vowels: float
    unsplit: float
    elision: float
    furthest: float
    when_packed: float = 1


class LabelPrices(Record):
    slip: float
    edit: float
    letter: float
    first_letters: float
    faintest_likeness: float
    letter_before: float
    latest_name: float
    small_letter: float
    beside: float
    shortest_beside: int
    clear_above: float
    rival: float
    own: float
    clear_points: float
    least_likeness: float
    wrong_letter: float
    name: float
    hair: float
    short_name: float
    each_letter: float
    clear: float
    tie: float


class Intervals(Record):
    unison: float
    semitone: float
    tone: float
    minor_third: float
    major_third: float
    fourth: float
    tritone: float


class Naming(Record):
    second_clef: float
    foreign_clef: float
    sure_clef: float
    pitched_on_one_line: float
    drum_on_five: float
    lyrics: float
    no_lyrics: float
    role: float
    brace: float
    out_of_compass: float
    other_signature: float
    no_signature: float
    keyless_with_signature: float
    named_key: float
    other_crook: float
    rare_crook: float
    harmony: float
    intervals: Intervals
    same_crook: float
    foreign_note: float
    most_harmony: float
    out_of_order: float
    out_of_order_in_family: float
    family: float
    usual_further_staff: float
    further_staff: float
    one_brace: float
    lone_hand: float
    counts_on: float
    fading: float
    opening_systems: int


class SeatPoints(Record):
    numbers: float
    role: float
    other_role: float
    alike_roles: float
    one_instrument: float
    compass: float
    melody: float
    usual_distance: float
    stays: float
    carried_on: float
    first_player: float
    unjoined: float
    sings_on: float
    rarest: float
