"""The numbers of a finished fit, and what a reader must be told of them."""

import functools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.english import listing
from scfframe.base.notes import Note, as_note, gravest_first
from scfframe.base.results import Result
from scfframe.base.student import student_factor
from scfframe.base.temperature_tables import isotherms
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Candidate, Derived, ModelInput
from scfframe.fitting.regression import Regression
from scfframe.fitting.uncertainty import correlation_matrix

CONFIDENCE = 0.95
POOR_PERCENT = 25.0
STATUS_MEANINGS = {
    "melt": "a solute-rich liquid forms",
    "two-fluids": "the fluid splits in two",
    "no-solid": "the solid melts",
    "metastable": "another solubility is more stable",
    "failed": "the calculation fails",
}
_SAME_CURVE = 1e-4


@attrs.frozen
class Estimate:
    """A fitted value in SI, with its standard error and 95 % interval; NaN if not determined."""

    value: float
    stderr: float
    low: float
    high: float
    unit: str = ""


class FitJob(Protocol):
    """The result that a fit is part of, which knows its data's notes and its findings."""

    def notes_on(self, fits: Sequence[Any]) -> list[Note]: ...

    def findings_on(self, fit: Any) -> Any: ...


@attrs.frozen(eq=False, repr=False)
class ScoredFit(Result):
    """A candidate with its regression, which is all that its notes and its model are made from.

    `rivals` are the other leading models of its comparison, whose disagreement widens its band.
    `misses` are its errors in the logarithm at the points that the comparison hid from it.
    """

    candidate: Candidate
    options: FitOptions
    regression: Regression
    T: float | None = None
    rivals: Sequence["ScoredFit"] = attrs.field(default=(), kw_only=True)
    misses: Sequence[float] = attrs.field(default=(), kw_only=True)
    job: FitJob | None = attrs.field(default=None, kw_only=True)

    @property
    def solute(self) -> str:
        return self.candidate.subject

    @property
    def model(self) -> str:
        return self.candidate.label

    @property
    def title(self) -> str:
        """The model in words."""
        return self.candidate.title

    @property
    def kind(self) -> str:
        return self.candidate.kind

    @property
    def knows_phases(self) -> bool:
        """Whether it can tell a melt or a split fluid, as an equation of state can."""
        return self.kind == "eos"

    @property
    def data(self) -> Any:
        return self.candidate.data

    @functools.cached_property
    def parameters(self) -> dict[str, Estimate]:
        unknowns, estimates = self.regression.unknowns, {}
        errors = np.sqrt(np.diag(self._covariance)).tolist()
        for unknown, value, error in zip(unknowns, self.regression.reported, errors, strict=True):
            low, high = value - self._student * error, value + self._student * error
            if unknown.logarithmic:
                value, low, high = np.exp(np.minimum([value, low, high], 700)).tolist()
                error *= value
            estimates[unknown.name] = Estimate(value, error, low, high, unknown.unit)
        return estimates

    @property
    def correlation(self) -> Floats:
        """The correlation matrix of `parameters`, in their order."""
        return correlation_matrix(self._covariance)

    @property
    def unidentifiable(self) -> list[list[str]]:
        """Groups of parameters that the data cannot tell apart, or do not determine."""
        return self.regression.unidentifiable

    @property
    def predicted(self) -> Floats:
        return np.exp(self.regression.ln_predicted)

    @property
    def unstable_points(self) -> dict[int, str]:
        """The status of each point, by its place in `data`, where the fitted root is not stable."""
        return {i: status for i, status in enumerate(self.regression.statuses) if status != "ok"}

    def estimate_of(self, derived: Derived) -> Estimate:
        """With an interval that is symmetric in the value itself."""
        value, reach = derived.value, self._student * derived.stderr
        return Estimate(value, derived.stderr, value - reach, value + reach, derived.unit)

    @property
    def n_points(self) -> int:
        return len(self.regression.ln_observed)

    @property
    def n_parameters(self) -> int:
        """Where a prior does part of the work, as many as the points themselves fix."""
        if self.candidate.has_prior:
            return min(round(self.regression.effective_parameters), self.n_points - 1)
        return len(self.regression.values)

    @property
    def is_degenerate(self) -> bool:
        """Whether the data leave parameters open that more than one isotherm should fix."""
        return bool(self.unidentifiable) and len(isotherms(self.data.T)[0]) > 1

    @property
    def assumed(self) -> list[ModelInput]:
        """What it reads that was neither given, estimated nor fitted."""
        return [each for each in self.candidate.inputs() if each.known.origin == "assumed"]

    @property
    def aard_percent(self) -> float:
        return _aard(self._errors)

    @property
    def cv_aard_percent(self) -> float:
        """With each isotherm left out in turn; NaN if the others cannot predict it."""
        left_out = self.regression.ln_left_out
        return _aard(np.subtract(left_out, self.regression.ln_observed)) if left_out else math.nan

    @property
    def averr_percent(self) -> float:
        observed = np.exp(self.regression.ln_observed)
        return float(100 * np.sqrt(np.mean((self.predicted - observed) ** 2)) / observed.mean())

    @property
    def rmse_log10(self) -> float:
        return float(np.sqrt(np.mean(self._errors**2)) / math.log(10))

    @property
    def adjusted_r2(self) -> float:
        """Of ln y."""
        spare = self.n_points - self.regression.effective_parameters
        if self.n_points < 2 or spare < 1:
            return math.nan
        spread = float(np.var(self.regression.ln_observed, ddof=1))
        unexplained = float((self._errors**2).sum()) / spare
        return 1 - unexplained / spread if spread > 0 else math.nan

    @property
    def aicc(self) -> float:
        """Of the errors in ln y. The variance counts as a parameter, and flat directions do not."""
        n, k = self.n_points, self.regression.effective_parameters + 1
        if n <= k + 1:
            return math.nan
        # Below this the errors are rounding noise, which should not decide a ranking.
        variance = max(float(np.mean((self._errors * self.regression.weights) ** 2)), 1e-20)
        return n * math.log(variance) + 2 * k + 2 * k * (k + 1) / (n - k - 1)

    def to_columns(self) -> dict[str, list[Any]]:
        """A dict of columns that pandas accepts, with one row for each fitted value."""
        rows = [
            {"solute": self.solute, "T": self.T, "parameter": name, **attrs.asdict(estimate)}
            | {"aard_percent": self.aard_percent, "averr_percent": self.averr_percent}
            for name, estimate in self.parameters.items()
        ]
        return {key: [row[key] for row in rows] for key in (rows[0] if rows else ())}

    def has_curve_of(self, other: "ScoredFit") -> bool:
        """Whether two fits to the same data give the same values with as many parameters."""
        a, b = self.regression, other.regression
        if a.rank != b.rank or abs(a.ln_predicted[0] - b.ln_predicted[0]) > _SAME_CURVE:
            return False
        return bool(np.abs(np.subtract(a.ln_predicted, b.ln_predicted)).max() <= _SAME_CURVE)

    @property
    def _covariance(self) -> Floats:
        return np.reshape(self.regression.covariance, (len(self.regression.values),) * 2)

    @property
    def _errors(self) -> Floats:
        return np.subtract(self.regression.ln_predicted, self.regression.ln_observed)

    @functools.cached_property
    def _student(self) -> float:
        return student_factor(self.regression.freedom, CONFIDENCE)


def _aard(ln_errors: Floats) -> float:
    return float(100 * np.mean(np.abs(np.expm1(np.minimum(ln_errors, 600)))))


def model_notes(fits: Sequence[ScoredFit]) -> list[Note]:
    """Its own doubts, and all that its job says of it and of its data."""
    job = fits[0].job
    return gravest_first(doubts(fits) if job is None else job.notes_on(fits))


def doubts(fits: Sequence[ScoredFit]) -> list[Note]:
    """Those that follow from the regression alone: of a global fit, or of each isotherm's."""
    notes = []
    if (error := aard_of(fits)) > POOR_PERCENT:
        text = (
            f"The fit is poor: it misses the points by {error:.0f} % on average. Check the data, "
            "and its deviations from them."
        )
        notes.append(Note(text, "poor-fit", fits[0].solute))
    if any(fit.unstable_points for fit in fits):
        notes.append(Note(_instability(fits), "unstable", fits[0].solute))
    places: dict[Note, list[str]] = {}
    for fit in fits:
        for warning in fit.regression.warnings:
            places.setdefault(as_note(warning), []).append(f"{fit.T or math.nan:g} K")
    notes += _undetermined(fits)
    for note, where in places.items():
        notes.append(note if len(where) >= len(fits) else note.about(f"At {listing(where)}"))
    return notes


def aard_of(fits: Sequence[ScoredFit]) -> float:
    return float(np.average([f.aard_percent for f in fits], weights=[f.n_points for f in fits]))


def is_varied(values: Floats) -> bool:
    """Whether pressures or compositions differ by more than the jitter about one set point."""
    return bool(np.ptp(values) > 0.05 * values.max())


def symbols(fits: Iterable[ScoredFit]) -> dict[str, str]:
    """For the name of each fitted parameter."""
    return {each.name: each.symbol for fit in fits for each in fit.regression.unknowns}


def _undetermined(fits: Sequence[ScoredFit]) -> list[Note]:
    names = dict.fromkeys(name for fit in fits for group in fit.unidentifiable for name in group)
    loose = listing(map(symbols(fits).__getitem__, names), 6)
    if fits[0].candidate.has_prior:
        return _borrowed_trends(fits[0]) if len(fits) == 1 else []
    if len(fits) == 1 and len(isotherms(fits[0].data.T)[0]) == 1:
        text = f"With one isotherm, the model holds only at {fits[0].data.T.mean():.5g} K"
        if loose:
            text += f", and the data do not determine {loose}: do not report those"
        text += ". Measure another to learn the effect of T."
    elif loose:
        text = (
            f"The data do not determine {loose}. Other values fit equally well, so do not report "
            "them or extrapolate with them."
        )
    else:
        return []
    return [Note(text, "unidentifiable" if loose else "one-isotherm", ", ".join(names))]


def _borrowed_trends(fit: ScoredFit) -> list[Note]:
    """Where a prior stands in for what the points do not span."""
    data = fit.data
    spans = {"temperature": len(isotherms(data.T)[0]) > 1, "pressure": is_varied(data.P)}
    if not (fixed := [name for name, is_spanned in spans.items() if not is_spanned]):
        return []
    text = (
        f"The points are at one {listing(fixed)}, so the trend with {' and with '.join(fixed)} is "
        "that of other solids. The band allows for this, and a point elsewhere would narrow it."
    )
    return [Note(text, "borrowed-trend", fit.solute)]


def _instability(fits: Sequence[ScoredFit]) -> str:
    statuses = Counter(status for fit in fits for status in fit.unstable_points.values())
    meanings = (STATUS_MEANINGS.get(status, status) for status, _ in statuses.most_common())
    return (
        f"The fit is not a stable state at {statuses.total():,} of "
        f"{sum(fit.n_points for fit in fits):,} points, where the model says that "
        f"{listing(meanings, word='or')}. Use it only to interpolate."
    )
