"""Signs and habits that few pages have, from an engraved page to MusicXML."""

import io
import re

import pytest
from engraved import bar, engrave, events, joined, notes, parse, read, xml
from PIL import Image, ImageDraw, ImageFont

from rastrum.api import TIME_LIMIT
from rastrum.authoring.fonts import text_font
from rastrum.export.playing import playing_order
from rastrum.grammar import load_grammar
from rastrum.music.join import join
from rastrum.page.task import PageTask, read_page
from signs import engravers
from signs.engravers import ENGRAVERS, needs_musescore, note

RUN, FALL = notes("g4/4 a4/4 b4/4 c5/4"), notes("d5/4 c5/4 b4/4 a4/4")
TREBLE, BASS = 'clef.shape="G" clef.line="2"', 'clef.shape="F" clef.line="4"'
PLAIN = engravers.notes("G4/4 A4/4 C5/2")


def through(engraver, *bars, **heading):
    return xml(read(*engravers.engrave(engraver, [engravers.score(*bars, **heading)])))


def pitches(score):
    return [" ".join(str(event.notes[0].pitch) for event in own) for own in events(score)]


def beamed(text):
    return f"<beam>{notes(text)}</beam>"


def two_staves(upper, lower, bars):
    """Each staff has its attributes and its label."""
    staves = "".join(
        f'<staffDef n="{n}" lines="5" {own}><label>{label}</label></staffDef>'
        for n, (own, label) in enumerate((upper, lower), 1)
    )
    measures = (
        bar(first, f'<staff n="2"><layer>{second}</layer></staff>{controls}') for first, second, controls in bars
    )
    return engrave(*measures, staves=f'<staffGrp symbol="bracket" bar.thru="true">{staves}</staffGrp>')


def typed_on(page, *lines):
    """Each line has its middle, its baseline, its size and its words."""
    for x, y, size, words in lines:
        ImageDraw.Draw(page).text((x, y), words, 0, ImageFont.truetype(text_font(""), size), anchor="ms")
    page.save(data := io.BytesIO(), "PNG")
    return data.getvalue()


@pytest.mark.parametrize("engraver", ENGRAVERS)
def test_breath_marks(engraver):
    breath = "<articulations><breath-mark/></articulations>"
    root = through(engraver, note("G4/2", breath) + note("B4/2"), note("E4/2") + note("D5/2", breath), PLAIN)
    assert root.xpath("//note[.//breath-mark]/pitch/step/text()") == ["G", "D"]


@pytest.mark.parametrize("engraver", ENGRAVERS)
def test_the_softest_and_the_loudest(engraver):
    names = ["pppp", "ppp", "ffff", "fff"]
    signs = (
        f'<direction placement="below"><direction-type><dynamics><{name}/></dynamics></direction-type></direction>'
        for name in names
    )
    assert [own.tag for own in through(engraver, *(sign + PLAIN for sign in signs)).xpath("//dynamics/*")] == names


@needs_musescore
def test_shape_notes_and_open_crosses():
    shapes = ["do", "re", "fa", "la", "ti", "do", "re", "fa"]
    sung = "".join(
        note(f"{pitch}/4", head=shape)
        for pitch, shape in zip(["C4", "D4", "F4", "A4", "B4", "C5", "D5", "F5"], shapes, strict=True)
    )
    half = sung.index("<note>", sung.index("<notehead>la"))
    assert through("musescore", sung[:half], sung[half:]).xpath("//notehead/text()") == shapes
    root = through("musescore", PLAIN, engravers.notes("G4/2 C5/2", head="x"))
    assert root.xpath("//note[notehead='x']/type/text()") == ["half", "half"]


@needs_musescore
def test_the_brackets_that_musescore_sets_round_an_accidental():
    signed = note("F4/2", accidental="sharp", alter=1).replace("<accidental>", '<accidental parentheses="yes">')
    root = through("musescore", PLAIN, note("A4/2") + signed, PLAIN)
    assert root.xpath("//accidental/@parentheses") == ["yes"]


def test_an_accidental_on_an_ornament_is_read_or_reported():
    signs = '<trill startid="#a" accidupper="f"/><turn startid="#b" accidlower="s"/>'
    reading = joined(parse(engrave(bar(RUN), bar(notes("d5/2#a a4/2#b"), signs), bar(FALL))))
    root = xml(reading.score)
    found = [(own.text, own.get("placement")) for own in root.iter("accidental-mark")]
    reported = any("sign at an ornament" in finding.message for finding in reading.findings)
    assert found == [("flat", "above")] + [("sharp", "below")] * (not reported)  # the sharp is one space tall
    assert not root.xpath("//accidental")


@needs_musescore
def test_accidentals_in_a_figured_bass():
    def figure(text):
        prefix, number, suffix = re.fullmatch(r"(\D*)(\d?)(\D*)", text).groups()
        parts = {"prefix": prefix, "figure-number": number, "suffix": suffix}
        return "<figure>{}</figure>".format("".join(f"<{tag}>{own}</{tag}>" for tag, own in parts.items() if own))

    stacks = ["6", "sharp", "6 4", "flat7", "6", "7", "6sharp", "6"]
    figured = [f"<figured-bass>{''.join(map(figure, own.split()))}</figured-bass>{note('C3/2')}" for own in stacks]
    bars = (figured[n] + figured[n + 1] for n in range(0, len(figured), 2))
    root = through("musescore", *bars, clef="<sign>F</sign><line>4</line>")
    assert [" ".join("".join(own.xpath("*/text()")) for own in stack) for stack in root.iter("figured-bass")] == stacks


def test_an_eight_with_no_line_and_a_solid_line_under_the_staff():
    alone = '<octave dis="8" dis.place="above" extender="false" startid="#a" endid="#a"/>'
    under = '<octave dis="8" dis.place="below" lform="solid" startid="#b" endid="#c"/>'
    score = read(
        engrave(bar(notes("g4/4 e5/4#a b4/4 c5/4"), alone), bar(notes("e4/4#b f4/4 g4/4#c a4/4"), under), bar(RUN))
    )
    assert pitches(score)[:2] == ["G4 E6 B4 C5", "E3 F3 G3 A4"]


def test_the_notch_of_a_pedal_line():
    """Verovio draws none."""
    down, up = (f'<pedal staff="2" form="line" dir="{way}" tstamp="{at}"/>' for way, at in (("down", 1), ("up", 4)))
    staves = f'<staffGrp symbol="brace" bar.thru="true"><staffDef n="1" lines="5" {TREBLE}/>'
    staves += f'<staffDef n="2" lines="5" {BASS}/></staffGrp>'
    bars = (bar(RUN, f'<staff n="2"><layer>{notes("c3/2 e3/2")}</layer></staff>{own}') for own in (down, "", up, ""))
    plain = engrave(*bars, staves=staves)
    page, x = Image.open(io.BytesIO(plain)).convert("L"), read(plain).bars[1].zones[0].x + 45
    y = max(y for y in range(page.height) if page.getpixel((x, y)) < 128)
    ImageDraw.Draw(page).rectangle((x - 11, y - 5, x + 11, y + 3), 255)
    ImageDraw.Draw(page).line([(x - 11, y), (x, y - 25), (x + 11, y)], 0, 3)
    pedals = [measure.xpath(".//pedal/@type") for measure in xml(read(typed_on(page))).iter("measure")]
    assert pedals == [["start"], ["change"], ["stop"], []]


def test_a_repeat_is_played_as_often_as_it_says():
    count = '<dir staff="1" place="above" tstamp="4.5">3x</dir>'
    score = read(engrave(bar(RUN), bar(FALL, count, 'right="rptend"'), bar(RUN)))
    assert xml(score).xpath("//repeat/@times") == ["3"]
    assert playing_order(score, {}) == [0, 1] * 3 + [2]


def test_two_slashes_repeat_a_beat():
    four, again = beamed("g4/16 b4/16 d5/16 b4/16"), '<beatRpt slash="2"/>'
    score = read(engrave(bar(RUN), bar(four + again + notes("c5/4") + four), bar(again + notes("a4/4 g4/2"))))
    assert [len(own) for own in events(score)] == [4, 13, 6]
    assert pitches(score)[2] == "G4 B4 D5 B4 A4 G4"


def test_a_printed_triplet_shows_its_number_and_an_unmarked_one_does_not():
    marked, bare = (
        f'<tuplet num="3" numbase="2" num.visible="{shown}">{beamed("c5/8 d5/8 e5/8")}</tuplet>'
        for shown in ("true", "false")
    )
    root = xml(read(engrave(bar(RUN), bar(marked + bare + notes("g4/2")), bar(FALL))))
    assert [own.get("show-number") for own in root.xpath("//tuplet[@type='start']")] == [None, "none"]


def test_a_triplet_within_a_triplet():
    inner = f'<tuplet num="3" numbase="2">{beamed("g4/8 a4/8 g4/8")}</tuplet>'
    outer = f'<tuplet num="3" numbase="2" bracket.visible="true">{notes("e4/4 f4/4")}{inner}</tuplet>'
    root = xml(read(engrave(bar(RUN), bar(outer + notes("g4/2")), bar(FALL))))
    assert root.xpath("//actual-notes/text()") == ["3", "3", "9", "9", "9"]
    assert [(own.get("type"), own.get("number")) for own in root.iter("tuplet")] == [
        *(("start", None), ("start", "2"), ("stop", "2"), ("stop", None))
    ]


def test_cues_over_the_rests_of_half_a_bar():
    cues = f'</layer><layer n="2">{notes("a5/4,cue=true g5/4,cue=true")}<space dur="2"/>'
    score = read(engrave(bar(RUN), bar(notes("r/2,loc=0 g4/4 a4/4") + cues), bar(FALL)))
    assert sorted((event.onset, event.cue) for event in events(score)[1]) == [
        (0, True),
        (1, True),
        (2, False),
        (3, False),
    ]


def test_two_times_of_one_length():
    six = beamed("c5/8 d5/8 e5/8") + notes("d5/4,dots=1")
    staves = (
        (f'{TREBLE} meter.count="6" meter.unit="8"', "Flute"),
        (f'{BASS} meter.count="3" meter.unit="4"', "Bassoon"),
    )
    root = xml(read(two_staves(*staves, [(six, notes("c3/4 e3/4 g3/4"), "")] * 3)))
    assert [part.xpath(".//time/*/text()") for part in root.iter("part")] == [["6", "8"], ["3", "4"]]


def test_two_times_between_the_same_bar_lines():
    twelve = '<tuplet num="3" numbase="2" num.visible="false" bracket.visible="false">{}</tuplet>'
    upper = twelve.format(beamed("c5/8 d5/8 e5/8") + notes("d5/4,dots=1 b4/2,dots=1"))
    staves = (f'{TREBLE} meter.count="12" meter.unit="8"', "Flute"), (BASS, "Bassoon")
    reading = joined(parse(two_staves(*staves, [(upper, notes("c3/4 e3/4 g3/2"), "")] * 3)))
    flute, bassoon = (
        [event.onset / reading.score.bars[1].length for event in part.measures[1].events]
        for part in reading.score.parts
    )
    assert (flute[3:], bassoon) == ([1 / 4, 1 / 2], [0, 1 / 4, 1 / 2])
    assert not [finding for finding in reading.findings if finding.status == "open"]


def test_an_empty_staff_plays_with_the_part_that_it_names():
    low, empty = notes("c3/4 e3/4 g3/4 e3/4"), '<space dur="1"/>'
    words = '<dir staff="1" place="above" tstamp="1">col Violoncello</dir>'
    bars = [(notes("c3/1"), low, ""), (empty, low, words), (empty, notes("d3/2 f3/2"), ""), (notes("g3/1"), low, "")]
    score = read(two_staves((BASS, "Fagotto"), (BASS, "Violoncello"), bars))
    assert pitches(score) == ["C3", "C3 E3 G3 E3", "D3 F3", "G3"]


@pytest.mark.parametrize(("last", "mode"), [("c5", ["major"]), ("a4", ["minor"]), ("d5", [])])
def test_the_mode_is_that_of_the_last_bass(last, mode):
    closing = bar(notes(f"{last}/1"), attributes='right="end"')
    assert xml(read(engrave(bar(RUN), bar(FALL), bar(RUN), closing))).xpath("//key/mode/text()") == mode


def test_an_ossia_becomes_cues_and_is_reported():
    main = Image.open(io.BytesIO(engrave(bar(RUN), bar(FALL), bar(RUN)))).convert("L")
    other = Image.open(io.BytesIO(engrave(bar(RUN), bar(notes("e5/4 d5/4 g4/2")), bar(RUN)))).convert("L")
    second = read(typed_on(main)).bars[1].zones[0]
    piece = other.crop((second.x + 8, second.y, second.x + second.width - 40, second.y + second.height))
    page = Image.new("L", (main.width, main.height + 200), 255)
    page.paste(main, (0, 200))
    page.paste(
        piece.resize((piece.width * 3 // 4, piece.height * 3 // 4), Image.Resampling.LANCZOS),
        (second.x + 10, second.y + 50),
    )
    reading = joined(parse(typed_on(page)))
    bar_2 = events(reading.score)[1]
    assert [" ".join(str(e.notes[0].pitch) for e in bar_2 if e.cue == cue) for cue in (False, True)] == [
        "D5 C5 B4 A4",
        "E5 D5 G4",
    ]
    assert [(own.check, own.measure) for own in reading.findings if own.status == "open"] == [("ossia", 2)]


def test_a_subtitle_a_composer_and_a_poet():
    music = Image.open(io.BytesIO(engrave(bar(RUN), bar(FALL), bar(RUN))))
    page = Image.new("L", (music.width, music.height + 400), 255)
    page.paste(music, (0, 400))
    middle = page.width // 2
    lines = (middle, 110, 80, "Evening Song"), (middle, 200, 46, "from the Old Hymnal")
    score = read(typed_on(page, *lines, (250, 340, 42, "Anonymous"), (page.width - 240, 340, 42, "Traditional")))
    assert (score.title, score.poet, score.composer) == ("Evening Song", "Anonymous", "Traditional")
    assert xml(score).xpath("//credit[credit-type='subtitle']/credit-words/text()") == ["from the Old Hymnal"]


def test_a_title_page_names_music_that_has_no_title():
    lines = (
        (1000, 700, 130, "Three Dances"),
        (1000, 860, 70, "for two flutes"),
        (1000, 1300, 60, "by"),
        (1000, 1450, 90, "Anonymous"),
    )
    pages, grammar = (typed_on(Image.new("L", (2000, 2800), 255), *lines), engrave(bar(RUN), bar(FALL))), load_grammar()
    reading = join(
        [read_page(PageTask(page, 1, n, grammar, True, TIME_LIMIT)) for n, page in enumerate(pages, 1)], grammar
    )
    assert (reading.score.title, reading.score.subtitle, reading.score.composer) == (
        "Three Dances",
        "for two flutes",
        "Anonymous",
    )
    assert [page.status for page in reading.pages] == ["no music", "read"]


def in_two_voices(upper, lower):
    return events(read(engrave(bar(RUN), bar(f"{upper}</layer><layer>{lower}"), bar(FALL))))[1]


def test_two_voices_a_second_apart_have_their_stems_in_one_line():
    found = in_two_voices(notes("a4/2 c5/2"), notes("g4/4 f4/4 b4/4 a4/4"))
    assert sorted((own.onset, own.duration, len(own.notes)) for own in found) == [
        *((0, 1, 1), (0, 2, 1), (1, 1, 1), (2, 1, 1), (2, 2, 1), (3, 1, 1))
    ]


def test_a_voice_beside_chords_with_seconds_is_no_cue():
    second = f'<chord dur="2">{notes("d4/2 e4/2")}</chord>'
    assert [own.cue for own in in_two_voices(notes("c5/4 d5/4 e5/2"), second * 2)] == [False] * 5


def test_the_dot_of_a_head_beside_a_shorter_one_is_the_longer_ones():
    found = in_two_voices(notes("a4/2,dots=1 c5/4"), notes("a4/4 f4/4 e4/4 d4/4"))
    assert sorted(own.duration for own in found) == [1, 1, 1, 1, 1, 3]


def test_two_minims_alternate_though_their_stems_go_apart():
    tremolo = f'<fTrem beams="2" beams.float="2" unitdur="16">{notes("g4/2,stem.dir=up d5/2,stem.dir=down")}</fTrem>'
    root = xml(read(engrave(bar(RUN), bar(tremolo + notes("g4/2")), bar(FALL))))
    assert root.xpath("//tremolo/@type") == ["start", "stop"]
