"""Lines, signs for repetition, and text around the music, on pages from Verovio."""

import io

from engraved import bar, engrave, events, marks, notes, read, xml
from PIL import Image, ImageDraw, ImageFont

from rastrum.authoring.fonts import text_font

RUN, FALL = notes("g4/4 a4/4 b4/4 c5/4"), notes("d5/4 c5/4 b4/4 a4/4")


def on_two_staves(*bars, lower=FALL, group='symbol="brace" bar.thru="true"'):
    """Each is the upper staff's notes and the controls."""
    under = f'<staff n="2"><layer>{lower}</layer></staff>'
    staves = f'<staffGrp {group}><staffDef n="1" lines="5" clef.shape="G" clef.line="2"/>'
    staves += '<staffDef n="2" lines="5" clef.shape="F" clef.line="4"/></staffGrp>'
    return engrave(*(bar(upper, under + controls) for upper, controls in bars), staves=staves)


def steps(score):
    return ["".join(event.notes[0].pitch.step for event in own) for own in events(score)]


def test_harmonics_and_accidentals_in_brackets():
    signed = '<note pname="f" oct="4" dur="2"><accid accid="s" enclose="paren"/></note>'
    root = xml(read(engrave(bar(notes("e5/4,artic=harm d5/4") + signed), bar(notes("f5/2,accid=s a5/2,artic=harm")))))
    assert root.xpath("//note[notations/technical/harmonic]/pitch/step/text()") == ["E", "A"]
    assert [(own.text, own.get("parentheses")) for own in root.iter("accidental")] == [
        ("sharp", "yes"),
        ("sharp", None),
    ]


def test_a_trill_runs_on_to_the_end_of_its_wave():
    long = bar(notes("d5/2#a d5/4 d5/4#b"), '<trill startid="#a" endid="#b" extender="true"/>')
    lone = bar(notes("c5/1#c"), '<trill startid="#c" tstamp2="0m+4" extender="true"/>')
    root = xml(read(engrave(bar(RUN), long, bar(FALL), lone)))
    waves = [[own.get("type") for own in measure.iter("wavy-line")] for measure in root.iter("measure")]
    assert waves == [[], ["start", "stop"], [], ["start", "stop"]]
    assert len(root.xpath("//trill-mark")) == 2


def test_a_hairpin_over_the_edge_of_a_system_is_one():
    first = bar(notes("g4/4 a4/4#a b4/4 c5/4"), '<hairpin form="cres" startid="#a" endid="#b"/>')
    score = read(engrave(bar(RUN), bar(FALL), first, "<sb/>", bar(notes("d5/4 c5/4 b4/4#b a4/4")), bar(RUN), bar(FALL)))
    assert [(number, kind) for number, _, _, kind in marks(score, "wedge")] == [(3, "crescendo"), (4, "stop")]


def test_a_pedal_line():
    down, up = (f'<pedal staff="2" form="line" dir="{way}" tstamp="{at}"/>' for way, at in (("down", 1), ("up", 4)))
    score = read(on_two_staves((RUN, ""), (FALL, down), (RUN, up), (FALL, ""), lower=notes("c3/2 e3/2")))
    pedals = [[(own.get("type"), own.get("line")) for own in m.iter("pedal")] for m in xml(score).iter("measure")]
    assert [[kind for kind, _ in own] for own in pedals] == [[], ["start"], ["stop"], []]
    assert pedals[1][0][1] == "yes"


def test_bar_lines_between_the_staves_only():
    group = 'symbol="bracket" bar.thru="true" bar.method="mensur"'
    score = read(on_two_staves(*[(RUN, ""), (FALL, "")] * 2, lower=notes("c3/2 e3/2"), group=group))
    assert steps(score) == ["GABC", "DCBA"] * 2


def test_two_bars_are_repeated():
    score = read(engrave(bar(RUN), bar(FALL), bar("<mRpt2/>"), bar(notes("g4/1"))))
    assert steps(score) == ["GABC", "DCBA", "GABC", "DCBA", "G"]
    assert xml(score).xpath("//measure-repeat[@type='start']/text()") == ["2"]


def test_a_slash_after_notes_repeats_their_beat():
    pair = "<beam>" + notes("g4/8 b4/8") + "</beam>"
    score = read(engrave(bar(RUN), bar(pair + '<beatRpt slash="1"/>' * 2 + notes("c5/4")), bar(FALL)))
    assert steps(score) == ["GABC", "GBGBGBC", "DCBA"]


def test_verses_under_the_music_are_kept_as_text():
    music = Image.open(io.BytesIO(engrave(bar(RUN), bar(FALL), bar(RUN))))
    page, font = Image.new("L", (music.width, music.height + 330), 255), ImageFont.truetype(text_font(""), 42)
    page.paste(music)
    verses = ["2. The morning light is breaking", "The darkness disappears"], ["3. See all the nations", "Come home"]
    for column, lines in enumerate(verses):
        ImageDraw.Draw(page).multiline_text(
            (200 + 900 * column, music.height + 90), "\n".join(lines), 0, font, spacing=14
        )
    page.save(data := io.BytesIO(), "PNG")
    root = xml(read(data.getvalue()))
    assert [words.text.split("\n") for words in root.iter("credit-words")] == list(verses)
    assert not root.xpath("//lyric")
