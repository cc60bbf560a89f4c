"""Plugin kinds that give a solubility without an equation of state."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import attrs

from scfframe.base.arrays import Floats
from scfframe.interfaces.model import Model
from scfframe.math import Scalar
from scfframe.values.components import Component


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


@attrs.frozen(eq=False)
class SolventStates:
    """Columns of one length, in SI. `density` is the pure solvent's, in kg/m3."""

    T: Floats
    P: Floats
    density: Floats


@attrs.frozen(eq=False)
class Prior:
    """What is believed about ln y at some states before the solute has been measured.

    ln y = mean + effects @ u + scatter * e. The standard normal numbers u belong to the solute, so
    that a measurement at one state informs the others. Each measurement has its own e.
    """

    mean: Floats
    effects: Floats
    """A row for each state and a column for each number in u."""
    scatter: Floats


class Predictor(Model):
    """Predicts y in one solvent, with its uncertainty, for a solute that was never measured."""

    kind = "predictor"
    solvent: ClassVar[Component]
    """The solvent that it is for, with its CAS number."""
    optional: ClassVar[tuple[str, ...]] = ()
    """Properties that it reads if they are given or in a databank. They are never estimated."""

    @abstractmethod
    def prior(self, solute: Component, states: SolventStates) -> Prior:
        """Each row depends on its own state alone. Refuse a solute with an `EstimationError`."""

    def warnings(self, solute: Component, states: SolventStates) -> tuple[str, ...]:
        """Where the solute or the states lie outside what it was trained on."""
        return ()
