"""Adachi and Lu (1983): ln S = (e0 + e1 rho + e2 rho^2) ln rho + a / T + b.

Chrastil's equation with an association number that varies with density, and the same S in kg/m3
(g/L). It needs the solute's molar mass, which only shifts b. The polynomial makes it unsafe outside
the densities of the fitted data.
"""

from scfframe.interfaces import CorrelationState
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import ConcentrationForm, unchecked


class AdachiLu(ConcentrationForm):
    """Chrastil's equation with an exponent quadratic in density."""

    name = "adachi-lu"
    title = "Adachi-Lu"
    citation = "Adachi and Lu, Fluid Phase Equilib. 14 (1983) 147"
    parameters = ("e0", "e1", "e2", "a", "b")
    equation = "ln S = (e0 + e1 rho + e2 rho^2) ln rho + a / T + b; S and rho in kg/m3, T in K"
    latex = r"\ln S = (e_0 + e_1 \rho + e_2 \rho^2) \ln\rho + \frac{a}{T} + b"
    caveats = unchecked("Adachi-Lu")

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        e0, e1, e2, a, b = values
        k = e0 + e1 * state.density + e2 * state.density**2
        return k * log(state.density) + a / state.T + b
