"""An amount of dissolved solute as a user states it: 1e-4, "0.2 wt %", "5 g/kg" or "3 g/L"."""

from typing import Literal

import attrs

from scfframe.base import units
from scfframe.base.arrays import Floats
from scfframe.errors import InputError

Basis = Literal["mole fraction", "mass fraction", "mass ratio", "mass per volume"]
"""A mass ratio is per mass of the solute-free solvent, and a mass per volume is per its volume."""

_UNITS: dict[Basis, dict[str, float]] = {
    "mole fraction": units.FRACTION.factors | {"mole fraction": 1.0},
    "mass fraction": {"mass fraction": 1.0, "w/w": 1.0, "wt %": 1e-2, "mass %": 1e-2},
    "mass ratio": {"g/kg": 1e-3, "mg/g": 1e-3, "mg/kg": 1e-6, "g/g": 1.0, "kg/kg": 1.0}
    | {"g/100 g": 1e-2},
    "mass per volume": {"g/L": 1.0, "mg/mL": 1.0, "mg/L": 1e-3, "kg/m3": 1.0, "g/mL": 1e3}
    | {"g/100 mL": 10.0},
}
_BASES = {unit: basis for basis, factors in _UNITS.items() for unit in factors}
_CONCENTRATION = units.Dimension(
    "concentration",
    {unit: _UNITS[basis][unit] for unit, basis in _BASES.items()},
    units.FRACTION.plausible,
    positive=False,
)


@attrs.frozen
class Concentration:
    """`value` is in SI, and `text` is how to write it."""

    value: float
    basis: Basis
    text: str

    @classmethod
    def parse(cls, quantity: object, where: str) -> "Concentration":
        """A bare number is a mole fraction."""
        number, given = units.split(quantity, _CONCENTRATION, where)
        value = units.to_si(quantity, _CONCENTRATION, where) if given else number
        unit = _CONCENTRATION.find(given) or _CONCENTRATION.si
        basis = _BASES[unit]
        if basis in ("mole fraction", "mass fraction") and not 0 < value < 1:
            raise InputError(
                f"{where}: give a {basis} between 0 and 1, such as 1e-4, or an amount with its "
                'unit, such as "5 g/kg", "3 g/L" or "0.5 wt %".'
            )
        if value <= 0:
            raise InputError(f"{where}: {quantity!r} must be above zero.")
        text = f"y = {value:g}" if basis == "mole fraction" else f"{number:g} {unit}"
        return cls(value, basis, text)

    def mole_fraction(
        self, solute_mass: float, solvent_mass: Floats | float, density: Floats | float
    ) -> Floats | float:
        """From molar masses, and the solvent's density. Only what the basis needs is read."""
        if self.basis == "mole fraction":
            return self.value
        by_mass: Floats | float = self.value
        if self.basis == "mass fraction":
            by_mass = self.value / (1 - self.value)
        elif self.basis == "mass per volume":
            by_mass = self.value / density
        moles = by_mass * solvent_mass / solute_mass
        return moles / (1 + moles)


def checked_target(target: object, where: str = "The target solubility") -> float | str:
    """A mole fraction as a number, and any other concentration as it was written."""
    parsed = Concentration.parse(target, where)
    return parsed.value if parsed.basis == "mole fraction" else str(target)
