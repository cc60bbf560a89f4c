"""Soave's modification of the Redlich-Kwong equation.

    P = R T / (v - b) - a / (v (v + b))
    a = 0.427480 (R Tc)^2 / Pc [1 + m (1 - sqrt(T / Tc))]^2,    b = 0.086640 R Tc / Pc
    m = 0.480 + 1.574 omega - 0.176 omega^2

It needs Tc, Pc and omega. m was fitted to omega up to 0.5, and is used here for every omega. The
constants of a and b are the exact solutions of the critical conditions.
"""

import attrs

from scfframe.interfaces import Component
from scfframe.math import Scalar, sqrt
from scfframe_plugins.eos import references
from scfframe_plugins.eos.redlich_kwong import RedlichKwong


@attrs.frozen
class SoaveRedlichKwong(RedlichKwong):
    """Soave-Redlich-Kwong (1972)."""

    name = "soave-redlich-kwong"
    title = "Soave-Redlich-Kwong"
    citation = (
        "Soave, Equilibrium constants from a modified Redlich-Kwong equation of state, Chem. "
        "Eng. Sci. 27 (1972) 1197, https://doi.org/10.1016/0009-2509(72)80096-4"
    )
    latex = r"""
        P = \frac{R T}{v - b} - \frac{a}{v (v + b)},\quad b_i = 0.086640 \frac{R T_{c,i}}{P_{c,i}}
        a_i = 0.427480 \frac{R^2 T_{c,i}^2}{P_{c,i}} [1 + m_i (1 - \sqrt{T / T_{c,i}})]^2
        m_i = 0.480 + 1.574 \omega_i - 0.176 \omega_i^2
    """
    reference_values = references.from_thermo(0.5083916898, (-0.9591481715, -10.9710315025))
    requires = ("Tc", "Pc", "omega")

    def alpha(self, T: Scalar, component: Component) -> Scalar:
        omega = component["omega"]
        m = 0.480 + 1.574 * omega - 0.176 * omega**2
        return (1 + m * (1 - sqrt(T / component["Tc"]))) ** 2
