"""A study's fluid: as a plugin's job gets it, and as one phase to test a model by."""

import functools
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe.base import units
from scfframe.base.arrays import Floats
from scfframe.base.conditions import as_array
from scfframe.base.notes import Note
from scfframe.base.results import Result
from scfframe.equilibria.solubility import SOLUTE, SolidFluidSystem
from scfframe.errors import InputError
from scfframe.interfaces import Binary, FluidBatch
from scfframe.thermo.fluid import Fluid
from scfframe.thermo.system import Combination, fluid_warnings
from scfframe.values.components import Component


class StudyFluid:
    """The `components` run solvent, solute, cosolvents, with the origin of each property."""

    def __init__(
        self, model: Combination, components: Sequence[Component], binaries: Sequence[Binary]
    ) -> None:
        if model.correlation is not None:
            raise InputError(
                "A correlation describes no fluid.", remedy="Choose an equation of state."
            )
        if not components:
            raise InputError("The study names no substance.", typed="Give them under [system].")
        self._model, self._given = model, (components, binaries)
        self._fluid = model.bind(components, binaries)
        self.components = self._fluid.components

    @property
    def notes(self) -> list[Note]:
        """The assumptions behind its numbers, for a result's `own_notes`."""
        return fluid_warnings(self._fluid)

    def at(self, T: ArrayLike) -> FluidBatch:
        """One row for each temperature."""
        return self._fluid.at(as_array(T, units.TEMPERATURE, "T").ravel())

    def solve(self, kind: str, T: ArrayLike, problem: Any) -> Any:
        """The solution of the study's solver for this `kind` of problem, a row for each of `T`."""
        return self._model.solver_of(kind).solve(self.at(T), problem)

    def ln_solid_fugacity(self, fluid: FluidBatch, P: Floats) -> Floats:
        """ln(f / Pa) of the solid solute, in each row of a fluid from `at`."""
        return self._system.ln_solid(fluid, P)

    @functools.cached_property
    def _system(self) -> SolidFluidSystem:
        components, binaries = self._given
        if len(components) <= SOLUTE:
            raise InputError("The study names no solid.", typed="Give a solute under [system].")
        return SolidFluidSystem(self._model, components[0], components[1], components[2:], binaries)


@attrs.frozen(eq=False)
class PhaseResult(Result):
    """On the density root of lowest Gibbs energy. The phase is not tested for a split.

    `x` and `ln_phi` have the components in their last axis. NaN means that no density was found.
    """

    page = "phase"
    fluid: Fluid = attrs.field(repr=False)
    T: Floats
    P: Floats
    x: Floats
    Z: Floats
    volume: Floats
    ln_phi: Floats

    def own_notes(self) -> list[Note]:
        return fluid_warnings(self.fluid)

    def to_columns(self) -> dict[str, Any]:
        columns = {name: np.ravel(getattr(self, name)) for name in ("T", "P", "Z", "volume")}
        for name, values in (("x", self.x), ("ln_phi", self.ln_phi)):
            for place, component in enumerate(self.fluid.components):
                columns[f"{name}:{component.name}"] = np.ravel(values[..., place])
        return columns


def phase(fluid: Fluid, T: ArrayLike, P: ArrayLike, x: ArrayLike) -> PhaseResult:
    T, P = as_array(T, units.TEMPERATURE, "T"), as_array(P, units.PRESSURE, "P")
    x, size = as_array(x, units.FRACTION, "x"), len(fluid.components)
    if x.shape[-1:] != (size,) or not np.allclose(x.sum(axis=-1), 1, rtol=0, atol=1e-9):
        names = ", ".join(component.name for component in fluid.components)
        raise InputError(f"x: give the mole fractions of {names}, in that order, adding up to 1.")
    try:
        T, P, _ = np.broadcast_arrays(T, P, x[..., 0])
    except ValueError as error:
        raise InputError(
            f"T {T.shape}, P {P.shape} and the compositions {x.shape[:-1]} do not broadcast."
        ) from error
    x = np.broadcast_to(x, (*T.shape, size))
    found = fluid.at(T.ravel()).phase(P.ravel(), x.reshape(-1, size))
    volume = found.volume.reshape(T.shape)[()]
    Z = P * volume / (units.R * T)
    return PhaseResult(fluid, T[()], P[()], x, Z, volume, found.ln_phi.reshape(x.shape))
