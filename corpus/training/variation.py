"""Changes to an engraved sheet: rare signs in place of common ones, stray text, and old habits of layout."""

from __future__ import annotations

from dataclasses import replace
from random import Random

import numpy as np

from corpus.training.labels import DYNAMICS, RESTS
from corpus.training.marks import Sheet, Sign, Stroke, Word

WORDS = (
    "pizz.", "arco", "cresc.", "dim.", "dolce", "espress.", "rit.", "a tempo", "a 2", "div.", "unis.", "Solo",
    "Tutti", "poco a poco", "sempre", "legato", "Fl.", "Ob.", "Cl. (B)", "Fag.", "Cor. I.II.", "Tr-be.", "Timp.",
    "Viol. I", "V-le.", "V-c.", "C-b.", "Arpa", "I.", "II.", "III.", "Allegro", "Andante con moto", "Adagio", "ten.",
    "marcato", "più mosso", "con sord.", "Fine", "D.C.", "morendo", "sostenuto", "Corni in Es", "Bassi", "leggiero",
    "decresc.", "of", "für", "sopra", "Hoboen", "G.P.", "stacc.", "poco", "B", "D", "E", "K", "Op. 12", "Nº 3",
    "simile", "perdendosi", "VIOLA", "CELLO", "3x", "4x", "x3", "(3 x)", "2x", "loco", "3fr", "5 fr.", "O", "o", "a",
)  # fmt: skip
_TUPLETS = "3333366225544789"
_MARKS = ("accent", "tenuto", "marcato", "staccatissimo", "staccatissimo", "up_bow", "down_bow")
_ORNAMENTS = ("trill", "trill", "turn", "mordent", "short_trill", "fermata", "segno", "coda", "unknown", "ottava")


def vary(sheet: Sheet, rng: Random) -> None:
    _substitute(sheet, rng)
    _dot_semibreves(sheet, rng)
    _displace_rests(sheet, rng)
    _rest_by_heads(sheet, rng)
    _loosen(sheet, rng)
    _lengthen_ledgers(sheet, rng)
    _spread_beams(sheet, rng)
    if rng.random() < 0.2:
        _lose_dots(sheet, rng)
    _decorate_stems(sheet, rng)
    _scatter(sheet, rng)
    if rng.random() < 0.2:
        _stem_on_the_right(sheet)
    restretch(sheet, rng.choice([1, 1, rng.uniform(0.88, 1.2), rng.uniform(1.05, 1.3)]))


def _substitute(sheet: Sheet, rng: Random) -> None:
    wild = rng.choice([0.03, 0.1, 0.4])
    staccato = rng.choice(["staccato"] * 5 + ["staccatissimo"])
    for sign in list(sheet.signs):
        name, change = sign.name, rng.random() < wild
        if name.startswith("dynamic"):
            sign.name = "dynamic_" + rng.choice(DYNAMICS + ("p", "f", "pp", "ff", "sf", "mf") * 2)
            sign.name = rng.choice(["dynamicPPPP", "dynamicFFFF"]) if rng.random() < 0.05 else sign.name
        elif name.startswith("figure"):
            sign.name = f"figure_{rng.choice(_TUPLETS if 'tuplet' in sign.traits else '123450')}"
        elif name[:-1] == "time_" and rng.random() < 0.5:
            sign.name = f"time_{rng.choice('01222333444566788899')}"
        elif name == "staccato":
            sign.name = rng.choice(_MARKS) if change else staccato
            sign.flipped &= sign.name != "accent"
        elif name in ("flat", "natural", "sharp") and "in_key" not in sign.traits and change:
            sign.name = rng.choice(("flat", "natural", "sharp") * 2 + ("double_sharp", "double_flat"))
            sign.x -= 0.4 * (sign.name == "double_flat")
        elif name in ("rest_8th", "rest_quarter") and change:
            sign.name = f"rest_{rng.choice(RESTS[3:] + RESTS[3:6])}"
        elif name in ("rest_whole", "head_whole") and rng.random() < wild / 2:
            _lengthen(sign, rng)
        elif name in ("clef_g", "clef_f") and change:
            _change_clef(sheet, sign, rng)


def _lengthen(sign: Sign, rng: Random) -> None:
    if sign.name == "head_whole":
        sign.name, sign.width = "head_breve", 2.2
    else:
        sign.name = rng.choice(("bar_repeat", "bar_repeat", "rest_breve", "rest_long"))
        sign.y += 0.25 if sign.name == "rest_breve" else 0.75


def _change_clef(sheet: Sheet, clef: Sign, rng: Random) -> None:
    """To a C clef on any line, the French violin or the baritone clef, or one with an 8."""
    kind, treble = rng.random(), clef.name == "clef_g"
    if kind < 0.5:
        clef.name, clef.y = "clef_c", clef.y + rng.choice((-1, -1, 0, 1, 1) if treble else (-1, 0, 0, 1))
    elif kind < 0.7:
        clef.y += 1
    else:
        above, below = (-4.9, 3.2) if treble else (-1.7, 3.5)
        y = clef.y + rng.choice([above, below, below]) * clef.scale
        sheet.signs.append(Sign("figure_8", clef.x + rng.uniform(-0.2, 0.3), y, scale=0.8))


def _dot_semibreves(sheet: Sheet, rng: Random) -> None:
    """The scores have too few that are dotted, and too few that two parts play in unison."""
    kind = rng.random()
    for head in [s for s in sheet.signs if s.name == "head_whole" and "dotted" not in s.traits and kind < 0.45]:
        if kind < 0.3:
            head.traits.add("dotted")
            sheet.signs.append(Sign("dot", head.x + 1.45, head.y - 0.5 * ("on_line" in head.traits)))
        elif rng.random() < 0.5:
            sheet.signs.append(replace(head, x=head.x + head.width * rng.uniform(0.9, 1.05), traits=set(head.traits)))


def _displace_rests(sheet: Sheet, rng: Random) -> None:
    """A second voice's half and whole rests stand outside the staff, on a ledger line, and are no heads."""
    share = rng.choice([0, 0.1, 0.5])
    for rest in [sign for sign in sheet.signs if sign.name in ("rest_half", "rest_whole") and rng.random() < share]:
        top, bottom = min(sheet.staves, key=lambda staff: abs(sum(staff) / 2 - rest.y))
        line, side = rng.choice([top - 1, top - 2, top, bottom, bottom + 1, bottom + 2]), rest.y - top
        y = line + side - round(side)
        if not any(abs(s.x - rest.x) < 2 and abs(s.y - y) < 1.2 for s in sheet.signs):
            outside = {"above"} if line < top else {"below"} if line > bottom else set()
            sheet.signs.append(replace(rest, y=y, traits=outside))
            if not top <= line <= bottom:
                reach = rng.uniform(0.8, 1.3)
                sheet.strokes.append(Stroke("ledger", np.array([(rest.x - reach, line), (rest.x + reach, line)])))


def _rest_by_heads(sheet: Sheet, rng: Random) -> None:
    """Old plates set a rest level with the notes about it, and another voice's rest hard by a head."""
    moved, added = rng.choice([0, 0, 0.7]), rng.choice([0, 0, 0.04])
    for sign in list(sheet.signs):
        if sign.name in ("rest_quarter", "rest_8th") and rng.random() < moved:
            y = sign.y + rng.choice([-1.5, -1, -0.5, 0.5, 1, 1.5])
            if not any(s is not sign and abs(s.x - sign.x) < 1.5 and abs(s.y - y) < 2 for s in sheet.signs):
                sign.y = y
        elif sign.name.startswith("head") and len(sign.traits & {"up", "down"}) == 1 and rng.random() < added:
            _rest_beyond(sheet, sign, rng)


def _rest_beyond(sheet: Sheet, head: Sign, rng: Random) -> None:
    name, side = rng.choice(["rest_half", "rest_whole", "rest_quarter", "rest_8th"]), 1 if "up" in head.traits else -1
    top, bottom = min(sheet.staves, key=lambda staff: abs(sum(staff) / 2 - head.y))
    y = line = head.y + side * rng.uniform(1.9, 2.6)
    if block := name in ("rest_half", "rest_whole"):
        line = top + round(head.y + side * rng.uniform(1, 2.2) - top)
        y = line + (0.25 if name == "rest_whole" else -0.25)
    if not any(abs(s.x - head.x) < 1.5 and abs(s.y - y) < (1.1 if block else 1.8) for s in sheet.signs):
        sheet.signs.append(Sign(name, head.x + rng.uniform(-0.3, 0.3), y))
        if block and not top <= line <= bottom:
            sheet.strokes.append(Stroke("ledger", np.array([(head.x - 1, line), (head.x + 1, line)])))


def _lengthen_ledgers(sheet: Sheet, rng: Random) -> None:
    """On old plates they run on into the accidental, or to the next note."""
    reach = rng.choice([0, 0, rng.uniform(-0.1, 0.5)])
    for ledger in (stroke for stroke in sheet.strokes if stroke.layer == "ledger"):
        ledger.points = ledger.points + np.array([(-reach * rng.uniform(0.5, 1.5), 0), (reach, 0)])


def _loosen(sheet: Sheet, rng: Random) -> None:
    """Engravers set dots and accidentals nearer to their heads, or further off, than a program does."""
    dots = rng.choice([0, 0, rng.uniform(-0.15, 0.9), rng.uniform(0, 1.4)])
    accidentals = rng.choice([0, 0, rng.uniform(-0.3, 0.25)])
    for sign in sheet.signs:
        if sign.name == "dot":
            sign.x += dots
        elif sign.name in ("flat", "natural", "sharp") and "in_key" not in sign.traits:
            sign.x += accidentals


def _spread_beams(sheet: Sheet, rng: Random) -> None:
    """Beams cut by hand are thicker and further apart, or closer, than three quarters of a space."""
    factor = rng.choice([1, rng.uniform(0.88, 1.15), rng.uniform(1.1, 1.36)])
    tips = [sign for sign in sheet.signs if sign.name.startswith("tip_beams")]
    xs, ys = np.array([[tip.x, tip.y] for tip in tips]).reshape(-1, 2).T
    for beam in (stroke for stroke in sheet.strokes if stroke.layer == "beam"):
        (x0, y0), (x1, y1) = beam.points
        depths = np.interp(xs, (x0, x1), (y0, y1)) - ys
        depths = depths[(xs > x0 - 0.2) & (xs < x1 + 0.2) & (np.abs(depths) < 2.8)]
        if len(depths):
            beam.points = beam.points + (0, (factor - 1) * depths[np.abs(depths).argmin()])
            beam.width *= factor ** rng.uniform(0.7, 1)


def _lose_dots(sheet: Sheet, rng: Random) -> None:
    """So that a short beam is read for itself, and not guessed from the dot before it."""
    left, right = sorted(rng.uniform(0, 170) for _ in range(2))
    sheet.signs[:] = [sign for sign in sheet.signs if sign.name != "dot" or not left < sign.x < right]
    for sign in sheet.signs:
        if left < sign.x + 1.2 < right:
            sign.traits.discard("dotted")


def _decorate_stems(sheet: Sheet, rng: Random) -> None:
    tremolos, fingers, marks = (rng.choice([0, 0, 0, 0.05, 0.25]) for _ in range(3))
    tremolos *= 2
    strokes, depth = rng.choice("11233"), rng.uniform(0.5, 1.5)
    for sign in list(sheet.signs):
        way = 1 if "up" in sign.traits else -1
        if sign.name == "tip_bare" and sign.scale > 0.9 and rng.random() < tremolos:
            sheet.signs.append(Sign(f"tremolo_{strokes}", sign.x, sign.y + way * depth))
        elif sign.name == "tip_beams_1" and sign.scale > 0.9 and rng.random() < tremolos / 2:
            sheet.signs.append(Sign("tremolo_1", sign.x, sign.y + way * rng.uniform(1.1, 1.4)))
        elif sign.name == "tip_bare" and rng.random() < 0.03:
            _crowd(sheet, sign, rng)
        elif sign.name == "head_whole" and rng.random() < 3 * tremolos:
            y = sign.y + rng.choice([-1, 1]) * rng.uniform(1.5, 2.4)
            place(sheet, Sign(f"tremolo_{rng.choice('2333')}", sign.x, y))
        elif sign.name.startswith(("tip", "flag")) and rng.random() < fingers:
            sheet.signs.append(Sign(f"figure_{rng.randint(1, 5)}", sign.x - way * 0.4, sign.y - way * 1.2))
        elif sign.name.startswith("head") and rng.random() < (fingers + marks) / 2:
            name = f"figure_{rng.randint(1, 5)}" if fingers > marks else rng.choice(_MARKS + _ORNAMENTS)
            place(sheet, Sign(name, sign.x, sign.y + way * rng.uniform(1.4, 2.6), flipped=way > 0 and name in _MARKS))


def place(sheet: Sheet, sign: Sign) -> None:
    if not any(abs(s.x - sign.x) < 1.5 and abs(s.y - sign.y) < 1.3 for s in sheet.signs):
        sheet.signs.append(sign)


def _crowd(sheet: Sheet, tip: Sign, rng: Random) -> None:
    """A hairpin or a slur that touches a stem's tip, and is no beam."""
    left, right, y = tip.x - rng.uniform(-0.5, 5), tip.x + rng.uniform(1, 6), tip.y + rng.uniform(-0.7, 0.7)
    if rng.random() < 0.6:
        (point, mouth), opening = rng.sample([left, right], 2), rng.uniform(0.3, 0.7)
        sheet.strokes += [Stroke("wedge", np.array([(point, y), (mouth, y + way * opening)])) for way in (-1, 1)]
    else:
        along, rise = np.linspace(-1, 1, 24), rng.uniform(0.4, 1.5) * (1 if "up" in tip.traits else -1)
        sheet.strokes.append(Stroke("curve", np.stack([(left + right) / 2 + 5 * along, y + rise * along**2], 1)))


def _scatter(sheet: Sheet, rng: Random) -> None:
    lines = [s.points for s in sheet.strokes if s.layer == "staff"]
    for _ in range(int(len(lines) * rng.choice([0.01, 0.04, 0.12]))):
        (left, y), (right, _) = rng.choice(lines)
        top, bottom = min(sheet.staves, key=lambda staff: abs(sum(staff) / 2 - y))
        x, gap = rng.uniform(left, right), rng.uniform(0.4, 2.5)
        y = top - gap - 0.8 if rng.random() < 0.5 else bottom + gap + 0.8
        kind = rng.random()
        if kind < 0.5:
            if not any(-1 < s.x - x < 6 and abs(s.y - y) < 1 for s in sheet.signs):
                sheet.words.append(
                    Word(
                        rng.choice(WORDS),
                        x,
                        y + 0.6,
                        rng.uniform(1.7, rng.choice([2.8, 2.8, 4.5])),
                        rng.random() < 0.5,
                    )
                )
        elif kind < 0.75:
            place(sheet, Sign("dynamic_" + rng.choice(DYNAMICS + ("p", "f", "pp", "ff", "sf") * 3), x, y))
        elif kind < 0.79:
            _trill(sheet, x, y, rng)
        elif kind < 0.93:
            place(sheet, Sign(rng.choice((*_ORNAMENTS, "pedal_down", "pedal_up", "unknown")), x, y))
        else:
            place(sheet, Sign("ottava", x, y))
            sheet.strokes.append(Stroke("dashes", np.array([(x + 2, y - 0.3), (x + rng.uniform(8, 30), y - 0.3)])))


def _trill(sheet: Sheet, x: float, y: float, rng: Random) -> None:
    """With a wave that is no octave line, and fingers that are no 15."""
    place(sheet, Sign("trill", x, y))
    along = np.arange(0, rng.uniform(2, 14), 0.1)
    wave = np.stack([x + 1.2 + along, y + rng.uniform(0.12, 0.25) * np.sin(along * rng.uniform(5, 9))], 1)
    sheet.strokes.append(Stroke("", wave, rng.uniform(0.12, 0.25)))
    sheet.signs.append(Sign("wiggleTrill", wave[-1, 0] - 0.4, y))  # where the wave ends
    for n, finger in enumerate(rng.choice(["", "", "13", "23", "32", "31", "143", "35"])):
        sheet.signs.append(Sign(f"figure_{finger}", x - 0.3 + 0.8 * n, y - 1.6))


def _stem_on_the_right(sheet: Sheet) -> None:
    """Plates of the eighteenth century hang a minim's downward stem from the right of its head."""
    for sign in sheet.signs:
        if sign.name == "head_half" and sign.traits & {"up", "down"} == {"down"}:
            sign.x -= sign.width - 0.1


def restretch(sheet: Sheet, factor: float) -> None:
    """Ledger lines punched by hand are wider or narrower apart than the staff's lines."""
    old = np.array([-100, *sorted({y for staff in sheet.staves for y in staff}), 2000], float)
    gaps = np.diff(old)
    new = old[0] + np.concatenate([[0], np.cumsum(np.where(np.abs(gaps - 4) < 0.01, gaps, gaps * factor))])
    sheet.staves = {(float(np.interp(a, old, new)), float(np.interp(b, old, new))) for a, b in sheet.staves}
    for mark in [*sheet.signs, *sheet.words]:
        mark.y = float(np.interp(mark.y, old, new))  # type: ignore[attr-defined]
    for stroke in sheet.strokes:
        shift = np.interp(stroke.points[:, 1], old, new) - stroke.points[:, 1]
        if stroke.layer == "curve":
            shift = np.linspace(shift[0], shift[-1], len(shift))
        stroke.points = stroke.points + shift[:, None] * (0, 1)
