"""A fluid and a solid model, as something to fit to solubilities in a gas-expanded liquid.

Each point is compared with the model's saturated liquid of the same antisolvent fraction: at a
given pressure the solubility falls too steeply to be fitted. That liquid is held a little above its
solute-free bubble pressure, which hardly moves the solubility and spares a search for the vapour.
"""

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.equilibria.liquid_paths import saturated_at
from scfframe.equilibria.solubility import SOLUTE
from scfframe.fitting.columns import Columns
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.fluid_problem import FluidProblem
from scfframe.fitting.problem import FitProblem, Observable
from scfframe.interfaces import ATMOSPHERE, SolidFluidProblem
from scfframe.values.measurements import Measurements, VLEData

_COMPRESSION = 1.03
# Past the critical composition there is no bubble point, and the fluid is stable all the same.
_STATUSES = {"unstable": "two-fluids", "none": "ok"}


@attrs.frozen(eq=False, kw_only=True)
class SaturatedLiquids(Measurements):
    """`x_solute_free` is the antisolvent's mole fraction of the solute-free liquid."""

    x_solute_free: Floats
    x_solute: Floats
    x_solute_uncertainty: Floats


@attrs.frozen(eq=False, kw_only=True, slots=False)
class ExpandedLiquidCandidate(FluidCandidate):
    """Its `components` are the gas, the solute and the liquid."""

    method = "fitted to the solubilities in the expanded liquid"
    observable = Observable("solubility", "x", "", "x_solute", "x_solute_free")
    data: SaturatedLiquids
    bubbles: VLEData
    """The bubble pressures of the gas and the solvent alone, by rising x on each isotherm."""

    @property
    def model_title(self) -> str:
        return f"{self.model.fluid_title} and {registry.title(self.model.solid)}"

    def problem(self, points: SaturatedLiquids | None = None) -> FitProblem:
        return _Problem(self, self.data if points is None else points)

    def pressures(self, points: SaturatedLiquids) -> Floats:
        levels, P = np.unique(self.bubbles.T), np.empty(len(points))
        nearest = levels[np.abs(points.T[:, None] - levels).argmin(axis=1)]
        for T in np.unique(nearest):
            own, rows = self.bubbles.take(self.bubbles.T == T), nearest == T
            P[rows] = np.interp(points.x_solute_free[rows], own.x, own.P)
        return np.maximum(_COMPRESSION * P, ATMOSPHERE)


class _Problem(FluidProblem):
    def __init__(self, candidate: ExpandedLiquidCandidate, points: SaturatedLiquids) -> None:
        super().__init__(candidate, points)
        self.uncertainty, self.P = points.x_solute_uncertainty, candidate.pressures(points)
        self.system = system = candidate.system(varied=True)
        self.liquid = system.solvent_fractions(len(points), [1 - points.x_solute_free])
        self.columns = Columns(self.terms, system, self.T)

    def ln_observable(self, values: Floats) -> tuple[Floats, None]:
        fluid, inputs = self.columns.at(values)
        P, liquid = (self.columns.tiled(column, len(values)) for column in (self.P, self.liquid))
        ln_f = self.system.ln_solid(fluid, P, inputs)
        found = self.system.solver.solve(fluid, SolidFluidProblem(P, liquid, SOLUTE, ln_f))
        with np.errstate(divide="ignore"):
            return np.log(found.y_lowest_root).reshape(len(values), len(self.T)), None

    def statuses(self, values: Floats) -> list[str]:
        """Of the liquid at the model's own bubble point, as the gas curves have it."""
        system = self.candidate.with_values(values).system()
        found = saturated_at(system, system.fluid.at(self.T), self.points.x_solute_free)[1]
        return [_STATUSES.get(status, status) for status in found.tolist()]

    def warnings(self, values: Floats) -> list[Note]:
        return self.candidate.with_values(values).system().warnings(np.unique(self.T))
