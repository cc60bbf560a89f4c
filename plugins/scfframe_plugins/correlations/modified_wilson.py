"""The modified Wilson model of Nasri (2018), which takes the fluid for an expanded liquid.

    ln y = (dHfus / R) (1/Tm - 1/T) - ln gamma,    ln gamma = 1 - L12 - ln L21
    L12 = v2 rho exp(-lambda12 / Tr),    L21 = exp(-lambda21 / Tr) / (v2 rho)
    v2 = alpha rho_r + beta

gamma is Wilson's at infinite dilution, and rho is the solvent's molar density. The solute's molar
volume v2 follows the density, so alpha and beta are in m3/mol. It needs Tm and the fusion enthalpy.
"""

from collections.abc import Mapping
from typing import ClassVar

from scfframe.interfaces import CorrelationState, R
from scfframe.math import Scalar, exp, log
from scfframe_plugins.correlations.shared import ClosedForm, unchecked


class ModifiedWilson(ClosedForm):
    """An expanded liquid: the ideal solubility over Wilson's activity coefficient."""

    name = "modified-wilson"
    title = "modified Wilson"
    citation = "Nasri (2018)"
    parameters = ("alpha", "beta", "lambda12", "lambda21")
    equation = (
        "ln y = (dHfus / R) (1/Tm - 1/T) - 1 + v2 rho exp(-lambda12 / Tr) - lambda21 / Tr "
        "- ln(v2 rho), v2 = alpha rho_r + beta; "
        "y mole fraction, rho in mol/m3, alpha and beta in m3/mol"
    )
    latex = (
        r"\ln y = \frac{\Delta H_\mathrm{fus}}{R} \left(\frac{1}{T_m} - \frac{1}{T}\right) - 1 "
        r"+ (\alpha \rho_r + \beta) \rho \exp\left(-\frac{\lambda_{12}}{T_r}\right) "
        r"- \frac{\lambda_{21}}{T_r} - \ln\left[(\alpha \rho_r + \beta) \rho\right]"
    )
    requires = ("Tm", "fusion_enthalpy")
    starts: ClassVar[Mapping[str, float | tuple[float, ...]]] = {
        "beta": (2e-4, 2e-3, 2e-5),
        "lambda12": (-0.5, 2.0, -3.0),
        "lambda21": (8.0, 6.0, 10.0),
    }
    usual = False
    caveats = unchecked(title)

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        alpha, beta, lambda12, lambda21 = values
        Tr = state.T / state.critical_T
        volume = alpha * state.density / state.critical_density + beta
        volume_ratio = volume * state.density / state.solvent_molar_mass
        ln_gamma = 1 - volume_ratio * exp(-lambda12 / Tr) + lambda21 / Tr + log(volume_ratio)
        ln_ideal = state.solute["fusion_enthalpy"] / R * (1 / state.solute["Tm"] - 1 / state.T)
        return ln_ideal - ln_gamma
