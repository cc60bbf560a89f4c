"""Fits a problem from several starts, and refits it for cross-validation and the bootstrap."""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.temperature_tables import isotherms
from scfframe.errors import FitError
from scfframe.fitting import uncertainty
from scfframe.fitting.least_squares import Minima, Objective, minimise
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import FitProblem, Stage, Unknown

_MAX_FOLDS = 20
_BATCH_POINTS = 200_000
_RIVAL_COST = 1.05
_RIVAL_DISTANCE = 4.0


@attrs.frozen(kw_only=True)
class Regression:
    """The outcome of a fit in plain lists, which travel between processes and store as JSON.

    `values` are as the problem takes them. `reported` and `covariance` are as users read them,
    with NaN for what is not determined. `ln_left_out` is empty if it was not or cannot be had.
    """

    unknowns: list[Unknown]
    values: list[float]
    reported: list[float]
    covariance: list[list[float]]
    unidentifiable: list[list[str]]
    rank: int
    weights: list[float]
    ln_observed: list[float]
    ln_predicted: list[float]
    ln_left_out: list[float]
    statuses: list[str]
    warnings: list[str]


def regress(
    problem: FitProblem, options: FitOptions, *, spare_points: int = 1, cross_validate: bool = False
) -> Regression:
    """The best fit. There must be `spare_points` more points than unknowns."""
    stages = problem.stages()
    _require_points(problem, stages, spare_points)
    fitter = _Fitter(problem, options)
    values, notes = fitter.best(problem.starts())
    ln_predicted, slopes = (array[0] for array in problem.ln_predicted(values[None]))
    missing = ~(np.isfinite(ln_predicted) & np.isfinite(slopes).all(axis=1))
    if missing.any():
        raise FitError(
            f"Even at its best fit the model has no solution at {missing.sum()} of "
            f"{len(missing)} points. Check the properties, or fit more parameters."
        )
    residuals, jacobian = fitter.error_model(ln_predicted, slopes)
    response, flat = uncertainty.propagate(jacobian, stages)
    rank = len(values) - len(flat)
    variance = (residuals**2).sum() / (len(residuals) - rank)
    if options.objective == "aard":  # Least deviations are this much less efficient than squares.
        variance *= math.pi / 2
    covariance, groups = _report(problem, variance * response @ response.T, jacobian, flat)
    return Regression(
        unknowns=list(problem.unknowns),
        values=values.tolist(),
        reported=(problem.reporting() @ values).tolist(),
        covariance=covariance.tolist(),
        unidentifiable=groups,
        rank=rank,
        weights=fitter.relative_weights.tolist(),
        ln_observed=fitter.ln_observed.tolist(),
        ln_predicted=ln_predicted.tolist(),
        ln_left_out=fitter.leave_isotherms_out(values, slopes) if cross_validate else [],
        statuses=problem.statuses(values),
        warnings=[*notes, *_at_bounds(problem, values), *problem.warnings(values)],
    )


def bootstrap(problem: FitProblem, options: FitOptions, regression: Regression) -> Floats:
    """`options.bootstrap` refits, one in each row."""
    fitter, values = _Fitter(problem, options), np.array(regression.values)
    batches = resamples(regression, options)
    refits = [fitter.refit(values, targets, np.ones_like(targets)) for targets in batches]
    return np.vstack([np.empty((0, len(values))), *refits])


def resamples(regression: Regression, options: FitOptions) -> Iterator[Floats]:
    """Batches of the fitted ln y plus resampled residuals, as (resamples, points)."""
    curve, weights = np.array(regression.ln_predicted), np.array(regression.weights)
    count = len(curve)
    residuals = (regression.ln_observed - curve) * weights
    residuals = (residuals - residuals.mean()) * math.sqrt(count / (count - regression.rank))
    generator = np.random.default_rng(options.seed)
    batch = max(1, _BATCH_POINTS // count)
    for done in range(0, options.bootstrap, batch):
        shape = (min(batch, options.bootstrap - done), count)
        yield curve + generator.choice(residuals, shape) / weights


class _Fitter:
    def __init__(self, problem: FitProblem, options: FitOptions) -> None:
        self.problem, self.objective = problem, options.objective
        self.stages = problem.stages()
        self.ln_observed = np.log(problem.observed)
        self.relative_weights = self.weights = np.ones(len(problem.T))
        if options.weighted:
            if not (problem.uncertainty > 0).all():
                raise FitError("A weighted fit needs a positive uncertainty for every point.")
            self.relative_weights = self.weights = _centred(problem.observed / problem.uncertainty)
            if self.objective == "rms":
                self.weights = _centred(1 / problem.uncertainty)

    def best(self, starts: Floats) -> tuple[Floats, list[str]]:
        """The lowest minimum from any start, and notes on its convergence and its rivals."""
        notes: list[str] = []
        values = starts[0]
        for stage in self.stages if len(values) else ():
            trials = np.unique(np.where(stage.unknowns, starts, values), axis=0)
            targets = np.broadcast_to(self.ln_observed, (len(trials), len(self.ln_observed)))
            if self.objective != "log":
                # Errors in y itself are flat far from the data, so the fit in ln y leads the way.
                led = self._minimise("log", stage, trials, targets, np.ones_like(targets)).values
                trials, targets = np.vstack([led, trials]), np.vstack([targets, targets])
            found = self._minimise(self.objective, stage, trials, targets, np.ones_like(targets))
            winner = int(np.argmin(found.cost))
            values = found.values[winner]
            if not found.converged[winner]:
                notes.append("The fit was still improving slowly when it reached its step limit.")
            notes += self._rival(stage, found, winner)
        return values, notes

    def refit(self, values: Floats, targets: Floats, included: Floats) -> Floats:
        trials = np.tile(values, (len(targets), 1))
        for stage in self.stages:
            trials = self._minimise(self.objective, stage, trials, targets, included).values
        return trials

    def error_model(self, ln_predicted: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """The residuals that are taken to share one variance, and their Jacobian."""
        name = "rms" if self.objective == "rms" else "log"
        objective = Objective(name, self.ln_observed[None], self.weights[None])
        _, residuals, jacobian = objective.linearise(ln_predicted[None], slopes[None])
        return residuals[0], jacobian[0]

    def leave_isotherms_out(self, values: Floats, slopes: Floats) -> list[float]:
        """Each point as predicted without its isotherm; empty if the others cannot do that."""
        fold = isotherms(self.problem.T)[1] % _MAX_FOLDS
        included = fold != np.arange(fold.max() + 1)[:, None]
        for kept in included:
            flat = uncertainty.propagate(slopes * kept[:, None], self.stages)[1]
            if not kept.any() or not uncertainty.is_determined(slopes, flat)[~kept].all():
                return []
        targets = np.broadcast_to(self.ln_observed, included.shape)
        predicted = self.problem.ln_predicted(self.refit(values, targets, included * 1.0))[0]
        left_out = predicted[fold, np.arange(len(fold))]
        return left_out.tolist() if np.isfinite(left_out).all() else []

    def _minimise(
        self, name: str, stage: Stage, starts: Floats, targets: Floats, included: Floats
    ) -> Minima:
        weights = self.weights if name == self.objective else self.relative_weights
        objective = Objective(name, targets, included * stage.points * weights)
        problem = self.problem
        return minimise(problem.ln_predicted, objective, starts, problem.bounds, stage.unknowns)

    def _rival(self, stage: Stage, found: Minima, winner: int) -> list[str]:
        """A note on a separate minimum that fits about as well, which standard errors miss."""
        best = found.values[winner]
        close = found.values[(found.cost <= _RIVAL_COST * found.cost[winner]) & found.converged]
        if np.allclose(close, best, atol=1e-3):
            return []
        ln_predicted, slopes = self.problem.ln_predicted(best[None])
        residuals, jacobian = (
            a[stage.points] for a in self.error_model(ln_predicted[0], slopes[0])
        )
        # A flat direction is reported as unidentifiable, and need not be reported again here.
        if len(uncertainty.decompose(jacobian[:, stage.unknowns])[1]):
            return []
        distance = np.linalg.norm((close - best) @ jacobian.T, axis=1)
        if distance.max() <= _RIVAL_DISTANCE * np.sqrt((residuals**2).mean()) + 1e-6:
            return []
        rival = self.problem.reporting() @ close[np.argmax(distance)]
        listed = ", ".join(
            f"{unknown.name} = {math.exp(value) if unknown.logarithmic else value:.4g}"
            for unknown, value in zip(self.problem.unknowns, rival, strict=True)
        )
        return [f"A second, distant minimum fits about as well: {listed}."]


def _centred(weights: Floats) -> Floats:
    return np.asarray(weights / np.exp(np.log(weights).mean()))


def _require_points(problem: FitProblem, stages: Sequence[Stage], spare: int) -> None:
    # A row that is merely repeated tells nothing new.
    different = len(np.unique(np.column_stack([problem.T, problem.observed]), axis=0))
    needs = [(different, len(problem.unknowns), spare)]
    needs += [(int(stage.points.sum()), int(stage.unknowns.sum()), 0) for stage in stages]
    for points, count, extra in needs:
        if points < count + extra:
            raise FitError(
                f"Too few points: {points}, where fitting {count} "
                f"parameter{'s' * (count != 1)} needs {count + extra} different ones. "
                "Add points, or fit fewer parameters."
            )


def _report(
    problem: FitProblem, covariance: Floats, jacobian: Floats, flat: Floats
) -> tuple[Floats, list[list[str]]]:
    """The covariance of the reported values, and the names of those that are not determined."""
    loose = np.sqrt(np.diag(covariance)) > [unknown.scale for unknown in problem.unknowns]
    reporting = problem.reporting()
    covariance = reporting @ covariance @ reporting.T
    groups = uncertainty.flat_groups(jacobian @ np.linalg.inv(reporting), flat @ reporting.T)
    for group in groups:
        covariance[group, :] = covariance[:, group] = np.nan
        loose[group] = False
    groups += uncertainty.loose_groups(uncertainty.correlation_matrix(covariance), loose)
    return covariance, [[problem.unknowns[i].name for i in group] for group in groups]


def _at_bounds(problem: FitProblem, values: Floats) -> list[str]:
    return [
        f"{unknown.name} stopped at a bound, so its standard error is only a rough guide."
        for unknown, value in zip(problem.unknowns, values, strict=True)
        if value in unknown.bounds
    ]
