"""The equation of van der Waals.

    P = R T / (v - b) - a / v^2,    a = 27 (R Tc)^2 / (64 Pc),    b = R Tc / (8 Pc)

It needs Tc and Pc. It is qualitative: liquid volumes and vapour pressures are far too high.
"""

import attrs

from scfframe.interfaces import Component, CubicEoS, Parameters, R
from scfframe.math import Scalar
from scfframe_plugins.eos import references


@attrs.frozen
class VanDerWaals(CubicEoS):
    """Van der Waals (1873)."""

    name = "van-der-waals"
    title = "van der Waals"
    citation = (
        "van der Waals, Over de continuiteit van den gas- en vloeistoftoestand, doctoral thesis, "
        "University of Leiden, 1873"
    )
    latex = r"""
        P = \frac{R T}{v - b} - \frac{a}{v^2}
        a_i = \frac{27 R^2 T_{c,i}^2}{64 P_{c,i}},\quad b_i = \frac{R T_{c,i}}{8 P_{c,i}}
    """
    reference_values = references.from_thermo(0.6441773075, (-0.8952666568, 0.5308668143), k=0.0)
    requires = ("Tc", "Pc")

    def deltas(self, parameters: Parameters) -> tuple[Scalar, Scalar]:
        return 0.0, 0.0

    def component_parameters(self, T: Scalar, component: Component) -> Parameters:
        Tc, Pc = component["Tc"], component["Pc"]
        return {"a": 27 / 64 * (R * Tc) ** 2 / Pc, "b": R * Tc / (8 * Pc)}
