"""Numbers with units, and the names that a grammar gives them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from rastrum.language.faults import Faults
from rastrum.language.limits import MAX_DIGITS
from rastrum.language.syntax import Statement, Tree
from rastrum.language.values import FAR

SHARE = "shares"  # the unit of `30%` and of `1 in 4`
_EXAMPLES = "write it as 2.5 and a unit, as 30%, as 1 in 4, or as a range such as 1 .. 2"


@dataclass(frozen=True)
class Amount:
    numbers: tuple[float, ...]  # one, or the lowest, the highest and the slack of a range
    unit: str | None
    statement: Statement

    @property
    def is_range(self) -> bool:
        return len(self.numbers) > 1


def is_ratio(tree: Tree) -> bool:
    return bool(tree.data == "member" and all(side.data == "number" for side in tree.children))


class Units:
    """A unit says what a number counts. Units are never converted, so numbers of two units may not meet."""

    def __init__(self, statements: Sequence[Statement], faults: Faults) -> None:
        self._faults = faults
        self.spellings = {str(word): str(s.tree.children[-1]) for s in statements for word in s.tree.children}

    def literal(self, statement: Statement, tree: Tree) -> Amount | None:
        """A number as it is written, or None for any other expression."""
        parts = tree.children
        if tree.data == "negative" and (amount := self.literal(statement, parts[0])):
            return Amount((-amount.numbers[0],), amount.unit, statement)
        if tree.data == "number":
            return Amount((self._number(statement, parts[0]),), None, statement)
        if tree.data == "percent":
            return Amount((float(Decimal(str(self._number(statement, parts[0], "%"))) / 100),), SHARE, statement)
        if tree.data == "quantity":
            return Amount((self._number(statement, parts[0]),), self._unit(statement, parts[1]), statement)
        if statement.format > 1 and is_ratio(tree):
            some, of = (self._number(statement, side.children[0]) for side in parts)
            if not of:
                self._faults.add(statement.place(tree), f"{some} in 0 is no share", "write it as in 1 in 4")
            return Amount((some / (of or 1),), SHARE, statement)
        return None

    def amount(self, statement: Statement, name: Tree, tree: Tree, replaced: Amount | None) -> Amount:
        """The value of a named measure."""
        parts, absent = (tree.children, (-FAR, FAR, 0)) if tree.data == "range" else ([tree], (0,))
        found = [part and self.literal(statement, part) for part in parts]
        if any(part and not amount for part, amount in zip(parts, found, strict=True)):
            self._faults.add(statement.place(tree), f"the measure '{name}' is not a number", _EXAMPLES)
        numbers = tuple(amount.numbers[0] if amount else end for amount, end in zip(found, absent, strict=True))
        own = Amount(numbers, next((amount.unit for amount in found if amount and amount.unit), None), statement)
        if replaced and (fault := _misfit(own, replaced)):
            suggestion = f"see how it is written at {replaced.statement.file}:{replaced.statement.first_line}"
            self._faults.add(statement.place(tree), f"the measure '{name}' {fault}", suggestion)
        return Amount(numbers, own.unit or (replaced.unit if replaced else None), statement)

    def _number(self, statement: Statement, token: Tree, suffix: str = "") -> float:
        digits = token.removesuffix(suffix)
        if len(digits) > MAX_DIGITS:
            self._faults.add(statement.place(token), f"a number has more than {MAX_DIGITS} digits", "round it")
            return 0
        return float(digits) if "." in digits else int(digits)

    def _unit(self, statement: Statement, word: Tree) -> str | None:
        if word not in self.spellings:
            otherwise = f"a comma may be missing before it; a new unit is declared as: unit {word}"
            self._faults.unknown(statement.place(word), word, f"there is no unit '{word}'", self.spellings, otherwise)
        return self.spellings.get(word)


def _misfit(own: Amount, replaced: Amount) -> str | None:
    if own.is_range != replaced.is_range:
        return "is a range" if replaced.is_range else "is one number, and no range"
    if own.unit and replaced.unit and own.unit != replaced.unit:
        return f"is in {replaced.unit}, not in {own.unit}"
    if replaced.unit == SHARE and not own.unit and any(1 < abs(number) < FAR for number in own.numbers):
        return "is a share, such as 30%"
    return None
