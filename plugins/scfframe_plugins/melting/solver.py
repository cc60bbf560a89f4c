"""The solid-liquid-gas line of a solid under a gas, from the pure solid's melting point up.

The line is traced first, so no answer depends on which other pressures are asked for. Those are
then solved together, each starting from the traced line.
"""

import math

import attrs
import numpy as np

from scfframe.errors import InputError
from scfframe.interfaces import EquilibriumSolver, FluidBatch, MeltingProblem, MeltingSolution
from scfframe_plugins.melting.equations import GAP, LN_P, LN_T, MELT, fractions
from scfframe_plugins.melting.tracing import branches, pure_melting_point
from scfframe_plugins.solvers.tangent_plane import CITATION

_CHUNK = 4096
_REASONS = {
    "critical-end-point": "above the critical end point, where melt and gas become one fluid",
    "pressure-maximum": "above the line's highest pressure, where the solid dissolves unmelted",
    "temperature-limit": "the line has left the model's range of temperature",
    "no-melting": "this model's solid does not melt",
    "failed": "the line could not be followed this far",
}


@attrs.frozen
class MeltingLineSolver(EquilibriumSolver[MeltingProblem, MeltingSolution]):
    """A solid beside its melt and a gas, from its melting point to the critical end point."""

    name = "melting-line"
    citation = CITATION

    def solve(self, fluid: FluidBatch, problem: MeltingProblem) -> MeltingSolution:
        if (size := fluid.size) != 2:
            raise InputError(f"A melting line needs a gas and a solid, not {size} components.")
        count = len(problem.P)
        states, reason = np.full((count, 4), np.nan), np.full(count, "", dtype=object)
        status = np.full(count, "none", dtype=object)
        if not count:
            return MeltingSolution(problem.P, problem.P, problem.P, status, reason)
        with np.errstate(all="ignore"):
            pure_T = pure_melting_point(problem, float(fluid.T[0]))
            line = [] if math.isnan(pure_T) else branches(problem, pure_T)
            end = line[-1].end if line else "no-melting" if math.isnan(pure_T) else "failed"
            status[:] = "failed" if not line and end == "failed" else "none"
            reason[:] = "below the triple point: the solid sublimes" if line else _REASONS[end]
            ln_P = np.log(problem.P)
            for branch in line:
                low, high = sorted(state[LN_P] for state in (branch.states[0], branch.states[-1]))
                waiting = np.isnan(states[:, LN_T])
                if branch.sign > 0 and branch.end in _REASONS:
                    above = waiting & (ln_P > high)
                    status[above] = "failed" if branch.end == "failed" else "none"
                    reason[above] = _REASONS[branch.end]
                inside = np.flatnonzero(waiting & (ln_P >= low) & (ln_P <= high))
                for rows in np.array_split(inside, 1 + len(inside) // _CHUNK):
                    states[rows] = branch.at(ln_P[rows])
                status[inside], reason[inside] = "failed", "the equations did not converge"
            T, melt = np.exp(states[:, LN_T]), states[:, MELT]
            x, y = fractions(melt)[:, 0], fractions(melt - states[:, GAP])[:, 1]
        status[np.isfinite(T)], reason[np.isfinite(T)] = "ok", ""
        end_T, end_P = np.exp(line[-1].states[-1][:2]).tolist() if line else (math.nan, math.nan)
        return MeltingSolution(T, x, y, status, reason, pure_T, end, end_T, end_P)
