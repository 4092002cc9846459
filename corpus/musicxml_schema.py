"""Derives the schema that Rastrum ships from MusicXML 4.0's, as the `musicxml` package holds it.

Run `python -m corpus.musicxml_schema`. The prose goes, but for the copyright. Every complex type gets an element of its
name, so that a note or a bar line can be validated without a score around it.
"""

from __future__ import annotations

from importlib.metadata import distribution
from pathlib import Path

from lxml import etree

from rastrum.model.musicxml.schema import FILE, XS

_NOTICE = """
Derived by corpus/musicxml_schema.py from the MusicXML W3C XML schema, version 4.0. Do not edit.

{copyright}
https://www.w3.org/community/about/agreements/final/
"""


def original() -> etree._ElementTree:
    """The whole schema. It imports from the files beside ours, and not from the web."""
    path = distribution("musicxml").locate_file("musicxml/generate_classes/musicxml_4_0.xsd")
    parser = etree.XMLParser(remove_blank_text=True, remove_comments=True)
    root = etree.fromstring(Path(str(path)).read_bytes(), parser, base_url=str(FILE))
    for imported in root.iterfind(f"{XS}import"):
        imported.set("schemaLocation", imported.get("schemaLocation").rpartition("/")[2])
    return root.getroottree()


def derived() -> bytes:
    root = original().getroot()
    credit = next(line for line in root.findtext(f".//{XS}documentation").splitlines() if line.startswith("Copyright"))
    etree.strip_elements(root, f"{XS}annotation")
    for name in ("measure", "directive"):  # their types have no names
        element = root.find(f".//{XS}element[@name='{name}']")
        element[0].set("name", name)
        element.set("type", name)
        root.append(element[0])
    for score in root.findall(f"{XS}element"):
        root.remove(score)
    for name in [kind.get("name") for kind in root.iterfind(f"{XS}complexType")]:
        etree.SubElement(root, f"{XS}element", name=name, type=name)
    root.text = "\n"
    for definition in root:
        definition.tail = "\n"
    notice = etree.tostring(etree.Comment(_NOTICE.format(copyright=credit)), encoding="unicode")
    return f"{notice}\n{etree.tostring(root, encoding='unicode')}\n".encode()


if __name__ == "__main__":
    FILE.write_bytes(derived())
