"""A fluid and a solid model, as something to fit to melting points under pressure."""

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.fitting.columns import Columns
from scfframe.fitting.fluid_candidate import FluidCandidate, FluidProblem
from scfframe.fitting.least_squares import by_differences
from scfframe.fitting.problem import Observable
from scfframe.jobs.melting.line import melt_energy, traced
from scfframe.values.measurements import Measurements

_T_STEP = 1e-5
_RETREATS = np.linspace(0.02, 1, 50)
"""Fractions of the highest pressure at which to look for the end of a line that falls short."""


@attrs.frozen(eq=False, kw_only=True, slots=False)
class MeltingCandidate(FluidCandidate):
    method = "fitted for the melting line"
    observable = Observable("melting point", "T", "K", "T", "P")
    data: Measurements

    def problem(self, points: Measurements | None = None) -> FluidProblem:
        return _Problem(self, self.data if points is None else points)

    def slopes(self, values: Floats, T: Floats, P: Floats, x: Floats, y: Floats) -> Floats:
        """d ln T by each unknown, as (points, unknowns), at points of the line of `values`."""
        system = self.system(varied=True)

        def energy(trials: Floats, T: Floats = T) -> Floats:
            columns = Columns(self.terms, system, T)
            states = (columns.tiled(column, len(trials)) for column in (P, x, y))
            return melt_energy(system, *columns.at(trials), *states).reshape(len(trials), -1)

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
