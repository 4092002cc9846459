"""A grammar's nodes as typed records. What does not fit its type is told, with the way down to it."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from types import NoneType, UnionType
from typing import Any, TypeVar, dataclass_transform, get_args, get_origin, get_type_hints

from rastrum.language.values import Node, words

Value = TypeVar("Value")
Converter = Callable[[Any], Any]
_introduced: set[type] = set()
_PLAIN: dict[type, tuple[str, set[type]]] = {
    float: ("a number", {int, float, bool, Fraction}),
    int: ("a whole number", {int, bool}),
    str: ("text", {str}),
}


@dataclass_transform(eq_default=False)
class Record(Node):
    """A node with declared fields. Any further ones that a dialect gave it stay, for that dialect's rules."""

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(eq=False, repr=False)(cls)
        cls.type = cls.__name__


class MisfitError(Exception):
    def __init__(self, cause: str) -> None:
        self.cause, self.way = cause, list[str]()

    def __str__(self) -> str:
        return f"{'.'.join(reversed(self.way))} {self.cause}".strip()


def typed(value: object, kind: type[Value]) -> Value:
    converted: Value = converter(kind)(value)  # type: ignore[arg-type]
    return converted


@cache
def converter(annotation: Any) -> Converter:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if annotation in _PLAIN:
        return _plain(*_PLAIN[annotation])
    if origin is UnionType:
        return _one_of(arguments)
    if origin is tuple:
        return _weighted(converter(arguments[0]))
    if origin:
        return _list_of(converter(arguments[0]))
    return _record(annotation) if issubclass(annotation, Record) else lambda value: value


def as_they_are(annotation: Any) -> set[type]:
    """The types that need no converter, which most values have."""
    if get_origin(annotation) is UnionType:
        kinds = get_args(annotation)
        return {NoneType, *(as_they_are(kinds[0]) if len(kinds) == 2 else ())} if kinds[-1] is NoneType else set()
    return {bool} if annotation is bool else _PLAIN[annotation][1] if annotation in _PLAIN else set()


def _refused(value: object, wanted: str) -> MisfitError:
    return MisfitError(f"is {'nothing' if value is None else words(value)[:40]}, and must be {wanted}")


def _plain(name: str, kinds: set[type]) -> Converter:
    def convert(value: object) -> object:
        if type(value) not in kinds and not (float in kinds and isinstance(value, float)):
            raise _refused(value, name)
        return value

    return convert


def _one_of(kinds: tuple[Any, ...]) -> Converter:
    """Records are told apart by their names. Any other value is tried as the last of the kinds."""
    named = {kind.__name__: converter(kind) for kind in kinds if kind is not NoneType}
    otherwise, optional = [*named.values()][-1], NoneType in kinds

    def convert(value: object) -> object:
        if value is None and optional:
            return None
        return (named.get(value.type, otherwise) if isinstance(value, Node) else otherwise)(value)

    return convert


def _list_of(item: Converter) -> Converter:
    def convert(value: object) -> object:
        if not isinstance(value, list | tuple):
            raise _refused(value, "a list")
        return [item(each) for each in value]

    return convert


def _weighted(item: Converter) -> Converter:
    """Format 1 wrote a record's fields and its weight in one list, or the weight as a field."""
    number = converter(float)

    def convert(value: object) -> object:
        if type(value) is list and len(value) == 2 and type(value[1]) is float:
            return item(value[0]), value[1]
        if isinstance(value, Node) and "weight" in vars(value):
            return item(value), number(vars(value)["weight"])
        if not isinstance(value, list | tuple) or len(value) < 2:
            raise _refused(value, "a value with its weight")
        return item(value[0] if len(value) == 2 else value[:-1]), number(value[-1])

    return convert


def _fields(kind: type) -> list[tuple[str, set[type], Converter, bool]]:
    """Asked for only when a value comes, as a record may hold its like."""
    hints = get_type_hints(kind)
    return [
        (own.name, as_they_are(hints[own.name]), converter(hints[own.name]), own.default is dataclasses.MISSING)
        for own in dataclasses.fields(kind)
    ]


def _introduce(record: Record, node: Node) -> None:
    """Python holds a class's names once for all its objects only if one of the first is given them one by one."""
    if type(record) not in _introduced:
        _introduced.add(type(record))
        for name, value in vars(node).items():
            setattr(record, name, value)


def _record(kind: type[Record]) -> Converter:
    fields = cache(partial(_fields, kind))

    def convert(value: object) -> object:
        if type(value) is kind:
            return value
        if isinstance(value, list):  # format 1 gave some by position
            value = Node(kind.type, {name: own for (name, *_), own in zip(fields(), value, strict=False)})
        if not isinstance(value, Node):
            raise _refused(value, f"a record {kind.type}")
        record = kind.__new__(kind)
        _introduce(record, value)
        record.__dict__ = own = vars(value)  # shared, so that a long book is held only once
        for name, plain, field, needed in fields():
            if type(own.get(name, ...)) in plain:
                continue
            try:
                if name in own:
                    own[name] = field(own[name])
                elif needed:
                    raise MisfitError("is missing")
            except MisfitError as error:
                error.way.append(name)
                raise
        return record

    return convert
