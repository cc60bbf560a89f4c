"""Bartle et al. (1991): ln(y P / 1 bar) = a + b / T + c (rho - 700 kg/m3).

y is the mole fraction, and -R b approximates the solid's enthalpy of vaporisation (sublimation).
The reference density, chosen for CO2, is kept for every solvent: it only shifts a. No solute
property is needed. It is meant for a dense fluid, inside the range of the fitted data.
"""

from collections.abc import Mapping

from scfframe.interfaces import CorrelationState, R
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import BAR, ClosedForm


class Bartle(ClosedForm):
    """ln(y P) linear in density and 1/T, giving the vaporisation enthalpy."""

    name = "bartle"
    title = "Bartle"
    citation = (
        "Bartle, Clifford, Jafar and Shilstone, Solubilities of solids and liquids of low "
        "volatility in supercritical carbon dioxide, J. Phys. Chem. Ref. Data 20 (1991) 713"
    )
    parameters = ("a", "b", "c")
    equation = "ln(y P / 1 bar) = a + b / T + c (rho - 700); y mole fraction, rho in kg/m3, T in K"
    latex = r"\ln\frac{y P}{1\,\mathrm{bar}} = a + \frac{b}{T} + c (\rho - 700)"

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        a, b, c = values
        return a + b / state.T + c * (state.density - 700.0) - log(state.P / BAR)

    def enthalpies(self, parameters: Mapping[str, float]) -> Mapping[str, float]:
        return {"vaporisation": -R * parameters["b"]}
