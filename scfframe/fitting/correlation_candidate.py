"""A density correlation, as something to fit to solubilities."""

import functools
import math
from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.fitting.problem import (
    Derived,
    FitProblem,
    FittedValue,
    ModelInput,
    SolubilityCandidate,
    Unknown,
)
from scfframe.fitting.terms import property_inputs
from scfframe.interfaces import Correlation, Model
from scfframe.interfaces.correlations import LearntCorrelation
from scfframe.models.correlation import CorrelationCurve, parameter_names, series_of
from scfframe.models.curves import Curve
from scfframe.models.learnt import Evidence
from scfframe.properties.reference_density import reference_citation, reference_density
from scfframe.thermo.correlation import BoundCorrelation, bounds, starts, traced
from scfframe.values.components import Component
from scfframe.values.measurements import SolubilityData, distinct

_OF_SOLVENT = {
    "critical_T": ("Tc",),
    "critical_P": ("Pc",),
    "critical_density": ("Vc", "molar_mass"),
    "solvent_molar_mass": ("molar_mass",),
}
"""The solvent's properties behind each field of a correlation's state."""
# Points that differ by less, in kelvin or as a share, show no trend. Near the critical point the
# limit on the density holds first.
_MISREAD_T, _MISREAD_P, _MISREAD_DENSITY = 1.0, 0.03, 0.015
_STEP = 1e-3
_ENTHALPY_SYMBOLS = {"total": "ΔHtotal", "vaporisation": "ΔHvap"}


@attrs.frozen(eq=False, kw_only=True, slots=False)
class CorrelationCandidate(SolubilityCandidate):
    """The components have all that the correlation reads."""

    kind = "correlation"
    digits = 6  # Its terms nearly cancel.
    correlation: Correlation

    @classmethod
    def of(
        cls,
        name: str,
        data: SolubilityData,
        bound: BoundCorrelation,
        cosolvents: Sequence[Component],
    ) -> Self:
        own, equation, latex = (
            bound.correlation,
            bound.correlation.equation,
            bound.correlation.latex,
        )
        if isinstance(own, LearntCorrelation) and not cosolvents:
            equation, latex = own.pure_equation, own.pure_latex
        return cls(
            subject=name,
            label=registry.label(own),
            data=data,
            components=(bound.solvent, bound.solute, *cosolvents),
            equation=equation,
            latex=latex,
            has_prior=isinstance(own, LearntCorrelation),
            correlation=own,
        )

    @property
    def title(self) -> str:
        return registry.title(self.correlation)

    @property
    def models(self) -> tuple[Model, ...]:
        return (self.correlation,)

    @property
    def citations(self) -> list[str]:
        return [*super().citations, *filter(None, [reference_citation(self.solvent)])]

    @functools.cached_property
    def fits_mixtures_apart(self) -> bool:
        mixtures = set(zip(self.data.cosolvent, self.data.cosolvent_fraction, strict=True))
        used = [name for own in self.names.values() for name in own if name]
        is_shared = len(self.names) < len(mixtures) or len(set(used)) < len(used)
        return len(mixtures) > 1 and not is_shared

    @functools.cached_property
    def bound(self) -> BoundCorrelation:
        return BoundCorrelation(self.correlation, self.solvent, self.solute)

    @functools.cached_property
    def names(self) -> dict[str, list[str]]:
        """For each series of the data, the unknown behind each parameter, or "" for none."""
        series = distinct(self.series(self.data))
        if self.has_prior:
            series = ["", *self.cosolvent_names]
        return {each: parameter_names(self.bound, each) for each in series}

    @functools.cached_property
    def unknowns(self) -> dict[str, tuple[int, str]]:
        """For each unknown: the place of its parameter, and the series that has it alone."""
        found: dict[str, tuple[int, str]] = {}
        for series, own in self.names.items():
            for place, name in enumerate(own):
                if name:
                    is_shared = name == self.correlation.parameters[place]
                    found.setdefault(name, (place, "" if is_shared else series))
        return found

    def series(self, points: SolubilityData) -> list[str]:
        pairs = zip(points.cosolvent.tolist(), points.cosolvent_fraction.tolist(), strict=True)
        return [series_of(self.correlation, name, fraction) for name, fraction in pairs]

    def problem(self, points: SolubilityData | None = None) -> FitProblem:
        return _Problem(self, self.data if points is None else points)

    def fitted_values(self, values: Floats) -> list[FittedValue]:
        symbols = list(map(self.correlation.symbol, self.correlation.parameters))
        pairs = zip(self.unknowns.items(), values.tolist(), strict=True)
        return [
            FittedValue(symbols[place], value, [name], series=series)
            for (name, (place, series)), value in pairs
        ]

    def inputs(self) -> list[ModelInput]:
        model = traced(self.correlation)
        read = [n for field, names in _OF_SOLVENT.items() if field in model.reads for n in names]
        return [
            *property_inputs(self.solvent.name, self.solvent.properties, read),
            *property_inputs(self.solute.name, self.solute.properties, model.properties),
        ]

    def fingerprint(self) -> object:
        data, correlation = self.data, self.correlation
        state = self.bound.state(data.T, data.P, data.cosolvent_fraction)
        evidence = self.problem().evidence if self.has_prior else None
        prior = evidence and (evidence.prior, evidence.scatter)
        ranges = starts(correlation), bounds(correlation)
        return repr(traced(correlation).fingerprint), state, ranges, prior

    def curve(self, values: Floats, unidentifiable: Sequence[Sequence[str]] = ()) -> Curve:
        own, named = self.correlation, dict(zip(self.unknowns, values.tolist(), strict=True))
        return CorrelationCurve(components=self.components, correlation=own, parameters=named)


class _Problem(FitProblem):
    def __init__(self, candidate: CorrelationCandidate, points: SolubilityData) -> None:
        self.candidate, correlation = candidate, candidate.correlation
        self.T, self.observed, self.uncertainty = points.T, points.y, points.y_uncertainty
        self.points = points
        self.state = candidate.bound.state(points.T, points.P, points.cosolvent_fraction)
        limits, symbols = bounds(correlation), list(map(correlation.symbol, correlation.parameters))
        self.unknowns = [
            Unknown(
                name,
                limits[place],
                symbol=f"{symbols[place]} ({series})" if series else symbols[place],
                meaning=f"constant of {candidate.title}" + (f", with {series}" if series else ""),
            )
            for name, (place, series) in candidate.unknowns.items()
        ]
        # Each point's row says which unknown stands for each parameter. The last two are 0 and NaN.
        places = {name: place for place, name in enumerate([*candidate.unknowns, ""])}
        rows = {series: [places[name] for name in own] for series, own in candidate.names.items()}
        unfitted = [len(places)] * len(correlation.parameters)
        self.places = np.array([rows.get(series, unfitted) for series in candidate.series(points)])

    def ln_predicted(self, values: Floats) -> tuple[Floats, Floats]:
        return self._at(self.state, values)

    @functools.cached_property
    def evidence(self) -> Evidence | None:  # type: ignore[override]
        own = self.candidate
        if not own.has_prior:
            return None
        return Evidence.of(own.bound, own.cosolvents, self.points, self.ln_predicted)

    def blur(self, values: Floats) -> Floats:
        """By a small step in T and one in P, each scaled up to a misreading."""
        points, bound = self.points, self.candidate.bound
        slopes, rows = self.ln_predicted(values[None])[1][0], []
        density = reference_density(bound.solvent, points.T, points.P)
        for T, P in (
            (points.T + _STEP * _MISREAD_T, points.P),
            (points.T, points.P * (1 + _STEP * _MISREAD_P)),
        ):
            moved = reference_density(bound.solvent, T, P, strict=False)
            steps = 1 / np.maximum(_STEP, np.abs(moved / density - 1) / _MISREAD_DENSITY)
            state = bound.state(T, P, points.cosolvent_fraction, moved)
            rows.append((self._at(state, values[None])[1][0] - slopes) * steps[:, None])
        return np.asarray(np.nan_to_num(np.vstack(rows)))

    def _at(self, columns: Sequence[Floats], values: Floats) -> tuple[Floats, Floats]:
        trials, count = len(values), len(self.T)
        padded = np.hstack([values, np.broadcast_to([0.0, np.nan], (trials, 2))])
        state = [np.concatenate([column] * trials) for column in columns]
        parameters = [padded[:, place].ravel() for place in self.places.T]
        ln_y, *rates = self.candidate.bound.ln_y(state, parameters).reshape(-1, trials, count)
        slopes = np.zeros((trials, count, padded.shape[1]))
        for place, rate in zip(self.places.T, rates, strict=True):
            slopes[:, np.arange(count), place] = rate
        return ln_y, slopes[..., :-2]

    def starts(self) -> Floats:
        places = [place for place, _ in self.candidate.unknowns.values()]
        return starts(self.candidate.correlation)[:, places]

    def derived(self, values: Floats) -> list[tuple[Derived, Floats]]:
        """The enthalpies in the pure solvent."""
        candidate, correlation = self.candidate, self.candidate.correlation
        if "" not in candidate.names:
            return []

        def enthalpies(at: Floats) -> dict[str, float]:
            named = dict(zip(candidate.unknowns, at.tolist(), strict=True))
            own = {name: named.get(name, 0.0) for name in correlation.parameters}
            return dict(correlation.enthalpies(own))

        found, steps = [], np.diag(1e-6 * (1 + np.abs(values)))
        for kind, value in enthalpies(values).items():
            changes = [enthalpies(values + s)[kind] - enthalpies(values - s)[kind] for s in steps]
            symbol = _ENTHALPY_SYMBOLS.get(kind, f"ΔH({kind})")
            meaning = f"{kind} enthalpy of {candidate.solute.name}"
            derived = Derived(f"{kind}_enthalpy", symbol, meaning, "J/mol", value)
            found.append((derived, np.array(changes) / (2 * np.diag(steps))))
        return [each for each in found if math.isfinite(each[0].value)]

    def warnings(self, values: Floats) -> list[Note]:
        return self.candidate.bound.warnings()
