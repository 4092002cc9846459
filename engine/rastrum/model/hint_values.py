"""Clefs, keys and times as musicians type them. Each reader gives None for what it does not know."""

from __future__ import annotations

import re
from typing import Annotated

from rastrum.model.score import Clef, Key, KeySign, Time
from rastrum.support.schema import wanted

CLEFS = {
    "treble": Clef("G", 2),
    "bass": Clef("F", 4),
    "alto": Clef("C", 3),
    "tenor": Clef("C", 4),
    "soprano": Clef("C", 1),
    "percussion": Clef("percussion", 3),
}
_OTHER_CLEFS = {"g": Clef("G", 2), "violin": Clef("G", 2), "f": Clef("F", 4), "mezzo-soprano": Clef("C", 2)}
_OCTAVES = {"+8": 1, "8va": 1, "-8": -1, "8vb": -1, "+15": 2, "+16": 2, "15ma": 2, "-15": -2, "-16": -2, "15mb": -2}

_COMMON, _CUT = Time(4, 4, "common"), Time(2, 2, "cut")
TIMES = {"common": _COMMON, "cut": _CUT}
_OTHER_TIMES = dict.fromkeys(("c", "𝄴"), _COMMON) | dict.fromkeys(("c|", "c/", "¢", "₵", "𝄵", "allabreve"), _CUT)

_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven")
_WAYS = dict.fromkeys(("#", "♯", "sharp", "sharps"), 1) | dict.fromkeys(("b", "♭", "flat", "flats"), -1)
_ACCIDENTALS = {1: "sharp", -1: "flat", 0.5: "quarter-sharp", -0.5: "quarter-flat"}
_FIFTHS = {letter: fifths for fifths, letter in enumerate("fcgdaeb", -1)}  # of its major key
_MODES = {  # fifths from the major key of the same tonic
    **dict.fromkeys(("major", "maj", "ionian"), 0),
    **dict.fromkeys(("minor", "min", "m", "aeolian"), -3),
    **{"lydian": 1, "mixolydian": -1, "dorian": -2, "phrygian": -4, "locrian": -5},
}
_GERMAN_TONICS = {"h": "b", "b": "bb", "es": "eb", "as": "ab"}


def read_clef(value: object) -> Clef | None:
    text = re.sub(" +|clef", "", str(value).lower())
    octave = next((mark for mark in _OCTAVES if text.endswith(mark)), "")
    text = text.removesuffix(octave).removesuffix("-")
    clef = Clef(text[0].upper(), int(text[1])) if re.fullmatch("[gfc][1-5]", text) else (CLEFS | _OTHER_CLEFS).get(text)
    if clef is None or not octave:
        return clef
    return None if clef == CLEFS["percussion"] else Clef(clef.sign, clef.line, _OCTAVES[octave])


def read_time(value: object) -> Time | None:
    text = re.sub("[ ()]+|time$", "", str(value).lower())
    if not (match := re.fullmatch(r"([1-9][0-9]?(?:\+[1-9][0-9]?){0,9})/(1|2|4|8|16|32|64)", text)):
        return (TIMES | _OTHER_TIMES).get(text)
    if re.search("[0-9] +[0-9]", str(value)):  # 3 2/8 is not 32/8
        return None
    groups = tuple(map(int, match[1].split("+")))
    return Time(sum(groups), int(match[2]), groups=groups if len(groups) > 1 else ())


def read_key(value: object) -> Key | None:
    if isinstance(value, list):
        signs = [_key_sign(item) for item in value]
        return None if None in signs else Key(tuple(sign for sign in signs if sign))
    fifths = _counted(str(value).lower()) if isinstance(value, str | int) else None
    if fifths is None and isinstance(value, str):
        fifths = _named(_in_english(value))
    return Key.of_fifths(fifths) if fifths is not None and abs(fifths) <= 7 else None


def _counted(text: str) -> int | None:
    """`-3`, `3b` or `three flats`."""
    if re.fullmatch("[-+]?[0-7]", text):
        return int(text)
    if text in ("none", "no sharps or flats"):
        return 0
    match = re.fullmatch(f"([0-7]|{'|'.join(_COUNTS)}) *({'|'.join(_WAYS)})", text)
    return (int(match[1]) if match[1].isdigit() else _COUNTS.index(match[1])) * _WAYS[match[2]] if match else None


def _named(text: str) -> int | None:
    """`Eb major`, `f# minor` or `Am`. A capital alone is major; a small letter alone could be either."""
    match = re.fullmatch(f"([a-g])[- ]?(#|♯|b|♭|sharp|flat)?[- ]*({'|'.join(_MODES)})?", text.lower())
    if not match or (not match[3] and text[0].islower()):
        return None
    mode = 0 if match[3] == "m" and text[-1] == "M" else _MODES[match[3] or "major"]
    return _FIFTHS[match[1]] + 7 * _WAYS.get(match[2], 0) + mode


def _in_english(text: str) -> str:
    """`Es-Dur` and `h-Moll`, as many title pages have them."""
    match = re.fullmatch("(es|as|[a-h](?:is|es)?)[- ]*(dur|moll)", text.lower())
    if not match:
        return text
    tonic = _GERMAN_TONICS.get(match[1], match[1][0] + {"is": "#", "es": "b", "": ""}.get(match[1][1:], ""))
    return f"{tonic} {'major' if match[2] == 'dur' else 'minor'}"


def _key_sign(value: object) -> KeySign | None:
    match = re.fullmatch(r"([A-Ga-g])(?:([#♯b♭])|([-+][0-2](?:\.[0-9]+)?))(?: +([a-z][a-z0-9-]*))?", str(value))
    if not match:
        return None
    alter = float(match[3]) if match[3] else _WAYS[match[2]]
    return KeySign(match[1].upper(), alter, match[4] or _ACCIDENTALS.get(alter))


def sign_texts(clef: Clef | None, key: Key | None, time: Time | None) -> dict[str, str | list[str] | None]:
    """As they are typed."""
    return {
        "clef": {own: name for name, own in CLEFS.items()}.get(clef, str(clef)) if clef else None,
        "key": _key_text(key) if key else None,
        "time": {own: name for name, own in TIMES.items()}.get(time, str(time)) if time else None,
    }


def _key_text(key: Key) -> str | list[str]:
    if key.fifths is None:
        return [f"{sign.step}{float(sign.alter):+g} {sign.accidental or ''}".strip() for sign in key.signs]
    count = abs(key.fifths)
    return f"{count} {'sharp' if key.fifths > 0 else 'flat'}{'s' if count > 1 else ''}" if count else "0"


def _read_count(value: object) -> int | None:
    return int(str(value)) if re.fullmatch("[1-9][0-9]{0,5}", str(value)) else None


def _read_name(value: object) -> str | None:
    return str(value).strip() if type(value) in (str, int) else None


Count = Annotated[int, wanted("a whole number from 1", _read_count)]
Name = Annotated[str, wanted("a name such as Violin I, in quotes if it holds a colon", _read_name, min_length=1)]
ClefHint = Annotated[Clef, wanted(f"{', '.join(CLEFS)}, or a sign and its line such as C2 or G2-8", read_clef)]
KeyHint = Annotated[Key, wanted("Eb major, c minor, 2 sharps, 3b or 0, up to 7 signs; or [B-0.5, F#]", read_key)]
TimeHint = Annotated[Time, wanted("C, C|, or a signature such as 3/4 or 3+2/8", read_time)]
