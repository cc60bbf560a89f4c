"""The numbers of a model, fitted or given, with enough digits to reproduce its fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.temperature_tables import isotherms
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.results import Fit
from scfframe.fitting.terms import PropertyTerm, places
from scfframe.interfaces import TemperatureFunction
from scfframe.report.pages.wording import rounded
from scfframe.report.paper.manuscript import Footnotes, Number, Value
from scfframe.report.paper.text import Text, text, typeset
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
    "Not determined by the data: other values fit equally well. It is given only so that the "
    "fitted curve can be reproduced."
)


def fitted_values(fit: Fit, footnotes: Footnotes) -> list[Value]:
    loose = {name for group in fit.unidentifiable for name in group}
    candidate = fit.candidate
    if not isinstance(candidate, FluidCandidate):
        form = f".{_digits(fit)}g"
        return [
            Value(
                typeset(unknown.symbol),
                Number.of(fit.parameters[unknown.name].value, form),
                unknown.unit,
                footnotes.mark(_UNDETERMINED) if unknown.name in loose else (),
            )
            for unknown in fit.regression.unknowns
        ]
    # These hold the value that an effective solute ties to the others, which is no unknown.
    everything = candidate.all_values(np.array([fit.regression.values]))[0][0]
    values = []
    for term, place in zip(candidate.terms, places(candidate.terms), strict=True):
        is_loose = any(unknown.name in loose for unknown in term.unknowns)
        unit = term.declared.unit if isinstance(term, PropertyTerm) else ""
        marks = footnotes.mark(_UNDETERMINED) if is_loose else ()
        fitted = term.fitted(everything[place])
        values += named_values(term.symbol, fitted, unit, term.T, footnotes, marks)
    return values


def named_values(
    symbol: str, value: Any, unit: str, T: Floats, footnotes: Footnotes, marks: Text = ()
) -> list[Value]:
    """A number, or the numbers of a function of temperature. `T` are the measured temperatures."""
    found: Sequence[tuple[str, float, str]]
    if isinstance(value, ClapeyronCurve):
        found = [("A", value.A, ""), ("B", value.B, "K")]
        footnotes.define(text("log₁₀({}/Pa) = $A$ − $B$/$T$.", typeset(symbol)))
    elif isinstance(value, PressureCurve):
        T = np.array(value.T) if isinstance(value, TabulatedCurve) else isotherms(T)[0]
        pressures = np.exp(value.ln_pressure(T))
        found = [(f"{symbol}({at:g} K)", P, "Pa") for at, P in zip(T, pressures, strict=True)]
    elif isinstance(value, TemperatureFunction):
        found = _coefficients(symbol, value, footnotes)
    else:
        unit, factor = _USUAL_UNITS.get(unit, (unit, 1.0))
        found = [(symbol, factor * value, unit)]
    return [
        Value(typeset(name), Number.of(float(number), f".{_DIGITS}g"), own_unit, marks)
        for name, number, own_unit in found
    ]


def _coefficients(
    symbol: str, function: TemperatureFunction, footnotes: Footnotes
) -> list[tuple[str, float, str]]:
    if len(function.coefficients) == 1:
        return [(symbol, function.coefficients[0], "")]
    if function.form == "table":
        pairs = zip(function.T, function.coefficients, strict=True)
        return [(f"{symbol}({T:g} K)", value, "") for T, value in pairs]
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
