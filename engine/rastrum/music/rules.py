"""The syntactic level of the grammar, as `music` calls on it. `grammars/music/contract.grammar` explains each entry."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

from rastrum.grammar import Grammar
from rastrum.music import records
from rastrum.music.conversion import MisfitError, as_they_are, converter
from rastrum.music.nodes import (
    Alternatives,
    Bar,
    BarLine,
    Caption,
    Chord,
    Event,
    Ink,
    KeySign,
    Label,
    Mark,
    Metre,
    Rest,
    Staff,
)
from rastrum.music.records import Beamed, Joining, Reading, Seat, Written
from rastrum.support.errors import GrammarError


class Definitions:
    """A definition with no parameters stands here as its value."""

    points_of: Callable[[int, bool, bool, float], float]

    spread_gutter: float
    is_bar: Callable[[Bar, bool, bool], bool]
    edge: Callable[[float], BarLine]
    shared_bar_lines: Callable[[list[Sequence[float]], float, float], list[float]]
    bar_style: Callable[[BarLine], str | None]

    one_player: Callable[[list[Seat], Seat, list[Seat]], bool]
    unnamed_case: Callable[[list[Seat]], str]
    captions_of: Callable[[Label, float], list[Caption]]
    label_prices: records.LabelPrices
    naming: records.Naming
    seat_points: records.SeatPoints
    is_named: Callable[[records.Instrument, float, bool, int, bool], bool]
    is_singer: Callable[[int, int], bool]
    one_bracket: float
    doubled_name: Callable[[str], str | None]

    clef_misfit: Callable[[float, float, float, bool], float]
    faintest_clef_reading: float
    clef_prices: records.ClefPrices
    key_prices: records.KeyPrices
    key_signs: records.KeySigns
    key_sign_fit: Callable[[float], float]
    unusual_key: Callable[[list[float]], float]
    ends_key: Callable[[Chord], bool]
    key_changes: Callable[[list[float], BarLine], bool]
    announces_key: Callable[[BarLine, list[KeySign], list[KeySign]], bool]
    tells_key: Callable[[int, int], bool]
    mode_of: Callable[[float, str | None, int], str | None]

    accidental_of: Callable[[object, float, float], str | None]
    accidental_holds: Callable[[Written, Written], bool]
    accidental_lead: float
    same_place: Callable[[Written, Written], bool]
    may_tie: Callable[[Joining], bool]
    is_tie: Callable[[Written, Written], bool]
    tied_alter: Callable[[Written, Written], float]
    tied_along: Callable[[Written, Written], bool]
    drum_of: Callable[[int, str], records.Drum]
    fewest_doubled: int

    false_bar_line: Callable[[BarLine, int, int, int], bool]
    missed_bar_line: Callable[[int, int, bool], bool]
    line_before_a_note: float
    metre_prices: records.MetrePrices
    time_signs: records.TimeSigns
    ends_time: Callable[[Chord], bool]
    keeps_own_time: Callable[[float, int, int, bool], bool]
    usual_times: list[Metre]
    rarity: Callable[[Fraction], float]
    units_a_beat: Callable[[Metre], int]
    length_misfit: Callable[[Fraction, Fraction, bool, bool], float]
    may_be_short: Callable[[BarLine | None, BarLine, BarLine, bool], bool]
    may_break_off: Callable[[BarLine], bool]
    is_short_bar: Callable[[Fraction, Fraction, int, int, int, bool], bool]
    price_of_a_short_bar: float
    is_unmeasured: Callable[[Fraction, Fraction, list[str]], bool]
    is_counted: Callable[[bool, bool, bool], bool]
    opens_piece: Callable[[BarLine, bool, bool], bool]
    opens_movement: Callable[[BarLine, str | None, float, bool], bool]
    is_split_bar: Callable[[BarLine, Fraction, Fraction, Fraction, float], bool]
    starts_section: Callable[[BarLine, BarLine, bool, list[str]], bool]
    most_bars_of_rest: int

    reach_of_a_stem: Callable[[bool, bool], float]
    one_chord: Callable[[Event, Chord], bool]
    chord_readings: Callable[[Chord], Alternatives[Reading]]
    rest_readings: Callable[[Rest, bool], Alternatives[Reading]]
    ratios: Callable[[int], list[records.Ratio]]
    unnumbered_tuplet: int
    shows_number: Callable[[float], bool]
    share_step: Callable[[Event, Event], float]
    may_share_step: Callable[[Event, Event], float]
    line_up: Callable[[Event, Event], float]
    may_line_up: Callable[[Event, Event], float]
    continues_voice: Callable[[Event, Event], float]
    stems_alike: Callable[[Event, Event], bool]
    uneven: Callable[[float, float, bool], float]
    prices: records.Prices
    search_limits: records.SearchLimits
    repairs: records.Repairs
    trust: Callable[[bool, float, float], float]
    alignment: records.Alignment
    gives_way: Callable[[float, float], bool]
    better_together: Callable[[float, float], bool]
    proposal_price: Callable[[str, float, Fraction, Fraction, bool], float]
    proposal_limits: records.ProposalLimits
    voice_rank: Callable[[list[Event]], float]
    grace_leads_to: Callable[[list[Event]], Chord]
    is_slashed: Callable[[Event], bool]
    repeats_beat: Callable[[Event, list[Event]], bool]
    are_cues: Callable[[list[Event], Staff], bool]
    is_small: Callable[[Event, Staff], bool]
    rests_during: Callable[[Event, Event, Event], bool]
    is_cue_voice: Callable[[list[Event], list[Event]], bool]
    beams_of: Callable[[list[Beamed]], list[list[str]]]
    tremolo_strokes: Callable[[list[Beamed]], int | None]

    mark_at_pitch: Callable[[Mark, float], Mark]
    mark_reaches: records.MarkReaches
    sings: Callable[[int, int], bool]
    spelling: records.Spelling
    spelling_of: Callable[[list[str], records.Spelling], records.Spelling]
    syllable_misfit: Callable[[float, float, float, bool], float]
    most_syllables_a_note: int
    lyric_prices: records.LyricPrices
    worth_a_look: Callable[[float, list[float]], bool]
    worth_telling_of: Callable[[float, list[float]], bool]
    rival_weight: Callable[[float], float]
    rhythm_weight: Callable[[float, bool, bool], float]
    proposal_weight: Callable[[float, bool], float]
    false_octave_line: float
    respellings: Callable[[object, list[Ink]], Alternatives[records.Respelling]]


class Rules(Definitions):
    def __init__(self, grammar: Grammar) -> None:
        self.grammar, self.signs = grammar, grammar.signs
        for name, annotation in expected().items():
            if name not in grammar.program.functions:
                raise GrammarError(
                    f"{grammar.root.name}: '{name}' is not defined; import music, or use 'rastrum parse'"
                )
            is_function = get_origin(annotation) is Callable
            function = self._typed(name, get_args(annotation)[-1] if is_function else annotation)
            setattr(self, name, function if is_function else function())

    def _typed(self, name: str, result: Any) -> Callable[..., object]:
        function, convert = self.grammar.program.functions[name], converter(result)
        plain = as_they_are(result)

        def call(*arguments: object) -> object:
            try:
                return value if type(value := function(*arguments)) in plain else convert(value)
            except MisfitError as error:
                error.way.append(name)
                raise GrammarError(f"{self.grammar.place_of(name)}: {error}") from error

        return function if result is bool else call


@cache
def expected() -> dict[str, Any]:
    return get_type_hints(Definitions)
