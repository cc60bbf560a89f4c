"""A system's melting line: posed to its solver, and as something to fit to melting points."""

import math
from contextlib import suppress

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.errors import InputError
from scfframe.fitting.columns import Columns
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.fluid_problem import FluidProblem
from scfframe.fitting.least_squares import by_differences
from scfframe.fitting.problem import Observable
from scfframe.interfaces import LIQUID, MeltingProblem, MeltingSolution
from scfframe.properties import looked_up
from scfframe.values.measurements import Measurements

_USUAL_MELTING_POINT = 400.0
_LOWEST_T = 100.0
_T_STEP = 1e-5
_RETREATS = np.linspace(0.02, 1, 50)
"""Fractions of the highest pressure at which to look for the end of a line that falls short."""


def traced(system: SolidFluidSystem, P: Floats) -> MeltingSolution:
    near = system.melting_point if math.isfinite(system.melting_point) else _USUAL_MELTING_POINT
    frozen = _LOWEST_T
    with suppress(InputError):  # An ambiguous name, whose constants were all given.
        frozen = looked_up(system.solvent, "Tm", frozen)
    problem = MeltingProblem(P, system.fluid.at, system.ln_solid, frozen)
    solver = system.model.solver_of(MeltingProblem.kind)
    found: MeltingSolution = solver.solve(system.fluid.at(np.full(len(P), near)), problem)
    return found


@attrs.frozen(eq=False, kw_only=True, slots=False)
class MeltingCandidate(FluidCandidate):
    method = "fitted for the melting line"
    observable = Observable("melting point", "T", "K", "T", "P")
    data: Measurements

    def problem(self, points: Measurements | None = None) -> FluidProblem:
        return _Problem(self, self.data if points is None else points)

    def slopes(self, values: Floats, T: Floats, P: Floats, x: Floats, y: Floats) -> Floats:
        """d ln T by each unknown, as (points, unknowns), at points of the line of `values`.

        There the melt's G / RT, less that of the solid and gas that make it up, is zero. It is also
        stationary in both compositions, so its slopes at fixed `x` and `y` give the exact shift.
        """
        system, states = self.system(varied=True), (P, x, y)

        def energy(trials: Floats, T: Floats = T) -> Floats:
            columns = Columns(self.terms, system, T)
            fluid, inputs = columns.at(trials)
            P, x, y = (np.tile(column, len(trials)) for column in states)
            melt, gas = np.column_stack([x, 1 - x]), np.column_stack([1 - y, y])
            liquid = (melt * (np.log(melt) + fluid.phase(P, melt, LIQUID).ln_phi)).sum(axis=1)
            vapour = (gas * (np.log(gas) + fluid.phase(P, gas).ln_phi)).sum(axis=1)
            solid, share = system.ln_solid(fluid, P, inputs) - np.log(P), x / (1 - y)
            return np.reshape(liquid - share * vapour - (1 - share) * solid, (len(trials), -1))

        warmer, colder = (energy(values[None], T * (1 + h))[0] for h in (_T_STEP, -_T_STEP))
        by_T = (warmer - colder) / (2 * _T_STEP)
        return np.asarray(-by_differences(energy, values[None])[0] / by_T[:, None])


class _Problem(FluidProblem):
    """A point beyond the end of the model's line is compared with that end, and not dropped."""

    candidate: MeltingCandidate

    def ln_observable(self, values: Floats) -> tuple[Floats, Floats]:
        count = len(self.T)
        P = np.concatenate([self.points.P, self.points.P.max() * _RETREATS])
        ln_T = np.full((len(values), count), np.nan)
        slopes = np.full((*ln_T.shape, values.shape[1]), np.nan)
        for trial, own in enumerate(values):
            found = traced(self.candidate.with_values(own).system(), P)
            if len(ok := np.flatnonzero(found.status == "ok")):
                rows = np.where(found.status[:count] == "ok", np.arange(count), ok[P[ok].argmax()])
                state = found.T[rows], P[rows], found.x[rows], found.y[rows]
                ln_T[trial], slopes[trial] = np.log(state[0]), self.candidate.slopes(own, *state)
        return ln_T, slopes
