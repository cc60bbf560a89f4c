"""Sung and Shim (1999): ln y = (a + b / T) ln rho + c / T + d.

y is the mole fraction. No solute property is needed. It holds inside the range of the fitted data.
"""

from scfframe.interfaces import CorrelationState
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import ClosedForm


class SungShim(ClosedForm):
    """A power of density whose exponent varies with 1/T."""

    name = "sung-shim"
    title = "Sung-Shim"
    citation = (
        "Sung and Shim, Solubility of C. I. Disperse Red 60 and C. I. Disperse Blue 60 in "
        "supercritical carbon dioxide, J. Chem. Eng. Data 44 (1999) 985, "
        "https://doi.org/10.1021/je990018t"
    )
    parameters = ("a", "b", "c", "d")
    equation = "ln y = (a + b / T) ln rho + c / T + d; y mole fraction, rho in kg/m3, T in K"
    latex = r"\ln y = \left(a + \frac{b}{T}\right) \ln\rho + \frac{c}{T} + d"

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        a, b, c, d = values
        return (a + b / state.T) * log(state.density) + c / state.T + d
