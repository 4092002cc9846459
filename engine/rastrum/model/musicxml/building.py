"""A mark built into the element that is its home, with all children in the schema's order."""

from __future__ import annotations

import re
from copy import deepcopy
from dataclasses import replace
from functools import lru_cache

from lxml import etree

from rastrum.model.musicxml.paths import (
    MarkFault,
    Steps,
    below,
    check_attribute,
    check_writable,
    locate,
    sets_attribute,
    type_at,
)
from rastrum.model.musicxml.schema import Element, ElementType, complaints, element_type
from rastrum.model.score import Mark

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NAMESPACES = {"xml": "{http://www.w3.org/XML/1998/namespace}", "xlink": "{http://www.w3.org/1999/xlink}"}

# The least that the exporter writes of a home, for trying a mark without a score.
_BARE = {
    "note": "<note><pitch><step>C</step><octave>4</octave></pitch><duration>1</duration></note>",
    "direction": "<direction><direction-type><segno/></direction-type></direction>",
    "measure": '<measure number="1"/>',
}


def clean(text: str) -> str:
    return text if text.isprintable() else _NOT_XML.sub("\ufffd", text)


def build(home: Element, steps: Steps, mark: Mark, share: bool = True) -> Element:
    """Write a mark at these steps below a measure or its child, and return its element. Nothing is validated.

    With `share` off, the mark gets containers of its own wherever several may stand.
    """
    return _build(home, element_type(home.tag), steps, mark, share, replacing=True)


def build_valid(home: Element, steps: Steps, mark: Mark) -> Element:
    """As `build`, but a mark that would make its home invalid raises a MarkFault and changes nothing."""
    for share in (True, False):
        trial = deepcopy(home)
        build(trial, steps, mark, share)
        if not (wrong := complaints(trial)):
            return build(home, steps, mark, share)
    raise MarkFault(wrong[0])


def arrange(element: Element, kind: ElementType) -> bool:
    """Put the children in order. False if they have no valid one."""
    children = list(element)
    order = kind.order(tuple(child.tag for child in children))
    if order and order != tuple(range(len(order))):
        element[:] = [children[index] for index in order]
    return order is not None


def _build(parent: Element, kind: ElementType, steps: Steps, mark: Mark, share: bool, replacing: bool) -> Element:
    if not steps:
        return _fill(parent, kind, mark, share, replacing)
    tag, rest = steps[0], steps[1:]
    if tag.startswith("@"):
        if mark.attributes or mark.children:
            raise MarkFault(f"the attribute {tag!r} can hold only text")
        _set(parent, kind, tag[1:], mark.text or "")
        return parent
    element = _last(parent, tag)
    if element is None or not _serves(element, kind, rest, share, replacing):
        check_writable(kind, tag)
        element = etree.SubElement(parent, tag)
    elif not rest:
        element.text, element[:] = None, []
    written = _build(element, kind[tag], rest, mark, share, replacing and bool(rest))
    if tag == "notehead" and not element.text:  # it is there for an attribute, such as parentheses
        element.text = "normal"
    if element.getprevious() is not None:
        arrange(parent, kind)
    return written


def _fill(element: Element, kind: ElementType, mark: Mark, share: bool, replacing: bool) -> Element:
    if mark.text:
        element.text = clean(mark.text)
    for name, value in mark.attributes:
        _set(element, kind, name, value)
    for child in mark.children:
        if child.span is not None:
            raise MarkFault(f"the child {child.path!r} cannot be the end of a span")
        steps = below(kind, tuple(child.path.split("/")))
        _build(element, kind, steps, child, share or not replacing, replacing)
    return element


def _set(element: Element, kind: ElementType, name: str, value: str) -> None:
    check_attribute(kind, name)
    prefix, _, local = name.rpartition(":")
    element.set(_NAMESPACES.get(prefix, "") + local, clean(value))


def _last(parent: Element, tag: str) -> Element | None:
    return next(parent.iterchildren(tag, reversed=True), None)


def _serves(element: Element, around: ElementType, rest: Steps, share: bool, replacing: bool) -> bool:
    """Whether a path goes through an element that is there already, or ends in it and so replaces its content."""
    if element.tag not in around.content.repeatable:
        return bool(rest) or replacing
    if not rest or not share:
        return False
    if around.name == "notations" and element.getnext() is not None and not sets_attribute(rest):
        return False  # a note's marks stay in the order of their reading
    return _has_room(element, around[element.tag], rest)


def _has_room(element: Element, kind: ElementType, steps: Steps) -> bool:
    tag, rest = steps[0], steps[1:]
    if tag.startswith("@"):
        return True
    inner = _last(element, tag)
    if inner is not None and rest and _has_room(inner, kind[tag], rest):
        return True
    return kind.has_room_for((*(child.tag for child in element), tag))


def split_location(mark: Mark) -> tuple[str, Mark]:
    """The bar line that a mark belongs to, and the mark without that attribute."""
    inside = [child.text or "" for child in mark.children if child.path == "@location"]
    own = [mark.text or ""] if mark.path.endswith("barline/@location") else []
    location = next(iter(own + inside), dict(mark.attributes).get("location", "right"))
    return location, replace(mark, attributes=tuple(pair for pair in mark.attributes if pair[0] != "location"))


def with_type(mark: Mark, steps: Steps) -> Mark:
    """The end of a span may leave its `type` to the exporter. Until that knows better, it is a start."""
    if mark.span is None or "type" in dict(mark.attributes) or "type" not in type_at(steps).attributes:
        return mark
    return replace(mark, attributes=(*mark.attributes, ("type", "start")))


@lru_cache(maxsize=1024)
def mark_fault(mark: Mark) -> str | None:
    """A message if the mark is no valid MusicXML element. A path that ends in an attribute is judged by its value."""
    try:
        steps = locate(mark.path)
        _try_alone(steps, with_type(mark, steps))
    except MarkFault as fault:
        return f"in {mark.path!r}, {fault}"
    return None


def _try_alone(steps: Steps, mark: Mark) -> None:
    if steps[:1] == ("barline",):
        location, mark = split_location(mark)
        build_valid(etree.Element("barline"), ("@location",), Mark("", location))
    if sets_attribute(steps):
        element = build(etree.Element(type_at(steps).name), steps[-1:], mark)
        if wrong := [complaint for complaint in complaints(element) if ", attribute '" in complaint]:
            raise MarkFault(wrong[0].partition(", ")[2])
        return
    tag = steps[0] if steps else "measure"
    bare = _BARE.get(tag) if steps != ("direction",) or is_addition(steps, mark) else None
    build_valid(etree.fromstring(bare or f"<{tag}/>"), steps[1:], mark)


def is_addition(steps: Steps, mark: Mark) -> bool:
    """Whether a mark only adds to an element that another has made: an attribute, or the <sound> of a direction."""
    if steps == ("direction",):
        shown = {"direction-type", *element_type("direction-type").children}
        return not any(child.path.partition("/")[0] in shown for child in mark.children)
    return sets_attribute(steps) or (steps[:1] == ("direction",) and steps[1] != "direction-type")
