"""Names, titles, lyrics, words and bar numbers, from an engraved page to the score."""

import copy

import pytest
from engraved import bar, engrave, events, joined, notes, parse

from rastrum.grammar import load_grammar
from rastrum.music.marks.syllables import breaks_in
from rastrum.music.rules import Rules


def sung(melody, *verses):
    written = ""
    for note, *syllables in zip(melody.split(), *(verse.split() for verse in verses), strict=True):
        inside = "".join(
            f'<verse n="{n}"><syl {"con=" + repr("d") + " wordpos=" + repr("i") if text[-1] == "-" else ""}>'
            f"{text.rstrip('-')}</syl></verse>"
            for n, text in enumerate(syllables, 1)
        )
        written += notes(note).removesuffix("/>") + f">{inside}</note>"
    return written


@pytest.fixture(scope="module")
def page():
    return engrave(
        bar(
            sung("g4/4 a4/4 b4/4 c5/4", "Schö- ne Wie- ge", "Gold- en slum- bers"),
            '<tempo tstamp="1">Andante</tempo>',
            'n="1"',
        ),
        bar(sung("d5/2 b4/2", "mei- ner", "kiss your"), attributes='n="2"'),
        "<sb/>",
        bar(notes("c5/4 b4/4 a4/2"), '<dir tstamp="2" place="below">dolce</dir>', 'n="3"'),
        bar(notes("g4/1"), '<reh tstamp="0"><rend fontweight="bold" fontsize="large">B</rend></reh>', 'n="4"'),
        label="Soprano",
        head='<pgHead><rend halign="center" valign="top" fontsize="x-large">Wiegenlied</rend>'
        '<rend halign="right" valign="bottom">Anna Beispiel</rend></pgHead>',
    )


@pytest.fixture(scope="module")
def reading(page):
    return parse(page)


@pytest.fixture(scope="module")
def score(reading):
    return joined(reading).score


def words(score):
    directions = [(n, d) for n, measure in enumerate(score.parts[0].measures, 1) for d in measure.directions]
    return [(n, d.mark.path, d.mark.text, d.above) for n, d in directions]


def verse(score, number):
    lyrics = [lyric for measure in events(score) for event in measure for lyric in event.lyrics]
    return " ".join(s.text + "-" * (s.syllabic in ("begin", "middle")) for s in lyrics if s.verse == number)


def test_titles_and_the_name_of_the_staff(score):
    assert (score.title, score.composer, score.parts[0].name) == ("Wiegenlied", "Anna Beispiel", "Soprano")


def test_verses_keep_their_hyphens_and_accents(score):
    assert [verse(score, 1), verse(score, 2)] == ["Schö- ne Wie- ge mei- ner", "Gold- en slum- bers kiss your"]


def test_other_text_is_words_or_a_rehearsal_mark(score):
    tempo = [(1, "words", "Andante", True), (1, "direction/sound/@tempo", "84", True)]
    assert words(score) == [*tempo, (3, "words", "dolce", False), (4, "rehearsal", "B", True)]


def test_without_text_only_the_name_is_read(page):
    score = joined(parse(page, text=False)).score
    assert (score.parts[0].name, score.title, words(score), verse(score, 1)) == ("Soprano", None, [], "")


def test_a_count_that_differs_from_the_printed_bar_numbers_is_a_finding(reading):
    assert not any(finding.check == "bar_count" for finding in joined(reading).findings)
    short = copy.deepcopy(reading)
    del short.tree["systems"][0]["bars"][1]
    (finding,) = (finding for finding in joined(short).findings if finding.check == "bar_count")
    assert "printed bar numbers 1 and 3" in finding.message


@pytest.mark.parametrize(
    ("context", "divided"),
    [
        ("", "gan-gen, wa-chen hol-dem au-ro-re quel-la Schein still-Und"),
        ("of the", "creep-ing run-ning go-ing lit-tle high-er smiles great loved fa-ther call-eth"),
        ("und die", "lie-ben Fens-ter Mäd-chen Freu-de"),
        ("dans les", "a-mour beau-té nuit ver-meil"),
        ("che mio", "que-sto la-scia-re cam-pa-gna"),
        ("et nobis", "Chri-ste san-ctus cae-li o-mnes"),
    ],
)
def test_a_word_without_hyphens_divides_by_the_spelling_of_its_language(context, divided):
    rules = Rules(load_grammar())
    spelling = rules.spelling_of(context.split(), rules.spelling)
    for expected in divided.split():
        word = expected.replace("-", "")
        breaks = breaks_in(word, spelling)
        assert "".join("-" * breaks.get(index, False) + letter for index, letter in enumerate(word)) == expected


def test_a_few_syllables_over_long_melismas_are_sung():
    held = bar(notes("a4/4 b4/4 c5/4 b4/4"))
    words = [bar(sung("g4/4", "A-") + notes("a4/4 b4/4 a4/4")), held, bar(sung("g4/1", "men,"))]
    score = joined(parse(engrave(*words, *words, "<sb/>", *words, *words))).score
    assert verse(score, 1) == " ".join(["A- men,"] * 4)


def test_a_row_of_words_in_another_script_is_reported_and_not_written():
    melody = "g4/4 a4/4 b4/4 c5/4"
    found = joined(parse(engrave(bar(sung(melody, "ψζ ξδ λφ ζψ")), bar(sung(melody, "ξθ ψλ δζ φξ")))))
    assert verse(found.score, 1) == ""
    assert [f.message for f in found.findings if f.check == "unread"] == [
        "Part 1, bar 1: the row of words under the staff is not read"
    ]
