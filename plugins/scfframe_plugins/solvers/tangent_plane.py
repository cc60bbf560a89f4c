"""The tangent-plane test of Michelsen, Fluid Phase Equilib. 9 (1982) 1.

A phase x is stable when no trial phase w has a negative distance

    D(w) = sum_i w_i [ln w_i + ln phi_i(w) - ln x_i - ln phi_i(x)]

D is minimised by Newton's method with a line search, from a fixed set of starts: the ideal gas,
and liquids made by enriching x in each component, from slightly to almost wholly.
"""

import functools
import math

import numpy as np

from scfframe.interfaces import LIQUID, STABLE, VAPOUR, Floats, FluidBatch, TracedFluid, TracedPhase
from scfframe.math import Scalar, iterate, log, maximum, minimum, where
from scfframe_plugins.solvers import algebra
from scfframe_plugins.solvers.algebra import Scalars, dot, either, largest, minus, normalised
from scfframe_plugins.solvers.incipient import packing

CITATION = (
    "Michelsen, The isothermal flash problem. Part I. Stability, Fluid Phase Equilib. 9 "
    "(1982) 1, https://doi.org/10.1016/0378-3812(82)85001-2"
)
UNSTABLE_BELOW = -1e-9
TRACE = 1e-100
"""Stands for a mole fraction of zero, whose logarithm would not be finite."""

# The last three are for a second liquid between a liquid and its vapour, walled off on both sides.
_ENRICHMENTS = (1 - 1e-9, 0.15, 0.5, 0.85, 0.96)
_QUICK_ENRICHMENTS = 2
_DILUTE = 0.9
_MAX_MOVE = 0.25
_SHORT_STEP = 0.2
_GAS_LIKE = 0.33
_MAX_THINNING = 0.04
_THINNING_SOON = 0.12
_ROUGH_PACKINGS = (0.01, 0.75)
_BOWL = 0.06
"""The D that a trial at the bowl's rim would have in an ideal mixture."""
_FIRM_PIVOT = 0.3
_HIGH = 0.5
_SMALLEST_PIVOT = 1e-3
_ROUNDING = 1e-13
_WORTH_SORTING = 1024


def lowest_distance(
    fluid: FluidBatch,
    P: Floats,
    x: Floats,
    root: float = STABLE,
    *,
    quick: bool = False,
    denseness: Floats | None = None,
) -> tuple[Floats, Floats]:
    """The lowest D found for each row (NaN if the test failed), and the trial phase there.

    `quick` gives fewer starts to rows that are nearly one component. A middle liquid is then
    reached from the slightly enriched start. Any `denseness` that rises with density saves time.
    """
    is_quick = quick & (x.max(axis=1) > _DILUTE)
    levels = np.where(is_quick, _QUICK_ENRICHMENTS, float(len(_ENRICHMENTS)))
    if len(P) < _WORTH_SORTING:
        results = fluid.run(_lowest_distance, P, root, levels, *x.T)
    else:
        # Rows wait for their neighbours, and a thin fluid can take five times a dense one's steps.
        denseness = packing(fluid, P, x, root) if denseness is None else denseness
        order = np.argsort(1e3 * levels + denseness)
        columns = [levels[order], *(fraction[order] for fraction in x.T)]
        results = np.empty((1 + fluid.size, len(P)))
        results[:, order] = fluid.take(order).run(_lowest_distance, P[order], root, *columns)
    return results[0], np.ascontiguousarray(results[1:].T)


class _Plane:
    """The tangent plane at x.

    It `is_firm` if x is dense, nearly one component, and far from its limit of stability. Then x
    lies in a bowl, and a dense trial that reaches the bowl need not be followed to its bottom.
    """

    def __init__(self, phase: TracedPhase, x: Scalars, is_quick: Scalar) -> None:
        self.ln_x = [log(maximum(fraction, TRACE)) for fraction in x]
        self.heights = [u + ln_phi for u, ln_phi in zip(self.ln_x, phase.ln_phi, strict=True)]
        pivots = _solve_downhill(algebra.hessian(phase, x), [0.0] * len(x))[1]
        is_steep = functools.reduce(minimum, pivots) > _FIRM_PIVOT
        self.is_firm = is_quick & is_steep & _is_dense(phase.packing)

    def gaps(self, ln_w: Scalars, phase: TracedPhase) -> list[Scalar]:
        return [u + v - h for u, v, h in zip(ln_w, phase.ln_phi, self.heights, strict=True)]

    def holds(self, w: Scalars, ln_w: Scalars, densities: Scalars) -> Scalar:
        """Whether a trial that steps to w from these densities is in the bowl."""
        return self.is_firm & (dot(w, minus(ln_w, self.ln_x)) < _BOWL) & _is_dense(densities)


def _lowest_distance(
    fluid: TracedFluid, P: Scalar, root: Scalar, levels: Scalar, *x: Scalar
) -> list[Scalar]:
    size = fluid.size
    plane = _Plane(fluid.phase(P, x, root), x, levels == _QUICK_ENRICHMENTS)

    def on_stable_root(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        w, ln_w = normalised(state[1:])
        return [dot(w, plane.gaps(ln_w, fluid.phase(P, w))), *w], True

    def try_start(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        level, chosen, lowest, *best = state
        is_gas = level == levels
        added = sum(where(level == place, share, 0.0) for place, share in enumerate(_ENRICHMENTS))
        liquid = [log((1 - added) * x[i] + where(chosen == i, added, TRACE)) for i in range(size)]
        is_trivial, *end = _descend(fluid, P, plane, either(is_gas, plane.heights, liquid), is_gas)
        # The descent follows one density branch; only the stable root may decide.
        (distance, *w), _ = iterate(on_stable_root, [0.0, *end], limit=1, unless=is_trivial)
        better = distance < lowest
        # A trial that failed must not pass for stability, but it cannot undo an instability.
        failed = (distance != distance) | (lowest != lowest)
        unstable = (distance < UNSTABLE_BELOW) | (lowest < UNSTABLE_BELOW)
        better = better | (distance < UNSTABLE_BELOW) & failed
        lowest = where(failed & ~unstable, math.nan, where(better, distance, lowest))
        best = either(better, w, best)
        wraps = chosen == size - 1
        return [level + wraps, where(wraps, 0.0, chosen + 1), lowest, *best], is_gas

    return iterate(try_start, [0.0, 0.0, 0.0, *x], limit=len(_ENRICHMENTS) * size + 1)[0][2:]


def _descend(
    fluid: TracedFluid, P: Scalar, plane: _Plane, start: Scalars, is_gas: Scalar
) -> list[Scalar]:
    """Whether the way down from `start` leads into the plane's bowl; or else ln w where it ends."""
    size = fluid.size

    def step(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        _, lowest, length, *rest = state
        w, ln_w, here, direction = (rest[i * size : (i + 1) * size] for i in range(4))
        densities = rest[4 * size :]
        phase = fluid.follow(P, w, densities)
        gaps = plane.gaps(ln_w, phase)
        distance = dot(w, gaps)
        slopes = [distance - gap for gap in gaps]
        newton = _solve_downhill(algebra.hessian(phase, w), list(slopes))[0]
        moves = [fraction * change for fraction, change in zip(w, newton, strict=True)]
        # A minimum well above the plane need not be found precisely.
        settled = dot(moves, slopes) < maximum(1e-11, 1e-3 * distance)
        settled = settled & (functools.reduce(maximum, newton) < 0.3)
        accepted = distance <= lowest + _ROUNDING
        # Near the solvent's critical point a dense phase has a narrow valley next to the gas's,
        # and a long step that loses much density could clear it unseen.
        taken = length * largest(direction)
        for before, after in zip(densities, phase.packing, strict=True):
            thinned = (after < _GAS_LIKE) & (before - after > _MAX_THINNING)
            accepted = accepted & ~(thinned & (taken > _SHORT_STEP))
        done = where(accepted, settled, length < 1e-5)

        # Far above a firm plane there is no valley to miss, so the strides are longer.
        is_high = plane.is_firm & (where(accepted, distance, lowest) > _HIGH)
        reach = minimum(1.0, where(is_high, 2 * _MAX_MOVE, _MAX_MOVE) / largest(moves))
        # On the way to a thin phase, a step that would be refused is not tried.
        room = maximum(0.8 * _MAX_THINNING, phase.packing[0] - _GAS_LIKE)
        allowed = taken * room / maximum(densities[0] - phase.packing[0], 1e-9)
        careful = minimum(reach, maximum(allowed, 0.99 * _SHORT_STEP) / largest(newton))
        reach = where(~plane.is_firm & (taken > 0) & (room < _THINNING_SOON), careful, reach)
        advanced = [distance, reach, *ln_w, *newton, *phase.packing]
        shortened = [lowest, 0.3 * length, *here, *direction, *densities]
        lowest, length, *rest = either(accepted, advanced, shortened)

        # A trace may jump to a few percent at once, but no component further than that.
        growth, jump = where(is_high, 2.0, 1.0), where(is_high, -1.6, -3.0)
        ends = zip(rest[:size], rest[size : 2 * size], strict=True)
        ln_amounts = [minimum(u + length * du, maximum(u + growth, jump)) for u, du in ends]
        w, ln_w = normalised(ln_amounts)
        is_trivial = plane.holds(w, ln_w, rest[2 * size :]) & (lowest > UNSTABLE_BELOW)
        return [is_trivial, lowest, length, *w, *ln_w, *rest], done | is_trivial

    def on_outer_root(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        phase = fluid.phase(P, state[:size], where(is_gas, VAPOUR, LIQUID))
        return [*state[:size], *phase.packing], True

    w, ln_w = normalised(start)
    # Beside a firm plane, the first step finds the density as well from a rough one.
    rough = [where(is_gas, *_ROUGH_PACKINGS)] * fluid.packing_count
    densities = iterate(on_outer_root, [*w, *rough], limit=1, unless=plane.is_firm)[0][size:]
    is_trivial = plane.holds(w, ln_w, densities)
    first = [is_trivial, math.inf, 1.0, *w, *ln_w, *ln_w, *[0.0] * size, *densities]
    is_trivial, _, _, *rest = iterate(step, first, limit=100, unless=is_trivial)[0]
    return [is_trivial, *rest[2 * size : 3 * size]]


def _is_dense(densities: Scalars) -> Scalar:
    return functools.reduce(minimum, densities) > _GAS_LIKE


def _solve_downhill(matrix: list[list[Scalar]], right: list[Scalar]) -> tuple[Scalars, Scalars]:
    """The answer with the pivots made positive, so that it leads downhill; and the true pivots."""
    size = len(right)
    inverse_pivots = []
    for k in range(size):
        inverse_pivots.append(1 / maximum(abs(matrix[k][k]), _SMALLEST_PIVOT))
        for i in range(k + 1, size):
            factor = matrix[i][k] * inverse_pivots[k]
            matrix[i] = [a - factor * b for a, b in zip(matrix[i], matrix[k], strict=True)]
            right[i] = right[i] - factor * right[k]
    for k in reversed(range(size)):
        known = sum(matrix[k][j] * right[j] for j in range(k + 1, size))
        right[k] = (right[k] - known) * inverse_pivots[k]
    return right, [matrix[k][k] for k in range(size)]
