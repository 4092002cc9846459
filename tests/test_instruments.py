import re
from importlib.resources import files

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from rastrum.grammar import load_grammar
from rastrum.music.parts.instruments import Instruments
from rastrum.music.rules import Rules
from rastrum.support.errors import GrammarError

TABLE = yaml.safe_load((files("rastrum_grammars") / "music/instruments.yaml").read_text("utf-8"))
PRICES = Rules(load_grammar()).label_prices
INSTRUMENTS = Instruments({"music/instruments.yaml": TABLE}, PRICES)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Flöten I II", [("flute", 1, 2)]),
        ("2 Flauti", [("flute",)]),
        ("Flauti (Flutes)", [("flute",)]),
        ("Fl.picc.", [("piccolo",)]),
        ("F1. 1", [("flute", 1)]),
        ("Ob. a 2", [("oboe",)]),
        ("Cor. III.IV.", [("horn", 3, 4)]),
        ("Hr. IIIIV", [("horn", 3, 4)]),
        ("Hr. m IV", [("horn", 3, 4)]),
        ("Oboen I 1", [("oboe", 1, 2)]),
        ("Vel1. Kb.", [("cello",), ("double_bass",)]),
        ("Cor. ingl.", [("english_horn",)]),
        ("Cor. in G", [("horn",)]),
        ("Corni in B basso", [("horn",)]),
        ("Bb Clarinet 2", [("clarinet", 2)]),
        ("B. Cl.", [("bass_clarinet",)]),
        ("C, G Timpani", [("timpani",)]),
        ("Pauken in Fis,Gis,D", [("timpani",)]),
        ("Posaune III Tuba", [("trombone", 3), ("tuba",)]),
        ("Tr-bni. e Tuba.", [("trombone",), ("tuba",)]),
        ("Viol. I", [("violin", 1)]),
        ("Violin I", [("violin", 1)]),
        ("V101.11", [("violin", 2)]),
        ("VI. II", [("violin", 2)]),
        ("ViolinoII", [("violin", 2)]),
        ("2. Violine", [("violin", 2)]),
        ("1ers Violons", [("violin", 1)]),
        ("2 Viol.I Soli", [("violin", 1)]),
        ("Vell.", [("cello",)]),
        ("V-c.", [("cello",)]),
        ("Vc. e Cb.", [("cello",), ("double_bass",)]),
        ("Kontrabaß", [("double_bass",)]),
        ("Klarintten", [("clarinet",)]),
        ("PIANOFORTE.", [("piano",)]),
        ("T", [("tenor",)]),
        ("T.", [("tenor",)]),
        ("Fl.", [("flute",)]),
        ("Corni Mi♭", [("horn",)]),
        ("Févronia.", []),
        ("II", []),
        ("", []),
    ],
)
def test_labels(text, expected):
    found = [(player.best, *sorted(player.numbers)) for player in INSTRUMENTS.read(text).players]
    assert found == [((INSTRUMENTS[key],), *numbers) for key, *numbers in expected]


def test_every_listed_name_reads_as_its_instrument():
    misread = [
        name
        for key in TABLE["instruments"]
        for name in INSTRUMENTS[key].names
        if [INSTRUMENTS[key] in player.best for player in INSTRUMENTS.read(name).players] != [True]
    ]
    assert misread == []


@pytest.mark.parametrize(
    ("text", "interval"),
    [
        ("Clarinetti in A", (-2, -3)),
        ("Klarinetten inA", (-2, -3)),
        ("Clarinettes en Si♭", (-1, -2)),
        ("Clarinet in E flat", (2, 3)),
        ("Cl. (B)", (-1, -2)),
        ("Corni Mi♭", (-5, -9)),
        ("Clarinetto basso in A", (-9, -15)),
        ("Corni in Es", (-5, -9)),
        ("Cor. (F)", (-4, -7)),
        ("C Horn 1", (-7, -12)),
        ("Hörner in H", (-8, -13)),
        ("Corni in B", (-8, -14)),
        ("Corni in B alto", (-1, -2)),
        ("Trompettes en Ré", (1, 2)),
        ("Tr-be.(F)", (3, 5)),
        ("Timpani in D", (0, 0)),
        ("Contrabasso", (-7, -12)),
    ],
)
def test_transposition(text, interval):
    (player,) = INSTRUMENTS.read(text).players
    assert player.best[0].transposition_in(player.key, player.high) == interval


@pytest.mark.parametrize(
    "text", ["Allegro", "pizz.", "tr", "piano", "A", "Tempo I", "Solo", "Sonata for Violin", "Adagio", "Fleh'n"]
)
def test_words_above_a_staff_are_no_names(text):
    assert INSTRUMENTS.read(text, above=True).players == ()


def test_a_later_table_adds_names_and_instruments():
    oud = {"name": "Oud", "family": "plucked", "order": 425}
    more = Instruments(
        {"a": TABLE, "b": {"format": 1, "instruments": {"oud": oud, "flute": {"names": ["Флейта"]}}}}, PRICES
    )
    assert [more.read(text).players[0].best[0].name for text in ("Oud", "Флейта", "Flauto")] == [
        "Oud",
        "Flute",
        "Flute",
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (None, "format: 1"),
        ({"format": 2}, "format: 1"),
        ({"format": 1, "instruments": []}, "'instruments' cannot be"),
        ({"format": 1, "instrument": {}}, "did you mean 'instruments'"),
        ({"format": 1, "instruments": {"oud": {"name": "Oud"}}}, "'oud' has no family and no order"),
        ({"format": 1, "instruments": {"flutte": {"program": 1}}}, "did you mean 'flute'"),
        ({"format": 1, "instruments": {"flute": "Flöte"}}, "write its keys"),
        ({"format": 1, "instruments": {"flute": {"program": 0}}}, "'program' cannot be 0; write a whole number"),
        ({"format": 1, "instruments": {"flute": {"compass": ["C7", "C4"]}}}, "a low and a high note"),
        ({"format": 1, "instruments": {"flute": {"nmes": []}}}, "did you mean 'names'"),
        ({"format": 1, "keys": {8: ["gis"]}}, "from -7 to 7"),
        ({"format": 1, "words": {"ignore": ["a"]}}, "did you mean 'ignored'"),
        ({"format": 1, "weights": {"clef": "high"}}, "'clef' cannot be"),
        ({"format": 1, "weights": {"cleff": 1}}, "did you mean 'clef'"),
        ({"format": 1, "unnamed": {"sung": "kazoo"}}, "no instrument 'kazoo'"),
    ],
)
def test_faulty_tables(table, message):
    with pytest.raises(GrammarError, match=f"^mine/instruments.yaml:1: .*{message}.*$"):
        Instruments({"music/instruments.yaml": TABLE, "mine/instruments.yaml": table}, PRICES)


def test_all_faults_of_a_table_are_told_with_their_lines(tmp_path):
    text = "format: 1\ninstruments:\n  flute:\n    names: 3\n    staves: 0\n  oud: {name: Oud, family: x}"
    (tmp_path / "Instruments.yml").write_text(text)
    with pytest.raises(GrammarError) as caught:
        Instruments(load_grammar(tmp_path).instrument_tables, PRICES)
    assert re.findall(r"Instruments\.yml:(\d)", str(caught.value)) == ["4", "5", "6"]


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text(max_size=30))
def test_any_text_gives_beliefs_that_sum_to_1(text):
    assert INSTRUMENTS.read(text).beliefs.sum() == pytest.approx(1)
