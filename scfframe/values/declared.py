"""The unit and the plausible range of each property that a model reads."""

import math
from typing import Any, Self

from scfframe.base import units
from scfframe.errors import InputError, MissingPropertyError


class DeclaredProperty(str):
    """A property's name for `requires` or `defaults`, with its `unit` and `plausible` range.

    The model gets the value in `unit`. A user gives it in any unit of that kind, or as a bare
    number in `unit`. The range refuses a slip of units, and bounds a fit.
    """

    unit: str
    plausible: tuple[float, float]
    symbol: str

    def __new__(
        cls,
        name: str,
        unit: str = "",
        plausible: tuple[float, float] = (-math.inf, math.inf),
        symbol: str = "",
    ) -> Self:
        declared = super().__new__(cls, name)
        declared.unit, declared.plausible, declared.symbol = unit, plausible, symbol or str(name)
        return declared

    def value_of(self, quantity: object, where: str) -> float:
        """`quantity` in this unit, refused if no substance has such a value."""
        value = units.convert(quantity, self.unit, where)
        low, high = self.plausible
        if not low <= value <= high:
            raise InputError(
                f"{where}: no substance has {self} = {self._spelt(value)}. It lies between "
                f"{low:g} and {self._spelt(high)}; check the number and its unit."
            )
        return value

    def _spelt(self, value: float) -> str:
        return f"{value:g} {self.unit}".strip()


class DeclaredValues(dict[str, Any]):
    """The properties that a model is handed. Reading any other is a fault that names it."""

    def __missing__(self, name: str) -> Any:
        raise MissingPropertyError(name=name)
