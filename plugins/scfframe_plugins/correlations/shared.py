"""What several correlations have in common."""

from scfframe.interfaces import CorrelationState
from scfframe.math import Scalar, exp, log, minimum

BAR = 1e5

UNKNOWN_MOLAR_MASS = {"molar_mass": 1.0}
"""The solute's molar mass only shifts the constant term. At 1 kg/mol, S reads as mol/m3."""


def unchecked(equation: str) -> tuple[str]:
    """The caveat of an equation that could not be compared with a source."""
    return (
        f"The {equation} equation is in its commonly quoted form, which was not checked against "
        "a publication. Compare the form and units before comparing parameters with a paper's.",
    )


def ln_mole_fraction(ln_concentration: Scalar, state: CorrelationState) -> Scalar:
    """ln y from ln S, where S is kg of solute per m3 of the pure solvent."""
    moles_of_fluid = state.density / state.solvent_molar_mass / (1 - state.cosolvent_fraction)
    ln_ratio = ln_concentration - log(state.solute_molar_mass * moles_of_fluid)
    # y = ratio / (1 + ratio), scaled so that neither exponential can overflow.
    shift = minimum(ln_ratio, 0.0)
    return shift - log(exp(shift) + exp(shift - ln_ratio))
