"""Declared records, and the contract: the definitions that whoever reads the parse expects of a grammar."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from rastrum.language.faults import Faults, Place, nearest
from rastrum.language.syntax import Statement, Tree
from rastrum.language.values import Node, words

ELEMENTS = ("Segment", "Symbol", "Component", "Text", "Zone", "Ruling", "Sign", "Word")  # what no grammar declares
_COLLECTIONS = ("list", "alternatives")
_PLAIN: dict[str, type] = {"text": str, "nothing": type(None), "truth": object, "anything": object}
_NUMBERS = ("number", "degree", "direction")


@dataclass(frozen=True)
class Sort:
    """What a field may hold: one of some sorts, or a collection of them."""

    names: tuple[str, ...]
    of: Sort | None = None

    def __str__(self) -> str:
        return " or ".join(self.names) + (f" of {self.of}" if self.of else "")


@dataclass(frozen=True)
class Slot:
    sort: Sort
    default: Tree | None = None


@dataclass(frozen=True)
class Expectation:
    parameters: dict[str, Slot]
    result: Sort
    place: Place


@dataclass
class Contract:
    records: dict[str, dict[str, Slot]] = field(default_factory=dict)
    expectations: dict[str, Expectation] = field(default_factory=dict)

    def misfits(self, value: Any, sort: Sort, name: str) -> Iterator[str]:
        """How a value falls short of its sort."""
        if sort.of and isinstance(value, list | tuple):
            for item in value:
                weighted = sort.names[0] == "alternatives" and isinstance(item, list | tuple) and item
                yield from self.misfits(item[0] if weighted else item, sort.of, f"an item of {name}")
        elif record := next((kind for kind in sort.names if kind in self.records), None):
            if value is not None or "nothing" not in sort.names:
                yield from self._lacks(value, record, name)
        elif sort.of or not any(isinstance(value, _PLAIN.get(kind, Real)) or kind in ELEMENTS for kind in sort.names):
            yield f"{name} is {words(value)[:40]}, and must be: {sort}"

    def _lacks(self, value: Any, record: str, name: str) -> Iterator[str]:
        slots = self.records[record]
        if isinstance(value, list) and len(value) <= len(slots):  # as format 1 wrote them
            value = Node(record, dict(zip(slots, value, strict=False)))
        if not isinstance(value, Node):
            yield f"{name} is {words(value)[:40]}, and must be a record {record}"
            return
        if missing := [own for own, slot in slots.items() if own not in vars(value) and slot.default is None]:
            yield f"{name} lacks {listed(missing)}"
        for own in slots.keys() & vars(value):
            yield from self.misfits(vars(value)[own], slots[own].sort, f"'{own}' of {name}")


def listed(fields: Collection[str]) -> str:
    shown = ", ".join(list(fields)[:6]) + (f" and {len(fields) - 6} more" if len(fields) > 6 else "")
    return f"the field{'s' * (len(fields) > 1)} {shown}"


def declare(
    records: dict[str, Statement], expectations: dict[str, Statement], units: Collection[str], faults: Faults
) -> Contract:
    known = {*records, *ELEMENTS, *_PLAIN, *_NUMBERS, *units}

    def sort_of(statement: Statement, tree: Tree) -> Sort:
        collection = tree.data == "collection"
        names, allowed = (tree.children[:1], _COLLECTIONS) if collection else (tree.children, known)
        for name in (name for name in names if name not in allowed and name not in faults.unread):
            suggestion = nearest(name, allowed, "write number, degree, truth, text, a unit, a record or 'list of' one")
            faults.add(statement.place(name), f"there is no sort '{name}'", suggestion)
        return Sort(tuple(map(str, names)), sort_of(statement, tree.children[1]) if collection else None)

    def slots_of(statement: Statement) -> dict[str, Slot]:
        slots = {}
        for name, sort, default in (s.children for s in getattr(statement.tree.children[1], "children", ())):
            if name in slots or name in ("type", "claims"):
                faults.add(statement.place(name), f"the field '{name}' is there already", "choose another name")
            slots[str(name)] = Slot(sort_of(statement, sort), default)
        return slots

    return Contract(
        {name: slots_of(statement) for name, statement in records.items()},
        {
            name: Expectation(slots_of(s), sort_of(s, s.tree.children[2]), s.at(1, 1))
            for name, s in expectations.items()
        },
    )
