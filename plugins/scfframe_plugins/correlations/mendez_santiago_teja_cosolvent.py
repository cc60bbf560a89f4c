"""The Méndez-Santiago-Teja equation with a cosolvent (Sauceau et al. 2003).

    T ln(y P / 1 bar) = A + B rho + C T + D x

y is the solute's mole fraction and x the cosolvent's, solute-free. rho is the pure solvent's
density here, not the mixture's, so D also absorbs the cosolvent's effect on density. No solute
property is needed. It is meant for a few mol % of cosolvent in one dense phase.
"""

from scfframe.interfaces import CorrelationState
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import BAR, ClosedForm, unchecked


class MendezSantiagoTejaCosolvent(ClosedForm):
    """The Méndez-Santiago-Teja equation with a term linear in the cosolvent fraction."""

    name = "mendez-santiago-teja-cosolvent"
    title = "Méndez-Santiago-Teja with a cosolvent term"
    citation = "Sauceau, Letourneau, Richon and Fages, Fluid Phase Equilib. 208 (2003) 99"
    parameters = ("A", "B", "C", "D")
    equation = "T ln(y P / 1 bar) = A + B rho + C T + D x; y mole fraction, rho in kg/m3, T in K"
    latex = r"T \ln\frac{y P}{1\,\mathrm{bar}} = A + B \rho + C T + D x"
    with_cosolvent = True
    caveats = unchecked("cosolvent Méndez-Santiago-Teja")

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        A, B, C, D = values
        energy = A + B * state.density + D * state.cosolvent_fraction
        return energy / state.T + C - log(state.P / BAR)
