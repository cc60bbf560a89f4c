"""The plugin kind that correlates solubilities without an equation of state."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import attrs

from scfframe.interfaces.model import Model
from scfframe.math import Scalar


@attrs.frozen
class CorrelationState:
    """The conditions of one point, in SI. `density` is the pure solvent's, in kg/m3."""

    T: Scalar
    P: Scalar
    density: Scalar
    cosolvent_fraction: Scalar
    solvent_molar_mass: Scalar
    solute_molar_mass: Scalar


class Correlation(Model):
    """An empirical equation for y. List "molar_mass" in `requires` if it reads the solute's."""

    kind = "correlation"
    parameters: ClassVar[tuple[str, ...]]
    equation: ClassVar[str]
    """The equation in plain text, with the unit of each quantity in it."""
    with_cosolvent: ClassVar[bool] = False
    """True for a form that describes the effect of a cosolvent."""
    without_cosolvent: ClassVar[bool] = True
    """False for a form that does not hold at zero cosolvent."""

    @abstractmethod
    def ln_y(self, state: CorrelationState, parameters: Mapping[str, Scalar]) -> Scalar:
        """ln of the solute's mole fraction. Fits start with every parameter at zero."""

    def enthalpies(self, parameters: Mapping[str, float]) -> Mapping[str, float]:
        """The "total" or "vaporisation" enthalpy in J/mol, where the equation implies one."""
        return {}
