"""Sets of valuations."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from ._binary import Json

Number = int | Fraction | Decimal | float | str

_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def exact(number: Number) -> Fraction:
    """The number as it is written: the float 0.1 is 1/10."""
    return Fraction(str(number))


@dataclass(frozen=True)
class Region:
    """A set of valuations: `{"a": 3} in region`. It is false if it is empty."""

    text: str
    """A constraint in the language, to be read within the query's domain."""
    _pieces: list[list[Json]] = field(repr=False, compare=False)
    _kinds: dict[str, str] = field(repr=False, compare=False)

    def __contains__(self, valuation: Mapping[str, Number]) -> bool:
        if valuation.keys() != self._kinds.keys():
            raise ValueError(f"give a value for each of {list(self._kinds)}, not {list(valuation)}")
        values = {name: exact(value) for name, value in valuation.items()}
        are_whole = (
            values[it].denominator == 1 for it, kind in self._kinds.items() if kind == "int"
        )
        return all(are_whole) and any(
            all(_satisfies(values, comparison) for comparison in piece) for piece in self._pieces
        )

    def __bool__(self) -> bool:
        return self.text != "false"

    def __str__(self) -> str:
        return self.text


def _satisfies(values: Mapping[str, Fraction], comparison: Json) -> bool:
    terms = (Fraction(factor) * values[name] for name, factor in comparison["terms"].items())
    return bool(_RELATIONS[comparison["relation"]](sum(terms, Fraction(comparison["constant"])), 0))
