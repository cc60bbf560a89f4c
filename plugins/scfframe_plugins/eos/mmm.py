"""The two-constant equation of Mohsen-Nia, Modarress and Mansoori.

    P = R T (v + c b) / (v (v - b)) - a / (sqrt(T) v (v + bl)),    c = 1.3191
    a = 0.48748 R^2 Tc^2.5 / Pc,    b = bl = 0.064662 R Tc / Pc for a pure fluid

It needs Tc and Pc, and no acentric factor. In a mixture the repulsive covolume b differs from the
attractive one, bl. The printed constants put the critical point at 1.000017 Tc and 1.000031 Pc.
It overrates the volume of dense CO2, by 21 % at 313 K and 10 MPa and 8 % at 25 MPa.

The form is that of Ajchariyapagorn et al. (2008), whose repulsive term lacks the v below the line.
"""

from collections.abc import Sequence

import attrs

from scfframe.interfaces import Component, HelmholtzEoS, Parameters, R
from scfframe.math import Scalar, log, sqrt
from scfframe_plugins.eos import references

_C = 1.3191


@attrs.frozen
class MMM(HelmholtzEoS):
    """Mohsen-Nia-Modarress-Mansoori, a two-constant cubic."""

    name = "mmm"
    title = "Mohsen-Nia-Modarress-Mansoori"
    citation = (
        "Mohsen-Nia, Modarress and Mansoori, as given by Ajchariyapagorn et al., Prediction of "
        "solubility of solid biomolecules in supercritical solvents, Am. J. Food Technol. (2008)"
    )
    latex = r"""
        P = \frac{R T (v + 1.3191 b)}{v (v - b)} - \frac{a}{\sqrt{T} v (v + b_l)}
        a_i = 0.48748 \frac{R^2 T_{c,i}^{2.5}}{P_{c,i}}
        b_i = 0.064662 \frac{R T_{c,i}}{P_{c,i}}
    """
    reference_values = references.at_infinite_dilution(0.443289, -16.377879)
    requires = ("Tc", "Pc")
    mixing_family = "two-covolume"
    default_mixing = "two-covolume"
    critical_tolerance = 1e-4

    def component_parameters(self, T: Scalar, component: Component) -> Parameters:
        Tc, Pc = component["Tc"], component["Pc"]
        b = 0.064662 * R * Tc / Pc
        return {"a": 0.48748 * R**2 * Tc**2.5 / Pc, "b": b, "bl": b}

    def residual_helmholtz(
        self, T: Scalar, V: Scalar, n: Sequence[Scalar], mixed: Parameters
    ) -> Scalar:
        density, bl = sum(n) * (1 / V), mixed["bl"]
        repulsion = (1 + _C) * R * T * log(1 - mixed["b"] * density)
        attraction = mixed["a"] * (1 / sqrt(T)) / bl * log(1 + bl * density)
        return -sum(n) * (repulsion + attraction)

    def max_density(self, T: Scalar, mixed: Parameters) -> Scalar:
        return 1 / mixed["b"]
