"""Splits an unstable fluid in two by minimising its Gibbs energy at fixed T and P."""

import itertools

import attrs
import numpy as np

from scfframe.interfaces import Flags, Floats, FluidBatch, Integers
from scfframe_plugins.solvers.saturation import Saturation
from scfframe_plugins.solvers.tangent_plane import TRACE, UNSTABLE_BELOW, lowest_distance

_TOLERANCE = 1e-10
_MAX_STEPS = 150
_MAX_LN_STEP = 2.5
_MAX_RESTARTS = 25
_VANISHED = 1e-30
_IMPURITY, _RICH_IMPURITY = 1e-3, 0.05


@attrs.frozen(eq=False)
class Split:
    """`amounts` is (rows, 2, components), for the feed that was given; `volume` is (rows, 2).

    Both are NaN in rows where no pair of distinct, stable phases was found.
    """

    amounts: Floats
    volume: Floats

    @classmethod
    def none(cls, fluid: FluidBatch) -> "Split":
        count = len(fluid.T)
        return cls(np.full((count, 2, fluid.size), np.nan), np.full((count, 2), np.nan))

    @property
    def found(self) -> Flags:
        return np.isfinite(self.volume[:, 0])

    @property
    def x(self) -> Floats:
        return np.asarray(self.amounts / self.amounts.sum(axis=-1, keepdims=True))


def split(
    fluid: FluidBatch, P: Floats, feed: Floats, trial: Floats, solid: Saturation | None = None
) -> Split:
    """The equilibrium of `feed`, given the `trial` phase that showed it to be unstable.

    Beside a `solid`, which holds its solute's fugacity fixed, the amount of that solute is free.
    """
    result = Split.none(fluid)
    if not len(P):
        return result
    feed = np.maximum(feed, TRACE)
    trial = np.where(feed > TRACE, np.maximum(trial, TRACE), TRACE)
    conserved = np.arange(fluid.size) != (-1 if solid is None else solid.solute)

    def attempt(rows: Integers, start: Floats) -> tuple[Floats, Floats]:
        """Keeps the stable pairs. Returns all pairs, and the phase that beats each other one."""
        pair = _Minimiser(fluid, P, feed, solid, rows).run(start)
        stable, third = pair.found, trial[rows]
        for side in (0, 1):
            tested = rows[stable]
            distance, found = lowest_distance(fluid.take(tested), P[tested], pair.x[stable, side])
            third[stable] = np.maximum(found, TRACE)
            stable[stable] = distance >= UNSTABLE_BELOW
        result.amounts[rows[stable]] = pair.amounts[stable]
        result.volume[rows[stable]] = pair.volume[stable]
        return pair.x, third

    room = np.min((feed / trial)[:, conserved], axis=1, keepdims=True)
    second = 0.05 * np.minimum(room, 1) * trial
    x, third = attempt(np.arange(len(P)), np.stack([feed - second * conserved, second], axis=1))
    if result.found.all():
        return result
    # Next to a three-phase line the first pair can be metastable, so others are tried.
    corners = np.eye(fluid.size)[:, None]
    pure = corners * (1 - _IMPURITY) + _IMPURITY * feed
    rich = np.broadcast_to(corners * (1 - _RICH_IMPURITY) + _RICH_IMPURITY / fluid.size, pure.shape)
    pairs = [(x[:, 0], third), (x[:, 1], third), *itertools.combinations([trial, *pure, *rich], 2)]
    for one, other in pairs[:_MAX_RESTARTS]:
        if len(rows := np.flatnonzero(~result.found)):
            attempt(rows, _lever_rule(feed[rows], one[rows], other[rows], conserved))
    return result


def _lever_rule(feed: Floats, first: Floats, second: Floats, conserved: Flags) -> Floats:
    """The feed, divided into amounts that are as nearly of these two compositions as can be."""
    line = (second - first) * conserved
    share = ((feed - first) * line).sum(axis=1) / ((line * line).sum(axis=1) + TRACE)
    share = np.clip(share, 1e-6, 1 - 1e-6)[:, None]
    return _share_out(feed, np.stack([(1 - share) * first, share * second], axis=1), conserved)


def _share_out(feed: Floats, amounts: Floats, conserved: Flags) -> Floats:
    """`amounts`, scaled so that each conserved component adds up to the feed."""
    return amounts * np.where(conserved, feed / amounts.sum(axis=1), 1.0)[:, None]


class _Minimiser:
    """Newton's method in the amounts that move between the phases, or come from the solid."""

    def __init__(
        self, fluid: FluidBatch, P: Floats, feed: Floats, solid: Saturation | None, rows: Integers
    ) -> None:
        self.fluid, self.P, self.feed = fluid.take(rows), P[rows], feed[rows]
        size = fluid.size
        self.reference = np.zeros((len(rows), 1, size))
        self.conserved = np.ones(size, dtype=bool)
        # moves[phase, component, variable] is the change of an amount with each variable.
        self.moves = np.stack([-np.eye(size), np.eye(size)])
        if solid is not None:
            self.conserved[solid.solute] = False
            self.reference[:, 0, solid.solute] = solid.potential[rows]
            self.moves = np.pad(self.moves, ((0, 0), (0, 0), (0, 1)))
            self.moves[0, solid.solute] = np.eye(size + 1)[size]

    def run(self, start: Floats) -> Split:
        count = len(start)
        amounts, direction = start.copy(), np.zeros_like(start)
        energy, length = np.full(count, np.inf), np.ones(count)
        volume = np.full((count, 2), np.nan)
        active = np.arange(count)
        for _ in range(_MAX_STEPS):
            moved = amounts[active] * np.exp(length[active, None, None] * direction[active])
            moved = _share_out(self.feed[active], moved, self.conserved)
            new_energy, gradient, hessian, new_volume = self._evaluate(active, moved)
            accepted = (new_energy <= energy[active] + 1e-13) & np.isfinite(hessian).all((1, 2))
            length[active] *= 0.3
            rows = active[accepted]
            amounts[rows], energy[rows] = moved[accepted], new_energy[accepted]
            direction[rows] = self._newton(moved[accepted], gradient[accepted], hessian[accepted])
            length[rows] = 1.0
            converged = accepted & (np.abs(gradient).max(axis=1) < _TOLERANCE)
            volume[active[converged]] = new_volume[converged]
            lost = (length[active] < 1e-9) | (amounts[active].sum(axis=2).min(axis=1) < _VANISHED)
            active = active[~converged & ~lost]
            if not len(active):
                break
        x = Split(amounts, volume).x
        apart = np.abs(x[:, 0] - x[:, 1]).max(axis=1) + np.abs(np.log(volume[:, 0] / volume[:, 1]))
        volume[apart < 1e-5] = np.nan
        return Split(amounts, volume)

    def _evaluate(self, rows: Integers, amounts: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        size = self.fluid.size
        total = amounts.sum(axis=2, keepdims=True)
        x, twice = amounts / total, np.repeat(rows, 2)
        phase = self.fluid.take(twice).phase(self.P[twice], x.reshape(-1, size), derivatives=True)
        potential = np.log(x) + phase.ln_phi.reshape(x.shape) - self.reference[rows]
        curvature = (np.asarray(phase.ln_phi_dn).reshape(*x.shape, size) - 1) / total[..., None]
        curvature += np.eye(size) / amounts[..., None]
        hessian = (self.moves.transpose(0, 2, 1) @ curvature @ self.moves).sum(axis=1)
        gradient = np.einsum("rpc,pcv->rv", potential, self.moves)
        energy = (amounts * potential).sum(axis=(1, 2))
        return energy, gradient, hessian, phase.volume.reshape(-1, 2)

    def _newton(self, amounts: Floats, gradient: Floats, hessian: Floats) -> Floats:
        """The step in ln(amounts)."""
        scale = np.einsum("rpc,pcv->rv", 1 / amounts, self.moves**2) ** -0.5
        scaled = hessian * scale[:, :, None] * scale[:, None, :]
        # Shifting the eigenvalues, unlike rebuilding from eigenvectors, keeps traces accurate.
        eigenvalues = np.linalg.eigvalsh(scaled)[..., None]
        rounding = 1e-14 * np.maximum(eigenvalues[:, -1:], 1)
        shift = np.maximum(-2 * eigenvalues[:, :1], 0) + rounding
        scaled += shift * np.eye(scale.shape[1])
        step = -scale * np.linalg.solve(scaled, (scale * gradient)[..., None])[..., 0]
        direction = np.einsum("rv,pcv->rpc", step, self.moves) / amounts
        largest = np.abs(direction).max(axis=(1, 2), keepdims=True, initial=0)
        return np.asarray(direction * (_MAX_LN_STEP / np.maximum(largest, _MAX_LN_STEP)))
