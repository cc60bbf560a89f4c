"""Hides parts of the data from a fit in turn, to see how well it predicts them."""

from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats, Integers
from scfframe.base.english import counted
from scfframe.base.temperature_tables import isotherms
from scfframe.errors import FitError
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Candidate
from scfframe.fitting.regression import Regression, cross_validated, regress
from scfframe.fitting.scores import is_varied
from scfframe.values.measurements import SolubilityData

_SPARE_POINTS = 3
"""AICc counts the variance as a parameter and needs two more points than parameters."""
_MOST_FOLDS = 20
_QUARTERS = 4
_MODEL_ERROR = 0.05
"""In ln y. No equation follows the points more closely, however precise they are."""


@attrs.frozen
class Trial:
    """A fit, and its miss in the logarithm at each point of `hidden_parts`, part after part."""

    regression: Regression
    misses: list[float]


def tried(candidate: Candidate, options: FitOptions) -> Trial:
    problem = candidate.problem()
    require_states(candidate, len(problem.unknowns))
    regression = regress(problem, options, spare_points=_SPARE_POINTS)
    parts = hidden_parts(candidate)
    regression, predicted = cross_validated(problem, options, regression, parts)
    return Trial(regression, (predicted - regression.ln_observed)[parts].tolist())


def require_states(candidate: Candidate, parameters: int) -> None:
    """A curve that can pass through every state proves nothing, however often each is repeated."""
    data = candidate.data
    columns = [isotherms(data.T)[1], getattr(data, candidate.observable.against)]
    if isinstance(data, SolubilityData):
        columns += [data.cosolvent, data.cosolvent_fraction]
    states, least = len(set(zip(*columns, strict=True))), parameters + _SPARE_POINTS
    if not candidate.has_prior and (states <= parameters or len(data) < least):
        repeats = f", at {counted(states, 'state')}" if states < len(data) else ""
        raise FitError(
            f"Too few points: {len(data)}{repeats}. Comparing a fit of "
            f"{counted(parameters, 'parameter')} needs {least}, at over {parameters} states."
        )


def hidden_parts(candidate: Candidate) -> Flags:
    """As (parts, points): each isotherm, each quarter of the pressures, the richest mixtures.

    A part is hidden only where what is left still spans that direction.
    """
    data, parts = candidate.data, []
    isotherm = isotherms(data.T)[1]
    if isotherm.max() >= 2:
        parts += list(_each(isotherm % _MOST_FOLDS))
    along = getattr(data, candidate.observable.against)
    if is_varied(along):
        below = np.searchsorted(np.sort(along), along)
        parts += list(_each(np.unique(_QUARTERS * below // len(along), return_inverse=True)[1]))
    if not isinstance(data, SolubilityData):
        return np.array(parts, dtype=bool).reshape(-1, len(data))
    members = [data.cosolvent == name for name in dict.fromkeys(data.cosolvent)]
    richest = np.zeros(len(data), dtype=bool)
    for own in members:
        fractions = data.cosolvent_fraction[own]
        richest[own] = (fractions == fractions.max()) & (fractions > fractions.min())
    hidden = np.array([*parts, richest])
    for own in members:  # No fit is asked about a cosolvent that it has not seen.
        hidden[hidden[:, own].all(axis=1)] &= ~own
    return np.asarray(hidden[hidden.any(axis=1)])


def relative_uncertainties(data: Any) -> Floats:
    """Those that were stated of solubilities, and NaN for any other point."""
    if not isinstance(data, SolubilityData):
        return np.full(len(data), np.nan)
    return data.y_uncertainty / data.y


def point_weights(data: Any) -> Floats:
    """Less for a point whose stated uncertainty is large. One that states none is typical."""
    relative = relative_uncertainties(data)
    is_stated = relative > 0
    typical = np.median(relative[is_stated]) if is_stated.any() else 0.0
    return np.asarray(1 / (_MODEL_ERROR**2 + np.where(is_stated, relative, typical) ** 2))


def _each(groups: Integers) -> Flags:
    return np.asarray(groups == np.arange(groups.max() + 1)[:, None])
