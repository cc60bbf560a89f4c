"""What the fitter needs to know of a model and its data."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.arrays import Floats, Integers


@attrs.frozen
class Unknown:
    """A fitted number. `scale` is a change in it that a user would call large.

    A `logarithmic` one is fitted as its natural logarithm, and reported as itself.
    """

    name: str
    bounds: tuple[float, float] = (-math.inf, math.inf)
    scale: float = math.inf
    logarithmic: bool = False


class FitProblem(ABC):
    """A positive quantity measured at some points, and a model of it with unknown numbers.

    Correlations, equations of state and bubble pressures all look like this to the fitter.
    """

    unknowns: Sequence[Unknown]
    T: Floats
    observed: Floats
    uncertainty: Floats

    @abstractmethod
    def ln_predicted(self, values: Floats) -> tuple[Floats, Floats]:
        """For `values` of shape (trials, unknowns): ln of the prediction as (trials, points),
        NaN where there is none, and its exact derivatives as (trials, points, unknowns)."""

    @abstractmethod
    def starts(self, points: Integers) -> Floats:
        """Starting values, as (starts, unknowns), that use the measurements at `points` only."""

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        lower, upper = np.array([unknown.bounds for unknown in self.unknowns]).reshape(-1, 2).T
        return lower, upper
