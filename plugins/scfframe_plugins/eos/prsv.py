"""Stryjek and Vera's modification of Peng-Robinson.

    kappa = kappa0 + kappa1 (1 + sqrt(Tr)) (0.7 - Tr)
    kappa0 = 0.378893 + 1.4897153 omega - 0.17131848 omega^2 + 0.0196554 omega^3

It needs Tc, Pc and omega. kappa1 is fitted to a component's vapour pressure, and is assumed zero
if it is not given. A given kappa1 is used at every temperature. Above Tr = 0.7 the paper keeps
it only for water and alcohols, so leave it out for a supercritical solvent.
"""

from collections.abc import Mapping
from typing import ClassVar

import attrs

from scfframe.interfaces import Component
from scfframe.math import Scalar, sqrt
from scfframe_plugins.eos import references
from scfframe_plugins.eos.peng_robinson import ALL_BUT_KAPPA, PengRobinson


@attrs.frozen
class PRSV(PengRobinson):
    """Peng-Robinson-Stryjek-Vera (1986)."""

    name = "prsv"
    title = "Peng-Robinson-Stryjek-Vera"
    citation = (
        "Stryjek and Vera, PRSV: an improved Peng-Robinson equation of state for pure compounds "
        "and mixtures, Can. J. Chem. Eng. 64 (1986) 323, https://doi.org/10.1002/cjce.5450640224"
    )
    latex = (
        ALL_BUT_KAPPA
        + r"""
        \kappa_i = \kappa_{0,i} + \kappa_{1,i} (1 + \sqrt{T / T_{c,i}}) (0.7 - T / T_{c,i})
        \kappa_{0,i} = 0.378893 + 1.4897153 \omega_i - 0.17131848 \omega_i^2 + 0.0196554 \omega_i^3
    """
    )
    reference_values = references.from_thermo(0.4613770508, (-1.0241996354, -10.4635376587))
    defaults: ClassVar[Mapping[str, float]] = {"kappa1": 0.0}

    def kappa(self, T: Scalar, component: Component) -> Scalar:
        omega, Tr = component["omega"], T / component["Tc"]
        kappa0 = 0.378893 + 1.4897153 * omega - 0.17131848 * omega**2 + 0.0196554 * omega**3
        return kappa0 + component["kappa1"] * (1 + sqrt(Tr)) * (0.7 - Tr)
