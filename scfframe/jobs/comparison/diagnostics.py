"""What measured solubilities show by themselves: consistency, enhancement and their sources."""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe import registry
from scfframe.base.arrays import Flags, Floats
from scfframe.base.english import counted, listing
from scfframe.base.notes import Note
from scfframe.base.student import student_factor
from scfframe.base.temperature_tables import isotherms
from scfframe.datasets.measured_solubility import correlation_candidate
from scfframe.datasets.subjects import Subject
from scfframe.errors import ScfframeError
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import SolubilityCandidate
from scfframe.fitting.results import Fit, fit_candidate
from scfframe.fitting.uncertainty import decompose
from scfframe.interfaces import Correlation
from scfframe.jobs.prediction.published import PublishedCurve, published_curve
from scfframe.models.evidence import SourceOffset
from scfframe.properties import identified, resolve
from scfframe.properties.reference_density import reference_citation, reference_density
from scfframe.values.measurements import SolubilityData, distinct

_FEWEST_POINTS = 5
_FALSE_ALARMS = 0.05
_SMALLEST_OUTLIER = math.log(1.05)
_BAR = 1e5
_STRAIGHT_LINES = ("chrastil", "bartle", "kumar-johnston")
_SAME_PRESSURE = 0.01
_MOST_SOURCES, _NOTABLE = 100, 1.15
_LIKELY_SLIP = 1.5
"""An outlier by less than this factor is more often the line's own fault."""


@attrs.frozen(eq=False)
class Consistency:
    """The Méndez-Santiago-Teja plot: T ln(y P / 1 bar) - C T against density, in K and kg/m3."""

    fit: Fit
    density: Floats
    measured: Floats
    line: Floats
    outliers: Flags


@attrs.frozen(eq=False, slots=False)
class Diagnostics:
    """What the points of a `candidate` show, whichever model is fitted to them."""

    candidate: SolubilityCandidate

    @functools.cached_property
    def density(self) -> Floats | None:
        """The pure solvent's, if its reference equation reaches the points."""
        own = self.candidate
        try:
            return reference_density(identified(own.solvent), own.data.T, own.data.P)
        except ScfframeError:  # The correlations are listed as skipped, with this reason.
            return None

    @property
    def density_citation(self) -> str:
        solvent = self.candidate.solvent
        return "" if self.density is None else reference_citation(identified(solvent))

    @property
    def mass_per_volume(self) -> Floats | None:
        """The solute's kg in a cubic metre of fluid of the pure solvent's molar density."""
        own, y = self.candidate, self.candidate.data.y
        try:
            solute, solvent = (
                resolve(component, {"molar_mass": "g/L"}).properties["molar_mass"]
                for component in (own.solute, own.solvent)
            )
        except ScfframeError:
            return None
        if solute.origin == "assumed" or self.density is None:
            return None
        return np.asarray(y / (1 - y) * (solute.value / solvent.value) * self.density)

    @functools.cached_property
    def free(self) -> SolubilityData:
        """The cosolvent-free points."""
        return self.candidate.data.take(self.candidate.data.cosolvent == "")

    @functools.cached_property
    def enhancement(self) -> Floats:
        """y over the cosolvent-free y at the same T and P; NaN where that was not measured.

        That y is interpolated in logarithms, along the density if it is known.
        """
        data = self.candidate.data
        factors, index = np.full(len(data), np.nan), isotherms(data.T)[1]
        free, along = data.cosolvent == "", np.log(data.P if self.density is None else self.density)
        for level in np.unique(index[free]):
            base, own = free & (index == level), ~free & (index == level)
            nodes, repeat = np.unique(along[base], return_inverse=True)
            ln_y = np.bincount(repeat, np.log(data.y[base])) / np.bincount(repeat)
            low, high = data.P[base].min(), data.P[base].max()
            own &= (data.P >= low * (1 - _SAME_PRESSURE)) & (data.P <= high * (1 + _SAME_PRESSURE))
            factors[own] = data.y[own] / np.exp(np.interp(along[own], nodes, ln_y))
        return factors

    @functools.cached_property
    def consistency(self) -> Consistency | None:
        """Of the cosolvent-free points.

        An outlier is over 5 % off the line through the other points, and further than chance would
        put any point in 19 of 20 data sets.
        """
        if (fit := self._correlated("mendez-santiago-teja")) is None:
            return None
        free, (residuals, slopes) = self.free, linearised(fit)
        room = np.maximum(1 - np.einsum("ij,ji->i", slopes, decompose(slopes)[0]), 1e-9)
        spare = len(free) - fit.regression.rank - 1
        others = np.maximum(residuals @ residuals - residuals**2 / room, 0) / spare
        limit = student_factor(spare, 1 - _FALSE_ALARMS / len(free)) * np.sqrt(others * room)
        outliers = np.abs(residuals) > np.maximum(limit, _SMALLEST_OUTLIER * room)
        # On one isotherm C is not determined, and only shifts the plot.
        C = fit.parameters["C"].value if len(isotherms(free.T)[0]) > 1 else 0.0
        measured, line = (free.T * (np.log(y * free.P / _BAR) - C) for y in (free.y, fit.predicted))
        density = reference_density(fit.candidate.components[0], free.T, free.P)
        return Consistency(fit, density, measured, line, outliers)

    @functools.cached_property
    def straight_lines(self) -> dict[str, Fit]:
        """Fitted to the cosolvent-free points, by the name of the correlation."""
        return {name: fit for name in _STRAIGHT_LINES if (fit := self._correlated(name))}

    @functools.cached_property
    def published(self) -> PublishedCurve | None:
        """The solid's published curve at the points, checked against them."""
        own = self.candidate
        return published_curve(own.solute, own.solvent, own.data.T, own.data.P, own.data)

    def published_at(self, T: ArrayLike, P: ArrayLike) -> PublishedCurve | None:
        return published_curve(self.candidate.solute, self.candidate.solvent, T, P)

    @functools.cached_property
    def notes(self) -> list[Note]:
        """Where the points disagree with a published curve, or with one another."""
        notes = [] if self.published is None else list(self.published.notes)
        if self.consistency is not None and self.consistency.outliers.any():
            notes.append(_outlier_note(self.consistency))
        return notes

    def _correlated(self, name: str) -> Fit | None:
        """None if there are too few points, or the solvent has no reference density."""
        own = self.candidate
        if len(self.free) < _FEWEST_POINTS:
            return None
        subject = Subject(own.subject, own.solute, own.solvent, (), self.free)
        try:
            candidate = correlation_candidate(subject, registry.get(Correlation, name))
            return fit_candidate(candidate, FitOptions())[0][0]
        except ScfframeError:
            return None


def constant_solubility(data: object) -> str:
    """Why nothing is fitted to many states with one y; "" for any other data."""
    if not isinstance(data, SolubilityData) or np.ptp(data.y):
        return ""
    states = len(set(zip(isotherms(data.T)[1], np.round(data.P, -6), strict=True)))
    if states < _FEWEST_POINTS:
        return ""
    return (
        f"All {len(data):,} points have the same solubility, y = {data.y[0]:.3g}, though their "
        "conditions differ. Check that the right column was read, and that it was not rounded."
    )


def linearised(fit: Fit) -> tuple[Floats, Floats]:
    """Its residuals in the logarithm, and their slopes in its parameters."""
    ln_y, slopes = fit.candidate.problem().ln_predicted(np.array([fit.regression.values]))
    return fit.regression.ln_observed - ln_y[0], slopes[0]


def offsets_of(fits: Sequence[Fit]) -> list[SourceOffset]:
    """Of one model's fits: its own, or else those that it would have found had it fitted them."""
    fit = fits[0]
    if fit.regression.offsets or len(fits) > 1 or fit.candidate.solubility is None:
        return fit.regression.offsets
    names = distinct(fit.data.source[fit.data.source != ""])
    if not 1 < len(names) <= _MOST_SOURCES:
        return []
    members = fit.data.source[:, None] == np.array(names, dtype=object)
    # The offsets add up to nothing, so that the curve keeps its place between the sources.
    contrasts = np.vstack([np.eye(len(names) - 1), -np.ones(len(names) - 1)])
    weights, (residuals, slopes) = np.array(fit.regression.weights), linearised(fit)
    design = np.hstack([members @ contrasts, slopes]) * weights[:, None]
    residuals = residuals * weights
    inverse, flat = decompose(design)
    spare = len(residuals) - fit.regression.rank - len(names) + 1
    if spare < 1 or len(flat) > len(fit.regression.values) - fit.regression.rank:
        return []  # Each source has its own isotherm, say, so that its offset passes for a trend.
    left = residuals - design @ inverse @ residuals
    response = contrasts @ inverse[: len(names) - 1]
    reach = student_factor(spare, 0.9) * np.sqrt(left @ left / spare)
    ends = np.outer([0, -1, 1], reach * np.linalg.norm(response, axis=1))
    factors = np.exp(response @ residuals + ends).tolist()
    return list(map(SourceOffset, names, *factors, members.sum(axis=0).tolist()))


def pooling_notes(fits: Sequence[Fit]) -> list[Note]:
    """For a model that has no offsets, although its sources clearly differ."""
    offsets = sorted(offsets_of(fits), key=lambda each: each.factor)
    if fits[0].regression.offsets or not offsets:
        return []
    low, high = offsets[0], offsets[-1]
    if high.low <= low.high or high.factor < _NOTABLE * low.factor:
        return []
    text = (
        f"The points of {high.source} lie {high.factor / low.factor:.2g} times as high as those "
        f"of {low.source}. This model pools them, so its error is in part their disagreement."
    )
    return [Note(text, "sources-differ", high.source)]


def _outlier_note(found: Consistency) -> Note:
    data = found.fit.data.take(found.outliers)
    ratios = data.y / found.fit.predicted[found.outliers]
    places = (
        f"{ratio:.2g} times the line at {T:g} K, {P / 1e6:g} MPa"
        for ratio, T, P in zip(ratios, data.T, data.P, strict=True)
    )
    text = (
        f"Check {counted(len(data), 'point')} off the Méndez-Santiago-Teja line, kept in every "
        f"fit: {listing(places, 2)}. The line itself often fails at low densities."
    )
    is_large = np.abs(np.log(ratios)).max() > np.log(_LIKELY_SLIP)
    return Note(text, "outlier", found.fit.solute, "caution" if is_large else "routine")
