"""What the text model is taught to read: lyrics, directions, names, numbers and chord symbols."""

from __future__ import annotations

import re
import string
import zipfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

import rastrum_grammars
import yaml
from lxml import etree

from rastrum_primitives.text import FOREIGN

_ACCENTED = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýþðąćčďęěłńňőœřśšťůűźżžğş"
BEATS = "\U0001d15e♩♪"
ALPHABET = (
    string.ascii_letters + string.digits + _ACCENTED + _ACCENTED.upper() + "ßıÿ.,:;!?'\"()[]/+=#&*-°«»©Δ♭♮♯" + BEATS
) + FOREIGN
# Of other scripts, a letter that looks like a Latin one is read as that, and any other as foreign.
_CYRILLIC, _GREEK = ("бвгджзйклмнпрстфхцчшщ", "аааееииоооуыюяѣ"), ("βγδζθκλμνξπρστφχψ", "αεηιουω")
_LIKE_LATIN = dict(zip("аеорсухοАВЕКМНОРСТХΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "aeopcyxoABEKMHOPCTXABEZHIKMNOPTYX", strict=True))
# These are set, and not read: a wide gap, a line that draws a syllable out, a tie between two, and a change of level.
GAP, EXTENDER, ELISION, RAISED = "\t", "~", "‿", "^"
DYNAMIC = {letter: chr(0xE520 + n) for n, letter in enumerate("pmfrsz")}  # in the music font

_TYPED = str.maketrans({"’": "'", "‘": "'", "“": '"', "”": '"', "„": '"', "–": "-", "—": "-", "_": "-", "\xa0": " "})
_READ = str.maketrans({GAP: " ", EXTENDER: " ", ELISION: " ", RAISED: None} | {v: k for k, v in DYNAMIC.items()})
_CLUSTERS = "ch gh gl gn qu sc sp st str pr tr br gr fl pl cr fr ll tt cc"
_RARE_VOWELS = "io ia ie uo ua ei ai au ae à ò ù è ì é"
_ONSETS = (*"bcdfgjlmnprstvz" * 2, *_CLUSTERS.split(), "", "", "")
_VOWELS = (*"aeiou" * 9, *_RARE_VOWELS.split())
_CODAS = ("",) * 14 + (*"llnnnrrssmmtcx", "nt", "st", "l'", "ll'")
_KEYS = (*"ABCDEFGH", "Es", "As", "B♭", "E♭", "A♭", "D♭", "F♯", "Do", "Re", "Mi", "Fa", "Sol", "La", "Si♭", "Mi♭")
_PLAYERS = ("I", "II", "III", "IV", "I. II", "III. IV", "1", "2", "3", "1. 2", "I^o", "2^o", "1^er", "2^e", "a 2", "a2")
_KINDS = "m 7 m7 maj7 6 9 dim sus4 7♭9 m7♭5 7♯9 dim7 + aug m6 m9 13 11 add9 7sus4 sus2 Δ Δ7 ø7 ° °7 M7 -7 6/9 7(♯5)"
_DYNAMICS = ("p", "pp", "ppp", "f", "ff", "fff", "mf", "mp", "sf", "sfz", "fz", "fp", "rfz")
_OTHER_SCRIPTS = "".join((*_CYRILLIC, *_GREEK, "ъь"))
_READ |= str.maketrans(dict.fromkeys(_OTHER_SCRIPTS + _OTHER_SCRIPTS.upper(), FOREIGN) | _LIKE_LATIN)


def plain(text: str) -> str:
    """In the model's alphabet, with no space beside a hyphen."""
    text = "".join(letter for letter in text.translate(_TYPED) if letter in ALPHABET or letter == " ")
    return re.sub(r" ?-[ -]*", "-", " ".join(text.split()))


def reading_of(phrase: str) -> str:
    return plain(phrase.translate(_READ))


class Phrasebook:
    """Phrases from the grammar's tables and from any scores, mixed with made-up ones so that no word is forced."""

    def __init__(self, scores: Path | None, rng: Random) -> None:
        self.rng = rng
        music = Path(rastrum_grammars.__path__[0]) / "music"
        table = yaml.safe_load((music / "instruments.yaml").read_text("utf-8"))["instruments"].values()
        self._names = [str(name) for entry in table for name in [entry["name"], *entry.get("names", ())]]
        self._names += [entry["abbreviation"] for entry in table if "abbreviation" in entry] * 4
        self._terms = re.findall(r'"(\w+)"', (music / "terms.grammar").read_text("utf-8"))
        self._verses: list[list[str]] = []
        written: set[str] = set()
        for score in _scores(scores):
            self._verses += filter(None, (_syllables(part) for part in score.iterfind("part")))
            tags = "words", "credit-words", "part-name", "part-abbreviation", "creator", "movement-title"
            written |= {plain(line) for own in score.iter(*tags) for line in (own.text or "").splitlines()}
        self._written = sorted(filter(None, written)) or self._terms

    def phrase(self) -> tuple[str, str]:
        """A phrase, and the name of its kind."""
        kinds = (self._lyric, self._made_up, self._direction, self._name, self._number, self._chord, self._jumble)
        (kind,) = self.rng.choices((*kinds, self._foreign), (30, 13, 19, 13, 9, 8, 6, 3))
        return kind(), kind.__name__[1:]

    def _lyric(self) -> str:
        if not self._verses:
            return self._made_up()
        verse = self.rng.choice(self._verses)
        start = self.rng.randrange(len(verse))
        return self._sung(verse[start : start + self.rng.randint(1, 6)])

    def _made_up(self) -> str:
        """Syllables of Italian and Latin shape, which the scores have few of."""
        rng = self.rng
        run = ["".join(map(rng.choice, (_ONSETS, _VOWELS, _CODAS))) for _ in range(rng.randint(1, 6))]
        run[0] = run[0].capitalize() if rng.random() < 0.2 else run[0]
        return self._sung([own + rng.choice(["-"] * 6 + [""] * 5 + [","]) for own in run])

    def _foreign(self) -> str:
        rng = self.rng
        consonants, vowels = rng.choice([_CYRILLIC, _CYRILLIC, _CYRILLIC, _GREEK])
        ends = ["", "", "", *rng.sample(consonants, 2)] + [rng.choice(consonants) + rng.choice("ъь")] * (
            "б" in consonants
        )
        run = [rng.choice(consonants) + rng.choice(vowels) + rng.choice(ends) for _ in range(rng.randint(1, 5))]
        run[0] = run[0].capitalize() if rng.random() < 0.3 else run[0]
        return self._sung([own + rng.choice(["-", ""]) for own in run])

    def _sung(self, syllables: list[str]) -> str:
        rng, text = self.rng, ""
        if rng.random() < 0.04:
            text = f"{rng.randint(1, 6)}. "
        for syllable in syllables:
            if syllable.endswith("-"):
                text += syllable[:-1] + rng.choice(["", "", "-", "-", " - ", " - ", GAP])
            else:
                text += syllable + rng.choice([" "] * 14 + [GAP] * 8 + [EXTENDER, EXTENDER, ELISION])
        return text.rstrip(" \t" + ELISION + rng.choice(["", "-", "-"]))

    def _direction(self) -> str:
        rng = self.rng
        if rng.random() < 0.4:
            words = rng.choice(self._written).split()
            start = rng.randrange(len(words)) * rng.randrange(2)
            text = " ".join(words[start : start + 4])[:32]
        else:
            text = " ".join(rng.choice(self._terms) + rng.choice(["", "", "."]) for _ in range(rng.randint(1, 3)))
            text = text.capitalize() if rng.random() < 0.35 else text
        if rng.random() < 0.12:
            return f"{rng.choice(_DYNAMICS).translate(str.maketrans(DYNAMIC))} {text * (rng.random() < 0.7)}".strip()
        return text.upper() if rng.random() < 0.12 else f"({text})" if rng.random() < 0.05 else text

    def _name(self) -> str:
        rng = self.rng
        name, key, player = rng.choice(self._names), rng.choice(_KEYS), rng.choice(_PLAYERS)
        name = name.upper() if rng.random() < 0.12 else name
        forms = [name, name, f"{name} {player}", f"{name} in {key}", f"{name} ({key})", f"{rng.randint(1, 4)} {name}"]
        text = rng.choice([*forms, f"in {key}", f"({key})", player, player])
        return text + "." * (rng.random() < 0.5 and text[-1] not in ".)" and RAISED not in text)

    def _number(self) -> str:
        rng = self.rng
        number, speed, small = int(10 ** rng.uniform(0, 2.7)), rng.randint(40, 208), rng.randint(1, 15)
        mark = f"{rng.choice(BEATS + '♩♩')}{rng.choice(['', '', '.'])}{rng.choice([' = ', '=', ' = ca. '])}{speed}"
        forms = [f"{number}"] * 8 + [mark, mark, f"({mark})", f"M.M. {mark}", f"= {speed}", f"= {speed})"]
        forms += [f"{small}.", f"{small}:{rng.choice('23468')}", f"Op. {number}", f"N^o^ {small}", f"No. {small}"]
        forms += [f"{small}x", f"({small} x)", "1. 2.", "8^va", "8va", "15^ma", f"{rng.randint(1000, 99999)}"]
        return rng.choice([*forms, *rng.sample(string.ascii_uppercase, 3), rng.choice(["D.C.", "D.S.", "G.P."])])

    def _chord(self) -> str:
        rng = self.rng

        def note() -> str:
            return rng.choice("ABCDEFG") + rng.choice(["", "", "", "", "♭", "♭", "♯"])

        def chord() -> str:
            kind = rng.choice(["", "", "m", "7", *rng.sample(_KINDS.split(), 4)])
            if rng.random() < 0.4:
                kind = re.sub(r"^(m(?!aj)|)(.+)?$", lambda m: f"{m[1]}^{m[2] or ''}^", kind)
            text = note() + kind + ("/" + note()) * (rng.random() < 0.15)
            return text.replace("♭", "b").replace("♯", "#") if rng.random() < 0.15 else text

        return "N.C." if rng.random() < 0.02 else GAP.join(chord() for _ in range(rng.choice([1, 1, 1, 2])))

    def _jumble(self) -> str:
        rng = self.rng
        letters = rng.choice(
            [ALPHABET.removesuffix(FOREIGN), string.ascii_letters, string.ascii_lowercase * 3 + _ACCENTED + "ßı"]
        )
        return " ".join("".join(rng.choices(letters, k=rng.randint(1, 7))) for _ in range(rng.randint(1, 3)))


def _scores(folder: Path | None) -> Iterator[etree._Element]:
    for path in sorted(folder.rglob("*.mxl")) if folder else ():
        with zipfile.ZipFile(path) as archive:
            yield etree.fromstring(archive.read(max(archive.infolist(), key=lambda member: member.file_size)))


def _syllables(part: etree._Element) -> list[str]:
    lyrics = sorted(part.iter("lyric"), key=lambda lyric: lyric.get("number", ""))
    sung = ((plain(own.findtext("text") or "").strip("-"), own.findtext("syllabic")) for own in lyrics)
    return [text + "-" * (place in ("begin", "middle")) for text, place in sung if text]
