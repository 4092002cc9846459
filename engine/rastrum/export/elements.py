"""XML elements that are well formed whatever text was recognised."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TypeAlias

from lxml import etree

Element: TypeAlias = etree._Element

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def clean(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def add(parent: Element, tag: str, text: object = None, attributes: Mapping[str, object] | None = None) -> Element:
    """Append a child. Attributes that are None are left out."""
    element = etree.SubElement(parent, tag)
    if text is not None:
        element.text = clean(str(text))
    for name, value in (attributes or {}).items():
        if value is not None:
            element.set(name, clean(str(value)))
    return element
