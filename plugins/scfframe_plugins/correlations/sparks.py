"""Sparks et al. (2008): S / rho_c = rho_r^(e0 + e1 rho_r + e2 rho_r^2) exp(b0 + b1/Tr + b2/Tr^2).

Adachi and Lu's exponent with del Valle and Aguilera's temperature term, in quantities that are
reduced by the solvent's critical point. It needs three isotherms.
"""

from scfframe.interfaces import CorrelationState
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import ConcentrationForm, unchecked


class Sparks(ConcentrationForm):
    """Chrastil's equation with both extensions, in reduced quantities."""

    name = "sparks"
    title = "Sparks"
    citation = (
        "Sparks et al., Evaluation of density-based models for the solubility of solids in "
        "supercritical carbon dioxide and formulation of a new model, Chem. Eng. Sci. 63 (2008) "
        "4292"
    )
    parameters = ("e0", "e1", "e2", "b0", "b1", "b2")
    equation = (
        "ln(S / rho_c) = (e0 + e1 rho_r + e2 rho_r^2) ln rho_r + b0 + b1 / Tr + b2 / Tr^2; "
        "S and rho_c in kg/m3"
    )
    latex = (
        r"\ln\frac{S}{\rho_c} = (e_0 + e_1 \rho_r + e_2 \rho_r^2) \ln\rho_r "
        r"+ b_0 + \frac{b_1}{T_r} + \frac{b_2}{T_r^2}"
    )
    usual = False
    caveats = unchecked(title, citation_seen=True)

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        e0, e1, e2, b0, b1, b2 = values
        rho, T = state.density / state.critical_density, state.T / state.critical_T
        ln_reduced = (e0 + e1 * rho + e2 * rho**2) * log(rho) + b0 + b1 / T + b2 / T**2
        return ln_reduced + log(state.critical_density)
