"""Standard MIDI files at sounding pitch, with pitch bend for the notes between the keys.

music21 encodes the file. The notes come from the score model, as its own translation has no room for both an
orchestra and bent notes.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from music21.midi import ChannelVoiceMessages, DeltaTime, MetaEvents, MidiEvent, MidiFile, MidiTrack

from rastrum.export.attributes import passes
from rastrum.export.marks import marks_in
from rastrum.export.voices import ZERO, bar_lengths
from rastrum.model.score import Bar, Mark, Measure, Part, Score

TICKS = 10080  # a quarter note; every tuplet up to 10 divides it
MICROSECONDS_PER_QUARTER = 600_000
SLOWEST = 4  # quarter notes a minute; a longer quarter does not fit MIDI's three bytes
GRACE = Fraction(1, 8)
DRUM_CHANNEL, SNARE_DRUM = 10, 38
CHANNELS = [channel for channel in range(1, 17) if channel != DRUM_CHANNEL]
BEND_PER_SEMITONE = 4096  # with a range of two semitones
VELOCITIES = {"ppp": 24, "pp": 36, "p": 50, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 124}

Timed = list[tuple[int, MidiEvent]]
Route = tuple[int, int]  # port and channel


@dataclass
class Tone:
    start: Fraction
    end: Fraction
    key: int
    bend: int | None  # None for a drum
    velocity: int


def write_midi(score: Score, losses: Counter[str]) -> bytes:
    lengths = bar_lengths(score)
    order = playing_order(score.bars)
    timeline = list(zip(order, accumulate((lengths[index] for index in order), initial=ZERO), strict=False))
    tones = [_tones(part, timeline, losses) for part in score.parts]
    routes = _routes(score.parts, tones, losses)
    tracks = [_conductor(score, timeline, lengths)]
    for number, part in enumerate(score.parts):
        by_port: dict[int, list[Tone]] = defaultdict(list)
        for tone in tones[number]:
            by_port[routes[number, tone.bend][0]].append(tone)
        for port, played in by_port.items() or [(0, [])]:
            channels = {tone.bend: routes[number, tone.bend][1] for tone in played}
            tracks.append(_set_up(part, port, channels) + _notes(played, channels))
    _count_losses(score, losses)
    file = MidiFile()
    file.ticksPerQuarterNote = TICKS
    file.tracks = [_track(index, events) for index, events in enumerate(tracks)]
    return bytes(file.writestr())


def playing_order(bars: list[Bar]) -> list[int]:
    """The indexes of the bars as they are played, with repeats and endings taken."""
    endings: list[list[int]] = []
    for index, bar in enumerate(bars):
        carried = index and not (bars[index - 1].ending_stop or bars[index - 1].repeat_end or bar.repeat_start)
        endings.append(passes(bar.ending_start) if bar.ending_start else endings[-1] if carried else [])
    order: list[int] = []
    index, start, turn = 0, 0, 1
    while index < len(bars):
        if index > start and (bars[index].repeat_start or (endings[index - 1] and not endings[index])):
            start, turn = index, 1
        # A later ending whose repeat sign was not read is played all the same.
        if not endings[index] or turn <= max(endings[index]):
            order.append(index)
            if bars[index].repeat_end and turn <= max(endings[index], default=1):
                index, turn = start, turn + 1
                continue
            if bars[index].repeat_end:
                start, turn = index + 1, 1
        index += 1
    return order


def _tones(part: Part, timeline: list[tuple[int, Fraction]], losses: Counter[str]) -> list[Tone]:
    tones: list[Tone] = []
    held: dict[tuple[int, int | None, Fraction], Tone] = {}  # tied tones, by key, bend and end
    changes = _dynamics(part, timeline)
    for index, bar_start in timeline:
        events = [event for event in _measure(part, index).events if not event.cue]
        graces = Counter((event.staff, event.voice, event.onset) for event in events if event.grace)
        for event in sorted(events, key=lambda event: event.onset):
            start = bar_start + event.onset
            velocity = changes[bisect_right(changes, start, key=lambda change: change[0]) - 1][1]
            if event.grace:
                start = max(ZERO, start - GRACE * graces[event.staff, event.voice, event.onset])
                graces[event.staff, event.voice, event.onset] -= 1
            end = start + (event.duration or GRACE)
            for note in event.notes:
                pitch = note.pitch.midi + part.transposition[1]
                key, bend = round(pitch), round((pitch - round(pitch)) * BEND_PER_SEMITONE)
                if abs(bend) == BEND_PER_SEMITONE // 2:  # all quarter tones bend one way, and so share a channel
                    key, bend = int(pitch + 0.5), -abs(bend)
                if not 0 <= key < 128:
                    losses["a note outside MIDI's range is left out"] += 1
                    continue
                tone = Tone(start, end, key, bend, velocity)
                if note.unpitched:
                    tone.key, tone.bend = SNARE_DRUM, None
                if note.tie_stop and (earlier := held.pop((tone.key, tone.bend, start), None)):
                    tone, earlier.end = earlier, end
                else:
                    tones.append(tone)
                if note.tie_start:
                    held[tone.key, tone.bend, end] = tone
    return tones


def _measure(part: Part, index: int) -> Measure:
    return part.measures[index] if index < len(part.measures) else Measure()


def _dynamics(part: Part, timeline: list[tuple[int, Fraction]]) -> list[tuple[Fraction, int]]:
    changes = [(ZERO, VELOCITIES["mf"])]
    for index, start in timeline:
        for direction in _measure(part, index).directions:
            if velocity := VELOCITIES.get(direction.mark.path.removeprefix("dynamics/")):
                changes.append((start + direction.onset, velocity))
    return sorted(changes, key=lambda change: change[0])


def _routes(parts: list[Part], tones: list[list[Tone]], losses: Counter[str]) -> dict[tuple[int, int | None], Route]:
    """A bend moves a whole channel, so each bend of a part has its own. Like instruments share if channels run out."""
    needs = sorted({(number, t.bend) for number, played in enumerate(tones) for t in played if t.bend is not None})
    share = len(needs) > len(CHANNELS)
    routes: dict[tuple[int, int | None], Route] = {(number, None): (0, DRUM_CHANNEL) for number in range(len(parts))}
    taken: dict[tuple[int | None, int], int] = {}
    for number, bend in needs:
        position = taken.setdefault((parts[number].program if share else number, bend), len(taken))
        routes[number, bend] = position // len(CHANNELS), CHANNELS[position % len(CHANNELS)]
    if len(taken) > len(CHANNELS):
        losses[f"the score needs {len(taken)} channels, and a player that ignores MIDI ports has {len(CHANNELS)}"] += 1
    return routes


def _meta(kind: MetaEvents, data: bytes) -> MidiEvent:
    event = MidiEvent(type=kind)
    event.data = data
    return event


def _message(kind: ChannelVoiceMessages, channel: int, first: int, second: int | None = None) -> MidiEvent:
    event = MidiEvent(type=kind, channel=channel)
    event.parameter1, event.parameter2 = first, second
    return event


def _name(text: str) -> MidiEvent:
    return _meta(MetaEvents.SEQUENCE_TRACK_NAME, text.encode("utf-8", "replace"))


def _conductor(score: Score, timeline: list[tuple[int, Fraction]], lengths: list[Fraction]) -> Timed:
    events = [(0, _name(score.title or "")), (0, _meta(MetaEvents.SET_TEMPO, MICROSECONDS_PER_QUARTER.to_bytes(3)))]
    previous = None
    for index, start in timeline:
        time, whole = score.bars[index].time, lengths[index] / 4
        metre = (time.beats, time.beat_type) if lengths[index] == time.length else whole.as_integer_ratio()
        if metre != previous and metre[0] < 256:
            signature = bytes([metre[0], metre[1].bit_length() - 1, 24, 8])
            events.append((round(start * TICKS), _meta(MetaEvents.TIME_SIGNATURE, signature)))
        previous = metre
        for onset, tempo in sorted(_tempos([_measure(part, index) for part in score.parts]).items()):
            change = _meta(MetaEvents.SET_TEMPO, round(60_000_000 / tempo).to_bytes(3))
            events.append((round((start + max(onset, ZERO)) * TICKS), change))
    return events


def _tempos(measures: list[Measure]) -> dict[Fraction, float]:
    timed = [(direction.onset, direction.mark) for measure in measures for direction in measure.directions]
    for event in (event for measure in measures for event in measure.events):
        timed += [(event.onset, mark) for mark in marks_in([Measure([event])])]
    return {onset: tempo for onset, mark in timed if (tempo := _tempo(mark))}


def _tempo(mark: Mark, above: str = "") -> float | None:
    """The quarter notes a minute that a mark sets with <sound>, if MIDI can hold them."""
    path = f"{above}/{mark.path}"
    text = mark.text if path.endswith("/sound/@tempo") else None
    text = dict(mark.attributes).get("tempo") if path.endswith("/sound") else text
    if text and re.fullmatch(r"[0-9]{1,4}(\.[0-9]+)?", text) and float(text) >= SLOWEST:
        return float(text)
    return next(filter(None, (_tempo(child, path) for child in mark.children)), None)


def _set_up(part: Part, port: int, channels: dict[int | None, int]) -> Timed:
    events = [_name(part.name), _meta(MetaEvents.MIDI_PORT, bytes([port]))]
    for bend, channel in channels.items():
        if bend is None:
            continue
        events.append(_message(ChannelVoiceMessages.PROGRAM_CHANGE, channel, (part.program or 1) - 1))
        if bend:
            for controller, value in ((101, 0), (100, 0), (6, 2), (38, 0)):  # sets the range to two semitones
                events.append(_message(ChannelVoiceMessages.CONTROLLER_CHANGE, channel, controller, value))
        high, low = divmod(8192 + bend, 128)
        events.append(_message(ChannelVoiceMessages.PITCH_BEND, channel, low, high))
    return [(0, event) for event in events]


def _notes(tones: list[Tone], channels: dict[int | None, int]) -> Timed:
    """A key sounds once at a time: a unison is struck once, and a second stroke ends the first and outlasts it."""
    strokes: dict[tuple[int, int], list[list[int]]] = defaultdict(list)
    for tone in sorted(tones, key=lambda tone: tone.start):
        earlier = strokes[channels[tone.bend], tone.key]
        start, end = round(tone.start * TICKS), round(tone.end * TICKS)
        if earlier and earlier[-1][1] > start:
            end, earlier[-1][1] = max(end, earlier[-1][1]), start
        earlier.append([start, end, tone.velocity])
    offs, ons = [], []
    for (channel, key), played in strokes.items():
        for start, end, velocity in played:
            if end > start:
                ons.append((start, _message(ChannelVoiceMessages.NOTE_ON, channel, key, velocity)))
                offs.append((end, _message(ChannelVoiceMessages.NOTE_OFF, channel, key, 0)))
    return offs + ons


def _track(index: int, events: Timed) -> MidiTrack:
    track, now = MidiTrack(index), 0
    for tick, event in sorted(events, key=lambda timed: timed[0]):
        track.events += [DeltaTime(track, tick - now), event]
        now = tick
    track.events += [DeltaTime(track, 0), _meta(MetaEvents.END_OF_TRACK, b"")]
    return track


def _count_losses(score: Score, losses: Counter[str]) -> None:
    measures = [measure for part in score.parts for measure in part.measures]
    events = [event for measure in measures for event in measure.events]
    paths = {mark.path for mark in marks_in(measures) if _tempo(mark) is None}
    played = {"tuplet", *(f"dynamics/{name}" for name in VELOCITIES)}
    names = {path.rpartition("/")[2] for path in paths - played} | {"lyrics" for event in events if event.lyrics}
    if names:
        losses[f"not played: {', '.join(sorted(names))}"] += 1
    if any(note.unpitched for event in events for note in event.notes):
        losses["all unpitched notes sound as a snare drum"] += 1
