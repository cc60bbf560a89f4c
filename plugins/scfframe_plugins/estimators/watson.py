"""The sublimation pressure of Watson's form, in Lyman, Reehl and Rosenblatt's Handbook (1982).

    ln(P / atm) = KF (8.75 + R ln Tb) / (0.97 R) [1 - (3 - 2t)^m / t - 2m (3 - 2t)^(m-1) ln t]

with t = T / Tb, R = 1.987 cal/(mol K) and Fishtine's factor KF. The exponent m is 0.36 above
t = 0.6, 0.8 above 0.5, and otherwise 1.19, so the curve jumps, about fivefold, at both. The source
gives no m exactly at a jump; the colder side's is used.
"""

import math

import attrs
import numpy as np

from scfframe.errors import EstimationError, InputError
from scfframe.interfaces import (
    ATMOSPHERE,
    Component,
    Floats,
    Note,
    PressureCurve,
    Property,
    PropertyEstimator,
)

_R_CALORIES = 1.987
_JUMPS = (0.5, 0.6)
_EXPONENTS = (1.19, 0.8, 0.36)
_HOTTEST = 1.2
"""T / Tb. Further above Tb the curve turns over."""
_LOWEST_TB = 300.0
_FISHTINE_RANGE = (0.8, 1.6)


@attrs.frozen
class WatsonCurve(PressureCurve):
    Tb: float
    fishtine: float

    def ln_pressure(self, T: Floats) -> Floats:
        t = np.asarray(T) / self.Tb
        if np.any(t > _HOTTEST):
            raise InputError(
                f"Watson's sublimation pressure has no value at {np.max(T):g} K, which is far "
                f"above Tb = {self.Tb:.5g} K. Check Tb and the temperatures."
            )
        return self._ln_pressure(t, np.take(_EXPONENTS, np.searchsorted(_JUMPS, t)))

    def warnings(self, T: Floats) -> tuple[str, ...]:
        t, found = np.asarray(T) / self.Tb, []
        for index, jump in enumerate(_JUMPS):
            if np.any(t <= jump) and np.any(t > jump):
                cold, warm = self._ln_pressure(np.array(jump), np.array(_EXPONENTS[index:][:2]))
                found.append(
                    f"Watson's curve jumps {math.exp(warm - cold):.1f}-fold at "
                    f"{jump * self.Tb:.1f} K, where its exponent switches, and the temperatures "
                    "straddle that jump. The estimator 'fusion-cycle' is smooth."
                )
        if np.any(t > 1):
            found.append(f"It is extrapolated above the boiling point, {self.Tb:.5g} K.")
        return tuple(Note(text, "curve") for text in found)

    def _ln_pressure(self, t: Floats, m: Floats) -> Floats:
        entropy = self.fishtine * (8.75 + _R_CALORIES * math.log(self.Tb)) / (0.97 * _R_CALORIES)
        shape = 1 - (3 - 2 * t) ** m / t - 2 * m * (3 - 2 * t) ** (m - 1) * np.log(t)
        return np.asarray(math.log(ATMOSPHERE) + entropy * shape)

    def __str__(self) -> str:
        return f"Watson's curve, Tb = {self.Tb:.5g} K, Fishtine factor {self.fishtine:g}"


@attrs.frozen
class Watson(PropertyEstimator):
    """Watson's sublimation pressure, from Tb and the Fishtine factor."""

    name = "watson"
    title = "Watson"
    citation = (
        "Lyman, Reehl and Rosenblatt, Handbook of Chemical Property Estimation Methods (1982)"
    )
    caveats = ("An estimated sublimation pressure can be wrong by orders of magnitude.",)
    provides = ("sublimation_pressure",)
    requires = ("Tb", "fishtine")
    priority = 20

    def estimate(self, name: str, component: Component) -> Property:
        factor = component["fishtine"]
        if not isinstance(factor, float) or not _FISHTINE_RANGE[0] <= factor <= _FISHTINE_RANGE[1]:
            raise InputError(
                f"fishtine of {component.name}: {factor} is not a Fishtine factor. "
                "The published ones run from 0.97 to 1.38."
            )
        if component["Tb"] < _LOWEST_TB:
            raise EstimationError(f"With Tb = {component['Tb']:.4g} K it is a gas, not a solid.")
        return Property(WatsonCurve(component["Tb"], factor))
