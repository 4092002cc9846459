"""Standard MIDI files at sounding pitch, with pitch bend for the notes between the keys.

music21 encodes the file. The notes come from the score model, as its own translation has no room for both an
orchestra and bent notes.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, zip_longest

from music21.midi import ChannelVoiceMessages, DeltaTime, MetaEvents, MidiEvent, MidiFile, MidiTrack

from rastrum.export.instruments import DRUM_CHANNEL, instruments_of
from rastrum.export.marks import marks_in
from rastrum.export.playing import is_followed, pedalling, playing_order, tempos
from rastrum.export.voices import ZERO, bar_lengths
from rastrum.model.score import InstrumentChange, Measure, Note, Part, Score

TICKS = 10080  # a quarter note; every tuplet up to 10 divides it
GRACE = Fraction(1, 8)
SNARE_DRUM = 38
SUSTAIN = 64  # the controller
CHANNELS = [channel for channel in range(1, 17) if channel != DRUM_CHANNEL]
BEND_PER_SEMITONE = 4096  # with a range of two semitones
VELOCITIES = {"pppp": 14, "ppp": 24, "pp": 36, "p": 50, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 124, "ffff": 127}

Timed = list[tuple[int, MidiEvent]]
Route = tuple[int, int]  # port and channel
Sound = tuple[int, int] | None  # program and bend, or None for a drum


@dataclass
class Tone:
    start: Fraction
    end: Fraction
    key: int
    sound: Sound
    velocity: int


def write_midi(score: Score, losses: Counter[str]) -> bytes:
    lengths = bar_lengths(score)
    order = playing_order(score, losses)
    timeline = list(zip(order, accumulate((lengths[index] for index in order), initial=ZERO), strict=False))
    tones = [_tones(part, timeline, losses) for part in score.parts]
    routes = _routes(tones, losses)
    _share_keys(tones, routes)
    tracks = [_conductor(score, timeline, lengths)]
    for number, part in enumerate(score.parts):
        by_port: dict[int, list[Tone]] = defaultdict(list)
        for tone in tones[number]:
            by_port[routes[number, tone.sound][0]].append(tone)
        for port, played in by_port.items() or [(0, [])]:
            channels = {tone.sound: routes[number, tone.sound][1] for tone in played}
            pedal = _pedal(pedalling(part, order, lengths), channels)
            tracks.append(_set_up(part, port, channels) + _notes(played, channels) + pedal)
    _count_losses(score, losses)
    file = MidiFile()
    file.ticksPerQuarterNote = TICKS
    file.tracks = [_track(index, events) for index, events in enumerate(tracks)]
    return bytes(file.writestr())


def _tones(part: Part, timeline: list[tuple[int, Fraction]], losses: Counter[str]) -> list[Tone]:
    tones: list[Tone] = []
    held: dict[tuple[int, Sound, Fraction], Tone] = {}  # tied tones, by key, sound and end
    changes, instruments = _dynamics(part, timeline), instruments_of(part)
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
                tone = Tone(start, end, *_sounding(note, instruments[index]), velocity)
                if not 0 <= tone.key < 128:
                    losses["a note outside MIDI's range is left out"] += 1
                    continue
                if note.tie_stop and (earlier := held.pop((tone.key, tone.sound, start), None)):
                    tone, earlier.end = earlier, end
                else:
                    tones.append(tone)
                if note.tie_start:
                    held[tone.key, tone.sound, end] = tone
    return tones


def _sounding(note: Note, instrument: InstrumentChange) -> tuple[int, Sound]:
    """The key that a note strikes, and its sound."""
    if note.unpitched or instrument.drum:
        return note.drum[1] if note.drum else instrument.drum or SNARE_DRUM, None
    pitch = note.pitch.midi + instrument.transposition[1]
    key, bend = round(pitch), round((pitch - round(pitch)) * BEND_PER_SEMITONE)
    if abs(bend) == BEND_PER_SEMITONE // 2:  # all quarter tones bend one way, and so share a channel
        key, bend = int(pitch + 0.5), -abs(bend)
    return key, (instrument.program or 1, bend)


def _measure(part: Part, index: int) -> Measure:
    return part.measures[index] if index < len(part.measures) else Measure()


def _dynamics(part: Part, timeline: list[tuple[int, Fraction]]) -> list[tuple[Fraction, int]]:
    changes = [(ZERO, VELOCITIES["mf"])]
    for index, start in timeline:
        for direction in _measure(part, index).directions:
            if velocity := VELOCITIES.get(direction.mark.path.removeprefix("dynamics/")):
                changes.append((start + direction.onset, velocity))
    return sorted(changes, key=lambda change: change[0])


def _routes(tones: list[list[Tone]], losses: Counter[str]) -> dict[tuple[int, Sound], Route]:
    """A program or a bend holds for a whole channel, so each sound of a part has its own, shared if they run out."""
    needs = sorted({(number, tone.sound) for number, played in enumerate(tones) for tone in played if tone.sound})
    share = len(needs) > len(CHANNELS)
    routes: dict[tuple[int, Sound], Route] = {(number, None): (0, DRUM_CHANNEL) for number in range(len(tones))}
    taken: dict[tuple[int | None, Sound], int] = {}
    for number, sound in needs:
        position = taken.setdefault((None if share else number, sound), len(taken))
        routes[number, sound] = position // len(CHANNELS), CHANNELS[position % len(CHANNELS)]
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
    events = [(0, _name(score.title or ""))]
    previous, speed, speeds = None, None, tempos(score)
    for index, start in timeline:
        time, whole = score.bars[index].time, lengths[index] / 4
        metre = (time.beats, time.beat_type) if lengths[index] == time.length else whole.as_integer_ratio()
        if metre != previous and metre[0] < 256:
            signature = bytes([metre[0], metre[1].bit_length() - 1, 24, 8])
            events.append((round(start * TICKS), _meta(MetaEvents.TIME_SIGNATURE, signature)))
        previous = metre
        for onset, tempo in speeds[index].items():
            if tempo != speed:
                change = _meta(MetaEvents.SET_TEMPO, round(60_000_000 / tempo).to_bytes(3))
                events.append((round((start + min(onset, lengths[index])) * TICKS), change))
            speed = tempo
    return events


def _set_up(part: Part, port: int, channels: dict[Sound, int]) -> Timed:
    events = [_name(part.name), _meta(MetaEvents.MIDI_PORT, bytes([port]))]
    for sound, channel in channels.items():
        if sound is None:
            continue
        program, bend = sound
        events.append(_message(ChannelVoiceMessages.PROGRAM_CHANGE, channel, program - 1))
        if bend:
            for controller, value in ((101, 0), (100, 0), (6, 2), (38, 0)):  # sets the range to two semitones
                events.append(_message(ChannelVoiceMessages.CONTROLLER_CHANGE, channel, controller, value))
        high, low = divmod(8192 + bend, 128)
        events.append(_message(ChannelVoiceMessages.PITCH_BEND, channel, low, high))
    return [(0, event) for event in events]


def _share_keys(tones: list[list[Tone]], routes: dict[tuple[int, Sound], Route]) -> None:
    """A channel's key sounds once at a time. So unisons end together, and a later stroke takes over from them."""
    strokes: dict[tuple[Route, int], dict[Fraction, list[tuple[int, Tone]]]] = defaultdict(lambda: defaultdict(list))
    for number, played in enumerate(tones):
        for tone in played:
            strokes[routes[number, tone.sound], tone.key][tone.start].append((number, tone))
    for by_start in strokes.values():
        starts, end = sorted(by_start), ZERO
        for start, following in zip_longest(starts, starts[1:]):
            end = max(end, *(tone.end for _, tone in by_start[start]))
            parts = {number for number, _ in by_start[start] + by_start.get(following, [])}
            # Events of two tracks at one tick come in no fixed order.
            latest = end if following is None else following - Fraction(len(parts) > 1, TICKS)
            for _, tone in by_start[start]:
                tone.end = min(end, latest)


def _notes(tones: list[Tone], channels: dict[Sound, int]) -> Timed:
    offs, ons = [], []
    for tone in {(channels[tone.sound], tone.key, tone.start): tone for tone in tones}.values():
        start, end, channel = round(tone.start * TICKS), round(tone.end * TICKS), channels[tone.sound]
        if end > start:
            ons.append((start, _message(ChannelVoiceMessages.NOTE_ON, channel, tone.key, tone.velocity)))
            offs.append((end, _message(ChannelVoiceMessages.NOTE_OFF, channel, tone.key, 0)))
    return offs + ons


def _pedal(holds: Iterable[tuple[Fraction, Fraction]], channels: dict[Sound, int]) -> Timed:
    return [
        (round(time * TICKS), _message(ChannelVoiceMessages.CONTROLLER_CHANGE, channel, SUSTAIN, value))
        for hold in holds
        for time, value in zip(hold, (127, 0), strict=True)
        for channel in channels.values()
    ]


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
    paths = {mark.path for mark in marks_in(measures) if not is_followed(mark)}
    played = {"tuplet", "pedal", *(f"dynamics/{name}" for name in VELOCITIES)}
    names = {path.rpartition("/")[2] for path in paths - played} | {"lyrics" for event in events if event.lyrics}
    if names:
        losses[f"not played: {', '.join(sorted(names))}"] += 1
    unnamed = (m for p in score.parts for m, held in zip(p.measures, instruments_of(p), strict=True) if not held.drum)
    if any(note.unpitched and not note.drum for measure in unnamed for event in measure.events for note in event.notes):
        losses["the unpitched notes of an unknown instrument sound as a snare drum"] += 1
