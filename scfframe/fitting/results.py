"""A finished fit, which gives its curves, its model and its notes."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import isotherms
from scfframe.equilibria.states import CosolventFraction
from scfframe.errors import FitError
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Candidate
from scfframe.fitting.regression import bootstrap, cross_validated, regress
from scfframe.fitting.scores import CONFIDENCE, ScoredFit, doubts, model_notes
from scfframe.models.answer import ModelSolubility
from scfframe.models.band import Uncertainty
from scfframe.models.curves import Curve, Shift, small_step
from scfframe.models.model import SolubilityModel
from scfframe.values.measurements import SolubilityData


@attrs.frozen
class Skipped:
    """A model that was not fitted. `title` is the model in words, if it got far enough for that."""

    solute: str
    model: str
    reason: str
    kind: str = attrs.field(default="", kw_only=True)
    title: str = attrs.field(default="", kw_only=True)

    @property
    def knows_phases(self) -> bool:
        return self.kind == "eos"


class Modelled(ABC):
    """A result that can be asked for solubilities."""

    @abstractmethod
    def as_model(self) -> SolubilityModel: ...

    def solubility(
        self,
        T: ArrayLike,
        P: ArrayLike,
        cosolvent_fraction: CosolventFraction = 0.0,
        *,
        stability: bool = True,
    ) -> ModelSolubility:
        """y with its 90 % prediction band. With several cosolvents, give the fractions by name."""
        return self.as_model().solubility(T, P, cosolvent_fraction, stability=stability)


@attrs.frozen(eq=False, repr=False)
class Fit(ScoredFit, Modelled):
    """One model fitted to one data set, or to the isotherm at `T`."""

    page = "fit"

    @functools.cached_property
    def caveats(self) -> list[Note]:
        """Those of its `warnings` that concern this model alone, and not its data."""
        return doubts([self])

    def own_notes(self) -> list[Note]:
        return model_notes([self])

    @property
    def unread(self) -> list[Note]:
        """Those are about its job, which tells of them."""
        return []

    @functools.cached_property
    def findings(self) -> list[Any]:
        """Those of a `fit` of this model alone."""
        return [self.job.findings_on(self)] if self.job else []

    def as_model(self) -> SolubilityModel:
        return self._as_model

    def curve(self, points: Any) -> Floats:
        """The fitted model at other points, of the same type as `data`."""
        values = np.array([self.regression.values])
        return np.asarray(np.exp(self.candidate.problem(points).ln_predicted(values)[0][0]))

    def band(self, points: Any) -> tuple[Floats, Floats]:
        """The 95 % bootstrap band of `curve`; NaN where a tenth of the refits give no value.

        It is widened by Student's factor, since few residuals understate the scatter.
        """
        values = np.vstack([self.regression.values, self._refits])
        ln_y = self.candidate.problem(points).ln_predicted(values)[0]
        deviations = ln_y[1:] - ln_y[0]
        known = np.isfinite(deviations).sum(axis=0) > 0.9 * len(deviations)
        edges = np.full((2, len(known)), np.nan)
        if known.any():
            tail = (1 - CONFIDENCE) / 2
            edges[:, known] = np.nanquantile(deviations[:, known], [tail, 1 - tail], axis=0)
            edges *= self._student / NormalDist().inv_cdf(1 - tail)
        low, high = np.exp(ln_y[0] + edges)
        return low, high

    def __repr__(self) -> str:
        return f"Fit({self.solute}: {self.model}, AARD {self.aard_percent:.3g} %)"

    @functools.cached_property
    def _as_model(self) -> SolubilityModel:
        return model_of([self])

    @functools.cached_property
    def _refits(self) -> Floats:
        return bootstrap(self.candidate.problem(), self.options, self.regression)


def fit_candidate(candidate: Candidate, options: FitOptions) -> tuple[list[Fit], list[Note]]:
    """The fits, and a warning for each isotherm that could not be fitted while others could."""
    levels, index = isotherms(candidate.data.T)
    if not options.per_isotherm:
        regression = regress(problem := candidate.problem(), options)
        if len(levels) > 1:
            regression = cross_validated(problem, options, regression)[0]
        return [Fit(candidate, options, regression)], []
    fits, failures = [], []
    for place, T in enumerate(levels.tolist()):
        part = candidate.on(index == place)
        try:
            fits.append(Fit(part, options, regress(part.problem(), options), T))
        except FitError as error:
            text = f"{candidate.subject} at {T:g} K was not fitted. {error}"
            failures.append(Note(text, "not-fitted", candidate.subject))
    if not fits:
        raise FitError(failures[0])
    return fits, failures


def joined_candidate(fits: Sequence[Fit]) -> Candidate:
    """That of one model's fits, with the points of all of them one after another."""
    first = fits[0]
    if len(fits) == 1:
        return first.candidate
    return attrs.evolve(first.candidate, data=first.data.joined([fit.data for fit in fits]))


def model_of(fits: Sequence[ScoredFit]) -> SolubilityModel:
    """Of one global fit, or of one solute's fits to separate isotherms."""
    first, parts = fits[0], [_curve(fit) for fit in fits]

    def whole(parts: Sequence[Curve]) -> Curve:
        levels = [np.unique(fit.data.T) for fit in fits]
        return parts[0] if first.T is None else parts[0].joined([*zip(levels, parts, strict=True)])

    def shift(place: int, direction: Floats) -> Shift:
        step = small_step(np.array(fits[place].regression.values), direction)
        moved = [*parts[:place], _curve(fits[place], step * direction), *parts[place + 1 :]]
        return Shift.between(curve, whole(moved), step)

    curve, regressions = whole(parts), [fit.regression for fit in fits]
    spare = sum(each.freedom for each in regressions)
    scatter = math.sqrt(sum(each.scatter**2 * each.freedom for each in regressions) / spare)
    deviations, free = [], []
    for place, regression in enumerate(regressions):
        deviations += [shift(place, scatter * row) for row in np.array(regression.spread)]
        free += [shift(place, row) for row in np.array(regression.free)]
    uncertainty = Uncertainty(scatter, spare, deviations, free, [*map(_curve, first.rivals)])
    measured = SolubilityData.joined([fit.data for fit in fits])
    return SolubilityModel(
        curve, measured, uncertainty, model_notes(fits), first.title, first.model
    )


def _curve(fit: ScoredFit, change: Floats | float = 0.0) -> Curve:
    return fit.candidate.curve(np.array(fit.regression.values) + change, fit.unidentifiable)
