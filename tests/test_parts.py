from hypothesis import given, settings
from hypothesis import strategies as st

from rastrum.grammar import load_grammar
from rastrum.model.score import Clef
from rastrum.music.nodes import Caption
from rastrum.music.parts.assignment import assign_parts
from rastrum.music.parts.facts import StaffFacts
from rastrum.music.parts.instruments import Instruments
from rastrum.music.rules import Rules

GRAMMAR = load_grammar()
RULES = Rules(GRAMMAR)
INSTRUMENTS = Instruments(GRAMMAR.instrument_tables, RULES.label_prices)


def captions(name):
    return (Caption([(name.lstrip("^"), 1)], 1, not name.startswith("^")),) if name else ()


def system(text):
    """Staves parted by ";", each `name: facts`. [1 is a bracket, {1 a brace, +2 a key, and ^ puts the name above."""
    staves = []
    for staff in text.split(";"):
        name, _, words = staff.strip().rpartition(":")
        facts = {"captions": captions(name)}
        for word in words.split():
            if word[0] in "GFC":
                facts["clef"] = Clef(word[0], int(word[1]), -word.endswith("v"))
            elif word[0] in "[{+-":
                facts[{"[": "bracket", "{": "brace"}.get(word[0], "fifths")] = int(word.lstrip("[{"))
            else:
                facts.update({"sung": {"lyrics": True}, "line": {"lines": 1}, "small": {"space": 0.7}}[word])
        staves.append(StaffFacts(**facts))
    return staves


def assign(*systems, names=()):
    return assign_parts([system(text) for text in systems], INSTRUMENTS, RULES, names)


def homes(result, index=-1):
    return " ".join("+".join(str(part) for part, _ in staff) for staff in result.homes[index])


def parts(result):
    return [(part.name, part.staves) if part.staves > 1 else part.name for part in result.parts]


FULL = (
    "Flöten I II: G2 +2 [1 {1; Flöte III (Piccolo): G2 +2 [1 {1; Oboen I II: G2 +2 [1; Klarinetten in A: G2 -1 [1;"
    "Fagotte: F4 +2 [1; Hörner in F I II: G2 +0 [2 {2; III IV: G2 +0 [2 {2; Trompeten in A: G2 +0 [2;"
    "Posaunen I II: C4 +2 [2 {3; Posaune III Tuba: F4 +2 [2 {3; Pauken: F4 +0; Violine I: G2 +2 [3 {4;"
    "Violine II: G2 +2 [3 {4; Viola: C3 +2 [3; Violoncell: F4 +2 [3; Kontrabaß: F4 +2 [3"
)
STRINGS = "Viol. I: G2 +2 [3 {4; Viol. II: G2 +2 [3 {4; Viola: C3 +2 [3; Vcll.: F4 +2 [3; Kb.: F4 +2 [3"
BARE_STRINGS = "G2 +2 [3 {4; G2 +2 [3 {4; C3 +2 [3; F4 +2 [3; F4 +2 [3"


def test_an_orchestra_with_hidden_staves():
    result = assign(
        FULL,
        f"Klar. I: G2 -1; Hr. I: G2 +0; {STRINGS}",
        f"Fl. I II III: G2 +2 [1; Fag.: C4 +2 [1; Hr. III: G2 +0; Pos. III: F4 +2; {STRINGS}",
        "0b.: G2 +2; V101.1: G2 +2 {1; Viol. I: G2 +2 {1; Vio1a: C3 +2; Vell. Kb.: F4 +2",
    )
    assert len(result.parts) == 16
    assert [homes(result, i) for i in (1, 2, 3)] == [
        "3 5 11 12 13 14 15",
        "0 4 6 9 11 12 13 14 15",
        "2 11 12 13 14+15",
    ]
    assert not result.doubts  # "Fl. I II III" goes to its first player
    clarinet, horns = result.parts[3], result.parts[6]
    assert (clarinet.name, clarinet.transposition, clarinet.program) == ("Clarinet in A", (-2, -3), 72)
    assert (horns.name, horns.transposition) == ("Horn III/IV", (-4, -7))
    assert [part.group for part in result.parts] == [1] * 5 + [2] * 5 + [None] + [3] * 5


def test_names_on_the_first_page_only():
    result = assign(FULL, f"G2 -1 [1; F4 +2 [1; G2 +0 [2 {{2; G2 +0 [2 {{2; {BARE_STRINGS}")
    assert homes(result) == "3 4 5 6 11 12 13 14 15"
    assert result.doubts == []


def test_only_the_uncertain_staff_is_doubted():
    result = assign(FULL, f"G2 +2 [1; F4 +2 [1; {BARE_STRINGS}")
    assert [doubt[:2] for doubt in result.doubts] == [(1, 0)]
    assert "Flute" in result.doubts[0][2]


def test_a_part_that_first_appears_later_takes_its_place_in_score_order():
    result = assign("Fl.: G2; Fag.: F4; Viol.: G2", "Cl.: G2; Viol.: G2")
    assert parts(result) == ["Flute", "Clarinet", "Bassoon", "Violin"]
    assert homes(result, 0) == "0 2 3"


def test_names_above_the_staves():
    result = assign(
        "^Fl.I.: G2; ^Timp.: F4; ^Campanelli.: G2; G2 {1; ^Arpa. p Du lac: F4 {1; ^2 Viol.I Soli: G2; ^C-b.: F4",
        "^Fl.I.: G2; ^Cl.(B): G2; ^Timp.: F4; ^Camp-ll.: G2; G2 {1; ^Arpa.: F4 {1; ^2Viol.I: G2; ^V-c.: F4; ^C-b.: F4",
        "G2; G2; F4; G2; G2 {1; F4 {1; ^pizz.: G2; F4; F4",
    )
    assert [homes(result, i) for i in range(3)] == ["0 2 3 4 4 5 7"] + ["0 1 2 3 4 4 5 6 7"] * 2
    assert result.doubts == []


def test_each_printed_staff_stays_a_staff():
    first = "Flauti: G2; Viola: C3; Violoncello e Basso: F4"
    assert homes(assign(first, "Fl. I: G2; Fl. II: G2; Vla.: C3; Vc.: F4; Cb.: F4")) == "0 1 2 3 4"
    assert homes(assign(first, "G2; C3 {1; C3 {1; F4")) == "0 1 2 3"


def test_a_second_player_with_a_staff_of_its_own_is_a_new_part():
    assert parts(assign("Ob. 1: G2; Vla.: C3", "Ob. 1: G2; Ob. 2: G2; Vla.: C3")) == ["Oboe I", "Oboe II", "Viola"]


def test_a_misread_number_does_not_empty_the_second_violins():
    assert homes(assign(FULL, "Viol.I: G2; Viol.I: G2; Viola: C3")) == "11 12 13"


def test_bare_numerals_take_the_name_of_their_neighbour():
    assert homes(assign(FULL, f"I: G2 +2 [1; Fl. II: G2 +2 [1; III: G2 +2 [1; {STRINGS}")) == "0 1 2 12 13 14 15 16"


def test_changed_order():
    result = assign("Oboi: G2; Fagotti: F4; Corni: G2; Viola: C3", "Ob.: G2; Cor.: G2; Fag.: F4; Vla.: C3")
    assert homes(result) == "0 2 1 3"


def test_equal_systems_keep_their_parts_against_noise_but_not_against_clear_names():
    first = "Flauto: G2 +1; Oboe: G2 +1; Viola: C3 +1"
    assert homes(assign(first, "F4 -3; C3 +0 sung; G2 +4 line")) == "0 1 2"
    assert homes(assign(first, "Fl.: G2 +1; Cb.: G2 +1; Vla.: C3 +1")) == "0 1 2"
    assert homes(assign(first, "Flauto: G2 +1; Tromba: G2 +1; Viola: C3 +1")) == "0 2 3"


def test_keyboards():
    assert parts(assign("G2; F4")) == [("Piano", 2)]
    assert parts(assign("G2; G2", "G2 {1; G2 {1")) == [("Piano", 2)]
    assert parts(assign("Singstimme: G2; PIANOFORTE: G2; F4")) == ["Voice", ("Piano", 2)]
    assert parts(assign("G2 sung; G2; F4")) == ["Voice", ("Piano", 2)]
    assert parts(assign("Orgel: G2 {1; F4 {1; F4")) == [("Organ", 3)]
    assert parts(assign("Piano I: G2 {1; F4 {1; Piano II: G2 {2; F4 {2")) == [("Piano I", 2), ("Piano II", 2)]
    assert assign("G2 {1; F4 {1", "G2 {1; G2 {1; F4 {1").homes[1] == [[(0, 1)], [(0, 2)], [(0, 3)]]


def test_dirt_read_as_a_name_does_not_split_a_piano():
    assert parts(assign("Aria: G2 {1; F4 {1", "G2 {1; T: F4 {1", "Cl: G2; wqx: F4")) == [("Piano", 2)]


def test_braces_and_clefs_that_make_no_keyboard():
    assert len(assign("G2 [1 {1; G2 [1 {1; C3 [1; F4 [1").parts) == 4
    assert parts(assign("Corni: G2 {1; F4 {1")) == ["Horn I/II", "Horn III/IV"]
    assert len(assign("G2 [1; F4 [1").parts) == 2
    assert parts(assign("Violino: G2; Violoncello: F4")) == ["Violin", "Violoncello"]


def test_a_voice_that_enters_after_the_prelude():
    result = assign("G2 {1; F4 {1", "G2 sung; G2 {1; F4 {1", "G2; F4")
    assert parts(result) == ["Voice", ("Piano", 2)]
    assert [homes(result, i) for i in range(3)] == ["1 1", "0 1 1", "1 1"]
    assert result.doubts == []


def test_lines_and_size_tell_staves_apart():
    first = "G2 small; G2; Piatti: line; Viola: C3"
    assert [homes(assign(first, text)) for text in ("G2 small; C3", "G2; C3", "line; C3")] == ["0 3", "1 3", "2 3"]
    assert assign(first).parts[2].lines == 1


def test_context_settles_ambiguous_names():
    assert parts(assign("Alto: G2 sung; Basso: F4 sung")) == ["Alto", "Bass"]
    assert parts(assign("Violon: G2; Alto: C3; Basse: F4")) == ["Violin", "Viola", "Double Bass"]


def test_initials_under_lyrics_are_voices():
    assert parts(assign("S.: G2 sung; A.: G2 sung; T.: G2 sung; B.: F4 sung")) == ["Soprano", "Alto", "Tenor", "Bass"]


def test_short_names_and_their_keys():
    result = assign("Fl.: G2 +2; Klarinetten in A: G2 -1; Corni Mi♭: G2 +0; Tr. (D): G2 +0; Viol.: G2 +2")
    assert parts(result) == ["Flute", "Clarinet in A", "Horn in E♭", "Trumpet in D", "Violin"]
    assert [part.transposition[1] for part in result.parts] == [0, -3, -9, 2, 0]


def test_a_later_page_corrects_an_earlier_one():
    result = assign("G2 -1; C3 +2", "Fl.: G2 +2; Cl. in A: G2 -1; Vla.: C3 +2")
    assert homes(result, 0) == "1 2"


def test_roles_keep_their_printed_names():
    result = assign("Susanna: G2 sung; Marcellina: G2 sung; Viola: C3", "Marc.: G2 sung; Vla.: C3")
    assert (parts(result), homes(result)) == (["Susanna", "Marcellina", "Viola"], "1 2")


def test_transposition_from_signature_and_clef():
    assert assign("Cl.: G2 -1; Viol.: G2 +2; Vla.: C3 +2").parts[0].transposition == (-2, -3)
    tenors = [assign(f"Tenor: {clef} sung").parts[0] for clef in ("G2", "G2v")]
    assert [(part.transposition, part.compass) for part in tenors] == [((-7, -12), (55, 86)), ((0, 0), (43, 74))]


def test_a_hint_overrules_the_page():
    result = assign("G2; F4", "Oboe: C3; G2; F4", names=["Bratsche", "Klavier", "Klavier"])
    assert parts(result) == ["Bratsche", ("Klavier", 2)]
    assert result.parts[0].program == 42
    assert result.homes == [[[(1, 1)], [(1, 2)]], [[(0, 1)], [(1, 1)], [(1, 2)]]]


NAMES = ["", "", "Fl. I", "Fl. II", "Piano", "Vc. e Cb.", "Bassi", "III", "Figaro", "Vxol", "Cor."]
GROUPS = st.sampled_from([None, 1, 2])
FACTS = st.builds(
    StaffFacts,
    captions=st.sampled_from(NAMES).map(captions),
    clef=st.sampled_from([None, Clef("G", 2), Clef("F", 4)]),
    fifths=st.none() | st.integers(-7, 7),
    bracket=GROUPS,
    brace=GROUPS,
    barred=GROUPS,
    lyrics=st.booleans(),
)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.lists(FACTS, max_size=6), max_size=5))
def test_every_staff_has_a_home_and_every_home_a_staff(systems):
    result = assign_parts(systems, INSTRUMENTS, RULES)
    assert [[bool(staff) for staff in found] for found in result.homes] == [[True] * len(s) for s in systems]
    fed = {home for found in result.homes for staff in found for home in staff}
    assert fed == {(index, staff + 1) for index, part in enumerate(result.parts) for staff in range(part.staves)}


def test_a_singer_who_is_named_once_sings_on_in_her_own_part():
    piano = "G2 +0 {1; F4 +0 {1"
    solo, duet = f"G2 +0 sung; {piano}", f"G2 +0 sung; G2 +0 sung; {piano}"
    result = assign(f"^Sopr. Solo: {solo}", *[solo] * 3, f"^Alto Solo: {solo}", solo, solo, *[duet] * 6)
    assert [homes(result, index)[0] for index in range(7)] == list("0000111")


def test_a_syllable_that_reads_as_an_instrument_does_not_name_a_singer():
    piano = "G2 +0 {1; F4 +0 {1"
    solo, duet = f"G2 +0 sung; {piano}", f"G2 +0 sung; G2 +0 sung; {piano}"
    misread = f"G2 +0 sung; ^Fehn: {solo}"
    result = assign(f"^Sopr. Solo: {solo}", *[solo] * 3, f"^Alto Solo: {solo}", solo, solo, *[duet] * 6, misread)
    assert [homes(result, index)[0] for index in range(7)] == list("0000111")


def test_a_single_line_among_the_staves_of_a_piano_is_doubted():
    piano = "G2 +0 {1; F4 +0 {1"
    assert [doubt[:2] for doubt in assign(piano, "line {1; F4 +0 {1", piano).doubts] == [(1, 0)]


def test_a_first_player_is_not_on_the_second_staff():
    result = assign(f"Cor.: G2 +0; Cor. I: G2 +0; {STRINGS}", f"Cor. I: G2 +0; {STRINGS}")
    assert homes(result)[0] == "0"
