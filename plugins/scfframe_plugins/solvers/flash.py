"""The stable state of a feed at given T and P: one fluid, or two.

The tangent-plane test decides, and its trial phase starts a minimisation of the Gibbs energy.
The pair that is found is tested in turn, so a feed that forms three fluids fails by name.
"""

import itertools

import attrs
import numpy as np

from scfframe.interfaces import EquilibriumSolver, Floats, FluidBatch
from scfframe.interfaces.vle import FlashProblem, FlashSolution
from scfframe_plugins.solvers.incipient import is_liquid, packing
from scfframe_plugins.solvers.middle_phase import lowest_distance
from scfframe_plugins.solvers.phase_split import Split, _Minimiser, split
from scfframe_plugins.solvers.tangent_plane import TRACE, UNSTABLE_BELOW

_IMPURITY, _RICH_IMPURITY = 1e-3, 0.05


@attrs.frozen
class Flash(EquilibriumSolver[FlashProblem, FlashSolution]):
    """The T, P flash, with the tangent-plane test."""

    name = "flash"
    citation = "Michelsen, Fluid Phase Equilib. 9 (1982) 1 and 21"

    def solve(self, fluid: FluidBatch, problem: FlashProblem) -> FlashSolution:
        P, z = problem.P, problem.z
        distance, trial = lowest_distance(fluid, P, z)
        x = np.repeat(z[:, None], 2, axis=1)
        volume = np.repeat(fluid.phase(P, z).volume[:, None], 2, axis=1)
        share = np.full(len(P), np.nan)
        status, reason = (np.full(len(P), text, dtype=object) for text in ("one-phase", ""))
        reason[np.isnan(distance)] = "the stability test met a trial phase that has no density"

        rows = np.flatnonzero(distance < UNSTABLE_BELOW)
        fluid, P = fluid.take(rows), P[rows]
        pair = _stable_pair(fluid, P, z[rows], trial[rows])
        swap = packing(fluid, P, pair.x[:, 0]) < packing(fluid, P, pair.x[:, 1])
        for array in (pair.amounts, pair.volume):
            array[swap] = array[swap, ::-1]
        x[rows], volume[rows] = pair.x * (z[rows, None] > 0), pair.volume
        share[rows] = pair.amounts[:, 1].sum(axis=1)
        two_liquids = is_liquid(fluid, P, x[rows, 1], x[rows, 0])
        status[rows] = np.where(two_liquids, "liquid-liquid", "vapour-liquid")
        reason[rows[~pair.found]] = (
            "the feed splits, but into no stable pair: it may form three fluids"
        )

        failed = reason != ""
        status[failed], x[failed], volume[failed] = "failed", np.nan, np.nan
        return FlashSolution(x, volume, share, status, reason)


def _stable_pair(fluid: FluidBatch, P: Floats, z: Floats, trial: Floats) -> Split:
    """Next to a three-phase line the first pair can be metastable, so others are tried."""
    pair = _tested(fluid, P, split(fluid, P, z, trial))
    pure = np.eye(fluid.size)[:, None] * (1 - _IMPURITY) + _IMPURITY * z
    middle = np.eye(fluid.size)[:, None] * (1 - _RICH_IMPURITY) + _RICH_IMPURITY / fluid.size
    candidates = [trial, *pure, *np.broadcast_to(middle, pure.shape)]
    for first, second in itertools.combinations(candidates, 2):
        if len(rows := np.flatnonzero(~pair.found)):
            part, feed = fluid.take(rows), np.maximum(z[rows], TRACE)
            start = _lever_rule(feed, *np.maximum([first[rows], second[rows]], TRACE))
            again = _Minimiser(part, P[rows], feed, None, np.arange(len(rows))).run(start)
            again = _tested(part, P[rows], again)
            pair.amounts[rows], pair.volume[rows] = again.amounts, again.volume
    return pair


def _tested(fluid: FluidBatch, P: Floats, pair: Split) -> Split:
    """`pair`, with NaN wherever a third phase lies below its tangent plane."""
    stable = pair.found
    for side in (0, 1):
        distance, _ = lowest_distance(fluid.take(stable), P[stable], pair.x[stable, side])
        stable[stable] = distance >= UNSTABLE_BELOW
    pair.amounts[~stable], pair.volume[~stable] = np.nan, np.nan
    return pair


def _lever_rule(feed: Floats, first: Floats, second: Floats) -> Floats:
    """The feed, divided into amounts that are as nearly of these two compositions as can be."""
    line = second - first
    share = ((feed - first) * line).sum(axis=1) / ((line * line).sum(axis=1) + TRACE)
    share = np.clip(share, 1e-6, 1 - 1e-6)[:, None]
    amounts = np.stack([(1 - share) * first, share * second], axis=1)
    return np.asarray(amounts * (feed / amounts.sum(axis=1))[:, None])
