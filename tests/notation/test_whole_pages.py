"""Systems, movements, numbers and tempi, from an engraved page to the score."""

import io
from xml.etree.ElementTree import fromstring

import pytest
from engraved import bar, engrave, events, joined, marks, notes, parse
from PIL import Image, ImageDraw

from rastrum.export import render

RUN = notes("g4/4 a4/4 b4/4 c5/4")
FALL = notes("d5/4 c5/4 b4/4 a4/4")


def read(*bars, **options):
    return joined(parse(engrave(*bars, **options)))


def xml(score):
    return render(score, "musicxml", ())[0].decode()


def test_a_frame_does_not_join_two_systems():
    image = Image.open(io.BytesIO(engrave(bar(RUN), bar(FALL), "<sb/>", bar(FALL), bar(RUN), bar(notes("g4/1")))))
    ImageDraw.Draw(image).rectangle((105, 60, image.width - 105, image.height - 60), outline=0, width=3)
    image.save(page := io.BytesIO(), "PNG")
    score = joined(parse(page.getvalue())).score
    assert (len(score.parts), len(score.bars)) == (1, 5)


def test_a_bar_split_over_a_system_break_is_one_bar():
    first, second = bar(notes("g4/4 a4/4"), attributes='right="invis"'), bar(notes("b4/4 c5/4"))
    result = read(bar(RUN), bar(FALL), first, "<sb/>", second, bar(FALL), bar(notes("g4/1")))
    assert [len(own) for own in events(result.score)] == [4, 4, 4, 4, 1]
    assert not result.findings


def test_a_double_line_in_a_split_bar_stays_in_its_middle():
    first = bar(notes("g4/4 a4/4 b4/4"), attributes='right="dbl"')
    score = read(bar(RUN), bar(FALL), first, "<sb/>", bar(notes("c5/4")), bar(FALL), bar(notes("g4/1"))).score
    assert [len(own) for own in events(score)] == [4, 4, 4, 4, 1]
    assert fromstring(xml(score)).findtext(".//measure[3]/barline[@location='middle']/bar-style") == "light-light"


def test_a_rest_of_many_bars_at_the_head_of_a_system():
    score = read(bar(RUN), bar(FALL), "<sb/>", bar('<multiRest num="12"/>'), bar(RUN)).score
    assert len(score.bars) == 15
    assert score.bars[2].multi_rest == 12


def test_an_unfinished_last_bar_is_kept_and_reported():
    result = read(bar(RUN), bar(FALL), bar(RUN), bar(notes("d5/4 c5/4"), attributes='right="invis"'))
    assert len(events(result.score)[-1]) == 2
    assert [(finding.check, finding.measure) for finding in result.findings] == [("unfinished", 4)]


def test_printed_numbers_number_an_excerpt():
    systems = [bar(RUN, attributes=f'n="{n}"') + bar(FALL, attributes=f'n="{n + 1}"') for n in (41, 43, 45)]
    assert [own.number for own in read("<sb/>".join(systems)).score.bars] == list(range(41, 47))


def test_a_new_time_after_a_final_bar_line_opens_a_movement():
    waltz = bar(notes("g4/4 b4/4 d5/4"))
    second = '<sb/><scoreDef meter.count="3" meter.unit="4"/>' + waltz * 3
    score = read(bar(RUN), bar(FALL, attributes='right="end"'), second).score
    assert [(own.number, bool(own.movement)) for own in score.bars[1:4]] == [(2, False), (1, True), (2, False)]


@pytest.mark.parametrize(("words", "sound"), [("Allegro", 'tempo="132"'), ("Adagio", 'tempo="66"')])
def test_a_tempo_word_sets_the_tempo(words, sound):
    assert sound in xml(read(bar(RUN, f'<tempo tstamp="1">{words}</tempo>'), bar(FALL)).score)


def test_da_capo_and_fine_are_jumps():
    def words(text):
        return f'<dir tstamp="3.5" place="above">{text}</dir>'

    score = read(bar(RUN), bar(FALL, words("Fine"), 'right="dbl"'), bar(RUN, words("D.C. al Fine"))).score
    assert [(number, path) for number, _, path, _ in marks(score, "direction/sound")] == [
        (2, "direction/sound/@fine"),
        (3, "direction/sound/@dacapo"),
    ]
    assert score.composer is None


def test_a_change_of_crook_holds_from_there_on():
    change = bar("<mRest/>", '<dir tstamp="1" place="above">muta in A</dir>')
    part = read(bar(RUN), change, bar(FALL), label="Clarinetto in B").score.parts[0]
    assert part.transposition == (-1, -2)
    assert [measure.instrument and measure.instrument.transposition for measure in part.measures] == [
        None,
        None,
        (-2, -3),
    ]


def test_a_misspelt_term_is_corrected_and_a_plate_number_is_dropped():
    below = '<dir tstamp="1" place="below" vo="{}">{}</dir>'
    score = read(bar(RUN, below.format(0, "espressivc")), bar(FALL, below.format(-6, "Edition Peters 7281"))).score
    assert [own.mark.text for measure in score.parts[0].measures for own in measure.directions] == ["espressivo"]
    assert not any(event.lyrics for own in events(score) for event in own)


@pytest.mark.parametrize(("upbeat", "reported"), [([bar(notes("g4/4"))], []), ([], ["short_bar"])])
def test_a_short_bar_at_a_double_line_is_doubted_unless_an_upbeat_makes_up_for_it(upbeat, reported):
    short = bar(notes("g4/4 a4/4 b4/4"), attributes='right="dbl"')
    page = engrave(*upbeat, bar(RUN), bar(FALL), short, bar(FALL), bar(notes("g4/1")))
    assert [finding.check for finding in joined(parse(page)).findings] == reported


def test_a_stub_between_two_systems_does_not_join_them():
    systems = [bar(RUN), bar(FALL), "<sb/>", bar(FALL), bar(RUN)]
    image = Image.open(io.BytesIO(engrave(*systems)))
    middle = image.height // 2
    for x in (0.3, 0.7):
        ImageDraw.Draw(image).line((x * image.width, middle - 50, x * image.width, middle + 50), fill=0, width=3)
    image.save(page := io.BytesIO(), "PNG")
    score = joined(parse(page.getvalue())).score
    assert (len(score.parts), len(score.bars)) == (1, 4)
