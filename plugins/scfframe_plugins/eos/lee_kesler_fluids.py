"""Lee and Kesler's two fluids, which both forms of Lee-Kesler-Plöcker interpolate between.

    Z = 1 + B r + C r^2 + D r^5 + (c4 / Tr^3) r^2 (beta + gamma r^2) exp(-gamma r^2)
    B = b1 - b2 / Tr - b3 / Tr^2 - b4 / Tr^3,    C = c1 - c2 / Tr + c3 / Tr^3,    D = d1 + d2 / Tr

r = R Tc / (Pc v) is the reduced density. The simple fluid's d1 is 1.55488e-5, as in Lee and
Kesler's tables; teqp has 1.55428e-5, which moves a solute's ln phi by about 1e-4.
"""

from collections.abc import Callable
from typing import ClassVar

import attrs

from scfframe.interfaces import Component, EoS, Parameters, R
from scfframe.math import Scalar, exp


@attrs.frozen
class ReducedFluid:
    omega: float
    b: tuple[float, float, float, float]
    c: tuple[float, float, float, float]
    d: tuple[float, float]
    beta: float
    gamma: float

    def helmholtz(self, inverse_Tr: Scalar, r: Scalar) -> Scalar:
        """The residual A / (n R T)."""
        t, (b1, b2, b3, b4), (c1, c2, c3, c4), (d1, d2) = inverse_Tr, self.b, self.c, self.d
        B = b1 - t * (b2 + t * (b3 + t * b4))
        C = c1 - c2 * t + c3 * t**3
        D = d1 + d2 * t
        spread = self.gamma * r**2
        bump = self.beta + 1 - (self.beta + 1 + spread) * exp(-spread)
        return B * r + 0.5 * C * r**2 + 0.2 * D * r**5 + c4 / (2 * self.gamma) * t**3 * bump


SIMPLE = ReducedFluid(
    omega=0.0,
    b=(0.1181193, 0.265728, 0.154790, 0.030323),
    c=(0.0236744, 0.0186984, 0.0, 0.042724),
    d=(1.55488e-5, 6.23689e-5),
    beta=0.65392,
    gamma=0.060167,
)
REFERENCE = ReducedFluid(
    omega=0.3978,
    b=(0.2026579, 0.331511, 0.027655, 0.203488),
    c=(0.0313385, 0.0503618, 0.016901, 0.041577),
    d=(4.8736e-5, 7.40336e-6),
    beta=1.226,
    gamma=0.03754,
)

BOTH_FLUIDS = r"""
    Z = Z_0 + \frac{\omega}{0.3978} (Z_1 - Z_0),\quad r = \frac{R T_c}{P_c v}
    Z_k = 1 + B r + C r^2 + D r^5 + \frac{c_4 r^2}{T_r^3} (\beta + \gamma r^2) \exp(-\gamma r^2)
    B = b_1 - \frac{b_2}{T_r} - \frac{b_3}{T_r^2} - \frac{b_4}{T_r^3},\quad T_r = \frac{T}{T_c}
    C = c_1 - \frac{c_2}{T_r} + \frac{c_3}{T_r^3},\quad D = d_1 + \frac{d_2}{T_r}
    P_c = (0.2905 - 0.085 \omega) \frac{R T_c}{v_c}
    v_{c,i} = (0.2905 - 0.085 \omega_i) \frac{R T_{c,i}}{P_{c,i}}
    \text{For the fluids } k = (0, 1):
    b_1 = (0.1181193, 0.2026579),\quad b_2 = (0.265728, 0.331511)
    b_3 = (0.154790, 0.027655),\quad b_4 = (0.030323, 0.203488)
    c_1 = (0.0236744, 0.0313385),\quad c_2 = (0.0186984, 0.0503618)
    c_3 = (0, 0.016901),\quad c_4 = (0.042724, 0.041577)
    d_1 = (1.55488, 4.8736) / 10^5,\quad d_2 = (6.23689, 0.740336) / 10^5
    \beta = (0.65392, 1.226),\quad \gamma = (0.060167, 0.03754)
"""


class LeeKesler(EoS):
    """What the two forms share."""

    citation = (
        "Plöcker, Knapp and Prausnitz, Calculation of high-pressure vapor-liquid equilibria from "
        "a corresponding-states correlation with emphasis on asymmetric mixtures, Ind. Eng. "
        "Chem. Process Des. Dev. 17 (1978) 324, https://doi.org/10.1021/i260067a020"
    )
    requires: ClassVar[tuple[str, ...]] = ("Tc", "Pc", "omega")
    mixing_family = "pseudocritical"
    default_mixing = "plocker"

    def component_parameters(self, T: Scalar, component: Component) -> Parameters:
        Tc, omega = component["Tc"], component["omega"]
        return {"Tc": Tc, "vc": _Zc(omega) * R * Tc / component["Pc"], "omega": omega}


def unit_volume(mixed: Parameters) -> Scalar:
    """R Tc / Pc, the molar volume at r = 1."""
    return mixed["vc"] / _Zc(mixed["omega"])


def interpolate(mixed: Parameters, value_of: Callable[[ReducedFluid], Scalar]) -> Scalar:
    simple, reference = value_of(SIMPLE), value_of(REFERENCE)
    return simple + mixed["omega"] * (1 / REFERENCE.omega) * (reference - simple)


def _Zc(omega: Scalar) -> Scalar:
    return 0.2905 - 0.085 * omega
