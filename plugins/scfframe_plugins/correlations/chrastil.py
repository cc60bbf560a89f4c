"""Chrastil (1982): ln S = k ln rho + a / T + b.

S is the mass of solute in a volume of the pure solvent, in kg/m3 (g/L) like the density rho.
k is read as the number of solvent molecules in a solvated complex, and -R a as the sum of the
enthalpies of vaporisation and solvation. It needs the solute's molar mass, which only shifts b.
It is meant for dilute solutions in a dense fluid, inside the range of the fitted data.
"""

from collections.abc import Mapping

from scfframe.interfaces import CorrelationState, R
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import ConcentrationForm


class Chrastil(ConcentrationForm):
    """Solubility as a power of the solvent's density."""

    name = "chrastil"
    title = "Chrastil"
    citation = (
        "Chrastil, Solubility of solids and liquids in supercritical gases, J. Phys. Chem. 86 "
        "(1982) 3016, https://doi.org/10.1021/j100212a041"
    )
    parameters = ("k", "a", "b")
    equation = "ln S = k ln rho + a / T + b; S and rho in kg/m3, T in K"
    latex = r"\ln S = k \ln\rho + \frac{a}{T} + b"

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        k, a, b = values
        return k * log(state.density) + a / state.T + b

    def enthalpies(self, parameters: Mapping[str, float]) -> Mapping[str, float]:
        return {"total": -R * parameters["a"]}
