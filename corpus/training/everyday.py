"""What the encoded scores lack: other heads, counted rests, chord symbols, figures, pedals and metronome marks."""

from __future__ import annotations

from random import Random

import numpy as np

from corpus.training.frets import add_frame, add_tablature
from corpus.training.labels import SHAPES
from corpus.training.marks import Sheet, Sign, Stroke, Word
from corpus.training.variation import place

Staff = tuple[float, float]  # top and bottom line

_NAMES = ("Cl.", "Clar.", "Cor.", "Corni", "Tr.", "Tr-be", "Timp.", "Hr.", "Klar.", "Horn", "2 Cl.", "I. II.", "")
_KEYS = ("(A)", "(F)", "(B)", "(C)", "(D)", "(E)", "(G)", "(Es)", "(B♭)", "in B♭", "in E♭", "in F", "in C", "in Mi♭")
_CHORDS = ("", "", "m", "7", "m7", "maj7", "6", "9", "dim", "sus4", "7♭9", "/G", "/F♯")
_HEAD_PAIRS = (  # in place of a black head and of a hollow one
    ("noteheadXBlack", "noteheadCircleX"),
    ("noteheadXBlack", "head_half"),
    ("noteheadXBlack", "noteheadXHalf"),
    ("noteheadXBlack", "noteheadXHalf"),
    ("noteheadDiamondBlack", "noteheadDiamondHalf"),
    ("noteheadDiamondHalf", "noteheadDiamondHalf"),
    ("noteheadSlashHorizontalEnds", "noteheadSlashWhiteHalf"),
)


def modernise(sheet: Sheet, rng: Random) -> None:
    staves = sorted(sheet.staves)
    for staff in staves:
        if rng.random() < 0.2:
            _change_heads(sheet, staff, rng)
        if rng.random() < 0.5:
            _label(sheet, staff, rng)
        if rng.random() < 0.5:
            rng.choice([_fill_empty_bars, _count_rests])(sheet, staff, rng)
        if rng.random() < 0.1:
            _unpitch(sheet, staff)
    _add_marks(sheet, rng)
    for change, chance in _CHANGES:
        if rng.random() < chance:
            change(sheet, rng)
    if (foot := rng.random()) < 0.25:
        add_tablature(sheet, *_span(sheet, staves[-1]), staves[-1][1] + rng.uniform(7, 10), rng)
    elif foot < 0.65:
        rng.choice([_figure_the_bass, _add_pedal_line])(sheet, rng)


def _add_marks(sheet: Sheet, rng: Random) -> None:
    """Breath marks, caesuras, the rings of harmonics, and brackets around accidentals."""
    breaths, rings, brackets = (rng.choice([0, 0, share]) for share in (0.04, 0.04, 0.2))
    for sign in list(sheet.signs):
        top = min(sheet.staves, key=lambda staff: abs(sum(staff) / 2 - sign.y))[0]
        if sign.name.startswith("head") and rng.random() < breaths:
            name, y = rng.choice(
                [("breathMarkComma", top - rng.choice([rng.uniform(0.1, 0.6), rng.uniform(0.6, 2)]))] * 3
                + [("caesura", top)]
            )
            place(sheet, Sign(name, sign.x + rng.uniform(1.2, 3), y))
        elif sign.name.startswith("head") and rng.random() < rings:
            y = min(sign.y - rng.uniform(1.3, 2), top - 0.9) - 2.5 * ("up" in sign.traits) * rng.randrange(2)
            place(sheet, Sign("stringsHarmonic", sign.x, y))
        elif sign.name in ("flat", "natural", "sharp") and "in_key" not in sign.traits and rng.random() < brackets:
            reach = rng.uniform(0.58, 0.95)
            if not any(0 < sign.x - other.x < 2.2 and abs(sign.y - other.y) < 2 for other in sheet.signs):
                sign.x -= reach - 0.25
                y = sign.y - rng.uniform(0, 0.4) * (sign.name == "flat")
                sheet.signs.append(Sign("accidentalParensLeft", sign.x - reach, y))
                sheet.signs.append(Sign("accidentalParensRight", sign.x + reach, y))


def _span(sheet: Sheet, staff: Staff) -> tuple[float, float]:
    lines = [s.points for s in sheet.strokes if s.layer == "staff" and abs(s.points[0, 1] - staff[0]) < 0.1]
    xs = np.concatenate(lines)[:, 0] if lines else np.zeros(1)
    return float(xs.min()), float(xs.max())


def _is_free(sheet: Sheet, left: float, top: float, right: float, bottom: float) -> bool:
    signs = any(left - 1 < s.x < right + 1 and top - 1 < s.y < bottom + 1 for s in sheet.signs)
    return not signs and not any(left - len(w.text) < w.x < right and top < w.y < bottom + 1.5 for w in sheet.words)


def _change_heads(sheet: Sheet, staff: Staff, rng: Random) -> None:
    """Shape notes keep the names of plain heads, and have their shapes as traits."""
    pair, share = rng.choice([*_HEAD_PAIRS, None, None, None]), rng.choice([0.3, 0.6, 1])
    heads = [s for s in sheet.signs if s.name in ("head_black", "head_half", "head_whole")]
    heads = [head for head in heads if staff[0] - 2.5 < head.y < staff[1] + 2.5]
    for head in heads:
        if pair is None:
            head.traits |= {"shaped", rng.choice(SHAPES)} if rng.random() < 0.8 else set()
        elif rng.random() < share:
            in_chord = any(o is not head and abs(o.x - head.x) < 1.3 and abs(o.y - head.y) < 2 for o in heads)
            if not (in_chord and "Slash" in pair[0]):
                head.name = pair[head.name != "head_black"]


def _label(sheet: Sheet, staff: Staff, rng: Random) -> None:
    right, y = _span(sheet, staff)[0] - rng.uniform(0.8, 3), sum(staff) / 2 + rng.uniform(-1, 2.5)
    sheet.words[:] = [word for word in sheet.words if not (word.x < right + 3 and abs(word.y - y) < 2.5)]
    text = f"{rng.choice(_NAMES)} {rng.choice(_KEYS)}".strip()
    sheet.words.append(Word(text, right, y, rng.uniform(1.9, 3.2), rng.random() < 0.15, align=1))


def _fill_empty_bars(sheet: Sheet, staff: Staff, rng: Random) -> None:
    """With slashes for the beats, or the sign that repeats two bars."""
    middle, step = sum(staff) / 2, rng.uniform(1.9, 3)
    for rest in [s for s in sheet.signs if s.name == "rest_whole" and staff[0] < s.y < staff[1]]:
        if rng.random() < 0.3:
            rest.name, rest.y = "repeat2Bars", middle
            if rng.random() < 0.7:
                sheet.strokes.append(Stroke("bar", np.array([(rest.x, staff[0]), (rest.x, staff[1])])))
        elif rng.random() < 0.3:
            rest.name, rest.y = "double_slash", middle
            place(sheet, Sign(rest.name, rest.x + step + 1.3, middle))
        elif rng.random() < 0.6:
            rest.name, rest.y, rest.width = "noteheadSlashHorizontalEnds", middle, rng.uniform(0.8, 1.9)
            for x in (rest.x - step, rest.x + step):
                place(sheet, Sign(rest.name, x, middle, rest.width, traits={"on_line"}))
            rest.traits.add("on_line")


def _count_rests(sheet: Sheet, staff: Staff, rng: Random) -> None:
    """A thick bar in place of a bar's rest, under the number of bars."""
    middle = sum(staff) / 2
    lines = [
        s.points[0, 0]
        for s in sheet.strokes
        if s.layer == "bar" and s.points[:, 1].min() < middle < s.points[:, 1].max()
    ]
    for rest in [s for s in sheet.signs if s.name == "rest_whole" and staff[0] < s.y < staff[1]]:
        others = [s.x for s in sheet.signs if s is not rest and abs(s.y - middle) < 3]
        room = min((abs(x - rest.x) for x in lines + others), default=0) - rng.uniform(0.8, 1.6)
        if room > 1.5 and _is_free(sheet, rest.x - 1, staff[0] - 3, rest.x + 1, staff[0] - 1):
            rest.name, rest.y, rest.width = "rest_multi", middle, 2 * room * rng.choice([1, 1, rng.uniform(0.6, 1)])
            count, y = str(rng.choice([rng.randint(2, 9), rng.randint(2, 40)])), staff[0] - rng.uniform(1.3, 2)
            for n, digit in enumerate(count):
                sheet.signs.append(Sign(f"time_{digit}", rest.x + 1.7 * (n - (len(count) - 1) / 2), y))


def _unpitch(sheet: Sheet, staff: Staff) -> None:
    for clef in (s for s in sheet.signs if s.name.startswith("clef") and staff[0] < s.y < staff[1]):
        clef.name, clef.y = "clef_percussion", sum(staff) / 2


def _roll_chords(sheet: Sheet, rng: Random) -> None:
    heads = [sign for sign in sheet.signs if sign.name.startswith("head")]
    for head in rng.sample(heads, len(heads) // 2):
        ys = [own.y for own in heads if abs(own.x - head.x) < 0.3 and 0 <= own.y - head.y < 4]
        x, tall = head.x - head.width / 2 - rng.uniform(0.6, 1.4), max(ys) - head.y + rng.uniform(1, 2)
        if len(ys) > 1 and _is_free(sheet, x - 0.5, head.y - 1, x - 0.1, max(ys) + 1):
            sheet.signs.append(Sign("arpeggio", x, (head.y + max(ys)) / 2, scale=tall))


def _is_barred(sheet: Sheet, first: Sign, final: Sign) -> bool:
    return any(own.layer == "bar" and first.x < own.points[0, 0] < final.x for own in sheet.strokes)


def _alternate(sheet: Sheet, rng: Random) -> None:
    """The strokes of a tremolo between two minims, which touch neither stem."""
    minims = sorted((sign for sign in sheet.signs if sign.name == "head_half"), key=lambda sign: sign.x)
    for first in minims:
        final = next((own for own in minims if 4 < own.x - first.x < 9 and abs(own.y - first.y) < 2), None)
        way, clear = -1 if "up" in first.traits else 1, rng.uniform(1.3, 1.7)
        between = [s for s in sheet.signs if final and first.x < s.x < final.x and abs(s.y - first.y) < 4.5]
        if final and all(sign.name == "tip_bare" for sign in between) and not _is_barred(sheet, first, final):
            rise, start = (final.y - first.y) / 3, first.y + way * rng.uniform(0, 1.5)
            for y in start + way * 0.75 * np.arange(rng.randint(2, 3)):
                sheet.strokes.append(Stroke("beam", np.array([(first.x + clear, y), (final.x - clear, y + rise)]), 0.5))


def _head_the_page(sheet: Sheet, rng: Random) -> None:
    """Above the first staff there is room for chord symbols and frames, metronome marks and octave lines."""
    staff = min(sheet.staves)
    (x, right), kind = _span(sheet, staff), rng.choice([_chord, _chord, _metronome, _metronome, _two_octaves])
    while (x := x + rng.uniform(9, 15)) < right:
        y = staff[0] - rng.uniform(1.2, 4)
        if _is_free(sheet, x - 2, y - 3, x + 4, y):
            kind(sheet, x, y, rng)


def _chord(sheet: Sheet, x: float, y: float, rng: Random) -> None:
    if rng.random() < 0.6:
        y = add_frame(sheet, x, y, rng) - 0.5
    text = rng.choice("ABCDEFG") + rng.choice(["", "", "♭", "♯"]) + rng.choice(_CHORDS)
    sheet.words.append(Word(text, x, y, rng.uniform(2, 3), align=0.5))


def _metronome(sheet: Sheet, x: float, y: float, rng: Random) -> None:
    size, bracketed = rng.uniform(1.9, 2.8), rng.random() < 0.5
    name = rng.choice(["metNoteHalfUp", "metNoteQuarterUp", "metNoteQuarterUp", "metNote8thUp"])
    scale = rng.uniform(0.65, 1.05)
    sheet.signs.append(Sign(name, x, y - 1.6 * scale, scale=scale))
    if bracketed:
        sheet.words.append(Word(rng.choice(["(", "(M.M.", "Lento ("]), x - 1, y, size, align=1))
    if rng.random() < 0.3:
        sheet.signs[-1].traits.add("dotted")
        sheet.signs.append(Sign("dot", x + rng.uniform(1, 1.3), y - 0.4, scale=rng.uniform(0.55, 1)))
    sheet.words.append(Word(f"= {rng.randint(40, 180)}{')' * bracketed}", x + rng.uniform(1.5, 2.6), y, size))


def _two_octaves(sheet: Sheet, x: float, y: float, rng: Random) -> None:
    sheet.signs.append(Sign("quindicesima", x, y - 0.7))
    sheet.strokes.append(Stroke("dashes", np.array([(x + 2.8, y - 1), (x + rng.uniform(5, 7), y - 1)])))


def _number_beams(sheet: Sheet, rng: Random) -> None:
    """Scores have few tuplets other than triplets."""
    tips = [sign for sign in sheet.signs if sign.name.startswith("tip_beams")]
    for tip in rng.sample(tips, len(tips) // 12):
        y = tip.y + rng.uniform(1.35, 1.7) * (-1 if "up" in tip.traits else 1)
        x, number = tip.x + rng.uniform(-1.4, 1.4), rng.choice([*"2224457896", "10", "11", "11", "12", "13", "15"])
        if _is_free(sheet, x - 0.5, y - 0.3, x + len(number) - 0.5, y + 0.3):
            step = rng.uniform(0.85, 1.1)
            sheet.signs += [Sign(f"figure_{own}", x + n * step, y, traits={"tuplet"}) for n, own in enumerate(number)]


def _figure_the_bass(sheet: Sheet, rng: Random) -> None:
    """Stacks of figures, with accidentals before or after them, or alone."""
    staff = max(sheet.staves)
    top, gap = staff[1] + rng.uniform(3, 5), rng.uniform(1.5, 2)
    for x in {round(sign.x / 4) * 4 for sign in sheet.signs if sign.name.startswith("head") and sign.y > staff[0]}:
        for y in top + gap * np.arange(rng.randint(0, 3)) if _is_free(sheet, x - 1, top, x + 1, top + 4) else ():
            side = rng.choice([None, None, None, 0, -1, -1, 1])
            if side != 0:
                sheet.signs.append(Sign(f"figure_{rng.choice('23445566667789')}", x, y))
            if side is not None:
                sheet.signs.append(_small_accidental(x + side * rng.uniform(0.8, 1.1), y, rng))


def _small_accidental(x: float, y: float, rng: Random) -> Sign:
    name = rng.choice(["flat", "natural", "sharp"])
    return Sign(name, x, y + 0.35 * (name == "flat"), scale=rng.uniform(0.45, 0.75))


def _alter_ornaments(sheet: Sheet, rng: Random) -> None:
    for sign in [sign for sign in sheet.signs if sign.name in ("trill", "turn", "mordent", "short_trill")]:
        x, y = rng.choice([(0, -1), (0, -1), (0, 1)] if sign.name != "trill" else [(0, -1.1), (0, -1.1), (1.7, -0.4)])
        place(sheet, _small_accidental(sign.x + x, sign.y + y * rng.uniform(1.31, 1.7), rng))


def _add_pedal_line(sheet: Sheet, rng: Random) -> None:
    """With a notch wherever the pedal is changed."""
    staff = max(sheet.staves)
    (left, right), y, half = _span(sheet, staff), staff[1] + rng.uniform(3.5, 6), rng.uniform(0.3, 0.7)
    xs = np.arange(left + 8, right - 4, rng.uniform(7, 16))
    if len(xs) > 2:
        sheet.strokes.append(Stroke("line", np.array([(xs[0], y), (xs[-1], y)])))
        sheet.strokes[-1].gaps = [(x - half, x + half) for x in xs[1:-1]]
        sheet.strokes += [Stroke("", np.array([(x, y - 1.2), (x, y)]), 0.12) for x in (xs[0], xs[-1])]
        tall = rng.uniform(0.9, 1.6)
        sheet.signs += [Sign("keyboardPedalUpNotch", x, y - tall / 2, 2 * half, height=tall) for x in xs[1:-1]]


_CHANGES = (_head_the_page, 0.8), (_number_beams, 0.3), (_alter_ornaments, 0.5), (_roll_chords, 0.6), (_alternate, 0.4)
