"""Fits `co2-ensemble` to measured solids and to published fits.

Each solid is first reduced to its five coefficients. The level is then regressed on the molecule.
The kernels' amplitudes, the noise, the outliers' weights and the band's width all come from the
solids that are passed in, so that leaving a solid out leaves it out of each of these choices.
"""

import functools
from types import SimpleNamespace

import attrs
import numpy as np
from predictor_training import calibrate_band, mixed_model, ranges
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

from scfframe.interfaces.predictors import SolventStates
from scfframe.jobs.prediction.belief import states_of
from scfframe.models import evidence
from scfframe.properties import resolve
from scfframe.values.components import Component
from scfframe_plugins.predictors import co2_ensemble, profiles, shapes
from scfframe_plugins.predictors.trained_predictor import structure

# A published fit counts as at most this many points, and as half a measured solid.
FIT_POINTS = 6
FIT_NOISE = 2.0
# A level that the other solids miss by more deviations than this loses weight.
OUTLIER = 2.0
TREES = {"n_estimators": 150, "max_features": 0.3, "min_samples_leaf": 3, "random_state": 0}
# The trees draw a few features at a time, and so meet the melting point this much more often.
MELTING_COPIES = 3
# Guessed deviations of the coefficients c1 to c6, which count for a few solids.
SHAPE_GUESS, GUESS_WEIGHT = np.array([0.5, 2, 0.3, 1, 4, 0.7]), 4
ROUNDS, TAILS = 8, 6


@attrs.frozen(eq=False)
class Solid:
    """Measured points, or points along published fits that together count as `worth` points."""

    component: Component
    states: SolventStates
    ln_y: np.ndarray
    worth: float
    measured: bool

    @functools.cached_property
    def basis(self):
        return shapes.basis(self.states)[:, :5]

    @functools.cached_property
    def target(self):
        return self.ln_y + np.log(self.states.P / shapes.BAR)

    @functools.cached_property
    def profile(self):
        return profiles.profile(structure(self.component))


def from_points(solute):
    return Solid(solute.component, solute.states, np.log(solute.data.y), len(solute.data), True)


def from_fits(fits):
    """One compound's fits, sampled where the solvent is dense and the solute has not melted."""
    component = resolve(fits[0].solute, {}, optional=("Tm",))
    hottest = min(375.0, component["Tm"]) if "Tm" in component else 375.0
    rows = []
    for fit in fits:
        T, P = np.meshgrid(np.linspace(*fit.T_range, 3), np.linspace(*fit.P_range, 6))
        states = states_of(co2_ensemble.CO2Ensemble(), T.ravel(), P.ravel())
        usable = (states.density > 250) & (states.T > 304) & (states.T < hottest)
        rows.append(np.array([*attrs.astuple(states), fit.ln_y(states)])[:, usable])
    *columns, ln_y = np.hstack(rows)
    worth = min(FIT_POINTS, sum(fit.points for fit in fits))
    return Solid(component, SolventStates(*columns), ln_y, worth, False)


def train(solids):
    """The content of co2_ensemble.json."""
    library = profiles.Library([solid.profile for solid in solids])
    neighbours = np.max(library.own_similarities - np.eye(len(solids)), axis=1)
    reduced = own_coefficients(solids)
    return ranges(solids, [solid for solid in solids if solid.measured]) | {
        "least_similarity": np.quantile(neighbours, 0.03),
        "with_Tm": regress(solids, library, melting_points(solids, library), *reduced),
        "without_Tm": regress(solids, library, np.zeros(len(solids)), *reduced),
        "descriptor_names": library.names,
        "descriptors": library.descriptors.tolist(),
        "fingerprints": [
            [number for pair in solid.profile.fingerprint.items() for number in pair]
            for solid in solids
        ],
    }


def learn_shapes(solutes, trained):
    """How the solids depart from the predictor's usual shape, by expectation-maximisation."""
    learnt = {"shape": np.diag(SHAPE_GUESS), "scatter": 0.08}
    means, level = trained.with_Tm.typical()
    for _ in range(ROUNDS):
        mean, root = shapes.around(learnt, means, level)
        moments, widenings = [], []
        for solute in solutes:
            states = solute.states
            basis = shapes.basis(states)
            ln_y, effects = basis @ mean - np.log(states.P / 1e5), basis @ root
            found = evidence.posterior(
                lambda u, ln_y=ln_y, effects=effects: (ln_y + effects @ u, effects),
                len(root),
                solute.data,
                shapes.scatter(learnt, states.density),
                adapts=True,
                doubt=1.0,
            )
            u = np.column_stack([found.mean, found.root])[1:]
            own = learnt["shape"] @ u
            # As in Student's distribution, a solid of unusual shape counts for less.
            moments.append(own @ own.T * (TAILS + len(u)) / (TAILS + np.sum(u**2)))
            widenings.append(found.widening)
        total = sum(moments) + GUESS_WEIGHT * np.diag(SHAPE_GUESS**2)
        learnt = {
            "shape": np.linalg.cholesky(total / (len(solutes) + GUESS_WEIGHT)),
            "scatter": learnt["scatter"] * np.exp(np.mean(np.log(widenings))),
        }
    return learnt | {"shape": learnt["shape"].tolist()}


def own_coefficients(solids):
    """Each solid's coefficients, their covariances, and the variance of a measurement.

    What a solid's points leave open, such as the slope in T of one isotherm, falls back on the
    mean of the measured solids.
    """
    measured = [solid for solid in solids if solid.measured]
    count, size = len(measured), solids[0].basis.shape[1]
    mean, G, variance, _ = mixed_model(
        measured, np.ones((count, 1)), np.ones((count, size)), np.zeros(size, dtype=int)
    )
    coefficients, covariances = [], []
    for solid in solids:
        Z, weight = solid.basis, solid.worth / len(solid.target) / variance
        covariance = np.linalg.inv(np.linalg.inv(G) + weight * Z.T @ Z)
        misses = solid.target - Z @ mean[:, 0]
        coefficients.append(mean[:, 0] + weight * covariance @ Z.T @ misses)
        covariances.append(covariance)
    return np.array(coefficients), np.array(covariances), variance


def kernels_of(library, melting):
    views = library.views(library.scores, melting)
    return profiles.kernels(views, views, library.own_similarities)


def melting_points(solids, library):
    """Scaled. A training solid that has none gets what its structure suggests."""
    Tm = np.array([s.component["Tm"] if "Tm" in s.component else np.nan for s in solids])
    melting, known = profiles.scaled_melting_point(Tm), np.isfinite(Tm)
    kernels = kernels_of(library, np.zeros(len(solids)))
    process = fit_process(kernels[:, known][:, :, known], melting[known], np.ones(known.sum()))
    across = np.tensordot(process.amplitudes, kernels[:, ~known][:, :, known], 1)
    melting[~known] = process.constant + across @ process.weights
    return melting


def regress(solids, library, melting, coefficients, covariances, variance):
    measured = np.array([solid.measured for solid in solids])
    kernels, noise = kernels_of(library, melting), np.where(measured, 1.0, FIT_NOISE)
    level = fit_process(kernels, coefficients[:, 0], noise)
    measured_noise = level.noise.min()
    level = level.without_outliers()

    # From here on, the slopes are what is left once the level has had its say.
    trend = trend_with_level(coefficients, measured, 1 / noise)
    shear = co2_ensemble.shear(trend)
    coefficients = np.linalg.solve(shear, coefficients.T).T
    # The structure says too little of them, and Chrastil's equation has no curvature of its own.
    # So the measured solids' mean shape serves every solid.
    shape = coefficients[measured, 1:].mean(axis=0)
    left_out = np.column_stack([level.left_out[measured], np.tile(shape, (measured.sum(), 1))])
    misses = coefficients[measured] - left_out
    G = np.cov(misses.T) + covariances[measured].mean(axis=0)
    G[0, :], G[:, 0], G[0, 0] = 0, 0, 1
    scales = np.ones_like(misses)
    scales[:, 0] = np.sqrt(level.left_out_variance - level.noise + measured_noise)[measured]
    calibrating = [
        SimpleNamespace(basis=solid.basis @ shear, target=solid.target)
        for solid in solids
        if solid.measured
    ]
    G, variance = calibrate_band(calibrating, left_out, scales, G, variance)
    return {
        "constant": [level.constant, *shape],
        "trend": trend.tolist(),
        "covariance": G.tolist(),
        "scatter": np.sqrt(variance),
        "measured_noise": measured_noise,
        "amplitudes": level.amplitudes.tolist(),
        "weights": level.weights.tolist(),
        "noise": level.noise.tolist(),
        "from_a_fit": (~measured).tolist(),
        "melting": melting.tolist(),
        "trees": forest(library.descriptors, melting, coefficients[:, 0], 1 / level.noise),
    }


def trend_with_level(coefficients, measured, weights):
    """How the slopes change with the level, among measured solids and among fits."""
    centred = coefficients.copy()
    for source in (measured, ~measured):
        centred[source] -= centred[source].mean(axis=0)
    moments = (weights * centred[:, 0]) @ centred
    return moments[1:] / moments[0]


@attrs.frozen(eq=False)
class Process:
    """A Gaussian process whose covariance is a sum of kernels, given its `values`."""

    kernels: np.ndarray
    values: np.ndarray
    amplitudes: np.ndarray
    noise: np.ndarray

    @functools.cached_property
    def factor(self):
        covariance = np.tensordot(self.amplitudes, self.kernels, 1) + np.diag(self.noise)
        return cho_factor(covariance, lower=True)

    @functools.cached_property
    def precision(self):
        return cho_solve(self.factor, np.eye(len(self.values)))

    @property
    def constant(self):
        return self.values.mean()

    @property
    def weights(self):
        return self.precision @ (self.values - self.constant)

    @property
    def left_out_variance(self):
        return 1 / np.diag(self.precision)

    @property
    def left_out(self):
        """Each value as the others predict it."""
        return self.values - self.weights * self.left_out_variance

    def without_outliers(self):
        """The noise of a value grows with the distance by which it is an outlier."""
        deviations = np.abs(self.values - self.left_out) / np.sqrt(self.left_out_variance)
        excess = np.maximum(deviations - OUTLIER, 0)
        return attrs.evolve(self, noise=self.noise + excess * self.left_out_variance)


def fit_process(kernels, values, relative_noise):
    """The amplitudes and the noise of greatest likelihood. A few steps suffice, and regularise."""

    def process(logs):
        return Process(kernels, values, np.exp(logs[:-1]), np.exp(logs[-1]) * relative_noise)

    def cost(logs):
        trial = process(logs)
        weights = trial.weights
        slope = trial.precision - np.outer(weights, weights)
        gradient = np.append(np.tensordot(kernels, slope, 2), relative_noise @ np.diag(slope))
        misfit = (values - trial.constant) @ weights / 2
        return misfit + np.log(np.diag(trial.factor[0])).sum(), np.exp(logs) * gradient / 2

    start = np.full(len(kernels) + 1, np.log(values.var() / (len(kernels) + 2)))
    bounds = [(-12, 5)] * len(start)
    return process(minimize(cost, start, jac=True, bounds=bounds, options={"maxiter": 12}).x)


def forest(table, melting, levels, weights):
    """Extremely randomised trees as flat lists, in the form that `mean_of_trees` reads."""
    from sklearn.ensemble import ExtraTreesRegressor

    features = np.column_stack([table, *[melting] * MELTING_COPIES])
    fitted = ExtraTreesRegressor(**TREES).fit(features, levels, sample_weight=weights)
    trees = {"roots": [], "feature": [], "threshold": [], "right": []}
    for tree in (each.tree_ for each in fitted.estimators_):
        root, leaf = len(trees["feature"]), tree.children_left < 0
        trees["roots"].append(root)
        trees["feature"] += np.where(leaf, -1, np.minimum(tree.feature, table.shape[1])).tolist()
        trees["threshold"] += np.where(leaf, tree.value.ravel(), tree.threshold).tolist()
        trees["right"] += np.where(leaf, 0, root + tree.children_right).tolist()
    arrays = {name: np.array(column) for name, column in trees.items()}
    ours = [co2_ensemble.mean_of_trees(arrays, row) for row in features[:20].astype(np.float32)]
    np.testing.assert_allclose(ours, fitted.predict(features[:20]))
    return trees
