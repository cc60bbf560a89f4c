"""The equilibrium of a liquid solute, saturated with the solvent, with the fluid above it.

The fluid keeps the given solute-free composition, and its unknown is s = ln(y / (1 - y)). The
liquid w takes up as much of the solvent and of each cosolvent as makes

    F_i = ln(w_i phi_i(w)) - ln(y_i phi_i(y)) = 0

If the mixture splits at all, it does so around the s at which its Gibbs energy is least convex.
Newton's method closes in on that divide from both sides and never crosses it, so the two phases
fall together only where there is one fluid. By Gibbs-Duhem, sum_i w_i F_i is stationary in w. That
gives the step in s on its own, and the derivatives of y with respect to the model's parameters.
"""

import functools
import math

import attrs
import numpy as np

from scfframe.interfaces import (
    EquilibriumSolver,
    Floats,
    FluidBatch,
    LiquidFluidProblem,
    SolidFluidSolution,
    TieLines,
    TracedFluid,
)
from scfframe.math import Scalar, exp, iterate, log, maximum, minimum, where
from scfframe_plugins.solvers import algebra, outcomes
from scfframe_plugins.solvers.algebra import Scalars, clip, dot, largest, with_solute
from scfframe_plugins.solvers.outcomes import OK, UNCHECKED, UNSOLVED, UNTESTED
from scfframe_plugins.solvers.tangent_plane import CITATION, TRACE, UNSTABLE_BELOW, lowest_distance

_LEANEST, _STRIDE, _STRIDES = -12.0, 0.5, 38
"""The values of s that are searched for the divide."""
_REFINEMENT = 8
_FIRST_REACH = 5.0
_TOGETHER = 2e-3
_PATIENCE = 5
_RETREAT = 0.3
_LONGEST_STEP = 2.0


@attrs.frozen
class LiquidFluid(EquilibriumSolver[LiquidFluidProblem, SolidFluidSolution]):
    """A solvent-saturated liquid beside a fluid, with the tangent-plane test."""

    name = "liquid-fluid"
    citation = CITATION

    def solve(self, fluid: FluidBatch, problem: LiquidFluidProblem) -> SolidFluidSolution:
        P, solvent, solute = problem.P, problem.solvent, problem.solute
        divide = fluid.run(_divide, P, *solvent.T, solute=solute)[0]
        liquid = _composition(solvent, solute, divide + _FIRST_REACH)
        pairs = _Pairs(fluid, problem, divide - _FIRST_REACH, divide, liquid)
        lowest = pairs.x[:, 0, solute].copy()
        if problem.stability:
            _settle(fluid, problem, pairs, divide)
        is_found = (pairs.codes == OK) | (pairs.codes == UNCHECKED)
        y, rows = np.where(is_found, pairs.x[:, 0, solute], np.nan), np.flatnonzero(is_found)
        tie_lines = TieLines(rows, pairs.x[rows], pairs.volume[rows], np.full(len(rows), np.nan))
        slopes = pairs.sensitivities if problem.sensitivities else None
        return SolidFluidSolution(y, lowest, *outcomes.worded(pairs.codes), tie_lines, slopes)


class _Pairs:
    """The pairs on either side of `divide` that are next to the fluid `s` and the liquid `w`.

    `x` is (rows, 2, components) and `volume` is (rows, 2), the fluid first; NaN if not found.
    """

    def __init__(
        self, fluid: FluidBatch, problem: LiquidFluidProblem, s: Floats, divide: Floats, w: Floats
    ) -> None:
        solvent, solute, size = problem.solvent, problem.solute, fluid.size
        shares = np.where(np.arange(size) == solute, 1.0, solvent)
        ln_w = np.log(np.maximum(w, TRACE) / np.maximum(shares, TRACE))
        columns = (problem.P, s, divide, *solvent.T, *ln_w.T)
        found = fluid.run(_coexist, *columns, solute=solute, sensitivities=problem.sensitivities)
        self.codes = np.where(np.isnan(found[1]), UNSOLVED, UNCHECKED)
        self.codes[found[0] < _TOGETHER] = outcomes.MISCIBLE
        self.x = found[3 : 3 + 2 * size].T.reshape(-1, 2, size)
        self.volume, self.sensitivities = found[1:3].T, found[3 + 2 * size :]


def _settle(fluid: FluidBatch, problem: LiquidFluidProblem, pairs: _Pairs, divide: Floats) -> None:
    """Updates `pairs`. A phase that beats a pair, or splits the one fluid, starts a new search."""
    P, solvent, solute, codes = problem.P, problem.solvent, problem.solute, pairs.codes
    is_pair, whole = codes == UNCHECKED, _composition(solvent, solute, divide)
    tested = np.where(is_pair[:, None, None], pairs.x, whole[:, None])
    distance, trial = lowest_distance(fluid, P, tested[:, 0])
    codes[is_pair] = OK
    codes[np.isnan(distance)] = UNTESTED
    if len(rows := np.flatnonzero(distance < UNSTABLE_BELOW)):
        is_liquid = (trial[rows, solute] > tested[rows, 1, solute])[:, None]
        lean = np.where(is_liquid, tested[rows, 0], trial[rows])
        rich = np.where(is_liquid, trial[rows], tested[rows, 1])
        y = np.clip([lean[:, solute], rich[:, solute]], TRACE, 1 - 1e-12)
        s, end = np.log(y / (1 - y))
        part, posed = fluid.take(rows), LiquidFluidProblem(P[rows], solvent[rows], solute)
        again = _Pairs(part, posed, s, (s + end) / 2, rich)
        is_stable = again.codes == UNCHECKED
        second = lowest_distance(part.take(is_stable), posed.P[is_stable], again.x[is_stable, 0])
        is_stable[is_stable] = second[0] >= UNSTABLE_BELOW
        pairs.x[rows], pairs.volume[rows] = again.x, again.volume
        codes[rows] = np.where(is_stable, OK, outcomes.SPLITS_FIRST)


def _composition(solvent: Floats, solute: int, s: Floats) -> Floats:
    x = solvent / (1 + np.exp(s))[:, None]
    x[:, solute] = 1 / (1 + np.exp(-s))
    return np.asarray(x)


def _divide(fluid: TracedFluid, P: Scalar, *solvent: Scalar, solute: int) -> list[Scalar]:
    """The s at which the slope of the Gibbs energy rises least: a coarse scan, then a fine one."""

    def step(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        count, s, last, least, place = state
        ln_phi = fluid.phase(P, with_solute(s, solvent, solute)).ln_phi
        slope = s + ln_phi[solute] - dot(solvent, ln_phi)
        stride = where(count > _STRIDES, _STRIDE / _REFINEMENT, _STRIDE)
        is_less = slope - last < least
        least, place = where(is_less, slope - last, least), where(is_less, s - stride / 2, place)
        turns = count == _STRIDES
        restart = [place - _STRIDE, math.nan, math.inf]
        following = algebra.either(turns, restart, [s + stride, slope, least])
        return [count + 1, *following, place], count > _STRIDES + 2 * _REFINEMENT

    first = [0.0, _LEANEST, math.nan, math.inf, math.nan]
    return [iterate(step, first, limit=_STRIDES + 2 * _REFINEMENT + 2)[0][-1]]


def _coexist(
    fluid: TracedFluid,
    P: Scalar,
    start: Scalar,
    divide: Scalar,
    *columns: Scalar,
    solute: int,
    sensitivities: bool,
) -> list[Scalar]:
    """How far apart the phases end, their volumes and compositions, and any sensitivities.

    The liquid's unknowns are ln(w_i / z_i), which stay finite for an absent cosolvent.
    """
    size = fluid.size
    solvent, every = columns[:size], range(size)
    shares = [1.0 if i == solute else z for i, z in enumerate(solvent)]

    def liquid_at(ln_w: Scalars) -> tuple[list[Scalar], list[Scalar], Scalar]:
        amounts = [z * exp(u) for z, u in zip(shares, ln_w, strict=True)]
        rest = sum(amounts[i] for i in every if i != solute)
        total = rest + amounts[solute]
        w, ln_w = [a * (1 / total) for a in amounts], [u - log(total) for u in ln_w]
        return w, ln_w, log(amounts[solute] / rest)

    def pulls(y: Scalars, phase: Scalar) -> list[Scalar]:
        """The derivative of each ln f in the fluid by s."""
        rest = sum(y[i] for i in every if i != solute)
        logs = [rest if i == solute else -y[solute] for i in every]
        rates = phase.ln_phi_rate(x=[y[i] * logs[i] for i in every])
        return [a + b for a, b in zip(logs, rates, strict=True)]

    def step(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        _, count, divide, s, *ln_w = state
        y, (w, ln_w, end) = with_solute(s, solvent, solute), liquid_at(ln_w)
        lean, rich = fluid.phase(P, y), fluid.phase(P, w)
        ln_y = [(s if i == solute else 0.0) - log(1 + exp(s)) for i in every]
        errors = [ln_w[i] + rich.ln_phi[i] - ln_y[i] - lean.ln_phi[i] for i in every]
        pull = pulls(y, lean)
        distance, slope = dot(w, errors), dot(w, pull)
        if size > 2:  # A liquid that is rich in cosolvent may belong on the other side.
            divide = where(count > _PATIENCE, divide + 0.5 * ((s + end) / 2 - divide), divide)
        # A phase that is unstable in itself has gone too far, and steps back.
        rise = where(slope > 0, minimum(distance / slope, (divide - s) / 2), -_RETREAT)
        rise = clip(rise, 10 * _LONGEST_STEP)
        # What the fluid's step leaves of the distance tilts the plane that the liquid must touch.
        tilt = (distance - slope * rise) / (w[solute] - y[solute])
        tilts = [tilt * (float(i == solute) - y[solute]) for i in every]
        right = [pull[i] * rise + tilts[i] - errors[i] for i in every]
        newton = algebra.eliminate(algebra.hessian(rich, w), right)
        solved = (slope > 0) & (largest([distance / slope, *newton]) < 1e-7)
        is_firm = 1 - w[solute] + w[solute] * rich.ln_phi_dn[solute][solute] > 0
        newton = [where(is_firm, newton[i], _RETREAT * (i == solute)) for i in every]
        fall = sum(w[i] * (newton[i] - newton[solute]) for i in every) / (1 - w[solute])
        lengths = [1.0, _LONGEST_STEP / largest(newton), (end - divide) / maximum(2 * fall, TRACE)]
        length = maximum(functools.reduce(minimum, lengths), 0.0)
        moved = [u + length * change for u, change in zip(ln_w, newton, strict=True)]
        following = [where(solved, 1.0, 0.0), count + 1, divide, s + rise, *moved]
        return following, solved | ~(end - s > _TOGETHER / 2)

    first = [0.0, 0.0, divide, start, *columns[size:]]
    (solved, _, _, s, *ln_w), _ = iterate(step, first, limit=80)
    y, (w, _, end) = with_solute(s, solvent, solute), liquid_at(ln_w)
    lean, rich = fluid.phase(P, y), fluid.phase(P, w)
    results = [lean.volume, rich.volume, *y, *w]
    if sensitivities:
        push = (1 - y[solute]) / dot(w, pulls(y, lean))
        results += [push * each for each in (w[solute], *algebra.pushes(fluid, w, rich, lean))]
    is_found = (solved > 0) & (end - s >= _TOGETHER)
    return [end - s, *(where(is_found, result, math.nan) for result in results)]
