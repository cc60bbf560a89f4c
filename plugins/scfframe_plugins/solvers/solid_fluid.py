"""The equilibrium of a pure solid with a fluid, for any number of cosolvents.

The lowest root of the equal-fugacity equation is tested for stability. If it fails, the search
moves downhill to better roots; if none is stable, the fluid is split in two beside the solid.
"""

from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from scfframe.interfaces import (
    EquilibriumSolver,
    Floats,
    FluidBatch,
    Integers,
    SolidFluidProblem,
    SolidFluidSolution,
    TieLines,
)
from scfframe_plugins.solvers import outcomes
from scfframe_plugins.solvers.incipient import packing
from scfframe_plugins.solvers.outcomes import OK, UNCHECKED, UNTESTED
from scfframe_plugins.solvers.phase_split import Split, split
from scfframe_plugins.solvers.saturation import DILUTE, PURE, Saturation, search_row
from scfframe_plugins.solvers.tangent_plane import CITATION, TRACE, UNSTABLE_BELOW, lowest_distance

OnePoint = Callable[[Sequence[float], float, float, Sequence[float]], float]

_NEARLY_PURE = 4.0
_LIQUID_LIKE = 0.15
"""A packing below that of any liquid, and of most critical points."""
_MAX_MOVES = 6
# Where to look for the fluid-fluid split beneath a melt, as fractions of the melt's y.
_FEEDS = (0.5, 0.75, 0.25, 0.9, 0.1, 0.02, 1e-3, 1e-5)


@attrs.frozen
class SolidFluid(EquilibriumSolver[SolidFluidProblem, SolidFluidSolution]):
    """A pure solid beside a fluid, with the tangent-plane test."""

    name = "solid-fluid"
    citation = CITATION

    def solve(self, fluid: FluidBatch, problem: SolidFluidProblem) -> SolidFluidSolution:
        potential = problem.ln_solid_fugacity - np.log(problem.P)
        saturation = Saturation(fluid, problem.P, problem.solvent, problem.solute, potential)
        found = saturation.search(DILUTE, problem.sensitivities)
        s, lowest = found[0], found[1]
        codes = np.where(s < PURE, UNCHECKED, outcomes.MODEL_MOLTEN)
        codes[np.isnan(s)] = outcomes.NO_ROOT
        codes[problem.molten] = outcomes.MOLTEN
        y, tie_lines = np.where(codes == UNCHECKED, lowest, np.nan), None
        if problem.stability:
            y, tie_lines = _settle(saturation, s, lowest, codes, problem.molar_masses)
        sensitivities = found[2:] if problem.sensitivities else None
        return SolidFluidSolution(y, lowest, *outcomes.worded(codes), tie_lines, sensitivities)

    def one_point(self, compile_row: Callable[..., Any], size: int, solute: int) -> OnePoint:
        """`y_lowest_root` from the fluid's state, P, the solid's ln f and the solvent."""
        search = compile_row(search_row, 3 + size, solute=solute, sensitivities=False)
        return lambda state, P, ln_f, solvent: search(
            *state, P, ln_f - np.log(P), DILUTE, *solvent
        )[1]


def _settle(
    saturation: Saturation, s: Floats, lowest: Floats, codes: Integers, masses: Floats | None
) -> tuple[Floats, TieLines]:
    """The stable y and the tie lines. `codes` is updated in place."""
    best, trial = _most_stable_roots(saturation, s, codes)
    x = saturation.composition(best)
    solute = saturation.solute
    weights = x if masses is None else x * masses
    is_rich = weights[:, solute] > 0.5 * weights.sum(axis=1)
    if len(rows := np.flatnonzero((codes == OK) & is_rich)):
        is_dense = packing(saturation.fluid.take(rows), saturation.P[rows], x[rows]) > _LIQUID_LIKE
        codes[rows[is_dense]] = outcomes.MELT
    y = np.where(best == s, lowest, x[:, solute])
    y[(codes != OK) & (codes != outcomes.MELT)] = np.nan

    splitting = np.flatnonzero(codes == outcomes.SPLIT)
    melting = np.flatnonzero((codes == outcomes.MELT) | (codes == outcomes.MOLTEN))
    if not len(splitting) and not len(melting):
        return y, TieLines(splitting, np.empty((0, 2, x.shape[1])), np.empty((0, 2)), np.empty(0))
    part = saturation.take(splitting)
    beside_solid = split(part.fluid, part.P, x[splitting], trial[splitting], part)
    codes[splitting[~beside_solid.found]] = outcomes.UNRESOLVED

    ceiling = np.nan_to_num(y[melting], nan=1.0)
    without_solid = _split_beneath(saturation.take(melting), ceiling)
    return y, _tie_lines(solute, [splitting, melting], [beside_solid, without_solid])


def _most_stable_roots(saturation: Saturation, s: Floats, codes: Integers) -> tuple[Floats, Floats]:
    """The best root of each unchecked row, and the trial phase that beats it, if one does."""
    best, trial = s.copy(), np.full_like(saturation.solvent, np.nan)
    rows = np.flatnonzero(codes == UNCHECKED)
    for _ in range(_MAX_MOVES):
        part = saturation.take(rows)
        x = part.composition(best[rows])
        enhancement = best[rows] - part.potential
        distance, trial[rows] = lowest_distance(
            part.fluid, part.P, x, quick=True, denseness=enhancement
        )
        unstable = distance < UNSTABLE_BELOW
        codes[rows] = np.where(unstable, outcomes.SPLIT, OK)
        codes[rows[np.isnan(distance)]] = UNTESTED
        rows, part = rows[unstable], part.take(unstable)
        if not len(rows):
            break
        y = np.clip(trial[rows, saturation.solute], TRACE, 1 - 1e-9)
        energy, moved = part.solvent_energy(best[rows]), np.zeros(len(rows), dtype=bool)
        for start in (np.log(y / (1 - y)), _NEARLY_PURE):
            candidate = part.search(start)[0]
            candidate_energy = part.solvent_energy(candidate)
            better = (candidate_energy < energy - 1e-12) | (candidate >= PURE)
            best[rows[better]], energy[better] = candidate[better], candidate_energy[better]
            moved |= better
        codes[rows[best[rows] >= PURE]] = outcomes.MODEL_MOLTEN
        rows = rows[moved & (best[rows] < PURE)]
    return best, trial


def _split_beneath(saturation: Saturation, ceiling: Floats) -> Split:
    """The two fluids that coexist when there is too little solute to leave any solid."""
    result = Split.none(saturation.fluid)
    for fraction in _FEEDS:
        rows = np.flatnonzero(~result.found)
        if not len(rows):
            break
        part, y = saturation.take(rows), fraction * ceiling[rows]
        feed = part.composition(np.log(y / (1 - y)))
        distance, trial = lowest_distance(part.fluid, part.P, feed)
        unstable = distance < UNSTABLE_BELOW
        part = part.take(unstable)
        pair = split(part.fluid, part.P, feed[unstable], trial[unstable])
        result.amounts[rows[unstable]], result.volume[rows[unstable]] = pair.amounts, pair.volume
    return result


def _tie_lines(solute: int, rows: list[Integers], splits: list[Split]) -> TieLines:
    """The lines beside the solid come first in `rows` and `splits`."""
    amounts = np.concatenate([each.amounts for each in splits])
    volume = np.concatenate([each.volume for each in splits])
    x = Split(amounts, volume).x
    swap = x[:, 0, solute] > x[:, 1, solute]
    for array in (amounts, volume, x):
        array[swap] = array[swap, ::-1]
    solvent = np.delete(amounts, solute, axis=2).sum(axis=2)
    share = solvent[:, 1] / solvent.sum(axis=1)
    share[len(rows[0]) :] = np.nan
    places = np.concatenate(rows)
    kept = np.flatnonzero(np.isfinite(volume[:, 0]))
    kept = kept[np.argsort(places[kept])]
    x[x < 1e10 * TRACE] = 0.0
    return TieLines(places[kept], x[kept], volume[kept], share[kept])
