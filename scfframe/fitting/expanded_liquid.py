"""A fluid and a solid model, as something to fit to solubilities in a gas-expanded liquid.

Each point is compared with the model's saturated liquid of the same antisolvent fraction, at the
model's own bubble pressure. At a given pressure the solubility falls too steeply to be fitted.
"""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.calculations.antisolvent.paths import saturated_at
from scfframe.calculations.solubility import SolidFluidSystem
from scfframe.fitting.columns import Columns
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.fluid_problem import FluidProblem
from scfframe.fitting.problem import FitProblem, Observable
from scfframe.interfaces import Model
from scfframe.thermo.fluid import Fluid
from scfframe.values.components import Component
from scfframe.values.measurements import Measurements

_MISS = 30.0


@attrs.frozen(eq=False, kw_only=True)
class SaturatedLiquids(Measurements):
    """`x_solute_free` is the antisolvent's mole fraction of the solute-free liquid."""

    x_solute_free: Floats
    x_solute: Floats
    x_solute_uncertainty: Floats


@attrs.frozen(eq=False, kw_only=True, slots=False)
class ExpandedLiquidCandidate(FluidCandidate):
    method = "fitted to the solubilities in the expanded liquid"
    observable = Observable("solubility", "x", "", "x_solute", "x_solute_free")
    data: SaturatedLiquids
    gas: Component
    solute: Component
    solvent: Component

    @property
    def components(self) -> tuple[Component, ...]:
        return (self.gas, self.solute, self.solvent)

    @property
    def models(self) -> tuple[Model, ...]:
        return (*self.model.fluid_models, self.model.solid)

    def with_components(self, components: Sequence[Component]) -> Self:
        return attrs.evolve(self, gas=components[0], solute=components[1], solvent=components[2])

    def problem(self, points: SaturatedLiquids | None = None) -> FitProblem:
        return _Problem(self, self.data if points is None else points)

    def fluids(self) -> list[Fluid]:
        return [self.model.bind(self.components, self.binaries)]

    def system(self) -> SolidFluidSystem:
        return SolidFluidSystem(
            self.model, self.gas, self.solute, [self.solvent], self.binaries, self.varied
        )


class _Problem(FluidProblem):
    candidate: ExpandedLiquidCandidate

    def __init__(self, candidate: ExpandedLiquidCandidate, points: SaturatedLiquids) -> None:
        super().__init__(candidate, points)
        self.uncertainty = points.x_solute_uncertainty
        self.system = candidate.system()
        self.columns = Columns(self.terms, self.system.fluid, self.T)

    def ln_observable(self, values: Floats) -> tuple[Floats, None]:
        return np.log(self._liquids(values)[0]).reshape(len(values), len(self.T)), None

    def seeds(self) -> Floats:
        """The one that suits the points best. A poor one splits the liquid, which is slow."""
        seeds = super().seeds()
        errors = np.abs(self.ln_observable(seeds)[0] - np.log(self.observed))
        return seeds[np.argsort(np.nan_to_num(errors, nan=_MISS).sum(axis=1))[:1]]

    def statuses(self, values: Floats) -> list[str]:
        statuses = self._liquids(values[None])[1].tolist()
        return ["two-fluids" if status == "unstable" else status for status in statuses]

    def warnings(self, values: Floats) -> list[Note]:
        return self.candidate.with_values(values).system().warnings(np.unique(self.T))

    def _liquids(self, values: Floats) -> tuple[Floats, np.ndarray]:
        return saturated_at(self.system, self.columns.at(values)[0], self.points.x_solute_free)
