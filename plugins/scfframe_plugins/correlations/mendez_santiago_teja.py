"""Méndez-Santiago and Teja (1999): T ln(y P / 1 bar) = A + B rho + C T.

y is the mole fraction. This is the form with a Clapeyron equation in place of the sublimation
pressure, so no solute property is needed. Another unit of P only shifts C. It is meant for dilute
solutions above about half the solvent's critical density.
"""

from scfframe.interfaces import CorrelationState
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import BAR, ClosedForm, unchecked


class MendezSantiagoTeja(ClosedForm):
    """Dilute-solution theory, in which all isotherms fall on one line."""

    name = "mendez-santiago-teja"
    title = "Méndez-Santiago-Teja"
    citation = "Méndez-Santiago and Teja, Fluid Phase Equilib. 158-160 (1999) 501"
    parameters = ("A", "B", "C")
    equation = "T ln(y P / 1 bar) = A + B rho + C T; y mole fraction, rho in kg/m3, T in K"
    latex = r"T \ln\frac{y P}{1\,\mathrm{bar}} = A + B \rho + C T"
    caveats = unchecked("Méndez-Santiago-Teja")

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        A, B, C = values
        return (A + B * state.density) / state.T + C - log(state.P / BAR)
