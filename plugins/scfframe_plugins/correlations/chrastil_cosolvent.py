"""Chrastil's equation with a cosolvent (González et al. 2001).

    ln S = k ln rho + gamma ln m + a / T + b

S in kg/m3 and m in mol/m3 are the solute and the cosolvent in a volume of the pure solvent. The
source takes m by mass, which only shifts b, as does the solute's molar mass. It does not hold
without cosolvent, and gamma needs data at two cosolvent fractions or more.
"""

from collections.abc import Mapping

from scfframe.interfaces import CorrelationState, R
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import ConcentrationForm, unchecked


class ChrastilCosolvent(ConcentrationForm):
    """Chrastil's equation with a power of the cosolvent's concentration."""

    name = "chrastil-cosolvent"
    title = "Chrastil with a cosolvent term"
    citation = "González, Vieytes, Botana, Vieites and Botana, J. Chromatogr. A 910 (2001) 119"
    parameters = ("k", "gamma", "a", "b")
    equation = (
        "ln S = k ln rho + gamma ln m + a / T + b; "
        "S and rho in kg/m3, cosolvent concentration m in mol/m3, T in K"
    )
    latex = r"""
        \ln S = k \ln\rho + \gamma \ln m + \frac{a}{T} + b
        m = \frac{x \rho}{(1 - x) M_1}
    """
    with_cosolvent = True
    without_cosolvent = False
    cosolvent_terms = ("gamma",)
    caveats = unchecked("cosolvent Chrastil")

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        k, gamma, a, b = values
        ratio = state.cosolvent_fraction / (1 - state.cosolvent_fraction)
        m = ratio * state.density / state.solvent_molar_mass
        return k * log(state.density) + gamma * log(m) + a / state.T + b

    def enthalpies(self, parameters: Mapping[str, float]) -> Mapping[str, float]:
        return {"total": -R * parameters["a"]}
