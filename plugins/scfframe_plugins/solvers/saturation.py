"""Finds a composition at which the dissolved solute has the solid's fugacity.

The unknown is s = ln(y / (1 - y)), and the equation is h(s) = ln(y phi P / f_solid) = 0. Every
step goes against the sign of h, which is downhill in Gibbs energy, and a step upwards is taken
back unless the values and slopes at its ends show that it passed no hump of h. So a search from
infinite dilution ends at the lowest root, and a search from anywhere else at a root more stable
than its start.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.interfaces import Floats, FluidBatch, TracedFluid
from scfframe.math import Scalar, exp, iterate, log, maximum, minimum, where
from scfframe_plugins.solvers.algebra import either, with_solute

DILUTE = -100.0
PURE = 25.0
"""A search that gets this far has found that even the pure liquid is undersaturated."""

_CAUTIOUS_STEP = 0.5
_HENRY_LIMIT = -6.0
"""Up to this s one step will do, unless the slope of ln phi shows that Henry's law ends sooner."""
_HENRY_SLOPE = 0.2
_SHORTEST_STEP = 1e-3


@attrs.frozen(eq=False)
class Saturation:
    """The rows of a solid-fluid problem. `potential` is ln(f_solid / P)."""

    fluid: FluidBatch
    P: Floats
    solvent: Floats
    solute: int
    potential: Floats

    def search(self, start: Floats | float, sensitivities: bool = False) -> Floats:
        """Rows of s, y, and any derivatives of ln y. s is NaN on failure; y also at `PURE`."""
        columns = (self.P, self.potential, start, *self.solvent.T)
        return self.fluid.run(search_row, *columns, solute=self.solute, sensitivities=sensitivities)

    def composition(self, s: Floats) -> Floats:
        odds = np.exp(s)
        rest = 1 / (1 + odds)
        x = np.multiply(self.solvent.T, rest, order="C")  # Kernels read whole columns.
        x[self.solute] = odds * rest
        return np.asarray(x.T)

    def solvent_energy(self, s: Floats) -> Floats:
        """Among the roots of one row, the stable one has the lowest value of this."""
        ln_phi = self.fluid.phase(self.P, self.composition(s)).ln_phi
        return np.asarray((self.solvent * ln_phi).sum(axis=1) - np.log1p(np.exp(s)))

    def take(self, rows: np.ndarray) -> "Saturation":
        fluid, solvent = self.fluid.take(rows), self.solvent[rows]
        return Saturation(fluid, self.P[rows], solvent, self.solute, self.potential[rows])


def search_row(
    fluid: TracedFluid,
    P: Scalar,
    potential: Scalar,
    start: Scalar,
    *solvent: Scalar,
    solute: int,
    sensitivities: bool,
) -> list[Scalar]:
    def composition(s: Scalar) -> tuple[list[Scalar], Scalar]:
        return with_solute(s, solvent, solute), 1 / (1 + exp(s))

    def equation(s: Scalar, packing: Sequence[Scalar]) -> tuple[Scalar, Scalar, Scalar]:
        x, rest = composition(s)
        phase = fluid.follow(P, x, packing)
        rates = [x[solute] * (rest if i == solute else -x[i]) for i in range(fluid.size)]
        h = s + log(rest) + phase.ln_phi[solute] - potential
        return h, rest + phase.ln_phi_rate(x=rates)[solute], phase

    def newton_step(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        s, high, low, low_h, low_slope, *packing = state
        h, slope, phase = equation(s, packing)
        is_clear = ~_may_hide_a_root(s - low, (low_h, h), (low_slope, slope))
        reach = where(h < 0, _reach_upwards(s, slope), _reach_downwards(s, h))
        is_newton = is_clear & (abs(h) <= slope * reach)
        following = s - where(is_newton, h / slope, where(h < 0, -reach, reach))
        following = where(is_clear, following, 0.5 * (low + s))
        advances = is_clear & (h < 0)
        low, low_h, low_slope = either(advances, (s, h, slope), (low, low_h, low_slope))
        high = where(h < 0, high, s)
        inside = (following >= low) & (following <= high)
        following = where(inside, following, 0.5 * (low + high))
        following = where(h == h, minimum(following, PURE), math.nan)
        close = is_newton & inside & (abs(following - s) < 1e-4)
        done = close | (high - low < 1e-9) | ~(following < PURE)
        # A step that is taken back may have fallen onto another density branch.
        packing = either(is_clear, phase.packing, packing)
        return [following, high, low, low_h, low_slope, *packing], done

    def on_stable_density(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        """Newton's method follows one density branch, so its answer is checked on the best one."""
        packing = fluid.phase(P, composition(state[0])[0]).packing
        first = [state[0], math.inf, -math.inf, math.nan, math.nan, *packing]
        (s, _, _, _, _, *packing), _ = iterate(newton_step, first, limit=200)
        return [s, *packing], ~(abs(s - state[0]) > 1e-7)

    first = [start, *[0.0] * fluid.packing_count]
    (s, *packing), converged = iterate(on_stable_density, first, limit=30)
    s = where(converged, s, math.nan)
    x, rest = composition(s)
    results = [s, where(s < PURE, x[solute], math.nan)]
    if sensitivities:
        _, slope, phase = equation(s, packing)
        results.append(rest / slope)
        for unit in np.eye(fluid.binary_count).tolist():
            results.append(-phase.ln_phi_rate(binary=unit)[solute] * (rest / slope))
    return results


def _reach_upwards(s: Scalar, slope: Scalar) -> Scalar:
    """Long only where the composition hardly changes: nearly without solute, or nearly pure."""
    # While Henry's law holds, the slope of ln phi grows as y does.
    henry = minimum(_HENRY_LIMIT - s, log(_HENRY_SLOPE / abs(slope - 1)))
    return maximum(maximum(_CAUTIOUS_STEP, henry), s - 3)


def _reach_downwards(s: Scalar, h: Scalar) -> Scalar:
    return maximum(_CAUTIOUS_STEP, minimum(h, abs(s) + 1))


def _may_hide_a_root(
    step: Scalar, h: tuple[Scalar, Scalar], slope: tuple[Scalar, Scalar]
) -> Scalar:
    """Whether h may have risen above zero and fallen again, given both ends of a step from below.

    It has not if it rose steadily, or if it stayed further below zero than it is uncertain.
    """
    rise, steepest = h[1] - h[0], maximum(*slope)
    is_steady = (minimum(*slope) > 0) & (rise > 0.4 * steepest * step)
    unexplained = abs(rise - 0.5 * (slope[0] + slope[1]) * step)
    highest = maximum(*h) + maximum(steepest, 0.0) * step + unexplained
    return (step > _SHORTEST_STEP) & (highest >= 0) & ~is_steady
