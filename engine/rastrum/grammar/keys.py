"""The keys of settings.yaml and vocabulary.yaml, with what each may hold and its default."""

import math
import re
from typing import Annotated, Any, Literal

from msgspec import Struct, field

from rastrum.support.schema import matching, number, wanted, whole

NAME = "[a-z][a-z0-9_]*"


def _fraction(value: object) -> object:
    """`-1/2` as a number."""
    parts = re.fullmatch(r"([-+]?[0-9]{1,9}) ?/ ?([0-9]{1,9})", value) if isinstance(value, str) else None
    return value if not parts else int(parts[1]) / int(parts[2]) if int(parts[2]) else math.inf


Text = Annotated[str, matching("text", ".+")]
Name = Annotated[str, matching("a name of small letters, digits and _", NAME)]
Names = Annotated[list[Name], wanted("a list of strokes, signs and kinds of sign")]
Truth = Annotated[bool, wanted("true or false")]
Length = Annotated[float, number(0, 1000)]
Share = Annotated[float, number(0, 1)]
Steps = Annotated[int, whole(1, 1_000_000_000)]
Map = Annotated[dict[Any, Any], wanted("a list of 'key: value'")]
Rising = Annotated[
    list[Share], wanted("two rising numbers from 0 to 1", holds=lambda ends: len(ends) == 2 and ends[0] < ends[1])
]
Anchor = Annotated[
    Literal["middle", "baseline", "origin"] | Annotated[float, number(-100, 100)],
    wanted("middle, baseline, origin or a number"),
]
Unit = Annotated[
    Literal["ruling"] | Annotated[float, number(0.002, 0.5)],
    wanted("ruling, or a fraction of the page's longer side from 0.002 to 0.5", read=_fraction),
]
XmlPath = Annotated[
    str, matching("a MusicXML name or path, such as articulations/accent", r"[A-Za-z][\w -]*(/@?[A-Za-z][\w:-]*)*")
]
Format = Annotated[Any, wanted("1")]  # it is checked as the file is loaded


class Search(Struct, forbid_unknown_fields=True):
    belief: Share = 0.4
    steps: Steps = 200_000
    page_steps: Steps = 5_000_000
    delay: Truth = True


class Shape(Struct):
    use: Truth = False
    ruled: Names = []
    touching: Names = []
    attached: Names = []
    doubted: Names = []
    votes: Names = []
    stacked: Names = []
    carried: Names = []
    kin: Names = []
    sighted: Names = []
    speck: Length = 0.07
    gap: Length = 0.5
    lead: Share = 0.05
    fit: Rising = field(default_factory=lambda: [0.68, 0.88])
    wins: Rising = field(default_factory=lambda: [0.87, 0.93])
    anchors: Annotated[dict[Any, Anchor], wanted("an anchor for each kind")] = {}
    level_with: Annotated[dict[Any, Name], wanted("a kind of sign for each kind")] = {}
    traits: Annotated[dict[Any, Share], wanted("a number from 0 to 1 for each trait")] = {}


def _are_views(views: list[list[float]]) -> bool:
    return len(views) <= 12 and all(len(v) == 3 and 0.5 <= v[0] <= 2 and 0 <= v[1] <= 16 and v[2] >= 0 for v in views)


class SecondLook(Struct, forbid_unknown_fields=True):
    views: Annotated[
        list[list[float]],
        wanted("up to 12 of [scale from 0.5 to 2, shift from 0 to 16, share of the page]", holds=_are_views),
    ] = []
    strokes: Names = []


class Settings(Struct):
    format: Format = 1
    unit: Unit = "ruling"
    network: Annotated[Text | None, wanted("the name of a file, or null")] = None
    quick_network: Annotated[Text | None, wanted("the name of a file, or null")] = None
    adapt: Truth = True
    search: Search = field(default_factory=Search)
    shape: Shape = field(default_factory=Shape)
    second_look: SecondLook = field(default_factory=SecondLook)
    strokes: Map = {}
    text_rules: Annotated[list[Name], wanted("a list of rules")] = []
    title_page_unit: Annotated[float, number(0, 0.1)] = 0
    text_models: Annotated[Text | None, wanted("the name of a folder, or null")] = None


class InInk(Struct, kw_only=True):
    thinnest: Length = 0.03
    thickest: Length = 0.5
    shortest: Length = 2
    gap: Length = 0.3
    overlap: Length = 1
    steepest: Length = 0.3
    bend: Length = 0.01
    least_bow: Length
    fused: Length
    without_signs: Truth = False
    apart_from: Names = []


class Stroke(InInk, kw_only=True):
    direction: Annotated[Literal["horizontal", "vertical"], wanted("horizontal or vertical")]
    layer: Name
    level: Annotated[float, number(0.01, 0.99)] = 0.5
    may_be_dashed: Truth = False
    in_ink: InInk  # it takes its defaults from the stroke


class Vocabulary(Struct):
    format: Format
    signs: Annotated[dict[Any, Any], wanted("a list of signs", read=lambda value: {} if value is None else value)]


class Mask(Struct):
    width: Annotated[float, number(0.2, 12)]
    height: Annotated[float, number(0.2, 12)]
    tilt: Annotated[float, number(-90, 90)] = 0
    hollow: Truth = False


class Sign(Struct, kw_only=True):
    kind: Name
    glyph: Annotated[Text | list[Text], wanted("a SMuFL name, or a list of them")]
    examples: Annotated[Text | list[Text], wanted("a list of image files, such as [a.png, b.png]")]
    anchor: Anchor
    height: Annotated[float, number(0.1, 12)]
    wins: Rising
    mask: Mask
    octaves: Annotated[int, whole(-3, 3)]
    musicxml: XmlPath
    attributes: Map
    text: Annotated[str, wanted("text, in quotes if it looks like a number")]
    alter: Annotated[float, number(-12, 12, read=_fraction)]
    value: Annotated[float, number(1 / 256, 64, read=_fraction)]
    tails: Annotated[int, whole(0, 8)]
    digit: Annotated[int, whole(0, 9)]
    beats: Annotated[int, whole(1, 128)]
    beat_type: Annotated[int, whole(1, 128)]
    lines: Annotated[list[Length], wanted("a list of five weights", min_length=5, max_length=5)]
