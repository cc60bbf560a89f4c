"""Wong and Sandler's rule: an activity model at infinite pressure, a quadratic virial at zero.

    Q = sum_ij x_i x_j (1 - k_ij) (B_i + B_j) / 2,    B_i = b_i - a_i / (R T)
    e = a / (b R T) = sum_i x_i e_i + GE / (C R T),    b = Q / (1 - e)

It needs what its activity model needs: by default UNIFAC with the "psrk" table. C is the
Huron-Vidal constant of the cubic, -0.62323 for Peng-Robinson and -ln 2 for Redlich-Kwong. k is not
the k of the van der Waals rule, and zero is not a neutral value: with a large solute, fit it.
b has a pole at e = 1, near a light gas's Boyle temperature, and there is no fluid where b < 0.
"""

from collections.abc import Sequence
from typing import ClassVar

import attrs

from scfframe.interfaces import BinaryParameter, Mixture, Parameters, R
from scfframe.math import Scalar
from scfframe_plugins.mixing.averages import quadratic
from scfframe_plugins.mixing.excess_gibbs import ExcessGibbsRule, Reference


@attrs.frozen
class WongSandler(ExcessGibbsRule):
    """Wong-Sandler, with k and an activity model inside."""

    name = "wong-sandler"
    title = "Wong-Sandler mixing"
    citation = (
        "Wong and Sandler, A theoretically correct mixing rule for cubic equations of state, "
        "AIChE J. 38 (1992) 671, https://doi.org/10.1002/aic.690380505"
    )
    latex = r"""
        a = b R T e,\quad e = \sum_i \frac{z_i a_i}{b_i R T} + \frac{G^E}{C R T}
        b = \sum_i \sum_j z_i z_j (1 - k_{ij}) \frac{B_i + B_j}{2 (1 - e)}
        B_i = b_i - \frac{a_i}{R T}
    """
    binary_parameters = (
        BinaryParameter("k", meaning="binary correction to the second virial coefficient"),
    )
    references: ClassVar = {"C": Reference(1.0)}

    def covolume(
        self, T: Scalar, x: Sequence[Scalar], mixture: Mixture, pure: list[Parameters], e: Scalar
    ) -> Parameters:
        k, B = mixture.binary["k"], [own["b"] - own["a"] / (R * T) for own in pure]
        virial = quadratic(x, lambda i, j: (1 - k[i][j]) * (0.5 * (B[i] + B[j])))
        return {"b": virial / (1 - e)}
