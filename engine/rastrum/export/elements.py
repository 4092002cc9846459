"""XML elements that are well formed whatever text was recognised."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from lxml import etree

from rastrum.model.musicxml.building import clean
from rastrum.model.musicxml.schema import Element, value_fault

__all__ = ["Element", "add", "checked"]


def add(parent: Element, tag: str, text: object = None, attributes: Mapping[str, object] | None = None) -> Element:
    """Append a child. Attributes that are None are left out."""
    element = etree.SubElement(parent, tag)
    if text is not None:
        element.text = clean(str(text))
    for name, value in attributes.items() if attributes else ():
        if value is not None:
            element.set(name, clean(str(value)))
    return element


def checked(simple_type: str, value: str | None, losses: Counter[str]) -> str | None:
    """A name from a vocabulary, or None and a loss if this enumeration of the schema lacks it."""
    if value and (fault := value_fault(simple_type, value)):
        losses[f"a sign is left out: {fault}"] += 1
        return None
    return value
