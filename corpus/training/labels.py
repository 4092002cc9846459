"""What the network is taught to see. The names travel in the weights' metadata."""

SPACE = 10  # pixels a staff space, as the network sees a page
STRIDE = 4  # pixels an output cell

LAYERS = ("staff", "ledger", "stem", "bar", "beam", "curve", "wedge", "line", "brace", "bracket", "text")
# Two more bits of an image of layers say where a real scan's labels are not known.
LAYERS_UNKNOWN, SIGNS_UNKNOWN = 1 << 14, 1 << 15
SHAPES = ("triangle", "bowl", "half_square", "square", "cone")  # of shape notes; their diamond is a class
TRAITS = (
    *("on_line", "small", "above", "below", "up", "down", "dotted", "in_key", "slashed", "tuplet"),
    *("shaped", *SHAPES),
)
DYNAMICS = ("p", "pp", "ppp", "f", "ff", "fff", "mp", "mf", "sf", "sfz", "fz", "fp", "rf", "rfz", "sfp")
RESTS = ("breve", "whole", "half", "quarter", "8th", "16th", "32nd", "64th")

# These bear their SMuFL names. They count as `unknown` until a vocabulary has a sign with that glyph.
ODD_HEADS = {
    **{"noteheadXBlack": 0xE0A9, "noteheadCircleX": 0xE0B3, "noteheadDiamondBlack": 0xE0DB},
    **{"noteheadDiamondHalf": 0xE0D9, "noteheadSlashHorizontalEnds": 0xE101, "noteheadSlashWhiteHalf": 0xE103},
    "noteheadXHalf": 0xE0A8,
}
ODD_SIGNS = {
    **{"repeat2Bars": 0xE501, "6stringTabClef": 0xE06D, "fretboard6String": 0xE856, "quindicesima": 0xE514},
    **{"metNoteHalfUp": 0xECA3, "metNoteQuarterUp": 0xECA5, "metNote8thUp": 0xECA7},
    **{"breathMarkComma": 0xE4CE, "caesura": 0xE4D1, "stringsHarmonic": 0xE614},
    **{"accidentalParensLeft": 0xE26A, "accidentalParensRight": 0xE26B, "wiggleTrill": 0xEAA4},
    **{"fretboard4String": 0xE852, "dynamicPPPP": 0xE529, "dynamicFFFF": 0xE531, "keyboardPedalUpNotch": 0xE657},
}
FRET_MARKS = ("fretboardFilledCircle", "fretboardO", "fretboardX")

# Signs of one family never share a centre, so each family needs one map of centres.
FAMILIES = (
    ("head_black", "head_half", "head_whole", "head_breve", *ODD_HEADS),
    ("tip_bare", *(f"{kind}_{count}" for kind in ("tip_beams", "flag") for count in (1, 2, 3, 4))),
    ("dot", "staccato", "repeat_dot", *FRET_MARKS),
    (
        *("flat", "natural", "sharp", "double_sharp", "double_flat"),
        *(f"rest_{name}" for name in RESTS),
        *("rest_long", "rest_multi", "bar_repeat", "double_slash"),
        *("clef_g", "clef_f", "clef_c", "clef_percussion", "time_common", "time_cut"),
        *(f"time_{digit}" for digit in range(10)),
        *(f"figure_{digit}" for digit in range(10)),
        *(f"dynamic_{name}" for name in DYNAMICS),
        *("accent", "tenuto", "marcato", "staccatissimo", "fermata", "trill", "turn", "mordent", "short_trill"),
        *("tremolo_1", "tremolo_2", "tremolo_3", "arpeggio", "pedal_down", "pedal_up", "segno", "coda"),
        *("ottava", "up_bow", "down_bow", "hyphen", "unknown", *ODD_SIGNS),
    ),
)
CLASSES = tuple(name for family in FAMILIES for name in family)
FAMILY_OF = {name: index for index, family in enumerate(FAMILIES) for name in family}

CODE_POINTS = {
    **{"head_black": 0xE0A4, "head_half": 0xE0A3, "head_whole": 0xE0A2, "head_breve": 0xE0A0},
    **{name: 0xE260 + n for n, name in enumerate(("flat", "natural", "sharp", "double_sharp", "double_flat"))},
    **{f"rest_{name}": 0xE4E2 + n for n, name in enumerate(RESTS)},
    **{f"flag_{n + 1}_{way}": 0xE240 + 2 * n + k for n in range(4) for k, way in enumerate(("up", "down"))},
    **{f"time_{digit}": 0xE080 + digit for digit in range(10)},
    **{f"figure_{digit}": 0xE880 + digit for digit in range(10)},
    **{f"letter_{letter}": 0xE520 + n for n, letter in enumerate("pmfrsz")},
    **{"rest_long": 0xE4E1, "bar_repeat": 0xE500, "time_common": 0xE08A, "time_cut": 0xE08B},
    **{"clef_g": 0xE050, "clef_c": 0xE05C, "clef_f": 0xE062, "clef_percussion": 0xE069},
    **{"accent": 0xE4A0, "staccato": 0xE4A2, "tenuto": 0xE4A4, "staccatissimo": 0xE4A6, "marcato": 0xE4AC},
    **{"fermata": 0xE4C0, "trill": 0xE566, "turn": 0xE567, "short_trill": 0xE56C, "mordent": 0xE56D},
    **{"pedal_down": 0xE650, "pedal_up": 0xE655, "segno": 0xE047, "coda": 0xE048, "ottava": 0xE511},
    **{"down_bow": 0xE610, "up_bow": 0xE612, "repeat_dot": 0xE044},
    **ODD_HEADS,
    **ODD_SIGNS,
}
OLD_CLEFS = {"clef_f": (0xF406, 0xF407), "clef_c": (0xF408, 0xF4BF)}  # among Bravura's own additions to SMuFL

# Accidentals (E260 to E49F) are absent on purpose: quarter-tone and makam signs stay out of all training.
UNKNOWN_CODE_POINTS = (
    *(0xE4C4, 0xE4C6, 0xE5E5, 0xE630, 0xE631, 0xE624, 0xE661, 0xE664),
    *range(0xE5D0, 0xE5DF),
    *range(0xE680, 0xE686),
    *range(0xE770, 0xE7A0),
    *range(0xE7F0, 0xE800),
    *range(0xE910, 0xE920),
)

FAINTEST_CENTRE = -2.6  # the logit of the weakest that is kept
# From these a centre needs no peak of its own: two dots in a row may lie in neighbouring cells.
STRONG_CENTRES = tuple(-0.4 if "dot" in family else 99.0 for family in FAMILIES)
