"""Fits a study's own model to its data, globally or to each isotherm."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import attrs

from scfframe.base.notes import Note
from scfframe.datasets.data_set import DataSet
from scfframe.errors import FitError, ScfframeError
from scfframe.fitting.results import Fit, Modelled, fit_candidate
from scfframe.jobs.comparison.diagnostics import constant_solubility
from scfframe.jobs.comparison.enthalpies import Trend
from scfframe.jobs.comparison.findings import FittingResult
from scfframe.models.model import SolubilityModel
from scfframe.study.spec import StudySpec


@attrs.frozen(eq=False)
class FitResult(FittingResult, Modelled):
    page = "fit"

    @property
    def trends(self) -> dict[str, list[Trend]]:
        """For each solute that was fitted per isotherm, its parameters against temperature."""
        return {own.solute: own.trends for own in self.findings}

    def fits_of(self, solute: str) -> list[Fit]:
        return self._by_solute.get(solute, [])

    def as_model(self, solute: str | None = None) -> SolubilityModel:
        """The values of separate isotherms become tables."""
        return self.findings_of(solute).model

    def to_columns(self) -> dict[str, list[Any]]:
        """A dict of columns that pandas accepts, with one row for each fitted value."""
        columns: dict[str, list[Any]] = defaultdict(list)
        for fit in self.fits:
            for name, column in fit.to_columns().items():
                columns[name] += column
        return dict(columns)


def fit_all(spec: StudySpec, sets: Sequence[DataSet], warnings: Sequence[str]) -> FitResult:
    """With several sets, one that cannot be fitted is a warning and stops no other."""
    fits, failures = [], []
    for measured in sets:
        try:
            if reason := constant_solubility(measured.data):
                raise FitError(reason)
            own, skipped = fit_candidate(measured.own_candidate(), spec.fit_options)
        except ScfframeError as error:
            if len(sets) == 1:
                raise spec.locate(error) from error
            text = f"{measured.name} was not fitted. {error}"
            own, skipped = [], [Note(text, "not-fitted", measured.name)]
        fits += own
        failures += skipped
    if not fits:
        raise FitError(f"Nothing could be fitted. {failures[0]}", place=spec.where)
    return FitResult(fits, (*warnings, *failures))
