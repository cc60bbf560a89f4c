"""Jouyban et al. (2002): ln y = M0 + M1 P + M2 P^2 + M3 P T + M4 T / P + M5 ln rho.

y is the mole fraction and P is in bar. No solute property is needed. It is a response surface with
no theory behind it, and unsafe outside the range of the fitted data.
"""

from scfframe.interfaces import CorrelationState
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import BAR, ClosedForm, unchecked


class Jouyban(ClosedForm):
    """A six-parameter response surface in P, T and density."""

    name = "jouyban"
    title = "Jouyban"
    citation = (
        "Jouyban, Chan and Foster, Mathematical representation of solute solubility in "
        "supercritical carbon dioxide using empirical expressions, J. Supercrit. Fluids 24 "
        "(2002) 19"
    )
    parameters = ("M0", "M1", "M2", "M3", "M4", "M5")
    equation = (
        "ln y = M0 + M1 P + M2 P^2 + M3 P T + M4 T / P + M5 ln rho; "
        "y mole fraction, P in bar, rho in kg/m3, T in K"
    )
    latex = r"\ln y = M_0 + M_1 P + M_2 P^2 + M_3 P T + \frac{M_4 T}{P} + M_5 \ln\rho"
    caveats = unchecked("Jouyban", citation_seen=True)

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        M0, M1, M2, M3, M4, M5 = values
        T, P = state.T, state.P / BAR
        return M0 + M1 * P + M2 * P**2 + M3 * P * T + M4 * T / P + M5 * log(state.density)
