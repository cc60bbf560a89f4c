"""Fits `co2-regression`: a linear mixed model in which each solute is one group.

A solute's four coefficients are c = B f + u, with f its terms and u ~ N(0, G). The choice of terms,
the ridge penalties on B, the covariance G, the scatter and the band's width all come from the
solutes that are passed in, so that leaving a solute out leaves it out of each of these choices.
"""

import functools
import itertools

import attrs
import numpy as np
from scipy.optimize import brentq

from scfframe.interfaces.predictors import SolventStates
from scfframe.models.evidence import BAND_DEVIATIONS
from scfframe.values.components import Component
from scfframe.values.measurements import SolubilityData
from scfframe_plugins.predictors import co2_regression, shapes
from scfframe_plugins.predictors.trained_predictor import structure

ITERATIONS = 20
# Forms less than this share as likely as the best are dropped.
OCCAM_WINDOW = 1 / 20
# A condition counts as covered only if this many solutes reach it.
SUPPORT = 5


@attrs.frozen(eq=False)
class Solute:
    component: Component
    data: SolubilityData
    states: SolventStates

    @functools.cached_property
    def basis(self):
        return shapes.basis(self.states)[:, :4]

    @functools.cached_property
    def target(self):
        return np.log(self.data.y * self.states.P / shapes.BAR)

    @functools.cached_property
    def without_Tm(self):
        return Component(self.component.name, self.component.smiles)


def train(solutes):
    """The content of co2_regression.json."""
    return ranges(solutes, solutes) | {
        "with_Tm": regress(solutes, [co2_regression.describe(s.component) for s in solutes]),
        "without_Tm": regress(solutes, [co2_regression.describe(s.without_Tm) for s in solutes]),
    }


def ranges(solutes, measured):
    """The molecules that were trained on, and the conditions at which some were measured."""
    molecules = [structure(solute.component) for solute in solutes]
    sizes = [molecule.GetNumHeavyAtoms() for molecule in molecules]
    melting = [solute.component["Tm"] for solute in solutes if "Tm" in solute.component]
    conditions = {}
    for name in ("T", "P", "density"):
        lows = sorted(getattr(solute.states, name).min() for solute in measured)
        highs = sorted(getattr(solute.states, name).max() for solute in measured)
        conditions[name] = [np.floor(lows[SUPPORT - 1]), np.ceil(highs[-SUPPORT])]
    return {
        "solutes": len(solutes),
        "elements": sorted({atom.GetSymbol() for m in molecules for atom in m.GetAtoms()}),
        "heavy_atoms": [min(sizes), max(sizes)],
        "Tm": [min(melting), max(melting)],
        "conditions": conditions,
    }


def candidates(terms):
    """Each form of the regression: its terms for size and melting, and those for composition."""
    fractions = [name for name in terms if name.endswith(co2_regression.PER_ATOM)]
    counts = [name.removesuffix(co2_regression.PER_ATOM) for name in fractions]
    for size, composition in itertools.product(("N", "ln N", "1/N"), (counts, fractions)):
        forms = [name for name in ("(Tm/400 - 1)", "(400/Tm - 1)") if name in terms]
        if not forms:
            yield [size], composition
        for melting in forms:
            yield [size, melting], composition
            yield [size, melting, f"{melting} {size}"], composition


def regress(solutes, described):
    """The forms' average, weighted by how well each predicts a solute that it has not seen.

    Picking one winner is noisier: the leading forms are too close to be told apart.
    """
    names = list(described[0])
    raw = np.array([list(terms.values()) for terms in described], dtype=float)
    centre, spread = raw.mean(axis=0), raw.std(axis=0)
    scales = np.ones((len(solutes), 4))
    scales[:, 0] = co2_regression.size_scale(raw[:, names.index("N")])

    fits, errors = [], []
    for main, composition in candidates(names):
        used = [names.index(name) for name in main + composition]
        features = np.column_stack([np.ones(len(raw)), ((raw - centre) / spread)[:, used]])
        # For each coefficient, size and melting share one penalty and composition has another.
        kinds = np.array([1] * len(main) + [2] * len(composition))
        groups = np.array([[0, *(kinds + 2 * row)] for row in range(4)]).ravel()
        B, G, variance, left_out = mixed_model(solutes, features, scales, groups)
        slopes = np.zeros((len(names), 4))
        slopes[used] = B[:, 1:].T / spread[used, None]
        fits.append((B[:, 0] - centre @ slopes, slopes, G, variance, left_out))
        pairs = zip(solutes, left_out, strict=True)
        errors.append(np.mean([np.mean((s.target - s.basis @ c) ** 2) for s, c in pairs]))

    likelihoods = (min(errors) / np.array(errors)) ** (len(solutes) / 2)
    weights = np.where(likelihoods > OCCAM_WINDOW, likelihoods, 0)
    constant, slopes, G, variance, left_out = (
        np.average(part, axis=0, weights=weights) for part in zip(*fits, strict=True)
    )
    G, variance = calibrate_band(solutes, left_out, scales, G, variance)
    return {
        "constant": constant.tolist(),
        "terms": {
            name: {"range": [column.min(), column.max()], "coefficients": row.tolist()}
            for name, column, row in zip(names, raw.T, slopes, strict=True)
            if row.any()
        },
        "covariance": G.tolist(),
        "scatter": np.sqrt(variance),
    }


def mixed_model(solutes, features, scales, groups):
    """B, G and the scatter's variance by expectation-maximisation, with MacKay's penalties.

    Last come each solute's coefficients as the others predict them.
    """
    pairs = [(solute.basis, solute.target) for solute in solutes]
    ZZ = np.array([Z.T @ Z for Z, _ in pairs])
    Zz = np.array([Z.T @ z for Z, z in pairs])[..., None]
    zz, points = sum(z @ z for _, z in pairs), sum(len(z) for _, z in pairs)
    identity = np.eye(scales.shape[1])
    design = np.array([np.kron(identity, f) for f in features])
    stretch = scales[:, :, None] * scales[:, None, :]
    G, variance, priors = identity, 0.05, np.full(groups.max() + 1, 0.5)
    for _ in range(ITERATIONS):
        priors[0] = 1e4
        own = np.linalg.inv(np.linalg.inv(G * stretch) + ZZ / variance)
        gain = own @ ZZ / variance
        weight = design.mT @ (identity - gain.mT) / variance
        information, score = weight @ ZZ @ design, weight @ Zz
        precision = information.sum(axis=0) + np.diag(1 / priors[groups])
        uncertainty = np.linalg.inv(precision)
        b = uncertainty @ score.sum(axis=0)

        determined = np.bincount(groups, 1 - np.diag(uncertainty) / priors[groups])
        priors = np.maximum(
            np.bincount(groups, b.ravel() ** 2) / np.maximum(determined, 1e-9), 1e-8
        )
        u = own @ (Zz - ZZ @ design @ b) / variance
        carried = gain @ design @ uncertainty @ design.mT @ gain.mT
        G = np.mean((u @ u.mT + own + carried) / stretch, axis=0)
        c = design @ b + u
        variance = (zz + np.sum(c * (ZZ @ c - 2 * Zz)) + np.sum(own * ZZ)) / points
    left_out = design @ np.linalg.solve(precision - information, score.sum(axis=0) - score)
    return b.reshape(len(G), -1), G, variance, left_out[..., 0]


def calibrate_band(solutes, left_out, scales, G, variance):
    """Errors are not normal, so scale G and the scatter until the band covers 90 %.

    The shape's scale is set with one measured point, each in turn, and the level's with none.
    """
    bases = [solute.basis * scale for solute, scale in zip(solutes, scales, strict=True)]
    misses = [s.target - s.basis @ c for s, c in zip(solutes, left_out, strict=True)]

    def scaled(level, shape):
        factors = np.append(level, np.full(len(G) - 1, shape))
        return G * np.outer(factors, factors), variance * shape**2

    def excess(level, shape, one_point):
        covariance, noise = scaled(level, shape)
        covered = 0.0
        for Z, miss in zip(bases, misses, strict=True):
            K = Z @ covariance @ Z.T
            total = np.diag(K) + noise
            if one_point:
                gain = K / total[:, None]
                inside = (miss - gain * miss[:, None]) ** 2 < BAND_DEVIATIONS**2 * (
                    total - gain * K
                )
                covered += inside[~np.eye(len(miss), dtype=bool)].mean() * len(miss)
            else:
                covered += np.sum(miss**2 < BAND_DEVIATIONS**2 * total)
        return covered / sum(map(len, misses)) - 0.9

    shape = brentq(lambda factor: excess(1.0, factor, True), 0.2, 5, xtol=1e-3)
    level = brentq(lambda factor: excess(factor, shape, False), 0.2, 5, xtol=1e-3)
    return scaled(level, shape)
