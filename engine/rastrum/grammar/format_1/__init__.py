"""What keeps grammars of format 1 working.

A dialect of format 1 may use or replace any inner name of the grammar that it imports. It gets today's rules where it
fits them, and else the rules that it was written for, which are kept here. What the engine has since come to expect of
a music grammar is taken from today's `music`.
"""

from __future__ import annotations

from pathlib import Path

from rastrum.language.contract import check_contract
from rastrum.language.definitions import Definitions
from rastrum.language.faults import Faults
from rastrum.language.program import Program

ENTRY = "release-0.1.grammar"


def frozen_rules(name: str) -> bytes | None:
    path = Path(__file__).with_name(f"{name}.frozen")
    return path.read_bytes() if path.is_file() else None


def lacks_contract(program: Program) -> bool:
    """Release 0.1 told a music grammar by its prices."""
    return not program.contract.expectations and {"prices", "is_bar"} <= program.functions.keys()


def adopt_contract(program: Program, definitions: Definitions, music: Program, faults: Faults) -> None:
    expected = music.contract.expectations
    newer = {name: music.functions[name] for name in expected if name not in _EXPECTED_IN_FORMAT_1}
    program.functions = {name: music.functions[name] for name in expected} | program.functions | newer
    program.contract = music.contract
    check_contract(music.contract, definitions, program.functions, faults, _EXPECTED_IN_FORMAT_1)


# Any other name was the user's to give, and may mean anything.
_EXPECTED_IN_FORMAT_1 = frozenset(
    """accidental_of are_cues better_together chord_readings clef_prices continues_voice edge false_bar_line gives_way
    is_bar is_short_bar key_changes key_prices key_sign_fit length_misfit line_up lyric_prices may_be_short may_line_up
    may_share_step metre_prices missed_bar_line one_chord prices proposal_price rarity ratios repairs rest_readings
    share_step sings spelling stems_alike syllable_misfit trust uneven unusual_key usual_times worth_a_look""".split()  # noqa: SIM905
)
