"""Redlich and Kwong's cubic equation of state.

    P = R T / (v - b) - a / (v (v + b))
    a = 0.427480 (R Tc)^2 / Pc sqrt(Tc / T),    b = 0.086640 R Tc / Pc

It needs Tc and Pc. It suits gases of small molecules; having no acentric factor, it overrates the
vapour pressure of any other. The constants are the exact solutions of the critical conditions.
"""

from typing import ClassVar

import attrs

from scfframe.interfaces import Component, CubicEoS, Parameters, R
from scfframe.math import Scalar, sqrt
from scfframe_plugins.eos import references

_CUBE_ROOT_TERM = 2 ** (1 / 3) - 1


@attrs.frozen
class RedlichKwong(CubicEoS):
    """Redlich-Kwong (1949)."""

    name = "redlich-kwong"
    title = "Redlich-Kwong"
    citation = references.REDLICH_KWONG_PAPER
    latex = r"""
        P = \frac{R T}{v - b} - \frac{a}{v (v + b)},\quad b_i = 0.086640 \frac{R T_{c,i}}{P_{c,i}}
        a_i = 0.427480 \frac{R^2 T_{c,i}^2}{P_{c,i}} \sqrt{T_{c,i} / T}
    """
    reference_values = references.from_thermo(0.5158309210, (-0.9762023871, -5.9981279946))
    requires: ClassVar[tuple[str, ...]] = ("Tc", "Pc")

    def deltas(self, parameters: Parameters) -> tuple[Scalar, Scalar]:
        return 1.0, 0.0

    def alpha(self, T: Scalar, component: Component) -> Scalar:
        return sqrt(component["Tc"] / T)

    def component_parameters(self, T: Scalar, component: Component) -> Parameters:
        Tc, Pc = component["Tc"], component["Pc"]
        return {
            "a": (R * Tc) ** 2 / (9 * _CUBE_ROOT_TERM * Pc) * self.alpha(T, component),
            "b": _CUBE_ROOT_TERM / 3 * R * Tc / Pc,
        }
