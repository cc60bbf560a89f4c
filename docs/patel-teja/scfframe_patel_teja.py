"""Patel and Teja's three-parameter cubic equation of state.

    P = R T / (v - b) - a / (v (v + b) + c (v - b))

It needs Tc, Pc and omega. F and zeta come from the paper's correlations for nonpolar fluids.
"""

import attrs

from scfframe.interfaces import CubicEoS, R
from scfframe.math import sqrt


@attrs.frozen
class PatelTeja(CubicEoS):
    """Patel-Teja (1982)."""

    name = "patel-teja"
    citation = "Patel and Teja, Chem. Eng. Sci. 37 (1982) 463"

    def deltas(self, parameters):
        ratio = parameters["c"] / parameters["b"]
        spread = sqrt(1 + 6 * ratio + ratio**2)
        return 0.5 * (1 + ratio + spread), 0.5 * (1 + ratio - spread)

    def component_parameters(self, T, component):
        Tc, Pc, omega = component["Tc"], component["Pc"], component["omega"]
        F = 0.452413 + 1.30982 * omega - 0.295937 * omega**2
        zeta = 0.329032 - 0.076799 * omega + 0.0211947 * omega**2
        B = zeta / 4
        for _ in range(5):  # Newton's method, on the cubic that the critical conditions give.
            miss = B**3 + (2 - 3 * zeta) * B**2 + 3 * zeta**2 * B - zeta**3
            B = B - miss / (3 * B**2 + 2 * (2 - 3 * zeta) * B + 3 * zeta**2)
        A = 3 * zeta**2 + 3 * (1 - 2 * zeta) * B + B**2 + 1 - 3 * zeta
        return {
            "a": A * (R * Tc) ** 2 / Pc * (1 + F * (1 - sqrt(T / Tc))) ** 2,
            "b": B * R * Tc / Pc,
            "c": (1 - 3 * zeta) * R * Tc / Pc,
        }
