"""Bartle's equation for a solid in CO2, with coefficients learnt from 350 solids.

    ln(y P / 1 bar) = c0 + c1 d + c2 t + c3 d^2 + c4 d t
    d = (rho - 750 kg/m3) / (250 kg/m3),  t = 1000 K / T - 1000 / 323

The level c0 is a weighted mean of a Gaussian process and a forest, both on `profiles.profile`. The
other c follow the level: a less soluble solid has steeper slopes. The process's variance grows with
the distance from the training molecules, and widens the band. One set of numbers uses a measured Tm
and one does without. tests/validation/train_predictor.py writes them, from measurements and from
published fits.

How a solid may depart from that shape, in two further terms too, is in `shapes`.
"""

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from scfframe.interfaces import Component, Floats, Prior, SolventStates
from scfframe_plugins import shipped
from scfframe_plugins.predictors import profiles, shapes
from scfframe_plugins.predictors.trained_predictor import TrainedPredictor, structure

_SHARE_OF_TREES = 1 / 3
_ANY_LEVEL = 4.0
"""In ln y: half as much again as the measured solids' levels spread."""


class CO2Ensemble(TrainedPredictor):
    """A solid's solubility in pure CO2 from its structure, learnt from 350 solids."""

    name = "co2-ensemble"
    title = "Gaussian process and randomised trees"
    citation = (
        "Predictor by the scfframe developers, on the equation of Bartle, Clifford, Jafar and "
        "Shilstone, Solubilities of solids and liquids of low volatility in supercritical carbon "
        "dioxide, J. Phys. Chem. Ref. Data 20 (1991) 713, trained in part on the fits of "
        "Stiver, Chrastil revisited for supercritical carbon dioxide, J. Supercrit. Fluids 177 "
        "(2021) 105348, https://doi.org/10.1016/j.supflu.2021.105348, as tabulated in supeRcrit"
    )
    weighs_published = True
    adapts = True

    def trained(self) -> "Trained":
        """What the training script wrote. Cross-validation puts each fold's in its place."""
        return _shipped()

    def learnt(self) -> Mapping[str, Any]:
        """The content of learnt.json, which cross-validation replaces likewise."""
        return dict(shipped.content("predictors/learnt.json"))

    def prior(self, solute: Component, states: SolventStates) -> Prior:
        coefficients, root = self.coefficients(solute)
        basis = shapes.basis(states)
        return Prior(
            mean=basis @ coefficients - np.log(states.P / shapes.BAR),
            effects=basis @ root,
            scatter=shapes.scatter(self.learnt(), states.density),
        )

    def coefficients(self, solute: Component) -> tuple[Floats, Floats]:
        """The means of those of `shapes.terms`, and a root of their covariance."""
        trained = self.trained()
        profile = profiles.profile(structure(solute))
        if "Tm" in solute:
            regression = trained.with_Tm
            melting = profiles.scaled_melting_point(np.array([solute["Tm"]]))
        else:
            regression, melting = trained.without_Tm, np.zeros(1)
        return shapes.around(self.learnt(), *regression.coefficients(profile, melting))

    def _ranges(self) -> Mapping[str, Any]:
        return self.trained().numbers

    def _traits(self, solute: Component) -> Iterator[str]:
        trained = self.trained()
        profile = profiles.profile(structure(solute))
        if trained.library.similarities([profile]).max() < trained.numbers["least_similarity"]:
            yield "it resembles none of them"


def shear(trend: Floats) -> Floats:
    """The matrix that adds `trend` times the level to the other coefficients."""
    matrix = np.eye(len(trend) + 1)
    matrix[1:, 0] = trend
    return matrix


class Trained:
    """The content of co2_ensemble.json, ready to use."""

    def __init__(self, numbers: Mapping[str, Any]) -> None:
        self.numbers = numbers
        names = numbers["descriptor_names"]
        descriptors = (dict(zip(names, row, strict=True)) for row in numbers["descriptors"])
        counts = (dict(zip(row[::2], row[1::2], strict=True)) for row in numbers["fingerprints"])
        self.library = profiles.Library(list(map(profiles.Profile, descriptors, counts)))

    @functools.cached_property
    def with_Tm(self) -> "_Regression":
        return _Regression(self.library, self.numbers["with_Tm"])

    @functools.cached_property
    def without_Tm(self) -> "_Regression":
        return _Regression(self.library, self.numbers["without_Tm"])


class _Regression:
    def __init__(self, library: profiles.Library, numbers: Mapping[str, Any]) -> None:
        self._library, self._numbers = library, numbers
        self._amplitudes, self._weights = (np.array(numbers[n]) for n in ("amplitudes", "weights"))
        self._trees = {name: np.array(column) for name, column in numbers["trees"].items()}
        self._shear = shear(numbers["trend"])
        self._views = library.views(library.scores, np.array(numbers["melting"]))
        among = profiles.kernels(self._views, self._views, library.own_similarities)
        levels = np.tensordot(self._amplitudes, among, 1) + np.diag(numbers["noise"])
        self._precision = np.linalg.inv(levels)

    def coefficients(self, profile: profiles.Profile, melting: Floats) -> tuple[Floats, Floats]:
        """The means of c, and how they change for one standard deviation of the level."""
        library, numbers = self._library, self._numbers
        views = library.views(library.standardised([profile]), melting)
        likeness = profiles.kernels(views, self._views, library.similarities([profile]))[:, 0]
        covariances = self._amplitudes @ likeness
        means = np.array(numbers["constant"])
        means[0] += covariances @ self._weights
        own = self._amplitudes @ profiles.kernels(views, views, np.ones((1, 1))).ravel()
        gains = self._precision @ covariances
        unexplained = own - covariances @ gains
        features = library.table([profile])[0]
        same = np.all(library.descriptors == features, axis=1) & (likeness[-1] == 1)
        if len(fits := np.flatnonzero(same & numbers["from_a_fit"])):
            # Its own published fit is weighed apart, or not at all, so here it is forgotten. The
            # process can do that exactly. The trees cannot, and are left out.
            share = gains[fits[0]] / self._precision[fits[0], fits[0]]
            means[0] -= share * self._weights[fits[0]]
            unexplained += share * gains[fits[0]]
        else:
            by_trees = mean_of_trees(self._trees, np.append(features, melting))
            means[0] += _SHARE_OF_TREES * (by_trees - means[0])
        variance = (unexplained + numbers["measured_noise"]) * numbers["covariance"][0][0]
        return self._shear @ means, self._shear[:, 0] * np.sqrt(variance)

    def typical(self) -> tuple[Floats, Floats]:
        """The same, of a solid whose structure is not known."""
        return self._shear @ self._numbers["constant"], self._shear[:, 0] * _ANY_LEVEL


def mean_of_trees(trees: Mapping[str, Any], features: Floats) -> float:
    """All trees descend together. A leaf has the feature -1, and its value as its threshold."""
    feature, threshold = trees["feature"], trees["threshold"]
    nodes = np.array(trees["roots"])
    while (inner := feature[nodes] >= 0).any():
        at = nodes[inner]
        nodes[inner] = np.where(features[feature[at]] <= threshold[at], at + 1, trees["right"][at])
    return float(threshold[nodes].mean())


@functools.cache
def _shipped() -> Trained:
    return Trained(shipped.content("predictors/co2_ensemble.json"))
