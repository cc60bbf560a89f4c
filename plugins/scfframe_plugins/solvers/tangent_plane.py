"""The tangent-plane test of Michelsen, Fluid Phase Equilib. 9 (1982) 1.

A phase x is stable when no trial phase w has a negative distance

    D(w) = sum_i w_i [ln w_i + ln phi_i(w) - ln x_i - ln phi_i(x)]

D is minimised by Newton's method with a line search, from a fixed set of starts: the ideal gas,
and liquids made by enriching x in each component, from slightly to almost wholly.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from scfframe.interfaces import LIQUID, STABLE, VAPOUR, Floats, FluidBatch, TracedFluid
from scfframe.math import Scalar, exp, iterate, log, maximum, minimum, where
from scfframe_plugins.solvers.incipient import packing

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
_SMALLEST_PIVOT = 1e-3
_ROUNDING = 1e-13
_WORTH_SORTING = 1024


def lowest_distance(
    fluid: FluidBatch, P: Floats, x: Floats, root: float = STABLE, *, quick: bool = False
) -> tuple[Floats, Floats]:
    """The lowest D found for each row (NaN if the test failed), and the trial phase there.

    `quick` gives fewer starts to rows that are nearly one component. A middle liquid is then
    reached from the slightly enriched start.
    """
    is_quick = quick & (x.max(axis=1) > _DILUTE)
    levels = np.where(is_quick, _QUICK_ENRICHMENTS, float(len(_ENRICHMENTS)))
    if len(P) < _WORTH_SORTING:
        results = fluid.run(_lowest_distance, P, root, levels, *x.T)
    else:
        # Rows wait for their neighbours, and a thin fluid can take five times a dense one's steps.
        order = np.argsort(levels + packing(fluid, P, x, root))
        columns = [levels[order], *(fraction[order] for fraction in x.T)]
        results = np.empty((1 + fluid.size, len(P)))
        results[:, order] = fluid.take(order).run(_lowest_distance, P[order], root, *columns)
    return results[0], np.ascontiguousarray(results[1:].T)


def _lowest_distance(
    fluid: TracedFluid, P: Scalar, root: Scalar, levels: Scalar, *x: Scalar
) -> list[Scalar]:
    size = fluid.size
    ln_phi = fluid.phase(P, x, root).ln_phi
    plane = [log(maximum(x[i], TRACE)) + ln_phi[i] for i in range(size)]

    def try_start(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        level, chosen, lowest, *best = state
        is_gas = level == levels
        added = sum(where(level == place, share, 0.0) for place, share in enumerate(_ENRICHMENTS))
        liquid = [log((1 - added) * x[i] + where(chosen == i, added, TRACE)) for i in range(size)]
        start = [where(is_gas, gas, dense) for gas, dense in zip(plane, liquid, strict=True)]
        w, ln_w = _normalise(_descend(fluid, P, plane, start, where(is_gas, VAPOUR, LIQUID)))
        # The descent follows one density branch; only the stable root may decide.
        found = fluid.phase(P, w).ln_phi
        distance = sum(w[i] * (ln_w[i] + found[i] - plane[i]) for i in range(size))
        better = distance < lowest
        # A trial that failed must not pass for stability, but it cannot undo an instability.
        failed = (distance != distance) | (lowest != lowest)
        unstable = (distance < UNSTABLE_BELOW) | (lowest < UNSTABLE_BELOW)
        better = better | (distance < UNSTABLE_BELOW) & failed
        lowest = where(failed & ~unstable, math.nan, where(better, distance, lowest))
        best = [where(better, new, old) for new, old in zip(w, best, strict=True)]
        wraps = chosen == size - 1
        return [level + wraps, where(wraps, 0.0, chosen + 1), lowest, *best], is_gas

    return iterate(try_start, [0.0, 0.0, 0.0, *x], limit=len(_ENRICHMENTS) * size + 1)[0][2:]


def _descend(
    fluid: TracedFluid, P: Scalar, plane: Sequence[Scalar], start: Sequence[Scalar], root: Scalar
) -> list[Scalar]:
    """ln w at the minimum of D that lies downhill of `start`."""
    size = fluid.size

    def step(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        lowest, length, *rest = state
        here, direction, densities = rest[:size], rest[size : 2 * size], rest[2 * size :]
        # A trace may jump to a few percent at once, but no component further than that.
        moved = [
            minimum(u + length * change, maximum(u + 1, -3.0))
            for u, change in zip(here, direction, strict=True)
        ]
        w, ln_w = _normalise(moved)
        phase = fluid.follow(P, w, densities)
        gaps = [ln_w[i] + phase.ln_phi[i] - plane[i] for i in range(size)]
        distance = sum(w[i] * gaps[i] for i in range(size))
        hessian = [
            [float(i == j) + phase.ln_phi_dn[i][j] * w[j] for j in range(size)] for i in range(size)
        ]
        newton = _solve_downhill(hessian, [distance - gap for gap in gaps])
        gain = sum(w[i] * (distance - gaps[i]) * newton[i] for i in range(size))
        move = functools.reduce(maximum, [w[i] * abs(newton[i]) for i in range(size)])
        # A minimum well above the plane need not be found precisely.
        settled = (gain < maximum(1e-11, 1e-3 * distance)) & (
            functools.reduce(maximum, newton) < 0.3
        )
        accepted = distance <= lowest + _ROUNDING
        # Near the solvent's critical point a dense phase has a narrow valley next to the gas's,
        # and a long step that loses much density could clear it unseen.
        is_long = length * functools.reduce(maximum, map(abs, direction)) > _SHORT_STEP
        for before, after in zip(densities, phase.packing, strict=True):
            thinned = (after < _GAS_LIKE) & (before - after > _MAX_THINNING)
            accepted = accepted & ~(is_long & thinned)
        advanced = [distance, minimum(1.0, _MAX_MOVE / move), *ln_w, *newton, *phase.packing]
        shortened = [lowest, 0.3 * length, *rest]
        following = [where(accepted, a, b) for a, b in zip(advanced, shortened, strict=True)]
        return following, where(accepted, settled, length < 1e-5)

    w, ln_w = _normalise(start)
    first = [math.inf, 1.0, *ln_w, *[0.0] * size, *fluid.phase(P, w, root).packing]
    return iterate(step, first, limit=100)[0][2 : 2 + size]


def _normalise(ln_amounts: Sequence[Scalar]) -> tuple[list[Scalar], list[Scalar]]:
    amounts = [exp(ln_amount) for ln_amount in ln_amounts]
    total = sum(amounts)
    return [a * (1 / total) for a in amounts], [u - log(total) for u in ln_amounts]


def _solve_downhill(matrix: list[list[Scalar]], right: list[Scalar]) -> list[Scalar]:
    """Gaussian elimination with the pivots made positive, so that the answer leads downhill."""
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
    return right
