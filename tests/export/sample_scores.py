"""Scores with every fault of rhythm that a misreading can leave, and a plain reader to check their files with."""

import random
from collections import Counter
from fractions import Fraction as F

from lxml import etree

from rastrum.model.score import (
    Bar,
    Clef,
    ClefChange,
    Direction,
    Event,
    Key,
    KeySign,
    Lyric,
    Mark,
    Measure,
    Note,
    Part,
    Pitch,
    Score,
    Time,
)

TIMES = [Time(4, 4), Time(3, 4), Time(6, 8), Time(2, 2, "cut"), Time(5, 8), Time(9, 16), Time(4, 2, printed=False)]
KEYS = [Key(), Key.of_fifths(3), Key.of_fifths(-4), Key((KeySign("B", -0.5, "quarter-flat"), KeySign("F", 1)))]
CLEFS = [Clef("G", 2), Clef("F", 4), Clef("C", 3), Clef("G", 2, -1)]
TUPLETS = [(3, 2), (3, 2), (5, 4), (7, 4), (6, 4), (2, 3), (9, 8), (7, 8), (11, 8)]
MARKS = ["articulations/staccato", "fermata", "ornaments/trill-mark", "arpeggiate", "technical/up-bow"]


def end(path, kind, span=None, text=None):
    return Mark(path, text, (("type", kind),), span)


def note(onset, value, name="C5", alter=0, tuplet=None, tie_start=False, tie_stop=False, **fields):
    duration = 0 if fields.get("grace") else F(value) * (2 - F(1, 2 ** fields.get("dots", 0)))
    duration /= F(*tuplet) if tuplet else F(1)
    pitch = Pitch(name[0], int(name[1]), alter)
    notes = [Note(pitch, fields.get("staff", 1), tie_start=tie_start, tie_stop=tie_stop)]
    return Event(F(onset), duration, F(value), notes, tuplet=tuplet, **fields)


def tune(*bars, time=TIMES[0], **fields):
    """A score of one part, from a list of events or a Measure for each bar."""
    measures = [bar if isinstance(bar, Measure) else Measure(list(bar)) for bar in bars]
    numbered = [Bar(number, time.length, time) for number in range(1, len(bars) + 1)]
    return Score([Part("P1", "Flute", measures=measures, **fields)], numbered)


def faulty_score(seed, bars=6):
    """A piano and a clarinet, at random. The last bar is sound, so that a shift shows."""
    rng = random.Random(seed)
    parts = [Part("P1", "Piano", staves=2, program=1), Part("P2", "Clarinet", program=72, transposition=(-1, -2))]
    score, time = Score(parts, title="A <b>&\x00\x1b title"), rng.choice(TIMES)
    for index in range(bars):
        time = rng.choice(TIMES) if rng.random() < 0.2 else time
        short = rng.random() < 0.15
        bar = Bar(index + 1, F(rng.choice((1, 2, 3)), 2) if short else time.length, time, implicit=short)
        bar.new_system, bar.repeat_start, bar.repeat_end = (rng.random() < 0.15 for _ in range(3))
        bar.ending_start, bar.ending_stop = (rng.choice(("1", "1, 2")) if rng.random() < 0.1 else None for _ in "ab")
        score.bars.append(bar)
        for part in parts:
            part.measures.append(_measure(rng, part.staves, bar.length))
    score.bars.append(Bar(bars + 1, F(4), Time(4, 4), style="light-heavy"))
    for part in parts:
        part.measures.append(Measure([note(0, 4)]))
        _add_spans(rng, part)
    return score


def _measure(rng, staves, length):
    measure = Measure()
    for staff in range(1, staves + 1):
        if rng.random() < 0.2:
            measure.keys[staff] = rng.choice(KEYS)
        if rng.random() < 0.3:
            measure.clefs.append(ClefChange(rng.choice(CLEFS), F(rng.randrange(5), 2), staff))
        if rng.random() < 0.4:
            mark = rng.choice((Mark("dynamics/ff"), Mark("words", "dolce\x0c <&>"), Mark("segno")))
            measure.directions.append(Direction(mark, F(rng.randrange(9), 3), staff))
        if rng.random() < 0.1:
            measure.events.append(Event(F(0), length, F(4), staff=staff, whole_bar=True))
            continue
        for voice in range(1, rng.choice((0, 1, 1, 1, 2, 2, 4)) + 1):
            measure.events += _voice(rng, staff, staves, voice, length + rng.choice((-1, 0, 0, 0, F(1, 2))))
    return measure


def _voice(rng, staff, staves, voice, length):
    events, now = [], F(0)

    def play(value, **fields):
        nonlocal now
        event = note(now, value, rng.choice("CDEFGAB") + rng.choice("45"), voice=voice, staff=staff, **fields)
        events.append(event)
        now += event.duration
        return event

    while now < length:
        kind, value = rng.random(), F(2, 2 ** rng.randrange(4))
        if kind < 0.1:
            now += rng.choice((F(1), F(1, 2), F(1, 3), F(2, 5)))
        elif kind < 0.3:
            tuplet = rng.choice(TUPLETS)
            count = rng.choice((tuplet[0], rng.randint(1, tuplet[0] + 1)))
            group = [play(min(value, F(1, 2)) / (1 + (tuplet[0] > 5)), tuplet=tuplet) for _ in range(count)]
            group[0].marks += [end("tuplet", "start")] * (rng.random() < 0.6)
            group[-1].marks += [end("tuplet", "stop")] * (rng.random() < 0.6)
        elif kind < 0.38:
            for side in rng.choice((("start", "stop"), ("start", "stop"), ("start",), ("stop",))):
                play(max(value, 1), tuplet=(2, 1), marks=[end("ornaments/tremolo", side, text="2")])
        elif kind < 0.5:
            play(value).notes.clear()
        else:
            play(value, dots=rng.choice((0, 0, 0, 1, 2)))
        if rng.random() < 0.08:
            play(F(1, 2), grace=True, slashed=rng.random() < 0.5)
    for event in events:
        _decorate(rng, event, staves)
    return events


def _decorate(rng, event, staves):
    if event.value < 1 and rng.random() < 0.7:
        event.beams = [rng.choice(("begin", "continue", "continue", "end"))]
    if not event.notes:
        return
    event.stem = rng.choice(("up", "down"))
    if rng.random() < 0.2:
        staff = rng.randint(1, staves) if rng.random() < 0.3 else event.staff
        event.notes.append(Note(Pitch(rng.choice("CDEFGAB"), 3, rng.choice((-1, 1, -0.5))), staff))
    elif rng.random() < 0.05:
        event.notes[0].staff = rng.randint(1, staves)
    event.notes[0].tie_start, event.notes[0].tie_stop = rng.random() < 0.05, rng.random() < 0.05
    if rng.random() < 0.15:
        event.marks.append(Mark(rng.choice(MARKS)))
    if rng.random() < 0.05:
        event.lyrics.append(Lyric("schö\x07n", rng.randint(1, 2), "begin"))


def _add_spans(rng, part):
    events = [event for m in part.measures for event in sorted(m.events, key=lambda e: e.onset) if event.notes]
    for span in range(len(part.measures)):
        first = rng.randrange(len(events))
        last = min(first + rng.randint(1, 6), len(events) - 1)
        events[first].marks += [end("slur", "start", 2 * span)] * (rng.random() < 0.9)
        events[last].marks += [end("slur", "stop", 2 * span)] * (rng.random() < 0.9)
        path, kind = ("wedge", "crescendo") if span % 3 else ("pedal", "start")
        for index, side in ((span, kind), (span + rng.randint(0, 2), "stop")):
            if index < len(part.measures) and rng.random() < 0.8:
                onset = F(side == "stop")
                part.measures[index].directions.append(Direction(end(path, side, 2 * span + 1), onset))


def notes_of(score):
    """Each pitched note but the grace notes as part, bar, onset, duration, MIDI number and staff."""
    return Counter(
        (number, index, event.onset, event.duration, head.pitch.midi, head.staff)
        for number, part in enumerate(score.parts)
        for index, measure in enumerate(part.measures)
        for event in measure.events
        for head in event.notes
        if not event.grace and not head.unpitched
    )


def notes_in(data):
    """The same from a MusicXML file, by adding up its durations."""
    found = Counter()
    for number, part in enumerate(etree.fromstring(data).iterfind("part")):
        divisions = int(part.findtext("measure/attributes/divisions"))
        for index, measure in enumerate(part):
            now = onset = F(0)
            for item in measure.iterchildren("note", "backup", "forward"):
                duration = F(int(item.findtext("duration", "0")), divisions)
                if item.find("chord") is None:
                    onset, now = now, now + (-duration if item.tag == "backup" else duration)
                if duration and (pitch := item.find("pitch")) is not None:
                    step, octave = pitch.findtext("step"), int(pitch.findtext("octave"))
                    midi = Pitch(step, octave, float(pitch.findtext("alter", "0"))).midi
                    found[number, index, onset, duration, midi, int(item.findtext("staff", "1"))] += 1
    return found


def rare_score():
    """The notation that `faulty_score` leaves out, and faults that are too rare for it, a case to a bar."""
    strokes = [[end("ornaments/tremolo", side, text="3")] for side in ("start", "stop")]
    crossing = [note(0, 4, voice=voice, staff=staff) for staff in (1, 2) for voice in (1, 2, 3, 4)]
    crossing[0].notes[0].staff = 2
    bars = [
        [note(0, 1)],
        [note(0, F(1, 2), grace=True)],
        [note(0, 4), note(4, F(1, 4), grace=True), note(4, F(1, 4), grace=True)],
        [note(0, 16)],
        [note(0, 8, dots=1), note(12, F(1, 32))],
        [note(0, 1, dots=3), note(2, F(1, 16), dots=2)],
        [note(F(n, 3), 1, tuplet=(3, 1), marks=strokes[n]) for n in (0, 1)],
        [note(n * F(3, 2), 2, dots=1, tuplet=(2, 1), marks=strokes[n]) for n in (0, 1)],
        [note(n * F(1, 4), F(1, 2), tuplet=(2, 1), marks=strokes[n], beams=[("begin", "end")[n]]) for n in (0, 1)],
        [note(0, 2, marks=strokes[0]), note(2, 2, marks=strokes[1])],
        [note(0, 2), note(1, 2, "E5")],
        [note(0, 2, cue=True, tie_start=True), note(2, 2, cue=True, tie_stop=True)],
        [Event(F(0), F(4), F(4), whole_bar=True, marks=[Mark("fermata")]), note(1, 1, voice=2)],
        [Event(F(0), F(4), F(4), whole_bar=True), note(4, 1)],
        [Event(F(0), F(4), F(4)), note(0, 4, staff=2, dots=1)],
        [note(F(n, 13), F(1, 8), tuplet=(13, 8)) for n in range(12)],
        [note(0, 1, marks=[end("tuplet", "start")]), note(1, 1, marks=[end("tuplet", "stop")])],
        [note(0, 4, marks=[Mark("technical/other-technical", "flutter"), Mark("words", "solo")])],
        Measure([note(0, 4)], [Direction(Mark("octave-shift", None, (("type", "down"), ("size", "8")), 1))]),
        Measure([note(0, 4)], [Direction(end("octave-shift", "stop", 1), F(9)), Direction(Mark("rehearsal", "A"))]),
        Measure([note(0, 4)], clefs=[ClefChange(CLEFS[1], F(4))], repeats_bar=1),
        [],
        [],
        crossing,
        [note(0, 4)],
    ]
    score = tune(*bars, staves=2, group=1)
    score.bars[0].length, score.bars[0].implicit = F(1), True
    score.bars[21].multi_rest = score.bars[23].multi_rest = 2
    drum = Measure([Event(F(0), F(1), F(1), [Note(Pitch("E", 4), head="x", unpitched=True)])])
    drum.clefs.append(ClefChange(Clef("percussion", 3)))
    score.parts.append(Part("P2", "Drum", lines=1, group=1, measures=[drum, *(Measure() for _ in bars[1:])]))
    return score
