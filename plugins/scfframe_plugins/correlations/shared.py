"""What several correlations have in common."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import attrs

from scfframe.interfaces import Correlation, CorrelationState, Note
from scfframe.math import Scalar

BAR = 1e5


@attrs.frozen
class ClosedForm(Correlation):
    """A correlation whose `formula` gives ln y."""

    @abstractmethod
    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        """`values` are those of its `parameters`, in their order."""

    def ln_y(self, state: CorrelationState, parameters: Mapping[str, Scalar]) -> Scalar:
        return self.formula(state, *(parameters[name] for name in self.parameters))


class ConcentrationForm(ClosedForm):
    """One whose `formula` gives ln S, with S in kg of solute per m3 of the pure solvent."""

    requires = ("molar_mass",)
    # The solute's molar mass only shifts the constant term. At 1 kg/mol, S reads as mol/m3.
    defaults: ClassVar[Mapping[str, float]] = {"molar_mass": 1.0}

    def ln_y(self, state: CorrelationState, parameters: Mapping[str, Scalar]) -> Scalar:
        return state.ln_mole_fraction(super().ln_y(state, parameters))


def unchecked(equation: str, *, citation_seen: bool = False) -> tuple[Note]:
    """The caveat of an equation that could not be compared with a source."""
    text = (
        f"The {equation} equation is in its commonly quoted form, which was not checked against "
        f"a publication{'' if citation_seen else ', nor was its citation'}. Compare the form and "
        "units before comparing parameters with a paper's."
    )
    return (Note(text, "unchecked", equation, "routine"),)
