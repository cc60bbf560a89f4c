"""Peng-Robinson with a second kappa for heavy molecules.

    kappa = 0.379642 + 1.48503 omega - 0.164423 omega^2 + 0.016666 omega^3    for omega > 0.491

It needs Tc, Pc and omega, and is the 1976 equation for omega up to 0.491. kappa jumps by 0.4 %
there. The new branch was fitted to hydrocarbons with omega up to 2.
"""

import attrs

from scfframe.interfaces import Component
from scfframe.math import Scalar, where
from scfframe_plugins.eos import references
from scfframe_plugins.eos.peng_robinson import ALL_BUT_KAPPA, PengRobinson


@attrs.frozen
class PengRobinson1978(PengRobinson):
    """Peng-Robinson (1978), for large acentric factors."""

    name = "peng-robinson-1978"
    title = "Peng-Robinson (1978)"
    citation = (
        "Robinson and Peng, The characterization of the heptanes and heavier fractions for the "
        "GPA Peng-Robinson programs, Research Report RR-28, Gas Processors Association, 1978"
    )
    latex = (
        ALL_BUT_KAPPA
        + r"""
        \kappa_i = 0.37464 + 1.54226 \omega_i - 0.26992 \omega_i^2 \quad (\omega_i \leq 0.491)
        \text{and otherwise}
        \kappa_i = 0.379642 + 1.48503 \omega_i - 0.164423 \omega_i^2 + 0.016666 \omega_i^3
    """
    )
    reference_values = references.from_thermo(0.4614120525, (-1.0240607244, -10.4615729794))

    def kappa(self, T: Scalar, component: Component) -> Scalar:
        omega = component["omega"]
        heavy = 0.379642 + 1.48503 * omega - 0.164423 * omega**2 + 0.016666 * omega**3
        return where(omega > 0.491, heavy, super().kappa(T, component))
