"""The numbers of a model, fitted or given, with enough digits to reproduce its fit."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.temperature_tables import isotherms
from scfframe.fitting.results import Fit
from scfframe.interfaces import TemperatureFunction
from scfframe.report.pages.wording import rounded
from scfframe.report.paper.manuscript import Footnotes, PrintedNumber, Value
from scfframe.report.paper.text import NO_BREAK, text, typeset
from scfframe.values.components import PressureCurve
from scfframe.values.curves import ClapeyronCurve, TabulatedCurve

_DIGITS, _MOST_DIGITS = 6, 15
_CLOSE_ENOUGH = 2e-4
"""In ln y, between a fit and its printed parameters."""
_USUAL_UNITS = {
    "Pa": ("MPa", 1e-6),
    "m3/mol": ("cm³/mol", 1e6),
    "kg/mol": ("g/mol", 1e3),
    "J/mol": ("kJ/mol", 1e-3),
}
_UNDETERMINED = text(
    "A value marked † is not determined by the data, and is given only so that the fitted curve "
    "can be reproduced."
)


def fitted_values(fit: Fit, footnotes: Footnotes) -> list[Value]:
    loose = {name for group in fit.unidentifiable for name in group}
    if loose:
        footnotes.define(_UNDETERMINED)
    values, digits = [], _digits(fit) if fit.kind == "correlation" else _DIGITS
    for each in fit.candidate.fitted_values(np.array(fit.regression.values)):
        mark = "†" if loose.intersection(each.unknowns) else ""
        named = named_values(each.symbol, each.value, each.unit, fit.data.T, footnotes, digits)
        values += [attrs.evolve(value, mark=mark, group=each.series) for value in named]
    return values


def named_values(
    symbol: str, value: Any, unit: str, T: Floats, footnotes: Footnotes, digits: int = _DIGITS
) -> list[Value]:
    """A number, or the numbers of a function of temperature. `T` are the measured temperatures."""
    found: Sequence[tuple[str, float, str]]
    if isinstance(value, ClapeyronCurve):
        found = [("A", value.A, ""), ("B", value.B, "K")]
        footnotes.define(text("log₁₀({}/Pa) = $A$ − $B$/$T$.", typeset(symbol)))
    elif isinstance(value, PressureCurve):
        T = np.array(value.T) if isinstance(value, TabulatedCurve) else isotherms(T)[0]
        pressures = np.exp(value.ln_pressure(T))
        found = [
            (f"{symbol}({at:g}{NO_BREAK}K)", P, "Pa") for at, P in zip(T, pressures, strict=True)
        ]
    elif isinstance(value, TemperatureFunction):
        found = _coefficients(symbol, value, footnotes)
    else:
        unit, factor = _USUAL_UNITS.get(unit, (unit, 1.0))
        found = [(symbol, factor * value, unit)]
    return [
        Value(typeset(name), PrintedNumber.of(float(number), f".{digits}g"), own_unit)
        for name, number, own_unit in found
    ]


def _coefficients(
    symbol: str, function: TemperatureFunction, footnotes: Footnotes
) -> list[tuple[str, float, str]]:
    if len(function.coefficients) == 1:
        return [(symbol, function.coefficients[0], "")]
    if function.form == "table":
        pairs = zip(function.T, function.coefficients, strict=True)
        return [(f"{symbol}({T:g}{NO_BREAK}K)", value, "") for T, value in pairs]
    a, b = function.coefficients
    line, unit = ("$b$$T$", "K⁻¹") if function.form == "linear" else ("$b$/$T$", "K")
    footnotes.define(text(f"With $b$ in {unit}, a parameter is $a$ + {line}."))
    return [(f"a({symbol})", a, ""), (f"b({symbol})", b, unit)]


def _digits(fit: Fit) -> int:
    """The terms of a correlation can cancel so nearly that six digits give another curve."""
    tried = range(max(fit.candidate.digits, _DIGITS), _MOST_DIGITS + 1)
    printed = np.array([[rounded(value, n) for value in fit.regression.values] for n in tried])
    misses = np.abs(fit.candidate.problem().ln_predicted(printed)[0] - fit.regression.ln_predicted)
    enough = (n for n, miss in zip(tried, misses, strict=True) if miss.max() < _CLOSE_ENOUGH)
    return next(enough, _MOST_DIGITS)
