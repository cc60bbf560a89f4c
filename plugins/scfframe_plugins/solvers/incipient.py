"""Newton's method for a phase w that is just appearing in a fluid z.

    F_i = ln K_i + ln phi_i(w) - ln phi_i(z) = 0,    w_i = K_i z_i,    sum_i w_i = 1

By Gibbs-Duhem, sum_i w_i F_i is stationary in w. That gives the step in ln P on its own, and the
derivatives of ln P with respect to the model's parameters. The trivial solution w = z is never
returned: a step that lets the densities fall together is shortened, and a search that keeps
heading there fails.
"""

import math
from collections.abc import Sequence

import numpy as np

from scfframe.interfaces import LIQUID, STABLE, Flags, Floats, FluidBatch, Integers, TracedFluid
from scfframe.math import Scalar, exp, iterate, log, where
from scfframe_plugins.solvers import algebra
from scfframe_plugins.solvers.algebra import clip, dot, either, largest, minus, normalised

BUBBLE, DEW = 1.0, -1.0
"""The density root of the given phase. The incipient one takes the other."""

_DENSE = 1e7
"""A pressure at which nearly every liquid has a liquid root, in Pa."""
_RETRIES = (1.25, 1.5, 1.75)
"""Near a critical point the vapour is far from ideal, and the true pressure is higher."""
_FURTHER = (0.0, 0.45, 0.8)
_CLEAR_GAP = 2e-3
"""Closer than this, rounding error can pass the trivial solution off as another."""
_COLLAPSE = 0.3
_SAME_DENSITY = 1e-5


class Incipient:
    """Solutions as the columns of one array, all NaN where none was found.

    `gap` is ln of the ratio of the packings: positive when the new phase is the lighter one.
    `swelling` is positive when it is lowering the pressure that makes the fluid split.
    """

    def __init__(self, values: Floats) -> None:
        self.values = values
        self.P, self.gap, self.swelling = values[:3]
        self.volume, self.w = values[3:5].T, values[5:].T

    @classmethod
    def none(cls, fluid: FluidBatch) -> "Incipient":
        return cls(np.full((5 + fluid.size, len(fluid.T)), np.nan))

    def is_a(self, side: float) -> Flags:
        """Which solutions are bubble points, or which are normal (not retrograde) dew points."""
        return np.asarray((side * self.gap > 0) & (side * self.swelling > 0))

    def take(self, rows: Flags | Integers) -> "Incipient":
        return Incipient(self.values[:, rows])


def converge(fluid: FluidBatch, z: Floats, P: Floats, ln_K: Floats, root: float) -> Incipient:
    """The solution next to a guess. `STABLE` is for a guess that a stability test has made."""
    least_gap = _SAME_DENSITY if root == STABLE else _CLEAR_GAP
    return Incipient(fluid.run(_converge, P, root, least_gap, *z.T, *ln_K.T))


def from_ideal_gas(
    fluid: FluidBatch, z: Floats, side: float, retries: Sequence[float] = _RETRIES
) -> Incipient:
    """The solution next to that of a compressed liquid with an ideal gas."""
    liquid = z if side == BUBBLE else (z > 0) / (z > 0).sum(axis=1, keepdims=True)
    for _ in range(1 if side == BUBBLE else 4):
        ln_K = side * fluid.phase(_DENSE, liquid, LIQUID).ln_phi
        amounts = z * np.exp(ln_K)
        total = amounts.sum(axis=1)
        liquid = amounts / total[:, None]
    P = _DENSE * total**side
    found = converge(fluid, z, P, ln_K, side)
    for factor in retries:
        if len(rows := np.flatnonzero(~found.is_a(side) & np.isfinite(P))):
            again = converge(fluid.take(rows), z[rows], factor * P[rows], ln_K[rows], side)
            found.values[:, rows] = again.values
    return found


def is_liquid(fluid: FluidBatch, P: Floats, w: Floats, z: Floats) -> Flags:
    """Whether a phase `w` that has split from a liquid `z` is a second liquid, not a vapour.

    A liquid stiffens as it is compressed, and it or a fluid still further from `z` would boil
    at a lower pressure.
    """
    low, middle, high = (packing(fluid, factor * P, w) for factor in (1.0, 1.001, 1.002))
    liquid: Flags = middle - low > high - middle
    if not liquid.any():
        return liquid
    fluid, P, w, away = fluid.take(liquid), P[liquid], w[liquid], (w - z)[liquid]
    shrinking = away < -_SAME_DENSITY
    reach = np.where(shrinking, w / np.where(shrinking, -away, 1), np.inf).min(axis=1)
    steps = np.where(np.isfinite(reach), reach, 0)[:, None] * _FURTHER
    each = np.repeat(np.arange(len(P)), len(_FURTHER))
    probe = np.maximum(w[each] + steps.reshape(-1, 1) * away[each], 0)
    own = from_ideal_gas(fluid.take(each), probe, BUBBLE, _RETRIES[1:2])
    outward = ((own.w - probe) * away[each]).sum(axis=1) > 0
    boils = own.is_a(BUBBLE) & outward & (own.P < P[each] * (1 - 1e-7))
    liquid[liquid] = boils.reshape(steps.shape).any(axis=1)
    return liquid


def packing(fluid: FluidBatch, P: Floats, x: Floats, root: float = STABLE) -> Floats:
    """Density as a part of its limit. Unlike molar density, it is always higher in the liquid."""
    return fluid.run(_packing, P, root, *x.T)[0, :]


def sensitivities(fluid: FluidBatch, z: Floats, found: Incipient, side: float) -> Floats:
    """d ln P / d(each binary parameter), as (parameters, rows)."""
    return np.asarray(fluid.run(_pushes, found.P, side, *z.T, *found.w.T) / -found.swelling)


def _converge(
    fluid: TracedFluid, P: Scalar, root: Scalar, least_gap: Scalar, *columns: Scalar
) -> list[Scalar]:
    size, roots = fluid.size, fluid.packing_count
    z, guess = columns[:size], columns[size:]

    def step(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        length, _, last_gap, _, *rest = state
        here, direction = rest[: size + 1], rest[size + 1 : 2 * size + 2]
        ln_P, *ln_K = [u + length * change for u, change in zip(here, direction, strict=True)]
        w, ln_K = normalised(ln_K, z)
        old = fluid.follow(exp(ln_P), z, rest[-2 * roots : -roots])
        new = fluid.follow(exp(ln_P), w, rest[-roots:])
        gap = log(sum(old.packing) / sum(new.packing))
        errors = [ln_K[i] + new.ln_phi[i] - old.ln_phi[i] for i in range(size)]
        volumes = minus(new.ln_phi_rate(ln_P=1.0), old.ln_phi_rate(ln_P=1.0))
        swelling = dot(w, volumes)
        rise = clip(-dot(w, errors) / swelling, 1.0)
        right = [-errors[i] - volumes[i] * rise for i in range(size)]
        changes = algebra.eliminate(algebra.hessian(new, w), right)
        newton = [rise, *(clip(change, 3.0) for change in changes)]
        move, apart = largest(newton), abs(gap) + largest(ln_K)
        # Near a critical point rounding error keeps the steps from getting any smaller.
        solved = (move < 1e-11) | (largest(errors) < 1e-13) & (move < 1e-3 * apart)
        accepted = (gap * last_gap >= _COLLAPSE * last_gap * last_gap) & (move == move)
        distinct = abs(gap) > least_gap
        advanced = [1.0, solved & distinct, gap, swelling, ln_P, *ln_K, *newton]
        advanced += [*old.packing, *new.packing]
        following = either(accepted, advanced, [0.4 * length, *state[1:]])
        return following, where(accepted, solved | ~distinct, length < 1e-2)

    first = [1.0, 0.0, 0.0, 0.0, log(P), *guess, *[0.0] * (size + 1)]
    first += fluid.phase(P, z, root).packing
    first += fluid.phase(P, normalised(guess, z)[0], -root).packing
    (_, solved, gap, swelling, ln_P, *rest), _ = iterate(step, first, limit=30)
    P, w = exp(ln_P), normalised(rest[:size], z)[0]
    phases = fluid.follow(P, z, rest[-2 * roots : -roots]), fluid.follow(P, w, rest[-roots:])
    results = [P, gap, swelling, *(phase.volume for phase in phases), *w]
    return [where(solved > 0, result, math.nan) for result in results]


def _pushes(fluid: TracedFluid, P: Scalar, root: Scalar, *columns: Scalar) -> list[Scalar]:
    z, w = columns[: fluid.size], columns[fluid.size :]
    return algebra.pushes(fluid, w, fluid.phase(P, w, -root), fluid.phase(P, z, root))


def _packing(fluid: TracedFluid, P: Scalar, root: Scalar, *x: Scalar) -> list[Scalar]:
    return [sum(fluid.phase(P, x, root).packing) / fluid.packing_count]
