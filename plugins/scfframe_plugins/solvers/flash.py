"""The stable state of a feed at given T and P: one fluid, or two.

The tangent-plane test decides, and its trial phase starts a minimisation of the Gibbs energy.
The pair that is found is tested in turn, so a feed that forms three fluids fails by name.
"""

import attrs
import numpy as np

from scfframe.interfaces import EquilibriumSolver, FlashProblem, FlashSolution, FluidBatch
from scfframe_plugins.solvers import outcomes
from scfframe_plugins.solvers.incipient import is_liquid, packing
from scfframe_plugins.solvers.phase_split import split
from scfframe_plugins.solvers.tangent_plane import CITATION, UNSTABLE_BELOW, lowest_distance


@attrs.frozen
class Flash(EquilibriumSolver[FlashProblem, FlashSolution]):
    """The T, P flash, with the tangent-plane test."""

    name = "flash"
    citation = (
        f"{CITATION}; Michelsen, The isothermal flash "
        "problem. Part II. Phase-split calculation, Fluid Phase Equilib. 9 (1982) 21, "
        "https://doi.org/10.1016/0378-3812(82)85002-4"
    )

    def solve(self, fluid: FluidBatch, problem: FlashProblem) -> FlashSolution:
        P, z = problem.P, problem.z
        distance, trial = lowest_distance(fluid, P, z)
        x = np.repeat(z[:, None], 2, axis=1)
        volume = np.repeat(fluid.phase(P, z).volume[:, None], 2, axis=1)
        share = np.full(len(P), np.nan)
        codes = np.where(np.isnan(distance), outcomes.UNTESTED, outcomes.ONE_PHASE)

        rows = np.flatnonzero(distance < UNSTABLE_BELOW)
        fluid, P = fluid.take(rows), P[rows]
        pair = split(fluid, P, z[rows], trial[rows])
        swap = packing(fluid, P, pair.x[:, 0]) < packing(fluid, P, pair.x[:, 1])
        for array in (pair.amounts, pair.volume):
            array[swap] = array[swap, ::-1]
        x[rows], volume[rows] = pair.x * (z[rows, None] > 0), pair.volume
        share[rows] = pair.amounts[:, 1].sum(axis=1)
        two_liquids = is_liquid(fluid, P, x[rows, 1], x[rows, 0])
        codes[rows] = np.where(two_liquids, outcomes.LIQUID_LIQUID, outcomes.VAPOUR_LIQUID)
        codes[rows[~pair.found]] = outcomes.NO_PAIR
        status, reason = outcomes.worded(codes)
        x[status == "failed"], volume[status == "failed"] = np.nan, np.nan
        return FlashSolution(x, volume, share, status, reason)
