"""Where in a measure a mark's path leads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache

from rastrum.model.musicxml.schema import ElementType, advice, element_type

Steps = tuple[str, ...]

NOTATIONS, DIRECTION_TYPE = ("note", "notations"), ("direction", "direction-type")
HOMES = ("note", "direction", "harmony", "figured-bass", "barline", "measure")

# These follow from the rhythm that was read. A mark that wrote one would move the notes after it.
_TIMING = {
    "measure": ("backup", "forward", "note"),
    "attributes": ("divisions", "staves", "time"),
    "note": ("chord", "dot", "duration", "grace", "staff", "time-modification", "type", "voice"),
}

# Valid, but fatal to a program that must open the file.
_UNREADABLE = {
    ("measure", "@non-controlling"): "Verovio",
    **{(kind, child): "MuseScore 3" for kind in ("figured-bass", "figure") for child in ("footnote", "level")},
}


class MarkFault(Exception):
    """Why a mark gives no valid element."""


@lru_cache(maxsize=1024)
def locate(path: str, on_note: bool = True) -> Steps:
    """The steps from <measure> to a path's end. `on_note` decides for dynamics, which may stand in either place."""
    steps = tuple(path.split("/"))
    in_notations, in_direction = (steps[0] in element_type(home[1]).children for home in (NOTATIONS, DIRECTION_TYPE))
    if in_notations and (on_note or not in_direction):
        steps = NOTATIONS + steps
    elif in_direction:
        steps = DIRECTION_TYPE + steps
    elif steps[0] == "measure":
        steps = steps[1:]
    elif steps[0] not in HOMES:
        starts = [*element_type("notations").children, *element_type("direction-type").children, *HOMES]
        raise MarkFault(f"no MusicXML path starts with {steps[0]!r}{_elsewhere(steps[0]) or advice(steps[0], starts)}")
    if steps[:1] == ("note",):
        return ("note", *below(element_type("note"), steps[1:]))
    return below(element_type("measure"), steps)


@lru_cache(maxsize=1024)
def below(kind: ElementType, steps: Steps) -> Steps:
    """The steps from an element of this type, checked. A direction's <direction-type> may be left unsaid."""
    if not steps:
        return ()
    step, rest = steps[0], steps[1:]
    if step.startswith("@"):
        if rest:
            raise MarkFault(f"nothing can stand below the attribute {step!r}")
        check_attribute(kind, step[1:])
        return steps
    if kind.name == "direction" and step in kind["direction-type"].children:
        return below(kind, ("direction-type", *steps))
    if step not in kind.children:
        raise MarkFault(f"MusicXML has no element {step!r} there{_elsewhere(step) or advice(step, kind.children)}")
    if kind.name == "measure" or not (rest and rest[-1].startswith("@")):
        check_writable(kind, step)
    return (step, *below(kind[step], rest))


def check_attribute(kind: ElementType, name: str) -> None:
    if name not in kind.attributes:
        raise MarkFault(f"MusicXML has no attribute {name!r} there{advice(name, kind.attributes)}")
    if kind.attributes[name].type in ("xs:ID", "xs:IDREF"):
        raise MarkFault(f"a mark cannot set {name!r}, as the exporter gives out the identifiers of a file")
    check_writable(kind, f"@{name}")


def check_writable(kind: ElementType, child: str) -> None:
    if child in _TIMING.get(kind.name, ()):
        raise MarkFault(f"a mark cannot write <{child}>, which follows from the notes that are read")
    if reader := _UNREADABLE.get((kind.name, child)):
        raise MarkFault(f"{reader} cannot read a file with {child!r} there")


def type_at(steps: Steps) -> ElementType:
    """The type of the last element on the way."""
    kind = element_type("measure")
    for step in steps:
        kind = kind if step.startswith("@") else kind[step]
    return kind


def sets_attribute(steps: Steps) -> bool:
    return bool(steps) and steps[-1].startswith("@")


def path_fault(path: str, attributes: Iterable[str] = ()) -> str | None:
    """A message if MusicXML lacks the path, or one of these attributes at its end."""
    try:
        steps = locate(path)
        for name in attributes:
            if name != "location" or steps[:1] != ("barline",):
                check_attribute(type_at(steps), name)
    except MarkFault as fault:
        return f"in {path!r}, {fault}"
    return None


def _elsewhere(name: str) -> str:
    """Advice on a name that MusicXML has in another place."""
    found = [steps for steps in _all_steps(element_type("measure")) if steps[-1] == name]
    spelt = [steps[2:] if steps[:2] in (NOTATIONS, DIRECTION_TYPE) and steps[2:] else steps for steps in found]
    paths = [
        "/".join(short if whole[0] in HOMES else ("measure", *short)) for whole, short in zip(found, spelt, strict=True)
    ]
    return f"; did you mean '{min(paths, key=lambda path: path.count('/'))}'?" if paths else ""


def _all_steps(kind: ElementType) -> Iterator[Steps]:
    for child in kind.children:
        yield (child,)
        yield from ((child, *steps) for steps in _all_steps(kind[child]))
