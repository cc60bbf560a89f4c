"""Peng and Robinson's cubic equation of state.

    P = R T / (v - b) - a / (v^2 + 2 b v - b^2)
    a = 0.457236 (R Tc)^2 / Pc [1 + kappa (1 - sqrt(T / Tc))]^2,    b = 0.077796 R Tc / Pc
    kappa = 0.37464 + 1.54226 omega - 0.26992 omega^2

It needs Tc, Pc and omega. kappa was fitted to hydrocarbons with omega below 0.5, and is used here
for every omega, as solubility papers do. The constants of a and b are the exact solutions of the
critical conditions; the paper's rounded ones move a solubility by about 0.1 %.
"""

import attrs

from scfframe.interfaces import Component, CubicEoS, Parameters, R
from scfframe.math import Scalar, sqrt
from scfframe_plugins.eos import references

ALL_BUT_KAPPA = r"""
    P = \frac{R T}{v - b} - \frac{a}{v^2 + 2 b v - b^2}
    b_i = 0.077796 \frac{R T_{c,i}}{P_{c,i}}
    a_i = 0.457236 \frac{R^2 T_{c,i}^2}{P_{c,i}} [1 + \kappa_i (1 - \sqrt{T / T_{c,i}})]^2
"""


@attrs.frozen
class PengRobinson(CubicEoS):
    """Peng-Robinson (1976)."""

    name = "peng-robinson"
    title = "Peng-Robinson"
    citation = references.PENG_ROBINSON_PAPER
    latex = ALL_BUT_KAPPA + r"\kappa_i = 0.37464 + 1.54226 \omega_i - 0.26992 \omega_i^2"
    reference_values = references.from_thermo(0.4615362289, (-1.0240492313, -10.4069911563))

    def deltas(self, parameters: Parameters) -> tuple[Scalar, Scalar]:
        return 1 + 2**0.5, 1 - 2**0.5

    def kappa(self, T: Scalar, component: Component) -> Scalar:
        omega = component["omega"]
        return 0.37464 + 1.54226 * omega - 0.26992 * omega**2

    def component_parameters(self, T: Scalar, component: Component) -> Parameters:
        Tc, Pc = component["Tc"], component["Pc"]
        alpha = (1 + self.kappa(T, component) * (1 - sqrt(T / Tc))) ** 2
        return {
            "a": 0.4572355289213822 * (R * Tc) ** 2 / Pc * alpha,
            "b": 0.07779607390388846 * R * Tc / Pc,
        }
