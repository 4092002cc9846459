"""Notes, rests and signs as tokens of Humdrum's **kern."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from rastrum.export.voices import Slot
from rastrum.model.score import STEPS, Bar, Clef, Key, Lyric, Note, Pitch, Time

Interval = tuple[int, int]  # steps and semitones

SIGNS = {
    "articulations/staccato": "'",
    "articulations/staccatissimo": "`",
    "articulations/accent": "^",
    "articulations/strong-accent": "^^",
    "articulations/tenuto": "~",
    "articulations/breath-mark": ",",
    "technical/up-bow": "v",
    "technical/down-bow": "u",
    "technical/harmonic": "o",
    "ornaments/trill-mark": "T",
    "ornaments/turn": "S",
    "ornaments/mordent": "W",
    "ornaments/inverted-mordent": "M",
    "fermata": ";",
    "arpeggiate": ":",
}
_BEAMS = {"begin": "L", "end": "J", "forward hook": "K", "backward hook": "k"}
_STEMS = {"up": "/", "down": "\\"}
_LONG = {Fraction(1, 2): "0", Fraction(1, 4): "00"}
_STYLES = {"light-light": "||", "light-heavy": "|!", "none": "-"}


def _length(duration: Fraction, dots: int) -> str:
    """The part of a whole note that it is without its dots, upside down."""
    share = 4 * (2 - Fraction(1, 2**dots)) / duration
    return _LONG.get(share, str(share).replace("/", "%")) + "." * dots


def _transposed(pitch: Pitch, by: Interval) -> Pitch:
    octave, step = divmod(7 * pitch.octave + STEPS.index(pitch.step) + by[0], 7)
    return Pitch(STEPS[step], octave, pitch.midi + by[1] - Pitch(STEPS[step], octave).midi)


def _alteration(alter: float) -> str:
    return "#" * int(alter) + "-" * int(-alter)


def _head(note: Note, by: Interval, losses: Counter[str]) -> str:
    pitch = note.pitch if note.unpitched else _transposed(note.pitch, by)
    if pitch.alter % 1:
        losses["microtones are written as the nearer semitone towards the natural"] += 1
    letters = pitch.step.lower() * (pitch.octave - 3) or pitch.step * (4 - pitch.octave)
    natural = "n" * (note.accidental == "natural" and not pitch.alter)
    return "R" * note.unpitched + letters + _alteration(pitch.alter) + natural


def token(slot: Slot, by: Interval, losses: Counter[str]) -> str:
    """`by` leads from written to sounding pitch."""
    event = slot.event
    if event.whole_bar:
        lengths = [_length(event.duration, dots) for dots in range(3)]
        length = next((own for own in lengths if "%" not in own), lengths[0])
    else:
        written = event.value * (2 - Fraction(1, 2**event.dots))
        length = _length(event.duration or written or Fraction(1, 2), event.dots)
    slurs = [dict(mark.attributes).get("type") for mark in slot.marks if mark.path == "slur"]
    signs = "".join(dict.fromkeys(SIGNS.get(mark.path, "") for mark in slot.marks))
    grace = ("q" if event.slashed else "qq") * event.grace
    heads = [
        "[" * (note.tie_start > note.tie_stop)
        + length
        + _head(note, by, losses)
        + grace
        + _STEMS.get(event.stem or "", "")
        + ("_" if note.tie_start else "]") * note.tie_stop
        for note in event.notes
    ] or [length + "r" + "yy" * slot.hidden]
    heads[0] = "(" * slurs.count("start") + heads[0] + signs + ")" * slurs.count("stop")
    heads[-1] += "".join(_BEAMS.get(beam, "") for beam in slot.beams)
    return " ".join(heads)


def syllable(lyric: Lyric) -> str:
    text = plain(lyric.text)
    text = "\\" * text.startswith(("*", "!", "=", ".")) + text  # these would begin another kind of record
    before, after = lyric.syllabic in ("middle", "end"), lyric.syllabic in ("begin", "middle")
    return "-" * before + text + "-" * after if text else "."


def plain(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def clef(own: Clef) -> str:
    return "*clefX" if own.sign == "percussion" else f"*clef{own.sign}{'v' * -own.octave}{'^' * own.octave}{own.line}"


def key(own: Key, by: Interval) -> str:
    fifths = None if own.fifths is None else own.fifths + 7 * by[1] - 12 * by[0]
    if fifths is not None and abs(fifths) <= 7:
        pitches = [Pitch(sign.step, 4, sign.alter) for sign in Key.of_fifths(fifths).signs]
    else:
        pitches = [_transposed(Pitch(sign.step, 4, sign.alter), by) for sign in own.signs]
    return f"*k[{''.join(pitch.step.lower() + _alteration(pitch.alter) for pitch in pitches if int(pitch.alter))}]"


def time(own: Time) -> list[str]:
    symbol = {"common": ["*met(c)"], "cut": ["*met(c|)"]}.get(own.symbol or "", [])
    return [f"*M{own.beats}/{own.beat_type}", *symbol]


def bar_line(before: Bar | None, after: Bar | None) -> str:
    closes, opens = bool(before and before.repeat_end), bool(after and after.repeat_start)
    repeat = {(True, True): ":|!|:", (True, False): ":|!", (False, True): "!|:"}.get((closes, opens))
    style = repeat or (_STYLES.get(before.style or "", "") if before else "-")
    if not after:
        return "==" if style == "|!" else "=" + style
    return "=" + ("" if after.implicit else str(after.number)) + style
