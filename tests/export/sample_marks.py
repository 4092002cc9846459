"""Marks that are whole elements, by hand and at random."""

from fractions import Fraction as F

from sample_scores import note, tune

from rastrum.model.musicxml.schema import element_type, values
from rastrum.model.score import Direction, Lyric, Mark, Measure, Note, Pitch


def mark(path, *content, span=None, **attributes):
    """`content` is a text, or children."""
    text = next((item for item in content if isinstance(item, str)), None)
    pairs = tuple((name.replace("_", "-"), value) for name, value in attributes.items())
    return Mark(path, text, pairs, span, tuple(item for item in content if isinstance(item, Mark)))


# Their children are out of order on purpose.
METRONOME = mark(
    "direction",
    mark("sound", tempo="120"),
    mark("metronome", mark("per-minute", "80"), mark("beat-unit-dot"), mark("beat-unit", "quarter")),
)
CHORD_SYMBOL = mark(
    "harmony",
    mark("degree/degree-type", "add"),
    mark("degree/degree-value", "9"),
    mark("degree/degree-alter", "0"),
    mark("bass/bass-step", "D"),
    mark("root/root-alter", "-1"),
    mark("kind", "major"),
    mark("root/root-step", "B"),
)
FIGURES = mark("figured-bass", mark("figure/figure-number", "6"), mark("figure/figure-number", "4"))
DASHED = mark("barline/bar-style", "dashed")


def marked_score():
    first = [note(0, 2, marks=[CHORD_SYMBOL]), note(2, 2, marks=[FIGURES, mark("note/notehead", "diamond"), DASHED])]
    second = [note(0, 2, marks=[mark("note/lyric/text", "la")]), note(2, 2, marks=[mark("note/@color", "#FF0000")])]
    directions = [
        Direction(mark("measure/@width", "300")),
        Direction(mark("measure/print", new_system="yes")),
        Direction(mark("barline/bar-style", "dotted", location="middle"), F(2)),
        Direction(mark("barline/repeat/@times", "3")),
        Direction(mark("direction/sound", tempo="60"), F(1)),
        Direction(CHORD_SYMBOL, F(3), above=True),
    ]
    slashes = Direction(mark("measure/attributes/measure-style/slash", type="start"))
    score = tune(
        Measure(first, [Direction(METRONOME, above=True)]), Measure(second, directions), Measure([], [slashes])
    )
    score.bars[1].repeat_end = True
    return score


_TEXTS = ["1", "2", "0.5", "-1", "C", "yes", "#00FF00", "quarter", "up", "", " <&\x00"]
_STARTS = {"notations": "", "direction-type": "", "measure": "measure/"} | {
    home: f"{home}/" for home in ("note", "direction", "harmony", "figured-bass", "barline")
}


def random_mark(rng):
    """Most follow the schema's names and many its values, so that valid and nearly valid marks both occur."""
    start = rng.choice(list(_STARTS))
    if _STARTS[start] and rng.random() < 0.2:
        return _filled(rng, start, element_type(start), None)
    return _below(rng, _STARTS[start], element_type(start), rng.choice((None,) * 6 + (1, 2)))


def _below(rng, path, kind, span=None):
    if kind.attributes and rng.random() < 0.1:
        name = rng.choice(list(kind.attributes))
        return Mark(f"{path}@{name}", _text(rng, kind.attributes[name].type), span=span)
    child = rng.choice(list(kind.children))
    if kind[child].children and rng.random() < 0.5:
        return _below(rng, f"{path}{child}/", kind[child], span)
    return _filled(rng, path + child, kind[child], span)


def _filled(rng, path, kind, span):
    chosen = [name for name, known in kind.attributes.items() if rng.random() < (0.9 if known.required else 0.02)]
    attributes = tuple((name, _text(rng, kind.attributes[name].type)) for name in chosen)
    children = tuple(_below(rng, "", kind) for _ in range(rng.randrange(4) if kind.children else 0))
    text = _text(rng, kind.name) if not kind.children and rng.random() < 0.6 else None
    return Mark(path, text, attributes, span, children)


def _text(rng, simple_type):
    for name in (simple_type, f"{simple_type}-value"):
        try:
            return rng.choice(values(name) or _TEXTS)
        except KeyError:
            continue
    return rng.choice(_TEXTS)


def score_with(rng, marks):
    """Each mark on a note, on an event or as a direction, in a bar that has much of its own for them to meet."""
    chord = note(0, 2, stem="up", tie_start=True, lyrics=[Lyric("la")])
    chord.notes.append(Note(Pitch("E", 5), head="x"))
    measure = Measure([chord, note(2, 1, tie_stop=True), note(0, 4, staff=2)])
    for each in marks:
        way = rng.choice((chord.marks, chord.notes[1].marks, measure.events[1].marks, None, None))
        if way is None:
            measure.directions.append(Direction(each, F(rng.choice((0, 0, 1, 2, 4))), rng.choice((1, 1, 2))))
        else:
            way.append(each)
    score = tune(measure, [note(0, 4)], staves=2)
    score.bars[0].repeat_start = score.bars[0].repeat_end = True
    return score
