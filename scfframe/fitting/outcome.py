"""The `fit` job: one model, fitted globally or to each isotherm."""

from collections.abc import Sequence
from typing import Any

import attrs

from scfframe.base.results import Result
from scfframe.base.temperature_tables import isotherms
from scfframe.errors import FitError
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Candidate
from scfframe.fitting.regression import regress
from scfframe.fitting.results import Fit
from scfframe.fitting.trends import Trend, trends
from scfframe.values.measurements import distinct


@attrs.frozen(eq=False)
class FitResult(Result):
    """The `fits` of every solute. `warnings` concern the data; each fit has its own as well."""

    page = "fit"
    fits: Sequence[Fit]
    warnings: Sequence[str] = ()

    @property
    def solutes(self) -> list[str]:
        return distinct([fit.solute for fit in self.fits])

    @property
    def trends(self) -> dict[str, list[Trend]]:
        """For each solute that was fitted per isotherm, its parameters against temperature."""
        return {solute: trends(self.fits_of(solute)) for solute in self.solutes}

    def fits_of(self, solute: str) -> list[Fit]:
        return [fit for fit in self.fits if fit.solute == solute]

    def to_columns(self) -> dict[str, list[Any]]:
        """A dict of columns that pandas accepts, with one row for each fitted value."""
        rows = [
            {"solute": fit.solute, "T": fit.T, "parameter": name, **attrs.asdict(estimate)}
            | {"aard_percent": fit.aard_percent, "averr_percent": fit.averr_percent}
            for fit in self.fits
            for name, estimate in fit.parameters.items()
        ]
        return {key: [row[key] for row in rows] for key in (rows[0] if rows else ())}


def fit_candidate(candidate: Candidate, options: FitOptions) -> tuple[list[Fit], list[str]]:
    """The fits, and a warning for each isotherm that could not be fitted while others could."""
    if not options.per_isotherm:
        regression = regress(candidate.problem(), options, cross_validate=True)
        return [Fit(candidate, options, regression)], []
    fits, failures = [], []
    levels, index = isotherms(candidate.data.T)
    for place, T in enumerate(levels.tolist()):
        part = candidate.on(index == place)
        try:
            fits.append(Fit(part, options, regress(part.problem(), options), T))
        except FitError as error:
            failures.append(f"{candidate.subject} at {T:g} K was not fitted. {error}")
    if not fits:
        raise FitError(failures[0])
    return fits, failures
