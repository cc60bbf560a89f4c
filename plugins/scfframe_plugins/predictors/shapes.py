"""How solids' curves in CO2 differ in shape. tests/validation/learn_prior.py writes the numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scfframe.interfaces import Floats, SolventStates
from scfframe.math import Scalar, log

BAR = 1e5


def reduced(T: Scalar, density: Scalar) -> tuple[Scalar, Scalar]:
    """d and t, which are zero at a usual state."""
    return (density - 750) / 250, 1000 / T - 1000 / 323


def terms(T: Scalar, P: Scalar, density: Scalar) -> list[Scalar]:
    """ln(y P / 1 bar) is linear in these."""
    d, t = reduced(T, density)
    return [1.0, d, t, d * d, d * t, t * t, log(P / 175e5)]


def basis(states: SolventStates) -> Floats:
    """The `terms` as columns."""
    return np.column_stack(np.broadcast_arrays(*terms(states.T, states.P, states.density)))


def around(learnt: Mapping[str, Any], means: Floats, level: Floats) -> tuple[Floats, Floats]:
    """All coefficients and a root of their covariance, from the first few and the level's own."""
    root = np.pad(learnt["shape"], ((1, 0), (1, 0)))
    root[: len(level), 0] = level
    return np.pad(means, (0, len(root) - len(means))), root


def scatter(learnt: Mapping[str, Any], density: Floats) -> Floats:
    """In a thin fluid, y is small and steep, and so is measured less well."""
    return np.asarray(learnt["scatter"] * (1 + np.maximum(650 - density, 0) / 250))
