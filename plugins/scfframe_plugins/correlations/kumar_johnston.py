"""Kumar and Johnston (1988): ln y = a + b rho + c / T.

y is the mole fraction, and rho the density by mass; a molar density would only rescale b. No
solute property is needed. It holds inside the range of the fitted data.
"""

from scfframe.interfaces import CorrelationState
from scfframe.math import Scalar
from scfframe_plugins.correlations.shared import ClosedForm


class KumarJohnston(ClosedForm):
    """ln y linear in density and 1/T."""

    name = "kumar-johnston"
    title = "Kumar-Johnston"
    citation = (
        "Kumar and Johnston, Modelling the solubility of solids in supercritical fluids with "
        "density as the independent variable, J. Supercrit. Fluids 1 (1988) 15"
    )
    parameters = ("a", "b", "c")
    equation = "ln y = a + b rho + c / T; y mole fraction, rho in kg/m3, T in K"
    latex = r"\ln y = a + b \rho + \frac{c}{T}"

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        a, b, c = values
        return a + b * state.density + c / state.T
