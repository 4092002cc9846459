"""Scores with movements, jumps, drums and a layout."""

from fractions import Fraction as F

from sample_scores import note, tune

from rastrum.model.score import (
    Clef,
    ClefChange,
    Direction,
    InstrumentChange,
    Key,
    Mark,
    Measure,
    Movement,
    PageLayout,
    Part,
    PrintedStaff,
    SystemLayout,
)

SCALE = {60: "C", 62: "D", 64: "E", 65: "F", 67: "G", 69: "A", 71: "B"}


def scale(bars):
    """A whole note a bar, from C up."""
    return tune(*([note(0, 4, f"{step}4")] for step in "CDEFGAB"[:bars]))


def sign(score, index, shown, **sound):
    first = Mark(shown) if shown in ("segno", "coda") else Mark("words", shown)
    children = (first, *(Mark(f"sound/@{name}", value) for name, value in sound.items()))
    score.parts[0].measures[index].directions.append(Direction(Mark("direction", children=children), above=True))


def two_movements():
    """C D, and E F with a repeat sign at its end. The clef, the key and the instrument change in the first."""
    score = scale(4)
    score.title, score.parts[0].program = "Suite", 74
    score.bars[0].movement, score.bars[2].movement = Movement("Prelude"), Movement("Gigue")
    score.bars[2].number, score.bars[3].number, score.bars[3].repeat_end = 1, 2, True
    changed = score.parts[0].measures[1]
    changed.clefs, changed.keys = [ClefChange(Clef("C", 3))], {1: Key.of_fifths(-1)}
    changed.instrument = InstrumentChange("Viola", 42, (0, 0))
    return score


def drum(*heights, lines=1):
    events = [note(beat, 1, height) for beat, height in enumerate(heights)]
    for event in events:
        event.notes[0].unpitched = True
    return tune(events, lines=lines, drum=81)


def orchestra(parts=20, pages=3):
    """The first page has one system of all parts. The others have three, in which all but the last four are hidden."""
    systems = [(True, 20, range(parts))]
    systems += [(row == 0, 15 + 55 * row, range(parts - 4, parts)) for _ in range(pages - 1) for row in range(3)]
    score = tune(*([] for _ in range(4 * len(systems))))
    score.parts = [Part(f"P{n + 1}", f"Part {n + 1}", measures=[Measure() for _ in score.bars]) for n in range(parts)]
    score.layout = PageLayout(150, 215, 1.4)
    for number, (turned, top, printed) in enumerate(systems):
        bar = score.bars[4 * number]
        bar.new_system, bar.new_page = number > 0, turned and number > 0
        staves = (PrintedStaff(part, 1, top + 9 * row, 0.7 if part == 0 else 1.02) for row, part in enumerate(printed))
        bar.system = SystemLayout(15, 140, tuple(staves))
        for measure in (m for part in printed for m in score.parts[part].measures[4 * number : 4 * number + 4]):
            measure.events = [note(F(n, 2), F(1, 2), "GABG"[n % 4] + "4") for n in range(8)]
    return score
