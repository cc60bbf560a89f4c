"""del Valle and Aguilera (1988): ln S = k ln rho + a / T + b + c / T^2.

Chrastil's equation with an enthalpy that varies with T, and the same S in kg/m3 (g/L). It needs
three isotherms, and the solute's molar mass, which only shifts b. It holds inside the range of the
fitted data.
"""

from collections.abc import Mapping

import attrs

from scfframe.interfaces import Correlation, CorrelationState
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import UNKNOWN_MOLAR_MASS


@attrs.frozen
class DelValleAguilera(Correlation):
    """Chrastil's equation with a term in 1/T^2."""

    name = "del-valle-aguilera"
    title = "del Valle-Aguilera"
    citation = "del Valle and Aguilera, Ind. Eng. Chem. Res. 27 (1988) 1551"
    parameters = ("k", "a", "b", "c")
    equation = "ln S = k ln rho + a / T + b + c / T^2; S and rho in kg/m3, T in K"
    latex = r"\ln S = k \ln\rho + \frac{a}{T} + b + \frac{c}{T^2}"
    requires = ("molar_mass",)
    defaults = UNKNOWN_MOLAR_MASS

    def ln_y(self, state: CorrelationState, parameters: Mapping[str, Scalar]) -> Scalar:
        k, a, b, c = (parameters[name] for name in self.parameters)
        return state.ln_mole_fraction(k * log(state.density) + a / state.T + b + c / state.T**2)
