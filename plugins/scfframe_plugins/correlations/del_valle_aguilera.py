"""del Valle and Aguilera (1988): ln S = k ln rho + a / T + b + c / T^2.

Chrastil's equation with an enthalpy that varies with T, and the same S in kg/m3 (g/L). It needs
three isotherms, and the solute's molar mass, which only shifts b. It holds inside the range of the
fitted data.
"""

from scfframe.interfaces import CorrelationState
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import ConcentrationForm


class DelValleAguilera(ConcentrationForm):
    """Chrastil's equation with a term in 1/T^2."""

    name = "del-valle-aguilera"
    title = "del Valle-Aguilera"
    citation = "del Valle and Aguilera, Ind. Eng. Chem. Res. 27 (1988) 1551"
    parameters = ("k", "a", "b", "c")
    equation = "ln S = k ln rho + a / T + b + c / T^2; S and rho in kg/m3, T in K"
    latex = r"\ln S = k \ln\rho + \frac{a}{T} + b + \frac{c}{T^2}"

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        k, a, b, c = values
        return k * log(state.density) + a / state.T + b + c / state.T**2
