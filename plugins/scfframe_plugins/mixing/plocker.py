"""Plöcker's pseudocritical rule, for corresponding-states equations.

    vc = sum_ij x_i x_j vc_ij,    vc_ij = (vc_i^(1/3) + vc_j^(1/3))^3 / 8
    omega = sum_i x_i omega_i
    Tc = vc^-0.25 sum_ij x_i x_j vc_ij^0.25 (1 - k_ij) sqrt(Tc_i Tc_j)

It needs no property of its own: vc_i comes from the equation of state, not from a measured Vc.
The paper, and teqp, multiply by K_ij, so a published K is entered as k = 1 - K. The exponent is
0.25; Ajchariyapagorn et al. (2008) print 0.251.
"""

from collections.abc import Sequence

import attrs

from scfframe.interfaces import BinaryParameter, EoS, MixingRule, Mixture, Parameters
from scfframe.math import Scalar, sqrt
from scfframe_plugins.eos.lee_kesler_fluids import LeeKesler
from scfframe_plugins.mixing.averages import linear, lorentz, quadratic


@attrs.frozen
class Plocker(MixingRule):
    """Pseudocritical temperature and volume, with k."""

    name = "plocker"
    title = "Plöcker mixing"
    citation = LeeKesler.citation
    latex = r"""
        v_c = \sum_i \sum_j z_i z_j v_{ij},\quad v_{ij} = (v_{c,i}^{1/3} + v_{c,j}^{1/3})^3 / 8
        T_c = \sum_i \sum_j z_i z_j (v_{ij} / v_c)^{1/4} (1 - k_{ij}) \sqrt{T_{c,i} T_{c,j}}
        \omega = \sum_i z_i \omega_i
    """
    family = "pseudocritical"
    binary_parameters = (
        BinaryParameter(
            "k", meaning="binary correction to the critical temperature", usual=(-0.45, 0.15)
        ),
    )

    def mix(self, eos: EoS, T: Scalar, x: Sequence[Scalar], mixture: Mixture) -> Parameters:
        pure = [eos.component_parameters(T, component) for component in mixture.components]
        k = mixture.binary["k"]

        def volume(i: int, j: int) -> Scalar:
            return lorentz(pure[i]["vc"], pure[j]["vc"])

        def weighted_temperature(i: int, j: int) -> Scalar:
            return (1 - k[i][j]) * (volume(i, j) ** 0.25 * sqrt(pure[i]["Tc"] * pure[j]["Tc"]))

        vc = quadratic(x, volume)
        return linear(x, pure) | {"vc": vc, "Tc": quadratic(x, weighted_temperature) * vc**-0.25}
