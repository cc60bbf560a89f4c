"""Fits a problem from several starts, and refits it for cross-validation and the bootstrap."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.english import counted
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import isotherms
from scfframe.errors import FitError
from scfframe.fitting import uncertainty
from scfframe.fitting.least_squares import Minima, Objective, minimise
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Derived, FitProblem, Unknown
from scfframe.models.band import NO_MOVE
from scfframe.models.evidence import SourceOffset
from scfframe.models.learnt import Evidence

_MAX_FOLDS = 20
_BATCH_POINTS = 200_000
_RIVAL_COST, _RIVAL_DISTANCE = 1.05, 4.0
_FEWEST_FOR_A_TREND = 6
"""Spare points that can show whether the scatter grows with y."""
_NORMAL = 1000
"""Degrees of freedom at which Student's factor is the normal one."""


def _offsets(stored: Iterable[Any]) -> list[SourceOffset]:
    return [SourceOffset(**each) if isinstance(each, dict) else each for each in stored]


@attrs.frozen(kw_only=True)
class Regression:
    """The outcome of a fit in plain lists, which travel between processes and store as JSON.

    `values` are as the problem takes them. `reported` and `covariance` are as users read them,
    with NaN for what is not determined. `ln_left_out` is empty if it was not or cannot be had.

    `scatter` is the standard deviation of a new point in ln y, known with `freedom` degrees of
    freedom. Each row of `spread`, times `scatter`, moves the values by an independent standard
    error. The points say nothing of a move along a row of `free`.
    """

    unknowns: list[Unknown]
    values: list[float]
    reported: list[float]
    covariance: list[list[float]]
    unidentifiable: list[list[str]] = attrs.Factory(list)
    rank: int
    weights: list[float]
    ln_observed: list[float]
    ln_predicted: list[float]
    ln_left_out: list[float] = attrs.Factory(list)
    statuses: list[str] = attrs.Factory(list)
    derived: list[Derived] = attrs.Factory(list)
    warnings: list[Note]
    scatter: float
    freedom: int
    effective_parameters: float
    """`rank`, or less where a prior does part of the work."""
    spread: list[list[float]]
    free: list[list[float]] = attrs.Factory(list)
    offsets: list[SourceOffset] = attrs.field(factory=list, converter=_offsets)
    """Those of several laboratories, if the model has them. `ln_predicted` includes them."""


class Fitter:
    """The priors of unknowns are weighed against `scatter`, until the fit's own is known."""

    def __init__(self, problem: FitProblem, options: FitOptions, scatter: float = 0.1) -> None:
        self.prior_scatter = scatter
        self.held = [place for place, each in enumerate(problem.unknowns) if each.prior]
        self.problem, self.objective, self.weighted = problem, options.objective, options.weighted
        self.ln_observed = np.log(problem.observed)
        self.relative_weights = self.weights = np.ones(len(problem.T))
        if options.weighted:
            if not (problem.uncertainty > 0).all():
                raise FitError("A weighted fit needs a positive uncertainty for every point.")
            self.relative_weights = self.weights = _centred(problem.observed / problem.uncertainty)
            if self.objective == "rms":
                self.weights = _centred(1 / problem.uncertainty)

    def best(self) -> tuple[Minima, int]:
        """The minimum from each start, and the place of the lowest."""
        trials = self.problem.starts()
        targets = np.broadcast_to(self.ln_observed, (len(trials), len(self.ln_observed)))
        if self.objective != "log":
            # Errors in y itself are flat far from the data, so the fit in ln y leads the way.
            led = self._minimise("log", trials, targets).values
            trials, targets = np.vstack([led, trials]), np.vstack([targets, targets])
        found = self._minimise(self.objective, trials, targets)
        winner = int(np.argmin(found.cost))
        if self.objective == "log" and self._penalties(found.values)[0].any():
            ln_y = self.problem.ln_predicted(found.values[winner][None])[0][0]
            errors = np.nan_to_num((ln_y - self.ln_observed) * self.weights)
            spare = max(len(errors) - len(self.problem.unknowns), 1)
            self.prior_scatter = math.sqrt(errors @ errors / spare)
            found = self._minimise("log", found.values, targets)
            winner = int(np.argmin(found.cost))
        self.problem.solved(found.values[winner])
        return found, winner

    def refit(self, values: Floats, targets: Floats, included: Floats | float = 1.0) -> Floats:
        trials = np.tile(values, (len(targets), 1))
        return self._minimise(self.objective, trials, targets, included).values

    def scatter(self, residuals: Floats, jacobian: Floats, ln_y: Floats, rank: int) -> Floats:
        """The standard deviation of each residual of the `error_model`."""
        spare = len(residuals) - rank
        if self.objective == "rms" and not self.weighted and spare >= _FEWEST_FOR_A_TREND:
            # Least squares in y suit errors of one size, but most are in proportion to y.
            shapes = [np.ones(len(ln_y)), np.exp(ln_y - ln_y.mean())]
            return uncertainty.scatter(residuals, jacobian, shapes, spare)
        variance = residuals @ residuals / spare
        if self.objective == "aard":  # Least deviations are this much less efficient than squares.
            variance *= math.pi / 2
        return np.full(len(residuals), math.sqrt(variance))

    def error_model(self, ln_predicted: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """The residuals whose squares the errors are worked out from, and their Jacobian."""
        name = "rms" if self.objective == "rms" else "log"
        objective = Objective(name, self.ln_observed[None], self.weights[None])
        _, residuals, jacobian = objective.linearise(ln_predicted[None], slopes[None])
        return residuals[0], jacobian[0]

    def band(self, ln_y: Floats, slopes: Floats, freedom: int) -> tuple[float, Floats, Floats]:
        """The `scatter`, `spread` and flat directions of a `Regression`."""
        # Stated uncertainties give the points' scatter in proportion; a new one is of the usual.
        weights = self.relative_weights / np.median(self.relative_weights)
        errors = (ln_y - self.ln_observed) * weights
        inverse, flat = uncertainty.decompose(slopes * weights[:, None])
        spread = np.linalg.qr(inverse.T).R if len(inverse) else flat
        return math.sqrt(errors @ errors / freedom), spread, flat

    def _minimise(
        self, name: str, starts: Floats, targets: Floats, included: Floats | float = 1.0
    ) -> Minima:
        weights = self.weights if name == self.objective else self.relative_weights
        predict, weights = self.problem.ln_predicted, np.ones_like(targets) * included * weights
        if name == "log" and self.held:
            rows = ((0, 0), (0, len(self.held)))
            targets = np.pad(targets, rows)
            weights = np.pad(weights, rows, constant_values=self.prior_scatter)
            predict = self._with_penalties
        return minimise(predict, Objective(name, targets, weights), starts, self.problem.bounds)

    def _with_penalties(self, values: Floats) -> tuple[Floats, Floats]:
        (ln_y, slopes), (excess, rates) = self.problem.ln_predicted(values), self._penalties(values)
        return np.hstack([ln_y, excess]), np.hstack([slopes, rates])

    def _penalties(self, values: Floats) -> tuple[Floats, Floats]:
        """How many deviations each value lies outside its prior's flat top, with the slopes."""
        held = [(*each.prior, each.flat) for each in self.problem.unknowns if each.prior]
        mean, deviation, flat = np.reshape(held, (-1, 3)).T
        gap = values[:, self.held] - mean
        rates = (np.abs(gap) >= flat) / deviation
        excess = (gap - np.clip(gap, -flat, flat)) / deviation
        return excess, rates[..., None] * np.eye(values.shape[1])[self.held]


def _centred(weights: Floats) -> Floats:
    return np.asarray(weights / np.exp(np.log(weights).mean()))


def regress(problem: FitProblem, options: FitOptions, *, spare_points: int = 1) -> Regression:
    """The best fit. There must be `spare_points` more points than unknowns, or a prior."""
    if problem.evidence is not None:
        return _from_prior(problem, problem.evidence)
    _require_points(problem, spare_points)
    fitter = Fitter(problem, options)
    found, winner = fitter.best()
    values = found.values[winner]
    ln_predicted, slopes = (array[0] for array in problem.ln_predicted(values[None]))
    missing = ~(np.isfinite(ln_predicted) & np.isfinite(slopes).all(axis=1))
    if missing.any():
        raise FitError(
            f"Even at its best fit the model has no solution at {missing.sum()} of "
            f"{len(missing)} points. Check the properties, or fit more parameters."
        )
    residuals, jacobian = fitter.error_model(ln_predicted, slopes)
    inverse, flat = uncertainty.decompose(jacobian)
    rank = len(values) - len(flat)
    response = inverse * fitter.scatter(residuals, jacobian, ln_predicted, rank)
    covariance, groups = _report(problem, response @ response.T, jacobian, flat)
    weak = uncertainty.blurred(slopes, problem.blur(values))
    if len(weak):
        loose = uncertainty.moved_by(weak, slopes)
        names = [unknown.name for unknown, own in zip(problem.unknowns, loose, strict=True) if own]
        groups = [names, *(group for group in groups if not set(group) <= set(names))]
    freedom = len(ln_predicted) - rank
    scatter, spread, free = fitter.band(ln_predicted, slopes, freedom)
    notes = _at_bounds(problem, values)
    if not found.converged[winner]:
        text = "The fit was still improving slowly when it reached its step limit."
        notes.append(Note(text, "step-limit"))
    # A flat direction is reported as unidentifiable, and need not be reported as a rival too.
    if not len(flat):
        notes += _rival(problem, found, winner, residuals, jacobian)
    derived = [
        attrs.evolve(each, stderr=uncertainty.error_of(gradient, response, jacobian, flat))
        for each, gradient in problem.derived(values)
    ]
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
        statuses=problem.statuses(values),
        derived=derived,
        warnings=[*notes, *problem.warnings(values)],
        scatter=scatter,
        freedom=freedom,
        effective_parameters=rank,
        spread=spread.tolist(),
        free=np.vstack([free, weak * (NO_MOVE / uncertainty.MOST_LEVERAGE)]).tolist(),
    )


def _from_prior(problem: FitProblem, evidence: Evidence) -> Regression:
    found = evidence.posterior()
    values, root = evidence.values(found.mean), evidence.prior.root @ found.root
    scatter = found.widening * evidence.dense_scatter
    return Regression(
        unknowns=list(problem.unknowns),
        values=values.tolist(),
        reported=values.tolist(),
        covariance=(root @ root.T).tolist(),
        rank=int(found.effective_parameters),
        weights=found.weights.tolist(),
        ln_observed=np.log(problem.observed).tolist(),
        ln_predicted=evidence.predicted(found).tolist(),
        warnings=[*found.notes, *evidence.notes, *problem.warnings(values)],
        scatter=scatter,
        freedom=_NORMAL,
        effective_parameters=found.effective_parameters,
        spread=(root.T / scatter).tolist(),
        offsets=found.offsets,
    )


def held_out(
    problem: FitProblem, options: FitOptions, regression: Regression, hidden: Flags
) -> Floats:
    """ln y at every point, refitted without each row of `hidden`; NaN where the rest cannot say."""
    if problem.evidence is not None:
        return problem.evidence.held_out(hidden)
    values = np.array(regression.values)
    slopes, blur = problem.ln_predicted(values[None])[1][0], problem.blur(values)
    known = np.zeros(hidden.shape, dtype=bool)
    for fold, kept in enumerate(~hidden):
        if kept.any():
            own = blur[np.resize(kept, len(blur))]
            known[fold] = uncertainty.is_determined(slopes, kept, own)
    predicted, useful = np.full(hidden.shape, np.nan), (known & hidden).any(axis=1)
    useful |= ~hidden.any(axis=1)
    if useful.any():
        fitter = Fitter(problem, options, regression.scatter)
        targets = np.broadcast_to(fitter.ln_observed, hidden[useful].shape)
        refits = fitter.refit(values, targets, np.asarray(~hidden[useful], dtype=float))
        predicted[useful] = problem.ln_predicted(refits)[0]
    return np.where(known, predicted, np.nan)


def cross_validated(
    problem: FitProblem, options: FitOptions, regression: Regression, parts: Iterable[Flags] = ()
) -> tuple[Regression, Floats]:
    """With each point as predicted without its isotherm, if the others can do that for all.

    The same batch of refits gives what `held_out` does for any further `parts`.
    """
    fold = isotherms(problem.T)[1] % _MAX_FOLDS
    hidden = np.vstack([fold == np.arange(fold.max() + 1)[:, None], *parts])
    folds, place = np.unique(hidden, axis=0, return_inverse=True)
    predicted = held_out(problem, options, regression, folds)[place.ravel()]
    left_out = predicted[fold, np.arange(len(fold))]
    if np.isfinite(left_out).all():
        regression = attrs.evolve(regression, ln_left_out=left_out.tolist())
    return regression, predicted[fold.max() + 1 :]


def optimum(problem: FitProblem, options: FitOptions) -> Floats:
    """The values that `regress` finds, with nothing else worked out."""
    found, winner = Fitter(problem, options).best()
    return np.asarray(found.values[winner])


def bootstrap(problem: FitProblem, options: FitOptions, regression: Regression) -> Floats:
    """`options.bootstrap` refits, one in each row."""
    values = np.array(regression.values)
    if problem.evidence is not None:  # Its few points may leave no residuals to resample.
        shape = (options.bootstrap, len(regression.spread))
        draws = np.random.default_rng(options.seed).standard_normal(shape)
        return np.asarray(values + regression.scatter * draws @ regression.spread)
    fitter = Fitter(problem, options, regression.scatter)
    refits = [fitter.refit(values, targets) for targets in resamples(regression, options)]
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


def _rival(
    problem: FitProblem, found: Minima, winner: int, residuals: Floats, jacobian: Floats
) -> list[Note]:
    """A note on a separate minimum that fits about as well, which standard errors miss."""
    best = found.values[winner]
    close = found.values[(found.cost <= _RIVAL_COST * found.cost[winner]) & found.converged]
    if np.allclose(close, best, atol=1e-3):
        return []
    distance = np.linalg.norm((close - best) @ jacobian.T, axis=1)
    if distance.max() <= _RIVAL_DISTANCE * np.sqrt((residuals**2).mean()) + 1e-6:
        return []
    rival = problem.reporting() @ close[np.argmax(distance)]
    listed = ", ".join(
        f"{unknown.name} = {math.exp(value) if unknown.logarithmic else value:.4g}"
        for unknown, value in zip(problem.unknowns, rival, strict=True)
    )
    return [Note(f"A second, distant minimum fits about as well: {listed}.", "second-minimum")]


def _require_points(problem: FitProblem, spare: int) -> None:
    # A row that is merely repeated tells nothing new.
    points = len(set(zip(problem.T.tolist(), problem.observed.tolist(), strict=True)))
    count = len(problem.unknowns)
    if points < count + spare:
        raise FitError(
            f"Too few points: {points}, where fitting {counted(count, 'parameter')} needs "
            f"{count + spare} different ones. Add points, or fit fewer parameters."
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


def _at_bounds(problem: FitProblem, values: Floats) -> list[Note]:
    text = "{} stopped at a bound, so its standard error is only a rough guide."
    return [
        Note(text.format(unknown.name), "at-bound", unknown.name)
        for unknown, value in zip(problem.unknowns, values, strict=True)
        if value in unknown.bounds
    ]
