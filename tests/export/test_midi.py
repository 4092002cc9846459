from fractions import Fraction as F

import pytest
from music21.midi import ChannelVoiceMessages, MidiFile
from sample_scores import faulty_score, note, rare_score, tune

from rastrum.export import render
from rastrum.model.score import Direction, Lyric, Mark, Measure, Part


def tracks(score):
    file = MidiFile()
    file.readstr(render(score, "midi")[0])
    return file.ticksPerQuarterNote, file.tracks


def heard(score):
    """Each tone as start, end, pitch with its bend, program and velocity."""
    ticks, all_tracks = tracks(score)
    tones = []
    for track in all_tracks:
        now, bends, programs, sounding = F(0), {}, {}, {}
        for event in track.events:
            if event.isDeltaTime():
                now += F(event.time, ticks)
            elif event.type == ChannelVoiceMessages.PITCH_BEND:
                bends[event.channel] = (event.parameter2 * 128 + event.parameter1 - 8192) / 4096
            elif event.type == ChannelVoiceMessages.PROGRAM_CHANGE:
                programs[event.channel] = event.data + 1
            elif event.isNoteOn():
                assert (event.channel, event.pitch) not in sounding
                sounding[event.channel, event.pitch] = now, event.velocity
            elif event.isNoteOff():
                start, velocity = sounding.pop((event.channel, event.pitch))
                pitch = round(event.pitch + bends.get(event.channel, 0), 2)
                tones.append((start, now, pitch, programs.get(event.channel), velocity))
        assert not sounding
    return sorted(tones, key=lambda tone: tone[:3])


def test_a_clarinet_sounds_a_tone_lower_and_holds_its_ties():
    score = tune([note(2, 2, tie_start=True)], [note(0, 1, tie_stop=True)], program=72, transposition=(-1, -2))
    assert heard(score) == [(2, 5, 70, 72, 80)]


def test_bent_and_plain_notes_sound_together():
    alters = [0, -0.5, 0.5, 0.91, -1.13]
    score = tune([note(0, 4, "B4", alter, voice=voice) for voice, alter in enumerate(alters)])
    assert [tone[2] for tone in heard(score)] == [69.87, 70.5, 71, 71.5, 71.91]


def test_dynamics_set_the_velocity_and_graces_come_before_the_beat():
    events = [note(0, 1), note(1, F(1, 2), "D5", grace=True), note(1, 1, "E5")]
    tones = heard(tune(Measure(events, [Direction(Mark("dynamics/pp"), F(1))])))
    assert [(tone[0], tone[4]) for tone in tones] == [(0, 80), (F(7, 8), 36), (1, 36)]


def test_repeats_and_endings_are_played():
    score = tune(*([note(0, 4, f"{step}4")] for step in "CDEFGA"))
    score.bars[1].repeat_start = score.bars[2].repeat_end = score.bars[5].repeat_end = True
    score.bars[2].ending_start = score.bars[2].ending_stop = "1"
    score.bars[3].ending_start = score.bars[3].ending_stop = "2"
    assert [tone[2] for tone in heard(score)] == [60, 62, 64, 62, 65, 67, 69, 67, 69]


@pytest.mark.parametrize(("programs", "warns"), [(10, False), (20, True)])
def test_an_orchestra_keeps_its_instruments(programs, warns):
    score = tune([])
    score.parts = [Part(f"P{n}", "", program=n % programs + 1, measures=[Measure([note(0, 4)])]) for n in range(20)]
    assert sorted(tone[3] for tone in heard(score)) == sorted(part.program for part in score.parts)
    assert any("channels" in warning for warning in render(score, "midi")[1]) == warns


def test_what_is_not_played_is_named():
    score = tune([note(0, 4, marks=[Mark("ornaments/trill-mark")], lyrics=[Lyric("la")])])
    assert render(score, "midi")[1] == ["midi: not played: lyrics, trill-mark"]


@pytest.mark.parametrize("score", [rare_score(), *map(faulty_score, range(10))])
def test_every_note_of_a_faulty_score_ends(score):
    tones = heard(score)
    assert tones
    assert all(start < end for start, end, *_ in tones)


def test_parts_that_share_a_channel_do_not_cut_each_other_off():
    score = tune([note(0, 4)])
    lines = [[note(0, 1)], [note(2, 1)], *[[note(0, 4, "C3")] for _ in range(14)]]
    score.parts += [Part(f"P{n}", "Flute", measures=[Measure(events)]) for n, events in enumerate(lines, 2)]
    for part in score.parts:
        part.program = 74
    tick = F(1, tracks(score)[0])
    assert sorted(tone[:2] for tone in heard(score) if tone[2] == 72) == [(0, 2 - tick), (0, 2 - tick), (2, 4)]


def test_the_pedal_is_held_to_its_release_or_to_the_end_of_its_bar():
    score = tune(*([note(0, 4)] for _ in range(4)))
    for index, onset, kind in (0, 0, "start"), (1, 1, "change"), (1, 3, "stop"), (2, 2, "start"):
        score.parts[0].measures[index].directions.append(Direction(Mark("pedal", None, (("type", kind),)), F(onset)))
    ticks, (_, track) = tracks(score)
    now, changes = 0, []
    for event in track.events:
        now += event.time if event.isDeltaTime() else 0
        if event.type == ChannelVoiceMessages.CONTROLLER_CHANGE:
            changes.append((now / ticks, event.parameter1, event.parameter2))
    assert changes == [(0, 64, 127), (5, 64, 0), (5, 64, 127), (7, 64, 0), (10, 64, 127), (12, 64, 0)]
