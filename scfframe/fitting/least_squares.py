"""Levenberg-Marquardt with bounds, for a whole batch of starts, folds or resamples at once.

SciPy's optimisers take one problem at a time, and their overhead would dwarf the compiled model.
"""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats, Integers

PredictFunction = Callable[[Floats], tuple[Floats, Floats]]

_MAX_STEPS = 300
_LEAST_DAMPING = 1e-13
_STUCK = 1e6
_TOLERANCE = 1e-9
_MISS = 30.0
"""The error in ln that stands for a missing prediction, so that any prediction is better."""
_HUGE = 1e100
"""A prediction or slope beyond this counts as missing, since its square could overflow."""
_AARD_CORNER, _STEP = 1e-4, 1e-5


@attrs.frozen(eq=False)
class Objective:
    """Targets and weights as (trials, points). A weight of zero leaves a point out."""

    name: str
    ln_observed: Floats
    weights: Floats

    def take(self, trials: Integers) -> "Objective":
        return Objective(self.name, self.ln_observed[trials], self.weights[trials])

    def linearise(self, ln_predicted: Floats, slopes: Floats) -> tuple[Floats, Floats, Floats]:
        """The cost, and the residuals and Jacobian of the squares that match it locally."""
        usable = (np.abs(ln_predicted) < _HUGE) & (np.abs(slopes) < _HUGE).all(axis=2)
        error = np.where(usable, ln_predicted - self.ln_observed, _MISS)
        slopes = np.where(usable[..., None], slopes, 0.0)
        if self.name == "log":
            residuals, factor = self.weights * error, self.weights
            return (residuals**2).sum(axis=1), residuals, factor[..., None] * slopes
        relative = np.expm1(np.minimum(error, _MISS))
        if self.name == "rms":
            scale = self.weights * np.exp(self.ln_observed - self.ln_observed.max(1, keepdims=True))
            cost = ((scale * relative) ** 2).sum(axis=1)
        else:
            size = np.hypot(relative, _AARD_CORNER)
            scale, cost = np.sqrt(self.weights / (2 * size)), (self.weights * size).sum(axis=1)
        return cost, scale * relative, (scale * (1 + relative))[..., None] * slopes


@attrs.frozen(eq=False)
class Minima:
    values: Floats
    cost: Floats
    converged: Flags


@np.errstate(all="ignore")  # A wild trial step counts as a miss, and is no cause for a warning.
def minimise(
    predict: PredictFunction,
    objective: Objective,
    starts: Floats,
    bounds: tuple[Floats, Floats],
    free: Flags | bool = True,
    tolerance: float = _TOLERANCE,
) -> Minima:
    """The minimum downhill of each start, moving only the `free` unknowns."""
    lower, upper = bounds
    values = np.clip(starts, lower, upper)
    cost, residuals, jacobian = objective.linearise(*predict(values))
    damping = np.full(len(values), 1e-5)
    active = np.arange(len(values))
    for _ in range(_MAX_STEPS if values.size else 0):
        here, slopes = values[active], jacobian[active]
        downhill = -np.einsum("tpu,tp->tu", slopes, residuals[active])
        pinned = ((here <= lower) & (downhill < 0)) | ((here >= upper) & (downhill > 0))
        norms = np.linalg.norm(slopes, axis=1)
        scale = (free & ~pinned) / np.where(norms > 0, norms, 1.0)
        slopes, downhill = slopes * scale[:, None, :], downhill * scale
        normal = slopes.transpose(0, 2, 1) @ slopes
        gain = (downhill * _solve(normal, downhill, _LEAST_DAMPING)).sum(axis=1)
        going = (gain > tolerance * cost[active] + 1e-24) & (damping[active] < _STUCK)
        active = active[going]
        if not len(active):
            break
        step = scale[going] * _solve(normal[going], downhill[going], damping[active])
        trial = np.clip(here[going] + step, lower, upper)
        new_cost, new_residuals, new_jacobian = objective.take(active).linearise(*predict(trial))
        achieved = (cost[active] - new_cost) / (step * downhill[going] * norms[going]).sum(axis=1)
        better = new_cost < cost[active]
        moved = active[better]
        values[moved], cost[moved] = trial[better], new_cost[better]
        residuals[moved], jacobian[moved] = new_residuals[better], new_jacobian[better]
        change = np.where(better, np.where(achieved > 0.5, 0.1, 1.0 + (achieved < 0.2)), 8.0)
        # After a failure, damping too light to have mattered is skipped.
        least = np.where(better, _LEAST_DAMPING, 1e-9)
        damping[active] = np.maximum(damping[active] * change, least)
    converged = np.ones(len(values), dtype=bool)
    converged[active] = not values.size
    return Minima(values, cost, converged)


def by_differences(predict: Callable[[Floats], Floats], values: Floats) -> Floats:
    """The derivatives of `predict`, for a solver that gives none."""
    trials, count = values.shape
    if not count:
        return np.empty((*predict(values).shape, 0))
    steps = _STEP * np.stack([np.eye(count), -np.eye(count)])
    moved = (values[:, None, None, :] + steps).reshape(2 * trials * count, count)
    found = predict(moved)
    found = found.reshape(trials, 2, count, found.shape[1])
    return np.asarray((found[:, 0] - found[:, 1]).transpose(0, 2, 1) / (2 * _STEP))


def log_fit(
    ln_model: Callable[[Floats], Floats], ln_observed: Floats, starts: Floats, bounds: Any
) -> Minima:
    """Least squares in the logarithm, for a model of rows of values that has no derivatives."""
    targets = np.tile(ln_observed, (len(starts), 1))
    objective = Objective("log", targets, np.ones_like(targets))
    return minimise(lambda v: (ln_model(v), by_differences(ln_model, v)), objective, starts, bounds)


def _solve(normal: Floats, right: Floats, damping: Floats | float) -> Floats:
    damped = normal + np.reshape(damping, (-1, 1, 1)) * np.eye(normal.shape[1])
    return np.asarray(np.linalg.solve(damped, right[..., None])[..., 0], dtype=float)
