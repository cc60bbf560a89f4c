"""Straight lines through the values that each isotherm gave."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.components import CURVES
from scfframe.fitting.results import Estimate, Fit, student_factor
from scfframe.units import R


@attrs.frozen
class Trend:
    """A binary parameter as a + b T, or a pressure as ln(P / Pa) = a + b / T.

    For a pressure, `enthalpy` is that of sublimation. Two isotherms give no R² and no errors.
    """

    parameter: str
    a: Estimate
    b: Estimate
    r_squared: float
    enthalpy: Estimate | None = None


def trends(fits: Sequence[Fit]) -> list[Trend]:
    """One for each parameter that two or more of the isotherms determine."""
    found = []
    for name in dict.fromkeys(name for fit in fits for name in fit.parameters):
        usable = [
            fit
            for fit in fits
            if name in fit.parameters and not any(name in group for group in fit.unidentifiable)
        ]
        if len(usable) < 2:
            continue
        T = np.array([fit.T for fit in usable])
        values = np.array([fit.parameters[name].value for fit in usable])
        is_pressure = name in CURVES
        x, y = (1 / T, np.log(values)) if is_pressure else (T, values)
        slope, intercept = np.polyfit(x, y, 1)
        spare, unexplained = len(x) - 2, float(((intercept + slope * x - y) ** 2).sum())
        slope_error = math.sqrt(unexplained / spare / (len(x) * x.var())) if spare else math.nan
        reach = student_factor(spare) if spare else math.nan
        a = _estimate(intercept, slope_error * math.sqrt(np.mean(x**2)), reach)
        b = _estimate(slope, slope_error, reach, "K" if is_pressure else "1/K")
        enthalpy = _estimate(-R * slope, R * slope_error, reach, "J/mol") if is_pressure else None
        r_squared = 1 - unexplained / (len(y) * y.var()) if spare and y.var() else math.nan
        found.append(Trend(name, a, b, float(r_squared), enthalpy))
    return found


def _estimate(value: float, error: float, reach: float, unit: str = "") -> Estimate:
    value = float(value)
    return Estimate(value, error, value - reach * error, value + reach * error, unit)
