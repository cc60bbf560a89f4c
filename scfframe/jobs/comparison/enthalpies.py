"""How fits change with temperature: lines through the isotherms' values, and enthalpies."""

import math
from collections.abc import Sequence
from typing import cast

import attrs
import numpy as np

from scfframe.base.document import Worded
from scfframe.base.student import student_factor
from scfframe.base.temperature_tables import isotherms
from scfframe.base.units import R
from scfframe.errors import ScfframeError
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.results import Fit, fit_candidate
from scfframe.fitting.scores import Estimate
from scfframe.fitting.uncertainty import decompose
from scfframe.jobs.comparison.diagnostics import Diagnostics, linearised
from scfframe.values.components import CURVES

WIDEST_SHARE, CLOSE_ENOUGH = 0.25, 1e4
"""Half of a 95 % interval may be this share of the value, or this many J/mol."""
_KINDS = {f"{kind}_enthalpy": kind for kind in ("sublimation", "total", "vaporisation")}


@attrs.frozen
class Trend:
    """A binary parameter as a + b T, or a pressure as ln(P / Pa) = a + b / T.

    For a pressure, `enthalpy` is that of sublimation. Two isotherms give no R².
    """

    parameter: str
    a: Estimate
    b: Estimate
    r_squared: float
    enthalpy: Estimate | None = None


@attrs.frozen
class Enthalpy:
    """In J/mol, from the `fits` that `source` names, beside any given or estimated `reference`."""

    kind: str
    estimate: Estimate
    source: Worded
    fits: Sequence[Fit]
    reference: float = math.nan
    reference_origin: str = ""
    terms: Sequence["Enthalpy"] = ()
    """Those that it is the difference of."""

    @property
    def is_determined(self) -> bool:
        found = self.estimate
        is_close = found.high - found.value <= max(WIDEST_SHARE * abs(found.value), CLOSE_ENOUGH)
        return is_close and all(term.is_determined for term in self.terms)


def isotherm_fits(ranked: Sequence[Fit]) -> list[Fit]:
    """One of these equations of state fitted to each isotherm, cosolvent-free where possible.

    It is the first that fits a sublimation pressure with the fewest other parameters, a stable
    one if there is any. A property such as Tc has no value for each isotherm.
    """

    def unsuitability(fit: Fit) -> tuple[bool, bool, int, bool]:
        keys = cast(FluidCandidate, fit.candidate).parameters.values()
        # A line in T counts as more than a constant, since each isotherm would ignore it.
        count = len({key.name for key in keys}) + len({key.name for key in keys if key.varying})
        is_usual = count > 1 and any(key.name in CURVES for key in keys)
        return fit.candidate.effective, not is_usual, count, bool(fit.unstable_points)

    fits = [fit for fit in ranked if fit.knows_phases and fit.parameters]
    if not fits:
        return []
    chosen = min(fits, key=unsuitability)
    candidate = chosen.candidate
    if (own := candidate.solubility) is not None:
        pure = own.data.cosolvent == ""
        if pure.any() and np.ptp(own.data.T[pure]) > 1:
            candidate = candidate.on(pure)
    if len(isotherms(candidate.data.T)[0]) < 2:
        return []
    try:
        return fit_candidate(candidate, attrs.evolve(chosen.options, per_isotherm=True))[0]
    except ScfframeError:  # No isotherm has enough points.
        return []


def determining(name: str, fits: Sequence[Fit]) -> list[Fit]:
    """Those that determine the parameter of this name."""
    own = (fit for fit in fits if name in fit.parameters)
    return [fit for fit in own if not any(name in group for group in fit.unidentifiable)]


def trends(fits: Sequence[Fit]) -> list[Trend]:
    """One for each parameter that two or more of the isotherms determine."""
    usable = {name: determining(name, fits) for fit in fits for name in fit.parameters}
    return [_trend(name, own) for name, own in usable.items() if len(own) > 1]


def usual_enthalpies(measured: Diagnostics) -> list[Enthalpy]:
    """By Chrastil and by Bartle, and their difference. They need two cosolvent-free isotherms."""
    count = len(measured.free)
    if not count or len(isotherms(measured.free.T)[0]) < 2:
        return []
    found, shares, student = [], [], student_factor(max(count - 3, 1))
    for kind, name in (("total", "chrastil"), ("vaporisation", "bartle")):
        fit = measured.straight_lines.get(name)
        if fit is None or fit.unidentifiable:
            continue
        derived = fit.candidate.problem().derived(np.array(fit.regression.values))
        own, gradient = next(pair for pair in derived if pair[0].name == f"{kind}_enthalpy")
        residuals, slopes = linearised(fit)
        influence = gradient @ decompose(slopes)[0]
        error = math.sqrt(residuals @ residuals / fit.regression.freedom * influence @ influence)
        estimate = _estimate(own.value, error, student)
        found.append(Enthalpy(kind, estimate, Worded(fit.model, fit.title), [fit]))
        shares.append(influence * residuals)
    if len(found) < 2:
        return found
    # Both lines go through the same points, so their errors are paired point by point.
    error = math.sqrt(((shares[0] - shares[1]) ** 2).sum() * count / (count - 3))
    estimate = _estimate(found[0].estimate.value - found[1].estimate.value, error, student)
    both = [each.fits[0] for each in found]
    source = Worded("total − vaporisation", " minus ".join(fit.title for fit in both))
    return [*found, Enthalpy("solvation", estimate, source, both, terms=tuple(found))]


def implied_by(fits: Sequence[Fit]) -> list[Enthalpy]:
    """By one model: its global fit, or the line through those of its isotherms."""
    if len(fits) == 1:
        fit, source = fits[0], Worded(fits[0].model, fits[0].title)
        return [
            Enthalpy(kind, fit.estimate_of(own), source, fits, own.reference, own.reference_origin)
            for own in fit.regression.derived
            if (kind := _KINDS.get(own.name))
        ]
    line = f"the line through the isotherms, each by {fits[0].title}" if fits else ""
    found = filter(None, (trend.enthalpy for trend in trends(fits)))
    return [Enthalpy("sublimation", own, Worded("the Clapeyron line", line), fits) for own in found]


def _trend(name: str, fits: Sequence[Fit]) -> Trend:
    x = np.array([fit.T for fit in fits])
    y, errors = np.array([(f.parameters[name].value, f.parameters[name].stderr) for f in fits]).T
    if is_pressure := name in CURVES:
        x, y, errors = 1 / x, np.log(y), errors / y
    response = np.linalg.pinv(np.column_stack([np.ones_like(x), x]))
    intercept, slope = response @ y
    spare, unexplained = len(x) - 2, float(((intercept + slope * x - y) ** 2).sum())
    # Points can lie on a line by luck, so the wider of two intervals is given.
    freedom = sum(fit.regression.freedom for fit in fits)
    ways = [(np.linalg.norm(response * errors, axis=1), student_factor(freedom))]
    if spare:
        scatter = math.sqrt(unexplained / spare)
        ways.append((np.linalg.norm(response, axis=1) * scatter, student_factor(spare)))
    (a_error, b_error), student = max(ways, key=lambda way: way[0][1] * way[1])
    a = _estimate(intercept, a_error, student, "")
    b = _estimate(slope, b_error, student, "K" if is_pressure else "1/K")
    enthalpy = _estimate(-R * slope, R * b_error, student) if is_pressure else None
    r_squared = 1 - unexplained / (len(y) * y.var()) if spare and y.var() else math.nan
    return Trend(name, a, b, float(r_squared), enthalpy)


def _estimate(value: float, error: float, student: float, unit: str = "J/mol") -> Estimate:
    value, error = float(value), float(error)
    return Estimate(value, error, value - student * error, value + student * error, unit)
