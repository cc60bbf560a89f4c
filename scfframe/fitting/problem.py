"""What the fitter needs to know of a model and its data."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.interfaces import Model


@attrs.frozen
class Unknown:
    """A fitted number. A standard error above `scale` means that the data do not determine it.

    A `logarithmic` one is fitted as its natural logarithm, and reported as itself.
    """

    name: str
    bounds: tuple[float, float] = (-math.inf, math.inf)
    scale: float = math.inf
    logarithmic: bool = False
    unit: str = ""


@attrs.frozen(eq=False)
class Stage:
    """The unknowns that are fitted together, and the points that they are fitted to."""

    unknowns: Flags
    points: Flags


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
    def starts(self) -> Floats:
        """Starting values, as (starts, unknowns)."""

    def stages(self) -> Sequence[Stage]:
        """Fitted in order. A stage's points do not depend on the unknowns of later stages."""
        return [Stage(np.ones(len(self.unknowns), dtype=bool), np.ones(len(self.T), dtype=bool))]

    def reporting(self) -> Floats:
        """The matrix that turns the fitted values into the reported ones.

        A line in T is fitted by its two ends, which can be bounded, but reported as a and b.
        """
        return np.eye(len(self.unknowns))

    def statuses(self, values: Floats) -> list[str]:
        """The model's own verdict on each point, where it has one: "ok" or what is wrong."""
        return []

    def warnings(self, values: Floats) -> list[str]:
        """The assumptions and caveats behind the model."""
        return []

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        lower, upper = np.array([unknown.bounds for unknown in self.unknowns]).reshape(-1, 2).T
        return lower, upper


@attrs.frozen(eq=False, kw_only=True)
class Candidate(ABC):
    """A model to fit to one data set. It is plain data, so it can be sent to another process.

    `subject` is what was measured, such as the solute. `axes` are the choices that a comparison
    varies, such as {"eos": "mmm"}, and `implied` those of them that follow from the others.
    """

    kind: ClassVar[str]
    subject: str
    label: str
    data: Any
    axes: Mapping[str, str] = attrs.field(factory=dict)
    implied: tuple[str, ...] = ()

    @property
    @abstractmethod
    def models(self) -> tuple[Model, ...]: ...

    @abstractmethod
    def problem(self, points: Any = None) -> FitProblem:
        """The problem on `data`; or, with the same unknowns, on other `points` of its type."""

    def on(self, rows: Flags) -> Self:
        return attrs.evolve(self, data=self.data.take(rows))
