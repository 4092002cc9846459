"""MusicXML's schema, read only as far as it is asked about. lxml does the validating."""

from __future__ import annotations

import difflib
import re
import threading
from collections.abc import Collection, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

from lxml import etree

from rastrum.model.musicxml.content import Content, Particle

Element: TypeAlias = etree._Element

FILE = Path(__file__).with_name("musicxml.xsd")
XS = "{http://www.w3.org/2001/XMLSchema}"
_PARTICLES = tuple(XS + name for name in ("element", "group", "sequence", "choice"))
_QUOTED = "'([^']*)'"
_LISTED = 12  # a message names the choices if there are no more
_VALIDATING = threading.Lock()  # the validator has one log


class Attribute(NamedTuple):
    type: str
    required: bool


class ElementType:
    """What an element may hold. A simple type has neither children nor attributes."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.children: dict[str, str] = {}  # the names of their types
        parts = list(_parts(_definitions().get(("complexType", name))))
        self.attributes = {
            part.get("name") or part.get("ref"): Attribute(part.get("type", ""), part.get("use") == "required")
            for part in parts
            if part.tag == f"{XS}attribute"
        }
        self.content = Content(lambda content: content.sequence(self._particles(parts, content)))
        self.order = lru_cache(maxsize=256)(self.content.order)
        self.has_room_for = lru_cache(maxsize=256)(self.content.has_room_for)

    def __getitem__(self, child: str) -> ElementType:
        return element_type(self.children[child])

    def _particles(self, nodes: Collection[Element], content: Content) -> list[Particle]:
        return [self._particle(node, content) for node in nodes if node.tag in _PARTICLES]

    def _particle(self, node: Element, content: Content) -> Particle:
        if node.tag == f"{XS}element":
            self.children[node.get("name")] = node.get("type")
            particle = content.child(node.get("name"))
        elif node.tag == f"{XS}choice":
            particle = content.choice(self._particles(node, content))
        else:
            group = _definitions()["group", node.get("ref")] if node.get("ref") else node
            particle = content.sequence(self._particles(group, content))
        if node.get("maxOccurs", "1") != "1":  # the few other bounds are left to the validator
            content.link(particle, particle)
        return particle._replace(optional=particle.optional or node.get("minOccurs") == "0")


@cache
def element_type(name: str) -> ElementType:
    return ElementType(name)


@cache
def _definitions() -> dict[tuple[str, str], Element]:
    return {(node.tag.removeprefix(XS), node.get("name")): node for node in _document()}


@cache
def _document() -> Element:
    return etree.fromstring(FILE.read_bytes(), base_url=FILE.as_uri())


def _parts(definition: Element | None) -> Iterator[Element]:
    """The attributes and the content model of a type, with those that it inherits."""
    for node in () if definition is None else definition:
        if node.tag == f"{XS}attributeGroup":
            yield from _parts(_definitions()["attributeGroup", node.get("ref")])
        elif node.tag in (f"{XS}simpleContent", f"{XS}complexContent"):
            yield from _parts(_definitions().get(("complexType", node[0].get("base"))))
            yield from _parts(node[0])
        else:
            yield node


@cache
def values(simple_type: str) -> tuple[str, ...]:
    return tuple(node.get("value") for node in _definitions()["simpleType", simple_type].iter(f"{XS}enumeration"))


def value_fault(simple_type: str, value: str) -> str | None:
    """A message if an enumeration of the schema, such as `notehead-value`, lacks this value."""
    if value in values(simple_type):
        return None
    return f"MusicXML has no {simple_type.removesuffix('-value')} {value!r}{advice(value, values(simple_type))}"


def advice(word: str, known: Collection[str]) -> str:
    """The end of a message about an unknown word."""
    by_lower = {name.lower(): name for name in known}
    if close := difflib.get_close_matches(word[:80].lower(), by_lower, 1):
        return f"; did you mean '{by_lower[close[0]]}'?"
    return f"; it has {', '.join(filter(None, known))}" if 0 < len(known) <= _LISTED else ""


@cache
def _validator() -> etree.XMLSchema:
    return etree.XMLSchema(_document())


def complaints(element: Element) -> list[str]:
    """What is invalid in an element that bears the name of its type, as all children of a measure do."""
    with _VALIDATING:
        _validator().validate(element)
        return [_plain(error.message) for error in _validator().error_log]


def _plain(message: str) -> str:
    """libxml2's message, in fewer words."""
    message = re.sub(r"^Element '([^']*)'", r"<\1>", message)
    message = re.sub(r"\[facet '\w+'\] |the (local )?(atomic|union) type ", "", message).rstrip(".\n")
    if found := re.fullmatch(r"(.*?): The value '(.*)' is not an element of the set \{(.*)\}", message, re.DOTALL):
        return f"{found[1]} cannot be {found[2]!r}{advice(found[2], re.findall(_QUOTED, found[3]))}"
    message = re.sub(r": Missing child element\(s\)\. Expected is (one of )?\( (.*) \)", r" lacks \1\2", message)
    return " ".join(message.split())
