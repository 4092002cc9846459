"""Random scores as MusicXML. They are poor music and correct notation."""

from __future__ import annotations

from dataclasses import dataclass, field
from random import Random

_QUARTER = 240
_TYPES = {960: "whole", 480: "half", 240: "quarter", 120: "eighth", 60: "16th", 30: "32nd", 15: "64th"}
_CLEFS = (("G", 2, 34), ("F", 4, 22), ("C", 3, 28), ("C", 4, 26))  # sign, line, the middle line's step
_NAMES = ("Flute", "Oboe", "Bassoon", "Violin I", "Violin II", "Viola", "Violoncello", "Contrabass")
_NAME_CLEFS = (0, 0, 1, 0, 0, 2, 1, 1)
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_BEATS = ((240,), (240,), (120, 120), (120, 120), (180, 60), (60, 60, 60, 60), (120, 60, 60), (60, 60, 120))
_RARE_BEATS = ((30,) * 8, (90, 30, 90, 30), (60, 120, 60), (210, 30), (120, 60, 30, 15, 15), (60, 30, 30, 120))
_TUPLETS = ((3, 2, 120), (3, 2, 120), (6, 4, 60), (5, 4, 60))
_DOTTED_BEATS = ((360,), (240, 120), (120, 120, 120), (180, 60, 120), (60,) * 6, (120, 60, 60, 120))
_MARKS = ("staccato", "staccato", "staccato", "accent", "tenuto", "strong-accent")


@dataclass
class _Event:
    written: int
    steps: list[int]
    ratio: tuple[int, int] = (1, 1)
    beams: list[str] = field(default_factory=list)
    notations: str = ""
    onset: int = 0
    alters: list[tuple[int, bool]] = field(default_factory=list)

    @property
    def length(self) -> int:
        return self.written * self.ratio[1] // self.ratio[0]

    @property
    def plain(self) -> int:
        return max(value for value in _TYPES if value <= self.written)

    @property
    def flags(self) -> int:
        return max(0, list(_TYPES).index(self.plain) - 2) if self.steps else 0


def compose(rng: Random, bars: int = 16, wild: bool = False, staves: int = 0) -> str:
    """A score. A wild one is full of rare notation, changes of key and time, and extreme ranges."""
    chosen = sorted(rng.sample(range(len(_NAMES)), staves or rng.randint(1, 6)))
    times = [(4, 4), (3, 4), (2, 4), (6, 8)] + ([(2, 2), (3, 8), (9, 8), (12, 8)] if wild else [])
    plan = []
    time, key = rng.choice(times), rng.randint(-4, 4)
    for bar in range(bars):
        if wild and rng.random() < 0.15:
            time = rng.choice(times)
        if wild and (not bar or rng.random() < 0.15):
            key = rng.randint(-7, 7)
        ending = rng.choice(["repeat", "light-light", "volta", "forward"]) if wild and rng.random() < 0.2 else ""
        plan.append((time, key, "light-heavy" if bar == bars - 1 else ending))
    names = [f'<score-part id="P{n}"><part-name>{_NAMES[n]}</part-name></score-part>' for n in chosen]
    if len(chosen) > 1:
        symbol = rng.choice(["bracket", "brace"]) if wild else "bracket"
        barline = rng.choice(["yes", "yes", "no"])
        group = f"<group-symbol>{symbol}</group-symbol><group-barline>{barline}</group-barline>"
        names = [f'<part-group type="start" number="1">{group}</part-group>', *names]
        names.append('<part-group type="stop" number="1"/>')
    parts = "".join(f'<part id="P{n}">{_Player(rng, _NAME_CLEFS[n], wild).play(plan)}</part>' for n in chosen)
    return (
        '<?xml version="1.0" encoding="UTF-8"?><score-partwise version="4.0">'
        f"<part-list>{''.join(names)}</part-list>{parts}</score-partwise>"
    )


class _Player:
    def __init__(self, rng: Random, clef: int, wild: bool) -> None:
        self.rng, self.wild, self.clef = rng, wild, _CLEFS[clef]
        self.drum = wild and rng.random() < 0.07
        self.step = self.clef[2]
        self.chords, self.rests = rng.choice([0, 0, 0.2, 0.8 if wild else 0.3]), rng.choice([0.05, 0.15, 0.35])
        self.two_voices = rng.choice([0, 0, 0.7 if wild else 0.2]) * (not self.drum)
        self.apart = rng.choice([-3, -1]) if wild else -3  # close voices meet in seconds and unisons
        self.long, self.marks = rng.choice([0.1, 0.3, 0.8]), rng.choice([0, 0.1, 0.5])
        self.chromatic, self.flagged = rng.choice([0.03, 0.3 if wild else 0.1]), wild and rng.random() < 0.2

    def play(self, plan: list[tuple[tuple[int, int], int, str]]) -> str:
        rng, bars = self.rng, []
        for index, (time, key, ending) in enumerate(plan):
            head = "" if index else f"<divisions>{_QUARTER}</divisions>"
            if not self.drum and (not index or key != plan[index - 1][1]):
                head += f"<key><fifths>{key}</fifths></key>"
            if not index or time != plan[index - 1][0]:
                symbol = {(4, 4): ' symbol="common"', (2, 2): ' symbol="cut"'}.get(time, "") * (key % 2)
                head += f"<time{symbol}><beats>{time[0]}</beats><beat-type>{time[1]}</beat-type></time>"
            if self.drum and not index:
                head += "<clef><sign>percussion</sign></clef>"
                head += "<staff-details><staff-lines>1</staff-lines></staff-details>"
            elif not index or (self.wild and not self.drum and rng.random() < 0.12):
                self.clef = rng.choice(_CLEFS) if index else self.clef
                head += f"<clef><sign>{self.clef[0]}</sign><line>{self.clef[1]}</line></clef>"
            if self.wild and index and rng.random() < 0.04:
                head += "<measure-style><multiple-rest>2</multiple-rest></measure-style>"
            body = (f"<attributes>{head}</attributes>" if head else "") + self._bar(time, key)
            bars.append(f'<measure number="{index + 1}">{_with_barlines(body, ending)}</measure>')
        return "".join(bars)

    def _bar(self, time: tuple[int, int], key: int) -> str:
        rng, length = self.rng, 4 * _QUARTER * time[0] // time[1]
        if rng.random() < self.rests / 2:
            return f'<note><rest measure="yes"/><duration>{length}</duration><voice>1</voice></note>'
        stems = ("up", "down") if rng.random() < self.two_voices else ("",)
        voices = [self._voice(length, time[1] == 8, {"up": 2, "down": self.apart, "": 0}[stem]) for stem in stems]
        sounding: dict[int, int] = {}
        for event in sorted((event for voice in voices for event in voice), key=lambda event: event.onset):
            for step in event.steps:
                place = "FCGDAEB".index("CDEFGAB"[step % 7])
                usual = sounding.get(step, (place < key) - (6 - place < -key))
                changed = not self.drum and rng.random() < self.chromatic
                sounding[step] = rng.choice([a for a in (-1, 0, 1) if a != usual]) if changed else usual
                event.alters.append((sounding[step], changed))
        text = ""
        if rng.random() < 0.2:
            dynamic = f"<dynamics><{rng.choice(['p', 'f', 'mf', 'pp', 'ff'])}/></dynamics>"
            text = f'<direction placement="below"><direction-type>{dynamic}</direction-type></direction>'
        for number, (voice, stem) in enumerate(zip(voices, stems, strict=True), 1):
            text += f"<backup><duration>{length}</duration></backup>" if number > 1 else ""
            text += "".join(self._notes(event, number, stem) for event in voice)
        return text

    def _voice(self, length: int, compound: bool, shift: int) -> list[_Event]:
        rng, beat = self.rng, 360 if compound else 240
        events: list[_Event] = []
        onset = 0
        while onset < length:
            longer = [v for v in ((720,) if compound else (480, 480, 720, 960)) if onset + v <= length]
            ratio = (1, 1)
            if longer and rng.random() < self.long:
                values: tuple[int, ...] = (rng.choice(longer),)
            elif compound:
                values = rng.choice(_DOTTED_BEATS)
            elif onset + 2 * beat <= length and rng.random() < 0.1:
                values = (360, 120)
            elif rng.random() < 0.07:
                count, normal, value = rng.choice(_TUPLETS if self.wild else _TUPLETS[:1])
                values, ratio = (value,) * count, (count, normal)
            else:
                values = rng.choice(_RARE_BEATS if rng.random() < (0.2 if self.wild else 0.03) else _BEATS)
            group = [_Event(value, self._steps(shift), ratio) for value in values]
            for event in group:
                event.onset, onset = onset, onset + event.length
            if ratio != (1, 1):
                group[0].notations += '<tuplet type="start"/>'
                group[-1].notations += '<tuplet type="stop"/>'
            if not self.flagged:
                _beam(group)
            events += group
        notes = [event for event in events if event.steps]
        if len(notes) > 1 and rng.random() < 0.4:
            first, last = sorted(rng.sample(range(len(notes)), 2))
            notes[first].notations += '<slur type="start"/>'
            notes[last].notations += '<slur type="stop"/>'
        return events

    def _steps(self, shift: int) -> list[int]:
        rng, middle, reach = self.rng, self.clef[2], 13 if self.wild else 7
        if rng.random() < self.rests:
            return []
        if self.drum:
            return [30]
        self.step = min(max(self.step + rng.choice([-4, -2, -1, -1, 0, 1, 1, 2, 4]), middle - reach), middle + reach)
        steps = [self.step + shift]
        while len(steps) < (2 if shift else 4) and rng.random() < self.chords * 0.8 ** len(steps):
            gap = rng.choice([1, 1, 2, 2, 2, 3, 5, 7] if self.wild else [2, 2, 3, 5])
            steps.append(steps[-1] + (gap if shift > 0 or (not shift and steps[0] < middle) else -gap))
        return sorted(steps)

    def _notes(self, event: _Event, voice: int, stem: str) -> str:
        rng, text = self.rng, ""
        if self.wild and event.steps and rng.random() < 0.05:
            count = rng.choice([1, 1, 2, 3])
            for n in range(count):
                state = "begin" if not n else "end" if n == count - 1 else "continue"
                beams = "".join(f'<beam number="{level}">{state}</beam>' for level in (1, 2)) * (count > 1)
                slash = ' slash="yes"' if count == 1 and rng.random() < 0.6 else ""
                text += f"<note><grace{slash}/>{_pitch(event.steps[-1] + count - n, 0)}<voice>{voice}</voice>"
                text += f"<type>{'16th' if count > 1 else 'eighth'}</type><stem>up</stem>{beams}</note>"
        dots = {1.0: 0, 1.5: 1, 1.75: 2}[event.written / event.plain]
        notations = event.notations
        if event.steps and rng.random() < self.marks:
            notations += f"<articulations><{rng.choice(_MARKS)}/></articulations>"
        rolled = "<arpeggiate/>" * (self.wild and len(event.steps) > 1 and rng.random() < 0.15)
        for n, (step, (alter, shown)) in enumerate(zip(event.steps or [0], event.alters or [(0, False)], strict=True)):
            text += "<note>" + "<chord/>" * (n > 0) + (_pitch(step, alter) if event.steps else "<rest/>")
            text += f"<duration>{event.length}</duration><voice>{voice}</voice><type>{_TYPES[event.plain]}</type>"
            text += "<dot/>" * dots + f"<accidental>{_ACCIDENTALS[alter]}</accidental>" * shown
            if event.ratio != (1, 1):
                text += f"<time-modification><actual-notes>{event.ratio[0]}</actual-notes>"
                text += f"<normal-notes>{event.ratio[1]}</normal-notes></time-modification>"
            text += f"<stem>{stem}</stem>" * bool(stem and event.steps)
            if not n:
                text += "".join(f'<beam number="{k}">{state}</beam>' for k, state in enumerate(event.beams, 1))
            marks = ("" if n else notations) + rolled
            text += f"<notations>{marks}</notations>" * bool(marks) + "</note>"
        return text


def _pitch(step: int, alter: int) -> str:
    return f"<pitch><step>{'CDEFGAB'[step % 7]}</step><alter>{alter}</alter><octave>{step // 7}</octave></pitch>"


def _beam(group: list[_Event]) -> None:
    flags = [0, *(event.flags for event in group), 0]
    for event, before, after in zip(group, flags, flags[2:], strict=False):
        for level in range(1, event.flags + 1 if before or after else 0):
            hook = "backward hook" if before else "forward hook"
            event.beams.append([[hook, "begin"], ["end", "continue"]][before >= level][after >= level])


def _with_barlines(body: str, ending: str) -> str:
    if ending == "forward":
        return f'<barline location="left"><repeat direction="forward"/></barline>{body}'
    if ending == "volta":
        body = f'<barline location="left"><ending number="1" type="start"/></barline>{body}'
        return f'{body}<barline><ending number="1" type="stop"/><repeat direction="backward"/></barline>'
    if ending == "repeat":
        return f'{body}<barline><bar-style>light-heavy</bar-style><repeat direction="backward"/></barline>'
    return body + f"<barline><bar-style>{ending}</bar-style></barline>" * bool(ending)
